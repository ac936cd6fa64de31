//! Items by their [`Key`]. Where only one part of a key varies, that is a position in a table.

use std::hint::black_box;

use rustc_hash::FxHashMap;

use super::key::Key;
use crate::rules::block::BLOCK;

const NONE: u32 = u32::MAX;

pub struct Store<Item> {
    items: Vec<(Key, Item)>,
    index: Index,
}

enum Index {
    /// By the key's [`slot`].
    Direct(Option<usize>, Vec<u32>),
    Hashed(FxHashMap<Key, u32>),
}

impl<Item> Store<Item> {
    /// For keys with these variables.
    pub fn new(has_groups: bool, variables: &[usize]) -> Self {
        let index = match *variables {
            [] => Index::Direct(None, Vec::new()),
            [only] if !has_groups => Index::Direct(Some(only), Vec::new()),
            _ => Index::Hashed(FxHashMap::default()),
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
            Index::Hashed(map) => map.get(&key),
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
        self.index.set(key, self.items.len() as u32);
        self.items.push((key, item));
    }

    /// The last item takes its position.
    #[inline]
    pub fn remove(&mut self, position: usize) {
        let (key, _) = self.items.swap_remove(position);
        self.index.set(key, NONE);
        if let Some(&(moved, _)) = self.items.get(position) {
            self.index.set(moved, position as u32);
        }
    }

    /// Lets `change` give each item a new key.
    pub fn rename(&mut self, mut change: impl FnMut(&mut Key, &mut Item)) {
        match &mut self.index {
            Index::Direct(_, slots) => slots.clear(),
            Index::Hashed(map) => map.clear(),
        }
        for (position, (key, item)) in (0..).zip(&mut self.items) {
            change(key, item);
            self.index.set(*key, position);
        }
    }
}

impl Index {
    #[inline]
    fn set(&mut self, key: Key, position: u32) {
        match self {
            Self::Direct(variable, slots) => {
                let slot = slot(key, *variable);
                if slot >= slots.len() {
                    slots.resize((slot + 1).next_multiple_of(256), NONE);
                }
                slots[slot] = position;
            }
            Self::Hashed(map) if position == NONE => drop(map.remove(&key)),
            Self::Hashed(map) => drop(map.insert(key, position)),
        }
    }
}

/// The group, or else one more than the value of the variable, which makes 0 of a missing one.
#[inline(always)]
fn slot(key: Key, variable: Option<usize>) -> usize {
    variable.map_or(key.group, |it| key.values[it].wrapping_add(1)) as usize
}
