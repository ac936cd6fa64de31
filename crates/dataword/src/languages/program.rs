//! Array programs.

use std::borrow::Cow;
use std::collections::HashSet;

use dataword_automata::{Factored, sample};
use dataword_base::{Meter, Stop, limits};
use dataword_program_automata::{
    Fault, TranslateError, conditions, is_plainly_decidable, outside, translate,
};
use dataword_programs::tree::{Action, statements};
use dataword_programs::{Goal, LENGTH, Program};
use dataword_syntax::{Alphabet, Event};

use super::Language;
use crate::certificate::Asked;
use crate::classify::details::{Condition, Conditions, Faulty};
use crate::classify::of_automaton;
use crate::encoding::Encoding;
use crate::question::{Replay, Witness};
use crate::sample::Sampled;
use crate::solution::Evidence;
use crate::solve::Search;
use crate::{Classification, Error, Fragment, Model, ModelKind, Progress, Question, Word};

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

    fn accepts(
        &self,
        model: &Model,
        word: &Word,
        array: &[Event],
        meter: &mut Meter,
    ) -> Result<bool, Error> {
        let (given, goal) = (word.given_to(self)?, model.program_goal()?);
        Ok(self.run_with(array, &given, &goal, meter)?.accepted)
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
        Encoding::of_translation(translation, meter, progress).map(Some)
    }

    fn solve(&self, search: &mut Search) -> Result<Evidence, Error> {
        search.program(self)
    }

    fn is_plainly_decidable(&self, model: &Model) -> bool {
        is_plainly_decidable(self) || is_gap_order(self, model)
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
            Some(_) if is_gap_order(self, model) => {
                let reason = "the program only copies and compares values, in loops that do not nest, \
                              so a search over gap-order zones ends";
                Classification::new(Fragment::General, reason).decidable()
            }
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
    ) -> Result<Sampled, Error> {
        let goal = model.program_goal()?;
        let found = match outside(self).is_some() || model.names_values() {
            true if !self.is_basic() => return Ok(solved_samples(self, &goal, wanted, meter)),
            true => self.samples(&goal, wanted, meter),
            false => sample::words(&model.exact_automaton(meter)?, wanted, meter),
        };
        Ok(Sampled::over(self.alphabet(), found))
    }

    fn intermediate(&self, model: &Model) -> Result<Cow<'_, dataword_ir::Program>, Error> {
        Ok(Cow::Owned(self.lower(&model.program_goal()?)))
    }

    fn failing_run(
        &self,
        model: &Model,
        _: &dataword_ir::Program,
        run: dataword_ir::Inputs,
        meter: &mut Meter,
    ) -> Result<Evidence, Error> {
        let witness = Witness {
            word: Word::of_run(self, &run)?,
            letters: None,
        };
        match Question::new(model).replay(&witness, meter)? {
            Replay::Confirmed(failure) => Ok(Evidence::Word(witness, failure)),
            Replay::Denied(cause) => Err(Error::refused(cause)),
        }
    }
}

/// Whether the program and its goal are in the paper's grammar, and no loop is inside another.
fn is_gap_order(program: &Program, model: &Model) -> bool {
    let loops = |block| {
        statements(block).filter_map(|statement| match &statement.action {
            Action::For(repeated) => Some(&repeated.body[..]),
            _ => None,
        })
    };
    let is_basic_goal = match model.program_goal() {
        Ok(Goal::Reach(reach)) => reach.test.parts().all(|part| part.numbers().is_empty()),
        _ => true,
    };
    program.is_basic()
        && is_basic_goal
        && loops(&program.body).all(|body| loops(body).next().is_none())
}

/// Samples from the solver, for a program with arithmetic. One length may have endlessly many, so
/// with no length given each takes a share.
fn solved_samples(
    program: &Program,
    goal: &Goal,
    wanted: &sample::Options,
    meter: &mut Meter,
) -> Sampled {
    let (lowered, mut rng) = (
        program.lower(goal),
        wanted.seed.map(fastrand::Rng::with_seed),
    );
    let (mut words, mut seen) = (Vec::new(), HashSet::new());
    let lengths = wanted
        .length
        .map_or(1..=limits::SEARCHED_CELLS, |length| length..=length);
    // Fewer words than were asked for are all that there are only if each length was exhausted.
    let mut stopped = wanted.length.is_none().then_some(Stop::Work);
    for length in lengths {
        let share = if wanted.length.is_some() {
            wanted.count
        } else {
            wanted.count.div_ceil(4)
        };
        let enough = wanted.count.min(words.len().saturating_add(share));
        if words.len() == enough {
            break;
        }
        let mut take = |run| {
            words.extend(
                Word::of_run(program, &run)
                    .ok()
                    .filter(|word| seen.insert(word.to_csv())),
            );
            words.len() < enough
        };
        match dataword_runs::samples(&lowered, (LENGTH, length), rng.as_mut(), &mut take, meter) {
            Ok(is_exhausted) => stopped = stopped.or((!is_exhausted).then_some(Stop::Work)),
            Err(stop) => {
                return Sampled {
                    words,
                    stopped: Some(stop),
                };
            }
        }
    }
    Sampled {
        stopped: stopped.filter(|_| words.len() < wanted.count),
        words,
    }
}
