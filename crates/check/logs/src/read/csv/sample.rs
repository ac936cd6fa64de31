//! The first rows of a table, split in each possible way, and what they show.
//!
//! Rows are looked at one by one until one is plainly the header (it names the columns) or plainly
//! an event (the model names its tag), so a pipe is seldom held up. Where neither the rows nor the
//! flags settle whether there is a header, the user is told instead of being guessed for.

use super::record::{Cell, Dialect, Record};
use crate::read::error::{ReadError, listing};
use crate::read::names::{Choice, Role};
use crate::read::plan::Wanted;

const MOST_ROWS: usize = 50;
/// Only so many cells of a row are looked at for a header. No spreadsheet has more columns.
pub const MOST_COLUMNS: usize = 1 << 14;
const SETTLE: &str = "--header or --no-header settles it; --tag and --value choose the columns";
const PAIR: [Role; 2] = [Role::Tag, Role::Value];

pub struct Sample<'a> {
    wanted: Wanted<'a>,
    /// The columns of the tag and the value if there is no header, unless the user has named them.
    positions: [Option<usize>; 2],
    readings: Vec<Reading>,
}

/// The rows that are not empty, under one separator.
pub struct Reading {
    pub dialect: Dialect,
    record: Record,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub cells: Vec<String>,
    pub line: u64,
    /// In the text ahead.
    pub end: usize,
}

