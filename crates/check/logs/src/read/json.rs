//! JSON Lines: one object or array a line.
//!
//! The whole line is validated, but only the two wanted members are decoded. A number stands for
//! its digits, so `7`, `7.0` and `"7"` are one value and long ids lose nothing to rounding.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::error::{ReadError, excerpt, listing};
use super::layout::{Choice, Field, Layout, same_name};
use super::source::Source;
use super::typography::straightened;
use super::{Batch, LOOK_AHEAD_BYTES, each_line};

/// Whether a log whose first line starts like this is JSON, rather than text or a table whose first
/// field is in brackets.
pub(super) fn starts(line: &str) -> bool {
    let line = &straightened(line);
    let second = line
        .get(1..)
        .and_then(|rest| rest.trim_start().chars().next());
    match line.chars().next() {
        Some('{') => matches!(second, None | Some('"' | '}')),
        Some('[') => matches!(second, None | Some('"' | '{')) || is_row(line),
        _ => false,
    }
}

/// Whether `line` is one whole object or array.
pub(super) fn is_row(line: &str) -> bool {
    line.trim_start().starts_with(['{', '[']) && serde_json::from_str::<IgnoredAny>(line).is_ok()
}

/// Where the tag and the value are in each row.
pub(super) struct Keys([Path; 2]);

struct Path {
    role: &'static str,
    /// As the user would write it.
    shown: String,
    first: Step,
    deeper: Vec<Step>,
}

/// A member of an object, or an item of an array.
struct Step {
    key: String,
    index: Option<usize>,
}

impl Keys {
    /// The usual names are settled once, by the first row that has both. A later row with a member
    /// of another usual name must not change what the value is.
    pub fn recognise(source: &mut Source, layout: &Layout) -> Result<Self, ReadError> {
        let fields = layout.fields()?;
        let (mut start, mut complaint) = (0, None);
        while start < LOOK_AHEAD_BYTES
            && let Some(end) = source.row_end(start, &[])?
        {
            let row = &*mended(source.ahead[start..end].trim());
            if !row.is_empty() && !is_empty(row) {
                match Self::from_row(row, fields) {
                    Ok(keys) => return Ok(keys),
                    Err(error) => complaint.get_or_insert_with(|| error.at(source.line_at(start))),
                };
                if !layout.skip_malformed {
                    break;
                }
            }
            start = end;
        }
        complaint.map_or_else(|| Self::from_row("[]", fields), Err)
    }

    fn from_row(row: &str, fields: [Field; 2]) -> Result<Self, ReadError> {
        let after_bracket = row.strip_prefix('[').map(str::trim_start);
        let all_usual = fields.iter().all(|field| field.choice == Choice::Usual);
        if after_bracket.is_some_and(|rest| rest.is_empty() || rest.starts_with('{') && all_usual) {
            return Err(ReadError::invalid("this is one JSON array, not JSON Lines")
                .with_help("`jq -c '.[]'` puts each item on a line of its own"));
        }
        let [tag, value] = fields.map(|field| match field.choice {
            Choice::Name(name) => Ok(Path::named(field.role, name)),
            Choice::Position(at) => Ok(Path::numbered(field.role, at)),
            Choice::Usual if after_bracket.is_some() => {
                Ok(Path::numbered(field.role, field.default))
            }
            Choice::Usual => usual_key(row, field).map(|key| Path::named(field.role, &key)),
        });
        Ok(Self([tag?, value?]))
    }

    pub fn parse(&self, piece: &str, batch: &mut Batch) -> Result<u32, ReadError> {
        let [tag, value] = &self.0;
        each_line(piece, batch, |row, line, batch| {
            let row = &*mended(row);
            let found = pick(row, [&tag.first, &value.first]).map_err(not_json)?;
            let pushed = tag
                .text(found[0])
                .and_then(|tag| batch.push(&tag, &value.text(found[1])?, line));
            pushed.or_else(|error| if is_empty(row) { Ok(()) } else { Err(error) })
        })
    }
}

/// `row`, unless it is JSON only once a word processor's quotes and spaces are undone.
fn mended(row: &str) -> Cow<'_, str> {
    if row.is_ascii() || is_row(row) {
        return row.into();
    }
    Some(straightened(row))
        .filter(|row| is_row(row))
        .map_or(row.into(), Cow::Owned)
}

