//! Each file in `tests/properties` is followed, after a line `---`, by its diagnostics.

use std::fmt::Write;
use std::path::Path;

use dataword_base::Severity;

use crate::Properties;

fn diagnostics(text: &str) -> String {
    let diagnostics =
        Properties::parse(text).map_or_else(|errors| errors, |(_, warnings)| warnings);
    let mut out = String::new();
    for diagnostic in diagnostics {
        let severity = match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        let (line, span) = (diagnostic.span.line(text), diagnostic.span);
        let marked = &text[span.start..span.end];
        writeln!(out, "{line}: {severity} at `{marked}`: {diagnostic}").unwrap();
        if let Some(help) = diagnostic.help {
            writeln!(out, "   help: {help}").unwrap();
        }
    }
    out
}

#[test]
fn diagnostics_match_their_snapshots() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/properties");
    let files: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!files.is_empty());
    let mut changed = String::new();
    for path in files {
        let snapshot = std::fs::read_to_string(&path)
            .unwrap()
            .replace("\r\n", "\n");
        let (text, expected) = snapshot.split_once("---\n").unwrap();
        let found = diagnostics(text);
        if found != expected {
            write!(changed, "\n{} now gives:\n{found}", path.display()).unwrap();
        }
    }
    assert!(changed.is_empty(), "{changed}");
}

#[test]
fn keywords_are_tags_where_no_operator_can_stand() {
    let text = "property p: forall x: matches /next(x) until not*/ and eventually since(x)";
    let (file, warnings) = Properties::parse(text).unwrap();
    assert_eq!(file.alphabet.names, ["next", "until", "not", "since", "_"]);
    assert!(warnings.is_empty());
}

#[test]
fn symbols_from_a_paper_read_as_their_words() {
    let parsed = |text| Properties::parse(text).unwrap().0;
    assert_eq!(
        parsed("property p: forall x: ¬a(¬x) ∧ “b”(x) ∨ c ⇒ d"),
        parsed("property p: forall x: not a(!x) and b(x) or c implies d"),
    );
}

#[test]
fn the_words_of_groups_bounds_and_counts_are_not_reserved() {
    let text = "property p: per or at until within\nproperty q: once within 2 to\nproperty r: per";
    let (file, _) = Properties::parse(text).unwrap();
    assert_eq!(file.alphabet.names, ["per", "at", "within", "to", "_"]);
}

#[test]
fn rules_print_as_they_are_written() {
    let text = r#"property a: per case, "user.name": forall x: exists u: b(x)[user != u] or c(!u)
property b: always (b[n > -2.5, "a:b" = "x", f ~ "^\\d"] implies eventually within 90m c)
property c: b since within 1ms to * c unless within 2d to 3d at least 4 within 0s c
property d: forall x: matches /b[n = x] c(x)[n <= x]*/
"#;
    assert_eq!(Properties::parse(text).unwrap().0.to_string(), text);
}

#[test]
fn input_past_a_limit_is_one_error() {
    let formulas = [
        ("(".repeat(100_000), "levels deep"),
        (format!("forall {}", "x, ".repeat(100_000)), "levels deep"),
        ("not ".repeat(100_000), "levels deep"),
        ("a until ".repeat(100_000), "levels deep"),
        (format!("matches /a{}/", "*".repeat(100_000)), "levels deep"),
        ("next a or ".repeat(3000) + "a", "temporal operators"),
    ];
    for (formula, complaint) in formulas {
        let errors = Properties::parse(&format!("property p: {formula}")).unwrap_err();
        assert!(matches!(&errors[..], [only] if only.message.contains(complaint)));
    }
}
