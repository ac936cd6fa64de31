//! The abstraction of an automaton that the user wrote is that automaton, with its own names.

use dataword_automata::Factored;
use dataword_base::Meter;
use dataword_checker::Refusal;
use dataword_covering::Question;
use dataword_covering::format::{Abstraction, Condition};
use rustc_hash::FxHashMap;

use crate::transducers::unnamed;
use crate::{Thresholds, build};

/// For the question whether an automaton accepts anything, where `written` is its factored form.
/// The counter system of the result is that of `written`.
pub fn of_automaton(
    question: &Question,
    written: &Factored,
    meter: &mut Meter,
) -> Result<Abstraction, Refusal> {
    let unpruned = Thresholds {
        small: usize::MAX,
        few_states: usize::MAX,
        ..Thresholds::USUAL
    };
    let mut proof = build(question, |_, _, _| Ok(Vec::new()), unpruned, meter)?.abstraction;
    // The class condition is the one promise, and each symbol has one label that makes it.
    let promising = (0..)
        .zip(&proof.labels)
        .filter(|(_, label)| !label.promises.is_empty());
    let (letters, symbols): (Vec<u32>, Vec<_>) = promising
        .map(|(id, label)| (id, question.symbols[label.symbol as usize]))
        .unzip();
    let letter_of: FxHashMap<_, u32> = symbols
        .iter()
        .map(|it| (it.tag, it.letter))
        .zip(0..)
        .collect();
    let mut transducer = written.transducer.clone();
    for edge in transducer.edges.iter_mut().flatten() {
        edge.letter = letter_of[&(edge.tag, edge.letter)];
    }
    let emitted = Vec::from_iter(symbols.iter().map(|symbol| symbol.letter));
    proof.conditions.clear();
    for (condition, names) in written.conditions.iter().zip(&written.state_names) {
        let (dfa, origins) = condition.over(&emitted, meter)?;
        let states = origins
            .iter()
            .flat_map(|&old| names.get(old as usize))
            .cloned()
            .collect();
        proof.conditions.push(Condition { dfa, states });
    }
    Ok(Abstraction {
        letters,
        transducer: unnamed(&transducer),
        states: transducer.names,
        ..proof
    })
}
