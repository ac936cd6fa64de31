//! The rows of one piece of a table, each by the fastest way that can read it.

use std::ops::Range;

use super::plain::Splitter;
use super::record::Record;
use super::table::Table;
use crate::read::batch::{Batch, Row};
use crate::read::error::ReadError;
use crate::read::intake::{Intake, tidy_key};
use crate::read::source::count_lines;

/// Where the next row starts, and how many lines come before it.
type Cursor = (usize, u32);

/// Adds the events of `piece` to `batch`, and returns the number of its lines.
pub fn parse(
    table: &Table,
    piece: &str,
    intake: &Intake,
    batch: &mut Batch,
) -> Result<u32, ReadError> {
    let rows = Rows {
        table,
        piece,
        intake,
    };
    let pair = intake.pair().and_then(|[tag, value]| {
        Some([table.columns[tag]?, table.columns[value]?]).filter(|_| table.steps.len() == 2)
    });
    let mut bounds = vec![0..0; table.columns.len()];
    let (mut cursor, mut record) = ((0, 0), None);
    loop {
        let (start, lines) = match pair {
            Some(columns) => rows.push_pairs(columns, cursor, batch),
            None => rows.push_tidy(&mut bounds, cursor, batch),
        };
        if start == piece.len() {
            return Ok(lines);
        }
        if let Some(end) = rows.push_plain(&mut bounds, (start, lines), pair.is_some(), batch) {
            cursor = (end, lines + 1);
            continue;
        }
        let record = record.get_or_insert_with(|| Record::new(table.dialect));
        let text = &piece[start..start + record.read(&piece[start..])];
        table.push_record(record, text, lines + 1, intake, batch)?;
        let breaks = count_lines(text.as_bytes()) as u32;
        cursor = (start + text.len(), lines + breaks);
    }
}

struct Rows<'a> {
    table: &'a Table,
    piece: &'a str,
    intake: &'a Intake<'a>,
}

impl Rows<'_> {
    /// As [`Self::push_tidy`], for the usual case that only the tag and the value are read. Here tags
    /// are memorised with their quotes and padding.
    #[inline(never)]
    fn push_pairs(&self, [tag, value]: [usize; 2], cursor: Cursor, batch: &mut Batch) -> Cursor {
        let (piece, bytes, dialect) = (self.piece, self.piece.as_bytes(), self.table.dialect);
        let (first, between, room) = (tag.min(value), tag.abs_diff(value) - 1, self.table.room);
        let split = |start: usize| {
            let mut splitter = Splitter::new(bytes, start, dialect)?;
            let (left, right) = (splitter.cell(first)?, splitter.cell(between)?);
            let end = splitter.finish(room)?;
            Some(match tag < value {
                true => (left, right, end),
                false => (right, left, end),
            })
        };
        let (mut start, mut line) = cursor;
        while let Some((tag, value, end)) = split(start)
            && let Some(spelling) = batch.recall(bytes, tag)
            && let Some(value) = tidy_key(piece, dialect.inside(bytes, value), &mut batch.store)
        {
            (start, line) = (end, line + 1);
            batch.rows.push(Row {
                value,
                spelling,
                line,
            });
        }
        (start, line)
    }

    /// Adds events while their rows are plain, their tags have been seen in just this form, and their
    /// other fields need no tidying.
    #[inline(never)]
    fn push_tidy(&self, bounds: &mut [Range<usize>], cursor: Cursor, batch: &mut Batch) -> Cursor {
        let (bytes, dialect) = (self.piece.as_bytes(), self.table.dialect);
        let (mut start, mut lines) = cursor;
        while let Some(end) = self.split(start, |slot, cell| {
            bounds[slot] = dialect.inside(bytes, cell)
        }) && self.intake.push_tidy(batch, self.piece, bounds, lines + 1)
        {
            (start, lines) = (end, lines + 1);
        }
        (start, lines)
    }

    /// Tells `found` each slot and its cell, and returns the end of the row, if that is plain.
    #[inline(always)]
    fn split(&self, start: usize, mut found: impl FnMut(usize, Range<usize>)) -> Option<usize> {
        let mut splitter = Splitter::new(self.piece.as_bytes(), start, self.table.dialect)?;
        for &(skipped, slot) in &self.table.steps {
            found(slot, splitter.cell(skipped)?);
        }
        splitter.finish(self.table.room)
    }

    /// Adds the event of the row at the cursor and returns its end, if it is plain and is an event.
    #[inline(never)]
    fn push_plain(
        &self,
        bounds: &mut [Range<usize>],
        (start, lines): Cursor,
        is_pair: bool,
        batch: &mut Batch,
    ) -> Option<usize> {
        let (table, plan, bytes) = (self.table, &self.intake.plan, self.piece.as_bytes());
        let end = self.split(start, |slot, cell| bounds[slot] = cell)?;
        let text = |slot: usize| {
            let cell = table.dialect.plain_cell(&self.piece[bounds[slot].clone()]);
            if Some(slot) == plan.tag {
                cell.tag()
            } else {
                cell.text
            }
        };
        let leading = text(plan.tag.or(table.steps.first().map(|step| step.1))?);
        if leading.is_empty() || table.may_be_header(leading, batch) {
            return None;
        }
        let cell = |slot: usize| table.columns[slot].map(|_| text(slot));
        let is_kept = self.intake.push(batch, cell, lines + 1).ok()?;
        if let (true, Some(tag)) = (is_kept, plan.tag) {
            let inside = table.dialect.inside(bytes, bounds[tag].clone());
            // Without its quotes, a tag is memorised only if it would mean the same in any.
            let is_bare = leading.starts_with(char::is_alphanumeric) && leading.trim() == leading;
            if is_pair {
                batch.memorise(bytes, bounds[tag].clone());
            } else if is_bare && inside.len() == leading.len() {
                batch.memorise(bytes, inside);
            }
        }
        Some(end)
    }
}
