//! The portfolio: trim, race the engines, confirm what the winner found, and shorten a run.

mod evidence;

use std::any::Any;
use std::time::{Duration, Instant};

use dataword_base::schedule::{self, Finishing, Job};
use dataword_base::{Budget, Meter, Stop};
use dataword_counter::{Proof, Run, Step, System};

use crate::engine::{Board, Context, Finding, Halt};
use crate::scope::Scope;
use crate::{EngineId, breadth, trim};
use evidence::Rejection;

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

#[derive(Clone, Debug)]
pub struct Solution {
    pub outcome: Outcome,
    pub decided_by: Option<EngineId>,
    /// Whether the outcome is a run that is known to be a shortest one.
    pub shortest: bool,
    /// One for each engine that ran.
    pub reports: Vec<Report>,
    /// Evidence that failed its check, and engines that crashed. Each is a bug, and was ignored.
    pub faults: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Run(Run),
    Proof(Proof),
    /// What ran out, or `None` if every engine gave up.
    Unknown(Option<Stop>),
}

#[derive(Clone, Debug)]
pub struct Report {
    pub engine: EngineId,
    pub time: Duration,
    /// How far the engine came, or why it gave up. It may be empty.
    pub progress: String,
}

/// A run and a proof both passed their checks, which is a bug.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the engine `{}` found a run, and the engine `{}` a proof that there is none", run.name(), proof.name())]
pub struct Conflict {
    pub run: EngineId,
    pub proof: EngineId,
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

/// How one engine ended.
struct Attempt {
    ending: Ending,
    progress: String,
}

enum Ending {
    Confirmed(Finding),
    Fault(String),
    Stopped(Stop),
    GaveUp,
}

impl Attempt {
    fn new(
        system: &System,
        found: Result<Finding, Halt>,
        mut progress: String,
        meter: &mut Meter,
    ) -> Self {
        let ending = match found.map(|finding| evidence::confirm(system, finding, meter)) {
            Ok(Ok(finding)) => Ending::Confirmed(finding),
            Ok(Err(Rejection::Invalid(cause))) => Ending::Fault(cause),
            Ok(Err(Rejection::Stopped(stop))) => {
                "found evidence, but could not finish checking it".clone_into(&mut progress);
                Ending::Stopped(stop)
            }
            Err(Halt::Stopped(stop)) => Ending::Stopped(stop),
            Err(Halt::GaveUp(reason)) => {
                reason.clone_into(&mut progress);
                Ending::GaveUp
            }
        };
        Self { ending, progress }
    }

    fn crashed(panic: Box<dyn Any + Send>) -> Self {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
        let ending = Ending::Fault(format!("it crashed: {}", text.unwrap_or("no message")));
        Self {
            ending,
            progress: String::new(),
        }
    }

    fn settles(&self) -> bool {
        match self.ending {
            Ending::Confirmed(_) => true,
            Ending::Stopped(stop) => stop != Stop::Work,
            Ending::Fault(_) | Ending::GaveUp => false,
        }
    }
}

impl Solution {
    fn unknown() -> Self {
        let outcome = Outcome::Unknown(None);
        Self {
            outcome,
            decided_by: None,
            shortest: false,
            reports: Vec::new(),
            faults: Vec::new(),
        }
    }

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

    fn record(
        &mut self,
        engine: EngineId,
        attempt: Attempt,
        time: Duration,
    ) -> Result<(), Conflict> {
        let Attempt { ending, progress } = attempt;
        let at = self
            .reports
            .partition_point(|report| report.engine < engine);
        self.reports.insert(
            at,
            Report {
                engine,
                time,
                progress,
            },
        );
        match (ending, &mut self.outcome, self.decided_by) {
            (Ending::Fault(cause), ..) => self
                .faults
                .push(format!("the engine `{}`: {cause}", engine.name())),
            (Ending::Stopped(stop), Outcome::Unknown(cause @ (None | Some(Stop::Work))), _) => {
                *cause = Some(stop)
            }
            (Ending::Confirmed(finding), Outcome::Unknown(_), _) => {
                self.decided_by = Some(engine);
                self.shortest = matches!(finding, Finding::ShortestRun(_));
                self.outcome = match finding {
                    Finding::Run(run) | Finding::ShortestRun(run) => Outcome::Run(run),
                    Finding::Proof(proof) => Outcome::Proof(proof),
                };
            }
            (Ending::Confirmed(Finding::Proof(_)), Outcome::Run(_), Some(run)) => {
                return Err(Conflict { run, proof: engine });
            }
            (
                Ending::Confirmed(Finding::Run(_) | Finding::ShortestRun(_)),
                Outcome::Proof(_),
                Some(proof),
            ) => {
                return Err(Conflict { run: engine, proof });
            }
            _ => {}
        }
        Ok(())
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
