//! Many goals for one system, in rounds of growing work so that the cheap ones come first.
//!
//! Rounds end by work, which is repeatable, until the time left allows only one more. That one
//! divides the time among the open goals.

use std::time::Duration;

use dataword_base::{Budget, Stop};
use dataword_counter::{Formula, System};

use super::batch::Batch;
use super::race::Work;
use super::solution::{Conflict, Options, Solution};

/// The work for each goal in the first round: a constant, and more for each transition.
const FIRST_ROUND: (u64, u64) = (2_000_000, 500);
/// Each round has this many times the work of the one before.
const GROWTH: u64 = 4;
/// The nanoseconds that a round may take for each unit of work in its races.
const SLOWDOWN: u64 = 2;

/// As [`solve`](crate::solve) for each of `goals` in place of the condition of the system's goal.
/// `budget` is for all of them. Calls `report` once for each, with its position, as soon as it is
/// decided or given up.
pub fn solve_each(
    system: System,
    goals: Vec<Formula>,
    options: &Options,
    budget: &Budget,
    report: &mut dyn FnMut(usize, Solution),
) -> Result<(), Conflict> {
    let mut work = FIRST_ROUND.0 + FIRST_ROUND.1 * system.transitions.len() as u64;
    let mut batch = Batch::new(system, goals, options, budget, report);
    let limit = options.work.unwrap_or(u64::MAX);
    for seed in 0.. {
        batch.search_together(work.min(limit), seed)?;
        let two_rounds = work.saturating_mul(SLOWDOWN * (1 + GROWTH) * batch.open_goals());
        let is_last = budget
            .time_left()
            .is_some_and(|left| left < Duration::from_nanos(two_rounds));
        batch.race_each(if is_last || work >= limit {
            Work::Each(limit)
        } else {
            Work::Divided(work)
        })?;
        if batch.open_goals() == 0 || work >= limit || budget.check_time().is_err() {
            break;
        }
        work = work.saturating_mul(GROWTH);
    }
    batch.give_up(budget.check_time().err().unwrap_or(Stop::Work));
    Ok(())
}
