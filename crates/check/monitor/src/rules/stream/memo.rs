//! Remembers a number for pairs of a shared state and a letter.

use rustc_hash::FxHashMap;

use crate::rules::compile::layer::Inputs;

/// The letters below this have a table, so a layer with up to five inputs never hashes.
const TABULATED: usize = 32;
const MOST_HASHED: usize = 1 << 16;

#[derive(Default)]
pub struct Memo {
    table: Vec<[Option<u32>; TABULATED]>,
    others: FxHashMap<(u32, Inputs), u32>,
}

impl Memo {
    #[inline(always)]
    pub fn get(&self, state: u32, letter: Inputs) -> Option<u32> {
        match letter < TABULATED as Inputs {
            true => self.table.get(state as usize)?[letter as usize],
            false => self.others.get(&(state, letter)).copied(),
        }
    }

    /// Does nothing if it is full.
    pub fn set(&mut self, state: u32, letter: Inputs, number: u32) {
        if letter < TABULATED as Inputs {
            let rows = self.table.len().max(state as usize + 1);
            self.table.resize(rows, [None; TABULATED]);
            self.table[state as usize][letter as usize] = Some(number);
        } else if self.others.len() < MOST_HASHED {
            self.others.insert((state, letter), number);
        }
    }
}
