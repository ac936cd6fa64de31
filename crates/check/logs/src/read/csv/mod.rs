//! CSV, TSV and their kin.
//!
//! Most rows are split by [`plain`], which knows nothing of errors. Any other row, and any that turns
//! out not to be an event, is parsed by [`record`].

mod dialect;
mod plain;
mod record;

use std::ops::Range;

pub(super) use dialect::recognise;
use plain::Splitter;
use record::{Cell, Form, Record};

use super::source::count_lines;
use super::{Batch, ReadError};
use crate::write::unguarded;

/// Whether `byte` may stand between a separator and a quote, if it is not the separator itself.
pub(super) fn is_padding(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

pub(super) struct Table {
    pub separator: u8,
    /// Those of the tag and the value, from 0.
    columns: [usize; 2],
    /// What the header has in these columns. Joining files repeats it further down.
    header: Option<[String; 2]>,
}

/// The bounds of the tag and the value in a plain row, and the start of the next row.
type Split = (Range<usize>, Range<usize>, usize);

impl Table {
    pub fn parse(&self, piece: &str, batch: &mut Batch) -> Result<u32, ReadError> {
        let (mut start, mut lines, mut record) = (0, 0, None);
        loop {
            (start, lines) = self.push_familiar(piece, start, lines, batch);
            if start == piece.len() {
                return Ok(lines);
            }
            if let Some(end) = self.push_plain(piece, start, lines + 1, batch) {
                (start, lines) = (end, lines + 1);
                continue;
            }
            let record = record.get_or_insert_with(|| Record::new(self.separator));
            let length = record.read(&piece[start..]);
            let breaks = count_lines(&piece.as_bytes()[start..start + length]) as u32;
            self.push_record(record, lines + 1, breaks, batch)?;
            (start, lines) = (start + length, lines + breaks);
        }
    }

    /// Adds the events from `start` on while their rows are plain, their tags have been seen in just
    /// this form, and their values need no tidying. Returns the new `start` and count of `lines`.
    #[inline(never)]
    fn push_familiar(
        &self,
        piece: &str,
        mut start: usize,
        mut lines: u32,
        batch: &mut Batch,
    ) -> (usize, u32) {
        let bytes = piece.as_bytes();
        while let Some((tag, mut value, end)) = self.split(bytes, start)
            && let Some(spelling) = batch.recall(bytes, tag)
        {
            if bytes[value.start] == b'"' {
                value = value.start + 1..value.end - 1;
            }
            if !batch.push_tidy(spelling, piece, value, lines + 1) {
                break;
            }
            (start, lines) = (end, lines + 1);
        }
        (start, lines)
    }

    #[inline(always)]
    fn split(&self, bytes: &[u8], start: usize) -> Option<Split> {
        let [tag, value] = self.columns;
        let mut splitter = Splitter::new(bytes, start, self.separator)?;
        let left = splitter.cell(tag.min(value))?;
        let right = match tag.abs_diff(value).checked_sub(1) {
            Some(between) => splitter.cell(between)?,
            None => left.clone(),
        };
        let end = splitter.finish()?;
        Some(if tag < value {
            (left, right, end)
        } else {
            (right, left, end)
        })
    }

    /// Adds the event of the row at `start` and returns its end, if it is plain and is an event.
    #[inline(never)]
    fn push_plain(&self, piece: &str, start: usize, line: u32, batch: &mut Batch) -> Option<usize> {
        let (tag_bounds, value, end) = self.split(piece.as_bytes(), start)?;
        let [tag, value] = [tag_bounds.clone(), value].map(|cell| Cell::plain(&piece[cell]));
        // Any row with the header's tag might be the header.
        let is_header_tag = |header: &[String; 2]| header[0].eq_ignore_ascii_case(tag.text);
        if self.header.as_ref().is_some_and(is_header_tag) || self.is_header(value.text, tag.text) {
            return None;
        }
        batch.push(tag_name(tag), value.text, line).ok()?;
        batch.memorise(piece.as_bytes(), tag_bounds);
        Some(end)
    }

    /// Adds the event of a row that starts at `line` and takes up `lines`.
    #[inline(never)]
    fn push_record(
        &self,
        record: &Record,
        line: u32,
        lines: u32,
        batch: &mut Batch,
    ) -> Result<(), ReadError> {
        if record.forms().last() == Some(Form::Unclosed) {
            return Err(unclosed(line));
        }
        if let [Some(tag), Some(value)] = self.columns.map(|column| record.cell(column))
            && self.is_header(value.text, tag.text)
            && !self.is_header(tag.text, value.text)
        {
            return Err(swapped(line));
        }
        let first_broken = record.forms().position(|form| form == Form::Broken);
        let pushed = match (first_broken, self.columns.map(|column| record.cell(column))) {
            // A stray quote has swallowed rows up to the next quote. Skipping would lose them.
            (Some(_), _) if lines > 1 => return Err(unclosed(line)),
            // Further right, a broken cell cannot shift the columns that matter.
            (Some(broken), _) if self.columns.iter().any(|&column| broken <= column) => {
                Err(ReadError::malformed(format!(
                    "text follows the closing quote in column {}",
                    broken + 1
                )))
            }
            (_, [Some(tag), Some(value)]) => self.push_cells(tag, value, line, batch),
            (_, [tag, _]) => Err(self.too_short(record.forms().len(), tag.is_some())),
        };
        if let Err(error) = pushed
            && !record.cells().all(Cell::is_blank)
        {
            batch.reject(error, line)?;
        }
        Ok(())
    }

    fn push_cells(
        &self,
        tag: Cell,
        value: Cell,
        line: u32,
        batch: &mut Batch,
    ) -> Result<(), ReadError> {
        if self.is_header(tag.text, value.text) {
            batch.skipped.repeated_headers += 1;
            return Ok(());
        }
        batch.push(tag_name(tag), value.text, line)
    }

    fn is_header(&self, tag: &str, value: &str) -> bool {
        self.header.as_ref().is_some_and(|[first, second]| {
            first.eq_ignore_ascii_case(tag) && second.eq_ignore_ascii_case(value)
        })
    }

    fn too_short(&self, cells: usize, has_tag: bool) -> ReadError {
        let role = if has_tag { "value" } else { "tag" };
        let column = self.columns[usize::from(has_tag)] + 1;
        let error = ReadError::malformed(format!("the row lacks the {role} (column {column})"));
        if cells > 1 || self.header.is_some() {
            return error;
        }
        error.with_help(
            "if the log is free text, read it with --regex; --separator names an unusual separator",
        )
    }
}

/// The tag that a cell stands for.
fn tag_name(cell: Cell<'_>) -> &str {
    if cell.form == Form::Bare {
        cell.text
    } else {
        unguarded(cell.text)
    }
}

fn swapped(line: u32) -> ReadError {
    ReadError::invalid("this row repeats the header with the tag and the value swapped")
        .with_help("name the files one after the other instead of joining them")
        .at(line.into())
}

fn unclosed(line: u32) -> ReadError {
    ReadError::invalid("a quote opens in this row and is not closed")
        .with_help("a quote inside a field is written twice, with the field in quotes")
        .at(line.into())
}
