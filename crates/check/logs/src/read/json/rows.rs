//! The JSON rows of one piece, each read by a known [`Shape`] or else by the parser.

use std::borrow::Cow;

use memchr::memchr;

use super::member::{self, Members};
use super::shape::Shape;
use crate::read::batch::Batch;
use crate::read::error::ReadError;
use crate::read::grid::Grid;
use crate::read::intake::{self, Intake};
use crate::read::names::Role;
use crate::read::notes::Doubt;
use crate::read::plan::Slot;
use crate::read::source::count_lines;

/// How many shapes one piece may learn. Where rows have more, the parser reads the others.
const MOST_SHAPES: usize = 12;

pub struct Rows {
    /// The byte after each row.
    pub terminator: u8,
    /// Where to find each slot.
    pub slots: Vec<Slot>,
}

impl Rows {
    pub fn parse(&self, piece: &str, intake: &Intake, batch: &mut Batch) -> Result<u32, ReadError> {
        let bytes = piece.as_bytes();
        let (mut shapes, mut attempts) = (Vec::<Shape>::new(), 0);
        let (mut grid, mut starts) = (Grid::new(self.slots.len()), [0; Grid::ROWS]);
        let (mut at, mut lines) = (0, 0);
        while at < bytes.len() {
            grid.lines.clear();
            while grid.len() < Grid::ROWS && at < bytes.len() {
                if bytes[at] == b'\n' {
                    (at, lines) = (at + 1, lines + 1);
                    continue;
                }
                let bounds = &mut grid.cells[grid.lines.len() * grid.width..][..grid.width];
                let known = shapes.iter().find_map(|shape| {
                    bounds.fill(0..0);
                    Some((shape.read(bytes, at, bounds)?, shape.lines))
                });
                let Some((end, breaks)) = known else { break };
                starts[grid.len()] = at;
                grid.lines.push(lines + 1);
                (at, lines) = (end, lines + breaks);
            }
            grid.push(piece, intake, batch, &mut |row, batch| {
                self.push_untidy(piece, (&grid, row), starts[row], intake, batch)
            })?;
            if grid.len() == Grid::ROWS || at == bytes.len() {
                continue;
            }
            let row = self.first_row(&piece[at..]);
            match self.push_row(row, lines + 1, intake, batch) {
                Ok(Some(offsets)) if attempts < 4 * MOST_SHAPES => {
                    attempts += 1;
                    let shape = Shape::learn(row.as_bytes(), &offsets);
                    // A row that its own shape declines would only teach a known one again.
                    let fits = |shape: &Shape| shape.read(bytes, at, &mut grid.cells).is_some();
                    let has_room = shapes.len() < MOST_SHAPES;
                    shapes.extend(shape.filter(|_| has_room).filter(fits));
                }
                Ok(_) => {}
                Err(error) => intake.reject(batch, error, lines + 1)?,
            }
            (at, lines) = (at + row.len(), lines + count_lines(row.as_bytes()) as u32);
        }
        Ok(lines)
    }

    fn first_row<'t>(&self, text: &'t str) -> &'t str {
        memchr(self.terminator, text.as_bytes()).map_or(text, |end| &text[..=end])
    }

    /// Adds a row of a known shape, which starts at `start` of `piece`.
    fn push_untidy(
        &self,
        piece: &str,
        (grid, row): (&Grid, usize),
        start: usize,
        intake: &Intake,
        batch: &mut Batch,
    ) -> Result<(), ReadError> {
        let (bounds, line) = (|slot: usize| grid.cell(row, slot), grid.lines[row]);
        // Only the parser can tell an empty row, or an empty tag from a missing one.
        let is_filled = match intake.plan.tag {
            Some(tag) => !bounds(tag).is_empty(),
            None => !(0..self.slots.len()).all(|slot| bounds(slot).is_empty()),
        };
        if is_filled && intake.push_bounds(batch, piece, &bounds, line).is_ok() {
            return Ok(());
        }
        let parsed = self.push_row(self.first_row(&piece[start..]), line, intake, batch);
        (parsed.map(drop)).or_else(|error| intake.reject(batch, error, line))
    }

    /// Returns the offset of each slot in `row`, if it is an event and is JSON as it stands.
    #[inline(never)]
    fn push_row(
        &self,
        row: &str,
        line: u32,
        intake: &Intake,
        batch: &mut Batch,
    ) -> Result<Option<Vec<Option<usize>>>, ReadError> {
        let json = row.trim_end();
        if json.is_empty() {
            return Ok(None);
        }
        let members = match Members::of(json) {
            Ok(members) => members,
            Err(error) => {
                let mended = member::mended(json).filter(|it| Members::of(it).is_ok());
                let mended = mended.ok_or(error)?;
                return self.push_row(&mended, line, intake, batch).map(|_| None);
            }
        };
        if members.is_blank() {
            batch.notes.skipped.empty += 1;
            return Ok(None);
        }
        let found: Vec<Option<&str>> = self.slots.iter().map(|it| members.find(it)).collect();
        let (mut texts, mut nested) = (Vec::<Option<Cow<str>>>::new(), None);
        for (at, (json, slot)) in found.iter().zip(&intake.plan.slots).enumerate() {
            let text = json.map_or(Ok(None), |json| member::text(json, &slot.name));
            texts.push(text.unwrap_or_else(|error| {
                nested = nested.take().or(intake.is_essential(at).then_some(error));
                None
            }));
        }
        let cell = |slot: usize| texts[slot].as_deref();
        if let Some(error) = nested.filter(|_| intake.keeps(&cell)) {
            return Err(error);
        }
        let names = |role: Role| {
            let text = intake
                .plan
                .slots_of(role)
                .first()
                .and_then(|&slot| cell(slot));
            text.is_some_and(|text| role.is_telling(text))
        };
        if matches!(members, Members::Array(_)) && names(Role::Tag) && names(Role::Value) {
            batch.notes.doubt(Doubt::Header, line, || {
                ReadError::invalid("this row looks like a header, but is read as an event")
            });
        }
        if let Some(slot) = self.slots.iter().find(|slot| members.repeats(&slot.name)) {
            batch.notes.doubt(Doubt::RepeatedKey, line, || {
                intake::repeated_key(&slot.name)
            });
        }
        intake.push(batch, cell, line)?;
        let offset = |json: &str| json.as_ptr().addr() - row.as_ptr().addr();
        Ok(Some(found.iter().map(|json| json.map(offset)).collect()))
    }
}
