//! One sheet of a workbook as CSV, and the cells whose text is not what a spreadsheet shows.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};

use calamine::{DataRef, Dimensions, Xlsx, XlsxError};
use dataword_base::limits::LOG_COPY_BYTES;

use crate::read::error::{Fault, ReadError, excerpt};
use crate::read::plan::{Plan, Wanted};

pub type Workbook = Xlsx<BufReader<File>>;

/// No sheet has more.
const MOST_COLUMNS: u32 = 1 << 14;

/// The worst comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Oddity {
    /// A formula with no saved result.
    Unsaved,
    Merged,
    Error,
    Boolean,
}

/// For an oddity and a column, the last row that has it. Both count from 0.
#[derive(Default)]
pub struct Oddities(BTreeMap<(Oddity, u32), u32>);

impl Oddities {
    fn add(&mut self, oddity: Oddity, (row, column): (u32, u32)) {
        let last = self
            .0
            .entry((oddity, column.min(MOST_COLUMNS)))
            .or_default();
        *last = row.max(*last);
    }

    /// Only the first cell of each region has its text. Of a wide one, the outer columns are noted.
    pub fn add_merged(&mut self, regions: &[Dimensions]) {
        for Dimensions { start, end } in regions {
            if end.0 > start.0 {
                self.add(Oddity::Merged, (end.0, start.1));
            }
            if end.1 > start.1 {
                self.add(Oddity::Merged, *end);
            }
        }
    }

    /// The worst one in a column that is read, after the `lines_before` the first event.
    pub fn doubt(
        &self,
        plan: &Plan,
        wanted: Wanted,
        lines_before: u64,
    ) -> Result<Option<ReadError>, ReadError> {
        let is_misspelt = |slot: usize| {
            let mut texts = wanted.request.texts.iter();
            texts.any(|(field, text)| {
                plan.columns[*field] == slot
                    && !matches!(text.as_deref(), Some("" | "true" | "false"))
            })
        };
        let mut first = None;
        for (&(oddity, column), &row) in self.0.iter().filter(|it| u64::from(*it.1) >= lines_before)
        {
            let Some(slot) = plan
                .slots
                .iter()
                .position(|it| it.position == Some(column as usize))
            else {
                continue;
            };
            let told = |what: &str, help: &str| {
                let message = format!("the column {} has {what}", excerpt(&plan.slots[slot].name));
                ReadError::invalid(message)
                    .with_help(help)
                    .at(u64::from(row) + 1)
            };
            let warning = match oddity {
                Oddity::Unsaved => {
                    let unsaved = told(
                        "a formula with no saved result",
                        "open the workbook in a spreadsheet, and save it",
                    );
                    if plan.is_essential(slot, wanted) {
                        return Err(unsaved);
                    }
                    unsaved
                }
                Oddity::Merged => told(
                    "merged cells, and only the first of them is filled",
                    "unmerge them, and fill each",
                ),
                Oddity::Error => told(
                    "an error such as `#N/A`, which is read as text",
                    "mend the formula, or leave the cell empty",
                ),
                Oddity::Boolean if is_misspelt(slot) => told(
                    "booleans, which are read as `true` and `false`",
                    "write the text so",
                ),
                Oddity::Boolean => continue,
            };
            first.get_or_insert(warning);
        }
        Ok(first)
    }
}

pub fn as_csv(
    workbook: &mut Workbook,
    sheet: &str,
    oddities: &mut Oddities,
) -> Result<File, ReadError> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let mut out = BufWriter::new(tempfile::tempfile()?);
    // Where the text has come to, the last column of any row so far, and the bytes so far.
    let (mut row, mut column, mut width, mut written) = (0, 0, 0, 0);
    let mut last = None;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        let (place, text) = (cell.pos, field(&cell.value));
        match cell.value {
            DataRef::Empty if cell.formula.is_some() => oddities.add(Oddity::Unsaved, place),
            DataRef::Error(_) => oddities.add(Oddity::Error, place),
            DataRef::Bool(_) => oddities.add(Oddity::Boolean, place),
            _ => {}
        }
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

pub fn too_large(limit: u64) -> ReadError {
    let message = format!("the workbook unpacks past the limit of {} MiB", limit >> 20);
    ReadError::new(Fault::TooLarge, message).with_help("save the sheet as CSV")
}

pub fn damaged(error: XlsxError) -> ReadError {
    ReadError::invalid(format!("the workbook is damaged ({error})"))
}
