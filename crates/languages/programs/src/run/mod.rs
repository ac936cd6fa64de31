//! The interpreter, which defines what a program means.
//!
//! All runs on one array advance through the text together, as a set of states, so `if *` costs
//! the number of different states and not the number of runs. A statement with no `if *` in it is
//! executed on each state in place. The steps that lead to a failed `assert` are found by running
//! the program again with the choices of the run that failed. An inner loop that acts only on the
//! cells with the outer cell's value visits those alone.

mod choices;
mod evaluate;
mod known;
mod trace;

use std::mem;

use choices::Choices;
use dataword_base::{Meter, Span, Stop};
use dataword_syntax::Event;
pub(super) use evaluate::Cells;
use evaluate::Scope;
use known::KnownArray;
use trace::Tracer;
pub use trace::{Effect, Failure, TraceStep, Value};

use super::tree::{Action, Arm, Kind, Loop, Statement};
use super::{Goal, Program};

/// What the runs of a program on one array do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Execution {
    /// Whether some run meets the goal.
    pub accepted: bool,
    /// Whether some run gets to the end. Under [`Goal::Asserts`], none does after a failure.
    pub ended: bool,
    /// The first `assert` that fails in some run, under either goal.
    pub failure: Option<Failure>,
}

impl Program {
    /// Runs the program on `array`, whose tags are of its alphabet. The empty array has no run.
    pub fn run(&self, array: &[Event], goal: &Goal, meter: &mut Meter) -> Result<Execution, Stop> {
        let mut cells = KnownArray::new(array, meter)?;
        let outcome = self.execute(&mut cells, goal, meter)?;
        let failure = match outcome.failed {
            Some(choices) => {
                let mut replay = Interpreter::new(&mut cells, meter);
                replay.tracer = Some(Tracer::new(self, &choices));
                let mut values = replay.start(self).values;
                replay.follow(&self.body, &mut values)?;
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
        goal: &Goal,
        meter: &mut Meter,
    ) -> Result<Outcome, Stop> {
        let mut interpreter = Interpreter::new(cells, meter);
        interpreter.stop_at_failure = *goal == Goal::Asserts;
        let mut runs = Vec::new();
        if interpreter.scope.cells.length() > 0 {
            runs.push(interpreter.start(self));
            interpreter.advance(&self.body, &mut runs)?;
        }
        let accepted = match goal {
            Goal::Asserts => interpreter.failed.is_some(),
            Goal::Reach(reach) => {
                (runs.iter()).any(|run| interpreter.scope.holds(&reach.test, &run.values))
            }
        };
        Ok(Outcome {
            accepted,
            ended: !runs.is_empty(),
            failed: interpreter.failed,
        })
    }
}

pub(super) struct Outcome {
    pub accepted: bool,
    ended: bool,
    failed: Option<Choices>,
}

/// The state of one run, and one way to get there.
#[derive(Clone)]
struct Run {
    /// For each variable: 0 or 1, a position from 0, or what [`Cells`] gives for a value.
    values: Vec<u64>,
    choices: Choices,
}

/// How a statement ends on one state.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Next,
    Discarded,
    Failed,
}

struct Interpreter<'a, C> {
    scope: Scope<'a, C>,
    meter: &'a mut Meter,
    stop_at_failure: bool,
    /// The choices of the first run that failed an `assert`.
    failed: Option<Choices>,
    tracer: Option<Tracer<'a>>,
}

impl<'a, C: Cells> Interpreter<'a, C> {
    fn new(cells: &'a mut C, meter: &'a mut Meter) -> Self {
        Self {
            scope: Scope::new(cells),
            meter,
            stop_at_failure: false,
            failed: None,
            tracer: None,
        }
    }

    fn start(&self, program: &Program) -> Run {
        let first = |kind| match kind {
            Kind::Boolean | Kind::Index => 0,
            Kind::Data => self.scope.cells.value(0),
        };
        Run {
            values: program.variables.iter().map(|v| first(v.kind)).collect(),
            choices: Choices::default(),
        }
    }

