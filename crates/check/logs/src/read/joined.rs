//! Files that are read from their end, and have been joined as by `cat`. Their last part lists only its
//! own contents, so the others would be lost in silence.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use crate::read::error::ReadError;

/// Fails if a `seam` between two files of the format `name` stands after `end`, where the listed
/// contents end. The position in the file is not kept.
pub fn refuse_joined(mut file: &File, end: u64, seam: &[u8], name: &str) -> Result<(), ReadError> {
    const PIECE: u64 = 1 << 16;
    file.seek(SeekFrom::Start(end.min(file.metadata()?.len())))?;
    let mut bytes = Vec::new();
    while file.take(PIECE).read_to_end(&mut bytes)? > 0 {
        if memchr::memmem::find(&bytes, seam).is_some() {
            return Err(joined(name));
        }
        bytes.drain(..bytes.len().saturating_sub(seam.len()));
    }
    Ok(())
}

pub fn joined(name: &str) -> ReadError {
    ReadError::invalid(format!("several {name} files have been joined"))
        .with_help("name the files one after the other instead")
}
