//! JSON: one row on each line, an array of rows, or such an array inside an object.

mod document;
mod member;
mod outline;
mod rows;
mod shape;
mod walker;

use document::Document;
pub(super) use member::is_row;
use outline::{Outline, RowLocation, tell};
use rows::Rows;

use super::error::{ReadError, excerpt, listing};
use super::layout::Format;
use super::notes::Doubt;
use super::opened::Opened;
use super::plan::{Catalog, Naming, Plan, Wanted};
use super::source::{LOOK_AHEAD_BYTES, Source};
use super::{keys, parallel};
use dataword_syntax::straightened;

/// Whether a log whose first line starts like this is JSON, rather than text or a table whose first
/// field is in brackets.
pub(super) fn starts(line: &str) -> bool {
    let line = &*straightened(line);
    let mut letters = line.chars().filter(|letter| !letter.is_whitespace());
    match [(); 3].map(|()| letters.next()) {
        [Some('{'), None | Some('"' | '}'), _] | [Some('['), None | Some('"' | '{'), _] => true,
        [Some('['), Some('['), None | Some('"' | '0'..='9')] => true,
        _ => is_row(line),
    }
}

pub(super) fn open<'a>(mut source: Source<'a>, wanted: Wanted) -> Result<Opened<'a>, ReadError> {
    let outline = Outline::of(&mut source);
    match outline.locate_rows(&mut source, wanted)? {
        RowLocation::Lines => open_lines(source, wanted),
        RowLocation::TopLevel => open_document(source, None, outline, wanted),
        RowLocation::Array(path) => open_document(source, Some(path), outline, wanted),
    }
}

pub(super) fn open_lines<'a>(
    mut source: Source<'a>,
    wanted: Wanted,
) -> Result<Opened<'a>, ReadError> {
    let plan = keys::plan_by_lines(&mut source, wanted, tell)?;
    let rows = Rows {
        terminator: b'\n',
        slots: plan.slots.clone(),
    };
    Ok(Opened::new(Format::JsonLines, plan, move |job| {
        parallel::read_text(source, &[], job, &|piece, intake, batch| {
            rows.parse(piece, intake, batch)
        })
    }))
}

fn open_document<'a>(
    mut source: Source<'a>,
    path: Option<String>,
    outline: Outline,
    wanted: Wanted,
) -> Result<Opened<'a>, ReadError> {
    let mut document = Document::new(path.clone());
    let columns = outline.columns_of(path.as_deref());
    document.has_columns = columns.is_some();
    let plan = match columns.map(<[_]>::to_vec) {
        Some(names) => {
            let naming = Naming::Header;
            Plan::new(&Catalog { names, naming }, wanted)?
        }
        None => plan_by_rows(&mut source, &mut document, wanted)?,
    };
    let mut slots = plan.slots.clone();
    for slot in &mut slots {
        slot.is_numbered |= columns.is_some();
    }
    let terminator = document::TERMINATOR;
    let rows = Rows { terminator, slots };
    let is_guess = wanted.rows.is_none();
    let mut opened = Opened::new(Format::Json, plan, move |job| {
        let lines_before = source.lines_dropped;
        // Each piece comes with the arrays that might hold rows too, and that the outline missed.
        let cut = &mut |(piece, unseen): &mut (String, Vec<String>)| {
            let has_more = document.cut(&mut source, piece)?;
            *unseen = Vec::from_iter(std::mem::take(&mut document.passed_over));
            unseen.retain(|path| is_guess && !outline.has(path));
            Ok(has_more || !unseen.is_empty())
        };
        parallel::read(cut, lines_before, job, &|(piece, unseen), intake, batch| {
            if !unseen.is_empty() {
                let warning = unread(unseen);
                batch.notes.doubts.insert(Doubt::UnreadPart, warning);
            }
            rows.parse(piece, intake, batch)
        })
    });
    opened.part = path;
    Ok(opened)
}

/// Leaves `document` before its first row.
fn plan_by_rows(
    source: &mut Source,
    document: &mut Document,
    wanted: Wanted,
) -> Result<Plan, ReadError> {
    let (mut scout, mut has_row) = (document.clone(), false);
    keys::plan(wanted, || {
        while !has_row || scout.walker.at < 2 * LOOK_AHEAD_BYTES {
            if !has_row && scout.walker.at > LOOK_AHEAD_BYTES {
                source.drop_front(std::mem::take(&mut scout.walker.at));
                *document = scout.clone();
            }
            let step = scout.step(source);
            match step.map_err(|error| error.at(source.line_at(scout.walker.at)))? {
                None => break,
                Some(None) => {}
                Some(Some(row)) => {
                    has_row = true;
                    let line = source.line_at(row.start);
                    return Ok(Some((tell(&source.ahead[row]), line)));
                }
            }
        }
        Ok(None)
    })
}

fn unread(paths: &[String]) -> ReadError {
    let (all, first) = (listing(paths.iter().map(|it| &**it)), excerpt(&paths[0]));
    ReadError::invalid(format!(
        "the JSON has more objects, in {all}, which are not read"
    ))
    .with_help(format!("--rows names the array of rows, such as {first}"))
}
