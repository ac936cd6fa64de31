//! Cuts a JSON document into pieces of whole rows.
//!
//! A piece has each row followed by [`TERMINATOR`], and of all else only the line ends, so that the
//! rows keep their lines.

use std::collections::BTreeSet;
use std::ops::Range;

use dataword_base::limits::LOG_ROW_BYTES;

use super::walker::{Step, Walker};
use crate::read::error::{ReadError, excerpt};
use crate::read::source::{Source, count_lines};

/// Decoded text has none, and to JSON it is a space.
pub const TERMINATOR: u8 = b'\r';
const PIECE_BYTES: usize = 1 << 17;

#[derive(Clone)]
pub struct Document {
    pub walker: Walker,
    /// The dotted path of the array of rows. `None` if they stand at the top level.
    rows: Option<String>,
    /// Whether the open array is that one, and whether the open top-level value has had it.
    is_inside: bool,
    has_met: bool,
    /// The paths of the other arrays that hold objects.
    pub passed_over: BTreeSet<String>,
    /// Whether the items of a row are named by `columns`.
    pub has_columns: bool,
    /// The items of `columns` in the open top-level value, and in the first that had some.
    columns: String,
    first_columns: String,
    /// What ends the log after the last piece.
    failure: Option<ReadError>,
}

impl Document {
    pub fn new(rows: Option<String>) -> Self {
        let mut walker = Walker::default();
        walker.takes_objects = rows.is_none();
        Self {
            walker,
            is_inside: rows.is_none(),
            rows,
            has_met: false,
            passed_over: BTreeSet::new(),
            has_columns: false,
            columns: String::new(),
            first_columns: String::new(),
            failure: None,
        }
    }

    /// Takes one step. Returns `None` at the end, and otherwise the bounds of the row that it met.
    pub fn step(&mut self, source: &mut Source) -> Result<Option<Option<Range<usize>>>, ReadError> {
        const MOST_PATHS: usize = 100;
        match (self.walker.step(source)?, &self.rows) {
            (Step::End, _) => return Ok(None),
            (Step::Item(bounds), _) if self.is_inside => return Ok(Some(Some(bounds))),
            (Step::Item(bounds), _) => {
                let (item, path) = (&source.ahead[bounds], &self.walker.path);
                if item.starts_with('{') && self.passed_over.len() < MOST_PATHS {
                    self.passed_over.insert(path.join("."));
                } else if self.has_columns
                    && path.last().is_some_and(|key| key == "columns")
                    && self.columns.len() < LOG_ROW_BYTES
                {
                    self.columns.push_str(item);
                }
            }
            (Step::Array, Some(rows)) => {
                self.is_inside = self.walker.path.join(".") == *rows;
                self.has_met |= self.is_inside;
            }
            (Step::Closed, Some(rows)) if !std::mem::take(&mut self.has_met) => {
                let message = format!("the JSON that ends here has no array {}", excerpt(rows));
                return Err(ReadError::invalid(message).with_help("--rows names the array of rows"));
            }
            (Step::Closed, _) => self.compare_columns()?,
            (Step::Array, None) => {}
        }
        Ok(Some(None))
    }

    /// Joined documents must name the items of their rows alike.
    fn compare_columns(&mut self) -> Result<(), ReadError> {
        let columns = std::mem::take(&mut self.columns);
        if self.first_columns.is_empty() {
            self.first_columns = columns;
        } else if !columns.is_empty() && columns != self.first_columns {
            let error =
                ReadError::invalid("the JSON that ends here has other `columns` than the first");
            return Err(
                error.with_help("name the files one after the other instead of joining them")
            );
        }
        Ok(())
    }

    /// As [`Source::next`].
    pub fn cut(&mut self, source: &mut Source, piece: &mut String) -> Result<bool, ReadError> {
        if let Some(failure) = self.failure.take() {
            return Err(failure.at(1));
        }
        piece.clear();
        let keep_lines = |gap: &str, piece: &mut String| {
            (0..count_lines(gap.as_bytes())).for_each(|_| piece.push('\n'));
        };
        let (mut copied, mut has_more) = (0, true);
        while has_more && copied < PIECE_BYTES && (piece.is_empty() || !self.walker.is_dry(source))
        {
            let step = self.step(source).unwrap_or_else(|error| {
                self.failure = Some(error);
                None
            });
            has_more = step.is_some();
            let row = step.flatten().unwrap_or(self.walker.at..self.walker.at);
            keep_lines(&source.ahead[copied..row.start], piece);
            copied = row.end;
            if !row.is_empty() {
                piece.push_str(&source.ahead[row]);
                piece.push(TERMINATOR.into());
            }
        }
        source.ahead.drain(..copied);
        self.walker.at -= copied;
        Ok(has_more || !piece.is_empty() || self.failure.is_some())
    }
}