fn usual_key(row: &str, field: Field) -> Result<String, ReadError> {
    let members: BTreeMap<String, IgnoredAny> = serde_json::from_str(row).map_err(|error| {
        not_json(error).with_help("JSON Lines has one object a line, as `jq -c .` writes")
    })?;
    let keys: Vec<&str> = members.keys().map(String::as_str).collect();
    let found = field.matches(&keys).first().map(|&at| keys[at].to_owned());
    found.ok_or_else(|| {
        let role = field.role;
        let help = format!(
            "name it with --{role} KEY, or --{role} /a/b for a nested one; the row has {}",
            listing(keys)
        );
        ReadError::invalid(format!("no key has a usual name for the {role}")).with_help(help)
    })
}

/// Whether every member of `row` is null or the empty string.
fn is_empty(row: &str) -> bool {
    let is_blank = |member: &&RawValue| matches!(member.get(), "null" | "\"\"");
    if let Ok(object) = serde_json::from_str::<BTreeMap<String, &RawValue>>(row) {
        return object.values().all(is_blank);
    }
    serde_json::from_str::<Vec<&RawValue>>(row).is_ok_and(|items| items.iter().all(is_blank))
}

fn not_json(error: serde_json::Error) -> ReadError {
    let message = error.to_string();
    let reason = message
        .rsplit_once(" at line ")
        .map_or(&*message, |parts| parts.0);
    ReadError::malformed(format!(
        "the row is not JSON: {reason} at column {}",
        error.column()
    ))
}

impl Path {
    /// A key, or a pointer of RFC 6901.
    fn named(role: &'static str, name: &str) -> Self {
        let step = |key: String| Step {
            index: key.parse().ok(),
            key,
        };
        let unescape = |key: &str| step(key.replace("~1", "/").replace("~0", "~"));
        let mut steps: Vec<Step> = match name.strip_prefix('/') {
            Some(pointer) => pointer.split('/').map(unescape).collect(),
            None => vec![step(name.to_owned())],
        };
        Self {
            role,
            shown: excerpt(name),
            first: steps.remove(0),
            deeper: steps,
        }
    }

    /// An item of an array, or the member whose key is its number from 1.
    fn numbered(role: &'static str, index: usize) -> Self {
        let mut path = Self::named(role, &(index + 1).to_string());
        path.first.index = Some(index);
        path
    }

    /// The text at the end of the path, given what its first step found.
    fn text<'a>(&self, mut found: Option<&'a str>) -> Result<Cow<'a, str>, ReadError> {
        for step in &self.deeper {
            found = found.and_then(|inner| pick(inner, [step]).ok()?[0]);
        }
        let Self { role, shown, .. } = self;
        let Some(raw) = found.filter(|&raw| raw != "null") else {
            return Err(ReadError::malformed(format!(
                "the row lacks the {role} ({shown})"
            )));
        };
        if raw.starts_with(['{', '[']) {
            let message = format!("the {role} ({shown}) is an object or an array");
            let help = format!("a pointer reaches inside it, as in --{role} /a/b");
            return Err(ReadError::malformed(message).with_help(help));
        }
        Ok(
            match raw.strip_prefix('"').and_then(|raw| raw.strip_suffix('"')) {
                Some(plain) if !plain.contains('\\') => plain.into(),
                Some(_) => serde_json::from_str::<String>(raw)
                    .map_err(not_json)?
                    .into(),
                None => match raw.split_once('.') {
                    Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => {
                        whole.into()
                    }
                    _ => raw.into(),
                },
            },
        )
    }
}

/// The JSON text that each step finds in the object or array `json`.
fn pick<'a, const N: usize>(
    json: &'a str,
    steps: [&Step; N],
) -> serde_json::Result<[Option<&'a str>; N]> {
    let mut parser = serde_json::Deserializer::from_str(json);
    let found = parser.deserialize_any(Picker(steps))?;
    parser.end()?;
    Ok(found)
}

struct Picker<'a, const N: usize>([&'a Step; N]);

#[derive(Deserialize)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'de, const N: usize> Visitor<'de> for Picker<'_, N> {
    type Value = [Option<&'de str>; N];

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object or an array")
    }

    /// A key in another letter case counts only where the exact one is absent.
    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        let mut found = [None; N];
        while let Some(Name(name)) = members.next_key()? {
            let member = members.next_value::<&RawValue>()?.get();
            for (found, Step { key, .. }) in found.iter_mut().zip(self.0) {
                let is_like = || name.len() == key.len() && same_name(&name, key);
                if name == *key || found.is_none() && is_like() {
                    *found = Some(member);
                }
            }
        }
        Ok(found)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let (mut found, mut index) = ([None; N], 0);
        while let Some(item) = items.next_element::<&RawValue>()? {
            for (found, step) in found.iter_mut().zip(self.0) {
                if step.index == Some(index) {
                    *found = Some(item.get());
                }
            }
            index += 1;
        }
        Ok(found)
    }
}
