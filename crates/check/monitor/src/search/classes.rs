//! The states of many classes at once, shared between the branches of a search.
//!
//! Equal collections get equal numbers, so a configuration is a few words and is compared exactly.

use dataword_automata::{ClassState, Dfa, Letter};
use dataword_syntax::Side;
use rustc_hash::FxHashMap;

use super::Numbering;

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

/// A map from slots to states: the root of a trie. Changing one slot makes one path anew.
pub type Slots = u32;
pub const NO_SLOTS: Slots = 0;

pub struct Tries<'a> {
    condition: &'a Dfa,
    live: Vec<bool>,
    /// For each letter, whether some zero-transition on it leaves its state.
    moves: Vec<bool>,
    /// The level of a root. A node of level 0 holds states plus one, with 0 for a free slot.
    height: u32,
    nodes: Numbering<[u32; WIDTH]>,
    shifted: FxHashMap<(u32, u32, Letter), Option<u32>>,
    /// How many nodes have been looked up, for the caller to reset.
    pub work: usize,
}

impl<'a> Tries<'a> {
    pub fn new(condition: &'a Dfa, slots: usize) -> Self {
        let moves = |letter| {
            (condition.state_ids()).any(|state| condition.step(state, letter, Side::Other) != state)
        };
        Self {
            condition,
            live: condition.live(),
            moves: condition.letter_ids().map(moves).collect(),
            height: slots.saturating_sub(1).max(1).ilog2() / BITS,
            nodes: Numbering::from_iter([[0; WIDTH]]),
            shifted: FxHashMap::default(),
            work: 0,
        }
    }

    pub fn get(&self, slots: Slots, slot: u32) -> Option<ClassState> {
        let child = |node: u32, level| self.nodes[node as usize][digit(slot, level)];
        (0..=self.height).rev().fold(slots, child).checked_sub(1)
    }

    /// Puts `state` in `slot`, and moves every other slot along the zero-transition of `letter`.
    /// `None` if one of those can then no longer be accepted.
    pub fn step(
        &mut self,
        mut slots: Slots,
        letter: Letter,
        slot: u32,
        state: Option<ClassState>,
    ) -> Option<Slots> {
        if self.moves[letter as usize] {
            let others = self.set(slots, self.height, slot, 0);
            slots = self.shift(others, self.height, letter)?;
        }
        Some(self.set(slots, self.height, slot, state.map_or(0, |state| state + 1)))
    }

    fn set(&mut self, node: u32, level: u32, slot: u32, leaf: u32) -> u32 {
        let mut children = self.nodes[node as usize];
        let child = &mut children[digit(slot, level)];
        *child = if level == 0 {
            leaf
        } else {
            self.set(*child, level - 1, slot, leaf)
        };
        self.number(children)
    }

    fn shift(&mut self, node: u32, level: u32, letter: Letter) -> Option<u32> {
        if let Some(&known) = self.shifted.get(&(node, level, letter)) {
            return known;
        }
        let mut children = self.nodes[node as usize];
        let moved = children
            .iter_mut()
            .filter(|child| **child != 0)
            .try_for_each(|child| {
                *child = if level == 0 {
                    let next = self.condition.step(*child - 1, letter, Side::Other);
                    self.live[next as usize].then_some(next + 1)?
                } else {
                    self.shift(*child, level - 1, letter)?
                };
                Some(())
            });
        let result = moved.map(|()| self.number(children));
        self.shifted.insert((node, level, letter), result);
        result
    }

    fn number(&mut self, children: [u32; WIDTH]) -> u32 {
        self.work += 1;
        self.nodes.insert_full(children).0 as u32
    }
}

fn digit(slot: u32, level: u32) -> usize {
    (slot >> (BITS * level)) as usize % WIDTH
}
