//! Finds the separator, the header and the two columns of a table.
//!
//! Rows are looked at one by one until one is plainly the header (it names both columns) or plainly
//! an event (the model names its tag), so a pipe is seldom held up. Where neither the rows nor the
//! flags settle whether there is a header, the user is told instead of being guessed for.

use dataword_base::nearest;

use super::record::Record;
use super::{Table, tag_name};
use crate::read::error::{ReadError, excerpt, listing};
use crate::read::layout::{Choice, Field, Layout};
use crate::read::source::Source;
use crate::read::{LOOK_AHEAD_BYTES, Summary, Tags, json};

const USUAL_SEPARATORS: &[u8] = b"\t,;|";
const MOST_ROWS: usize = 50;
/// No spreadsheet has more columns than this.
const MOST_COLUMNS: usize = 1 << 14;
const SETTLE: &str = "--header or --no-header settles it; --tag and --value choose the columns";

/// Recognises the table and leaves `source` at its first event. `None` if it is JSON Lines after
/// all, with something else on its first line.
pub(in crate::read) fn recognise(
    source: &mut Source,
    layout: &Layout,
    tags: &Tags,
    summary: &mut Summary,
) -> Result<Option<Table>, ReadError> {
    let mut sample = Sample {
        fields: layout.fields()?,
        header: layout.header,
        tags,
        readings: Vec::new(),
    };
    let separators = separators(source, layout)?;
    let new_reading = |&separator| Reading {
        separator,
        record: Record::new(separator),
        rows: Vec::new(),
    };
    sample.readings = separators.iter().map(new_reading).collect();
    let (mut start, mut line) = (0, source.line_at(0));
    while start < LOOK_AHEAD_BYTES
        && !sample.is_enough()
        && let Some(end) = source.row_end(start, &separators)?
    {
        let text = &source.ahead[start..end];
        if layout.format.is_none() && text.trim_start().starts_with('{') && json::is_row(text) {
            return Ok(None);
        }
        sample.add(text, line, end);
        (start, line) = (end, line + text.matches('\n').count() as u64);
    }

    let reading = sample.best_reading();
    let Some(at) = sample.header_row(reading, summary)? else {
        let [tag, value] = sample
            .fields
            .map(|field| field.position().ok_or_else(|| missing(field, reading)));
        return Ok(Some(Table {
            separator: reading.separator,
            columns: [tag?, value?],
            header: None,
        }));
    };
    let header = &reading.rows[at];
    let columns = sample.columns(header)?;
    summary.skipped.titles = at as u64;
    source.drop_front(header.end);
    Ok(Some(Table {
        separator: reading.separator,
        columns,
        header: Some(columns.map(|column| header.cell(column).to_owned())),
    }))
}

/// The separators worth trying. Drops a first line such as `sep=;`, which spreadsheets write.
fn separators(source: &mut Source, layout: &Layout) -> Result<Vec<u8>, ReadError> {
    let end = source.row_end(0, &[])?.unwrap_or_default();
    let line = source.ahead[..end].trim_start_matches('"');
    let declared = line.split_at_checked(4).and_then(|(key, rest)| {
        let mut rest = rest.chars();
        let separator = rest.next().filter(|&letter| letter != '\n')?;
        let is_all = rest.all(|letter| letter.is_whitespace() || "\",;".contains(letter));
        (key.eq_ignore_ascii_case("sep=") && is_all).then_some(separator)
    });
    if declared.is_some() {
        source.drop_front(end);
    }
    match layout.separator.or(declared) {
        None => Ok(USUAL_SEPARATORS.to_vec()),
        Some(letter) if letter.is_ascii() && !"\"\r\n".contains(letter) => Ok(vec![letter as u8]),
        Some(letter) => Err(ReadError::invalid(format!(
            "{} cannot be the separator: it must be ASCII, and neither a quote nor a line end",
            excerpt(&letter.to_string())
        ))),
    }
}

/// The first rows of a table that are not empty, split in each possible way.
struct Sample<'a> {
    fields: [Field<'a>; 2],
    header: Option<bool>,
    tags: &'a Tags,
    readings: Vec<Reading>,
}

struct Reading {
    separator: u8,
    record: Record,
    rows: Vec<Row>,
}

struct Row {
    cells: Vec<String>,
    line: u64,
    end: usize,
}

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn has_digit(&self, column: usize) -> bool {
        self.cell(column).bytes().any(|byte| byte.is_ascii_digit())
    }
}

