//! Where a log comes from, and how it is to be read.

use std::fmt;
use std::io::Read;
use std::path::PathBuf;

use dataword_logs::{Format, Layout};

/// A log to be checked. Its format, encoding, compression, separator and header are found from its
/// content; the methods here settle what the content leaves open.
///
/// ```
/// use dataword::Log;
///
/// let table = Log::file("orders.csv.gz").tag("action").value("order");
/// let text = Log::stream("<stdin>", std::io::stdin()).regex(r"(?P<tag>\w+) id=(?P<value>\d+)");
/// ```
#[must_use]
pub struct Log {
    pub(super) name: String,
    pub(super) input: Input,
    pub(super) layout: Layout,
}

pub(super) enum Input {
    Path(PathBuf),
    Stream(Box<dyn Read + Send>),
}

/// How a log is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LogFormat {
    /// A table with any separator.
    Csv,
    /// One JSON object or array on each line.
    JsonLines,
    /// The XML format of process mining.
    Xes,
}

impl Log {
    /// The log at `path`. A regular file is parsed on several threads, and is read a second time for
    /// the earlier events of the first violations.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self {
            name: path.display().to_string(),
            input: Input::Path(path),
            layout: Layout::default(),
        }
    }

    /// A log that is read once, as it arrives. Messages call it `name`.
    ///
    /// A thread of its own waits for the bytes, so that a silent stream cannot hold a check past its
    /// limits. If the check ends first, that thread ends when its read returns.
    pub fn stream(name: impl Into<String>, bytes: impl Read + Send + 'static) -> Self {
        Self {
            name: name.into(),
            input: Input::Stream(Box::new(bytes)),
            layout: Layout::default(),
        }
    }

    /// Whether it can be read only once, as a pipe can.
    pub fn is_stream(&self) -> bool {
        match &self.input {
            Input::Path(path) => path.exists() && !path.is_file(),
            Input::Stream(_) => true,
        }
    }

    /// Reads it in this format, whatever it looks like.
    pub fn format(mut self, format: LogFormat) -> Self {
        self.layout.format = Some(match format {
            LogFormat::Csv => Format::Csv,
            LogFormat::JsonLines => Format::JsonLines,
            LogFormat::Xes => Format::Xes,
        });
        self
    }

    /// Where the tags are: a column's name or number from 1, a JSON key or pointer, the key of an XES
    /// attribute, or a group of the regular expression.
    pub fn tag(mut self, field: impl Into<String>) -> Self {
        self.layout.tag = Some(field.into());
        self
    }

    /// Where the values are, named as for [`Self::tag`].
    pub fn value(mut self, field: impl Into<String>) -> Self {
        self.layout.value = Some(field.into());
        self
    }

    /// Whether a table has a header.
    pub fn header(mut self, has_header: bool) -> Self {
        self.layout.header = Some(has_header);
        self
    }

    /// The ASCII character between the fields of a table.
    pub fn separator(mut self, separator: char) -> Self {
        self.layout.separator = Some(separator);
        self
    }

    /// Reads it as lines of text, by a regular expression with groups named `tag` and `value`. Lines
    /// that do not match are skipped and counted.
    pub fn regex(mut self, pattern: impl Into<String>) -> Self {
        self.layout.regex = Some(pattern.into());
        self
    }

    /// Whether a malformed row is skipped and counted, instead of being an error.
    pub fn skip_malformed(mut self, skip: bool) -> Self {
        self.layout.skip_malformed = skip;
        self
    }
}

impl fmt::Debug for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Log")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
