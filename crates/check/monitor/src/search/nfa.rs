//! Nondeterministic automata over tags and sides, and their subset construction.

use dataword_automata::{ClassState, Dfa};
use dataword_base::{Meter, Stop};
use dataword_syntax::{Side, Tag};

use super::Numbering;

/// A tag and a side, numbered as in a row of a [`Dfa`].
pub fn label(tag: Tag, side: Side) -> u32 {
    2 * tag.0 + side as u32
}

#[derive(Debug)]
pub struct Nfa {
    pub tags: usize,
    pub initial: Vec<u32>,
    pub accepting: Vec<bool>,
    /// The labels and targets of the edges that leave each state.
    pub edges: Vec<Vec<(u32, u32)>>,
}

/// A DFA and, for each of its states, the sorted states of an [`Nfa`] that it stands for.
pub struct Subsets {
    pub dfa: Dfa,
    pub members: Vec<Vec<u32>>,
}

impl Nfa {
    /// Reads words from their end.
    pub fn reversed(&self) -> Self {
        let mut edges = vec![Vec::new(); self.edges.len()];
        let mut accepting = vec![false; self.edges.len()];
        for (source, leaving) in (0..).zip(&self.edges) {
            for &(label, target) in leaving {
                edges[target as usize].push((label, source));
            }
        }
        for &state in &self.initial {
            accepting[state as usize] = true;
        }
        let initial = (0..self.edges.len() as u32).filter(|&state| self.accepting[state as usize]);
        Self {
            tags: self.tags,
            initial: initial.collect(),
            accepting,
            edges,
        }
    }

    /// Drops every way into a state that accepts nothing.
    pub fn prune(&mut self) {
        let reversed = self.reversed();
        let (mut live, mut pending) = (self.accepting.clone(), reversed.initial);
        while let Some(state) = pending.pop() {
            for &(_, source) in &reversed.edges[state as usize] {
                if !std::mem::replace(&mut live[source as usize], true) {
                    pending.push(source);
                }
            }
        }
        self.initial.retain(|&state| live[state as usize]);
        for edges in &mut self.edges {
            edges.retain(|&(_, target)| live[target as usize]);
        }
    }

    pub fn subsets(&self, meter: &mut Meter) -> Result<Subsets, Stop> {
        let mut sets = Numbering::default();
        let mut number = |sets: &mut Numbering<Vec<u32>>, mut set: Vec<u32>| {
            meter.spend(60 + 30 * set.len())?;
            set.sort_unstable();
            set.dedup();
            Ok(sets.insert_full(set).0 as ClassState)
        };
        number(&mut sets, self.initial.clone())?;
        let (mut next, mut accepting) = (Vec::new(), Vec::new());
        while let Some(set) = sets.get_index(accepting.len()) {
            accepting.push(set.iter().any(|&state| self.accepting[state as usize]));
            let mut targets = vec![Vec::new(); 2 * self.tags];
            for &(label, target) in set.iter().flat_map(|&state| &self.edges[state as usize]) {
                targets[label as usize].push(target);
            }
            for set in targets {
                next.push(number(&mut sets, set)?);
            }
        }
        let dfa = Dfa {
            letters: self.tags,
            accepting,
            next,
        };
        Ok(Subsets {
            dfa,
            members: sets.into_iter().collect(),
        })
    }
}
