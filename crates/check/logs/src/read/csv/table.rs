//! The form of a table, and a close look at each row that may not fit it.

use super::record::{Cell, Dialect, Form, Record};
use crate::read::batch::Batch;
use crate::read::error::{ReadError, excerpt, listing};
use crate::read::intake::Intake;
use crate::read::names::Role;
use crate::read::notes::Doubt;
use crate::read::plan::Plan;

const QUOTING: &str = "a quote inside a field is written twice, with the field in quotes; \
                       --no-quotes reads every quote as text";

pub struct Table {
    pub dialect: Dialect,
    /// The column of each slot, from 0.
    pub columns: Vec<Option<usize>>,
    /// How many columns there are up to the last that is read.
    pub reach: usize,
    /// How many more columns a row may have.
    pub room: usize,
    /// Joining files repeats it further down.
    header: Option<Vec<String>>,
    /// Whether the lack of a header is a guess.
    may_have_header: bool,
}

impl Table {
    pub fn new(
        dialect: Dialect,
        plan: &Plan,
        header: Option<Vec<String>>,
        may_have_header: bool,
    ) -> Self {
        let columns: Vec<_> = plan.slots.iter().map(|slot| slot.position).collect();
        let reach = columns
            .iter()
            .flatten()
            .max()
            .map_or(0, |last| last.saturating_add(1));
        let width = header.as_ref().map_or(usize::MAX, Vec::len);
        Self {
            dialect,
            columns,
            reach,
            room: width.saturating_sub(reach),
            header,
            may_have_header,
        }
    }

    /// Whether a row with this tag needs a close look.
    pub fn may_be_header(&self, tag: &str, batch: &Batch) -> bool {
        match &self.header {
            Some(header) => header.iter().any(|name| name.eq_ignore_ascii_case(tag)),
            None => {
                self.may_have_header
                    && !batch.knows(tag)
                    && !tag.contains(|it: char| it.is_ascii_digit())
            }
        }
    }

    /// Adds the event of a row that starts at `line` and is written as `text`.
    #[inline(never)]
    pub fn push_record(
        &self,
        record: &Record,
        text: &str,
        line: u32,
        intake: &Intake,
        batch: &mut Batch,
    ) -> Result<(), ReadError> {
        let is_one_line = !text.trim_end_matches('\n').contains('\n');
        let first_broken = record.forms().position(|form| form == Form::Broken);
        // A stray quote has swallowed rows up to the next quote. Skipping would lose them.
        if record.forms().last() == Some(Form::Unclosed) || first_broken.is_some() && !is_one_line {
            let error = ReadError::invalid("a quote opens in this row and is not closed");
            return Err(error.with_help(QUOTING).at(line.into()));
        }
        if record.cells().all(Cell::is_blank) {
            batch.notes.skipped.empty += u64::from(!text.trim_matches([' ', '\n']).is_empty());
            return Ok(());
        }
        if self.is_header(record, line, intake, batch)? {
            batch.notes.skipped.repeated_headers += 1;
            return Ok(());
        }
        if !is_one_line {
            self.look_for_swallowed_rows(record, text, line, intake, batch);
        }
        if record.forms().len() == 1 {
            self.look_for_another_separator(record, line, intake, batch);
        }
        let cell = |slot: usize| Some(record.cell(self.columns[slot]?)?.unguarded());
        let mut essential = (0..self.columns.len()).filter(|&slot| intake.is_essential(slot));
        let pushed = match first_broken {
            // Further right, a broken cell cannot shift the columns that matter.
            Some(broken) if essential.any(|slot| self.columns[slot] >= Some(broken)) => {
                let message = format!("text follows the closing quote in column {}", broken + 1);
                Err(ReadError::malformed(message).with_help(QUOTING))
            }
            _ => self
                .count_fields(record, line, intake, batch)
                .and_then(|()| intake.push(batch, cell, line)),
        };
        pushed.map(drop).or_else(|mut error| {
            if record.forms().len() == 1 && self.header.is_none() && error.help.is_none() {
                error = error.with_help(
                    "if the log is free text, read it with --regex; --separator names an unusual \
                     separator",
                );
            }
            intake.reject(batch, error, line)
        })
    }

