//! The portfolio: trim, race the engines, confirm what the winner found, and shorten a run.

mod attempt;
mod batch;
mod evidence;
mod race;
pub(crate) mod roster;
pub(crate) mod rounds;
mod shared;
pub(crate) mod solution;

use dataword_base::Budget;
use dataword_counter::{Step, System};

use crate::engine::Context;
use crate::runs::breadth;
use race::{Race, Work};
use roster::EngineId;
use solution::{Conflict, Options, Outcome, Solution};

/// Looks for a run to the goal of `system`, or a proof that there is none.
pub fn solve(system: &System, options: &Options, budget: &Budget) -> Result<Solution, Conflict> {
    let mut solution = Solution::unknown();
    let share = |engine: EngineId| engine.entry().share(system);
    let race = match options.engine {
        Some(engine) => Some(Race::alone(system, engine)),
        None => Race::trimmed(system, share, budget, &mut solution)?,
    };
    let Some(mut race) = race else {
        return Ok(solution);
    };
    let work = options.work.unwrap_or(u64::MAX);
    race.run(
        system,
        (options.threads, Work::Each(work)),
        budget,
        &mut solution,
    )?;
    if options.engine.is_none() {
        // The run in hand must still be put in the caller's terms, so half of the time is left for that.
        let half = budget
            .time_left()
            .map_or_else(|| budget.clone(), |left| budget.clone().with_time(left / 2));
        let meter = &mut half.meter().with_work(work);
        solution.shorten(&mut race.context(system, meter), options.shortest_within);
    }
    Ok(solution)
}

impl Solution {
    /// Replaces the run by a shortest one if that has at most `within` steps. A search that the
    /// budget cuts short leaves the run as it is.
    fn shorten(&mut self, context: &mut Context, within: usize) {
        let Outcome::Run(run) = &mut self.outcome else {
            return;
        };
        if self.shortest || within == 0 {
            return;
        }
        let length = usize::try_from(Step::count(&run.steps)).unwrap_or(usize::MAX);
        match breadth::shortest_run(context, within.min(length.saturating_sub(1))) {
            Ok(Some(shorter)) if shorter.replay(context.system, context.meter).is_ok() => {
                (*run, self.shortest) = (shorter, true);
            }
            Ok(None) => self.shortest = length <= within + 1,
            _ => {}
        }
    }
}
