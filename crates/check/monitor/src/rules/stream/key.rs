//! The names of instances.

use std::hash::{Hash, Hasher};

use crate::rules::block::{Block, View};
use crate::rules::compile::layer::MOST_VARIABLES;
use crate::rules::compile::schema::{Leaf, Link, MISSING, Symbol};

/// A group, and a value for some of the variables. The others are [`MISSING`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub group: Symbol,
    pub values: [Symbol; MOST_VARIABLES],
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
