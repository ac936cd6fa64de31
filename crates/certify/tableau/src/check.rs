//! Checks that an automaton accepts every word of a tableau.
//!
//! The check follows the tableau one event at a time, and finds each move among the automaton's. So
//! every accepting run of the tableau is one of the automaton, however that was built, merged or
//! pruned.

use dataword_automata::{Factored, Letter, TransducerState, labels};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_syntax::Side;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cover::{ConditionState, Cover};
use crate::monitor::{Condition, Memory};
use crate::tableau::{Signals, State, Tableau};

/// The work on one move, or on one transition of a condition.
const STEP: usize = 200;

/// Why a [`Cover`] is not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Uncovered {
    #[error("the automaton is malformed, or has other conditions than the sentences need")]
    Malformed,
    #[error("the automaton's condition {0} may reject a class that the sentences allow")]
    Condition(usize),
    #[error("the automaton's state {0} should be initial")]
    Initial(TransducerState),
    #[error("the automaton does not accept where a word may end")]
    Accepting,
    #[error("the automaton lacks a move on `{0}` to its state {1}")]
    Move(String, TransducerState),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl Tableau {
    /// The automaton of `cover`, if it accepts every word of the tableau.
    pub fn check(&self, cover: &Cover, meter: &mut Meter) -> Result<Factored, Uncovered> {
        let automaton = cover
            .automaton(&self.alphabet)
            .ok_or(Uncovered::Malformed)?;
        if cover.conditions.len() != self.conditions().count() {
            return Err(Uncovered::Malformed);
        }
        for (at, (states, condition)) in cover.conditions.iter().zip(self.conditions()).enumerate()
        {
            if !simulates(states, &cover.letters, condition, meter)? {
                return Err(Uncovered::Condition(at));
            }
        }
        self.check_moves(cover, meter)?;
        Ok(automaton)
    }

    fn check_moves(&self, cover: &Cover, meter: &mut Meter) -> Result<(), Uncovered> {
        let letters: FxHashMap<&Signals, Letter> = cover.letters.iter().zip(0..).collect();
        let (mut images, mut edges) = (FxHashMap::default(), FxHashSet::default());
        for (number, state) in (0..).zip(&cover.states) {
            images.extend(state.meanings.iter().map(|meaning| (meaning, number)));
            edges.extend(state.edges.iter().map(|&edge| (number, edge)));
        }

        let mut reached: Numbering<State> = self.initial().collect();
        let mut starts = reached.iter().filter_map(|state| images.get(state));
        if let Some(&start) = starts.find(|start| !cover.initial.contains(start)) {
            return Err(Uncovered::Initial(start));
        }
        let mut next = 0;
        while let Some(state) = reached.get_index(next) {
            next += 1;
            let source = images.get(state).copied();
            let accepts = source.is_some_and(|source| cover.states[source as usize].accepting);
            if self.accepts(state) && !accepts {
                return Err(Uncovered::Accepting);
            }
            for step in self.moves(state, meter)? {
                meter.spend(STEP)?;
                if let Some(&target) = images.get(&step.target) {
                    let edge = letters
                        .get(&step.signals)
                        .map(|&it| (step.tag.0, it, target));
                    if !source.zip(edge).is_some_and(|edge| edges.contains(&edge)) {
                        let tag = self.alphabet.name(step.tag).to_owned();
                        return Err(Uncovered::Move(tag, target));
                    }
                }
                reached.insert(step.target);
            }
        }
        Ok(())
    }
}

/// Whether `states` keep the memory of the condition for as long as that has not failed, and accept
/// where it does.
fn simulates(
    states: &[ConditionState],
    letters: &[Signals],
    (number, condition): (usize, Condition),
    meter: &mut Meter,
) -> Result<bool, Stop> {
    for state in states {
        let Some(memory) = &state.memory else {
            continue;
        };
        if condition.accepts(memory) && !state.accepting {
            return Ok(false);
        }
        for ((letter, side), &target) in labels(letters.len()).zip(&state.next) {
            meter.spend(STEP + cost::SCAN * memory.len())?;
            let signal = letters[letter as usize].get(&number).copied();
            let next = condition.step(memory, signal.filter(|_| side == Side::Same));
            if next.is_some() && next != states[target as usize].memory {
                return Ok(false);
            }
        }
    }
    Ok(states[0].memory == Some(Memory::new()))
}
