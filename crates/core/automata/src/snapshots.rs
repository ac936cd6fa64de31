//! Holds the diagnostics for each file in `tests/diagnostics` against the `.txt` file beside it.
//! With `UPDATE_SNAPSHOTS` set, it writes those files instead.

use std::fs;
use std::path::Path;

use dataword_base::Diagnostic;
use dataword_syntax::{FileKind, kind};

use crate::automaton::Automaton;
use crate::machine::Machine;

fn diagnostics(text: &str) -> Vec<Diagnostic> {
    let warnings = match kind(text) {
        FileKind::Automaton => Automaton::parse(text).map(|parsed| parsed.1),
        FileKind::Machine => Machine::parse(text).map(|parsed| parsed.1),
        other => panic!("read as {other:?}:\n{text}"),
    };
    warnings.unwrap_or_else(|errors| errors)
}

fn render(text: &str) -> String {
    let line = |diagnostic: Diagnostic| {
        let Diagnostic {
            severity,
            message,
            span,
            help,
        } = diagnostic;
        let help = help.map_or_else(String::new, |help| format!("    help: {help}\n"));
        format!(
            "{severity:?} on line {} at `{}`: {message}\n{help}",
            span.line(text),
            &text[span.start..span.end]
        )
    };
    diagnostics(text).into_iter().map(line).collect()
}

#[test]
fn diagnostics_are_as_recorded() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diagnostics");
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let models: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|end| end == "dw"))
        .collect();
    assert!(!models.is_empty());
    for path in models {
        let (found, recorded) = (
            render(&fs::read_to_string(&path).unwrap()),
            path.with_extension("txt"),
        );
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(&recorded, &found).unwrap();
        }
        assert_eq!(found, fs::read_to_string(recorded).unwrap(), "{path:?}");
    }
}
