//! The complete procedure: a fair search for runs beside a fair search for Presburger invariants.
//!
//! A priority multicounter automaton has a run to its goal or a semilinear inductive invariant
//! that excludes it (Guttenberg, ICALP 2024), so one of the two searches ends. Invariants are
//! learnt from examples: the [`learner`] proposes a formula for each control state, and the
//! [`teacher`] accepts it or answers with a start, a step or a goal that it gets wrong.
//! `docs/completeness.md` has the argument in full.

mod examples;
mod explore;
mod features;
mod learner;
mod table;
mod teacher;
mod tree;

use dataword_counter::{Direction, Run, Step};

use crate::engine::{Context, Engine, Finding, Halt};
use examples::{Examples, Point};
use explore::Explorer;
use learner::Learner;
use teacher::Teacher;

/// How many points from either end are taken as examples for each level, and for each state.
const SEEDS: usize = 60;
const SEEDS_PER_STATE: usize = 4;
/// The search for runs gets one part of the work, and the search for invariants this many.
const LEARNING_SHARE: u64 = 4;

pub(crate) struct Complete;

impl Engine for Complete {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let mut teacher = Teacher::new(context)?;
        let mut learner = Learner::new(&teacher.tested(context)?);
        let mut examples = Examples::default();
        let [mut forward, mut backward] =
            [Direction::Forward, Direction::Backward].map(Explorer::new);
        for start in teacher.least_starts(context) {
            forward.begin_at(start);
        }
        let (began, mut searched, mut goals) = (context.meter.spent(), 0, 0);
        let mut candidates = 0u64;
        loop {
            let per_level = SEEDS + SEEDS_PER_STATE * context.system.states.len();
            let seeds = per_level * (learner.level() + 1);
            let before = context.meter.spent();
            let owed = ((before - began) / (LEARNING_SHARE + 1)).saturating_sub(searched);
            while !forward.is_exhausted()
                && (forward.len() < seeds || context.meter.spent() - before < owed)
            {
                if let Some((start, steps)) = forward.advance(&mut teacher, context)? {
                    return run(&start, steps, context);
                }
            }
            searched += context.meter.spent() - before;
            forward.show(seeds, &mut examples);

            for &goal in &examples.negative[goals..] {
                backward.begin_at(examples.points[goal].clone());
            }
            while !backward.is_exhausted() && backward.len() < seeds {
                backward.advance(&mut teacher, context)?;
            }
            backward.show(seeds, &mut examples);
            goals = examples.negative.len();

            let Some(candidate) = learner.propose(&examples, context)? else {
                if let Some((start, steps)) = examples.run() {
                    return run(start, steps, context);
                }
                learner.raise();
                teacher.refresh(context)?;
                continue;
            };
            if !teacher.refute(&candidate, &mut examples, context)? {
                let lemma = context.lemma(Direction::Forward, candidate);
                return Ok(context.proof(&teacher.facts, [lemma]));
            }
            candidates += 1;
            context.progress = format!(
                "no run among {} configurations, and no invariant among {candidates} candidates",
                forward.len()
            );
        }
    }
}

fn run((state, values): &Point, steps: Vec<Step>, context: &Context) -> Result<Finding, Halt> {
    let marking = context.marking(*state, values);
    Ok(Finding::Run(Run {
        state: *state,
        marking: marking.ok_or(dataword_counter::Overflow)?,
        steps,
    }))
}
