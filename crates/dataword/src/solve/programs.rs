//! The portfolio for programs in the intermediate form: searches for a failing run and provers,
//! side by side. A run is replayed and a proof is checked before either gives a verdict.

use dataword_base::schedule::{self, Finishing, Job};
use dataword_base::{Meter, Stop};
use dataword_ir::Program;

use super::Search;
use crate::certificate::Checked;
use crate::engine::Id;
use crate::methods::{Finding, METHODS, Method, Status};
use crate::solution::Evidence;
use crate::{Engine, EngineStats, Error, ErrorKind, Question};

/// How one method ended.
enum Ending {
    Decided(Box<Evidence>),
    Stopped(Stop),
    GaveUp,
    /// Its evidence failed its check.
    Fault(String),
}

impl Search<'_> {
    /// Can a run of `program`, the intermediate form of the question's model, fail?
    pub fn intermediate(&mut self, program: &Program) -> Result<Evidence, Error> {
        self.options.progress.begin("searching");
        let (question, work) = (self.question, self.options.work_limit.unwrap_or(u64::MAX));
        let chosen: Vec<usize> = match self.options.engine {
            Some(Engine(Id::Program(alone))) => vec![alone],
            _ => (0..METHODS.len()).collect(),
        };
        let job = |&position: &usize| {
            let method = &METHODS[position];
            Job {
                delay: method.delay,
                share: method.share,
                work: move |meter: Meter, finishing: Finishing| {
                    let (mut status, meter) = (Status::default(), &mut meter.with_work(work));
                    let ending = attempt(method, question, program, &mut status, &finishing, meter);
                    (ending, status)
                },
            }
        };
        let (jobs, turns) = (
            chosen.iter().map(job).collect(),
            self.options.thread_count(),
        );
        let (mut decided, mut stopped) = (None::<Evidence>, None);
        for finished in schedule::race(jobs, turns, &self.budget, |(ending, _)| {
            matches!(ending, Ending::Decided(_))
        }) {
            let engine = Engine(Id::Program(chosen[finished.job]));
            let (ending, Status { place, text }) = finished
                .result
                .unwrap_or_else(|_| (Ending::Fault("it crashed".to_owned()), Status::default()));
            let progress = match place.filter(|span| span.start < span.end) {
                Some(span) => format!(
                    "on line {} {text}",
                    span.line(&question.model.source().text)
                ),
                None => text,
            };
            self.stats.engines.push(EngineStats {
                engine,
                time: finished.time,
                progress,
            });
            match (ending, &decided) {
                (Ending::Decided(evidence), None) => {
                    (decided, self.stats.decided_by) = (Some(*evidence), Some(engine))
                }
                (Ending::Decided(evidence), Some(first))
                    if is_proof(&evidence) != is_proof(first) =>
                {
                    return Err(Error::internal(
                        "both a failing run and a proof that there is none passed their checks",
                    ));
                }
                (Ending::Stopped(stop), _) if stopped.is_none_or(|it| it == Stop::Work) => {
                    stopped = Some(stop)
                }
                (Ending::Fault(cause), _) => self.stats.faults.push(format!("{engine}: {cause}")),
                _ => {}
            }
        }
        Ok(decided.unwrap_or_else(|| Evidence::Lacking(self.how_far(stopped))))
    }
}

fn is_proof(evidence: &Evidence) -> bool {
    matches!(evidence, Evidence::Proof(_))
}

fn attempt(
    method: &Method,
    question: &Question,
    program: &Program,
    status: &mut Status,
    finishing: &Finishing,
    meter: &mut Meter,
) -> Ending {
    let (model, found) = (&question.model, (method.run)(program, status, meter));
    finishing.announce();
    let confirmed = match found {
        Err(stop) => return Ending::Stopped(stop),
        Ok(Finding::Failure(inputs)) => model.language().failing_run(model, program, inputs, meter),
        Ok(Finding::Proof(proof)) => Checked::new(proof, question, meter).map(Evidence::Proof),
        Ok(Finding::GaveUp) => return Ending::GaveUp,
    };
    *status = Status::default();
    match confirmed {
        Ok(evidence) => Ending::Decided(Box::new(evidence)),
        Err(error) if let Some(stop) = error.stop => {
            status.text = "found evidence, but could not finish checking it".to_owned();
            Ending::Stopped(stop)
        }
        Err(error) if error.kind() == ErrorKind::TooLarge => {
            status.text = error.to_string();
            Ending::GaveUp
        }
        Err(error) => Ending::Fault(error.to_string()),
    }
}
