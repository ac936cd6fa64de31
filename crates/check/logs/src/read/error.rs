//! Why a log could not be read.

use std::io;

use dataword_base::decode::DecodeError;

/// What is wrong with a log, where, and what might mend it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ReadError {
    pub line: Option<u64>,
    pub message: String,
    pub help: Option<String>,
    pub kind: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// One row is bad, and the rows after it could still be read.
    Malformed,
    /// The log cannot be read on, or not as the layout asks.
    Invalid,
    /// A stated limit is passed.
    TooLarge,
    /// The system failed to deliver the bytes.
    Io,
}

impl ReadError {
    pub(crate) fn new(kind: Fault, message: impl Into<String>) -> Self {
        Self {
            line: None,
            message: message.into(),
            help: None,
            kind,
        }
    }

    pub(crate) fn malformed(message: impl Into<String>) -> Self {
        Self::new(Fault::Malformed, message)
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(Fault::Invalid, message)
    }

    pub(crate) fn at(mut self, line: u64) -> Self {
        self.line = Some(line);
        self
    }

    /// Makes a line that was counted within a piece of the log count from its start.
    pub(crate) fn after(mut self, lines: u64) -> Self {
        self.line = self.line.map(|line| line + lines);
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

impl From<DecodeError> for ReadError {
    fn from(error: DecodeError) -> Self {
        match error {
            DecodeError::Io(error) => error.into(),
            _ => Self::invalid(error.to_string()),
        }
    }
}

/// Unwraps an error of this crate that has come through a `Read`.
impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        let own = error.downcast::<Self>();
        own.unwrap_or_else(|error| Self::new(Fault::Io, error.to_string()))
    }
}

/// The start of a text from a log, in backticks and fit for a one-line message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::from("`");
    for (count, letter) in text.chars().enumerate() {
        if count == LONGEST {
            shown.push('…');
            break;
        }
        if letter.is_control() {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    shown + "`"
}

/// The first few of `names`, for a message.
pub(crate) fn listing<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 20;
    let mut shown: Vec<String> = names.into_iter().take(MOST + 1).map(excerpt).collect();
    if let Some(beyond) = shown.get_mut(MOST) {
        *beyond = "…".to_owned();
    }
    shown.join(", ")
}
