//! The names of instances, and the lists in which they wait for rows that do not name them.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use crate::rules::block::{Block, View};
use crate::rules::compile::layer::{Inputs, MOST_VARIABLES};
use crate::rules::compile::schema::{Leaf, Link, MISSING, Symbol};

/// A group, and a value for some of the variables. The others are [`MISSING`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub group: Symbol,
    pub values: [Symbol; MOST_VARIABLES],
}

/// For each input, the instances that it triggers, by the part of their key that a row must name.
/// An entry may be out of date, which costs a needless step.
pub struct Waiting {
    lists: FxHashMap<(usize, Key), Vec<Key>>,
    /// How many entries each input has.
    entries: [usize; Inputs::BITS as usize],
}

impl Key {
    /// The key of the group's default instance.
    #[inline]
    pub fn of(group: Symbol) -> Self {
        Self {
            group,
            values: [MISSING; MOST_VARIABLES],
        }
    }

    /// What a row that passes the leaf's filter names by it.
    #[inline]
    pub fn named(leaf: &Leaf, row: &View) -> Self {
        Self::in_block(leaf, row.block, row.row, row.group)
    }

    #[inline]
    pub fn in_block(leaf: &Leaf, block: &Block, row: usize, group: Symbol) -> Self {
        let symbol = |link: &Link| block.symbols[link.column][row];
        (leaf.equalities()).fold(Self::of(group), |key, it| key.with(it.variable, symbol(it)))
    }

    /// Writing to one position instead would stall the load of the whole key that follows.
    #[inline]
    pub fn with(self, variable: usize, value: Symbol) -> Self {
        let values = std::array::from_fn(|at| {
            if at == variable {
                value
            } else {
                self.values[at]
            }
        });
        Self { values, ..self }
    }

    /// With the values of these variables alone.
    #[inline]
    pub fn only(self, variables: impl IntoIterator<Item = usize>) -> Self {
        (variables.into_iter()).fold(Self::of(self.group), |key, it| {
            key.with(it, self.values[it])
        })
    }

    #[inline]
    pub fn is_default(self) -> bool {
        self == Self::of(self.group)
    }

    pub fn symbols(self) -> impl Iterator<Item = Symbol> {
        self.values.into_iter().filter(|&it| it != MISSING)
    }
}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let [first, second, third] = self.values.map(u64::from);
        state.write_u64(u64::from(self.group) << 32 | first);
        state.write_u64(second << 32 | third);
    }
}

impl Waiting {
    pub fn new() -> Self {
        Self {
            lists: FxHashMap::default(),
            entries: [0; _],
        }
    }

    pub fn size(&self) -> usize {
        if self.lists.is_empty() {
            0
        } else {
            self.entries.iter().sum()
        }
    }

    #[inline]
    pub fn has_any(&self, input: usize) -> bool {
        self.entries[input] > 0
    }

    pub fn add(&mut self, input: usize, named: Key, instance: Key) {
        self.lists.entry((input, named)).or_default().push(instance);
        self.entries[input] += 1;
    }

    pub fn take(&mut self, input: usize, named: Key) -> Vec<Key> {
        let list = self.lists.remove(&(input, named)).unwrap_or_default();
        self.entries[input] -= list.len();
        list
    }
}
