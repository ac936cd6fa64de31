//! The rows of one piece of a table, each by the fastest way that can read it.

use std::ops::Range;

use memchr::memchr;

use super::plain::Splitter;
use super::record::Record;
use super::table::Table;
use crate::read::batch::{Batch, Row};
use crate::read::error::ReadError;
use crate::read::intake::{Intake, tidy_key};
use crate::read::names::Role;
use crate::read::source::count_lines;
use crate::time::Run;

/// Where the next row starts, and how many lines come before it.
type Cursor = (usize, u32);

/// Adds the events of `piece` to `batch`, and returns the number of its lines.
pub fn parse(
    table: &Table,
    piece: &str,
    intake: &Intake,
    batch: &mut Batch,
) -> Result<u32, ReadError> {
    match memchr(table.dialect.quote, piece.as_bytes()) {
        Some(_) => parse_with::<true>(table, piece, intake, batch),
        None => parse_with::<false>(table, piece, intake, batch),
    }
}

/// Most pieces have no quote, and their loops are compiled without the tests for one.
fn parse_with<const QUOTES: bool>(
    table: &Table,
    piece: &str,
    intake: &Intake,
    batch: &mut Batch,
) -> Result<u32, ReadError> {
    let rows = Rows::<QUOTES> {
        table,
        piece,
        intake,
    };
    let way = Way::of(table, intake);
    let mut bounds = vec![0..0; table.columns.len()];
    let (mut cursor, mut record) = ((0, 0), None);
    loop {
        let (start, lines) = match way {
            Way::Pairs(columns) => rows.push_pairs(columns, cursor, batch),
            Way::Timed { skipped, ranks } => rows.push_timed(skipped, ranks, cursor, batch),
            Way::Tidy => rows.push_tidy(&mut bounds, cursor, batch),
        };
        if start == piece.len() {
            return Ok(lines);
        }
        if let Some(end) = rows.push_plain(&mut bounds, (start, lines), way != Way::Tidy, batch) {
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

/// How the usual rows of a table are read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// With the columns of the tag and the value.
    Pairs([usize; 2]),
    Timed {
        /// How many columns to pass over before each of the three that are read.
        skipped: [usize; 3],
        /// Which of those are the tag, the value and the time.
        ranks: [usize; 3],
    },
    Tidy,
}

impl Way {
    fn of(table: &Table, intake: &Intake) -> Self {
        match (
            intake.pair(),
            &intake.plan.time[..],
            &table.columns[..],
            &table.steps[..],
        ) {
            (Some([tag, value]), [], &[Some(first), Some(second)], _) => {
                Self::Pairs([tag, value].map(|slot| [first, second][slot]))
            }
            (Some([tag, value]), &[time], [_, _, _], &[first, second, third]) => {
                let rank = |slot| table.steps.iter().take_while(|step| step.1 != slot).count();
                Self::Timed {
                    skipped: [first.0, second.0, third.0],
                    ranks: [tag, value, time].map(rank),
                }
            }
            _ => Self::Tidy,
        }
    }
}

struct Rows<'a, const QUOTES: bool> {
    table: &'a Table,
    piece: &'a str,
    intake: &'a Intake<'a>,
}

impl<const QUOTES: bool> Rows<'_, QUOTES> {
    /// The bounds of a cell without its quotes.
    #[inline(always)]
    fn inside(&self, cell: Range<usize>) -> Range<usize> {
        match QUOTES {
            true => self.table.dialect.inside(self.piece.as_bytes(), cell),
            false => cell,
        }
    }

    /// As [`Self::push_tidy`], for the usual case that only the tag and the value are read. Here tags
    /// are memorised with their quotes and padding.
    #[inline(never)]
    fn push_pairs(&self, [tag, value]: [usize; 2], cursor: Cursor, batch: &mut Batch) -> Cursor {
        let (piece, bytes, dialect) = (self.piece, self.piece.as_bytes(), self.table.dialect);
        let (first, between, room) = (tag.min(value), tag.abs_diff(value) - 1, self.table.room);
        let split = |start: usize| {
            let mut splitter = Splitter::<QUOTES>::new(bytes, start, dialect)?;
            let (left, right) = (splitter.cell(first)?, splitter.cell(between)?);
            let end = splitter.finish(room)?;
            Some(match tag < value {
                true => (left, right, end),
                false => (right, left, end),
            })
        };
        let (mut start, mut line) = cursor;
        while let Some((tag, value, end)) = split(start)
            && let Some(spelling) = batch.recall(piece, tag)
            && let Some(value) = tidy_key(piece, self.inside(value), &mut batch.store)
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

    /// As [`Self::push_pairs`], with a time. Where that serves only to find a step back, it is read
    /// just at the ends of each [`Run`].
    #[inline(never)]
    fn push_timed(
        &self,
        skipped: [usize; 3],
        ranks: [usize; 3],
        cursor: Cursor,
        batch: &mut Batch,
    ) -> Cursor {
        let (piece, bytes, dialect) = (self.piece, self.piece.as_bytes(), self.table.dialect);
        let (intake, room) = (self.intake, self.table.room);
        let has_runs = batch.times.only_steps_matter.get() && !intake.wanted.needs(Role::Time);
        let split = |start: usize| {
            let mut splitter = Splitter::<QUOTES>::new(bytes, start, dialect)?;
            let (left, middle) = (splitter.cell(skipped[0])?, splitter.cell(skipped[1])?);
            let (right, end) = (splitter.cell(skipped[2])?, splitter.finish(room)?);
            // Indexing an array of the cells would take them out of their registers.
            let cell = |rank: usize| match rank {
                0 => left.clone(),
                1 => middle.clone(),
                _ => right.clone(),
            };
            Some((cell(ranks[0]), cell(ranks[1]), cell(ranks[2]), end))
        };
        let end_run = |unread: Option<Range<usize>>, batch: &mut Batch| {
            if let Some(cell) = unread {
                batch.times.end_run(&intake.spelling, &bytes[cell]);
            }
        };
        let ((mut start, mut line), mut run, mut unread) = (cursor, None::<Run>, None);
        while let Some((tag, value, time, end)) = split(start)
            && let Some(spelling) = batch.recall(piece, tag)
            && let Some(value) = tidy_key(piece, self.inside(value), &mut batch.store)
        {
            let time = self.inside(time);
            if run
                .as_mut()
                .is_some_and(|run| run.takes(bytes, time.clone()))
            {
                batch.times.repeat();
                unread = Some(time);
            } else {
                end_run(unread.take(), batch);
                if intake.push_tidy_time(batch, bytes, time.clone()).is_none() {
                    break;
                }
                if has_runs {
                    run = batch.times.start_run(&intake.spelling, bytes, time);
                }
            }
            (start, line) = (end, line + 1);
            batch.rows.push(Row {
                value,
                spelling,
                line,
            });
        }
        end_run(unread, batch);
        (start, line)
    }

    /// Adds events while their rows are plain, their tags have been seen in just this form, and their
    /// other fields need no tidying.
    #[inline(never)]
    fn push_tidy(&self, bounds: &mut [Range<usize>], cursor: Cursor, batch: &mut Batch) -> Cursor {
        let (mut start, mut lines) = cursor;
        while let Some(end) = self.split(start, |slot, cell| bounds[slot] = self.inside(cell))
            && self.intake.push_tidy(batch, self.piece, bounds, lines + 1)
        {
            (start, lines) = (end, lines + 1);
        }
        (start, lines)
    }

    /// Tells `found` each slot and its cell, and returns the end of the row, if that is plain.
    #[inline(always)]
    fn split(&self, start: usize, mut found: impl FnMut(usize, Range<usize>)) -> Option<usize> {
        let mut splitter =
            Splitter::<QUOTES>::new(self.piece.as_bytes(), start, self.table.dialect)?;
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
        let (table, plan) = (self.table, &self.intake.plan);
        let end = self.split(start, |slot, cell| bounds[slot] = cell)?;
        let text =
            |slot: usize| (table.dialect.plain_cell(&self.piece[bounds[slot].clone()])).unguarded();
        let leading = text(plan.tag.or(table.steps.first().map(|step| step.1))?);
        if leading.is_empty() || table.may_be_header(leading, batch) {
            return None;
        }
        let cell = |slot: usize| table.columns[slot].map(|_| text(slot));
        let is_kept = self.intake.push(batch, cell, lines + 1).ok()?;
        if let (true, Some(tag)) = (is_kept, plan.tag) {
            let inside = self.inside(bounds[tag].clone());
            // Without its quotes, a tag is memorised only if it would mean the same in any.
            let is_bare = leading.starts_with(char::is_alphanumeric) && leading.trim() == leading;
            if is_pair {
                batch.memorise(self.piece, bounds[tag].clone());
            } else if is_bare && inside.len() == leading.len() {
                batch.memorise(self.piece, inside);
            }
        }
        Some(end)
    }
}
