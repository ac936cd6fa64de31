//! From two-variable logic to extended data automata.
//!
//! The automaton is the part of the [`Tableau`] that runs reach, built on the fly. Its transducer is
//! the tableau's states, trimmed and with bisimilar ones merged. Its letters are the signals to the
//! class, and it has one small condition for each modality about the same value and each mark. A
//! condition treats all events of other values alike, so emptiness is decidable.
//!
//! Nothing here is trusted: the result is a [`Cover`], which the tableau can check.

mod merge;
mod names;
mod search;
#[cfg(test)]
mod tests;

use dataword_automata::{Dfa, Edge, Letter, Transducer, TransducerState};
use dataword_base::{Meter, Numbering, Stop};
use dataword_syntax::Side;
use dataword_tableau::{
    Condition, ConditionState, Cover, CoverState, Memory, Signals, State, Tableau,
};
pub use search::shortest_word;

/// The work of recording one move.
const MOVE: usize = 400;

/// An automaton with exactly the words of the tableau.
pub fn translate(tableau: &Tableau, meter: &mut Meter) -> Result<Cover, Stop> {
    let (whole, meanings, signals) = explore(tableau, meter)?;
    let (transducer, images) = merge::reduced(&whole, meter)?;
    // The silent letter comes first, so that even an empty automaton has a letter.
    let mut letters = Numbering::from_iter([Signals::new()]);
    let mut states = Vec::new();
    for (edges, accepting) in transducer.edges.iter().zip(transducer.accepting) {
        let renumbered = |edge: &Edge| {
            let (letter, _) = letters.insert_full(signals[edge.letter as usize].clone());
            (edge.tag.0, letter as Letter, edge.target)
        };
        let mut edges: Vec<_> = edges.iter().map(renumbered).collect();
        edges.sort_unstable();
        states.push(CoverState {
            meanings: Vec::new(),
            accepting,
            edges,
        });
    }
    for (meaning, image) in meanings.into_iter().zip(images) {
        if let Some(image) = image {
            states[image as usize].meanings.push(meaning);
        }
    }
    let letters = Vec::from_iter(letters);
    let conditions = tableau
        .conditions()
        .map(|it| tabulate(tableau, it, &letters, meter));
    Ok(Cover {
        initial: transducer.initial,
        conditions: conditions.collect::<Result<_, _>>()?,
        states,
        letters,
    })
}

fn tabulate(
    tableau: &Tableau,
    (number, condition): (usize, Condition),
    letters: &[Signals],
    meter: &mut Meter,
) -> Result<Vec<ConditionState>, Stop> {
    let step = |memory: &Option<Memory>, letter: Letter, side| {
        let signal = letters[letter as usize].get(&number).copied();
        condition.step(memory.as_ref()?, signal.filter(|_| side == Side::Same))
    };
    let accepts = |it: &Option<Memory>| it.as_ref().is_some_and(|it| condition.accepts(it));
    let (dfa, memories) = Dfa::explore(letters.len(), Some(Memory::new()), step, accepts, meter)?;
    let states = dfa
        .state_ids()
        .zip(memories)
        .map(|(state, memory)| ConditionState {
            name: names::state_name(tableau, (number, condition), &memory),
            memory,
            accepting: dfa.accepts(state),
            next: dfa.row(state).to_vec(),
        });
    Ok(states.collect())
}

/// The transducer of all reachable states, with what its states and letters stand for.
fn explore(
    tableau: &Tableau,
    meter: &mut Meter,
) -> Result<(Transducer, Numbering<State>, Numbering<Signals>), Stop> {
    let (mut states, mut letters) = (
        Numbering::from_iter(tableau.initial()),
        Numbering::default(),
    );
    let mut transducer = Transducer {
        initial: (0..).take(states.len()).collect(),
        ..Transducer::default()
    };
    while let Some(state) = states.get_index(transducer.states()) {
        let source = transducer.add_state(String::new(), tableau.accepts(state));
        for step in tableau.moves(state, meter)? {
            meter.spend(MOVE)?;
            let target = TransducerState::try_from(states.insert_full(step.target).0);
            let letter = Letter::try_from(letters.insert_full(step.signals).0);
            transducer.edges[source as usize].push(Edge {
                tag: step.tag,
                letter: letter.map_err(|_| Stop::Memory)?,
                target: target.map_err(|_| Stop::Memory)?,
            });
        }
    }
    Ok((transducer, states, letters))
}
