//! The shape of the one zero-transition of an extended class condition: tails that lead to cycles.

use dataword_base::graph;
use dataword_syntax::Side;

use crate::automaton::{ClassState, Dfa, zero_tails};

pub(super) struct Orbits<'a> {
    dfa: &'a Dfa,
    /// For each state, the steps to its cycle, and the state at which it enters.
    entries: Vec<(usize, ClassState)>,
    /// For each state on a cycle, the number of that cycle and its position there.
    positions: Vec<(usize, usize)>,
    cycles: Vec<Vec<ClassState>>,
}

impl<'a> Orbits<'a> {
    /// The DFA must have a letter.
    pub fn new(dfa: &'a Dfa) -> Self {
        let entries = dfa.state_ids().map(|state| (0, state)).collect();
        let mut orbits = Self {
            dfa,
            entries,
            positions: vec![(0, 0); dfa.states()],
            cycles: Vec::new(),
        };
        let tails = zero_tails(dfa, 0);
        for &state in tails.iter().rev() {
            let (depth, entry) = orbits.entries[orbits.next(state) as usize];
            orbits.entries[state as usize] = (depth + 1, entry);
        }
        let mut placed = graph::marks(dfa.states(), tails);
        for mut state in dfa.state_ids() {
            let mut cycle = Vec::new();
            while !std::mem::replace(&mut placed[state as usize], true) {
                orbits.positions[state as usize] = (orbits.cycles.len(), cycle.len());
                cycle.push(state);
                state = orbits.next(state);
            }
            orbits.cycles.extend((!cycle.is_empty()).then_some(cycle));
        }
        orbits
    }

    /// The state after an event of another value.
    pub fn next(&self, state: ClassState) -> ClassState {
        self.dfa.step(state, 0, Side::Other)
    }

    /// How many events of other values take `state` to its cycle.
    pub fn depth(&self, state: ClassState) -> usize {
        self.entries[state as usize].0
    }

    /// The cycle that `state` leads to.
    pub fn cycle(&self, state: ClassState) -> &[ClassState] {
        &self.cycles[self.positions[self.entries[state as usize].1 as usize].0]
    }

    /// Where `state` is after `steps` events of other values and many more rounds of its cycle.
    pub fn eventually(&self, state: ClassState, steps: usize) -> ClassState {
        let ((depth, entry), cycle) = (self.entries[state as usize], self.cycle(state));
        let position = self.positions[entry as usize].1 + steps % cycle.len();
        cycle[(position + cycle.len() - depth % cycle.len()) % cycle.len()]
    }

    /// The state on the same cycle that `steps` events of other values take to `state`.
    pub fn earlier(&self, state: ClassState, steps: usize) -> ClassState {
        let length = self.cycle(state).len();
        self.eventually(state, length - steps % length)
    }

    /// For each state, whether it is on a tail and `wanted` holds there or further along the tail.
    pub fn on_tail(&self, wanted: impl Fn(ClassState) -> bool) -> Vec<bool> {
        let goals: Vec<_> = self
            .dfa
            .state_ids()
            .map(|state| self.depth(state) > 0 && wanted(state))
            .collect();
        graph::reaching(&goals, |state| std::iter::once(self.next(state)))
    }
}