    /// Takes all of `runs` through `block`.
    fn advance(&mut self, block: &'a [Statement], runs: &mut Vec<Run>) -> Result<(), Stop> {
        for statement in block {
            if runs.is_empty() {
                break;
            }
            match &statement.action {
                Action::If(arms, otherwise) if statement.chooses => {
                    self.branch(arms, otherwise, runs)?;
                }
                Action::For(repeated) if statement.chooses => {
                    let depth = self.scope.loops.len();
                    let mut position = self.scope.next(repeated, depth, None);
                    while position < self.scope.cells.length() && !runs.is_empty() {
                        self.scope.loops.push(position);
                        self.advance(&repeated.body, runs)?;
                        self.scope.loops.pop();
                        self.meter.spend(5)?;
                        position = self.scope.next(repeated, depth, Some(position));
                    }
                }
                _ => {
                    for mut run in mem::take(runs) {
                        self.meter.spend(30)?;
                        match self.follow(std::slice::from_ref(statement), &mut run.values)? {
                            Flow::Next => runs.push(run),
                            Flow::Discarded => {}
                            Flow::Failed => drop(self.failed.get_or_insert(run.choices)),
                        }
                    }
                }
            }
            if self.stop_at_failure && self.failed.is_some() {
                runs.clear();
            }
        }
        Ok(())
    }

    fn branch(
        &mut self,
        arms: &'a [Arm],
        otherwise: &'a [Statement],
        runs: &mut Vec<Run>,
    ) -> Result<(), Stop> {
        let mut done = Vec::new();
        for arm in arms {
            let mut entering = Vec::new();
            for mut run in mem::take(runs) {
                self.meter.spend(100 + 2 * run.values.len())?;
                match &arm.test {
                    Some(test) if self.scope.holds(test, &run.values) => entering.push(run),
                    Some(_) => runs.push(run),
                    None => {
                        let (values, choices) = (run.values.clone(), run.choices.split());
                        entering.push(Run { values, choices });
                        runs.push(run);
                    }
                }
            }
            self.advance(&arm.body, &mut entering)?;
            done.append(&mut entering);
        }
        self.advance(otherwise, runs)?;
        // The sort is stable, so of two equal states the one that chose `else` is kept.
        runs.append(&mut done);
        runs.sort_by(|first, second| first.values.cmp(&second.values));
        runs.dedup_by(|next, kept| next.values == kept.values);
        Ok(())
    }

    /// Takes one state through `block`. Only a tracer can say which way an `if *` goes.
    fn follow(&mut self, block: &'a [Statement], values: &mut [u64]) -> Result<Flow, Stop> {
        for statement in block {
            self.meter.spend(5 + self.scope.take_work())?;
            let flow = match &statement.action {
                Action::SetFlag(variable, test) => {
                    let value = self.scope.holds(test, values).into();
                    self.assign(statement.span, *variable, value, values)
                }
                Action::SetIndex(variable, index) => {
                    let value = self.scope.position(*index, values) as u64;
                    self.assign(statement.span, *variable, value, values)
                }
                Action::SetData(variable, data) => {
                    let value = self.scope.value(*data, values);
                    self.assign(statement.span, *variable, value, values)
                }
                Action::If(arms, otherwise) => {
                    let taken = arms.iter().find(|arm| self.enters(arm, values));
                    self.follow(taken.map_or(otherwise, |arm| &arm.body), values)?
                }
                Action::For(repeated) => self.repeat(repeated, values)?,
                Action::Assume(test) | Action::Assert(test) if self.scope.holds(test, values) => {
                    Flow::Next
                }
                Action::Assume(_) => Flow::Discarded,
                Action::Assert(test) => {
                    if let Some(tracer) = &mut self.tracer {
                        tracer.fail(statement.span, test, &self.scope.loops, values);
                    }
                    Flow::Failed
                }
            };
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, repeated: &'a Loop, values: &mut [u64]) -> Result<Flow, Stop> {
        let depth = self.scope.loops.len();
        if let Some(tracer) = &mut self.tracer {
            tracer.enter_loop(depth, &repeated.variable);
        }
        self.scope
            .loops
            .push(self.scope.next(repeated, depth, None));
        let mut flow = Flow::Next;
        while flow == Flow::Next && self.scope.loops[depth] < self.scope.cells.length() {
            self.meter.spend(2)?;
            flow = self.follow(&repeated.body, values)?;
            self.scope.loops[depth] =
                self.scope
                    .next(repeated, depth, Some(self.scope.loops[depth]));
        }
        self.scope.loops.pop();
        Ok(flow)
    }

    fn enters(&mut self, arm: &Arm, values: &[u64]) -> bool {
        match (&arm.test, &mut self.tracer) {
            (Some(test), _) => self.scope.holds(test, values),
            (None, Some(tracer)) => tracer.choose(arm.span, &self.scope.loops),
            (None, None) => unreachable!("a statement that chooses is run on a set of states"),
        }
    }

    fn assign(&mut self, span: Span, variable: usize, value: u64, values: &mut [u64]) -> Flow {
        let before = mem::replace(&mut values[variable], value);
        if let Some(tracer) = &mut self.tracer {
            tracer.assign(span, &self.scope.loops, variable, before, value);
        }
        Flow::Next
    }
}
