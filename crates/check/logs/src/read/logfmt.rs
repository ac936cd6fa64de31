//! logfmt: lines of `key=value` with spaces between. A value in quotes has the escapes of Go.

use std::borrow::Cow;

use super::batch::Batch;
use super::error::ReadError;
use super::intake::{self, Intake};
use super::keys;
use super::layout::Format;
use super::names::same_name;
use super::notes::Doubt;
use super::opened::Opened;
use super::parallel::{self, each_line};
use super::plan::{Catalog, Naming, Wanted};
use super::source::Source;

/// A key that stands alone has no value.
type Pair<'a> = (&'a str, Option<Cow<'a, str>>);

/// Whether a log whose first line starts like this is logfmt: it opens with a pair, and has another.
pub fn starts(line: &str) -> bool {
    let is_pair = |word: &str| {
        let is_plain = |letter: char| letter.is_alphanumeric() || "_-.@/".contains(letter);
        let key = word.split_once('=').unwrap_or_default().0;
        !key.is_empty() && key.chars().all(is_plain)
    };
    let mut words = line.split_whitespace();
    words.next().is_some_and(is_pair) && words.any(is_pair)
}

pub fn open<'a>(mut source: Source<'a>, wanted: Wanted) -> Result<Opened<'a>, ReadError> {
    let plan = keys::plan_by_lines(&mut source, wanted, |row| {
        let mut pairs = Vec::new();
        split(row, &mut pairs)?;
        Ok(Some(Catalog {
            names: pairs.iter().map(|pair| pair.0.to_owned()).collect(),
            naming: Naming::Keys,
        }))
    })?;
    Ok(Opened::new(Format::Logfmt, plan, move |job| {
        parallel::read_text(source, &[], job, &parse)
    }))
}

fn parse(piece: &str, intake: &Intake, batch: &mut Batch) -> Result<u32, ReadError> {
    let mut pairs = Vec::new();
    each_line(piece, intake, batch, |row, line, batch| {
        split(row, &mut pairs)?;
        let values = |name| {
            pairs
                .iter()
                .filter(move |it| it.0 == name)
                .filter_map(|it| it.1.as_deref())
        };
        if let Some(slot) = intake
            .plan
            .slots
            .iter()
            .find(|slot| values(&slot.name).nth(1).is_some())
        {
            batch.notes.doubt(Doubt::RepeatedKey, line, || {
                intake::repeated_key(&slot.name)
            });
        }
        // A word alone is `true`, unless it is only part of a value that lacks its quotes.
        let cell = |slot: usize| {
            let name = &intake.plan.slots[slot].name;
            let like = || pairs.iter().filter(|pair| same_name(pair.0, name));
            (values(name)
                .next_back()
                .or_else(|| like().find_map(|pair| pair.1.as_deref())))
            .or_else(|| like().next().map(|_| "true"))
        };
        intake.push(batch, cell, line).map(drop)
    })
}

/// Replaces `pairs` by those of `row`.
fn split<'a>(row: &'a str, pairs: &mut Vec<Pair<'a>>) -> Result<(), ReadError> {
    let is_space = |letter: char| letter <= ' ';
    if !row.contains('=') {
        return Err(ReadError::malformed("the line has no `key=value`"));
    }
    pairs.clear();
    let mut rest = row.trim_start_matches(is_space);
    while !rest.is_empty() {
        let key_end = rest.find(|letter| letter == '=' || is_space(letter));
        let (key, after) = rest.split_at(key_end.unwrap_or(rest.len()));
        let (value, after) = match after.strip_prefix('=') {
            None => (None, after),
            Some(value) if let Some(inside) = value.strip_prefix('"') => {
                unquoted(inside).map(|(value, after)| (Some(value), after))?
            }
            Some(value) => {
                let (value, after) = value.split_at(value.find(is_space).unwrap_or(value.len()));
                (Some(value.into()), after)
            }
        };
        pairs.push((key, value));
        rest = after.trim_start_matches(is_space);
    }
    Ok(())
}

/// The value whose opening quote stands just before `text`, and what follows its closing one.
fn unquoted(text: &str) -> Result<(Cow<'_, str>, &str), ReadError> {
    let mut is_escaped = false;
    let end = text.bytes().position(|byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    });
    let end = end.ok_or_else(|| ReadError::malformed("a quote is not closed"))?;
    let (inside, after) = (&text[..end], &text[end + 1..]);
    if after.starts_with(|letter| letter > ' ') {
        return Err(ReadError::malformed("text follows a closing quote"));
    }
    // An escape that JSON does not have stays as it is written.
    let unescape = || serde_json::from_str::<String>(&format!("\"{inside}\"")).ok();
    let unescaped = inside.contains('\\').then(unescape).flatten();
    Ok((unescaped.map_or(inside.into(), Cow::Owned), after))
}
