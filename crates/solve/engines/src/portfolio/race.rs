//! Engines racing for one goal. A race that runs out of work can be run again with more: it keeps
//! its trimmed scope and its shared facts, and drops the engines that gave up.

use std::time::Instant;

use dataword_base::schedule::{self, Finishing, Job};
use dataword_base::{Budget, Meter};
use dataword_counter::{Proof, System};

use super::attempt::{Attempt, Ending};
use super::roster::EngineId;
use super::solution::{Conflict, Solution};
use crate::engine::scope::Scope;
use crate::engine::{Board, Context, Finding, Halt};
use crate::prepare::trim::trim;

/// Under [`Work::Divided`], evidence may take this many times the race's work to check.
const CHECKING: u64 = 8;

/// The work that a race may do.
#[derive(Clone, Copy)]
pub(super) enum Work {
    /// So much for each engine, the check of its evidence included.
    Each(u64),
    /// So much in all, divided by the engines' shares.
    Divided(u64),
}

pub(super) struct Race {
    scope: Scope,
    board: Board,
    /// The engines that have not given up, each with its share.
    engines: Vec<(EngineId, u64)>,
}

impl Race {
    /// One engine on the untrimmed system.
    pub(super) fn alone(system: &System, engine: EngineId) -> Self {
        Self {
            scope: Scope::whole(system),
            board: Board::default(),
            engines: vec![(engine, 1)],
        }
    }

    /// Every engine that has a share, on the trimmed system; `None` if trimming ends the search.
    pub(super) fn trimmed(
        system: &System,
        share: impl Fn(EngineId) -> u64,
        budget: &Budget,
        solution: &mut Solution,
    ) -> Result<Option<Self>, Conflict> {
        let (began, meter) = (Instant::now(), &mut budget.meter());
        let (scope, found) = match trim(system, meter) {
            Ok((scope, true)) => {
                let lemmas = scope.lemmas().to_vec();
                (None, Ok(Finding::Proof(Proof { lemmas })))
            }
            Ok((scope, false)) => (Some(scope), Err(Halt::GaveUp("the goal survives trimming"))),
            Err(stop) => (None, Err(stop.into())),
        };
        let attempt = Attempt::new(system, found, String::new(), meter);
        solution.record(EngineId::TRIM, attempt, began.elapsed())?;
        let engines = EngineId::all().map(|engine| (engine, share(engine)));
        Ok(scope.map(|scope| Self {
            scope,
            board: Board::default(),
            engines: engines.filter(|&(_, share)| share > 0).collect(),
        }))
    }

    pub(super) fn has_engines(&self) -> bool {
        !self.engines.is_empty()
    }

    pub(super) fn context<'a>(&'a self, system: &'a System, meter: &'a mut Meter) -> Context<'a> {
        Context::new(system, &self.scope, &self.board, meter)
    }

    /// Runs the engines from their beginnings, and records in `solution` how each ended.
    pub(super) fn run(
        &mut self,
        system: &System,
        (threads, work): (usize, Work),
        budget: &Budget,
        solution: &mut Solution,
    ) -> Result<(), Conflict> {
        let (race, shares) = (
            &*self,
            self.engines.iter().map(|entry| entry.1).sum::<u64>(),
        );
        let job = |&(engine, share): &(EngineId, u64)| Job {
            delay: engine.entry().delay,
            share,
            work: move |meter: Meter, finishing: Finishing| {
                let mut meter = meter.with_work(match work {
                    Work::Each(each) => each,
                    Work::Divided(all) => all / shares * share,
                });
                let mut context = race.context(system, &mut meter);
                let found = engine.entry().engine.run(&mut context);
                let progress = context.progress;
                finishing.announce();
                if let Work::Divided(all) = work {
                    meter = meter.with_work(all.saturating_mul(CHECKING));
                }
                Attempt::new(system, found, progress, &mut meter)
            },
        };
        let (jobs, mut ended) = (self.engines.iter().map(job).collect(), Vec::new());
        for finished in schedule::race(jobs, threads, budget, Attempt::settles) {
            let attempt = finished.result.unwrap_or_else(Attempt::crashed);
            let engine = self.engines[finished.job].0;
            if matches!(attempt.ending, Ending::GaveUp | Ending::Fault(_)) {
                ended.push(engine);
            }
            solution.record(engine, attempt, finished.time)?;
        }
        self.engines.retain(|entry| !ended.contains(&entry.0));
        Ok(())
    }
}
