//! Excel workbooks (Office Open XML). A sheet is written out as CSV, one line for each of its rows, and
//! read as that, so that titles and headers are found as in any table.

use std::io::{BufRead, BufReader, Seek};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use dataword_base::limits::{LOG_BLOCK_BYTES, LOG_COPY_BYTES, LOG_ROW_BYTES};

use super::archive::Archive;
use super::sheet::{Oddities, Workbook, as_csv, damaged, too_large};
use crate::read::csv;
use crate::read::error::{ReadError, excerpt, listing};
use crate::read::layout::Format;
use crate::read::names::Choice;
use crate::read::notes::Doubt;
use crate::read::opened::Opened;
use crate::read::plan::Wanted;
use crate::read::source::Source;

pub fn open<'a>(mut archive: Archive, wanted: Wanted) -> Result<Opened<'a>, ReadError> {
    let has_merged_cells = measure(&mut archive)?;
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
    let mut oddities = Oddities::default();
    let mut source = Source::new(Box::new(as_csv(&mut workbook, sheet, &mut oddities)?))?;
    if has_merged_cells {
        oddities.add_merged(&workbook.merge_cells_by_sheet_name(sheet).map_err(damaged)?);
    }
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
    let lines_before = source.lines_dropped;
    let mut opened = csv::open(
        source,
        found.ok_or(ReadError::invalid("the sheet is empty"))?,
    );
    let doubt = oddities.doubt(&opened.plan, wanted, lines_before)?;
    (opened.notes.doubts).extend(doubt.map(|it| (Doubt::OddCell, it)));
    if is_guess {
        let message = format!("only the sheet {} is read", excerpt(sheet));
        let warning = ReadError::invalid(message).with_help(choose);
        opened.notes.doubts.insert(Doubt::UnreadPart, warning);
    }
    (opened.format, opened.part) = (Format::Xlsx, Some(sheet.clone()));
    Ok(opened)
}

/// The parser keeps all but the sheets in memory, and of a sheet one text at a time. So their lengths
/// are measured first, by unpacking them: what the archive states may be untrue. Returns whether
/// some cells may be merged, which it takes another reading to find.
fn measure(archive: &mut Archive) -> Result<bool, ReadError> {
    let (mut kept, mut streamed, mut has_merged_cells) = (0, 0, false);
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
            // The name comes three times at least, so some piece has it whole.
            has_merged_cells |= memchr::memmem::find(piece, b"mergeCell").is_some();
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
    Ok(has_merged_cells)
}

/// The hidden ones come last.
fn filled_sheets(workbook: &mut Workbook) -> Result<Vec<String>, ReadError> {
    let (mut filled, mut sheets) = (Vec::new(), workbook.sheets_metadata().to_vec());
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    for sheet in sheets {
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
