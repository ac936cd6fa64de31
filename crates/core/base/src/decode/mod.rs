//! Bytes to text, for every reader.
//!
//! A [`Decoder`] undoes gzip, reads UTF-8, UTF-16, Windows-1252 or what an XML declaration names,
//! drops byte-order marks and turns every line end into `\n`.
//!
//! The text depends on the bytes alone, never on how reads divide them, and no
//! read waits for more than the end of the present line, so a pipe is followed as it fills.

mod binary;
mod encoding;
mod gzip;
mod lines;
#[cfg(test)]
mod tests;

use std::io::{self, Chain, Cursor, ErrorKind, Read};

use encoding::Encoding;
pub use gzip::Gunzip;
use lines::LineEnds;

/// How much one read asks for: large enough to hide the call, small enough to stay in the cache.
const READ_SIZE: usize = 1 << 17;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// Why bytes could not be read as text.
#[derive(Debug, thiserror::Error)]
pub enum DecodeError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("the gzip data is cut short")]
    TruncatedGzip,
    #[error("the gzip data is damaged ({0})")]
    DamagedGzip(io::Error),
    #[error("the {0} text is damaged or cut short")]
    DamagedText(&'static str),
    #[error("the declared encoding `{0}` is not known: save the file as UTF-8")]
    UnknownEncoding(String),
    #[error("this is {what}, which is not read: {remedy}")]
    Unsupported {
        what: &'static str,
        remedy: &'static str,
    },
    #[error("the text is longer than the limit of {limit} bytes")]
    TooLong { limit: usize },
}

/// The whole of `input` as text, unless that is longer than `limit` bytes.
pub fn text(input: impl Read, limit: usize) -> Result<String, DecodeError> {
    let mut decoder = Decoder::new(input)?;
    let mut text = String::new();
    while decoder.append(&mut text)? {
        if text.len() > limit {
            return Err(DecodeError::TooLong { limit });
        }
    }
    Ok(text)
}

/// Decodes a stream piece by piece.
pub struct Decoder<R> {
    bytes: Bytes<R>,
    buffer: Vec<u8>,
    /// How many bytes at the front of `buffer` are read and not yet decoded.
    pending: usize,
    ended: bool,
    encoding: Encoding,
    lines: LineEnds,
}

impl<R: Read> Decoder<R> {
    /// Reads just enough of `input` to tell how it is stored.
    pub fn new(input: R) -> Result<Self, DecodeError> {
        let mut decoder = Self {
            bytes: Bytes::new(input)?,
            buffer: vec![0; READ_SIZE],
            pending: 0,
            ended: false,
            encoding: Encoding::Utf8,
            lines: LineEnds::default(),
        };
        loop {
            let start = &decoder.buffer[..decoder.pending];
            if let Some(sample) = encoding::sample(start, decoder.ended) {
                decoder.encoding = Encoding::detect(sample)?;
                return Ok(decoder);
            }
            decoder.fill()?;
        }
    }

    /// Adds more text to `text`, at least one character. Returns `false` at the end of the input.
    pub fn append(&mut self, text: &mut String) -> Result<bool, DecodeError> {
        let before = text.len();
        loop {
            let bytes = &self.buffer[..self.pending];
            let used = self.encoding.decode(bytes, self.ended, |piece| {
                self.lines.append(piece, text);
            })?;
            self.buffer.copy_within(used..self.pending, 0);
            self.pending -= used;
            if text.len() > before || self.ended {
                return Ok(text.len() > before);
            }
            self.fill()?;
        }
    }

    fn fill(&mut self) -> Result<(), DecodeError> {
        let count = self.bytes.read(&mut self.buffer[self.pending..])?;
        self.pending += count;
        self.ended = count == 0;
        Ok(())
    }
}

/// A stream with the bytes that were read to recognise it put back.
type Rewound<R> = Chain<Cursor<Vec<u8>>, R>;

/// The input, uncompressed.
enum Bytes<R> {
    Plain(Rewound<R>),
    Gzip(Box<Gunzip<Rewound<R>>>),
}

impl<R: Read> Bytes<R> {
    fn new(mut input: R) -> io::Result<Self> {
        let mut magic = Vec::new();
        let mut start = input.by_ref().take(GZIP_MAGIC.len() as u64);
        start.read_to_end(&mut magic)?;
        let is_gzip = magic == GZIP_MAGIC;
        let rewound = Cursor::new(magic).chain(input);
        Ok(if is_gzip {
            Self::Gzip(Box::new(Gunzip::new(rewound)))
        } else {
            Self::Plain(rewound)
        })
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, DecodeError> {
        loop {
            let (result, is_gzip) = match self {
                Self::Plain(input) => (input.read(buffer), false),
                Self::Gzip(input) => (input.read(buffer), true),
            };
            let error = match result {
                Ok(count) => return Ok(count),
                Err(error) => error,
            };
            return Err(match error.kind() {
                ErrorKind::Interrupted => continue,
                ErrorKind::UnexpectedEof if is_gzip => DecodeError::TruncatedGzip,
                ErrorKind::InvalidInput | ErrorKind::InvalidData if is_gzip => {
                    DecodeError::DamagedGzip(error)
                }
                _ => DecodeError::Io(error),
            });
        }
    }
}
