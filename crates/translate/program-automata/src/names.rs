//! Names for the states and letters of a program's automaton, in the program's own words.
//!
//! Certificates store them, so they depend on neither the layout of the text nor its comments.

use dataword_automata::{Dfa, Letter};
use dataword_programs::Program;
use dataword_syntax::{Side, UniqueNames};

use super::known;
use super::nested::Waiting;
use super::promise::{Label, Vocabulary};
use super::slice::{FAILED, Slice};

/// A longer name of a class state is replaced by a number.
const LONGEST: usize = 100;
/// The states of a larger condition are all numbered.
const MOST_NAMED: usize = 200;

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

pub(super) fn control(true_variables: &str, case: Option<usize>) -> String {
    match case {
        Some(case) => format!("case {case} {{{true_variables}}}"),
        None => format!("{{{true_variables}}}"),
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

/// The tag, the constant if any, and the promises, as in `refund=0[loop2:found]`.
pub(super) fn letter(program: &Program, vocabulary: &Vocabulary, label: &Label) -> String {
    let symbol = vocabulary.symbols.get(label.symbol);
    let mut name = program.alphabet().name(symbol.tag).to_owned();
    if let Some(constant) = symbol.mark {
        name += &format!("={constant}");
    }
    let promises: Vec<&str> = label.promises.iter().map(|&p| vocabulary.name(p)).collect();
    if !promises.is_empty() {
        name += &format!("[{}]", promises.join(" "));
    }
    name
}

/// Each state by a shortest history that leads to it, as in `after order, other refund`.
pub(super) fn classes(condition: &Dfa, letters: &[String]) -> Vec<String> {
    if condition.states() > MOST_NAMED {
        return Vec::new();
    }
    let mut histories: Vec<Option<String>> = vec![None; condition.states()];
    histories[Dfa::INITIAL as usize] = Some(String::new());
    let mut order: Vec<Letter> = (0..letters.len() as Letter).collect();
    order.sort_by_key(|&letter| letters[letter as usize].len());
    let mut pending = std::collections::VecDeque::from([(Dfa::INITIAL, "after".to_owned())]);
    while let Some((state, history)) = pending.pop_front() {
        for (side, whose) in [(Side::Same, ""), (Side::Other, "other ")] {
            for &letter in &order {
                let next = condition.step(state, letter, side);
                histories[next as usize].get_or_insert_with(|| {
                    let longer = format!("{history} {whose}{}", letters[letter as usize]);
                    pending.push_back((next, format!("{longer},")));
                    longer
                });
            }
        }
    }
    UniqueNames::all(
        histories
            .into_iter()
            .enumerate()
            .map(|(state, history)| match history {
                Some(history) if history.is_empty() => "as new".to_owned(),
                Some(history) if history.len() <= LONGEST => history,
                _ => format!("q{state}"),
            }),
    )
}
