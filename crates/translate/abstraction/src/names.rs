//! Names for the states and letters of an automaton, in the model's own words.

use dataword_automata::{Dfa, Letter};
use dataword_covering::format::Label;
use dataword_syntax::{Alphabet, Side, UniqueNames};

use crate::promise::Vocabulary;

/// A longer name of a class state is replaced by a number.
const LONGEST: usize = 100;
/// The states of a larger condition are all numbered.
const MOST_NAMED: usize = 200;

pub(crate) fn control(true_variables: &str, case: Option<usize>) -> String {
    match case {
        Some(case) => format!("case {case} {{{true_variables}}}"),
        None => format!("{{{true_variables}}}"),
    }
}

/// What [`control`] gives, as in `a round with seen odd (case 2)`.
pub(crate) fn in_words(control: &str) -> String {
    let (case, rest) = control.split_once('{').unwrap_or(("", control));
    let (variables, _) = rest.rsplit_once('}').unwrap_or((rest, ""));
    let state = match variables {
        "" => "a round with no variable set".to_owned(),
        _ => format!("a round with {variables}"),
    };
    match case.trim() {
        "" => state,
        case => format!("{state} ({case})"),
    }
}

/// The tag, the constant if any, and the promises, as in `refund=0[loop2:found]`.
pub(crate) fn letter(alphabet: &Alphabet, vocabulary: &Vocabulary, label: &Label) -> String {
    let symbol = vocabulary.symbol(label.symbol);
    let mut name = alphabet.name(symbol.tag).to_owned();
    if let Some(constant) = symbol.constant {
        name += &format!("={constant}");
    }
    let promises: Vec<&str> = label.promises.iter().map(|&p| vocabulary.name(p)).collect();
    if !promises.is_empty() {
        name += &format!("[{}]", promises.join(" "));
    }
    name
}

/// Each state by a shortest history that leads to it, as in `after order, other refund`.
pub(crate) fn classes(condition: &Dfa, letters: &[String]) -> Vec<String> {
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
