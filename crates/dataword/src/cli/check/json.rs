//! The result of a check as JSON. It lists every violation, so it is written as it is made.

use std::io::{self, Write};

use dataword::Report;
use serde::Serialize;
use serde_json::Serializer;
use serde_json::ser::Formatter;

use crate::cli::text::is_control;

/// One line, in which no character can act on a terminal.
pub fn write(out: &mut impl Write, report: &Report) -> io::Result<()> {
    report.serialize(&mut Serializer::with_formatter(&mut *out, Inert))?;
    writeln!(out)?;
    out.flush()
}

struct Inert;

impl Formatter for Inert {
    fn write_string_fragment<W>(&mut self, out: &mut W, text: &str) -> io::Result<()>
    where
        W: ?Sized + Write,
    {
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return out.write_all(text.as_bytes());
        }
        let mut start = 0;
        for (at, control) in text.char_indices().filter(|it| is_control(it.1)) {
            write!(out, "{}\\u{:04x}", &text[start..at], u32::from(control))?;
            start = at + control.len_utf8();
        }
        out.write_all(&text.as_bytes()[start..])
    }
}
