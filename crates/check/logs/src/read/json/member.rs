//! The members of one JSON row, in full generality.
//!
//! The whole row is validated, but only the wanted members are decoded. A number stands for its
//! digits, so `7`, `7.0` and `"7"` are one value and long ids lose nothing to rounding.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::decimal;
use crate::read::error::{ReadError, excerpt};
use crate::read::names::same_name;
use crate::read::plan::Slot;
use dataword_syntax::straightened;

/// How deep the names of nested members are listed. Deeper ones can still be asked for.
const LISTED_DEPTH: usize = 3;
const MOST_MEMBERS: usize = 1_000_000;

/// The JSON text of each member of an object or item of an array.
pub enum Members<'a> {
    Object(Vec<(Cow<'a, str>, &'a str)>),
    Array(Vec<&'a str>),
}

impl<'a> Members<'a> {
    pub fn of(json: &'a str) -> Result<Self, ReadError> {
        let mut parser = serde_json::Deserializer::from_str(json);
        let members = parser.deserialize_any(Collector).map_err(not_json)?;
        parser.end().map_err(not_json)?;
        Ok(members)
    }

    /// Whether every member is null or the empty string.
    pub fn is_blank(&self) -> bool {
        let is_blank = |json: &str| matches!(json, "null" | "\"\"");
        match self {
            Self::Object(members) => members.iter().all(|member| is_blank(member.1)),
            Self::Array(items) => items.iter().all(|item| is_blank(item)),
        }
    }

    pub fn repeats(&self, key: &str) -> bool {
        matches!(self, Self::Object(all) if all.iter().filter(|member| member.0 == key).count() > 1)
    }

    /// The keys of an object, with dotted paths in the place of nested objects.
    pub fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        self.list("", LISTED_DEPTH, &mut names);
        names
    }

    fn list(&self, prefix: &str, depth: usize, names: &mut Vec<String>) {
        let Self::Object(members) = self else { return };
        for (key, json) in members {
            let is_nested = depth > 1 && json.starts_with('{');
            match is_nested.then(|| Self::of(json)) {
                Some(Ok(inner)) => inner.list(&format!("{prefix}{key}."), depth - 1, names),
                _ => names.push(format!("{prefix}{key}")),
            }
        }
    }

    /// The JSON text of `slot`: an item's number, a key, a dotted path or a pointer of RFC 6901.
    pub fn find(&self, slot: &Slot) -> Option<&'a str> {
        match (self, slot.position) {
            (Self::Array(items), Some(at)) if slot.is_numbered => items.get(at).copied(),
            _ => self.find_name(&slot.name),
        }
    }

    pub fn find_name(&self, name: &str) -> Option<&'a str> {
        match name.strip_prefix('/') {
            Some(pointer) => {
                let unescape = |key: &str| key.replace("~1", "/").replace("~0", "~");
                let mut keys = pointer.split('/').map(unescape);
                let first = self.get(&keys.next()?)?;
                keys.try_fold(first, |json, key| Self::of(json).ok()?.get(&key))
            }
            None => self.follow(name),
        }
    }

    /// A key that holds the dots itself wins over a path. The depth is at most that of `path`.
    fn follow(&self, path: &str) -> Option<&'a str> {
        self.get(path).or_else(|| {
            path.match_indices('.').find_map(|(dot, _)| {
                let inner = Self::of(self.get(&path[..dot])?).ok()?;
                inner.follow(&path[dot + 1..])
            })
        })
    }

    /// A key in another letter case counts only where the exact one is absent.
    fn get(&self, key: &str) -> Option<&'a str> {
        match self {
            Self::Array(items) => items.get(key.parse::<usize>().ok()?).copied(),
            Self::Object(members) => {
                let is_like = |name: &str| name.len() == key.len() && same_name(name, key);
                let exact = members.iter().rfind(|member| member.0 == key);
                let found = exact.or_else(|| members.iter().find(|member| is_like(&member.0)));
                found.map(|member| member.1)
            }
        }
    }
}

/// The text that the JSON of the field `name` stands for; `None` for null.
pub fn text<'a>(json: &'a str, name: &str) -> Result<Option<Cow<'a, str>>, ReadError> {
    let nested = |what: &str, inner: &str| {
        ReadError::malformed(format!("{} holds {what}", excerpt(name)))
            .with_help(format!("a path reaches inside it, as in `{name}.{inner}`"))
    };
    Ok(Some(match json.as_bytes() {
        b"null" => return Ok(None),
        [b'{', ..] => return Err(nested("an object", "id")),
        [b'[', ..] => return Err(nested("a list", "0")),
        [b'"', ..] if !json.contains('\\') => json[1..json.len() - 1].into(),
        [b'"', ..] => Cow::Owned(serde_json::from_str(json).map_err(not_json)?),
        _ => decimal::plain(json),
    }))
}

/// Whether `line` is one whole object or array.
pub fn is_row(line: &str) -> bool {
    line.trim_start().starts_with(['{', '[']) && serde_json::from_str::<IgnoredAny>(line).is_ok()
}

/// A row that is not JSON as JSON, if all that stood in the way is `NaN` and `Infinity`, which Python
/// writes, or the quotes and spaces of a word processor.
pub fn mended(row: &str) -> Option<String> {
    let numbers = Some(with_finite_numbers(row)).filter(|row| is_row(row));
    numbers.or_else(|| Some(with_finite_numbers(&straightened(row))).filter(|row| is_row(row)))
}

/// `NaN` becomes null, and an infinity a string.
fn with_finite_numbers(row: &str) -> String {
    const WORDS: [(&str, &str); 3] = [
        ("NaN", "null"),
        ("-Infinity", "\"-Infinity\""),
        ("Infinity", "\"Infinity\""),
    ];
    let (mut json, mut rest) = (String::with_capacity(row.len()), row);
    let (mut in_string, mut is_escaped) = (false, false);
    while let Some(letter) = rest.chars().next() {
        let word = WORDS.iter().find(|it| !in_string && rest.starts_with(it.0));
        let same = &rest[..letter.len_utf8()];
        let (old, new) = word.copied().unwrap_or((same, same));
        in_string ^= letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        json += new;
        rest = &rest[old.len()..];
    }
    json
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

struct Collector;

fn has_room<E: Error>(members: usize) -> Result<(), E> {
    let too_many = || E::custom(format!("more members than the limit of {MOST_MEMBERS}"));
    (members < MOST_MEMBERS).then_some(()).ok_or_else(too_many)
}

#[derive(Deserialize)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'de> Visitor<'de> for Collector {
    type Value = Members<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        let mut found = Vec::with_capacity(16);
        while let Some((Name(key), json)) = members.next_entry::<_, &RawValue>()? {
            has_room(found.len())?;
            found.push((key, json.get()));
        }
        Ok(Members::Object(found))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut found = Vec::with_capacity(16);
        while let Some(json) = items.next_element::<&RawValue>()? {
            has_room(found.len())?;
            found.push(json.get());
        }
        Ok(Members::Array(found))
    }
}
