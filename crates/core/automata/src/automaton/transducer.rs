//! Operations on transducers.

use dataword_base::graph;
use dataword_syntax::{Alphabet, Tag};

use super::{Edge, Transducer, TransducerState};

impl Transducer {
    /// The transducer that emits, for each tag, the letter with the same number.
    pub fn copying(alphabet: &Alphabet) -> Self {
        let copy = |tag: Tag| Edge {
            tag,
            letter: tag.0,
            target: 0,
        };
        Self {
            names: vec!["t".to_owned()],
            initial: vec![0],
            accepting: vec![true],
            edges: vec![alphabet.tags().map(copy).collect()],
        }
    }

    pub fn states(&self) -> usize {
        self.accepting.len()
    }

    /// Adds a state with no edge. The caller keeps the names distinct.
    pub fn add_state(&mut self, name: String, accepting: bool) -> TransducerState {
        self.names.push(name);
        self.accepting.push(accepting);
        self.edges.push(Vec::new());
        (self.states() - 1) as TransducerState
    }

    /// The edges that leave `state` with this tag. Those of the state must be sorted.
    pub fn reading(&self, state: TransducerState, tag: Tag) -> &[Edge] {
        let edges = &self.edges[state as usize];
        &edges[edges.partition_point(|edge| edge.tag < tag)
            ..edges.partition_point(|edge| edge.tag <= tag)]
    }

    /// Whether every tag word has at most one run.
    pub fn is_deterministic(&self) -> bool {
        let deterministic = |edges: &Vec<Edge>| {
            let mut edges = edges.clone();
            edges.sort_unstable();
            edges.dedup();
            edges.windows(2).all(|pair| pair[0].tag != pair[1].tag)
        };
        self.initial.len() <= 1 && self.edges.iter().all(deterministic)
    }

    /// Keeps the states that are on some accepting run, in their order; there may be none.
    pub fn trim(&self) -> Transducer {
        let successors = |state: u32| self.edges[state as usize].iter().map(|edge| edge.target);
        let initial = graph::marks(self.states(), self.initial.iter().copied());
        let reached = graph::reachable(&initial, successors);
        let live = graph::reaching(&self.accepting, successors);
        let kept: Vec<_> = graph::members(&reached)
            .filter(|&state| live[state as usize])
            .collect();
        self.renumbered(&kept)
    }

    /// The transducer on the states of `order`, numbered by their position there.
    pub(crate) fn renumbered(&self, order: &[TransducerState]) -> Transducer {
        let number = graph::positions(self.states(), order);
        let mut result = Transducer::default();
        for &old in order {
            let old = old as usize;
            let new = result.add_state(self.names[old].clone(), self.accepting[old]);
            let moved = |edge: &Edge| {
                Some(Edge {
                    target: number[edge.target as usize]?,
                    ..*edge
                })
            };
            let edges = &mut result.edges[new as usize];
            edges.extend(self.edges[old].iter().filter_map(moved));
            edges.sort_unstable();
            edges.dedup();
        }
        result.initial = self
            .initial
            .iter()
            .filter_map(|&state| number[state as usize])
            .collect();
        result.initial.sort_unstable();
        result.initial.dedup();
        result
    }
}
