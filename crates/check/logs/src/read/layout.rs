//! What the user says about the form of a log. Whatever is left open is found from its content.

use std::sync::Arc;

use crate::time::Unit;

#[derive(Clone, Default)]
pub struct Layout {
    pub format: Option<Format>,
    /// A column's name or number from 1, a JSON key or path, an XES key, or a group's name.
    pub tag: Option<String>,
    /// Like `tag`, or several such names with commas between.
    pub value: Option<String>,
    pub time: Option<String>,
    /// In the notation of `strftime`.
    pub time_format: Option<String>,
    pub time_unit: Option<Unit>,
    /// Whether every row must have a time, because the rows will be sorted.
    pub sort: bool,
    pub header: Option<bool>,
    pub separator: Option<char>,
    /// Whether a quote in a table is a character like any other.
    pub no_quotes: bool,
    /// Reads the log as lines of text, whatever `format` says. The first that matches reads a line.
    pub regexes: Vec<String>,
    /// Where a file has several: the JSON array, the sheet or the member of the archive.
    pub rows: Option<String>,
    /// A row is kept if it passes all of them.
    pub filters: Vec<Filter>,
    pub skip_malformed: bool,
}

/// A test of one field. A row that lacks the field fails it.
#[derive(Clone)]
pub struct Filter {
    pub field: String,
    pub passes: Arc<dyn Fn(&str) -> bool + Send + Sync>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    JsonLines,
    /// Rows in an array, or objects that take up several lines.
    Json,
    Logfmt,
    Zeek,
    W3c,
    Xes,
    /// Lines that regular expressions read.
    Text,
    Parquet,
    Arrow,
    Xlsx,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Csv => "CSV",
            Self::JsonLines => "JSON Lines",
            Self::Json => "JSON",
            Self::Logfmt => "logfmt",
            Self::Zeek => "Zeek",
            Self::W3c => "W3C",
            Self::Xes => "XES",
            Self::Text => "text",
            Self::Parquet => "Parquet",
            Self::Arrow => "Arrow",
            Self::Xlsx => "XLSX",
        }
    }
}
