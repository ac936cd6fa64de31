//! The Karp-Miller tree, without the nodes that another one covers.

use std::collections::BinaryHeap;

use dataword_base::{Meter, Stop};
use dataword_counter::order::Ideals;
use dataword_counter::{Marking, State, TransitionId};

use crate::engine::cost::{ALLOCATION, LOOKUP};

pub(super) const OMEGA: u64 = Marking::OMEGA;

pub(super) struct Node {
    pub(super) state: State,
    /// Its number among the ω-markings of its state.
    member: usize,
    pub(super) parent: Option<(usize, TransitionId)>,
}

pub(super) struct Tree {
    ideals: Vec<Ideals>,
    pub(super) nodes: Vec<Node>,
    /// Those with the most ω, then the most tokens, go first: they cover the most others.
    queue: BinaryHeap<(u128, usize)>,
}

impl Tree {
    pub(super) fn new(states: usize) -> Self {
        Self {
            ideals: vec![Ideals::default(); states],
            nodes: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    pub(super) fn ideal(&self, number: usize) -> &Marking {
        let Node { state, member, .. } = self.nodes[number];
        &self.ideals[state.index()].members()[member]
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
        mut ideal: Marking,
        parent: Option<(usize, TransitionId)>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if self.ideals[state.index()].has_above(&ideal, None, meter)? {
            return Ok(());
        }
        for ancestor in self.ancestors(parent.map(|parent| parent.0)) {
            meter.spend(LOOKUP)?;
            if self.nodes[ancestor].state == state {
                accelerate(&mut ideal, self.ideal(ancestor));
            }
        }
        meter.spend(ALLOCATION + LOOKUP * ideal.entries().len())?;
        let tokens = ideal
            .entries()
            .iter()
            .map(|entry| u128::from(entry.1))
            .sum();
        self.queue.push((tokens, self.nodes.len()));
        let member = self.ideals[state.index()].insert(ideal);
        self.nodes.push(Node {
            state,
            member,
            parent,
        });
        Ok(())
    }

    pub(super) fn is_dominated(&self, number: usize, meter: &mut Meter) -> Result<bool, Stop> {
        let Node { state, member, .. } = self.nodes[number];
        self.ideals[state.index()].has_above(self.ideal(number), Some(member), meter)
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

/// If `ideal` covers `earlier`, gives it ω wherever it is larger. Returns whether it changed.
pub(super) fn accelerate(ideal: &mut Marking, earlier: &Marking) -> bool {
    let grew = |&(counter, value): &(_, u64)| value != OMEGA && value > earlier.get(counter);
    let changes = ideal.covers(earlier) && ideal.entries().iter().any(grew);
    if changes {
        *ideal = ideal
            .entries()
            .iter()
            .map(|entry| (entry.0, if grew(entry) { OMEGA } else { entry.1 }))
            .collect();
    }
    changes
}
