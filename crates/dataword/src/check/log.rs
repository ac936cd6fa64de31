//! Where a log comes from, and how it is to be read.

use std::fmt;
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;

use dataword_logs::{Filter, Layout};
use dataword_properties::condition::Condition;

use super::reading::{LogFormat, TimeUnit};
use crate::Error;
use crate::source::Source;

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
    #[cfg(feature = "arrow")]
    Batches(Box<dyn arrow_array::RecordBatchReader + Send>),
    /// Batches that are in memory anyway.
    #[cfg(feature = "arrow")]
    Table(Box<dyn arrow_array::RecordBatchReader + Send>),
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

    /// A table of Arrow record batches, such as a data frame gives through the C stream interface.
    /// Messages call it `name`, and the line of a row is its position, from 1.
    ///
    /// It gives the same report as its export to CSV would: a null is a missing field, and a number is
    /// its digits. The batches are fetched on the thread that checks. Up to 256 MiB of them are fetched
    /// at once and kept; if there are more, violations have no earlier events.
    ///
    /// ```
    /// use std::sync::Arc;
    ///
    /// use dataword::arrow_array::{ArrayRef, Int64Array, RecordBatch, RecordBatchIterator, StringArray};
    /// use dataword::{Log, Options};
    ///
    /// let table = RecordBatch::try_from_iter([
    ///     ("action", Arc::new(StringArray::from(vec!["pay", "pay", "pay"])) as ArrayRef),
    ///     ("case_id", Arc::new(Int64Array::from(vec![7, 8, 7]))),
    /// ])?;
    /// let schema = table.schema();
    /// let log = Log::arrow("payments", RecordBatchIterator::new([Ok(table)], schema));
    /// let model = dataword::parse("property paid_once: forall x: matches /pay(x)?/")?;
    /// let report = model.check([log], &Options::new())?;
    ///
    /// let twice = &report.properties[0].violations[0];
    /// assert_eq!((twice.value.as_deref(), twice.line), (Some("7"), 3));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "arrow")]
    pub fn arrow(
        name: impl Into<String>,
        batches: impl arrow_array::RecordBatchReader + Send + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            input: Input::Batches(Box::new(batches)),
            layout: Layout::default(),
        }
    }

    /// As [`Self::arrow`], for batches that are in memory anyway, as those of a data frame are. They
    /// are all kept, so at any size it is checked as a file is: on several threads, and with the
    /// earlier events of violations.
    #[cfg(feature = "arrow")]
    pub fn arrow_table(
        name: impl Into<String>,
        batches: impl arrow_array::RecordBatchReader + Send + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            input: Input::Table(Box::new(batches)),
            layout: Layout::default(),
        }
    }

    /// Whether it can be read only once, as a pipe can.
    pub fn is_stream(&self) -> bool {
        match &self.input {
            Input::Path(path) => path.exists() && !path.is_file(),
            Input::Stream(_) => true,
            #[cfg(feature = "arrow")]
            Input::Batches(_) => true,
            #[cfg(feature = "arrow")]
            Input::Table(_) => false,
        }
    }

    /// Reads it in this format, whatever it looks like.
    pub fn format(mut self, format: LogFormat) -> Self {
        self.layout.format = Some(format.inner());
        self
    }

    /// Where the tags are: a column's name or number from 1, a JSON key, dotted path or pointer, the
    /// key of an XES attribute, or a group of the regular expression.
    pub fn tag(mut self, field: impl Into<String>) -> Self {
        self.layout.tag = Some(field.into());
        self
    }

    /// Where the values are, named as for [`Self::tag`]. Several names with commas between join their
    /// fields, unless a field has that very name.
    pub fn value(mut self, field: impl Into<String>) -> Self {
        self.layout.value = Some(field.into());
        self
    }

    /// Where the times are, named as for [`Self::value`].
    pub fn time(mut self, field: impl Into<String>) -> Self {
        self.layout.time = Some(field.into());
        self
    }

    /// How the times are written, in the notation of `strftime`, such as `%d/%m/%Y %H:%M`.
    pub fn time_format(mut self, format: impl Into<String>) -> Self {
        self.layout.time_format = Some(format.into());
        self
    }

    /// What the times count, where they are bare numbers.
    pub fn time_unit(mut self, unit: TimeUnit) -> Self {
        self.layout.time_unit = Some(unit.inner());
        self
    }

    /// Whether the rows are checked in the order of their times; those with equal times keep theirs.
    /// If any log of a check is sorted, all are merged by time. What does not fit in a quarter of the
    /// memory limit goes to a temporary file.
    pub fn sort(mut self, by_time: bool) -> Self {
        self.layout.sort = by_time;
        self
    }

    /// Keeps only the rows on which `conditions` hold, and counts the others. They are written as in a
    /// property, with commas between: `status >= 500, host = "web"`. Each call adds to the earlier ones.
    ///
    /// # Errors
    ///
    /// Conditions that cannot be parsed.
    pub fn filter(mut self, conditions: &str) -> Result<Self, Error> {
        let (parsed, _) = Condition::parse_list(conditions)
            .map_err(|errors| Source::new("--where", conditions).error(errors))?;
        self.layout
            .filters
            .extend(parsed.into_iter().map(|it| Filter {
                field: it.field.clone(),
                passes: Arc::new(move |text| it.holds(text)),
            }));
        Ok(self)
    }

    /// Which part of the file has the rows: the dotted path of a JSON array, the name of a sheet, or
    /// the name of a member of a zip archive.
    pub fn rows(mut self, part: impl Into<String>) -> Self {
        self.layout.rows = Some(part.into());
        self
    }

    /// Whether quotes in a table enclose fields, as they do unless this says otherwise.
    pub fn quotes(mut self, enclose_fields: bool) -> Self {
        self.layout.no_quotes = !enclose_fields;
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

    /// Reads it as lines of text, by a regular expression whose named groups are the fields. Lines
    /// that do not match are skipped and counted.
    pub fn regex(mut self, pattern: impl Into<String>) -> Self {
        self.layout.regexes = vec![pattern.into()];
        self
    }

    /// One more regular expression, for the lines that the earlier ones do not match.
    pub fn or_regex(mut self, pattern: impl Into<String>) -> Self {
        self.layout.regexes.push(pattern.into());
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
