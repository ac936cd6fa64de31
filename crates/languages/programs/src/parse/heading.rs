//! The `arrays` and `inputs` lines.

use dataword_base::{Diagnostic, Numbering};
use dataword_syntax::{Cursor, Name};

use super::expressions::is_keyword;

/// In a log, `A` has the columns of these names, so no other array or input may.
const COLUMNS: [&str; 2] = ["tag", "value"];

pub(super) struct Heading {
    /// `A` comes first, wherever it is written.
    pub arrays: Numbering<String>,
    pub inputs: Numbering<String>,
}

impl Default for Heading {
    fn default() -> Self {
        Self {
            arrays: Numbering::from_iter(["A".to_owned()]),
            inputs: Numbering::default(),
        }
    }
}

impl Heading {
    pub fn parse(cursor: &mut Cursor) -> Self {
        let start = cursor.span();
        let arrays = line(cursor, "arrays", "an array");
        if !arrays.is_empty() && arrays.iter().all(|name| name.text != "A") {
            let error = Diagnostic::error(cursor.span_since(start), "`A` is not among the arrays");
            cursor.error(error.with_help("every program has the array `A`"));
        }
        let inputs = line(cursor, "inputs", "an input");

        let (mut heading, mut seen) = (Self::default(), Numbering::default());
        for name in arrays.iter().chain(&inputs) {
            let text = name.text.as_str();
            let fault = if !seen.insert(text) {
                "is declared twice"
            } else if COLUMNS.contains(&text) {
                "is the name of a column of `A` in witnesses and logs"
            } else if !name.quoted && text.bytes().all(|byte| byte.is_ascii_digit()) {
                "is a number"
            } else {
                continue;
            };
            cursor.error(Diagnostic::error(name.span, format!("`{text}` {fault}")));
        }
        heading
            .arrays
            .extend(arrays.into_iter().map(|name| name.text));
        heading
            .inputs
            .extend(inputs.into_iter().map(|name| name.text));
        heading
    }
}

fn line(cursor: &mut Cursor, keyword: &str, item: &'static str) -> Vec<Name> {
    if !is_keyword(cursor, keyword) {
        return Vec::new();
    }
    cursor.advance();
    cursor.list(|cursor| cursor.name(item)).unwrap_or_default()
}
