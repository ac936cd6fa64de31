//! Styles, and text that is safe to show on a terminal.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const UNSURE: Style = AnsiColor::Yellow.on_default().bold();
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();

/// Whether a terminal would act on the character, or reorder the text around it.
pub fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The user's text on one line, with its control characters spelled out.
pub fn escape(text: &str) -> Cow<'_, str> {
    escape_unless(text, &[])
}

/// As [`escape`], but lines and tabs stay.
pub fn escape_lines(text: &str) -> Cow<'_, str> {
    escape_unless(text, &['\n', '\t'])
}

fn escape_unless<'a>(text: &'a str, kept: &[char]) -> Cow<'a, str> {
    let unsafe_here = |character| is_control(character) && !kept.contains(&character);
    if !text.contains(unsafe_here) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if unsafe_here(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

/// `1 event`, `2 events`, `3 properties`.
pub fn count(number: impl Display, noun: &str) -> String {
    let number = number.to_string();
    match noun.strip_suffix('y') {
        _ if number == "1" => format!("1 {noun}"),
        Some(stem) if !stem.ends_with(['a', 'e', 'o', 'u']) => format!("{number} {stem}ies"),
        _ => format!("{number} {noun}s"),
    }
}

/// Prints indented rows in columns, leaving out a column that is empty throughout.
pub fn table<const N: usize>(
    out: &mut dyn Write,
    header: Option<[&str; N]>,
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let header = header.map(|header| header.map(str::to_owned));
    columns(
        out,
        header.as_ref().map(|it| &it[..]),
        rows.map(Vec::from).collect(),
    )
}

/// As [`table`], for any number of columns.
pub fn columns(
    out: &mut dyn Write,
    header: Option<&[String]>,
    rows: Vec<Vec<String>>,
) -> io::Result<()> {
    let escaped = |row: &[String]| row.iter().map(|cell| escape(cell).into_owned()).collect();
    let rows: Vec<Vec<String>> = header
        .into_iter()
        .chain(rows.iter().map(Vec::as_slice))
        .map(escaped)
        .collect();
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].width())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    for (number, row) in rows.iter().enumerate() {
        let cells = row
            .iter()
            .zip(widths.iter().copied())
            .filter(|&(_, width)| width > 0);
        let line: String = cells
            .map(|(cell, width)| format!("  {cell}{}", " ".repeat(width - cell.width())))
            .collect();
        let style = if number == 0 && header.is_some() {
            DIM
        } else {
            Style::new()
        };
        writeln!(out, "{style}{}{style:#}", line.trim_end())?;
    }
    Ok(())
}
