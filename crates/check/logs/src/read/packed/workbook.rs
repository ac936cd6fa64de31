//! Excel workbooks (Office Open XML). A sheet is written out as CSV, one line for each of its rows, and
//! read as that, so that titles and headers are found as in any table.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};
use dataword_base::limits::{LOG_BLOCK_BYTES, LOG_COPY_BYTES, LOG_ROW_BYTES};

use super::archive::Archive;
use crate::read::csv;
use crate::read::error::{Fault, ReadError, excerpt, listing};
use crate::read::layout::Format;
use crate::read::names::Choice;
use crate::read::notes::Doubt;
use crate::read::opened::Opened;
use crate::read::plan::Wanted;
use crate::read::source::Source;

type Workbook = Xlsx<BufReader<File>>;

/// No sheet has more.
const MOST_COLUMNS: u32 = 1 << 14;

pub fn open<'a>(mut archive: Archive, wanted: Wanted) -> Result<Opened<'a>, ReadError> {
    measure(&mut archive)?;
    archive.file.rewind()?;
    let mut workbook = Xlsx::new(BufReader::new(archive.file)).map_err(damaged)?;
    let sheets = filled_sheets(&mut workbook)?;
    let choose = format!(
        "--rows chooses one of {}",
        listing(sheets.iter().map(|it| &**it))
    );
    let sheet = match wanted
        .rows
        .map(|name| (name, Choice::Name(name).matches(&sheets).pop()))
    {
        None => sheets
            .first()
            .ok_or(ReadError::invalid("the workbook is empty"))?,
        Some((_, Some(at))) => &sheets[at],
        Some((name, None)) => {
            let message = format!("the workbook has no sheet {} with cells", excerpt(name));
            return Err(ReadError::invalid(message).with_help(choose));
        }
    };
    let is_guess = wanted.rows.is_none() && sheets.len() > 1;
    let mut source = Source::new(Box::new(as_csv(&mut workbook, sheet)?))?;
    let found = csv::recognise_with(&mut source, wanted, b",", false).map_err(|mut error| {
        error.help = error.help.map(|help| {
            if is_guess {
                format!("{help}; {choose}")
            } else {
                help
            }
        });
        error
    })?;
    let mut opened = csv::open(
        source,
        found.ok_or(ReadError::invalid("the sheet is empty"))?,
    );
    if is_guess {
        let message = format!("only the sheet {} is read", excerpt(sheet));
        let warning = ReadError::invalid(message).with_help(choose);
        opened.notes.doubts.insert(Doubt::UnreadPart, warning);
    }
    (opened.format, opened.part) = (Format::Xlsx, Some(sheet.clone()));
    Ok(opened)
}

/// The parser keeps all but the sheets in memory, and of a sheet one text at a time. So their lengths
/// are measured first, by unpacking them: what the archive states may be untrue.
fn measure(archive: &mut Archive) -> Result<(), ReadError> {
    let (mut kept, mut streamed) = (0, 0);
    for (member, name) in archive.members.clone() {
        if !name.ends_with(".xml") && !name.ends_with(".rels") {
            continue;
        }
        let total = if name.contains("worksheets/") {
            &mut streamed
        } else {
            &mut kept
        };
        let limit = if name.contains("worksheets/") {
            LOG_COPY_BYTES
        } else {
            LOG_BLOCK_BYTES as u64
        };
        let (mut bytes, mut text) = (
            BufReader::with_capacity(1 << 16, archive.read(member)?.bytes),
            0,
        );
        while let piece @ [_, ..] = bytes.fill_buf()? {
            let length = piece.len();
            text = memchr::memrchr(b'<', piece).map_or(text + length, |at| length - at);
            *total += length as u64;
            if *total > limit {
                return Err(too_large(limit));
            }
            if text > LOG_ROW_BYTES {
                return Err(too_large(LOG_ROW_BYTES as u64));
            }
            bytes.consume(length);
        }
    }
    Ok(())
}

fn filled_sheets(workbook: &mut Workbook) -> Result<Vec<String>, ReadError> {
    let mut filled = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let mut cells = workbook
            .worksheet_cells_reader(&sheet.name)
            .map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            if *cell.get_value() != DataRef::Empty {
                filled.push(sheet.name);
                break;
            }
        }
    }
    Ok(filled)
}

fn as_csv(workbook: &mut Workbook, sheet: &str) -> Result<File, ReadError> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let mut out = BufWriter::new(tempfile::tempfile()?);
    // Where the text has come to, the last column of any row so far, and the bytes so far.
    let (mut row, mut column, mut width, mut written) = (0, 0, 0, 0);
    let mut last = None;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (place, text) = (cell.get_position(), field(cell.get_value()));
        if text.is_empty() {
            continue;
        }
        if last.replace(place) >= Some(place) || place.1 >= MOST_COLUMNS {
            return Err(ReadError::invalid(
                "the workbook is damaged (its cells are out of order)",
            ));
        }
        written += text.len() as u64 + u64::from(place.0 - row);
        if written > LOG_COPY_BYTES {
            return Err(too_large(LOG_COPY_BYTES));
        }
        if place.0 > row {
            written += repeat(&mut out, b',', width - column)?;
            repeat(&mut out, b'\n', place.0 - row)?;
            (row, column) = (place.0, 0);
        }
        written += repeat(&mut out, b',', place.1 - column)?;
        out.write_all(text.as_bytes())?;
        (column, width) = (place.1, width.max(place.1));
    }
    repeat(&mut out, b',', width - column)?;
    let mut file = out.into_inner().map_err(io::IntoInnerError::into_error)?;
    file.rewind()?;
    Ok(file)
}

fn repeat(out: &mut impl Write, byte: u8, count: u32) -> io::Result<u64> {
    (0..count).try_for_each(|_| out.write_all(&[byte]))?;
    Ok(count.into())
}

/// A line end in a cell becomes a space, so that lines stay rows.
fn field(value: &DataRef) -> String {
    let text = match value {
        DataRef::Empty => return String::new(),
        DataRef::Int(number) => return number.to_string(),
        DataRef::Float(number) => return number.to_string(),
        DataRef::Bool(truth) => return truth.to_string(),
        DataRef::Error(error) => return error.to_string(),
        DataRef::DateTime(span) if span.is_duration() => {
            return ((span.as_f64() * 86_400_000.0).round() / 1000.0).to_string();
        }
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            let date = format!("{year:04}-{month:02}-{day:02}");
            let fraction = if milli > 0 {
                format!(".{milli:03}")
            } else {
                String::new()
            };
            let clock = format!("{hour:02}:{minute:02}:{second:02}{fraction}");
            return match moment.as_f64() {
                ..1.0 => clock,
                days if days.fract() == 0.0 => date,
                _ => format!("{date}T{clock}"),
            };
        }
        DataRef::SharedString(text) => *text,
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
    };
    let text = text.replace("\r\n", " ").replace(['\r', '\n'], " ");
    match text.contains([',', '"']) {
        true => format!("\"{}\"", text.trim().replace('"', "\"\"")),
        false => text,
    }
}

fn too_large(limit: u64) -> ReadError {
    let message = format!("the workbook unpacks past the limit of {} MiB", limit >> 20);
    ReadError::new(Fault::TooLarge, message).with_help("save the sheet as CSV")
}

fn damaged(error: XlsxError) -> ReadError {
    ReadError::invalid(format!("the workbook is damaged ({error})"))
}
