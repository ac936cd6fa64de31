//! From the texts of a row's slots to an event of a batch. Every format ends here.

use std::borrow::Cow;
use std::ops::Range;

use dataword_base::limits::LOG_FIELD_BYTES;
use dataword_syntax::{normalised, straightened};

use super::batch::Batch;
use super::error::{Fault, ReadError, excerpt};
use super::names::Role;
use super::notes::Doubt;
use super::plan::{Plan, Wanted};
use crate::intern::Key;
use crate::time::Spelling;

pub struct Intake<'a> {
    pub plan: Plan,
    pub wanted: Wanted<'a>,
    pub spelling: Spelling,
    /// The slot of each column of a batch.
    pub columns: Vec<usize>,
}

impl<'a> Intake<'a> {
    pub fn new(plan: Plan, wanted: Wanted<'a>) -> Result<Self, ReadError> {
        let layout = wanted.layout;
        let spelling = Spelling::new(layout.time_format.as_deref(), layout.time_unit);
        Ok(Self {
            spelling: spelling.map_err(ReadError::invalid)?,
            columns: plan.columns.iter().copied().chain(plan.lifecycle).collect(),
            plan,
            wanted,
        })
    }

    pub fn new_batch(&self, log: usize) -> Batch<'a> {
        Batch::new(log, &self.wanted.request.tags, self.columns.len())
    }

    /// The slot of the time, if it is one field that is read as nothing else and by no pattern.
    #[cfg(feature = "arrow")]
    pub fn lone_time(&self) -> Option<usize> {
        let (plan, &[time]) = (&self.plan, &self.plan.time[..]) else {
            return None;
        };
        let others = [
            plan.tag.as_slice(),
            &plan.value,
            &self.columns,
            &plan.filters,
        ];
        let is_alone = others.iter().all(|slots| !slots.contains(&time));
        (is_alone && self.wanted.layout.time_format.is_none()).then_some(time)
    }

    /// Adds the row that has the text `cell` in each slot, and returns whether the filters keep it.
    pub fn push<'t>(
        &self,
        batch: &mut Batch,
        cell: impl Fn(usize) -> Option<&'t str>,
        line: u32,
    ) -> Result<bool, ReadError> {
        if !self.keeps(&cell) {
            batch.notes.skipped.filtered += 1;
            return Ok(false);
        }
        let pushed = self.push_kept(batch, &cell, line);
        if pushed.is_err() {
            batch.truncate(batch.len());
        }
        pushed.map(|()| true)
    }

    /// As [`Self::push`], for a row whose slots lie in `text`. An empty one is missing. The tag is
    /// memorised, so that later rows can be tidy.
    pub fn push_bounds(
        &self,
        batch: &mut Batch,
        text: &str,
        bounds: &dyn Fn(usize) -> Range<usize>,
        line: u32,
    ) -> Result<(), ReadError> {
        let cell = |slot: usize| Some(&text[bounds(slot)]).filter(|it| !it.is_empty());
        if let (true, Some(tag)) = (self.push(batch, cell, line)?, self.plan.tag)
            && cell(tag).is_some()
        {
            batch.memorise(text, bounds(tag));
        }
        Ok(())
    }

    /// Whether a row passes the filters.
    pub fn keeps<'t>(&self, cell: &impl Fn(usize) -> Option<&'t str>) -> bool {
        let mut filters = self.plan.filters.iter().zip(&self.wanted.layout.filters);
        filters.all(|(&slot, filter)| {
            cell(slot).is_some_and(|text| !text.is_empty() && (filter.passes)(&normalised(text)))
        })
    }

    pub fn is_essential(&self, slot: usize) -> bool {
        self.plan.is_essential(slot, self.wanted)
    }

    fn push_kept<'t>(
        &self,
        batch: &mut Batch,
        cell: &impl Fn(usize) -> Option<&'t str>,
        line: u32,
    ) -> Result<(), ReadError> {
        let (plan, request) = (&self.plan, self.wanted.request);
        let found = plan.tag.and_then(cell);
        let tag = found.unwrap_or_default();
        if tag.is_empty() && request.needs_tag && found.and(request.tags.named(tag)).is_none() {
            return Err(self.lacking(Role::Tag, cell));
        }
        let value = joined(&plan.value, ',', cell);
        if value.is_empty() {
            let meaning = request.tags.read(tag);
            if meaning.map_or(self.wanted.needs(Role::Value), |it| {
                request.needs_value_after(it)
            }) {
                return Err(self.lacking(Role::Value, cell));
            }
        }
        if !plan.time.is_empty() {
            self.push_time(batch, cell, line)?;
        }
        for (at, (&slot, column)) in self.columns.iter().zip(&mut batch.columns).enumerate() {
            // The field `tag` is compared as tags are, with a variable or in a group too.
            let text = match (cell(slot).unwrap_or_default(), request.fields.get(at)) {
                (text, Some(name)) if name == Role::Tag.word() => straightened(text),
                (text, _) => text.into(),
            };
            column.push(key(&text, &mut batch.store)?);
        }
        let value = key(&value, &mut batch.store)?;
        batch.push(within_limit(tag)?, value, line.into())?;
        let read = plan.tag.iter().chain(&plan.value).chain(&plan.columns);
        for (slot, text) in read.filter_map(|&slot| Some((slot, cell(slot)?))) {
            if is_list(text) && request.tags.named(text).is_none() {
                let name = &plan.slots[slot].name;
                batch.notes.doubt(Doubt::List, line, || list(name, text));
            }
        }
        Ok(())
    }

    fn push_time<'t>(
        &self,
        batch: &mut Batch,
        cell: &impl Fn(usize) -> Option<&'t str>,
        line: u32,
    ) -> Result<(), ReadError> {
        let text = joined(&self.plan.time, ' ', cell);
        let text = normalised(text.trim());
        let date = self.plan.date.and_then(cell).unwrap_or_default().trim();
        if batch
            .times
            .push(&self.spelling, text.as_bytes(), date.as_bytes())
        {
            return Ok(());
        }
        let unreadable = || {
            let help = "--time-format says how it is written, as in '%d.%m.%Y %H:%M', and --time \
                        chooses another field";
            ReadError::malformed(format!("{} cannot be read as a time", excerpt(&text)))
                .with_help(help)
        };
        match (self.wanted.needs(Role::Time), text.is_empty()) {
            (true, true) => return Err(self.lacking(Role::Time, cell)),
            (true, false) => return Err(unreadable()),
            (false, true) => {}
            (false, false) => batch.notes.doubt(Doubt::UnreadableTime, line, || {
                let mut warning = unreadable();
                warning.message += ", so the order of such rows is not checked";
                warning
            }),
        }
        batch.times.push_unknown();
        Ok(())
    }

    #[cold]
    fn lacking<'t>(&self, role: Role, cell: &impl Fn(usize) -> Option<&'t str>) -> ReadError {
        let mut slots = self.plan.slots_of(role).iter();
        let absent = slots.find(|&&slot| cell(slot).is_none());
        let word = role.word();
        ReadError::malformed(match absent.map(|&slot| &self.plan.slots[slot]) {
            Some(slot) if slot.is_numbered => {
                format!("the row lacks the {word} (column {})", slot.name)
            }
            Some(slot) => format!("the row lacks the {word} ({})", excerpt(&slot.name)),
            None => format!("the {word} is empty"),
        })
    }

    /// Counts a row that could not be read, if such rows are skipped. Otherwise it is the error.
    #[cold]
    pub fn reject(&self, batch: &mut Batch, error: ReadError, line: u32) -> Result<(), ReadError> {
        let mut error = error.at(line.into());
        if error.kind != Fault::Malformed {
            return Err(error);
        }
        if !self.wanted.layout.skip_malformed {
            let skip = "--skip-malformed goes on past such rows and counts them";
            let help = error.help.take().map(|help| format!("{help}; {skip}"));
            return Err(error.with_help(help.unwrap_or_else(|| skip.to_owned())));
        }
        batch.notes.skipped.malformed += 1;
        batch.notes.skipped.first_malformed.get_or_insert(error);
        Ok(())
    }
}

