//! The values of expressions.

use std::collections::BTreeMap;

use dashu_base::BitTest;
use dataword_base::{Meter, Stop, cost};
use dataword_ir::Int;
use dataword_syntax::Tag;

use crate::tree::{Comparison, Data, Index, Loop, Number, Test};

/// What a program can ask of its array. Positions count from 0.
///
/// A basic program only copies and compares values, so an array that is not fully known can hand out
/// any numbers that stand for them.
pub(crate) trait Cells {
    fn length(&self) -> usize;
    fn value(&self, position: usize) -> u64;
    fn constant(&self, constant: u64) -> u64;
    fn compare(&mut self, comparison: Comparison, left: u64, right: u64) -> bool;
    fn has_tag(&mut self, position: usize, tag: Tag) -> bool;
    fn same_tag(&mut self, left: usize, right: usize) -> bool;

    /// The first cell after `after` that may have the value of the cell `model`, or else the
    /// length. `after` is an earlier answer for `model`, or `None` to begin.
    fn next_like(&self, _model: usize, after: Option<usize>) -> usize {
        after.map_or(0, |after| after + 1)
    }

    /// The work done since the last call, beyond what reading a known array takes.
    fn take_work(&mut self) -> usize {
        0
    }
}

/// The input of a program beside `A`. What is not listed is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Given {
    /// The first values of the other arrays, in the order of the `arrays` line.
    pub arrays: Vec<Vec<u64>>,
    pub inputs: Vec<u64>,
}

/// What differs from run to run.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct State {
    /// For each basic variable: 0 or 1, a position from 0, or what [`Cells`] gives for a value.
    pub values: Vec<u64>,
    /// For each variable that holds a number. It is empty if there is none.
    pub numbers: Vec<Int>,
    /// The cells that were written, by array and position.
    pub written: BTreeMap<(usize, usize), Int>,
}

/// Why an expression has no value.
pub(super) enum Halt {
    /// This array has no cell with this index.
    OutOfRange(usize, Int),
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// All that an expression can read but for the [`State`].
pub(super) struct Scope<'a, C> {
    pub cells: &'a mut C,
    given: &'a Given,
    pub meter: &'a mut Meter,
    /// The position of each enclosing loop from 1 to the length.
    pub loops: Vec<usize>,
    /// The variable of each other enclosing `for` loop.
    pub counters: Vec<Int>,
}

impl<'a, C: Cells> Scope<'a, C> {
    pub fn new(cells: &'a mut C, given: &'a Given, meter: &'a mut Meter) -> Self {
        Self {
            cells,
            given,
            meter,
            loops: Vec::new(),
            counters: Vec::new(),
        }
    }

    pub fn holds(&mut self, test: &Test, state: &State) -> Result<bool, Halt> {
        self.meter.spend(4)?;
        let values = &state.values;
        Ok(match *test {
            Test::Constant(truth) => truth,
            Test::Flag(variable) => values[variable] != 0,
            Test::Not(ref inner) => !self.holds(inner, state)?,
            Test::All(ref parts) => !self.some_part_is(false, parts, state)?,
            Test::Any(ref parts) => self.some_part_is(true, parts, state)?,
            Test::Equivalent(ref left, ref right) => {
                self.holds(left, state)? == self.holds(right, state)?
            }
            Test::Indices(comparison, left, right) => {
                let (left, right) = (self.position(left, values), self.position(right, values));
                comparison.holds(left.cmp(&right))
            }
            Test::Values(comparison, left, right) => {
                let (left, right) = (self.value(left, values), self.value(right, values));
                self.cells.compare(comparison, left, right)
            }
            Test::HasTag(index, tag) => self.cells.has_tag(self.position(index, values), tag),
            Test::SameTag(left, right) => {
                let (left, right) = (self.position(left, values), self.position(right, values));
                self.cells.same_tag(left, right)
            }
            Test::Numbers(comparison, ref sides) => comparison.holds(
                self.number(&sides[0], state)?
                    .cmp(&self.number(&sides[1], state)?),
            ),
            Test::HasTagAt(ref index, tag) => {
                let position = self.place(0, index, state)?;
                self.cells.has_tag(position, tag)
            }
            Test::SameTagAt(ref sides) => {
                let (left, right) = (
                    self.place(0, &sides[0], state)?,
                    self.place(0, &sides[1], state)?,
                );
                self.cells.same_tag(left, right)
            }
        })
    }

    /// Goes from left to right, and no further than is needed.
    fn some_part_is(&mut self, truth: bool, parts: &[Test], state: &State) -> Result<bool, Halt> {
        for part in parts {
            if self.holds(part, state)? == truth {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn number(&mut self, number: &Number, state: &State) -> Result<Int, Halt> {
        self.meter.spend(cost::COPY)?;
        let listed = |list: Option<&u64>| list.copied().unwrap_or(0).into();
        Ok(match number {
            Number::Constant(constant) => constant.clone(),
            Number::Index(index) => (self.position(*index, &state.values) + 1).into(),
            Number::Data(data) => self.value(*data, &state.values).into(),
            Number::Variable(variable) => state.numbers[*variable].clone(),
            Number::Input(input) => listed(self.given.inputs.get(*input)),
            Number::Counter(depth) => self.counters[*depth].clone(),
            Number::Length => self.cells.length().into(),
            Number::Cell(array, index) => {
                let position = self.place(*array, index, state)?;
                match (state.written.get(&(*array, position)), array.checked_sub(1)) {
                    (Some(value), _) => value.clone(),
                    (None, None) => self.cells.value(position).into(),
                    (None, Some(other)) => {
                        listed(self.given.arrays.get(other).and_then(|it| it.get(position)))
                    }
                }
            }
            Number::Negated(inner) => -self.number(inner, state)?,
            Number::Binary(operator, sides) => {
                let (left, right) = (
                    self.number(&sides[0], state)?,
                    self.number(&sides[1], state)?,
                );
                let [first, second] = [&left, &right].map(|number| 1 + number.bit_len() / 64);
                self.meter.spend(first.saturating_mul(second))?;
                operator.apply(&left, &right)
            }
        })
    }

    /// The position of the cell that `index` names.
    pub fn place(&mut self, array: usize, index: &Number, state: &State) -> Result<usize, Halt> {
        let index = self.number(index, state)?;
        match usize::try_from(&index) {
            Ok(index) if (1..=self.cells.length()).contains(&index) => Ok(index - 1),
            _ => Err(Halt::OutOfRange(array, index)),
        }
    }

    pub fn position(&self, index: Index, values: &[u64]) -> usize {
        match index {
            Index::Loop(depth) => self.loops[depth],
            Index::Variable(variable) => values[variable] as usize,
        }
    }

    pub fn value(&self, data: Data, values: &[u64]) -> u64 {
        match data {
            Data::Constant(constant) => self.cells.constant(constant),
            Data::Variable(variable) => values[variable],
            Data::Cell(index) => self.cells.value(self.position(index, values)),
        }
    }

    /// The position after `after` at which the loop at `depth` may do something, or the length.
    pub fn next(&self, repeated: &Loop, depth: usize, after: Option<usize>) -> usize {
        match repeated.seeks_value {
            true => self.cells.next_like(self.loops[depth - 1], after),
            false => after.map_or(0, |after| after + 1),
        }
    }
}

impl State {
    /// About the work of copying it.
    pub fn size(&self) -> usize {
        2 * self.values.len() + 10 * self.numbers.len() + 30 * self.written.len()
    }
}
