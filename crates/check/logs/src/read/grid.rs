//! Rows that have been split into cells, and are added to a batch column by column.
//!
//! A short loop for each column keeps any choice of columns fast, in every format. These loops take the
//! *tidy* rows: the tag has been seen in just this form, and no other cell needs a message, a copy
//! or a second look. Any other row goes back to its format, and from there to [`Intake::push`].

use std::ops::Range;

use dataword_base::limits::LOG_FIELD_BYTES;

use super::batch::Batch;
use super::error::ReadError;
use super::intake::Intake;
use super::names::Role;
use super::notes::Doubt;
use crate::intern::Key;
use crate::time::{Kind, Time, UNKNOWN};

/// Where a cell lies in its text.
pub type Bounds = Range<usize>;

pub struct Grid {
    /// Row after row, with room for more. A missing cell is empty.
    pub cells: Vec<Bounds>,
    pub width: usize,
    /// The position of each slot in a row.
    pub positions: Vec<usize>,
    /// The line of each row within its piece.
    pub lines: Vec<u32>,
    /// Times that stand in for the text of their slot. A row with [`UNKNOWN`] is not tidy.
    pub times: Option<(Vec<Time>, Kind)>,
}

impl Grid {
    /// Few enough for the cells and their text to stay in the nearest cache.
    pub const ROWS: usize = if cfg!(test) { 8 } else { 256 };

    /// With a cell for each slot, in order.
    pub fn new(slots: usize) -> Self {
        Self::of(Self::ROWS, slots.max(1), (0..slots).collect())
    }

    /// With room for so many `rows`.
    pub fn of(rows: usize, width: usize, positions: Vec<usize>) -> Self {
        Self {
            cells: vec![0..0; rows * width],
            width,
            positions,
            lines: Vec::with_capacity(rows),
            times: None,
        }
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn cell(&self, row: usize, slot: usize) -> Bounds {
        self.cells[row * self.width + self.positions[slot]].clone()
    }

    /// The cells of a slot, in all the rows that there is room for.
    #[inline]
    pub fn column_mut(&mut self, slot: usize) -> impl Iterator<Item = &mut Bounds> {
        let position = self.positions[slot];
        (self.cells.chunks_exact_mut(self.width)).map(move |row| &mut row[position])
    }

    /// Adds its rows to `batch` in order. Those that are not tidy are left to `untidy`.
    pub fn push(
        &self,
        text: &str,
        intake: &Intake,
        batch: &mut Batch,
        untidy: &mut dyn FnMut(usize, &mut Batch) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        // The work on the rows after an untidy one is lost, so few are tried where many are untidy.
        let (mut start, mut tried) = (0, Self::ROWS);
        while start < self.len() {
            let rows = start..self.len().min(start + tried);
            let mut run = TidyRun {
                grid: self,
                text,
                intake,
                rows: rows.clone(),
            };
            run.push(batch);
            (start, tried) = (run.rows.end, 2 * run.rows.len() + 1);
            if start < rows.end {
                untidy(start, batch)?;
                start += 1;
            }
        }
        Ok(())
    }
}

/// Consecutive rows that are tidy in the columns so far. Each column may cut it short.
struct TidyRun<'a> {
    grid: &'a Grid,
    text: &'a str,
    intake: &'a Intake<'a>,
    rows: Range<usize>,
}

impl<'a> TidyRun<'a> {
    fn push(&mut self, batch: &mut Batch) {
        let (plan, before) = (&self.intake.plan, batch.len());
        let (Some(tag), [] | [_], [] | [_]) = (plan.tag, &plan.value[..], &plan.time[..]) else {
            return self.keep(0);
        };
        for (&slot, filter) in plan.filters.iter().zip(&self.intake.wanted.layout.filters) {
            let passes = |cell: &Bounds| {
                let cell = &self.text[cell.clone()];
                is_tidy(cell) && (filter.passes)(cell)
            };
            self.keep(self.cells(slot).take_while(passes).count());
        }
        self.push_tags(tag, batch);
        if self.rows.is_empty() {
            return batch.truncate(before);
        }
        self.push_values(batch);
        for (&slot, keys) in self.intake.columns.iter().zip(&mut batch.columns) {
            match plan.value == [slot] {
                true => keys.extend(&batch.values[before..]),
                false => self.push_keys(slot, keys, &mut batch.store, &|_| true),
            }
        }
        // The times come last, as a run of them cannot be cut short afterwards.
        self.push_times(batch);
        let lines = self.grid.lines[self.rows.clone()].iter();
        batch.lines.extend(lines.map(|&line| u64::from(line)));
        batch.truncate(before + self.rows.len());
    }

