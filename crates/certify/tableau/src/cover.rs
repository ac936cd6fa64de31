//! Checks that an automaton accepts every word of a tableau.
//!
//! The automaton comes with what its states and letters mean. The check follows the tableau one
//! event at a time, and finds each move among the automaton's. So every accepting run of the tableau
//! is one of the automaton, however that was built, merged or pruned.

use dataword_automata::{Dfa, Edge, Factored, Letter, TransducerState, labels};
use dataword_base::{Meter, Numbering, Stop};
use dataword_syntax::Side;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::monitor::{Condition, Memory};
use crate::tableau::{Signals, State, Tableau};

/// The work on one move, or on one transition of a condition.
const STEP: usize = 200;

/// What the parts of an automaton stand for in a tableau.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Meanings {
    /// The transducer's state for each state of the tableau. No accepting run passes a state that is
    /// not listed.
    pub states: Vec<(State, TransducerState)>,
    pub letters: Vec<Signals>,
    /// For each state of each condition, its memory; `None` once it has failed.
    pub conditions: Vec<Vec<Option<Memory>>>,
}

/// Where an automaton may miss a word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Uncovered(pub String);

impl Tableau {
    /// `automaton` must be well formed. `Ok(None)` says that it accepts every word of the tableau.
    pub fn uncovered(
        &self,
        automaton: &Factored,
        meanings: &Meanings,
        meter: &mut Meter,
    ) -> Result<Option<Uncovered>, Stop> {
        let counts = [automaton.conditions.len(), meanings.conditions.len()];
        if automaton.alphabet != self.alphabet
            || automaton.letters.len() != meanings.letters.len()
            || counts != [self.conditions().count(); 2]
        {
            let cause = "its tags, letters or conditions are not those of the sentences";
            return Ok(Some(Uncovered(cause.to_owned())));
        }
        let written = automaton.conditions.iter().zip(&meanings.conditions);
        for (at, ((dfa, memories), condition)) in written.zip(self.conditions()).enumerate() {
            meter.spend(STEP * dfa.next.len())?;
            if !simulates(dfa, memories, &meanings.letters, condition) {
                let cause =
                    format!("its condition {at} may reject a class that the sentences allow");
                return Ok(Some(Uncovered(cause)));
            }
        }
        Ok(self
            .missing_move(automaton, meanings, meter)?
            .map(Uncovered))
    }

    fn missing_move(
        &self,
        automaton: &Factored,
        meanings: &Meanings,
        meter: &mut Meter,
    ) -> Result<Option<String>, Stop> {
        let transducer = &automaton.transducer;
        let images: FxHashMap<&State, TransducerState> = meanings
            .states
            .iter()
            .map(|(state, image)| (state, *image))
            .collect();
        let letters: FxHashMap<&Signals, Letter> = meanings.letters.iter().zip(0..).collect();
        let leaving = (0..).zip(&transducer.edges);
        let edges: FxHashSet<(TransducerState, Edge)> = leaving
            .flat_map(|(source, edges)| edges.iter().map(move |&it| (source, it)))
            .collect();

        let mut reached: Numbering<State> = self.initial().collect();
        let mut starts = reached.iter().filter_map(|state| images.get(state));
        if let Some(start) = starts.find(|start| !transducer.initial.contains(start)) {
            return Ok(Some(format!("its state {start} is not initial")));
        }
        let mut next = 0;
        while let Some(state) = reached.get_index(next) {
            next += 1;
            let source = images.get(state).copied();
            let accepting = source.and_then(|source| transducer.accepting.get(source as usize));
            if self.accepts(state) && accepting != Some(&true) {
                return Ok(Some("it does not accept where a word may end".to_owned()));
            }
            for step in self.moves(state, meter)? {
                meter.spend(STEP)?;
                if let Some(&target) = images.get(&step.target) {
                    let (tag, letter) = (step.tag, letters.get(&step.signals));
                    let edge = letter.map(|&letter| Edge {
                        tag,
                        letter,
                        target,
                    });
                    if !source.zip(edge).is_some_and(|edge| edges.contains(&edge)) {
                        let tag = self.alphabet.name(tag);
                        return Ok(Some(format!(
                            "it lacks a move on `{tag}` to its state {target}"
                        )));
                    }
                }
                reached.insert(step.target);
            }
        }
        Ok(None)
    }
}

/// Whether `dfa` keeps the memory of the condition for as long as that has not failed, and accepts
/// where it does.
fn simulates(
    dfa: &Dfa,
    memories: &[Option<Memory>],
    letters: &[Signals],
    (number, condition): (usize, Condition),
) -> bool {
    let follows = |state, memory: &Memory| {
        labels(dfa.letters).all(|(letter, side)| {
            let signal = letters[letter as usize].get(&number).copied();
            let next = condition.step(memory, signal.filter(|_| side == Side::Same));
            next.is_none() || next == memories[dfa.step(state, letter, side) as usize]
        }) && (dfa.accepts(state) || !condition.accepts(memory))
    };
    memories.len() == dfa.states()
        && memories.first() == Some(&Some(Memory::new()))
        && (0..)
            .zip(memories)
            .all(|(state, it)| it.as_ref().is_none_or(|it| follows(state, it)))
}
