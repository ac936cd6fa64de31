//! From an engine's proof about a counter system to a proof about the user's model.

use std::sync::Arc;

use dataword_automata::Automaton;
use dataword_counter::{Proof, System};
use dataword_engines::Outcome;

use super::{MILLISECOND, Search};
use crate::certificate::counters::needed;
use crate::certificate::{Checked, ClassProof, CounterProof};
use crate::encoding::Encoding;
use crate::solution::Evidence;
use crate::{Error, ErrorKind};

/// The work spent on dropping the lemmas that a proof does not need.
const DROPPING: u64 = 10 * MILLISECOND;

impl Search<'_> {
    /// The evidence that follows from `invariant`, which shows the system of `encoding` to be empty.
    pub(super) fn empty(
        &mut self,
        encoding: &Arc<Encoding>,
        invariant: Proof,
    ) -> Result<Evidence, Error> {
        self.options.progress.begin("building the proof");
        let (meter, mut system) = (&mut self.budget.meter(), encoding.system().clone());
        let (abstraction, invariant) = match &**encoding {
            Encoding::Direct(_) => {
                let encoding = encoding.clone();
                return Ok(Evidence::Proof(Checked::by_portfolio(CounterProof {
                    encoding,
                    invariant,
                })));
            }
            Encoding::Program(translation, _) => ((*translation.abstraction).clone(), invariant),
            Encoding::Automaton(written, _) if self.question.about::<Automaton>().is_some() => {
                let built = self.question.covering(meter, |question, meter| {
                    dataword_abstraction::of_automaton(question, written, meter)
                });
                (built?, invariant)
            }
            // The translation of properties keeps no record, so their automaton is built again.
            Encoding::Automaton(..) => {
                let built = match self
                    .question
                    .covering(meter, dataword_program_automata::abstraction)
                {
                    Err(error) if error.kind() == ErrorKind::Refused => {
                        return Ok(self.withheld(error));
                    }
                    built => built?,
                };
                system = dataword_lowering::lower(&built.automaton, meter)?.system;
                match self.prove_again(&system)? {
                    Outcome::Proof(invariant) => (built.abstraction, invariant),
                    Outcome::Run(_) => return Ok(self.covered_too_widely()),
                    Outcome::Unknown(stop) => {
                        let cause =
                            stop.map_or("every engine gave up".to_owned(), |it| it.to_string());
                        return Ok(Evidence::Lacking(format!(
                            "{cause} while proving the answer for the checker"
                        )));
                    }
                }
            }
        };
        let invariant = needed(&system, &invariant, DROPPING);
        self.proved(ClassProof {
            abstraction,
            system,
            invariant,
        })
    }

    /// The question's automaton is empty, but the one that was built for the checker is not. That is
    /// a fault, unless the conclusion has an `if *`: then the latter need not be exact.
    pub(super) fn covered_too_widely(&mut self) -> Evidence {
        match &self.question.conclusion {
            Some(conclusion) if conclusion.chooses() => Evidence::Lacking(
                "no counterexample was found, but where a conclusion nests loops, a proof can follow \
                 only the run that takes every `if *` and the run that takes none"
                    .to_owned(),
            ),
            _ => self.withheld("the automaton that covers the models is not empty"),
        }
    }

    fn prove_again(&mut self, system: &System) -> Result<Outcome, Error> {
        let options = dataword_engines::Options {
            engine: None,
            ..self.options.for_engines(0)
        };
        let mut solved =
            dataword_engines::solve(system, &options, &self.budget).map_err(Error::internal)?;
        self.stats.faults.append(&mut solved.faults);
        Ok(solved.outcome)
    }
}
