//! Trying short words where there is no automaton, or building it takes long. This can find a
//! witness, and never proves that there is none.

use dataword_automata::sample;
use dataword_base::{Meter, Stop};
use dataword_programs::Program;
use dataword_property_automata::implication::{self, Searched};
use dataword_syntax::{Alphabet, Event};

use super::{MILLISECOND, Search};
use crate::question::Witness;
use crate::solution::Evidence;
use crate::{Error, ErrorKind, Model, Word};

/// A translation that takes more work than this waits for a look at short arrays.
pub(super) const QUICK_TRANSLATION: u64 = 100 * MILLISECOND;
/// The work of that look. Its cost is exponential in the length, so more would gain little.
pub(super) const LOOK: u64 = 300 * MILLISECOND;

impl Search<'_> {
    /// For an implication whose premise is a program with data constants.
    pub(super) fn implication_with_constants(
        &mut self,
        conclusion: &Model,
    ) -> Result<Evidence, Error> {
        let out_of_work = |error: &Error| error.stop == Some(Stop::Work);
        let mut encoded = self.encode(QUICK_TRANSLATION);
        if encoded.as_ref().is_err_and(out_of_work) {
            if self.options.engine.is_none()
                && let found @ Evidence::Word(..) =
                    self.accepted_arrays(conclusion, &mut self.search_meter(LOOK))?
            {
                return Ok(found);
            }
            encoded = self.encode(u64::MAX);
        }
        match encoded?.map(|encoding| self.run_engines(encoding)) {
            None => self.short_counterexamples(),
            // The automaton of a conclusion that chooses may accept a word that is no counterexample.
            Some(Err(error)) if error.kind() == ErrorKind::Internal && conclusion.chooses() => {
                self.set_decidable(false);
                self.shortest = false;
                self.short_counterexamples()
            }
            Some(evidence) => evidence,
        }
    }

    /// For an implication with no automaton of its counterexamples.
    pub(super) fn short_counterexamples(&mut self) -> Result<Evidence, Error> {
        let Some(conclusion) = &self.question.conclusion else {
            return Err(Error::internal("a model has no counter system"));
        };
        self.options.progress.begin("trying short words");
        let meter = &mut self.search_meter(u64::MAX);
        let Some(premise) = self.question.model.side(meter)? else {
            return self.accepted_arrays(conclusion, meter);
        };
        let alphabet = conclusion.alphabet()?;
        let joint = implication::joint_alphabet(self.question.model.alphabet()?, alphabet);
        let constants = conclusion.constants();
        let may_order_values =
            conclusion.outside().is_some() && conclusion.get().is_some_and(Program::needs_numbers);
        let (mut failure, mut rejected) = (None, None);
        let accepts = |events: &[Event], meter: &mut Meter| {
            rejected = Word::new(alphabet, events.to_vec())
                .find_numbering(&constants, meter, rejected_by(conclusion))
                .map_err(|error| {
                    let stop = error.stop.unwrap_or(Stop::Cancelled);
                    failure = Some(error);
                    stop
                })?;
            Ok(rejected.is_none())
        };
        let searched = implication::search(premise.operand(), alphabet, accepts, meter);
        match (searched, failure) {
            (_, Some(error)) if error.stop.is_none() => Err(error),
            (Searched::Found(mut events), _) => {
                let numbered = rejected.iter().flat_map(|word| &word.events);
                for (event, numbered) in events.iter_mut().zip(numbered) {
                    event.value = numbered.value;
                }
                let evidence = self.found(&joint, events);
                self.shortest = !may_order_values;
                evidence
            }
            (Searched::Nothing { length, stop }, _) => {
                let cause = ended(stop);
                let tried = match may_order_values {
                    true => " whose values are constants or first occur in the order 1, 2, 3",
                    false => "",
                };
                Ok(Evidence::Lacking(format!(
                    "{cause}; no word of up to {length} events{tried} is a counterexample; no proof \
                     is possible, because {} has no automaton with a deterministic transducer",
                    conclusion.source().name
                )))
            }
        }
    }

    /// Tries the conclusion on more and more arrays that the premise, a program, accepts.
    fn accepted_arrays(&self, conclusion: &Model, meter: &mut Meter) -> Result<Evidence, Error> {
        let premise = &self.question.model;
        let Some(program) = premise.get::<Program>() else {
            return Err(premise.is_not("a program"));
        };
        let mut tried = 0;
        let joint = implication::joint_alphabet(program.alphabet(), conclusion.alphabet()?);
        let cause = 'search: loop {
            let wanted = sample::Options {
                count: 2 * tried + 1,
                ..sample::Options::default()
            };
            let arrays = premise.language().sample(premise, &wanted, meter)?;
            for word in arrays.words.into_iter().skip(tried) {
                match word.find_tagging(&joint, meter, rejected_by(conclusion)) {
                    Ok(None) => tried += 1,
                    Ok(Some(word)) => {
                        return self.replayed(
                            Witness {
                                word,
                                letters: None,
                            },
                            &mut self.begin_replay(),
                        );
                    }
                    Err(error) => break 'search Some(error.stop.ok_or(error)?),
                }
            }
            if tried < wanted.count {
                break arrays.stopped;
            }
        };
        Ok(Evidence::Lacking(format!(
            "{}; none of the first {tried} accepted arrays is a counterexample; no proof is possible, \
             because no automaton accepts exactly the counterexamples",
            ended(cause),
        )))
    }

    pub(super) fn search_meter(&self, work: u64) -> Meter {
        self.budget
            .meter()
            .with_work(work.min(self.options.work_limit.unwrap_or(work)))
    }

    pub(super) fn found(
        &mut self,
        alphabet: &Alphabet,
        events: Vec<Event>,
    ) -> Result<Evidence, Error> {
        self.shortest = true;
        let word = Word::new(alphabet, events);
        self.replayed(
            Witness {
                word,
                letters: None,
            },
            &mut self.begin_replay(),
        )
    }
}

fn rejected_by(model: &Model) -> impl Fn(&Word, &mut Meter) -> Result<bool, Error> {
    move |word, meter| Ok(!model.interpret(word, meter)?)
}

fn ended(stop: Option<Stop>) -> String {
    stop.map_or("the search over short words ended".to_owned(), |stop| {
        stop.to_string()
    })
}
