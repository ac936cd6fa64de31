//! Solving a program in the array language: by its class automaton if it has one, and otherwise by
//! its intermediate form.

use dataword_base::Stop;
use dataword_program_automata::{is_plainly_decidable, outside, translate};
use dataword_programs::{ArraySearch, Goal, LENGTH, Program};
use dataword_runs::Bounded;

use super::bounded::{LOOK, QUICK_TRANSLATION};
use super::{LONG_CLASSIFYING, Search};
use crate::Error;
use crate::solution::Evidence;

impl Search<'_> {
    pub fn program(&mut self, program: &Program) -> Result<Evidence, Error> {
        let model = &self.question.model;
        let goal = model.program_goal()?;
        self.set_decidable(model.language().is_plainly_decidable(model));
        let wants_counters = self
            .options
            .engine
            .is_none_or(|engine| engine.for_counters().is_some());
        let outside = outside(program);
        if wants_counters
            && outside.is_none()
            && let Some(evidence) = self.by_automaton(program, &goal)?
        {
            return Ok(evidence);
        }
        let lowered = program.lower(&goal);
        Ok(match (self.intermediate(&lowered)?, outside) {
            (Evidence::Lacking(reason), Some(outside)) if !self.decidable => {
                let line = outside.span.line(&model.source().text);
                Evidence::Lacking(format!(
                    "{reason}; no complete procedure applies, since on line {line} {outside}"
                ))
            }
            (evidence, _) => self.shortened(evidence, &lowered),
        })
    }

    /// `None` if the automaton is too large to build.
    fn by_automaton(&mut self, program: &Program, goal: &Goal) -> Result<Option<Evidence>, Error> {
        let mut encoded = self.encode(QUICK_TRANSLATION);
        if encoded
            .as_ref()
            .is_err_and(|error| error.stop == Some(Stop::Work))
        {
            self.options.progress.begin("trying short arrays");
            if self.options.engine.is_none()
                && program.is_basic()
                && let Ok(Some(array)) =
                    ArraySearch::new(program, goal).resume(&mut self.search_meter(LOOK))
            {
                let evidence = self.found(program.alphabet(), array)?;
                self.set_decidable(self.is_decidable(program, goal));
                return Ok(Some(evidence));
            }
            encoded = self.encode(u64::MAX);
        }
        match encoded {
            Ok(Some(encoding)) => self.run_engines(encoding).map(Some),
            Err(error) if error.stop != Some(Stop::Memory) => Err(error),
            _ => Ok(None),
        }
    }

    /// For a program whose counter system was not built.
    fn is_decidable(&self, program: &Program, goal: &Goal) -> bool {
        self.options.progress.begin("finding the fragment");
        let meter = &mut self.budget.meter().with_work(LONG_CLASSIFYING);
        is_plainly_decidable(program)
            || translate(program, goal, meter)
                .is_ok_and(|it| it.automaton.is_decidable(meter) == Ok(true))
    }

    /// A shortest array in place of the one in `evidence`, if a short one will do. Whatever runs out
    /// here, the array in hand is kept.
    fn shortened(&mut self, evidence: Evidence, lowered: &dataword_ir::Program) -> Evidence {
        let Evidence::Word(witness, _) = &evidence else {
            return evidence;
        };
        self.options.progress.begin("looking for a shorter array");
        let (model, length) = (&self.question.model, witness.word.len());
        // That no short array does what a long one does is worth less time than the verdict.
        let work = if length > self.shortest_within {
            LOOK
        } else {
            10 * LOOK
        };
        let (meter, mut is_exhaustive) = (&mut self.search_meter(work), true);
        for size in 1..length.min(self.shortest_within + 1) {
            match dataword_runs::of_size(lowered, LENGTH, size, meter) {
                Ok(Bounded::NoneFails) => {}
                Ok(Bounded::Fails(run))
                    if let Ok(shorter) = model.language().failing_run(
                        model,
                        lowered,
                        run.clone(),
                        &mut self.begin_replay(),
                    ) =>
                {
                    self.shortest = is_exhaustive;
                    return shorter;
                }
                _ => is_exhaustive = false,
            }
        }
        self.shortest = is_exhaustive && length <= self.shortest_within + 1;
        evidence
    }
}
