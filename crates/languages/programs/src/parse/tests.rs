//! `diagnostics.txt` holds programs between lines of `====`. Under each line that gets a diagnostic
//! stand its place and its message, as a comment. `UPDATE_SNAPSHOTS=1` rewrites them.

use dataword_base::{Diagnostic, Severity, limits};

use crate::{Goal, Program};

const SEPARATOR: &str = "====\n";
const NOTE: &str = "#|";

fn diagnostics(text: &str) -> Vec<Diagnostic> {
    Program::parse(text).map_or_else(|errors| errors, |(_, warnings)| warnings)
}

fn annotated(snapshot: &str) -> String {
    let lines = snapshot
        .split_inclusive('\n')
        .filter(|line| !line.starts_with(NOTE));
    let text: String = lines.collect();
    let found = diagnostics(&text);
    let (mut result, mut start) = (String::new(), 0);
    for line in text.split_inclusive('\n') {
        result += line;
        let end = start + line.len();
        for found in found
            .iter()
            .filter(|found| (start..end).contains(&found.span.start))
        {
            let column = found.span.start - start;
            let marked = &text[found.span.start..found.span.end.min(end - 1)];
            let severity = if found.severity == Severity::Error {
                "error"
            } else {
                "warning"
            };
            result += &format!(
                "{NOTE} {severity} at {column} `{marked}`: {}\n",
                found.message
            );
            result.extend(found.help.iter().map(|help| format!("{NOTE}   {help}\n")));
        }
        start = end;
    }
    result
}

#[test]
fn diagnostics_are_as_recorded() {
    let recorded = include_str!("diagnostics.txt").replace("\r\n", "\n");
    let current: Vec<String> = recorded.split(SEPARATOR).map(annotated).collect();
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/parse/diagnostics.txt");
        return std::fs::write(path, current.join(SEPARATOR)).unwrap();
    }
    for (current, recorded) in current.iter().zip(recorded.split(SEPARATOR)) {
        assert!(
            current == recorded,
            "recorded:\n{recorded}\nnow:\n{current}"
        );
    }
}

#[test]
fn deep_nesting_is_one_error_and_long_chains_are_none() {
    for (start, repeated) in [
        ("", "{"),
        ("", "if * then "),
        ("x := ", "("),
        ("assert ", "not "),
    ] {
        let errors = diagnostics(&(start.to_owned() + &repeated.repeat(50 * limits::NESTING)));
        assert!(
            matches!(&errors[..], [only] if only.message.contains("levels deep")),
            "{errors:?}"
        );
    }
    for (start, link) in [
        ("", "if x then skip else "),
        ("x := ", "x implies "),
        ("x := ", "x and "),
    ] {
        let end = if start.is_empty() {
            "x := true"
        } else {
            "true"
        };
        assert_eq!(
            diagnostics(&format!("{start}{}{end}", link.repeat(5000))),
            []
        );
    }
}

#[test]
fn any_run_of_tokens_is_read_or_refused_with_a_reason() {
    let pieces: Vec<&str> =
        "if then else { } ; for i j := 1 to length(A) do x y A[i].s A[j].d = < \
        ( ) not and true * assert reach skip \n \" tags , if then x := for i := 1 to length(A) do"
            .split(' ')
            .collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let (start, length) = (rng.usize(..pieces.len()), rng.usize(..20));
        let piece = |at| {
            pieces[if rng.bool() {
                at % pieces.len()
            } else {
                rng.usize(..pieces.len())
            }]
        };
        let text = (start..start + length)
            .map(piece)
            .collect::<Vec<_>>()
            .join(" ");
        match Program::parse(&text) {
            Ok((program, _)) => {
                assert_eq!(Program::parse(&program.to_string()).unwrap().0, program)
            }
            Err(errors) => assert!(!errors.is_empty(), "{text}"),
        }
    }
}

#[test]
fn a_leading_zero_leaves_a_loop_in_the_papers_grammar() {
    let (program, _) = Program::parse("for i := 01 to length(A) do seen := true").unwrap();
    assert!(program.is_basic());
}

#[test]
fn a_reach_flag_reads_like_a_reach_line() {
    let (program, _) =
        Program::parse("found := true; held := 3 reach (found) # why\n and not found").unwrap();
    let goal = program.parse_reach("found∧¬found").unwrap();
    assert!(matches!(&goal, Goal::Reach(reach) if reach.to_string() == "found and not found"));
    assert_eq!(Some(goal), program.goal());
    for (text, complaint) in [
        ("fuond", "never assigned"),
        ("held = 3", "Boolean variables"),
        ("found found", "expected"),
        ("", "expected"),
    ] {
        assert!(
            program.parse_reach(text).unwrap_err()[0]
                .message
                .contains(complaint),
            "{text}"
        );
    }
}
