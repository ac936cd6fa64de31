//! One row of a table, in full generality: RFC 4180, with padding allowed around any field.
//!
//! `csv_core` does the parsing. It forgives every misplaced quote and does not say whether a field
//! was quoted, so each field is also compared with the bytes that it came from.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use crate::read::source::is_padding;
use crate::write::unguarded;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: u8,
    pub quote: u8,
}

impl Dialect {
    pub fn quoted(separator: u8) -> Self {
        let quote = b'"';
        Self { separator, quote }
    }

    /// Its quote is a byte that no text has.
    pub fn unquoted(separator: u8) -> Self {
        let quote = u8::MAX;
        Self { separator, quote }
    }

    /// The bytes after which a quote may hide a line end.
    pub fn before_quotes(&self) -> &[u8] {
        match self.quote {
            b'"' => std::slice::from_ref(&self.separator),
            _ => &[],
        }
    }

    /// The cell of a plain row that is written as `raw`.
    pub fn plain_cell(self, raw: &str) -> Cell<'_> {
        match raw.as_bytes().first() == Some(&self.quote) {
            false => Cell::bare(raw),
            true => Cell {
                text: &raw[1..raw.len() - 1],
                form: Form::Quoted,
            },
        }
    }
}

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    /// Trimmed, unless it was quoted.
    pub text: &'a str,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Bare,
    Quoted,
    /// More text follows the closing quote.
    Broken,
    Unclosed,
}

impl<'a> Cell<'a> {
    /// Its text, without the `'` that keeps a spreadsheet from evaluating it.
    pub fn unguarded(self) -> &'a str {
        unguarded(self.text)
    }

    pub fn is_bare(self) -> bool {
        self.form == Form::Bare
    }

    /// Curly quotes around it are dropped too, but they hide no separator.
    fn bare(raw: &'a str) -> Self {
        let text = raw.trim();
        let inner = text
            .strip_prefix('“')
            .and_then(|rest| rest.strip_suffix('”'));
        Self {
            text: inner.unwrap_or(text),
            form: Form::Bare,
        }
    }

    pub fn is_blank(self) -> bool {
        self.form != Form::Broken && self.text.trim().is_empty()
    }
}

/// A parser, and the last row that it read.
pub struct Record {
    parser: Reader,
    dialect: Dialect,
    /// The fields end to end, then spare room.
    bytes: Vec<u8>,
    cells: Vec<(Range<usize>, Form)>,
}

impl Record {
    pub fn new(dialect: Dialect) -> Self {
        let mut builder = ReaderBuilder::new();
        builder
            .delimiter(dialect.separator)
            .quote(dialect.quote)
            .terminator(Terminator::Any(b'\n'));
        let mut parser = builder.build();
        // Only in its very first input would it drop a byte-order mark.
        parser.read_field(b"\n", &mut [0]);
        Self {
            parser,
            dialect,
            bytes: Vec::new(),
            cells: Vec::new(),
        }
    }

    /// Reads the row at the start of `text`, which ends in a line end, and returns its length.
    pub fn read(&mut self, text: &str) -> usize {
        let text = text.as_bytes();
        if self.bytes.len() < text.len() {
            self.bytes.resize(text.len(), 0);
        }
        self.cells.clear();
        let Dialect { separator, quote } = self.dialect;
        let is_padding = |byte: &&u8| **byte != separator && is_padding(**byte);
        let (mut read, mut written) = (0, 0);
        loop {
            read += text[read..].iter().take_while(is_padding).count();
            // The parser would pass over an empty line without a word.
            if self.cells.is_empty() && text[read] == b'\n' {
                return read + 1;
            }
            let (result, used, made) = self
                .parser
                .read_field(&text[read..], &mut self.bytes[written..]);
            let ReadFieldResult::Field { record_end } = result else {
                self.cells.push((written..written + made, Form::Unclosed));
                self.parser = Self::new(self.dialect).parser;
                return text.len();
            };
            let raw = &text[read..read + used - 1];
            let padding = raw.iter().rev().take_while(is_padding).count();
            let field = written..written + made - padding;
            let form = match raw.first() == Some(&quote) {
                true => quoted_form(&raw[..raw.len() - padding], &self.bytes[field.clone()]),
                false => Form::Bare,
            };
            (read, written) = (read + used, field.end);
            self.cells.push((field, form));
            if record_end {
                return read;
            }
        }
    }

    pub fn forms(&self) -> impl ExactSizeIterator<Item = Form> {
        self.cells.iter().map(|cell| cell.1)
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..).map_while(|column| self.cell(column))
    }

    pub fn cell(&self, column: usize) -> Option<Cell<'_>> {
        let (field, form) = self.cells.get(column)?.clone();
        // Only ASCII has been taken out of the text, so what is left is text.
        let text = str::from_utf8(&self.bytes[field]).ok()?;
        Some(if form == Form::Bare {
            Cell::bare(text)
        } else {
            Cell { text, form }
        })
    }
}

/// How a field that opens with a quote is written, given its text without padding.
fn quoted_form(raw: &[u8], parsed: &[u8]) -> Form {
    let quotes = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'"').count();
    match raw {
        [b'"', inner @ .., b'"'] if quotes(inner) == 2 * quotes(parsed) => Form::Quoted,
        _ => Form::Broken,
    }
}
