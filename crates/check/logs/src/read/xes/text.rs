//! The decoded text as the XML parser wants it, with lines counted and tokens bounded.

use std::io::{self, BufRead, Read};

use dataword_base::limits::LOG_ROW_BYTES;

use crate::read::error::{Fault, ReadError};
use crate::read::source::{Source, count_lines};

pub(super) struct Text<'a, 'input> {
    source: &'a mut Source<'input>,
    consumed: usize,
    /// The place just after the last `</event>` in the text at hand.
    last_event_end: Option<usize>,
    /// The line at `counted`, which is where the present token starts or later.
    line: u64,
    counted: usize,
    token_line: u64,
    token_bytes: usize,
    /// Why the last read failed, which the parser only knows as an I/O error.
    pub failure: Option<ReadError>,
}

impl<'a, 'input> Text<'a, 'input> {
    pub fn new(source: &'a mut Source<'input>) -> Self {
        Self {
            last_event_end: last_event_end(&source.ahead),
            source,
            consumed: 0,
            line: 1,
            counted: 0,
            token_line: 1,
            token_bytes: 0,
            failure: None,
        }
    }

    /// Returns the line on which the next token starts.
    pub fn start_token(&mut self) -> u64 {
        self.count_lines();
        (self.token_line, self.token_bytes) = (self.line, 0);
        self.line
    }

    /// Whether the parser may have to wait for input before it ends another event.
    pub fn may_wait(&self) -> bool {
        self.last_event_end.is_none_or(|end| self.consumed >= end)
    }

    fn count_lines(&mut self) {
        self.line += count_lines(&self.source.ahead.as_bytes()[self.counted..self.consumed]);
        self.counted = self.consumed;
    }

    fn refill(&mut self) -> Result<(), ReadError> {
        if self.token_bytes > LOG_ROW_BYTES {
            let limit = LOG_ROW_BYTES >> 20;
            let message = format!("an XML tag or text is longer than the limit of {limit} MiB");
            return Err(ReadError::new(Fault::TooLarge, message).at(self.token_line));
        }
        self.count_lines();
        self.source.ahead.clear();
        (self.consumed, self.counted) = (0, 0);
        self.source.extend()?;
        self.last_event_end = last_event_end(&self.source.ahead);
        Ok(())
    }
}

fn last_event_end(text: &str) -> Option<usize> {
    const END: &str = "</event>";
    memchr::memmem::rfind(text.as_bytes(), END.as_bytes()).map(|at| at + END.len())
}

impl BufRead for Text<'_, '_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.source.ahead.len()
            && let Err(error) = self.refill()
        {
            self.failure = Some(error);
            return Err(io::ErrorKind::Other.into());
        }
        Ok(&self.source.ahead.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, bytes: usize) {
        self.consumed += bytes;
        self.token_bytes += bytes;
    }
}

impl Read for Text<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
