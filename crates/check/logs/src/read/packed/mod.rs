//! What is wrapped around a log: compression, an archive, or a format that is not text.
//!
//! Layers come off as the bytes stream by. A format that is read from its end needs a file, so where
//! it comes from a pipe or out of another layer, it is first copied to one that has no name.

#[cfg(feature = "compression")]
mod archive;
mod input;
#[cfg(feature = "xlsx")]
mod sheet;
#[cfg(feature = "xlsx")]
mod workbook;

use dataword_base::decode::Gunzip;
pub use input::Input;

#[cfg(feature = "arrow")]
use super::columnar;
use super::error::{Fault, ReadError};
use super::layout::Format;
use super::opened::Opened;
use super::plan::Wanted;
use super::recognise;

const MOST_LAYERS: usize = 4;

#[derive(Clone, Copy)]
enum Wrapping {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
    Zip,
    Parquet,
    ArrowFile,
    ArrowStream,
}

pub fn open<'a>(input: Input<'a>, wanted: Wanted<'a>) -> Result<Opened<'a>, ReadError> {
    let opened = unwrap(input, wanted, 0)?;
    let is_text = !matches!(
        opened.format,
        Format::Parquet | Format::Arrow | Format::Xlsx
    );
    let regexes = (!wanted.layout.regexes.is_empty()).then_some(Format::Text);
    match regexes.or(wanted.layout.format) {
        Some(named) if !is_text && named != opened.format => {
            let (found, named) = (opened.format.name(), named.name());
            Err(ReadError::invalid(format!(
                "the log is {found}, not {named}"
            )))
        }
        _ => Ok(opened),
    }
}

fn unwrap<'a>(
    mut input: Input<'a>,
    wanted: Wanted<'a>,
    layers: usize,
) -> Result<Opened<'a>, ReadError> {
    let Some(wrapping) = Wrapping::of(&mut input)? else {
        return recognise::text(input.bytes, wanted);
    };
    if layers == MOST_LAYERS {
        let message = format!("the log is packed more often than the limit of {MOST_LAYERS} times");
        return Err(ReadError::new(Fault::TooLarge, message));
    }
    let name = wrapping.name();
    let inner = match wrapping {
        Wrapping::Gzip => Input::unpacked(name, Gunzip::new(input.bytes)),
        #[cfg(feature = "compression")]
        Wrapping::Zstd => Input::unpacked(name, zstd::Decoder::new(input.bytes)?),
        #[cfg(feature = "compression")]
        Wrapping::Bzip2 => Input::unpacked(name, bzip2::read::MultiBzDecoder::new(input.bytes)),
        #[cfg(feature = "compression")]
        Wrapping::Xz => {
            let kilobytes = (dataword_base::limits::LOG_BLOCK_BYTES >> 10) as u32;
            let bytes = std::io::BufReader::new(input.bytes);
            Input::unpacked(
                name,
                lzma_rust2::XzReader::new_mem_limit(bytes, true, kilobytes),
            )
        }
        #[cfg(feature = "compression")]
        Wrapping::Zip => return unzip(input, wanted, layers),
        #[cfg(feature = "parquet")]
        Wrapping::Parquet => return columnar::parquet::open(input.into_file()?, wanted),
        #[cfg(feature = "arrow")]
        Wrapping::ArrowFile => return columnar::ipc::open_file(input.into_file()?, wanted),
        #[cfg(feature = "arrow")]
        Wrapping::ArrowStream => return columnar::ipc::open_stream(input.bytes, wanted),
        #[cfg(not(all(feature = "compression", feature = "parquet")))]
        _ => return Err(not_built(name, wrapping.feature())),
    };
    unwrap(inner, wanted, layers + 1)
}

#[cfg(feature = "compression")]
fn unzip<'a>(
    input: Input<'a>,
    mut wanted: Wanted<'a>,
    layers: usize,
) -> Result<Opened<'a>, ReadError> {
    let mut archive = archive::Archive::new(input.into_file()?)?;
    if archive.is_workbook()? {
        #[cfg(feature = "xlsx")]
        return workbook::open(archive, wanted);
        #[cfg(not(feature = "xlsx"))]
        return Err(not_built("XLSX", "xlsx"));
    }
    let (member, name) = archive.choose(&mut wanted.rows)?;
    let mut opened = unwrap(archive.read(member)?, wanted, layers + 1)?;
    opened.part.get_or_insert(name);
    Ok(opened)
}

#[cfg(not(all(feature = "xlsx", feature = "parquet")))]
fn not_built(name: &str, feature: &str) -> ReadError {
    ReadError::invalid(format!(
        "this is {name} data, which this build does not read"
    ))
    .with_help(format!("build dataword with its feature `{feature}`"))
}

impl Wrapping {
    /// A pipe is asked for no more bytes than the shortest log has, unless those leave it open.
    fn of(input: &mut Input) -> Result<Option<Self>, ReadError> {
        let start = input.peek(4)?;
        let is_open = [&b"PAR1"[..], b"ARRO", b"BZh"]
            .iter()
            .any(|it| start.starts_with(it));
        Ok(Some(
            match if is_open { input.peek(8)? } else { start }[..] {
                [0x1f, 0x8b, ..] => Self::Gzip,
                [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => Self::Zstd,
                [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&'] | [b'B', b'Z', b'h', _, 0x17, ..] => {
                    Self::Bzip2
                }
                [0xfd, b'7', b'z', b'X'] => Self::Xz,
                [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6] => Self::Zip,
                [b'P', b'A', b'R', b'1', ..0x09 | 0x0e..0x20, ..] => Self::Parquet,
                [b'A', b'R', b'R', b'O', b'W', b'1', 0, 0] => Self::ArrowFile,
                [0xff, 0xff, 0xff, 0xff] => Self::ArrowStream,
                _ => return Ok(None),
            },
        ))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Zip => "zip or XLSX",
            Self::Parquet => "Parquet",
            Self::ArrowFile | Self::ArrowStream => "Arrow",
        }
    }

    #[cfg(not(all(feature = "compression", feature = "parquet")))]
    fn feature(self) -> &'static str {
        match self {
            Self::Gzip | Self::Zstd | Self::Bzip2 | Self::Xz => "compression",
            Self::Zip => "xlsx",
            Self::Parquet => "parquet",
            Self::ArrowFile | Self::ArrowStream => "arrow",
        }
    }
}
