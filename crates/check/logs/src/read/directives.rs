//! Tables whose `#` lines name their fields: the logs of Zeek, and the W3C's extended log format.
//!
//! The fields may change in the middle of a file, as they do when a web server is restarted. So each
//! piece is handed out with the directives that are in force at its start.

use std::borrow::Cow;

use memchr::memchr_iter;

use super::batch::Batch;
use super::csv::{Dialect, Form, Record};
use super::error::ReadError;
use super::intake::{self, Intake};
use super::layout::Format;
use super::names::Choice;
use super::notes::Doubt;
use super::opened::Opened;
use super::parallel::{self, each_line};
use super::plan::{Catalog, Naming, Plan, Slot, Wanted};
use super::source::{LOOK_AHEAD_BYTES, Source};

/// What the directives so far have said.
#[derive(Clone)]
struct Directives {
    format: Format,
    names: Vec<String>,
    /// For each field, whether Zeek has declared it a set or a vector.
    is_list: Vec<bool>,
    /// The day of the last `#Date:`, and whether it is the last of `names`, as rows have none.
    date: String,
    adds_date: bool,
    /// The hour of that `#Date:`.
    hour: Option<u8>,
    separator: char,
    /// Between the items of a set or a vector.
    list_separator: String,
    unset: String,
    empty: String,
}

impl Default for Directives {
    fn default() -> Self {
        Self {
            format: Format::Zeek,
            names: Vec::new(),
            is_list: Vec::new(),
            date: String::new(),
            adds_date: false,
            hour: None,
            separator: '\t',
            list_separator: ",".to_owned(),
            unset: "-".to_owned(),
            empty: "(empty)".to_owned(),
        }
    }
}

/// Whether the `#` lines at the start of a log name its fields.
pub fn has_fields(source: &mut Source) -> Result<bool, ReadError> {
    Ok(first_fields(source)?.is_some())
}

fn first_fields(source: &mut Source) -> Result<Option<Directives>, ReadError> {
    let (mut directives, mut start) = (Directives::default(), 0);
    while start < LOOK_AHEAD_BYTES
        && let Some(end) = source.row_end(start, &[])?
        && let line = source.ahead[start..end].trim_end_matches('\n')
        && (line.starts_with('#') || line.trim().is_empty())
    {
        directives.obey(line);
        if !directives.names.is_empty() {
            return Ok(Some(directives));
        }
        start = end;
    }
    Ok(None)
}

pub fn open<'a>(mut source: Source<'a>, wanted: Wanted) -> Result<Opened<'a>, ReadError> {
    let Some(Directives { format, names, .. }) = first_fields(&mut source)? else {
        let message = "no `#fields` or `#Fields:` line comes before the first row";
        return Err(ReadError::invalid(message));
    };
    let naming = Naming::Header;
    let plan = Plan::new(&Catalog { names, naming }, wanted)?;
    Ok(Opened::new(format, plan, move |job| {
        let mut in_force = Directives::default();
        let cut = &mut |(at_start, piece): &mut (Directives, String)| {
            at_start.clone_from(&in_force);
            let has_more = source.next(piece, &[])?;
            let marks = memchr_iter(b'#', piece.as_bytes());
            for at in marks.filter(|&at| at == 0 || piece.as_bytes()[at - 1] == b'\n') {
                in_force.obey(piece[at..].lines().next().unwrap_or_default());
            }
            Ok(has_more)
        };
        parallel::read(cut, 0, job, &|(at_start, piece), intake, batch| {
            at_start.clone().parse(piece, intake, batch)
        })
    }))
}

impl Directives {
    fn obey(&mut self, line: &str) {
        let w3c = line.split_at_checked("#Fields:".len());
        if let Some((_, list)) = w3c.filter(|it| it.0.eq_ignore_ascii_case("#Fields:")) {
            // Exchange and some proxies write commas.
            self.separator = if list.contains(',') { ',' } else { ' ' };
            let names = list.split([',', ' ', '\t']).filter(|name| !name.is_empty());
            (self.format, self.names) = (Format::W3c, names.map(str::to_owned).collect());
            let has = |name| Choice::Name(name).is_among(&self.names);
            self.adds_date = has("time") && !has("date");
            self.names.extend(self.adds_date.then(|| "date".to_owned()));
        } else if let Some(stamp) = line.strip_prefix("#Date:") {
            self.date = stamp.split_whitespace().take(1).collect();
            self.hour = stamp.split_whitespace().nth(1).and_then(hour);
        } else if let Some(separator) = line.strip_prefix("#separator ") {
            self.separator = unescaped(separator).chars().next().unwrap_or('\t');
        } else if let Some((directive, rest)) = line.split_once(self.separator) {
            let words = rest.split(self.separator);
            match directive {
                "#fields" => self.names = words.map(str::to_owned).collect(),
                "#types" => self.is_list = words.map(|kind| kind.ends_with(']')).collect(),
                "#set_separator" => self.list_separator = unescaped(rest),
                "#unset_field" => self.unset = rest.to_owned(),
                "#empty_field" => self.empty = rest.to_owned(),
                _ => {}
            }
        }
    }

