//! Arrow record batches: from memory, from Arrow's IPC formats, or decoded from Parquet.
//!
//! Only the wanted columns are decoded. Their cells are written as the text that a CSV export has and
//! go the way of all other rows, so a table gives the same report in either form. A timestamp that is
//! only the row's time needs no text. The line of a row is its position, from 1.

mod cells;
pub mod ipc;
#[cfg(feature = "parquet")]
pub mod parquet;
mod stamps;
mod texts;
mod types;

use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{DataType, Fields, Schema};
use dataword_base::limits::NESTING;

use super::batch::Batch;
use super::error::{Fault, ReadError, excerpt};
use super::grid::Grid;
use super::intake::Intake;
use super::layout::Format;
use super::opened::Opened;
use super::parallel;
use super::plan::{Catalog, Naming, Plan, Wanted};
use stamps::Stamps;

/// The rows of one piece, and the most text that their wanted cells may make.
const PIECE_ROWS: usize = 4096;
const PIECE_BYTES: usize = 32 << 20;
/// Follows the cells, since short texts are loaded a whole word at a time.
const PADDING: &str = "                ";

/// Gives the record batches in turn, each with just the columns that were asked for.
type Batches<'a> = Box<dyn FnMut() -> Result<Option<RecordBatch>, ReadError> + Send + 'a>;

pub fn open_batches<'a>(
    mut reader: Box<dyn RecordBatchReader + Send + 'a>,
    wanted: Wanted,
) -> Result<Opened<'a>, ReadError> {
    let schema = reader.schema();
    open(Format::Arrow, &Arc::clone(&schema), wanted, |columns| {
        Ok(Box::new(move || {
            let failed = |error| ReadError::new(Fault::Io, format!("{error}"));
            let Some(batch) = reader.next().transpose().map_err(failed)? else {
                return Ok(None);
            };
            let names =
                |schema: &Schema| Vec::from_iter(schema.fields.iter().map(|it| it.name().clone()));
            if names(&batch.schema()) != names(&schema) {
                return Err(ReadError::invalid(
                    "a record batch has other columns than the schema",
                ));
            }
            batch.project(&columns).map(Some).map_err(failed)
        }))
    })
}

/// `project` is told the positions of the wanted columns, in rising order.
fn open<'a>(
    format: Format,
    schema: &Schema,
    wanted: Wanted,
    project: impl FnOnce(Vec<usize>) -> Result<Batches<'a>, ReadError>,
) -> Result<Opened<'a>, ReadError> {
    let mut leaves = Vec::new();
    list(&schema.fields, "", &[], &mut leaves);
    let names = leaves.iter().map(|leaf| leaf.name.clone()).collect();
    let naming = Naming::Header;
    let mut plan = Plan::new(&Catalog { names, naming }, wanted)?;

    let (mut paths, mut kinds) = (Vec::new(), Vec::new());
    for (at, slot) in plan.slots.iter().enumerate() {
        let Some(leaf) = slot.position.and_then(|position| leaves.get(position)) else {
            let (name, count) = (&slot.name, leaves.len());
            return Err(ReadError::invalid(format!(
                "there is no column {name} among the {count}"
            )));
        };
        let is_readable = leaf.extension.is_none() && cells::is_readable(leaf.kind);
        if !is_readable && plan.is_essential(at, wanted) {
            return Err(unreadable(leaf));
        }
        paths.push(is_readable.then(|| leaf.path.clone()));
        kinds.push(leaf.kind);
    }
    types::check_unit(&plan, &kinds, wanted)?;
    plan.doubts.extend(types::doubts(&plan, &kinds, wanted));
    let mut columns: Vec<usize> = paths.iter().flatten().map(|path| path[0]).collect();
    columns.sort_unstable();
    columns.dedup();
    for path in paths.iter_mut().flatten() {
        path[0] = columns.partition_point(|&column| column < path[0]);
    }
    let has_all = paths.iter().flatten().count() == leaves.len();

    let mut batches = project(columns)?;
    Ok(Opened::new(format, plan, move |job| {
        let mut rest: Option<RecordBatch> = None;
        let cut = &mut |piece: &mut Option<RecordBatch>| {
            let whole = match rest.take() {
                Some(whole) => Some(whole),
                None => decode(format, &mut batches)?,
            };
            *piece = whole.map(|whole| {
                let more = whole.num_rows().saturating_sub(PIECE_ROWS);
                rest = (more > 0).then(|| whole.slice(PIECE_ROWS, more));
                whole.slice(0, whole.num_rows() - more)
            });
            Ok(piece.is_some())
        };
        parallel::read(cut, 0, job, &|piece, intake, batch| match piece {
            Some(piece) => parse(piece, &paths, has_all, intake, batch),
            None => Ok(0),
        })
    }))
}

/// A column, or a field of a column of structs.
struct Leaf<'a> {
    /// Dotted.
    name: String,
    path: Vec<usize>,
    kind: &'a DataType,
    /// The name of a type that is only stored as `kind`, and whose cells mean something else.
    extension: Option<&'a str>,
}

