//! The bytes of a log at one layer of its packing.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};

use crate::read::error::{Fault, ReadError};

pub struct Input<'a> {
    pub bytes: Box<dyn Read + Send + 'a>,
    /// A regular file that has just these bytes.
    #[cfg_attr(
        not(any(feature = "arrow", feature = "compression")),
        expect(dead_code)
    )]
    file: Option<File>,
}

impl<'a> Input<'a> {
    pub fn new(bytes: impl Read + Send + 'a, file: Option<File>) -> Self {
        let bytes = Box::new(bytes);
        Self { bytes, file }
    }

    /// What a decompressor gives. Its errors are told as damage to the data of the format `name`.
    pub fn unpacked(name: &'static str, bytes: impl Read + Send + 'a) -> Self {
        Self::new(Unpacked { name, bytes }, None)
    }

    /// The first `count` bytes, or all if there are fewer. They are still to be read.
    pub fn peek(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        self.bytes.by_ref().take(count).read_to_end(&mut start)?;
        let rest = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
        self.bytes = Box::new(Cursor::new(start.clone()).chain(rest));
        Ok(start)
    }

    /// The position in the file is not defined.
    #[cfg(any(feature = "arrow", feature = "compression"))]
    pub fn into_file(self) -> Result<File, ReadError> {
        use dataword_base::limits::LOG_COPY_BYTES;
        if let Some(file) = self.file {
            return Ok(file);
        }
        let mut copy = tempfile::tempfile()?;
        if io::copy(&mut self.bytes.take(LOG_COPY_BYTES + 1), &mut copy)? > LOG_COPY_BYTES {
            let limit = LOG_COPY_BYTES >> 30;
            let message =
                format!("it must be copied to a file, and passes the limit of {limit} GiB");
            let help = "save it unpacked, and name that file";
            return Err(ReadError::new(Fault::TooLarge, message).with_help(help));
        }
        Ok(copy)
    }
}

struct Unpacked<R> {
    name: &'static str,
    bytes: R,
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let name = self.name;
        self.bytes.read(buffer).map_err(|error| {
            let is_told = error.get_ref().is_some_and(|it| it.is::<ReadError>());
            let needs_memory = error.kind() == ErrorKind::OutOfMemory
                || error.to_string().contains("too much memory");
            let (fault, what) = match error.kind() {
                _ if is_told || error.raw_os_error().is_some() => return error,
                ErrorKind::Interrupted | ErrorKind::TimedOut => return error,
                ErrorKind::UnexpectedEof => (Fault::Invalid, "is cut short".to_owned()),
                _ if needs_memory => (Fault::TooLarge, "has a window past the limit".to_owned()),
                _ => (Fault::Invalid, format!("is damaged ({error})")),
            };
            io::Error::other(ReadError::new(fault, format!("the {name} data {what}")))
        })
    }
}
