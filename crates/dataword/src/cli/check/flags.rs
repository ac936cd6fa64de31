//! The flags that say how a log is written.

use std::path::Path;

use dataword::{Log, LogFormat, TimeUnit};

use crate::cli::input::{self, is_standard_stream};
use crate::cli::status::Failure;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Reading the log")]
pub struct LogFlags {
    /// Where the tag is: a column's name or number from 1, a JSON key or dotted path, or an XES key
    /// [default: a usual name, such as tag, event, activity or action; without a header, 1]
    #[arg(long, value_name = "FIELD")]
    tag: Option<String>,

    /// Where the value is; `ip,port` joins two fields [default: a usual name, such as value, id,
    /// case or case_id; without a header, 2]
    #[arg(long, value_name = "FIELD")]
    value: Option<String>,

    /// Where the time is [default: a usual name, such as time, timestamp, ts or date]
    #[arg(long, value_name = "FIELD")]
    time: Option<String>,

    /// How times are written, as for strftime: '%d/%m/%Y %H:%M' [default: by the content]
    #[arg(long, value_name = "FORMAT", conflicts_with = "time_unit")]
    time_format: Option<String>,

    /// What a time that is a bare number counts [default: by its size]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<Unit>,

    /// Check the rows in the order of their times, and merge several logs by time
    #[arg(long)]
    sort: bool,

    /// Keep only the rows on which this holds, such as 'status >= 500'; may be given several times
    #[arg(long = "where", value_name = "CONDITION")]
    conditions: Vec<String>,

    /// Read lines of text by this regular expression, with groups such as `tag` and `value`; of
    /// several, the first that matches reads a line
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["format", "separator", "header", "no_header", "no_quotes"])]
    regex: Vec<String>,

    /// Which JSON array, sheet or member of a zip archive has the rows
    #[arg(long, value_name = "NAME")]
    rows: Option<String>,

    /// The first row of the table is a header
    #[arg(long, conflicts_with = "no_header")]
    header: bool,

    /// The first row of the table is an event
    #[arg(long)]
    no_header: bool,

    /// The character between fields, or `tab` [default: one of , ; | and tab, by the content]
    #[arg(long, value_name = "CHARACTER", value_parser = separator)]
    separator: Option<char>,

    /// Quotes in the table are text like any other
    #[arg(long)]
    no_quotes: bool,

    /// The format [default: by the content]
    #[arg(long)]
    format: Option<Format>,

    /// Go on past rows that cannot be parsed or lack a field that is needed, and count them
    #[arg(long)]
    skip_malformed: bool,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum Format {
    #[value(alias = "tsv")]
    Csv,
    Jsonl,
    Json,
    Logfmt,
    Zeek,
    W3c,
    Xes,
    Parquet,
    Arrow,
    Xlsx,
}

impl From<Format> for LogFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Csv => Self::Csv,
            Format::Jsonl => Self::JsonLines,
            Format::Json => Self::Json,
            Format::Logfmt => Self::Logfmt,
            Format::Zeek => Self::Zeek,
            Format::W3c => Self::W3c,
            Format::Xes => Self::Xes,
            Format::Parquet => Self::Parquet,
            Format::Arrow => Self::Arrow,
            Format::Xlsx => Self::Xlsx,
        }
    }
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum Unit {
    #[value(alias = "days")]
    D,
    #[value(alias = "hours")]
    H,
    #[value(alias = "minutes")]
    M,
    #[value(alias = "seconds")]
    S,
    #[value(alias = "milliseconds")]
    Ms,
    #[value(alias = "microseconds")]
    Us,
    #[value(alias = "nanoseconds")]
    Ns,
}

impl From<Unit> for TimeUnit {
    fn from(unit: Unit) -> Self {
        match unit {
            Unit::D => Self::Days,
            Unit::H => Self::Hours,
            Unit::M => Self::Minutes,
            Unit::S => Self::Seconds,
            Unit::Ms => Self::Milliseconds,
            Unit::Us => Self::Microseconds,
            Unit::Ns => Self::Nanoseconds,
        }
    }
}

impl LogFlags {
    pub fn log(&self, path: &Path) -> Result<Log, Failure> {
        let mut log = match is_standard_stream(path) {
            true => input::open(path).map(|(name, bytes)| Log::stream(name, bytes))?,
            false => Log::file(path),
        };
        log = set(log, Log::format, self.format.map(LogFormat::from));
        log = set(log, Log::tag, self.tag.as_ref());
        log = set(log, Log::value, self.value.as_ref());
        log = set(log, Log::time, self.time.as_ref());
        log = set(log, Log::time_format, self.time_format.as_ref());
        log = set(log, Log::time_unit, self.time_unit.map(TimeUnit::from));
        log = set(log, Log::rows, self.rows.as_ref());
        log = self.regex.iter().fold(log, Log::or_regex);
        for conditions in &self.conditions {
            log = log.filter(conditions)?;
        }
        log = set(
            log,
            Log::header,
            (self.header || self.no_header).then_some(self.header),
        );
        log = set(log, Log::separator, self.separator);
        log = log.sort(self.sort).quotes(!self.no_quotes);
        Ok(log.skip_malformed(self.skip_malformed))
    }
}

fn set<T>(log: Log, setter: fn(Log, T) -> Log, given: Option<T>) -> Log {
    match given {
        Some(given) => setter(log, given),
        None => log,
    }
}

fn separator(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | r"\t" => Ok('\t'),
        _ => text.parse().map_err(|_| "expected one character, or `tab`"),
    }
}
