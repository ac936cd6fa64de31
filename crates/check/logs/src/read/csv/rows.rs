//! The rows of one piece of a table, each by the fastest way that can read it.

use super::plain::Splitter;
use super::record::Record;
use super::table::Table;
use crate::read::batch::Batch;
use crate::read::error::ReadError;
use crate::read::grid::{Bounds, Grid};
use crate::read::intake::Intake;
use crate::read::source::count_lines;

/// Adds the events of `piece` to `batch`, and returns the number of its lines.
pub fn parse(
    table: &Table,
    piece: &str,
    intake: &Intake,
    batch: &mut Batch,
) -> Result<u32, ReadError> {
    let mut rows = Rows {
        table,
        piece,
        intake,
        written: Grid::new(table.columns.len()),
        starts: [0; _],
    };
    let (mut bare, mut record) = (None, None);
    let (mut start, mut lines, mut is_padded) = (0, 0, false);
    while start < piece.len() {
        let has_quotes = rows.split(start, lines);
        let count = rows.written.len;
        let grid = match has_quotes || is_padded {
            true => rows.strip(bare.get_or_insert_with(|| Grid::new(table.columns.len()))),
            false => &rows.written,
        };
        grid.push(piece, intake, batch, &mut |row, batch| {
            is_padded |= rows
                .written
                .row(row)
                .any(|cell| rows.inside(cell.clone()) != cell);
            if rows.push_plain(row, batch).is_none() {
                rows.push_parsed(rows.starts[row], grid.lines[row], &mut record, batch)?;
            }
            Ok(())
        })?;
        (start, lines) = (rows.starts[count], lines + count as u32);
        if count < Grid::ROWS && start < piece.len() {
            let text = rows.push_parsed(start, lines + 1, &mut record, batch)?;
            (start, lines) = (
                start + text.len(),
                lines + count_lines(text.as_bytes()) as u32,
            );
        }
    }
    Ok(lines)
}

struct Rows<'a> {
    table: &'a Table,
    piece: &'a str,
    intake: &'a Intake<'a>,
    /// Some plain rows, with the quotes and the padding of their cells.
    written: Grid,
    /// Where each of them starts, and then the next row.
    starts: [usize; Grid::ROWS + 1],
}

impl<'a> Rows<'a> {
    /// Takes the plain rows from `start` on, which has `lines` before it. Returns whether they may
    /// have quotes.
    #[inline(never)]
    fn split(&mut self, start: usize, lines: u32) -> bool {
        let (table, bytes) = (self.table, self.piece.as_bytes());
        let (steps, room, columns) = (&table.steps[..], table.room, &mut self.written.columns[..]);
        let mut splitter = Splitter::new(bytes, start, table.dialect);
        let mut row = 0;
        'rows: loop {
            self.starts[row] = splitter.at;
            if row == Grid::ROWS || splitter.at == bytes.len() {
                break;
            }
            for &(mut skipped, slot) in steps {
                columns[slot][row] = loop {
                    match splitter.cell() {
                        None => break 'rows,
                        Some(cell) if skipped == 0 => break cell,
                        Some(_) => skipped -= 1,
                    }
                };
            }
            if splitter.end_row(room).is_none() {
                break;
            }
            row += 1;
        }
        self.written.len = row;
        for (line, number) in self.written.lines[..row].iter_mut().zip(lines + 1..) {
            *line = number;
        }
        splitter.has_met_quotes()
    }

    /// Makes `bare` the same rows without quotes and padding.
    #[inline(never)]
    fn strip<'g>(&self, bare: &'g mut Grid) -> &'g Grid {
        let count = self.written.len;
        bare.len = count;
        bare.lines[..count].copy_from_slice(&self.written.lines[..count]);
        for (bare, written) in bare.columns.iter_mut().zip(&self.written.columns) {
            for (bare, written) in bare.iter_mut().zip(&written[..count]) {
                *bare = self.inside(written.clone());
            }
        }
        bare
    }

    /// The bounds of a cell without its quotes, or else without the spaces around it.
    #[inline(always)]
    fn inside(&self, mut cell: Bounds) -> Bounds {
        let mut bytes = &self.piece.as_bytes()[cell.clone()];
        if bytes.first() == Some(&self.table.dialect.quote) {
            return cell.start + 1..cell.end - 1;
        }
        while let [b' ', rest @ ..] = bytes {
            (cell.start, bytes) = (cell.start + 1, rest);
        }
        while let [rest @ .., b' '] = bytes {
            (cell.end, bytes) = (cell.end - 1, rest);
        }
        cell
    }

    /// Adds one of the plain rows, unless it may not be an event.
    fn push_plain(&self, row: usize, batch: &mut Batch) -> Option<()> {
        let (table, plan) = (self.table, &self.intake.plan);
        let written = |slot: usize| self.written.columns[slot][row].clone();
        let read = |cell: Bounds| table.dialect.plain_cell(&self.piece[cell]).unguarded();
        let leading = read(written(
            plan.tag.or(table.steps.first().map(|step| step.1))?,
        ));
        if leading.is_empty() || table.may_be_header(leading, batch) {
            return None;
        }
        let cell = |slot: usize| table.columns[slot].map(|_| read(written(slot)));
        let is_kept = self
            .intake
            .push(batch, cell, self.written.lines[row])
            .ok()?;
        // A tag is memorised only if it means the same with quotes and without.
        if let (true, Some(tag)) = (is_kept, plan.tag.map(|slot| self.inside(written(slot))))
            && read(tag.clone()) == leading
            && self.piece[tag.clone()] == *leading
        {
            batch.memorise(self.piece, tag);
        }
        Some(())
    }

    /// Reads the row at `start` with the parser, and returns its text.
    fn push_parsed(
        &self,
        start: usize,
        line: u32,
        record: &mut Option<Record>,
        batch: &mut Batch,
    ) -> Result<&'a str, ReadError> {
        let record = record.get_or_insert_with(|| Record::new(self.table.dialect));
        let text = &self.piece[start..start + record.read(&self.piece[start..])];
        (self.table).push_record(record, text, line, self.intake, batch)?;
        Ok(text)
    }
}