    #[inline(always)]
    fn cells(&self, slot: usize) -> impl ExactSizeIterator<Item = Bounds> + Clone + use<'a> {
        let (grid, position) = (self.grid, self.grid.positions[slot]);
        let rows = &grid.cells[self.rows.start * grid.width..self.rows.end * grid.width];
        assert!(position < grid.width, "so that no row need be checked");
        (rows.chunks_exact(grid.width)).map(move |row| row[position].clone())
    }

    fn keep(&mut self, rows: usize) {
        self.rows.end = self.rows.start + rows;
    }

    #[inline(never)]
    fn push_tags(&mut self, slot: usize, batch: &mut Batch) {
        let (text, memo) = (self.text, &batch.memo);
        let read = |_, cell, spelling: &mut u32| memo.get(text, cell).map(|it| *spelling = it);
        self.keep(fill(&mut batch.spellings, 0, self.cells(slot), read));
    }

    fn push_values(&mut self, batch: &mut Batch) {
        let (request, before) = (self.intake.wanted.request, batch.values.len());
        let Some(&slot) = self.intake.plan.value.first() else {
            return batch.values.resize(before + self.rows.len(), Key::NONE);
        };
        let tag = |row: usize| batch.meanings[batch.spellings[before + row] as usize];
        let may_be_empty = |row| !request.needs_value_after(tag(row));
        self.push_keys(slot, &mut batch.values, &mut batch.store, &may_be_empty);
    }

    #[inline(never)]
    fn push_keys(
        &mut self,
        slot: usize,
        keys: &mut Vec<Key>,
        store: &mut String,
        may_be_empty: &dyn Fn(usize) -> bool,
    ) {
        let (text, bytes) = (self.text, self.text.as_bytes());
        let read = |row, cell: Bounds, key: &mut Key| match Key::raw(bytes, cell.clone()) {
            _ if cell.start == cell.end => may_be_empty(row).then_some(()),
            Some(short) => {
                *key = short;
                let (first, last) = key.ends();
                (short.is_ascii() && has_tidy_ends(first, last)).then_some(())
            }
            None => long_key(&text[cell], store, key),
        };
        self.keep(fill(keys, Key::NONE, self.cells(slot), read));
    }

    #[inline(never)]
    fn push_times(&mut self, batch: &mut Batch) {
        let (plan, times) = (&self.intake.plan, &mut batch.times);
        if let Some((given, kind)) = &self.grid.times {
            let given = &given[self.rows.clone()];
            self.keep(given.iter().take_while(|&&time| time != UNKNOWN).count());
            return times.extend(&given[..self.rows.len()], *kind);
        }
        let Some(&slot) = plan.time.first() else {
            return;
        };
        let (bytes, spelling) = (self.text.as_bytes(), &self.intake.spelling);
        let is_told = batch.notes.doubts.contains_key(&Doubt::UnreadableTime);
        let (is_needed, all) = (self.intake.wanted.needs(Role::Time), self.rows.clone());
        // Until the end, `rows` are those that are left.
        while !self.rows.is_empty() {
            let cell = |slot| self.grid.cell(self.rows.start, slot);
            let (time, date) = (cell(slot), plan.date.map_or(0..0, cell));
            self.rows.start += 1;
            match times.push(spelling, &bytes[time.clone()], &bytes[date]) {
                true if plan.date.is_none() => {
                    let later = self.cells(slot);
                    self.rows.start += times.push_alike(spelling, bytes, time, later, is_needed);
                }
                true => {}
                false if is_told => times.push_unknown(),
                false => return self.rows = all.start..self.rows.start - 1,
            }
        }
        self.rows = all;
    }
}

/// Appends a `blank` for each cell and lets `read` set it, up to the first cell that it declines.
/// Returns how many it took.
#[inline(always)]
fn fill<T: Copy>(
    items: &mut Vec<T>,
    blank: T,
    cells: impl ExactSizeIterator<Item = Bounds>,
    mut read: impl FnMut(usize, Bounds, &mut T) -> Option<()>,
) -> usize {
    let (before, count) = (items.len(), cells.len());
    items.resize(before + count, blank);
    let mut pairs = items[before..].iter_mut().zip(cells).enumerate();
    (pairs.position(|(row, (item, cell))| read(row, cell, item).is_none())).unwrap_or(count)
}

#[inline(never)]
fn long_key(cell: &str, store: &mut String, key: &mut Key) -> Option<()> {
    is_tidy(cell).then(|| *key = Key::new(cell, store))
}

/// Whether `cell` is ASCII with no space around it, and opens with no list or guard.
#[inline]
fn is_tidy(cell: &str) -> bool {
    match *cell.as_bytes() {
        [] => false,
        [only] => has_tidy_ends(only, only),
        [first, .., last] => {
            has_tidy_ends(first, last) && cell.len() <= LOG_FIELD_BYTES && is_ascii(cell.as_bytes())
        }
    }
}

/// A word at a time to the very end, where the standard library goes on byte by byte.
#[inline(always)]
fn is_ascii(bytes: &[u8]) -> bool {
    let Some(&last) = bytes.last_chunk() else {
        return bytes.is_ascii();
    };
    let words = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&word| u128::from_ne_bytes(word));
    words.fold(u128::from_ne_bytes(last), |all, word| all | word) & u128::from_ne_bytes([0x80; _])
        == 0
}

#[inline(always)]
fn has_tidy_ends(first: u8, last: u8) -> bool {
    const OPENS: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], b'!');
        while byte.is_ascii() {
            table[byte as usize] = !matches!(byte, b'[' | b'{' | b'\'');
            byte += 1;
        }
        table
    };
    OPENS[usize::from(first)] && last > b' '
}
