//! Names for the states and promises of a loop, in the program's own words.

use dataword_programs::Program;

use super::known;
use super::nested::Waiting;
use super::slice::{FAILED, Slice};

/// The variables that are true, as in `seen odd`.
pub(super) fn between_rounds(program: &Program, runs: &[Waiting]) -> String {
    match runs.last() {
        Some((FAILED, _)) => "failed".to_owned(),
        Some((_, flags)) => {
            let names = flags
                .ones()
                .map(|flag| program.variables[flag].name.as_str());
            names.collect::<Vec<_>>().join(" ")
        }
        None => String::new(),
    }
}

/// How an inner loop ends, as in `loop2:found` or `loop2:!found`.
pub(super) fn promise(
    program: &Program,
    slice: &Slice,
    inner_loop: usize,
    runs: &[Waiting],
) -> String {
    let inner = &slice.inner_loops[inner_loop];
    let assigned = known::assigned(&inner.source.body);
    let outcome = match runs.last() {
        Some((FAILED, _)) => "fails".to_owned(),
        Some((_, flags)) => {
            let results = slice.live[&inner.head]
                .ones()
                .filter(|flag| assigned.contains_key(flag));
            let literal = |flag: usize| {
                let sign = if flags[flag] { "" } else { "!" };
                format!("{sign}{}", program.variables[flag].name)
            };
            results.map(literal).collect::<Vec<_>>().join("&")
        }
        None => String::new(),
    };
    let outcome = if outcome.is_empty() {
        "passes"
    } else {
        &outcome
    };
    format!("loop{}:{outcome}", inner.source.number)
}
