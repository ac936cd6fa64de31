//! Errors and warnings on standard error, with the line that they point at.

use std::io::Write;
use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic, Label, Severity};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::termcolor::Ansi;
use codespan_reporting::term::{self};
use dataword::Location;

use super::text::{escape, escape_lines};

pub fn print(diagnostic: &dataword::Diagnostic) {
    let severity = if diagnostic.is_warning() {
        Severity::Warning
    } else {
        Severity::Error
    };
    let help = diagnostic.help();
    match diagnostic.location() {
        Some(line) if line.column() == 0 => {
            let message = format!("{}: {}", escape(&line.to_string()), diagnostic.message());
            emit(severity, &message, None, help);
        }
        location => emit(severity, diagnostic.message(), location, help),
    }
}

pub fn error(message: &str) {
    emit(Severity::Error, message, None, None);
}

pub fn warn(message: &str) {
    emit(Severity::Warning, message, None, None);
}

pub fn note(message: &str) {
    emit(Severity::Note, message, None, None);
}

fn emit(severity: Severity, message: &str, location: Option<&Location>, help: Option<&str>) {
    let excerpt = location.map(Excerpt::new).unwrap_or_default();
    let diagnostic = Diagnostic::new(severity)
        .with_message(escape_lines(message))
        .with_labels_iter(location.map(|_| Label::primary((), excerpt.marked.clone())))
        .with_notes_iter(help.map(|help| format!("help: {}", escape_lines(help))));
    let mut styled = Ansi::new(Vec::new());
    // Neither can fail in a way that there is anywhere left to report.
    let _ = term::emit_to_write_style(&mut styled, &term::Config::default(), &excerpt, &diagnostic);
    let text = String::from_utf8_lossy(styled.get_ref());
    let text = if location.is_some() {
        &text
    } else {
        &*text.replace("\n\n", "\n")
    };
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// One line of a file, escaped, that keeps its place in the file.
#[derive(Default)]
struct Excerpt {
    file: String,
    line: usize,
    column: usize,
    text: String,
    marked: Range<usize>,
}

impl Excerpt {
    fn new(location: &Location) -> Self {
        let [before, marked, after] = location.excerpt().map(escape_lines);
        Self {
            file: escape(location.file()).into_owned(),
            line: location.line(),
            column: location.column(),
            marked: before.len()..before.len() + marked.len(),
            text: [before, marked, after].concat(),
        }
    }
}

impl<'a> Files<'a> for Excerpt {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, _: ()) -> Result<&'a str, files::Error> {
        Ok(&self.file)
    }

    fn source(&'a self, _: ()) -> Result<&'a str, files::Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, _: (), _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, _: (), _: usize) -> Result<usize, files::Error> {
        Ok(self.line)
    }

    fn column_number(&'a self, _: (), _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.column)
    }

    fn line_range(&'a self, _: (), _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.text.len())
    }
}
