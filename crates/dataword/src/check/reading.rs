//! How a log was read, as a report tells it.

use std::fmt;

use dataword_logs::{Format, Summary, Unit};
use serde::{Deserialize, Serialize};

/// How one log was read: what was said about it, and what was found from its content.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LogReading {
    /// The name of the log.
    pub file: String,
    /// Its format, once it is unpacked.
    pub format: LogFormat,
    /// The JSON array, the sheet or the member of the archive that has the rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<String>,
    /// The field of the tag, named as [`Log::tag`](crate::Log::tag) takes it.
    pub tag: Option<String>,
    /// The field of the value.
    pub value: Option<String>,
    /// The field of the time, if a time was read from it.
    pub time: Option<String>,
    /// What the times count, if they are bare numbers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_unit: Option<TimeUnit>,
    /// Every field that was decoded. No other has any bearing on the report.
    #[serde(skip)]
    pub fields: Vec<String>,
}

/// How a log is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LogFormat {
    /// A table with any separator.
    Csv,
    /// One JSON object or array on each line.
    #[serde(rename = "jsonl")]
    JsonLines,
    /// The XML format of process mining.
    Xes,
    /// A JSON array of rows, perhaps inside an object, or objects that take up several lines.
    Json,
    /// Lines of `key=value`.
    Logfmt,
    /// The tab-separated logs of Zeek, with a `#fields` line.
    Zeek,
    /// The W3C's extended log format, with a `#Fields:` line.
    W3c,
    /// Lines that [`Log::regex`](crate::Log::regex) reads.
    Text,
    /// Apache Parquet.
    Parquet,
    /// Arrow's IPC format, as a file (Feather) or a stream, or record batches in memory.
    Arrow,
    /// An Excel workbook.
    Xlsx,
}

/// What a time that is a bare number counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum TimeUnit {
    /// 24 hours, as in the serial numbers of spreadsheets.
    Days,
    /// 3,600 seconds.
    Hours,
    /// 60 seconds.
    Minutes,
    /// As in Unix time.
    Seconds,
    /// 10⁻³ seconds.
    Milliseconds,
    /// 10⁻⁶ seconds.
    Microseconds,
    /// 10⁻⁹ seconds.
    Nanoseconds,
}

/// Converts both ways between a public enum and the readers' own, whose variants have the same names.
macro_rules! mirror {
    ($public:ident, $inner:ident: $($variant:ident)*) => {
        impl $public {
            pub(super) fn inner(self) -> $inner {
                match self {
                    $(Self::$variant => $inner::$variant,)*
                }
            }

            fn from_inner(inner: $inner) -> Self {
                match inner {
                    $($inner::$variant => Self::$variant,)*
                }
            }
        }
    };
}

mirror!(LogFormat, Format: Csv JsonLines Xes Json Logfmt Zeek W3c Text Parquet Arrow Xlsx);
mirror!(TimeUnit, Unit: Days Hours Minutes Seconds Milliseconds Microseconds Nanoseconds);

impl LogReading {
    pub(super) fn new(file: &str, summary: &Summary) -> Self {
        Self {
            file: file.to_owned(),
            format: LogFormat::from_inner(summary.format),
            rows: summary.part.clone(),
            tag: summary.tag.clone(),
            value: summary.value.clone(),
            time: summary.time.clone(),
            time_unit: summary.time_unit.map(TimeUnit::from_inner),
            fields: summary.fields.clone(),
        }
    }
}

/// All but the file, as in ``CSV with tag `action`, value `case_id` ``.
impl fmt::Display for LogReading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.format)?;
        let parts = [
            ("rows", &self.rows),
            ("tag", &self.tag),
            ("value", &self.value),
            ("time", &self.time),
        ];
        let mut joint = " with";
        for (role, name) in parts {
            match name {
                Some(number) if role != "rows" && number.parse::<usize>().is_ok() => {
                    write!(f, "{joint} {role} in field {number}")?;
                }
                Some(name) => write!(f, "{joint} {role} `{name}`")?,
                None => continue,
            }
            joint = ",";
        }
        let unit = self.time_unit;
        unit.map_or(Ok(()), |unit| write!(f, " in {}", unit.inner().name()))
    }
}

impl fmt::Display for LogFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.inner().name())
    }
}
