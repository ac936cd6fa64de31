//! The result of a check. It serialises as `check --json` prints it.

use std::fmt;

use serde::{Serialize, Serializer};

use super::reading::LogReading;
use crate::{Diagnostic, FailedAssert};

/// What a check found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Violated if any property is, and otherwise unknown if any is.
    pub verdict: LogVerdict,
    /// How many events were read.
    pub events: u64,
    /// One for each property, in the order of the file. Any other model has one, named after its file.
    pub properties: Vec<PropertyReport>,
    /// What the logs hold besides events and blank lines.
    pub skipped: Skipped,
    /// The format and the fields of each log.
    pub read: Vec<LogReading>,
    /// The latest time of a row, if a property has a bound: nanoseconds since 1970 in UTC, or since
    /// 0 where times are bare numbers.
    #[serde(skip)]
    pub last_time: Option<i128>,
    /// What ran out, or why the log is rejected where no violation shows it. If there are both a
    /// reason and violations, the check was cut short and there may be more of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// For a program, the `assert` that fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failed_assert: Option<FailedAssert>,
    /// Likely typos, skipped rows and doubtful guesses.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

/// Whether a log satisfies a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum LogVerdict {
    /// It does.
    Holds,
    /// It does not.
    Violated,
    /// Time or memory ran out first.
    Unknown,
}

/// What a check found for one property.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PropertyReport {
    /// Its name in the model.
    pub name: String,
    /// Whether it holds.
    pub verdict: LogVerdict,
    /// The fields that split the log into groups.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub per: Vec<String>,
    /// How many different values, or pairs of a group and an assignment of the leading `forall`
    /// variables, the violations name. Only two-variable logic names one twice.
    pub violating_values: usize,
    /// All of them, in the order of the log; those that the end of the log makes come last.
    pub violations: Vec<Violation>,
    /// On an [ongoing](crate::Checker::ongoing) log, those that only its end would make.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pending: Vec<Violation>,
}

/// One way in which a log breaks a property.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Violation {
    /// The value at fault, if a single one is.
    pub value: Option<String>,
    /// The names and texts of the `per` fields and the leading `forall` variables. A variable whose
    /// value does not matter has none.
    #[serde(serialize_with = "as_map")]
    pub bindings: Vec<(String, Option<String>)>,
    /// How many assignments it stands for: 1, unless a variable's value does not matter.
    #[serde(skip_serializing_if = "is_one")]
    pub assignments: u64,
    /// The name of the log that `line` is in.
    pub file: String,
    /// The first event after which no continuation could mend it, or with `at_end` the last event of
    /// the value (of the log, if there is no value). With `due`, the event that set the deadline.
    /// From 1.
    pub line: u64,
    /// Whether the log ended too early.
    pub at_end: bool,
    /// The deadline, as a number in the log's unit or else in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due: Option<String>,
    /// For the first few violations of a property, what leads to the bug.
    #[serde(flatten)]
    pub context: Option<Box<ViolationContext>>,
}

/// The events around a [`Violation`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ViolationContext {
    /// The event that broke the property; `None` if a deadline passed or the log ended too early.
    pub came: Option<LogEvent>,
    /// The events that could have come, written as in a property with `x` for the value: `close(x)`,
    /// `lock(!x)`, `tick`. Those that the property never heeds are left out.
    pub expected: Vec<String>,
    /// Whether `expected` has them all. If not, it has at most what a deadline or the end of the log
    /// was waiting for, as the property writes it.
    #[serde(skip)]
    pub is_exhaustive: bool,
    /// The last earlier events of the value or the bindings, oldest first. Those of a stream are not kept.
    pub earlier: Vec<LogEvent>,
    /// How many more of them there are.
    pub earlier_omitted: u64,
}

/// An event as a log has it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LogEvent {
    /// Its tag.
    pub tag: String,
    /// Its value, which is empty if it has none.
    pub value: String,
    /// The names and texts of its fields that the property has conditions on.
    #[serde(serialize_with = "as_map", skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<(String, String)>,
    /// The name of its log.
    pub file: String,
    /// The line on which it starts, from 1.
    pub line: u64,
}

/// The counts of the rows that were passed over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// See [`Log::skip_malformed`](crate::Log::skip_malformed).
    pub malformed: u64,
    /// Lines that the regular expression does not match.
    pub unmatched: u64,
    /// Rows above a header.
    pub titles: u64,
    /// Headers further down, as joining files leaves them.
    pub repeated_headers: u64,
    /// See [`Log::filter`](crate::Log::filter).
    #[serde(skip_serializing_if = "is_zero")]
    pub filtered: u64,
    /// Rows whose fields are all empty.
    #[serde(skip_serializing_if = "is_zero")]
    pub empty: u64,
    /// The `#` lines of Zeek and W3C logs.
    #[serde(skip_serializing_if = "is_zero")]
    pub directives: u64,
}

impl Violation {
    /// One at this line, of which nothing else is known.
    pub(super) fn at(file: &str, line: u64) -> Self {
        Self {
            value: None,
            bindings: Vec::new(),
            assignments: 1,
            file: file.to_owned(),
            line,
            at_end: false,
            due: None,
            context: None,
        }
    }

    /// What it adds to [`PropertyReport::violating_values`].
    pub(super) fn counts_for(&self) -> usize {
        match self.value.is_some() || !self.bindings.is_empty() {
            true => usize::try_from(self.assignments).unwrap_or(usize::MAX),
            false => 0,
        }
    }
}

impl ViolationContext {
    /// How many earlier events a report keeps.
    pub(super) const KEPT: usize = 8;

    pub(super) fn add_earlier(&mut self, event: LogEvent) {
        if self.earlier.len() == Self::KEPT {
            self.earlier.remove(0);
            self.earlier_omitted += 1;
        }
        self.earlier.push(event);
    }
}

impl LogEvent {
    pub(super) fn new(tag: String, value: String, file: &str, line: u64) -> Self {
        Self {
            tag,
            value,
            fields: Vec::new(),
            file: file.to_owned(),
            line,
        }
    }
}

fn as_map<S: Serializer>(pairs: &[(String, impl Serialize)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(pairs.iter().map(|(name, text)| (name, text)))
}

fn is_one(count: &u64) -> bool {
    *count == 1
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl fmt::Display for LogVerdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
        })
    }
}
