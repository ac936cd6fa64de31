//! The rows of a log, for the rules that cannot be checked as they arrive.

use dataword_logs::{Batch, Interner, Place, Time};

use crate::rules::block::{Block, members};
use crate::rules::breach::Row;
use crate::rules::compile::schema::{MISSING, Schema, Symbol, VALUE};

/// The position of a row in a recording.
pub type RowId = u32;

#[derive(Default)]
pub struct Recording {
    pub places: Vec<Place>,
    /// Empty if no rule reads times.
    pub times: Vec<Time>,
    /// For each column, the symbol of each row.
    pub symbols: Vec<Vec<Symbol>>,
    /// For each filter, whether each row passes it.
    pub passed: Vec<Vec<bool>>,
    /// For each grouping, the group of each row or [`MISSING`].
    pub groups: Vec<Vec<Symbol>>,
    tags: Vec<Symbol>,
    tag_texts: Interner,
}

impl Recording {
    pub fn new(schema: &Schema) -> Self {
        Self {
            symbols: vec![Vec::new(); schema.columns()],
            passed: vec![Vec::new(); schema.filters.len()],
            groups: vec![Vec::new(); schema.groupings.len()],
            ..Self::default()
        }
    }

    pub fn add(&mut self, block: &Block, batch: &Batch, has_times: bool) {
        let rows = || members(block.rows);
        for at in rows().map(|row| block.start + row) {
            self.places.push(batch.place(at));
            self.times.extend(has_times.then(|| batch.times()[at]));
            self.tags
                .push(self.tag_texts.intern_text(&batch.tag_text(at)));
        }
        for (kept, symbols) in self.symbols.iter_mut().zip(&block.symbols) {
            kept.extend(rows().map(|row| symbols[row]));
        }
        for (kept, passed) in self.passed.iter_mut().zip(&block.passed) {
            kept.extend(rows().map(|row| passed >> row & 1 == 1));
        }
        for (kept, groups) in self.groups.iter_mut().zip(&block.grouped) {
            kept.extend(rows().map(|row| match groups.rows >> row & 1 {
                1 => groups.of_row[row],
                _ => MISSING,
            }));
        }
    }

    pub fn row(&self, row: RowId, texts: &Interner) -> Row {
        let text = |column: &Vec<Symbol>| match column[row as usize] {
            MISSING => String::new(),
            symbol => texts.text(symbol),
        };
        Row {
            tag: self.tag_texts.text(self.tags[row as usize]),
            value: text(&self.symbols[VALUE]),
            fields: self.symbols[VALUE + 1..].iter().map(text).collect(),
        }
    }
}
