//! Remembers something for pairs of a numbered state and a letter.

use rustc_hash::FxHashMap;

use crate::rules::compile::layer::Inputs;

/// The letters and states below these have a table, so a layer with up to five inputs seldom hashes.
const TABULATED_LETTERS: usize = 32;
const TABULATED_STATES: usize = 1 << 12;
const MOST_HASHED: usize = 1 << 16;

pub struct Memo<T> {
    table: Vec<[Option<T>; TABULATED_LETTERS]>,
    others: FxHashMap<(usize, Inputs), T>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self {
            table: Vec::new(),
            others: FxHashMap::default(),
        }
    }
}

impl<T: Copy> Memo<T> {
    #[inline(always)]
    pub fn get(&self, state: usize, letter: Inputs) -> Option<T> {
        match self.table.get(state) {
            Some(row) if letter < TABULATED_LETTERS as Inputs => row[letter as usize],
            _ => self.others.get(&(state, letter)).copied(),
        }
    }

    /// Does nothing if it is full.
    pub fn set(&mut self, state: usize, letter: Inputs, item: T) {
        if letter < TABULATED_LETTERS as Inputs && state < TABULATED_STATES {
            let rows = self.table.len().max(state + 1);
            self.table.resize(rows, [None; _]);
            self.table[state][letter as usize] = Some(item);
        } else if self.others.len() < MOST_HASHED {
            self.others.insert((state, letter), item);
        }
    }
}
