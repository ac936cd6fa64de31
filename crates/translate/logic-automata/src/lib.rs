//! From two-variable logic to extended data automata.
//!
//! The automaton is the part of the [`Tableau`] that runs reach, built on the fly. Its transducer is
//! the tableau's states, trimmed and with bisimilar ones merged. Its letters are the signals to the
//! class, and it has one small condition for each modality about the same value and each mark. A
//! condition treats all events of other values alike, so emptiness is decidable.
//!
//! Nothing here is trusted: the result carries the [`Meanings`] by which the tableau checks it.

mod merge;
mod search;
#[cfg(test)]
mod tests;

use dataword_automata::{Dfa, Edge, Factored, Letter, Transducer, TransducerState};
use dataword_base::{Meter, Numbering, Stop};
use dataword_syntax::Side;
use dataword_tableau::{Meanings, Memory, Signals, State, Tableau};
pub use search::shortest_word;

/// The work of recording one move.
const MOVE: usize = 400;

/// An automaton with exactly the words of a tableau.
#[derive(Clone, Debug)]
pub struct Translation {
    pub automaton: Factored,
    pub meanings: Meanings,
}

pub fn translate(tableau: &Tableau, meter: &mut Meter) -> Result<Translation, Stop> {
    let (whole, states, signals) = explore(tableau, meter)?;
    let (mut transducer, images) = merge::reduced(&whole, meter)?;
    let mut used = Numbering::default();
    for edges in &mut transducer.edges {
        for edge in edges.iter_mut() {
            edge.letter = used.insert_full(edge.letter).0 as Letter;
        }
        edges.sort_unstable();
    }
    let mut letters: Vec<Signals> = used
        .iter()
        .map(|&it| signals[it as usize].clone())
        .collect();
    if letters.is_empty() {
        letters.push(Signals::new());
    }
    let (mut conditions, mut memories) = (Vec::new(), Vec::new());
    for (number, condition) in tableau.conditions() {
        let step = |memory: &Option<Memory>, letter: Letter, side| {
            let signal = letters[letter as usize].get(&number).copied();
            condition.step(memory.as_ref()?, signal.filter(|_| side == Side::Same))
        };
        let accepts = |it: &Option<Memory>| it.as_ref().is_some_and(|it| condition.accepts(it));
        let (dfa, keys) = Dfa::explore(letters.len(), Some(Memory::new()), step, accepts, meter)?;
        conditions.push(dfa);
        memories.push(keys);
    }
    let listed = states.into_iter().zip(images);
    Ok(Translation {
        automaton: Factored {
            alphabet: tableau.alphabet().clone(),
            letters: (0..letters.len()).map(|it| format!("l{it}")).collect(),
            transducer,
            state_names: vec![Vec::new(); conditions.len()],
            conditions,
        },
        meanings: Meanings {
            states: listed
                .filter_map(|(state, image)| Some((state, image?)))
                .collect(),
            letters,
            conditions: memories,
        },
    })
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
