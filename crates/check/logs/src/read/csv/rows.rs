//! The rows of one piece of a table, each by the fastest way that can read it.

use super::plain::Splitter;
use super::record::Record;
use super::table::Table;
use crate::read::batch::Batch;
use crate::read::error::ReadError;
use crate::read::grid::{Bounds, Grid};
use crate::read::intake::Intake;
use crate::read::source::count_lines;

/// A grid of a wide table has fewer rows.
const MOST_CELLS: usize = 1 << 12;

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
        splitter: Splitter::default(),
    };
    // The last cell of a row is an empty one at its start, for the slots that have no column.
    let width = table.reach.saturating_add(1);
    let room = Grid::ROWS.min(MOST_CELLS / width).min(piece.len());
    let positions = table.columns.iter().map(|it| it.unwrap_or(table.reach));
    let mut grid = Grid::of(room, width, positions.collect());
    let (mut written, mut record) = (Vec::new(), None);
    let (mut start, mut lines, mut is_padded) = (0, 0, false);
    while start < piece.len() {
        rows.splitter.seek(piece.as_bytes(), start, table.dialect);
        start = rows.split(start, lines, &mut grid);
        if rows.splitter.has_quotes || is_padded {
            rows.strip(&mut grid);
        }
        grid.push(piece, intake, batch, &mut |row, batch| {
            let (start, line) = (grid.cells[row * width + table.reach].start, grid.lines[row]);
            written.resize(table.reach, 0..0);
            rows.splitter.split(start, &mut written, table.room);
            let mut cells = table
                .columns
                .iter()
                .flatten()
                .map(|&at| written[at].clone());
            is_padded |= cells.any(|cell| rows.inside(cell.clone()) != cell);
            if rows.push_plain(&written, line, batch).is_none() {
                rows.push_parsed(start, line, &mut record, batch)?;
            }
            Ok(())
        })?;
        lines += grid.len() as u32;
        if grid.len() < room.max(1) && start < piece.len() {
            let text = rows.push_parsed(start, lines + 1, &mut record, batch)?;
            start += text.len();
            lines += count_lines(text.as_bytes()) as u32;
        }
    }
    Ok(lines)
}

struct Rows<'a> {
    table: &'a Table,
    piece: &'a str,
    intake: &'a Intake<'a>,
    splitter: Splitter,
}

impl<'a> Rows<'a> {
    /// Fills `grid` with the plain rows from `start` on, which has `lines` before it, and returns where
    /// they end.
    #[inline(never)]
    fn split(&self, start: usize, lines: u32, grid: &mut Grid) -> usize {
        // For the usual widths, the loop over the cells is unrolled.
        let (end, count) = match grid.width {
            3 => self.split_rows(start, &mut grid.cells, 3),
            4 => self.split_rows(start, &mut grid.cells, 4),
            5 => self.split_rows(start, &mut grid.cells, 5),
            width => self.split_rows(start, &mut grid.cells, width),
        };
        grid.lines.clear();
        grid.lines.extend(lines + 1..lines + 1 + count);
        end
    }

    #[inline(always)]
    fn split_rows(&self, mut start: usize, cells: &mut [Bounds], width: usize) -> (usize, u32) {
        let (room, end, mut count) = (self.table.room, self.piece.len(), 0);
        for row in cells.chunks_exact_mut(width) {
            row[width - 1] = start..start;
            match self.splitter.split(start, &mut row[..width - 1], room) {
                Some(next) if next <= end => (start, count) = (next, count + 1),
                _ => break,
            }
        }
        (start, count)
    }

    /// Takes the quotes and the padding off the cells that are read. No two slots share a column.
    #[inline(never)]
    fn strip(&self, grid: &mut Grid) {
        let rows = grid.len();
        for slot in 0..grid.positions.len() {
            for cell in grid.column_mut(slot).take(rows) {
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

    /// Adds a plain row that has these cells, unless it may not be an event.
    fn push_plain(&self, cells: &[Bounds], line: u32, batch: &mut Batch) -> Option<()> {
        let (table, tag) = (self.table, self.intake.plan.tag);
        let read = |cell: Bounds| table.dialect.plain_cell(&self.piece[cell]).unguarded();
        let written = |slot: usize| Some(cells[table.columns[slot]?].clone());
        let cell = |slot: usize| written(slot).map(read);
        let leading = tag.map_or_else(|| (0..table.columns.len()).find_map(cell), cell)?;
        if leading.is_empty() || table.may_be_header(leading, batch) {
            return None;
        }
        let is_kept = self.intake.push(batch, cell, line).ok()?;
        // A tag is memorised only if it means the same with quotes and without.
        if let Some(tag) = tag.and_then(written).map(|it| self.inside(it))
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
