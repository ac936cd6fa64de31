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
    let (mut rows, mut splitter) = (Rows::new(table, piece, intake), Splitter::default());
    let (mut grid, mut record) = (Grid::new(table.columns.len()), None);
    let (mut start, mut lines, mut is_padded) = (0, 0, false);
    while start < piece.len() {
        splitter.seek(piece.as_bytes(), start, table.dialect);
        start = rows.split(&splitter, start);
        rows.fill(&mut grid, lines, splitter.has_quotes || is_padded);
        grid.push(piece, intake, batch, &mut |row, batch| {
            let mut cells = (0..table.columns.len()).filter_map(|slot| rows.cell(row, slot));
            is_padded |= cells.any(|cell| rows.inside(cell.clone()) != cell);
            if rows.push_plain(row, grid.lines[row], batch).is_none() {
                rows.push_parsed(rows.starts(row)[0], grid.lines[row], &mut record, batch)?;
            }
            Ok(())
        })?;
        lines += rows.count as u32;
        if rows.count < rows.room.max(1) && start < piece.len() {
            let text = rows.push_parsed(start, lines + 1, &mut record, batch)?;
            start += text.len();
            lines += count_lines(text.as_bytes()) as u32;
        }
    }
    Ok(lines)
}

/// Some consecutive plain rows.
struct Rows<'a> {
    table: &'a Table,
    piece: &'a str,
    intake: &'a Intake<'a>,
    count: usize,
    /// How many it can hold.
    room: usize,
    /// For each, where its cells start, up to the one after the last that is read.
    starts: Vec<usize>,
}

impl<'a> Rows<'a> {
    fn new(table: &'a Table, piece: &'a str, intake: &'a Intake) -> Self {
        // A plain row has a byte for each cell.
        let room = Grid::ROWS.min(piece.len() / table.reach.max(1));
        Self {
            table,
            piece,
            intake,
            count: 0,
            room,
            starts: vec![0; room * table.reach + room],
        }
    }

    /// Becomes the rows from `start` on, and returns where they end.
    #[inline(never)]
    fn split(&mut self, splitter: &Splitter, mut start: usize) -> usize {
        let (room, end, mut count) = (self.table.room, self.piece.len(), 0);
        for row in (self.starts).chunks_exact_mut(self.table.reach.saturating_add(1)) {
            row[0] = start;
            match splitter.split(start, &mut row[1..], room) {
                Some(next) if next <= end => (start, count) = (next, count + 1),
                _ => break,
            }
        }
        self.count = count;
        start
    }

    fn starts(&self, row: usize) -> &[usize] {
        &self.starts[row * (self.table.reach + 1)..]
    }

    /// With its quotes and padding.
    fn cell(&self, row: usize, slot: usize) -> Option<Bounds> {
        let starts = &self.starts(row)[self.table.columns[slot]?..];
        Some(starts[0]..starts[1] - 1)
    }

    /// Puts the rows in `grid`, with `lines` before them. With `strips`, the cells lose their quotes
    /// and padding.
    #[inline(never)]
    fn fill(&self, grid: &mut Grid, lines: u32, strips: bool) {
        grid.len = self.count;
        for (row, line) in grid.lines[..self.count].iter_mut().enumerate() {
            *line = lines + row as u32 + 1;
        }
        for (cells, column) in grid.columns.iter_mut().zip(&self.table.columns) {
            let (cells, &Some(column)) = (&mut cells[..self.count], column) else {
                continue;
            };
            let rows = self.starts.chunks_exact(self.table.reach.saturating_add(1));
            for (cell, starts) in cells.iter_mut().zip(rows) {
                *cell = starts[column]..starts[column + 1] - 1;
            }
            for cell in cells.iter_mut().take_while(|_| strips) {
                *cell = self.inside(cell.clone());
            }
        }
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
    fn push_plain(&self, row: usize, line: u32, batch: &mut Batch) -> Option<()> {
        let (table, tag) = (self.table, self.intake.plan.tag);
        let read = |cell: Bounds| table.dialect.plain_cell(&self.piece[cell]).unguarded();
        let cell = |slot: usize| self.cell(row, slot).map(read);
        let leading = tag.map_or_else(|| (0..table.columns.len()).find_map(cell), cell)?;
        if leading.is_empty() || table.may_be_header(leading, batch) {
            return None;
        }
        let is_kept = self.intake.push(batch, cell, line).ok()?;
        // A tag is memorised only if it means the same with quotes and without.
        if let Some(tag) = tag
            .and_then(|slot| self.cell(row, slot))
            .map(|it| self.inside(it))
            && is_kept
            && [read(tag.clone()), &self.piece[tag.clone()]] == [leading; 2]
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
