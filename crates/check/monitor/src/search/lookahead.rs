//! What the rest of a word asks of each event's value.
//!
//! Run backwards, the view of a value is again a class condition: its state is the set of pairs from
//! which the rest of the word can be accepted. One pass of the monitor's groups computes them all.

use dataword_automata::{ClassState, TransducerState};
use dataword_base::{Meter, Stop, cost};
use dataword_syntax::Event;

use super::view::{OPTIONAL_WORK, View};
use crate::monitor::class::Class;
use crate::monitor::groups::Groups;

/// Whose future is asked about.
#[derive(Clone, Copy)]
pub enum Whose {
    /// The value of the event.
    Own,
    /// A value that does not occur after the event.
    Finished,
}

pub struct Lookahead<'a> {
    view: &'a View,
    /// Sorted sets of pairs.
    sets: Vec<Vec<u32>>,
    /// For each event and each [`Whose`], the set from which the events after it are accepted. It is
    /// empty if there would be too many sets.
    after: Vec<[u32; 2]>,
}

impl<'a> Lookahead<'a> {
    pub fn new(
        view: &'a View,
        word: &[Event],
        values: usize,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let backwards = meter.attempt(OPTIONAL_WORK, |meter| view.nfa.reversed().subsets(meter))?;
        let Some(backwards) = backwards else {
            return Ok(Self {
                view,
                sets: Vec::new(),
                after: Vec::new(),
            });
        };
        let mut dfa = backwards.dfa;
        dfa.accepting = backwards
            .members
            .iter()
            .map(|set| !set.is_empty())
            .collect();
        let class = Class::new(dfa);
        let mut groups = Groups::new(&class);
        groups.admit(values);
        let mut after = vec![[0; 2]; word.len()];
        for (at, event) in word.iter().enumerate().rev() {
            meter.spend(cost::LOOKUP + cost::SCAN * std::mem::take(&mut groups.moves))?;
            let value = event.value as u32;
            after[at] = [groups.state(value), groups.unseen_state()];
            groups.step(at, event.tag, value);
        }
        Ok(Self {
            view,
            sets: backwards.members,
            after,
        })
    }

    /// `false` only if a class in these states just after the event `at` cannot be accepted.
    pub fn allows(
        &self,
        at: usize,
        whose: Whose,
        state: TransducerState,
        class: ClassState,
    ) -> bool {
        let Some(pair) = self.view.pairs.get_index_of(&(state, class)) else {
            return false;
        };
        match self.after.get(at) {
            Some(sets) => self.sets[sets[whose as usize] as usize]
                .binary_search(&(pair as u32))
                .is_ok(),
            None => self.view.nfa.accepting[pair] || !self.view.nfa.edges[pair].is_empty(),
        }
    }
}
