//! How the name of a field is matched, and which names are usual for the tag, the value and the time.

use super::error::ReadError;
use dataword_syntax::straightened;

/// The names of the standard for process logs, which nothing rivals.
pub const STANDARD: [&str; 3] = ["concept:name", "case:concept:name", "time:timestamp"];

/// In each list the best name comes first.
const TAG: &[&str] = &[
    "tag",
    "concept:name",
    "event",
    "activity",
    "activity_name",
    "ocel:activity",
    "action",
    "event_type",
    "event_name",
    "operation",
    "op",
    "verb",
];
const VALUE: &[&str] = &[
    "value",
    "case:concept:name",
    "id",
    "case",
    "case_id",
    "case_name",
    "trace_id",
    "session_id",
    "request_id",
    "correlation_id",
    "transaction_id",
    "order_id",
];
const TIME: &[&str] = &[
    "time:timestamp",
    "time",
    "timestamp",
    "@timestamp",
    "ts",
    "ocel:timestamp",
    "time_stamp",
    "date_time",
    "event_time",
    "event_timestamp",
    "complete_timestamp",
    "_time",
    "time_created",
    "time_local",
    "asctime",
    "__realtime_timestamp",
    "occurred_at",
    "created_at",
    "start_timestamp",
    "start_time",
    "event_date",
    "date",
];
/// What `case` stands for where no field has that name.
pub const CASE: &[&str] = &["case:concept:name", "case_id", "case_name", "trace_id"];
/// The day of a time that has none.
pub const DATE: &[&str] = &["date", "event_date", "log_date"];
pub const LIFECYCLE: &[&str] = &["lifecycle:transition", "lifecycle"];

/// How many of the names for the tag and the value make a row a header all by themselves.
const TELLING: usize = 4;

/// A part that a field may play.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Tag,
    Value,
    Time,
}

impl Role {
    /// Its word in messages, which is also the name of its flag.
    pub fn word(self) -> &'static str {
        ["tag", "value", "time"][self as usize]
    }

    pub fn usual_names(self) -> &'static [&'static str] {
        [TAG, VALUE, TIME][self as usize]
    }

    /// The first few of those, for the tag or the value.
    pub fn best_names(self) -> &'static [&'static str] {
        &self.usual_names()[..TELLING]
    }

    pub fn is_usual(self, name: &str) -> bool {
        self.usual_names().iter().any(|usual| alike(name, usual))
    }

    /// Whether `name` is so usual that a row which has it is likely a header.
    pub fn is_telling(self, name: &str) -> bool {
        let (telling, others) = self.usual_names().split_at(TELLING);
        let is_compound = |usual: &&&str| usual.contains(['_', ':']);
        let mut names = telling.iter().chain(others.iter().filter(is_compound));
        names.any(|usual| alike(name, usual))
    }
}

/// Where the user says that a field is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice<'a> {
    Usual(&'static [&'static str]),
    Name(&'a str),
    /// Counted from 0.
    Position(usize),
}

impl<'a> Choice<'a> {
    pub fn of(role: Role, given: Option<&'a str>) -> Result<Self, ReadError> {
        given.map_or(Ok(Self::Usual(role.usual_names())), Self::parse)
    }

    pub fn parse(text: &'a str) -> Result<Self, ReadError> {
        match text.parse::<usize>() {
            Ok(0) => Err(ReadError::invalid("columns are numbered from 1")),
            Ok(number) => Ok(Self::Position(number - 1)),
            Err(_) => Ok(Self::Name(text)),
        }
    }

    /// The positions among `names` that fit best: several only if they cannot be told apart.
    pub fn matches(self, names: &[impl AsRef<str>]) -> Vec<usize> {
        type Fits = fn(&str, &str) -> bool;
        const LIKENESSES: [Fits; 3] = [|left, right| left == right, same_name, alike];
        let (wanted, likenesses) = match &self {
            Self::Usual(usual) => (*usual, &LIKENESSES[..]),
            Self::Name(name) => (std::slice::from_ref(name), &LIKENESSES[..2]),
            Self::Position(at) => return Vec::from_iter((*at < names.len()).then_some(*at)),
        };
        let tries = wanted
            .iter()
            .flat_map(|name| likenesses.iter().map(move |fits| (name, fits)));
        tries
            .map(|(name, fits)| {
                let fitting = (0..names.len()).filter(|&at| fits(names[at].as_ref(), name));
                fitting.collect::<Vec<_>>()
            })
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    pub fn is_among(self, names: &[impl AsRef<str>]) -> bool {
        !self.matches(names).is_empty()
    }
}

/// Whether two names differ only in letter case, padding and typography.
pub fn same_name(left: &str, right: &str) -> bool {
    let (left, right) = (left.trim(), right.trim());
    if left.is_ascii() && right.is_ascii() {
        return left.eq_ignore_ascii_case(right);
    }
    // No change of case or of typography makes a text this much longer.
    let is_possible = left.len().max(right.len()) <= 4 * left.len().min(right.len());
    is_possible && straightened(left).to_lowercase() == straightened(right).to_lowercase()
}

/// Whether `name` is `usual`, with its words joined in any way: `Case ID`, `caseId`, `case-id`.
fn alike(name: &str, usual: &str) -> bool {
    let joins = |letter: char| letter.is_whitespace() || "_-.:/".contains(letter);
    let letters = name.chars().filter(|&letter| !joins(letter));
    let lowered = letters.map(|letter| letter.to_ascii_lowercase());
    same_name(name, usual)
        || usual[1..].contains('_') && lowered.eq(usual.chars().filter(|&letter| !joins(letter)))
}
