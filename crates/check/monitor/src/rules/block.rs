//! Up to 64 rows at a time, with the work that all rules share done once: each filter gives a
//! mask of the rows that pass it, and a text is numbered only where some rule will compare it.

use std::ops::Range;

use dataword_base::{Meter, Stop, cost};
use dataword_logs::intern::Key;
use dataword_logs::{Batch, Interner, Place, Time};

use super::compile::schema::{Column, Filter, Link, MISSING, Schema, Symbol, VALUE};

pub const BLOCK: usize = Mask::BITS as usize;
/// A set of the rows of a block.
pub type Mask = u64;

pub struct Block {
    /// The position of its first row in the batch.
    pub start: usize,
    pub rows: Mask,
    /// For each filter.
    pub passed: Vec<Mask>,
    /// For each column. A symbol is known where a filter that links its column passes, and in
    /// every row of a column that is a range.
    pub symbols: Vec<[Symbol; BLOCK]>,
    /// For each grouping.
    pub grouped: Vec<Grouped>,
    /// For each tag up to the last that a filter asks for, and then for all later ones together.
    tagged: Vec<Mask>,
    wanted: Vec<Mask>,
}

/// The rows of a block that are in a group, and the group of each.
#[derive(Clone)]
pub struct Grouped {
    pub rows: Mask,
    pub of_row: [Symbol; BLOCK],
}

/// One row of a block, as one rule sees it.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub block: &'a Block,
    pub texts: &'a Interner,
    pub row: usize,
    pub group: Symbol,
    pub time: Time,
    pub place: Place,
}

impl Block {
    pub fn new(schema: &Schema) -> Self {
        let tags = schema.filters.iter().filter_map(|filter| filter.tag);
        let ungrouped = Grouped {
            rows: 0,
            of_row: [0; BLOCK],
        };
        Self {
            start: 0,
            rows: 0,
            passed: vec![0; schema.filters.len()],
            symbols: vec![[MISSING; BLOCK]; schema.columns()],
            grouped: vec![ungrouped; schema.groupings.len()],
            tagged: vec![0; tags.max().map_or(1, |tag| tag.index() + 2)],
            wanted: vec![0; schema.columns()],
        }
    }

    /// Becomes these rows of the batch, but for their groups. With `is_recorded`, all their symbols are
    /// known.
    pub fn load(
        &mut self,
        schema: &Schema,
        texts: &mut Interner,
        batch: &Batch,
        rows: Range<usize>,
        is_recorded: bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        (self.start, self.rows) = (rows.start, Mask::MAX >> (BLOCK - rows.len()));
        self.tagged.fill(0);
        let later = self.tagged.len() - 1;
        for (at, tag) in batch.tags(rows).enumerate() {
            self.tagged[tag.index().min(later)] |= 1 << at;
        }
        self.wanted.fill(if is_recorded { self.rows } else { 0 });
        for &column in &schema.ranges {
            self.wanted[column] = self.rows;
        }
        for (at, filter) in schema.filters.iter().enumerate() {
            self.passed[at] = self.sift(filter, batch, meter)?;
            for &column in &filter.linked {
                self.wanted[column] |= self.passed[at];
            }
        }
        let columns = self.symbols.iter_mut().enumerate();
        for (column, symbols) in columns.filter(|(column, _)| self.wanted[*column] != 0) {
            let keys = &keys(batch, column)[self.start..];
            number(texts, keys, self.wanted[column], &batch.store, symbols);
        }
        meter.spend(cost::COPY * BLOCK * schema.columns())
    }

    fn sift(&self, filter: &Filter, batch: &Batch, meter: &mut Meter) -> Result<Mask, Stop> {
        let mut passed = filter.tag.map_or(self.rows, |tag| self.tagged[tag.index()]);
        for &column in &filter.linked {
            let keys = &keys(batch, column)[self.start..];
            passed = those(passed, |row| !keys[row].is_none());
        }
        for (column, condition) in &filter.conditions {
            meter.spend(cost::LOOKUP * passed.count_ones() as usize)?;
            let keys = &keys(batch, *column)[self.start..];
            passed = those(passed, |row| {
                condition.holds(keys[row].as_str(&batch.store))
            });
        }
        Ok(passed)
    }
}

impl View<'_> {
    #[inline]
    pub fn passes(&self, filter: usize) -> bool {
        self.block.passed[filter] >> self.row & 1 == 1
    }

    #[inline]
    pub fn symbol(&self, column: Column) -> Symbol {
        self.block.symbols[column][self.row]
    }

    /// The link's filter must pass.
    #[inline]
    pub fn meets(&self, link: &Link, bound: Symbol) -> bool {
        link.holds(self.symbol(link.column), bound, |it| self.texts.text(it))
    }
}

#[inline]
pub fn keys<'a>(batch: &'a Batch, column: Column) -> &'a [Key] {
    match column {
        VALUE => &batch.values,
        _ => batch.column(column - 1),
    }
}

/// Sets the symbol of each of these `rows` to the number of its key among `texts`, or to [`MISSING`].
/// Returns the rows that have a key.
pub fn number(
    texts: &mut Interner,
    keys: &[Key],
    rows: Mask,
    store: &str,
    symbols: &mut [Symbol; BLOCK],
) -> Mask {
    if rows == Mask::MAX && !keys[..BLOCK].iter().any(|key| key.is_none()) {
        texts.intern_all(&keys[..BLOCK], store, symbols);
        return rows;
    }
    let present = those(rows, |row| !keys[row].is_none());
    let (mut wanted, mut numbers) = ([Key::NONE; BLOCK], [MISSING; BLOCK]);
    for (wanted, row) in wanted.iter_mut().zip(members(present)) {
        *wanted = keys[row];
    }
    texts.intern_all(
        &wanted[..present.count_ones() as usize],
        store,
        &mut numbers,
    );
    symbols.fill(MISSING);
    for (number, row) in numbers.into_iter().zip(members(present)) {
        symbols[row] = number;
    }
    present
}

/// The positions of the bits that are set, from the lowest.
#[inline]
pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then_some(set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

#[inline]
fn those(rows: Mask, is_kept: impl Fn(usize) -> bool) -> Mask {
    members(rows).fold(0, |kept, row| kept | Mask::from(is_kept(row)) << row)
}
