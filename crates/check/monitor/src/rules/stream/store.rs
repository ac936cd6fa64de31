//! Items by their [`Key`].
//!
//! Groups and symbols are numbered as they arrive, and a row mostly names recent ones. So an index
//! that is ordered by those numbers is read in a small part, which stays in the cache.

use std::hash::BuildHasher;
use std::hint::black_box;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::key::Key;
use crate::rules::block::BLOCK;

const NONE: u32 = u32::MAX;
/// How many consecutive numbers share a hash table.
const SPAN: u32 = if cfg!(test) { 2 } else { 1 << 10 };

pub struct Store<Item> {
    items: Vec<(Key, Item)>,
    index: Index,
}

/// The position of each item.
enum Index {
    /// Only one part of a key varies: this variable, or else the group. See [`slot`].
    Direct(Option<usize>, Vec<u32>),
    /// See [`span`].
    Hashed(Vec<HashTable<u32>>),
}

impl<Item> Store<Item> {
    /// For keys with these variables.
    pub fn new(has_groups: bool, variables: &[usize]) -> Self {
        let index = match *variables {
            [] => Index::Direct(None, Vec::new()),
            [only] if !has_groups => Index::Direct(Some(only), Vec::new()),
            _ => Index::Hashed(Vec::new()),
        };
        Self {
            items: Vec::new(),
            index,
        }
    }

    pub fn items(&self) -> &[(Key, Item)] {
        &self.items
    }

    /// Valid until something is removed.
    #[inline(always)]
    pub fn position(&self, key: Key) -> Option<usize> {
        let found = match &self.index {
            Index::Direct(variable, slots) => slots.get(slot(key, *variable)),
            Index::Hashed(tables) => {
                (tables.get(span(key))?).find(hash(key), |&at| self.items[at as usize].0 == key)
            }
        };
        found.filter(|&&at| at != NONE).map(|&at| at as usize)
    }

    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<&Item> {
        Some(&self.items[self.position(key)?].1)
    }

    #[inline(always)]
    pub fn at(&mut self, position: usize) -> &mut Item {
        &mut self.items[position].1
    }

    /// Brings the items of some keys into the cache, with what `touch` reads at each depth.
    pub fn warm(&self, keys: impl Iterator<Item = Key>, touch: impl Fn(&Item, usize) -> usize) {
        if self.items.is_empty() {
            return;
        }
        let (mut positions, mut count) = ([0; BLOCK], 0);
        for (position, key) in positions.iter_mut().zip(keys) {
            *position = self.position(key).unwrap_or(0);
            count += 1;
        }
        let items = || positions[..count].iter().map(|&at| &self.items[at].1);
        for depth in 0..3 {
            black_box(items().fold(0, |sum, item| sum ^ touch(item, depth)));
        }
    }

    /// The key must be new.
    #[inline]
    pub fn insert(&mut self, key: Key, item: Item) {
        self.items.push((key, item));
        self.enter(self.items.len() - 1);
    }

    /// The last item takes its position.
    #[inline]
    pub fn remove(&mut self, position: usize) {
        let last = self.items.len() - 1;
        let ((key, _), moved) = (self.items.swap_remove(position), self.items.get(position));
        let (position, moved) = (position as u32, moved.map(|it| it.0));
        match &mut self.index {
            Index::Direct(variable, slots) => {
                slots[slot(moved.unwrap_or(key), *variable)] = position;
                slots[slot(key, *variable)] = NONE;
            }
            Index::Hashed(tables) => {
                if let Ok(entry) = tables[span(key)].find_entry(hash(key), |&at| at == position) {
                    entry.remove();
                }
                if let Some(key) = moved
                    && let Some(at) =
                        tables[span(key)].find_mut(hash(key), |&at| at as usize == last)
                {
                    *at = position;
                }
            }
        }
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.rename(|_, _| {});
    }

    /// Lets `change` give each item a new key.
    pub fn rename(&mut self, mut change: impl FnMut(&mut Key, &mut Item)) {
        match &mut self.index {
            Index::Direct(_, slots) => slots.clear(),
            Index::Hashed(tables) => tables.clear(),
        }
        for position in 0..self.items.len() {
            let (key, item) = &mut self.items[position];
            change(key, item);
            self.enter(position);
        }
    }

    /// Adds an item to the index.
    #[inline]
    fn enter(&mut self, position: usize) {
        let (items, key) = (&self.items, self.items[position].0);
        match &mut self.index {
            Index::Direct(variable, slots) => {
                let slot = slot(key, *variable);
                if slot >= slots.len() {
                    slots.resize((slot + 1).next_multiple_of(256), NONE);
                }
                slots[slot] = position as u32;
            }
            Index::Hashed(tables) => {
                while span(key) >= tables.len() {
                    // It is likely to fill as those before it did.
                    let likely = tables.iter().rev().take(8).map(HashTable::len).max();
                    let is_next = span(key) == tables.len();
                    tables.push(HashTable::with_capacity(
                        likely.filter(|_| is_next).unwrap_or(0),
                    ));
                }
                let rehash = |&at: &u32| hash(items[at as usize].0);
                tables[span(key)].insert_unique(hash(key), position as u32, rehash);
            }
        }
    }
}

/// The group, or else one more than the value of the variable, which makes 0 of a missing one.
#[inline(always)]
fn slot(key: Key, variable: Option<usize>) -> usize {
    variable.map_or(key.group, |it| key.values[it].wrapping_add(1)) as usize
}

/// The table of a key, by its newest part.
#[inline(always)]
fn span(key: Key) -> usize {
    let parts = key.values.map(|value| value.wrapping_add(1));
    (parts.into_iter().fold(key.group, u32::max) / SPAN) as usize
}

#[inline(always)]
fn hash(key: Key) -> u64 {
    FxBuildHasher.hash_one(key)
}