/// Which of the rows is the header, if any, and the warning if that is a guess.
pub type Header = (Option<usize>, Option<ReadError>);

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn has_digit(&self, column: usize) -> bool {
        self.cell(column).bytes().any(|byte| byte.is_ascii_digit())
    }

    /// Whether a cell starts like a number or a time.
    pub fn has_number(&self) -> bool {
        let is_digit = |letter: char| letter.is_ascii_digit();
        self.cells.iter().any(|cell| cell.starts_with(is_digit))
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

impl<'a> Sample<'a> {
    pub fn new(wanted: Wanted<'a>, dialects: &[Dialect]) -> Result<Self, ReadError> {
        let [tag, value] = PAIR.map(|role| {
            wanted.choices(role, &[]).map(|choices| match choices[0] {
                Choice::Usual(_) => Some(role as usize),
                Choice::Name(_) => None,
                Choice::Position(at) => Some(at),
            })
        });
        let new_reading = |&dialect| Reading {
            dialect,
            record: Record::new(dialect),
            rows: Vec::new(),
        };
        Ok(Self {
            wanted,
            positions: [tag?, value?],
            readings: dialects.iter().map(new_reading).collect(),
        })
    }

    pub fn add(&mut self, text: &str, line: u64, end: usize) {
        let text = format!("{text}\n");
        let split = |reading: &mut Reading| -> Vec<String> {
            reading.record.read(&text);
            let cells = reading.record.cells().take(MOST_COLUMNS);
            cells.map(Cell::unguarded).map(str::to_owned).collect()
        };
        let splits: Vec<_> = self.readings.iter_mut().map(split).collect();
        if splits
            .iter()
            .any(|cells| cells.iter().all(|cell| cell.trim().is_empty()))
        {
            return;
        }
        for (reading, cells) in self.readings.iter_mut().zip(splits) {
            reading.rows.push(Row { cells, line, end });
        }
    }

    pub fn is_enough(&self) -> bool {
        let header = self.wanted.layout.header;
        self.readings.iter().any(|reading| {
            let Some((last, earlier)) = reading.rows.split_last() else {
                return false;
            };
            // With no tag to go by, a repeat shows that these are events and not a title.
            let repeats = |event: [&str; 2]| {
                let mut earlier = earlier.iter().filter_map(|row| self.event(row));
                earlier.any(|[tag, value]| tag == event[0] || value == event[1])
            };
            reading.rows.len() == MOST_ROWS
                || self.names_columns(last)
                // Where there is a header, what looks like an event above it is a title.
                || self.is_event(last) && (header != Some(true) || !earlier.is_empty())
                || self.event(last).is_some_and(|event| {
                    header == Some(false) || self.wanted.request.tags.names_none() && repeats(event)
                })
        })
    }

    /// The tag and the value that `row` has, if it is read without a header.
    fn event<'r>(&self, row: &'r Row) -> Option<[&'r str; 2]> {
        let [tag, value] = self.positions.map(|column| Some(row.cell(column?)));
        Some([tag?, value?]).filter(|cells| !cells.contains(&""))
    }

    fn is_event(&self, row: &Row) -> bool {
        self.event(row)
            .is_some_and(|[tag, _]| self.wanted.request.tags.named(tag).is_some())
    }

    fn is_found(&self, role: Role, row: &Row) -> bool {
        let choices = self.wanted.choices(role, &row.cells);
        choices.is_ok_and(|choices| choices.iter().all(|choice| choice.is_among(&row.cells)))
    }

    fn is_numbered(&self, role: Role) -> bool {
        let choices = self.wanted.choices(role, &[]);
        choices.is_ok_and(|choices| matches!(choices[0], Choice::Position(_)))
    }

    /// Whether `row` has the name of the time, or of a field that is read.
    fn names_a_field(&self, row: &Row) -> bool {
        let is_named = |name: &str| name.parse::<usize>().is_err();
        let mut names = self.wanted.fields().filter(|name| is_named(name));
        names.any(|name| Choice::Name(name).is_among(&row.cells))
            || !self.is_numbered(Role::Time)
                && (self.wanted.needs(Role::Time) || self.wanted.given(Role::Time).is_some())
                && self.is_found(Role::Time, row)
    }

    /// Whether `row` is plainly the header.
    fn names_columns(&self, row: &Row) -> bool {
        if self.wanted.layout.header == Some(false) {
            return false;
        }
        let (found, numbered) = (
            PAIR.map(|it| self.is_found(it, row)),
            PAIR.map(|it| self.is_numbered(it)),
        );
        let has_usual = |role: &Role| row.cells.iter().any(|cell| role.is_usual(cell));
        if found == [true; 2] && (numbered == [false; 2] || PAIR.iter().all(has_usual)) {
            return true;
        }
        let has_all = PAIR.iter().zip(found).all(|(&role, found)| {
            found || !self.wanted.needs(role) && self.wanted.given(role).is_none()
        });
        let names_a_role = (0..2).any(|role| found[role] && !numbered[role]);
        let looks_like_names = row.cells.len() > 1 && !row.has_number();
        has_all
            && !self.is_event(row)
            && (names_a_role && (found == [true; 2] || looks_like_names)
                || looks_like_names && self.names_a_field(row))
    }

    /// The separator under which the last row is plain; failing that, the one that splits most rows,
    /// and of those the one that comes first in them.
    pub fn best_reading(&self) -> &Reading {
        let merit = |reading: &Reading| {
            let (last, separator) = (reading.rows.last(), reading.dialect.separator);
            let split = || reading.rows.iter().filter(|row| row.cells.len() > 1);
            (
                last.is_some_and(|row| self.names_columns(row)),
                last.is_some_and(|row| self.is_event(row)),
                split().count(),
                separator == b'\t' && split().count() > 0,
                std::cmp::Reverse(split().map(|row| row.cells[0].len()).sum::<usize>()),
                separator == b',',
            )
        };
        let better = |best, other| {
            if merit(other) > merit(best) {
                other
            } else {
                best
            }
        };
        self.readings.iter().fold(&self.readings[0], better)
    }

    pub fn header(&self, reading: &Reading) -> Result<Header, ReadError> {
        let (rows, told) = (&reading.rows, self.wanted.layout.header);
        if rows.last().is_some_and(|row| self.names_columns(row)) {
            return Ok((Some(rows.len() - 1), None));
        }
        if told == Some(false) || rows.is_empty() {
            return Ok((None, None));
        }
        if let Some(at) = (0..rows.len()).find(|&at| self.is_likely_header(rows, at)) {
            let row = &rows[at];
            let is_sure = told.is_some()
                || !self.is_numbered(Role::Tag)
                || self.names_a_field(row)
                || stands_out(row, &rows[at + 1..])
                || self
                    .positions
                    .iter()
                    .flatten()
                    .any(|&it| is_telling(row.cell(it)));
            return Ok((
                Some(at),
                (!is_sure)
                    .then(|| unclear(row, "this row is taken for a header, but may be an event")),
            ));
        }
        let first = rows.iter().position(|row| self.event(row).is_some());
        let at = match first {
            _ if told == Some(true) => return Ok((first.or(Some(0)), None)),
            Some(at) => at,
            None => return Ok((None, None)),
        };
        let (first, later) = (&rows[at], &rows[at + 1..]);
        let recurs = |column: &Option<usize>| {
            let column = column.unwrap_or_default();
            later
                .iter()
                .any(|row| row.cell(column) == first.cell(column))
        };
        if !self.could_be_header(first) || self.positions.iter().any(recurs) {
            return Ok((None, None));
        }
        let doubt = unclear(first, "it is unclear whether this row is a header");
        // A word above numbers is too likely a header for the row to be read as an event.
        if stands_out(first, later) {
            return Err(doubt);
        }
        Ok((None, Some(doubt)))
    }

    fn could_be_header(&self, row: &Row) -> bool {
        !self.is_event(row) && !row.has_digit(self.positions[1].unwrap_or_default())
    }

    /// Whether the row `at` has a telling name, and nothing shows it to be an event.
    fn is_likely_header(&self, rows: &[Row], at: usize) -> bool {
        let row = &rows[at];
        let is_name = |(column, cell): (usize, &String)| {
            // A word that other rows have in the same column is data, however usual a name it is.
            let shares = |other: &Row| other.cell(column) == cell && other.cells != row.cells;
            let is_stray = self.is_numbered(Role::Tag) && !self.positions.contains(&Some(column));
            is_telling(cell) && !rows.iter().any(shares) && !(is_stray && row.has_number())
        };
        let is_alone = rows.iter().all(|row| row.cells.len() == 1);
        let has_name = match row.cells.len() {
            1 => is_alone && at == 0 && (self.names_a_field(row) || self.names_the_tag(row)),
            _ => row.cells.iter().enumerate().any(is_name) || self.names_a_field(row),
        };
        // A title has fewer fields than the header. A row with as many may well be an event.
        let is_below_events = rows[..at]
            .iter()
            .any(|above| above.filled() >= row.filled());
        has_name && self.could_be_header(row) && !is_below_events
    }

    fn names_the_tag(&self, row: &Row) -> bool {
        match self.wanted.given(Role::Tag) {
            Some(_) if self.is_numbered(Role::Tag) => false,
            _ => {
                self.is_found(Role::Tag, row)
                    && self.wanted.request.tags.named(row.cell(0)).is_none()
            }
        }
    }
}

fn is_telling(cell: &str) -> bool {
    PAIR.iter().any(|role| role.is_telling(cell))
}

/// Whether `row` has a word in a column where all `later` rows have digits.
fn stands_out(row: &Row, later: &[Row]) -> bool {
    let is_odd = |at| !row.has_digit(at) && later.iter().all(|row| row.has_digit(at));
    !later.is_empty() && (0..row.cells.len()).any(is_odd)
}

fn unclear(row: &Row, what: &str) -> ReadError {
    let shown = listing(row.cells.iter().map(String::as_str));
    let doubt = ReadError::invalid(format!("{what}: {shown}"));
    doubt.with_help(SETTLE).at(row.line)
}
