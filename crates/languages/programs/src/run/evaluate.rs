//! The values of expressions.

use dataword_syntax::Tag;

use crate::tree::{Comparison, Data, Index, Loop, Test};

/// What a program can ask of its array. Positions count from 0.
///
/// A program only copies and compares values, so an array that is not fully known can hand out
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

/// All that an expression can read but for the variables, which differ from run to run.
pub(super) struct Scope<'a, C> {
    pub cells: &'a mut C,
    /// The position of each enclosing loop.
    pub loops: Vec<usize>,
    work: usize,
}

impl<'a, C: Cells> Scope<'a, C> {
    pub fn new(cells: &'a mut C) -> Self {
        Self {
            cells,
            loops: Vec::new(),
            work: 0,
        }
    }

    pub fn holds(&mut self, test: &Test, values: &[u64]) -> bool {
        self.work += 4;
        match *test {
            Test::Constant(truth) => truth,
            Test::Flag(variable) => values[variable] != 0,
            Test::Not(ref inner) => !self.holds(inner, values),
            Test::All(ref parts) => parts.iter().all(|part| self.holds(part, values)),
            Test::Any(ref parts) => parts.iter().any(|part| self.holds(part, values)),
            Test::Equivalent(ref left, ref right) => {
                self.holds(left, values) == self.holds(right, values)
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

    /// The work done since the last call.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work) + self.cells.take_work()
    }
}
