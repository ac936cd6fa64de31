//! Array programs.

use dataword_automata::{Factored, sample};
use dataword_base::Meter;
use dataword_program_automata::{
    Fault, TranslateError, conditions, is_plainly_decidable, outside, translate,
};
use dataword_programs::{Goal, Program};
use dataword_syntax::{Alphabet, Event};

use super::Language;
use crate::certificate::Asked;
use crate::classify::details::{Condition, Conditions, Faulty};
use crate::classify::of_automaton;
use crate::encoding::{Encoding, LOWERING};
use crate::solution::Evidence;
use crate::solve::Search;
use crate::{Classification, Error, Fragment, Model, ModelKind, Progress};

impl Language for Program {
    fn kind(&self) -> ModelKind {
        ModelKind::Program
    }

    fn description(&self) -> &'static str {
        "is a program"
    }

    fn alphabet(&self) -> Option<&Alphabet> {
        Some(self.alphabet())
    }

    fn interpret(&self, model: &Model, array: &[Event], meter: &mut Meter) -> Result<bool, Error> {
        Ok(self.run(array, &model.program_goal()?, meter)?.accepted)
    }

    fn automaton(&self, model: &Model, meter: &mut Meter) -> Result<Factored, Error> {
        match translate(self, &model.program_goal()?, meter) {
            Ok(translation) => Ok(translation.automaton),
            Err(TranslateError::Outside(outside)) => Err(model.no_automaton(&outside)),
            Err(TranslateError::Stopped(stop)) => Err(stop.into()),
        }
    }

    fn encode(
        &self,
        model: &Model,
        meter: &mut Meter,
        progress: &Progress,
    ) -> Result<Option<Encoding>, Error> {
        let translation = match translate(self, &model.program_goal()?, meter) {
            Ok(translation) => translation,
            Err(TranslateError::Outside(_)) => return Ok(None),
            Err(TranslateError::Stopped(stop)) => return Err(stop.into()),
        };
        progress.begin(LOWERING);
        let lowered = dataword_lowering::lower(&translation.automaton, meter)?;
        Ok(Some(Encoding::Program(translation, lowered)))
    }

    fn solve(&self, search: &mut Search) -> Result<Evidence, Error> {
        search.program(self)
    }

    fn is_plainly_decidable(&self, _: &Model) -> bool {
        is_plainly_decidable(self)
    }

    fn asked(&self, model: &Model) -> Result<Asked, Error> {
        Ok(match model.program_goal()? {
            Goal::Asserts => Asked::Asserts,
            Goal::Reach(reach) => Asked::Reach(reach.to_string()),
        })
    }

    fn classify(&self, model: &Model, meter: &mut Meter) -> Result<Classification, Error> {
        let text = &model.source().text;
        let mut classification = match outside(self) {
            Some(outside) => {
                let line = outside.span.line(text);
                let reason =
                    format!("the program has no class automaton: on line {line} {outside}");
                Classification::new(Fragment::General, reason)
            }
            None => of_automaton(&model.automaton(meter)?, meter)?,
        };
        let found = conditions(self);
        let condition = |own: &[Fault]| {
            let placed = |fault: &Fault| Faulty {
                line: fault.span.line(text),
                reason: fault.reason.clone(),
            };
            let mut faults: Vec<_> = own.iter().map(placed).collect();
            faults.dedup_by(|next, kept| next.line == kept.line && next.reason == kept.reason);
            Condition {
                met: faults.is_empty(),
                faults,
            }
        };
        classification.details.conditions = Some(Conditions {
            older: condition(&found.older),
            priority: condition(&found.priority),
        });
        Ok(classification)
    }

    fn sample(
        &self,
        model: &Model,
        wanted: &sample::Options,
        meter: &mut Meter,
    ) -> Result<sample::Samples, Error> {
        Ok(match outside(self).is_some() || model.names_values() {
            true => self.samples(&model.program_goal()?, wanted, meter),
            false => sample::words(&model.exact_automaton(meter)?, wanted, meter),
        })
    }
}
