//! The rows of one group, found by the leaves that hold at them.

use dataword_logs::Interner;

use super::recording::{Recording, RowId};
use crate::rules::compile::graph::{Graph, NodeId};
use crate::rules::compile::schema::{Column, Leaf, Link, MISSING, Symbol};

pub struct Index<'a> {
    recording: &'a Recording,
    texts: &'a Interner,
    /// At least one, in order.
    pub rows: &'a [RowId],
    /// For each node that is a leaf, the rows that pass its filter, sorted by their symbol under
    /// its [`outermost`] link.
    passing: Vec<Vec<(Symbol, RowId)>>,
}

impl<'a> Index<'a> {
    pub fn new(
        graph: &Graph,
        recording: &'a Recording,
        texts: &'a Interner,
        rows: &'a [RowId],
    ) -> Self {
        let mut passing = vec![Vec::new(); graph.nodes().len()];
        for (node, leaf) in graph.leaves() {
            let column = outermost(leaf).map(|link| &recording.symbols[link.column]);
            let passed = rows
                .iter()
                .filter(|&&row| recording.passed[leaf.filter][row as usize]);
            passing[node].extend(passed.map(|&row| (column.map_or(0, |it| it[row as usize]), row)));
            passing[node].sort_unstable();
        }
        Self {
            recording,
            texts,
            rows,
            passing,
        }
    }

    pub fn symbol(&self, column: Column, row: RowId) -> Symbol {
        self.recording.symbols[column][row as usize]
    }

    /// The sorted symbols of these columns.
    pub fn range(&self, columns: &[Column]) -> Vec<Symbol> {
        let of = |&column| self.rows.iter().map(move |&row| self.symbol(column, row));
        sorted(columns.iter().flat_map(of).filter(|&it| it != MISSING))
    }

    /// Whether a leaf holds at a row, as far as it depends on the variables that have `values`.
    pub fn holds(&self, leaf: &Leaf, row: RowId, values: &[Symbol]) -> bool {
        let meets = |link: &Link| {
            let (found, text) = (self.symbol(link.column, row), |it| self.texts.text(it));
            (values.get(link.variable)).is_none_or(|&bound| link.holds(found, bound, text))
        };
        self.recording.passed[leaf.filter][row as usize] && leaf.links.iter().all(meets)
    }

    /// The rows at which a leaf [holds](Self::holds), in no order.
    pub fn rows_of(
        &self,
        (node, leaf): (NodeId, &Leaf),
        values: &[Symbol],
    ) -> impl Iterator<Item = RowId> {
        let mut passing = &self.passing[node][..];
        if let Some(&value) = outermost(leaf).and_then(|link| values.get(link.variable)) {
            passing = &passing[passing.partition_point(|it| it.0 < value)..];
            passing = &passing[..passing.partition_point(|it| it.0 == value)];
        }
        let rows = passing.iter().map(|&(_, row)| row);
        rows.filter(move |&row| self.holds(leaf, row, values))
    }
}

/// The equality with the variable that is bound first.
fn outermost(leaf: &Leaf) -> Option<&Link> {
    leaf.equalities().min_by_key(|link| link.variable)
}

pub fn sorted(numbers: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut numbers: Vec<u32> = numbers.collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
