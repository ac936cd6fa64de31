//! The searches that serve many goals at once.
//!
//! They work on the system whose goal is the disjunction of those goals. A reduction that keeps
//! every atom of the disjunction keeps each goal, and a proof that the disjunction is out of reach
//! is a proof for each. The caller replays each run against its own goal.

use dataword_base::{Meter, Stop};
use dataword_counter::{Formula, Run, Step, System};

use crate::engine::Halt;
use crate::engine::scope::Scope;
use crate::prepare::reduce::Reduction;
use crate::runs::walk::{self, Walker};

/// A run, and the position of the disjunct that holds at its end.
pub(super) type Hit = (usize, Run);

/// Walks until `patience` units of work in a row meet no further disjunct. It walks on the reduced
/// system if reducing takes no more than an eighth of that.
pub(super) fn walk(
    union: &System,
    (patience, seed): (u64, u64),
    meter: &mut Meter,
    hits: &mut Vec<Hit>,
) -> Result<(), Stop> {
    if union.start.states.is_empty() || !union.start.admits(&union.start.least()) {
        return Ok(());
    }
    let reduce = |meter: &mut Meter| match Reduction::new(union, &Scope::whole(union), meter) {
        Err(Halt::Stopped(stop)) => Err(stop),
        reduced => Ok(reduced.ok()),
    };
    let reduction = meter.attempt(patience / 8, reduce)?.flatten();
    let system = reduction.as_ref().map_or(union, |it| &it.system);
    let (scope, goals) = (Scope::whole(system), union.goal.condition.disjuncts());
    let mut walker = Walker::new(system, &scope, goals, seed, meter)?;
    while walker.has_open_goal()
        && let Some(found) = meter.attempt(patience, |meter| walker.next(meter))?
    {
        let run = match &reduction {
            Some(reduction) => reduction.lift(union, &found.steps),
            None => Run {
                state: union.start.states[0],
                marking: union.start.least(),
                steps: found.steps.into_iter().map(Step::Fire).collect(),
            },
        };
        hits.extend(found.goals.into_iter().map(|goal| (goal, run.clone())));
    }
    Ok(())
}

/// The shortest prefix of `run` to each of the goals that it passes.
pub(super) fn along(system: &System, goals: &[Formula], run: &Run, meter: &mut Meter) -> Vec<Hit> {
    let (steps, met) = walk::follow(system, goals, run, meter);
    let prefix = |length: usize| Run {
        state: run.state,
        marking: run.marking.clone(),
        steps: steps[..length].iter().copied().map(Step::Fire).collect(),
    };
    met.into_iter()
        .map(|(goal, length)| (goal, prefix(length)))
        .collect()
}
