//! The interpreter, which defines what a program means.

use dashu_base::BitTest;
use dashu_int::IBig as Int;
use dataword_base::{Meter, Span, Stop};

use crate::expression::{ArrayId, Expr, Operator, Test, VariableId};
use crate::memory::Memory;
use crate::program::{Action, Check, Label, Program, Statement};

/// The work of one operator, and of finding one cell.
const OPERATION: usize = 8;
const ACCESS: usize = 25;

/// Makes the choices of a run, and may watch it.
///
/// A value outside the range of its variable or array counts as the nearest one inside, so every
/// environment gives a run of the program.
pub trait Environment {
    /// The value that an [`Action::Input`] gives.
    fn input(&mut self, variable: VariableId, source: &str) -> Int;

    /// The value of a cell that is read for the first time, and was neither filled nor written.
    fn cell(&mut self, array: ArrayId, index: &[Int]) -> Int;

    /// Tells that the array was allocated with no fill, so that its cells are open again.
    fn allocated(&mut self, _array: ArrayId) {}

    /// Tells that a loop is about to test its condition.
    fn at_loop(&mut self, _label: Label, _state: &State) {}
}

/// The variables and arrays at some point of a run.
#[derive(Clone, Debug)]
pub struct State {
    pub variables: Vec<Int>,
    arrays: Vec<Memory>,
}

impl State {
    /// `None` for a cell whose value the environment has not been asked for.
    pub fn cell(&self, array: ArrayId, index: &[Int]) -> Option<&Int> {
        self.arrays[array.0].get(index)
    }
}

/// How a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    /// The assumption at this place does not hold.
    Discarded(Span, Check),
    /// The assertion at this place does not hold.
    Failed(Span, Check),
}

/// Runs `program` with the choices of `environment`, and gives the ending and the last state.
pub fn run(
    program: &Program,
    environment: &mut impl Environment,
    meter: &mut Meter,
) -> Result<(Ending, State), Stop> {
    let state = State {
        variables: vec![Int::ZERO; program.variables.len()],
        arrays: vec![Memory::new(Some(Int::ZERO)); program.arrays.len()],
    };
    let mut interpreter = Interpreter {
        program,
        environment,
        meter,
        state,
        indices: Vec::new(),
    };
    let ending = match interpreter.block(&program.body)? {
        Flow::End(ending) => ending,
        Flow::Next | Flow::Exit(_) => Ending::Finished,
    };
    Ok((ending, interpreter.state))
}

#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Next,
    Exit(Label),
    End(Ending),
}

impl Flow {
    /// The flow after the loop or block `label`, whose body ended with `self`.
    fn outside(self, label: Label) -> Self {
        if self == Self::Exit(label) {
            Self::Next
        } else {
            self
        }
    }
}

struct Interpreter<'a, E> {
    program: &'a Program,
    environment: &'a mut E,
    meter: &'a mut Meter,
    state: State,
    /// A stack of the indices of the cells that are being accessed.
    indices: Vec<Int>,
}

impl<E: Environment> Interpreter<'_, E> {
    fn block(&mut self, block: &[Statement]) -> Result<Flow, Stop> {
        for statement in block {
            let flow = self.statement(statement)?;
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, statement: &Statement) -> Result<Flow, Stop> {
        self.meter.spend(OPERATION)?;
        match &statement.action {
            Action::Assign(variable, value) => {
                self.state.variables[variable.0] = self.value(value)?
            }
            Action::Store(array, index, value) => {
                let start = self.push_index(index)?;
                let value = self.value(value)?;
                self.state.arrays[array.0].set(&self.indices[start..], value);
                self.indices.truncate(start);
            }
            Action::Input { variable, source } => {
                let value = self.environment.input(*variable, source);
                self.state.variables[variable.0] = self.program[*variable].range.clamp_value(value);
            }
            Action::Allocate { array, fill, .. } => {
                let fill = fill.as_ref().map(|fill| self.value(fill)).transpose()?;
                if fill.is_none() {
                    self.environment.allocated(*array);
                }
                self.state.arrays[array.0] = Memory::new(fill);
            }
            Action::Assume(test, check) => {
                if !self.holds(test)? {
                    return Ok(Flow::End(Ending::Discarded(statement.span, *check)));
                }
            }
            Action::Assert(test, check) => {
                if !self.holds(test)? {
                    return Ok(Flow::End(Ending::Failed(statement.span, *check)));
                }
            }
            Action::If(test, then, otherwise) => {
                let taken = if self.holds(test)? { then } else { otherwise };
                return self.block(taken);
            }
            Action::While(label, test, body) => return self.repeat(*label, test, body),
            Action::Block(label, body) => return Ok(self.block(body)?.outside(*label)),
            Action::Exit(label) => return Ok(Flow::Exit(*label)),
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, label: Label, test: &Test, body: &[Statement]) -> Result<Flow, Stop> {
        loop {
            self.meter.spend(OPERATION)?;
            self.environment.at_loop(label, &self.state);
            if !self.holds(test)? {
                return Ok(Flow::Next);
            }
            let flow = self.block(body)?;
            if flow != Flow::Next {
                return Ok(flow.outside(label));
            }
        }
    }

    fn holds(&mut self, test: &Test) -> Result<bool, Stop> {
        Ok(match test {
            Test::Constant(truth) => *truth,
            Test::Compare(comparison, left, right) => {
                self.meter.spend(OPERATION)?;
                comparison.holds(self.value(left)?.cmp(&self.value(right)?))
            }
            Test::Not(inner) => !self.holds(inner)?,
            Test::All(parts) => !self.some_part_is(false, parts)?,
            Test::Any(parts) => self.some_part_is(true, parts)?,
        })
    }

    fn some_part_is(&mut self, truth: bool, parts: &[Test]) -> Result<bool, Stop> {
        for part in parts {
            if self.holds(part)? == truth {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn value(&mut self, expression: &Expr) -> Result<Int, Stop> {
        Ok(match expression {
            Expr::Constant(constant) => constant.clone(),
            Expr::Variable(variable) => self.state.variables[variable.0].clone(),
            Expr::Read(array, index) => self.read(*array, index)?,
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                // Repeated squaring makes numbers grow quickly, so their size is paid for first.
                let [first, second] = [&left, &right].map(|number| 1 + number.bit_len() / 64);
                self.meter.spend(
                    OPERATION
                        + match operator {
                            Operator::Add | Operator::Subtract => first + second,
                            _ => first.saturating_mul(second),
                        },
                )?;
                operator.apply(&left, &right)
            }
            Expr::Wrap { value, low, high } => Expr::wrapped(self.value(value)?, low, high),
            Expr::IfThenElse(test, then, otherwise) => {
                let taken = if self.holds(test)? { then } else { otherwise };
                self.value(taken)?
            }
        })
    }

    fn read(&mut self, array: ArrayId, index: &[Expr]) -> Result<Int, Stop> {
        let start = self.push_index(index)?;
        let (memory, index) = (&mut self.state.arrays[array.0], &self.indices[start..]);
        let value = memory.get(index).cloned().unwrap_or_else(|| {
            let value = self.program[array]
                .range
                .clamp_value(self.environment.cell(array, index));
            memory.set(index, value.clone());
            value
        });
        self.indices.truncate(start);
        Ok(value)
    }

    /// Pushes the values of `index`, and returns where they start.
    fn push_index(&mut self, index: &[Expr]) -> Result<usize, Stop> {
        self.meter.spend(ACCESS)?;
        let start = self.indices.len();
        for part in index {
            let part = self.value(part)?;
            self.indices.push(part);
        }
        Ok(start)
    }
}
