//! A known array whose cells are linked by value, so that a search for a value skips the rest.

use dataword_base::{Meter, Stop, cost};
use dataword_syntax::{Event, Tag};
use rustc_hash::FxHashMap;

use super::Cells;
use crate::tree::Comparison;

pub(super) struct KnownArray<'a> {
    cells: &'a [Event],
    /// For each cell, the first that has its value.
    first: Vec<usize>,
    /// For each cell, the next that has its value, or the length.
    next: Vec<usize>,
}

impl<'a> KnownArray<'a> {
    pub fn new(cells: &'a [Event], meter: &mut Meter) -> Result<Self, Stop> {
        meter.reserve(cells.len().saturating_mul(6 * size_of::<usize>()))?;
        let (mut first, mut next) = (
            Vec::with_capacity(cells.len()),
            vec![cells.len(); cells.len()],
        );
        let mut latest = FxHashMap::default();
        for (position, cell) in cells.iter().enumerate() {
            meter.spend(cost::LOOKUP)?;
            let previous = latest.insert(cell.value, position);
            previous.inspect(|&previous| next[previous] = position);
            first.push(previous.map_or(position, |previous| first[previous]));
        }
        Ok(Self { cells, first, next })
    }
}

impl Cells for KnownArray<'_> {
    fn length(&self) -> usize {
        self.cells.len()
    }

    fn value(&self, position: usize) -> u64 {
        self.cells[position].value
    }

    fn constant(&self, constant: u64) -> u64 {
        constant
    }

    fn compare(&mut self, comparison: Comparison, left: u64, right: u64) -> bool {
        comparison.holds(left.cmp(&right))
    }

    fn has_tag(&mut self, position: usize, tag: Tag) -> bool {
        self.cells[position].tag == tag
    }

    fn same_tag(&mut self, left: usize, right: usize) -> bool {
        self.cells[left].tag == self.cells[right].tag
    }

    fn next_like(&self, model: usize, after: Option<usize>) -> usize {
        after.map_or(self.first[model], |after| self.next[after])
    }
}
