//! The portfolio: trim, race the engines, confirm what the winner found, and shorten a run.

mod attempt;
mod evidence;
pub(crate) mod roster;
pub(crate) mod solution;

use std::time::Instant;

use dataword_base::schedule::{self, Finishing, Job};
use dataword_base::{Budget, Meter};
use dataword_counter::{Proof, Step, System};

use crate::engine::scope::Scope;
use crate::engine::{Board, Context, Finding, Halt};
use crate::prepare::trim;
use crate::runs::breadth;
use attempt::Attempt;
use roster::EngineId;
use solution::{Conflict, Outcome, Solution};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// One engine, alone and on the untrimmed system, instead of the portfolio.
    pub engine: Option<EngineId>,
    /// How many engines run at once; 0 counts as 1.
    pub threads: usize,
    /// Where a run of at most this many steps exists, return a shortest one.
    pub shortest_within: usize,
    /// The work that each engine may do. Unlike a time limit, it ends a search repeatably.
    pub work: Option<u64>,
}

/// Looks for a run to the goal of `system`, or a proof that there is none.
pub fn solve(system: &System, options: &Options, budget: &Budget) -> Result<Solution, Conflict> {
    let mut solution = Solution::unknown();
    let (scope, engines) = match options.engine {
        Some(engine) => (Scope::whole(system), vec![engine]),
        None => match solution.trim(system, budget)? {
            Some(scope) => (
                scope,
                EngineId::all()
                    .filter(|id| id.entry().share(system) > 0)
                    .collect(),
            ),
            None => return Ok(solution),
        },
    };
    let (scope, board) = (&scope, &Board::default());
    let job = |&engine: &EngineId| Job {
        delay: engine.entry().delay,
        share: engine.entry().share(system),
        work: move |meter: Meter, finishing: Finishing| {
            let meter = &mut meter.with_work(options.work.unwrap_or(u64::MAX));
            let mut context = Context::new(system, scope, board, meter);
            let found = engine.entry().engine.run(&mut context);
            finishing.announce();
            Attempt::new(system, found, context.progress, meter)
        },
    };
    let jobs = engines.iter().map(job).collect();
    for finished in schedule::race(jobs, options.threads, budget, Attempt::settles) {
        let attempt = finished.result.unwrap_or_else(Attempt::crashed);
        solution.record(engines[finished.job], attempt, finished.time)?;
    }
    if options.engine.is_none() {
        // The run in hand must still be put in the caller's terms, so half of the time is left for that.
        let half = budget
            .time_left()
            .map_or_else(|| budget.clone(), |left| budget.clone().with_time(left / 2));
        let meter = &mut half.meter().with_work(options.work.unwrap_or(u64::MAX));
        let mut context = Context::new(system, scope, board, meter);
        solution.shorten(&mut context, options.shortest_within);
    }
    Ok(solution)
}

impl Solution {
    /// The trimmed scope, unless trimming ends the search.
    fn trim(&mut self, system: &System, budget: &Budget) -> Result<Option<Scope>, Conflict> {
        let (began, meter) = (Instant::now(), &mut budget.meter());
        let (scope, found) = match trim::trim(system, meter) {
            Ok((scope, true)) => (
                None,
                Ok(Finding::Proof(Proof {
                    lemmas: scope.lemmas().to_vec(),
                })),
            ),
            Ok((scope, false)) => (Some(scope), Err(Halt::GaveUp("the goal survives trimming"))),
            Err(stop) => (None, Err(stop.into())),
        };
        let attempt = Attempt::new(system, found, String::new(), meter);
        self.record(EngineId::TRIM, attempt, began.elapsed())?;
        Ok(scope)
    }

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