    /// Whether `record` repeats the header. It is an error if it does so in another order.
    fn is_header(
        &self,
        record: &Record,
        line: u32,
        intake: &Intake,
        batch: &mut Batch,
    ) -> Result<bool, ReadError> {
        let plan = &intake.plan;
        let Some(header) = &self.header else {
            let has = |role: Role| record.cells().any(|cell| role.is_usual(cell.text));
            let is_event = self.has_named_tag(|column| Some(record.cell(column)?.text), intake);
            if self.may_have_header && !is_event && has(Role::Tag) && has(Role::Value) {
                batch
                    .notes
                    .doubt(Doubt::Header, line, || late_header(record));
            }
            return Ok(false);
        };
        let named = |slot: usize| self.columns[slot].and_then(|at| Some((at, header.get(at)?)));
        let is_name = |cell: Cell, name: &str| cell.unguarded().eq_ignore_ascii_case(name);
        let is_in_place =
            |(at, name): (usize, &String)| record.cell(at).is_some_and(|cell| is_name(cell, name));
        let is_somewhere = |(_, name): (usize, &String)| record.cells().any(|it| is_name(it, name));
        let mut telling: Vec<_> = plan
            .tag
            .iter()
            .chain(&plan.value)
            .map(|&it| named(it))
            .collect();
        if telling.len() < 2 {
            telling = header.iter().enumerate().map(Some).collect();
        }
        if !telling.iter().all(|name| name.is_some_and(is_somewhere)) {
            return Ok(false);
        }
        let essential = (0..plan.slots.len()).filter(|&slot| intake.is_essential(slot));
        if essential.filter_map(named).all(is_in_place) {
            return Ok(true);
        }
        if !record
            .cells()
            .all(|cell| !cell.text.starts_with(|it: char| it.is_ascii_digit()))
        {
            return Ok(false);
        }
        Err(
            ReadError::invalid("this row repeats the header with its columns swapped")
                .with_help("name the files one after the other instead of joining them")
                .at(line.into()),
        )
    }

    fn has_named_tag<'t>(&self, cell: impl Fn(usize) -> Option<&'t str>, intake: &Intake) -> bool {
        let tag = intake.plan.tag.and_then(|slot| cell(self.columns[slot]?));
        tag.is_some_and(|tag| intake.wanted.request.tags.named(tag.trim()).is_some())
    }

    /// A row with more fields than its header is malformed if its tag has plainly been pushed to the
    /// right. Otherwise the separator may as well lie in a later field, which does no harm.
    fn count_fields(
        &self,
        record: &Record,
        line: u32,
        intake: &Intake,
        batch: &mut Batch,
    ) -> Result<(), ReadError> {
        let (has, width) = (
            record.forms().len(),
            self.header.as_ref().map_or(usize::MAX, Vec::len),
        );
        if has <= width {
            return Ok(());
        }
        let too_many = || {
            ReadError::malformed(format!(
                "the row has {has} fields, but the header has {width}"
            ))
            .with_help("a field that holds the separator must be in quotes")
        };
        let has_tag_at = |shift: usize| {
            self.has_named_tag(|column| Some(record.cell(column + shift)?.text), intake)
        };
        if !has_tag_at(0) && (1..=has - width).any(has_tag_at) {
            return Err(too_many());
        }
        if !record.cells().skip(width).all(Cell::is_blank) {
            batch.notes.doubt(Doubt::ExtraFields, line, || {
                let mut warning = too_many();
                warning.message += "; such rows are read from the left";
                warning
            });
        }
        Ok(())
    }

    /// Warns if a row that should have had several fields is one text with a tag of the model in it.
    /// It would pass for a tag that the model does not name, and such a row needs no value.
    fn look_for_another_separator(
        &self,
        record: &Record,
        line: u32,
        intake: &Intake,
        batch: &mut Batch,
    ) {
        let has_several = match &self.header {
            Some(header) => header.len() > 1,
            None => intake.wanted.needs(Role::Value),
        };
        let is_named = |word: &str| intake.wanted.request.tags.named(word).is_some();
        let text = record.cell(0).map_or("", |cell| cell.text);
        let mut words = text.split([',', ';', '|', '\t', ' ', '"']);
        if has_several && !is_named(text) && words.any(is_named) {
            batch.notes.doubt(Doubt::OtherSeparator, line, || {
                let message = format!(
                    "this row has no separator, so all of it is one field: {}",
                    excerpt(text)
                );
                ReadError::invalid(message)
                    .with_help("all rows of a log must have the same separator")
            });
        }
    }

    /// Warns if a line inside quotes has a tag of the model where a row has its tag, or has as many
    /// tabs as a row.
    fn look_for_swallowed_rows(
        &self,
        record: &Record,
        text: &str,
        line: u32,
        intake: &Intake,
        batch: &mut Batch,
    ) {
        let separator = char::from(self.dialect.separator);
        let is_row = |inner: &&str| {
            let cells = inner.split(separator).count();
            let has_tag = self.has_named_tag(|column| inner.split(separator).nth(column), intake);
            cells > 1 && (has_tag || separator == '\t' && cells >= record.forms().len())
        };
        if let Some(inner) = text.lines().skip(1).find(is_row) {
            batch.notes.doubt(Doubt::SwallowedRows, line, || {
                let inner = excerpt(inner);
                let message =
                    format!("a quoted field in this row swallows what looks like a row: {inner}");
                ReadError::invalid(message).with_help(QUOTING)
            });
        }
    }
}

fn late_header(record: &Record) -> ReadError {
    let names = listing(record.cells().map(|cell| cell.text));
    ReadError::invalid(format!(
        "this row looks like a header, but it and the rows above are read as events: {names}"
    ))
    .with_help("--header takes the rows above for titles, and --no-header confirms the reading")
}
