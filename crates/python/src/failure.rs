//! The library's errors and warnings, for `dataword._errors`.

use dataword::{Diagnostic, Error};
use pyo3::prelude::*;
use serde_json::{Value, json};

/// The exception that stands for `error`.
pub fn raise(error: Error) -> PyErr {
    let kind = format!("{:?}", error.kind());
    let json = json!({"kind": kind, "diagnostics": diagnostics(error.diagnostics())});
    Python::attach(|py| {
        let errors = py.import("dataword._errors");
        let made = errors.and_then(|it| it.call_method1("from_json", (json.to_string(),)));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

pub fn diagnostics(all: &[Diagnostic]) -> Value {
    let one = |it: &Diagnostic| {
        let location = it.location().map(|at| {
            json!({"file": at.file(), "line": at.line(), "column": at.column(), "excerpt": at.excerpt()})
        });
        json!({"message": it.message(), "help": it.help(), "location": location})
    };
    all.iter().map(one).collect()
}
