//! Decoded text, handed out in pieces that end where a row ends.
//!
//! Cutting is the only part of reading that one thread must do alone, so it looks at no more than
//! line ends and quotes. A piece is whatever has arrived, which keeps a pipe prompt.

use std::io::Read;

use dataword_base::decode::Decoder;
use dataword_base::limits::LOG_ROW_BYTES;
use memchr::{memchr, memchr_iter, memrchr};

use super::error::{Fault, ReadError};

/// How far into a log its header or its first whole row is looked for.
pub const LOOK_AHEAD_BYTES: usize = 1 << 20;

/// Whether `byte` may stand between a separator and a quote, if it is not the separator itself.
pub fn is_padding(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

pub struct Source<'a> {
    decoder: Decoder<Box<dyn Read + Send + 'a>>,
    /// Decoded and not yet handed out. It starts where a row starts.
    pub ahead: String,
    /// The lines that were dropped before the first piece.
    pub lines_dropped: u64,
    /// Why reading on has failed. A look ahead may ignore that, but the log cannot go on after it.
    failure: Option<ReadError>,
}

impl<'a> Source<'a> {
    pub fn new(input: Box<dyn Read + Send + 'a>) -> Result<Self, ReadError> {
        Ok(Self {
            decoder: Decoder::new(input)?,
            ahead: String::new(),
            lines_dropped: 0,
            failure: None,
        })
    }

    /// Reads on. Returns `false` at the end of the log.
    pub fn extend(&mut self) -> Result<bool, ReadError> {
        let mut ahead = std::mem::take(&mut self.ahead);
        let has_more = self.append(&mut ahead);
        self.ahead = ahead;
        has_more
    }

    fn append(&mut self, text: &mut String) -> Result<bool, ReadError> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let has_more = self.decoder.append(text).map_err(ReadError::from);
        has_more.inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// Fails if the first `bytes` of the text ahead have more control characters than text has.
    pub fn refuse_binary(&self, bytes: usize) -> Result<(), ReadError> {
        // Tabs, line ends, colours, and the separators of Hive and of ASCII itself.
        let is_control = |byte: &u8| matches!(byte, 0 | 2..=8 | 0x0e..=0x1a);
        let controls = self.ahead.bytes().take(bytes).filter(is_control).count();
        if controls < 8 || controls < bytes / 32 {
            return Ok(());
        }
        Err(
            ReadError::invalid("this is binary data of a kind that is not read")
                .with_help("export it as CSV, JSON or Parquet"),
        )
    }

    /// Forgets the first `bytes` of the text ahead.
    pub fn drop_front(&mut self, bytes: usize) {
        self.lines_dropped = self.line_at(bytes) - 1;
        self.ahead.drain(..bytes);
    }

    /// The line of a place in the text ahead, as long as no piece has been handed out.
    pub fn line_at(&self, offset: usize) -> u64 {
        self.lines_dropped + count_lines(&self.ahead.as_bytes()[..offset]) + 1
    }

    /// Reads up to the end of the row that starts at `start` of the text ahead, and returns that
    /// end; `None` if the log ends at `start`. Quotes count after any of `separators`.
    pub fn row_end(&mut self, start: usize, separators: &[u8]) -> Result<Option<usize>, ReadError> {
        let mut scanner = Scanner::new(separators);
        loop {
            let text = &self.ahead.as_bytes()[start..];
            if let Some(length) = scanner.first_end(text) {
                return Ok(Some(start + length));
            }
            if text.len() > LOG_ROW_BYTES {
                return Err(scanner.too_long().at(self.line_at(start)));
            }
            if !self.extend()? {
                return Ok((start < self.ahead.len()).then_some(self.ahead.len()));
            }
        }
    }

    /// Puts the next whole rows in `piece`, which then ends in a line end. Returns `false` at the
    /// end of the log. The line of an error counts from the start of the piece.
    pub fn next(&mut self, piece: &mut String, separators: &[u8]) -> Result<bool, ReadError> {
        piece.clear();
        piece.push_str(&self.ahead);
        self.ahead.clear();
        let mut scanner = Scanner::new(separators);
        loop {
            // Only the first row can be this long: each of the others came in a single read.
            if let Some(most) = piece.as_bytes().get(..=LOG_ROW_BYTES) {
                let mut again = Scanner::new(separators);
                if again.first_end(most).is_none() {
                    return Err(again.too_long().at(1));
                }
            }
            if let Some(end) = scanner.last_end(piece.as_bytes()) {
                self.ahead.push_str(&piece[end..]);
                piece.truncate(end);
                return Ok(true);
            }
            if !self.append(piece)? {
                piece.push('\n');
                return Ok(piece.len() > 1);
            }
        }
    }
}

pub(super) fn count_lines(text: &[u8]) -> u64 {
    memchr_iter(b'\n', text).count() as u64
}

/// Finds line ends outside quotes in a text that grows between calls. It must agree with
/// `csv::record` on which quotes open a field.
struct Scanner<'a> {
    /// Empty where quotes mean nothing.
    separators: &'a [u8],
    scanned: usize,
    in_quotes: bool,
    /// Where a quote would be the second of a doubled one.
    after_closing: Option<usize>,
}

impl<'a> Scanner<'a> {
    fn new(separators: &'a [u8]) -> Self {
        Self {
            separators,
            scanned: 0,
            in_quotes: false,
            after_closing: None,
        }
    }

    fn first_end(&mut self, text: &[u8]) -> Option<usize> {
        while let Some(end) = memchr(b'\n', &text[self.scanned..]) {
            let end = self.scanned + end + 1;
            if self.last_end(&text[..end]).is_some() {
                return Some(end);
            }
        }
        self.last_end(text)
    }

    fn last_end(&mut self, text: &[u8]) -> Option<usize> {
        let mut end = None;
        loop {
            let rest = &text[self.scanned..];
            let quote = (!self.separators.is_empty()).then(|| memchr(b'"', rest));
            let quote = quote.flatten();
            if !self.in_quotes {
                let found = memrchr(b'\n', &rest[..quote.unwrap_or(rest.len())]);
                end = found.map(|at| self.scanned + at + 1).or(end);
            }
            let Some(quote) = quote.map(|at| self.scanned + at) else {
                self.scanned = text.len();
                return end;
            };
            self.scanned = quote + 1;
            if self.in_quotes {
                self.in_quotes = false;
                self.after_closing = Some(self.scanned);
            } else {
                self.in_quotes = self.after_closing == Some(quote) || self.opens(&text[..quote]);
            }
        }
    }

    /// Whether a quote after `before` stands at the start of a field.
    fn opens(&self, before: &[u8]) -> bool {
        let separates = |byte: &u8| self.separators.contains(byte);
        let mut backwards = before.iter().rev();
        let last = backwards.find(|&byte| separates(byte) || !is_padding(*byte));
        last.is_none_or(|byte| separates(byte) || *byte == b'\n')
    }

    fn too_long(&self) -> ReadError {
        let limit = LOG_ROW_BYTES >> 20;
        let message = if self.in_quotes {
            format!("a quote is not closed within the limit of {limit} MiB for a row")
        } else {
            format!("the line is longer than the limit of {limit} MiB")
        };
        ReadError::new(Fault::TooLarge, message)
    }
}
