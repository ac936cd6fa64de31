//! Finds the separator, the header and the columns of a table.

use super::record::Dialect;
use super::sample::{MOST_COLUMNS, Reading, Row, Sample};
use super::table::Table;
use crate::read::error::{ReadError, excerpt};
use crate::read::json;
use crate::read::layout::Layout;
use crate::read::notes::{Doubt, Notes};
use crate::read::plan::{Catalog, Naming, Plan, Wanted};
use crate::read::request::NeedsValue;
use crate::read::source::{LOOK_AHEAD_BYTES, Source};

const USUAL_SEPARATORS: &[u8] = b"\t,;|";

pub struct Found {
    pub table: Table,
    pub plan: Plan,
    pub notes: Notes,
}

/// Recognises the table and leaves `source` at its first event. `None` if it is JSON Lines after
/// all, with something else on its first line.
pub fn recognise(source: &mut Source, wanted: Wanted) -> Result<Option<Found>, ReadError> {
    let separators = separators(source, wanted.layout)?;
    recognise_with(source, wanted, &separators, wanted.layout.no_quotes)
}

/// As [`recognise`], with one of `separators`.
pub fn recognise_with(
    source: &mut Source,
    wanted: Wanted,
    separators: &[u8],
    no_quotes: bool,
) -> Result<Option<Found>, ReadError> {
    let layout = wanted.layout;
    let (dialect, before_quotes): (fn(u8) -> Dialect, &[u8]) = match no_quotes {
        true => (Dialect::unquoted, &[]),
        false => (Dialect::quoted, separators),
    };
    let dialects: Vec<Dialect> = separators.iter().copied().map(dialect).collect();
    let mut sample = Sample::new(wanted, &dialects)?;
    let (mut start, mut line) = (0, source.line_at(0));
    while start < LOOK_AHEAD_BYTES
        && !sample.is_enough()
        && let Some(end) = source.row_end(start, before_quotes)?
    {
        let text = &source.ahead[start..end];
        if layout.format.is_none() && text.trim_start().starts_with('{') && json::is_row(text) {
            return Ok(None);
        }
        sample.add(text, line, end);
        (start, line) = (end, line + text.matches('\n').count() as u64);
    }
    source.refuse_binary(start)?;

    let (reading, mut notes) = (sample.best_reading(), Notes::default());
    let (at, doubt) = sample.header(reading)?;
    notes
        .doubts
        .extend(doubt.map(|doubt| (Doubt::Header, doubt)));
    let (plan, header) = match at {
        Some(at) => {
            let header = &reading.rows[at];
            notes.skipped.titles = at as u64;
            source.drop_front(header.end);
            (plan_by_names(header, wanted)?, Some(header.cells.clone()))
        }
        None => (plan_by_numbers(reading, wanted)?, None),
    };
    let table = Table::new(reading.dialect, &plan, header, layout.header.is_none());
    Ok(Some(Found { table, plan, notes }))
}

fn plan_by_names(header: &Row, wanted: Wanted) -> Result<Plan, ReadError> {
    let catalog = Catalog {
        names: header.cells.clone(),
        naming: Naming::Header,
    };
    Plan::new(&catalog, wanted).map_err(|error| error.at(header.line))
}

fn plan_by_numbers(reading: &Reading, wanted: Wanted) -> Result<Plan, ReadError> {
    if is_free_text(reading, wanted) {
        let error =
            ReadError::invalid("this looks like free text, and no line is a tag of the model");
        return Err(error.with_help(
            "read it with --regex; --separator names an unusual separator, and --tag 1 takes each \
             line for a tag",
        ));
    }
    let widest = reading.rows.iter().rev().max_by_key(|row| row.cells.len());
    // The names of a header may all stand among the cells that were not looked at.
    if let Some(row) = widest.filter(|row| row.cells.len() == MOST_COLUMNS)
        && wanted.layout.header.is_none()
    {
        let message = format!(
            "no header is found within the limit of {MOST_COLUMNS} columns that are looked at"
        );
        let help = "move the columns that are needed to the left, or give --no-header";
        return Err(ReadError::invalid(message).with_help(help).at(row.line));
    }
    let width = widest.map_or(0, |row| row.cells.len());
    let catalog = Catalog {
        names: (1..=width).map(|number| number.to_string()).collect(),
        naming: Naming::Numbers,
    };
    Plan::new(&catalog, wanted).map_err(|error| match widest {
        None => ReadError::invalid("the log is empty"),
        // A column was asked for by name, so the likeliest header explains more.
        Some(row) if !row.has_number() => plan_by_names(row, wanted).err().unwrap_or(error),
        Some(_) => error,
    })
}

/// A model that needs no value would take each line of any text for a tag that it does not name.
fn is_free_text(reading: &Reading, wanted: Wanted) -> bool {
    let is_unknown = |row: &Row| wanted.request.tags.named(&row.cells[0]).is_none();
    let rows = || reading.rows.iter();
    wanted.layout.tag.is_none()
        && wanted.request.needs_value != NeedsValue::Always
        && rows().all(is_unknown)
        && rows().any(|row| row.cells.len() == 1 && row.cells[0].contains(' '))
        && 2 * rows().filter(|row| row.cells.len() == 1).count() > reading.rows.len()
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
