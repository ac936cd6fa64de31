//! Tells the formats of text apart.

use std::io::Read;

use super::error::ReadError;
use super::layout::Format;
use super::opened::Opened;
use super::plan::Wanted;
use super::source::{LOOK_AHEAD_BYTES, Source};
use super::{csv, directives, json, logfmt, text, xes};

pub fn text<'a>(
    input: Box<dyn Read + Send + 'a>,
    wanted: Wanted<'a>,
) -> Result<Opened<'a>, ReadError> {
    let (mut source, layout) = (Source::new(input)?, wanted.layout);
    if !layout.regexes.is_empty() {
        return text::open(source, wanted);
    }
    let format = match layout.format {
        Some(format) => format,
        None => first_impression(&mut source, wanted)?,
    };
    match format {
        Format::Csv => match csv::recognise(&mut source, wanted)? {
            Some(table) => Ok(csv::open(source, table)),
            None => json::open_lines(source, wanted),
        },
        Format::JsonLines | Format::Json => json::open(source, wanted),
        Format::Logfmt => logfmt::open(source, wanted),
        Format::Zeek | Format::W3c => directives::open(source, wanted),
        Format::Xes => xes::open(source, wanted),
        Format::Text | Format::Parquet | Format::Arrow | Format::Xlsx => Err(ReadError::invalid(
            "the log is text, and not in the format that was named",
        )),
    }
}

/// The format that the first line which is not blank suggests.
fn first_impression(source: &mut Source, wanted: Wanted) -> Result<Format, ReadError> {
    /// A whole file of XES or JSON may be one line, so no more of a line than this is waited for.
    const ENOUGH: usize = 256;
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
    let is_table = wanted.layout.separator.is_some() || wanted.layout.header.is_some();
    Ok(if xes::starts(line) {
        Format::Xes
    } else if json::starts(line) {
        Format::JsonLines
    } else if !is_table && logfmt::starts(line) {
        Format::Logfmt
    } else if line.starts_with('#') && directives::has_fields(source)? {
        Format::Zeek
    } else {
        Format::Csv
    })
}
