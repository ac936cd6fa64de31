//! The members of a zip archive.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::input::Input;
use crate::read::error::{ReadError, excerpt, listing};
use crate::read::joined::{joined, refuse_joined};

pub struct Archive {
    zip: ZipArchive<File>,
    /// The positions and names of the members, without folders and what macOS adds.
    pub members: Vec<(usize, String)>,
    /// The same file, with the same position in it.
    pub file: File,
}

impl Archive {
    pub fn new(file: File) -> Result<Self, ReadError> {
        let zip = ZipArchive::new(file.try_clone()?).map_err(damaged)?;
        if zip.offset() > 0 {
            return Err(joined("zip"));
        }
        refuse_joined(&file, zip.central_directory_start(), b"PK\x03\x04", "zip")?;
        if zip.has_duplicate_names() {
            let error = ReadError::invalid("the zip archive has several members of one name");
            return Err(error.with_help("unpack them, and name the files one after the other"));
        }
        let mut members = Vec::new();
        for (at, name) in zip.file_names().enumerate() {
            let name = name.map_err(damaged)?;
            let is_litter = name.starts_with("__MACOSX/") || name.ends_with(".DS_Store");
            if !name.ends_with('/') && !is_litter {
                members.push((at, name.into_owned()));
            }
        }
        Ok(Self { zip, members, file })
    }

    /// Any other document that is a zip archive is refused.
    pub fn is_workbook(&self) -> Result<bool, ReadError> {
        let has = |name: &str| self.members.iter().any(|member| member.1 == name);
        let what = match () {
            () if has("xl/workbook.xml") => return Ok(true),
            () if has("xl/workbook.bin") => "a binary Excel workbook",
            () if has("mimetype") && has("content.xml") => "an OpenDocument file",
            () if has("[Content_Types].xml") => "an Office document",
            () => return Ok(false),
        };
        let message = format!("this is {what}, which is not read: save it as XLSX or CSV");
        Err(ReadError::invalid(message))
    }

    /// The member that `rows` names, which is then used up, or else the only one.
    pub fn choose(&self, rows: &mut Option<&str>) -> Result<(usize, String), ReadError> {
        let named = self.members.iter().find(|it| Some(&*it.1) == *rows);
        let message = match (named, &self.members[..], *rows) {
            (Some(member), ..) => {
                *rows = None;
                return Ok(member.clone());
            }
            (None, [only], _) => return Ok(only.clone()),
            (None, [], _) => return Err(ReadError::invalid("the zip archive is empty")),
            (None, _, Some(name)) => format!("the zip archive has no member {}", excerpt(name)),
            (None, _, None) => "the zip archive has several members".to_owned(),
        };
        let names = listing(self.members.iter().map(|member| &*member.1));
        Err(ReadError::invalid(message).with_help(format!("--rows chooses one of {names}")))
    }

    /// The bytes of a member. Only one can be read at a time.
    pub fn read(&mut self, member: usize) -> Result<Input<'static>, ReadError> {
        let entry = self.zip.by_index_raw(member).map_err(damaged)?;
        let Some(start) = entry.data_start().filter(|_| !entry.encrypted()) else {
            return Err(ReadError::invalid(
                "the zip archive is encrypted: unpack it first",
            ));
        };
        self.file.seek(SeekFrom::Start(start))?;
        let packed = self.file.try_clone()?.take(entry.compressed_size());
        let bytes: Box<dyn Read + Send> = match entry.compression() {
            CompressionMethod::STORE => Box::new(packed),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(packed)),
            CompressionMethod::BZIP2 => Box::new(bzip2::read::BzDecoder::new(packed)),
            CompressionMethod::ZSTD => Box::new(zstd::Decoder::new(packed)?),
            method => {
                let message =
                    format!("the zip method {method} is not read: unpack the archive first");
                return Err(ReadError::invalid(message));
            }
        };
        let (bytes, checksum) = (CrcReader::new(bytes), entry.crc32());
        Ok(Input::unpacked("zip", Checked { bytes, checksum }))
    }
}

fn damaged(error: ZipError) -> ReadError {
    ReadError::invalid(format!("the zip archive is damaged or cut short ({error})"))
}

struct Checked<R> {
    bytes: CrcReader<R>,
    checksum: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        if count == 0 && !buffer.is_empty() && self.bytes.crc().sum() != self.checksum {
            return Err(io::Error::other("the checksum differs"));
        }
        Ok(count)
    }
}
