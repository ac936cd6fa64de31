//! What the portfolio takes, and what it returns.

use std::time::Duration;

use dataword_base::Stop;
use dataword_counter::{Proof, Run};

use super::attempt::{Attempt, Ending};
use super::roster::EngineId;
use crate::engine::Finding;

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

impl Solution {
    pub(super) fn unknown() -> Self {
        let outcome = Outcome::Unknown(None);
        Self {
            outcome,
            decided_by: None,
            shortest: false,
            reports: Vec::new(),
            faults: Vec::new(),
        }
    }

    /// Takes over the reports and faults of a search that served this goal among others.
    pub(super) fn note(&mut self, shared: &Self) {
        self.faults.extend_from_slice(&shared.faults);
        for report in &shared.reports {
            self.add_report(report.clone());
        }
    }

    /// An engine that runs again keeps its one report, with the times added up.
    fn add_report(&mut self, mut report: Report) {
        match self
            .reports
            .binary_search_by_key(&report.engine, |own| own.engine)
        {
            Ok(at) => {
                report.time += self.reports[at].time;
                self.reports[at] = report;
            }
            Err(at) => self.reports.insert(at, report),
        }
    }

    pub(super) fn record(
        &mut self,
        engine: EngineId,
        attempt: Attempt,
        time: Duration,
    ) -> Result<(), Conflict> {
        let Attempt { ending, progress } = attempt;
        self.add_report(Report {
            engine,
            time,
            progress,
        });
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
}