#[inline]
fn key(text: &str, store: &mut String) -> Result<Key, ReadError> {
    if text.is_empty() {
        return Ok(Key::NONE);
    }
    Ok(Key::new(within_limit(&normalised(text))?, store))
}

#[inline]
fn within_limit(text: &str) -> Result<&str, ReadError> {
    if text.len() <= LOG_FIELD_BYTES {
        return Ok(text);
    }
    let limit = LOG_FIELD_BYTES >> 20;
    let message = format!("a tag, value or field is longer than the limit of {limit} MiB");
    Err(ReadError::new(Fault::TooLarge, message))
}

/// The texts of `slots` as one, which is empty if any of them is. A part that holds the `joint` is
/// put in quotes, so that different parts never give the same text.
#[inline]
fn joined<'t>(
    slots: &[usize],
    joint: char,
    cell: &impl Fn(usize) -> Option<&'t str>,
) -> Cow<'t, str> {
    if let &[slot] = slots {
        return cell(slot).unwrap_or_default().into();
    }
    let mut text = String::new();
    for &slot in slots {
        match cell(slot).unwrap_or_default() {
            "" => return "".into(),
            part if joint == ',' && part.contains([',', '"']) => {
                text += &format!("\"{}\"", part.replace('"', "\"\""));
            }
            part => text += part,
        }
        text.push(joint);
    }
    text.pop();
    text.into()
}

/// Whether `text` is a list as Python, JSON, NumPy or SQL writes one.
#[inline]
fn is_list(text: &str) -> bool {
    match text.as_bytes() {
        [b'[', inner @ .., b']'] | [b'{', inner @ .., b'}'] => {
            matches!(inner.first(), Some(b'\'' | b'"')) || inner.contains(&b',')
        }
        _ => false,
    }
}

/// The warning that a row has the key `name` more than once.
pub fn repeated_key(name: &str) -> ReadError {
    ReadError::invalid(format!(
        "the row has the key {} twice, and the last is read",
        excerpt(name)
    ))
}

/// The warning that the field `name` holds the list `text`.
pub fn list(name: &str, text: &str) -> ReadError {
    let (name, text) = (excerpt(name), excerpt(text));
    ReadError::invalid(format!(
        "{name} holds a list, which is read as one text: {text}"
    ))
    .with_help("write one row for each item, or choose another field with --value")
}
