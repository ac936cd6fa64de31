//! Nondeterministic automata over tags and sides.

use dataword_automata::Dfa;
use dataword_base::{Meter, Stop, cost, graph};
use dataword_syntax::{Side, Tag};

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
        for (source, leaving) in (0..).zip(&self.edges) {
            for &(label, target) in leaving {
                edges[target as usize].push((label, source));
            }
        }
        Self {
            tags: self.tags,
            initial: graph::members(&self.accepting).collect(),
            accepting: graph::marks(self.edges.len(), self.initial.iter().copied()),
            edges,
        }
    }

    /// Drops every way into a state that accepts nothing.
    pub fn prune(&mut self) {
        let live = graph::reaching(&self.accepting, |state| {
            self.edges[state as usize].iter().map(|edge| edge.1)
        });
        self.initial.retain(|&state| live[state as usize]);
        for edges in &mut self.edges {
            edges.retain(|&(_, target)| live[target as usize]);
        }
    }

    pub fn subsets(&self, meter: &mut Meter) -> Result<Subsets, Stop> {
        let mut edges = self.edges.clone();
        edges.iter_mut().for_each(|edges| edges.sort_unstable());
        let step = |set: &Vec<u32>, tag, side, meter: &mut Meter| {
            let (label, mut targets) = (label(Tag(tag), side), Vec::new());
            for edges in set.iter().map(|&state| &edges[state as usize]) {
                let from = &edges[edges.partition_point(|edge| edge.0 < label)..];
                let labelled = from.iter().take_while(|edge| edge.0 == label);
                targets.extend(labelled.map(|edge| edge.1));
            }
            meter.spend(cost::SCAN * set.len() + cost::LOOKUP * targets.len())?;
            Ok(sorted(targets))
        };
        let accepts = |set: &Vec<u32>| set.iter().any(|&state| self.accepting[state as usize]);
        let start = sorted(self.initial.clone());
        let (dfa, members) = Dfa::try_explore(self.tags, start, step, accepts, meter)?;
        Ok(Subsets { dfa, members })
    }
}

fn sorted(mut states: Vec<u32>) -> Vec<u32> {
    states.sort_unstable();
    states.dedup();
    states
}
