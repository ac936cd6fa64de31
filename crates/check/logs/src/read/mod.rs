//! Logs as people have them, turned into batches of events.
//!
//! The format is found from the content. What is read never depends on how the bytes arrive or on
//! the number of threads, and whatever is neither an event nor empty is counted or refused.

mod batch;
mod csv;
mod error;
mod json;
mod layout;
mod parallel;
mod place;
mod source;
mod tags;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod typography;
mod xes;

use std::io::Read;
use std::ops::ControlFlow;

pub use batch::{Batch, Skipped};
pub use error::{Fault, ReadError, excerpt};
pub use layout::{Format, Layout};
pub use place::Place;
use source::Source;
pub use tags::Tags;

/// How far into a log its header or its first whole row is looked for.
const LOOK_AHEAD_BYTES: usize = 1 << 20;

/// A log whose form has been recognised.
pub struct Reader<'a> {
    source: Source<'a>,
    /// `None` for XES, which cannot be cut into lines.
    lines: Option<Lines>,
    layout: &'a Layout,
    tags: &'a Tags,
    summary: Summary,
}

/// What a user should know about a log besides its events.
#[derive(Default)]
struct Summary {
    skipped: Skipped,
    /// The first row was read as an event, but might be a header.
    doubt: Option<ReadError>,
}

impl<'a> Reader<'a> {
    /// Reads as little of `input` as settles its form.
    pub fn open(
        input: impl Read + Send + 'a,
        layout: &'a Layout,
        tags: &'a Tags,
    ) -> Result<Self, ReadError> {
        let mut source = Source::new(Box::new(input))?;
        let mut summary = Summary::default();
        let lines = recognise(&mut source, layout, tags, &mut summary)?;
        Ok(Self {
            source,
            lines,
            layout,
            tags,
            summary,
        })
    }

    /// Set if the first row will be read as an event, but might be a header.
    pub fn doubt(&self) -> Option<&ReadError> {
        self.summary.doubt.as_ref()
    }

    /// Passes the events to `deliver` in order, until it breaks; their places are in log number
    /// `log`. Threads that are waiting for input cannot be called back, so give a pipe only one.
    pub fn read<B>(
        mut self,
        log: usize,
        threads: usize,
        deliver: impl FnMut(&Batch) -> ControlFlow<B>,
    ) -> Result<(ControlFlow<B>, Skipped), ReadError> {
        let new_batch = || Batch::new(log, self.tags, self.layout.skip_malformed);
        let (source, skipped) = (&mut self.source, &mut self.summary.skipped);
        let flow = match &self.lines {
            Some(lines) => parallel::read(source, lines, threads, new_batch, skipped, deliver)?,
            None => xes::read(source, self.layout, new_batch(), skipped, deliver)?,
        };
        Ok((flow, self.summary.skipped))
    }
}

/// The formats whose rows can be parsed apart from each other.
enum Lines {
    Csv(csv::Table),
    Json(json::Keys),
    Text(text::Pattern),
}

impl Lines {
    /// Adds the events of `piece` to `batch`, and returns the number of its lines.
    fn parse(&self, piece: &str, batch: &mut Batch) -> Result<u32, ReadError> {
        match self {
            Self::Csv(table) => table.parse(piece, batch),
            Self::Json(keys) => keys.parse(piece, batch),
            Self::Text(pattern) => pattern.parse(piece, batch),
        }
    }

    /// The bytes after which a quote may hide a line end.
    fn separators(&self) -> &[u8] {
        match self {
            Self::Csv(table) => std::slice::from_ref(&table.separator),
            Self::Json(_) | Self::Text(_) => &[],
        }
    }
}

fn recognise(
    source: &mut Source,
    layout: &Layout,
    tags: &Tags,
    summary: &mut Summary,
) -> Result<Option<Lines>, ReadError> {
    if let Some(regex) = &layout.regex {
        return Ok(Some(Lines::Text(text::Pattern::new(regex, layout)?)));
    }
    let format = match layout.format {
        Some(format) => format,
        None => first_impression(source)?,
    };
    let table = match format {
        Format::Xes => return Ok(None),
        Format::Csv => csv::recognise(source, layout, tags, summary)?,
        Format::JsonLines => None,
    };
    Ok(Some(match table {
        Some(table) => Lines::Csv(table),
        None => Lines::Json(json::Keys::recognise(source, layout)?),
    }))
}

/// The format that the first line which is not blank suggests.
fn first_impression(source: &mut Source) -> Result<Format, ReadError> {
    /// A whole XES file may be one line, so no more of a line than this is waited for.
    const ENOUGH: usize = 64;
    loop {
        let start = source.ahead.trim_start();
        let settled = start.len() >= ENOUGH || start.contains('\n');
        if settled || source.ahead.len() > LOOK_AHEAD_BYTES + ENOUGH || !source.extend()? {
            break;
        }
    }
    let start = source.ahead.trim_start();
    let line = start[..start.floor_char_boundary(ENOUGH)].lines().next();
    let line = line.unwrap_or_default();
    Ok(if xes::starts(line) {
        Format::Xes
    } else if json::starts(line) {
        Format::JsonLines
    } else {
        Format::Csv
    })
}

/// Calls `parse` on each line of `piece` that is not blank, and returns the number of lines.
fn each_line<'a>(
    piece: &str,
    batch: &mut Batch<'a>,
    mut parse: impl FnMut(&str, u32, &mut Batch<'a>) -> Result<(), ReadError>,
) -> Result<u32, ReadError> {
    let (mut start, mut line) = (0, 0);
    for end in memchr::memchr_iter(b'\n', piece.as_bytes()) {
        let text = &piece[start..end];
        (start, line) = (end + 1, line + 1);
        if !text.trim_start().is_empty() {
            parse(text, line, batch).or_else(|error| batch.reject(error, line))?;
        }
    }
    Ok(line)
}
