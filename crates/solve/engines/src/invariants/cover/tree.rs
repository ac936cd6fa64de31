//! The Karp-Miller tree, without the nodes that another one covers.

use std::collections::BinaryHeap;

use dataword_base::{Meter, Stop};
use dataword_counter::order::Ceilings;
use dataword_counter::{Marking, State, TransitionId};

pub(super) const OMEGA: u64 = Marking::OMEGA;

pub(super) struct Node {
    pub(super) state: State,
    /// Its number among the ceilings of its state.
    member: usize,
    pub(super) parent: Option<(usize, TransitionId)>,
}

pub(super) struct Tree {
    ceilings: Vec<Ceilings>,
    pub(super) nodes: Vec<Node>,
    /// Ceilings with the most ω, then the most tokens, go first: they make the most others redundant.
    queue: BinaryHeap<(u128, usize)>,
}

impl Tree {
    pub(super) fn new(states: usize) -> Self {
        Self {
            ceilings: vec![Ceilings::default(); states],
            nodes: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    pub(super) fn ceiling(&self, number: usize) -> &Marking {
        let Node { state, member, .. } = self.nodes[number];
        &self.ceilings[state.index()].members()[member]
    }

    /// The node and those above it, from the nearest to the root.
    pub(super) fn ancestors(&self, number: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(number, |&number| {
            self.nodes[number].parent.map(|parent| parent.0)
        })
    }

    pub(super) fn offer(
        &mut self,
        state: State,
        mut ceiling: Marking,
        parent: Option<(usize, TransitionId)>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if self.ceilings[state.index()].has_above(&ceiling, None, meter)? {
            return Ok(());
        }
        for ancestor in self.ancestors(parent.map(|parent| parent.0)) {
            meter.spend(20)?;
            if self.nodes[ancestor].state == state {
                accelerate(&mut ceiling, self.ceiling(ancestor));
            }
        }
        meter.spend(100 + 40 * ceiling.entries().len())?;
        let tokens = ceiling
            .entries()
            .iter()
            .map(|entry| u128::from(entry.1))
            .sum();
        self.queue.push((tokens, self.nodes.len()));
        let member = self.ceilings[state.index()].insert(ceiling);
        self.nodes.push(Node {
            state,
            member,
            parent,
        });
        Ok(())
    }

    pub(super) fn is_dominated(&self, number: usize, meter: &mut Meter) -> Result<bool, Stop> {
        let Node { state, member, .. } = self.nodes[number];
        self.ceilings[state.index()].has_above(self.ceiling(number), Some(member), meter)
    }

    pub(super) fn next(&mut self, meter: &mut Meter) -> Result<Option<usize>, Stop> {
        while let Some((_, number)) = self.queue.pop() {
            if !self.is_dominated(number, meter)? {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }
}

/// If `ceiling` covers `earlier`, gives it ω wherever it is larger. Returns whether that was news.
pub(super) fn accelerate(ceiling: &mut Marking, earlier: &Marking) -> bool {
    let grew = |&(counter, value): &(_, u64)| value != OMEGA && value > earlier.get(counter);
    let is_news = ceiling.covers(earlier) && ceiling.entries().iter().any(grew);
    if is_news {
        *ceiling = ceiling
            .entries()
            .iter()
            .map(|entry| (entry.0, if grew(entry) { OMEGA } else { entry.1 }))
            .collect();
    }
    is_news
}
