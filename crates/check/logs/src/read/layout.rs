//! What the user says about the form of a log. Whatever is left open is found from its content.

use super::ReadError;
use super::typography::straightened;

#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub format: Option<Format>,
    /// A column's name or number from 1, a JSON key or pointer, an XES key, or a group's name.
    pub tag: Option<String>,
    pub value: Option<String>,
    pub header: Option<bool>,
    pub separator: Option<char>,
    /// Reads the log as lines of text, whatever `format` says.
    pub regex: Option<String>,
    pub skip_malformed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    JsonLines,
    Xes,
}

/// One of the two things that a row must supply, and where the user says it is.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    /// `tag` or `value`, which is also the name of its flag.
    pub role: &'static str,
    pub choice: Choice<'a>,
    /// The names that are tried, in this order, if the user gives none.
    pub usual: [&'static str; 4],
    /// Its column, from 0, in a table without a header.
    pub default: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Choice<'a> {
    Usual,
    Name(&'a str),
    /// Counted from 0.
    Position(usize),
}

impl Layout {
    /// The tag, then the value.
    pub(super) fn fields(&self) -> Result<[Field<'_>; 2], ReadError> {
        let tag = Field {
            role: "tag",
            choice: Choice::parse(self.tag.as_deref())?,
            usual: ["tag", "concept:name", "event", "activity"],
            default: 0,
        };
        let value = Field {
            role: "value",
            choice: Choice::parse(self.value.as_deref())?,
            usual: ["value", "case:concept:name", "id", "case"],
            default: 1,
        };
        Ok([tag, value])
    }
}

impl<'a> Choice<'a> {
    fn parse(given: Option<&'a str>) -> Result<Self, ReadError> {
        Ok(match given.map(|text| (text, text.parse::<usize>())) {
            None => Self::Usual,
            Some((_, Ok(0))) => return Err(ReadError::invalid("columns are numbered from 1")),
            Some((_, Ok(number))) => Self::Position(number - 1),
            Some((name, Err(_))) => Self::Name(name),
        })
    }
}

impl Field<'_> {
    /// The positions among `names` that fit best: several only if they cannot be told apart.
    pub fn matches(&self, names: &[impl AsRef<str>]) -> Vec<usize> {
        let wanted = match &self.choice {
            Choice::Usual => &self.usual[..],
            Choice::Name(name) => std::slice::from_ref(name),
            Choice::Position(at) => return Vec::from_iter((*at < names.len()).then_some(*at)),
        };
        let exactly: fn(&str, &str) -> bool = |left, right| left == right;
        let tries = wanted
            .iter()
            .flat_map(|name| [(name, exactly), (name, same_name)]);
        tries
            .map(|(name, fits)| {
                let fitting = (0..names.len()).filter(|&at| fits(names[at].as_ref(), name));
                fitting.collect::<Vec<_>>()
            })
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    pub fn is_usual(&self, name: &str) -> bool {
        self.usual.iter().any(|usual| same_name(name, usual))
    }

    /// Its column, from 0, if there are no names to go by.
    pub fn position(&self) -> Option<usize> {
        match self.choice {
            Choice::Usual => Some(self.default),
            Choice::Name(_) => None,
            Choice::Position(at) => Some(at),
        }
    }
}

/// Whether two names differ only in letter case, padding and typography.
pub(super) fn same_name(left: &str, right: &str) -> bool {
    let (left, right) = (left.trim(), right.trim());
    if left.is_ascii() && right.is_ascii() {
        return left.eq_ignore_ascii_case(right);
    }
    straightened(left).to_lowercase() == straightened(right).to_lowercase()
}