impl Sample<'_> {
    fn add(&mut self, text: &str, line: u64, end: usize) {
        let text = format!("{text}\n");
        let split = |reading: &mut Reading| -> Vec<String> {
            reading.record.read(&text);
            let cells = reading.record.cells().take(MOST_COLUMNS);
            cells.map(|cell| tag_name(cell).to_owned()).collect()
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

    fn is_enough(&self) -> bool {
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
                || self.is_event(last)
                || self.event(last).is_some_and(|event| {
                    self.header == Some(false) || self.tags.names_none() && repeats(event)
                })
        })
    }

    /// The tag and the value that `row` has, if it is read without a header.
    fn event<'a>(&self, row: &'a Row) -> Option<[&'a str; 2]> {
        let [tag, value] = self.fields.map(|field| Some(row.cell(field.position()?)));
        Some([tag?, value?]).filter(|cells| !cells.contains(&""))
    }

    fn is_event(&self, row: &Row) -> bool {
        self.event(row)
            .is_some_and(|[tag, _]| self.tags.named(tag).is_some())
    }

    /// Whether `row` is plainly the header.
    fn names_columns(&self, row: &Row) -> bool {
        let is_found = |field: &Field| !field.matches(&row.cells).is_empty();
        let has_usual = |field: &Field| row.cells.iter().any(|cell| field.is_usual(cell));
        let is_numbered = |field: &Field| matches!(field.choice, Choice::Position(_));
        let fields = || self.fields.iter();
        self.header != Some(false)
            && fields().all(is_found)
            && (fields().all(has_usual)
                || !fields().any(is_numbered)
                || !fields().all(is_numbered) && !self.is_event(row))
    }

    /// The separator under which the last row is plain; failing that, the one that splits most rows,
    /// and of those the one that comes first in them.
    fn best_reading(&self) -> &Reading {
        let merit = |reading: &Reading| {
            let last = reading.rows.last();
            let split = || reading.rows.iter().filter(|row| row.cells.len() > 1);
            (
                last.is_some_and(|row| self.names_columns(row)),
                last.is_some_and(|row| self.is_event(row)),
                split().count(),
                reading.separator == b'\t' && split().count() > 0,
                std::cmp::Reverse(split().map(|row| row.cells[0].len()).sum::<usize>()),
                reading.separator == b',',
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

    /// Which of the rows is the header, if any.
    fn header_row(
        &self,
        reading: &Reading,
        summary: &mut Summary,
    ) -> Result<Option<usize>, ReadError> {
        let rows = &reading.rows;
        if rows.last().is_some_and(|row| self.names_columns(row)) {
            return Ok(Some(rows.len() - 1));
        }
        if self.header == Some(false) {
            return Ok(None);
        }
        let value_column = self.fields[1].position().unwrap_or_default();
        let could_be_header = |row: &Row| !self.is_event(row) && !row.has_digit(value_column);
        let has_usual = |row: &Row| {
            // A word that other rows have in the same column is data, however usual a name it is.
            let is_name = |(column, cell): (usize, &String)| {
                let shares = |other: &Row| other.cell(column) == cell && other.cells != row.cells;
                self.fields.iter().any(|field| field.is_usual(cell)) && !rows.iter().any(shares)
            };
            could_be_header(row) && row.cells.len() > 1 && row.cells.iter().enumerate().any(is_name)
        };
        if let Some(at) = rows.iter().position(has_usual) {
            return Ok(Some(at));
        }
        let Some(at) = rows.iter().position(|row| self.event(row).is_some()) else {
            return Ok(None);
        };
        if self.header == Some(true) {
            return Ok(Some(at));
        }
        let (first, later) = (&rows[at], &rows[at + 1..]);
        let recurs = |field: &Field| {
            let column = field.position().unwrap_or_default();
            later
                .iter()
                .any(|row| row.cell(column) == first.cell(column))
        };
        if could_be_header(first) && !self.fields.iter().any(recurs) {
            let shown = listing(first.cells.iter().map(String::as_str));
            let message = format!("it is unclear whether this row is a header: {shown}");
            let doubt = ReadError::invalid(message).with_help(SETTLE).at(first.line);
            // A word above numbers is too likely a header for the row to be read as an event.
            let stands_out = |at| !first.has_digit(at) && later.iter().all(|row| row.has_digit(at));
            if !later.is_empty() && (0..first.cells.len()).any(stands_out) {
                return Err(doubt);
            }
            summary.doubt = Some(doubt);
        }
        Ok(None)
    }

    /// The columns of the tag and the value under `header`.
    fn columns(&self, header: &Row) -> Result<[usize; 2], ReadError> {
        let found = self.fields.map(|field| field.matches(&header.cells));
        let column = |at: usize| {
            let field = self.fields[at];
            match (&found[at][..], field.choice) {
                (&[column], _) | (_, Choice::Position(column)) => Ok(column),
                // Told that there is a header, take the first two columns as for a file without.
                ([], Choice::Usual) if self.header == Some(true) => {
                    Ok(if found[1 - at] == [at] { 1 - at } else { at })
                }
                ([], _) => Err(no_column(field, header)),
                ([first, second, ..], _) => {
                    let (name, first, second) =
                        (excerpt(header.cell(*first)), first + 1, second + 1);
                    Err(ReadError::invalid(format!(
                        "columns {first} and {second} are both named {name}"
                    ))
                    .with_help(format!(
                        "choose one by its number, as in --{} {first}",
                        field.role
                    ))
                    .at(header.line))
                }
            }
        };
        Ok([column(0)?, column(1)?])
    }
}

/// The error for a column that was asked for by name where no header was found.
fn missing(field: Field, reading: &Reading) -> ReadError {
    match reading.rows.iter().rev().max_by_key(|row| row.cells.len()) {
        Some(widest) => no_column(field, widest),
        None => ReadError::invalid("the log is empty"),
    }
}

fn no_column(field: Field, header: &Row) -> ReadError {
    let (role, names) = (field.role, || header.cells.iter().map(String::as_str));
    let has = format!("this row has {}", listing(names()));
    let (message, help) = match field.choice {
        Choice::Name(name) if field.matches(&header.cells).is_empty() => (
            format!("no column is named {}", excerpt(name)),
            nearest(name, names()).map_or(has, |near| format!("did you mean {}?", excerpt(near))),
        ),
        Choice::Name(name) => (
            format!(
                "the column {} is in no header that also has the other column",
                excerpt(name)
            ),
            format!("give both --tag and --value, and leave out --no-header; {has}"),
        ),
        _ => (
            format!("no column has a usual name for the {role}"),
            format!("choose one with --{role}, or say --no-header if this row is an event; {has}"),
        ),
    };
    ReadError::invalid(message).with_help(help).at(header.line)
}