fn list<'a>(fields: &'a Fields, prefix: &str, above: &[usize], leaves: &mut Vec<Leaf<'a>>) {
    for (at, field) in fields.iter().enumerate() {
        let (name, path) = (format!("{prefix}{}", field.name()), [above, &[at]].concat());
        match field.data_type() {
            DataType::Struct(inner) if path.len() < NESTING => {
                list(inner, &format!("{name}."), &path, leaves);
            }
            kind => leaves.push(Leaf {
                name,
                path,
                kind,
                extension: field
                    .extension_type_name()
                    .filter(|&it| is_opaque(kind, it)),
            }),
        }
    }
}

/// Whether the cells of an `extension` type mean something else than the `kind` that stores them. Texts
/// and timestamps speak for themselves.
fn is_opaque(kind: &DataType, extension: &str) -> bool {
    extension != "arrow.uuid" && !kind.is_string() && !kind.is_temporal()
}

fn unreadable(leaf: &Leaf) -> ReadError {
    let name = excerpt(&leaf.name);
    if leaf.kind.is_list() {
        return ReadError::invalid(format!("the column {name} holds lists"))
            .with_help("write one row for each item, or choose another column");
    }
    let kind = excerpt(leaf.extension.unwrap_or(&leaf.kind.to_string()));
    ReadError::invalid(format!(
        "the column {name} has the type {kind}, which is not read"
    ))
    .with_help("cast it to text")
}

/// `has_all` says that no column is left out, so that a row with no cell is an empty one.
fn parse(
    piece: &RecordBatch,
    paths: &[Option<Vec<usize>>],
    has_all: bool,
    intake: &Intake,
    batch: &mut Batch,
) -> Result<u32, ReadError> {
    let writer = |path: &Option<Vec<usize>>| match path {
        Some(path) => cells::writer_at(piece.column(path[0]), &path[1..]),
        None => Some(cells::blank()),
    };
    let writers: Option<Vec<_>> = paths.iter().map(writer).collect();
    let writers = writers.ok_or(ReadError::invalid("a column differs from the schema"))?;
    let timed = intake
        .lone_time()
        .and_then(|slot| match paths[slot].as_deref() {
            Some(&[column]) => Some((slot, Stamps::of(piece.column(column))?)),
            _ => None,
        });
    let (mut grid, mut text, mut bytes) = (Grid::new(writers.len()), String::new(), 0);
    for start in (0..piece.num_rows()).step_by(Grid::ROWS) {
        let rows = start..piece.num_rows().min(start + Grid::ROWS);
        text.clear();
        for (slot, write) in writers.iter().enumerate() {
            let mut append = |column| {
                texts::append(
                    piece.column(column),
                    rows.clone(),
                    &mut text,
                    grid.column_mut(slot),
                )
            };
            if timed.as_ref().is_some_and(|timed| timed.0 == slot)
                || matches!(paths[slot].as_deref(), Some(&[column]) if append(column).is_some())
            {
                continue;
            }
            for (row, cell) in rows.clone().zip(grid.column_mut(slot)) {
                let start = text.len();
                write(row, &mut text);
                *cell = start..text.len();
                if bytes + text.len() > PIECE_BYTES {
                    return Err(too_much_text().at(row as u64 + 1));
                }
            }
        }
        bytes += text.len();
        text.push_str(PADDING);
        grid.lines.clear();
        (grid.lines).extend(rows.clone().map(|row| row as u32 + 1));
        grid.times = timed.as_ref().map(|timed| timed.1.times(rows));
        grid.push(&text, intake, batch, &mut |row, batch| {
            push_untidy(&writers, start + row, has_all, intake, batch)
        })?;
    }
    Ok(piece.num_rows() as u32)
}

fn push_untidy(
    writers: &[cells::Writer],
    row: usize,
    has_all: bool,
    intake: &Intake,
    batch: &mut Batch,
) -> Result<(), ReadError> {
    let (mut text, mut ends, line) = (String::new(), vec![0], row as u32 + 1);
    for write in writers {
        write(row, &mut text);
        ends.push(text.len());
    }
    if has_all && text.is_empty() {
        batch.notes.skipped.empty += 1;
        return Ok(());
    }
    text.push_str(PADDING);
    let pushed = intake.push_bounds(batch, &text, &|slot| ends[slot]..ends[slot + 1], line);
    pushed.or_else(|error| intake.reject(batch, error, line))
}

#[cold]
fn too_much_text() -> ReadError {
    let limit = PIECE_BYTES >> 20;
    let message = format!("{PIECE_ROWS} rows unpack past the limit of {limit} MiB");
    ReadError::new(Fault::TooLarge, message)
}

/// Runs a decoder of the Arrow project. Those may panic on a damaged file.
fn decode<T>(format: Format, work: impl FnOnce() -> Result<T, ReadError>) -> Result<T, ReadError> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    outcome.unwrap_or_else(|_| Err(damaged(format, "its decoder has failed")))
}

fn damaged(format: Format, reason: impl Display) -> ReadError {
    let reason: String = reason.to_string().chars().take(200).collect();
    let name = format.name();
    ReadError::invalid(format!(
        "the {name} data is damaged or cut short ({reason})"
    ))
}

fn too_large(format: Format) -> ReadError {
    let (name, limit) = (format.name(), dataword_base::limits::LOG_BLOCK_BYTES >> 20);
    let message = format!("a block of the {name} data unpacks past the limit of {limit} MiB");
    ReadError::new(Fault::TooLarge, message).with_help("write it in smaller pages or batches")
}
