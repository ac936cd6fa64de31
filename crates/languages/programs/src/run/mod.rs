//! The interpreter, which defines what a program means.
//!
//! All runs on one array advance through the text together, as a set of states, so `if *` costs
//! the number of different states and not the number of runs. A statement with no `if *` in it is
//! executed on each state in place. The steps that lead to a failed `assert` are found by running
//! the program again with the choices of the run that failed. An inner loop that acts only on the
//! cells with the outer cell's value visits those alone.

mod advance;
mod choices;
mod evaluate;
mod follow;
mod known;
mod trace;

use advance::{Run, Runs};
use choices::Choices;
use dataword_base::{Meter, Stop};
use dataword_syntax::Event;
pub(super) use evaluate::Cells;
pub use evaluate::Given;
use follow::Interpreter;
use known::KnownArray;
use trace::Tracer;
pub use trace::{Effect, Failure, TraceStep, Value};

use super::{Goal, Program};

/// What the runs of a program on one array do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Execution {
    /// Whether some run meets the goal.
    pub accepted: bool,
    /// Whether some run gets to the end. Under [`Goal::Asserts`], none does after a failure.
    pub ended: bool,
    /// The first `assert` or index that fails in some run, under either goal.
    pub failure: Option<Failure>,
}

impl Program {
    /// [`Self::run_with`], for a program whose only input is `A`.
    pub fn run(&self, array: &[Event], goal: &Goal, meter: &mut Meter) -> Result<Execution, Stop> {
        self.run_with(array, &Given::default(), goal, meter)
    }

    /// Runs the program on `array`, whose tags are of its alphabet. The empty array has no run.
    pub fn run_with(
        &self,
        array: &[Event],
        given: &Given,
        goal: &Goal,
        meter: &mut Meter,
    ) -> Result<Execution, Stop> {
        let mut cells = KnownArray::new(array, meter)?;
        let outcome = self.execute(&mut cells, given, goal, meter)?;
        let failure = match outcome.failed {
            Some(choices) => {
                let mut replay = Interpreter::new(&mut cells, given, meter);
                replay.tracer = Some(Tracer::new(self, &choices));
                let mut state = replay.start(self);
                replay.follow(&self.body, &mut state)?;
                replay.tracer.and_then(Tracer::finish)
            }
            None => None,
        };
        Ok(Execution {
            accepted: outcome.accepted,
            ended: outcome.ended,
            failure,
        })
    }

    pub(super) fn execute(
        &self,
        cells: &mut impl Cells,
        given: &Given,
        goal: &Goal,
        meter: &mut Meter,
    ) -> Result<Outcome, Stop> {
        let mut all = Runs {
            interpreter: Interpreter::new(cells, given, meter),
            stop_at_failure: *goal == Goal::Asserts,
            failed: None,
            broken: Vec::new(),
        };
        let mut runs = Vec::new();
        if all.interpreter.scope.cells.length() > 0 {
            runs.push(Run {
                state: all.interpreter.start(self),
                choices: Choices::default(),
            });
            all.advance(&self.body, &mut runs)?;
        }
        let mut accepted = all.stop_at_failure && all.failed.is_some();
        if let Goal::Reach(reach) = goal {
            for run in &runs {
                accepted |=
                    all.evaluate(run, |scope| scope.holds(&reach.test, &run.state))? == Some(true);
            }
        }
        Ok(Outcome {
            accepted,
            ended: !runs.is_empty(),
            failed: all.failed,
        })
    }
}

pub(super) struct Outcome {
    pub accepted: bool,
    ended: bool,
    failed: Option<Choices>,
}