    fn parse(mut self, piece: &str, intake: &Intake, batch: &mut Batch) -> Result<u32, ReadError> {
        let slots = &intake.plan.slots;
        let (mut columns, mut cells) = (self.columns(slots), Vec::new());
        each_line(piece, intake, batch, |row, line, batch| {
            if row.starts_with('#') {
                self.obey(row);
                columns = self.columns(slots);
                batch.notes.skipped.directives += 1;
                return Ok(());
            }
            self.split(row, &mut cells);
            let (has, named) = (cells.len(), self.names.len() - usize::from(self.adds_date));
            cells.extend(self.adds_date.then(|| self.date.clone().into()));
            if has != named {
                let message = format!("the row has {has} fields, but its directive names {named}");
                return Err(ReadError::malformed(message));
            }
            for (slot, &column) in slots.iter().zip(&columns) {
                let Some(column) = column else { continue };
                if self.is_list.get(column) == Some(&true)
                    && cells[column].contains(&self.list_separator)
                {
                    let warning = || intake::list(&slot.name, &cells[column]);
                    batch.notes.doubt(Doubt::List, line, warning);
                }
            }
            if self.adds_date
                && let Some(time) = intake.plan.time.first().and_then(|&slot| columns[slot])
                && hour(&cells[time]).is_some_and(|hour| Some(hour) < self.hour)
            {
                batch.notes.doubt(Doubt::NextDay, line, || {
                    ReadError::invalid(
                        "this time is before that of `#Date`, but is taken to be of its day",
                    )
                    .with_help("if the log passes midnight, it needs the field `date`")
                });
            }
            let cell = |slot: usize| Some(&*cells[columns[slot]?]);
            intake.push(batch, cell, line).map(drop)
        })
    }

    fn columns(&self, slots: &[Slot]) -> Vec<Option<usize>> {
        let column = |slot: &Slot| Choice::Name(&slot.name).matches(&self.names).pop();
        slots.iter().map(column).collect()
    }

    /// Replaces `cells` by those of `row`. One that is not set becomes empty.
    fn split<'a>(&self, row: &'a str, cells: &mut Vec<Cow<'a, str>>) {
        let is_w3c = self.format == Format::W3c;
        let is_tabbed = self.separator == ' ' && row.contains('\t');
        let separator = if is_tabbed { '\t' } else { self.separator };
        let is_gap = |cell: &str| cell.is_empty() && separator == ' ';
        cells.clear();
        let record = (is_w3c && row.contains('"')).then(|| {
            let mut record = Record::new(Dialect::quoted(separator as u8));
            record.read(&format!("{row}\n"));
            record
        });
        // Some servers write quotes as they come, so one that is not closed is text.
        if let Some(record) = record.filter(|it| it.forms().all(|form| form != Form::Unclosed)) {
            let kept = record
                .cells()
                .filter(|it| !(it.is_bare() && is_gap(it.text)));
            cells.extend(kept.map(|cell| cell.text.to_owned().into()));
        } else {
            let kept = row.split(separator).filter(|cell| !is_gap(cell));
            cells.extend(kept.map(Cow::from));
        }
        for cell in cells {
            if *cell == self.unset || !is_w3c && *cell == self.empty {
                *cell = "".into();
            } else if !is_w3c && cell.contains('\\') {
                *cell = unescaped(cell).into();
            }
        }
    }
}

fn hour(clock: &str) -> Option<u8> {
    clock.split_once(':')?.0.parse().ok()
}

/// `text` with Zeek's `\x09` and `\\` undone, unless that leaves bytes which are no text.
fn unescaped(text: &str) -> String {
    let hex = |digits: [u8; 2]| u8::from_str_radix(str::from_utf8(&digits).ok()?, 16).ok();
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    loop {
        let (byte, length) = match *rest {
            [b'\\', b'x', high, low, ..] if let Some(byte) = hex([high, low]) => (byte, 4),
            [b'\\', b'\\', ..] => (b'\\', 2),
            [byte, ..] => (byte, 1),
            [] => return String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned()),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}
