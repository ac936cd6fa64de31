//! The terms that a program compares, stores and indexes by, in the variables of its loops' heads.

mod interval;
mod walk;

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::Span;
use dataword_ir::{ArrayId, Label};

use crate::liveness::{Place, Places};
use crate::term::{Leaf, Term};

/// What a lemma of one loop may speak of.
pub(crate) struct Scope {
    pub(crate) span: Span,
    pub(crate) visible: Places,
    pub(crate) written: Places,
    /// Whether the loop does nothing but count and assert, so that it finds out nothing about cells.
    pub(crate) only_checks: bool,
}

impl Scope {
    pub(crate) fn admits(&self, term: &Term) -> bool {
        !term.has(|leaf| match leaf {
            Leaf::Input(_) => true,
            _ => place(leaf).is_some_and(|own| !self.visible.contains(&own)),
        })
    }

    pub(crate) fn changes(&self, term: &Term) -> bool {
        term.has(|leaf| place(leaf).is_some_and(|own| self.written.contains(&own)))
    }
}

pub(crate) fn place(leaf: &Leaf) -> Option<Place> {
    match leaf {
        Leaf::Variable(variable) => Some(Place::Variable(*variable)),
        Leaf::Cell(array, _) => Some(Place::Array(*array)),
        _ => None,
    }
}

#[derive(Default)]
pub(crate) struct Harvest {
    pub(crate) scopes: BTreeMap<Label, Scope>,
    /// Terms whose sign the program tests, or that an assignment makes 0.
    pub(crate) differences: BTreeSet<Term>,
    /// The cells that are read or written.
    pub(crate) cells: BTreeSet<(ArrayId, Vec<Term>)>,
    /// The end of each dimension of each array.
    pub(crate) ends: BTreeSet<(usize, Term)>,
    /// The index that arrays start at.
    pub(crate) first_index: i128,
    /// The variables that are given a value which is not a constant or a truth value.
    pub(crate) computed: Places,
    /// The variables that are advanced by constants, and those constants.
    pub(crate) counters: Places,
    pub(crate) steps: BTreeSet<i128>,
    /// The variables that some assignment adds more than a constant to.
    pub(crate) accumulators: Places,
    /// The least and greatest that such an assignment can add, by the ranges of the cells in it.
    pub(crate) addends: BTreeSet<i128>,
    /// What some loop writes.
    pub(crate) changing: Places,
}
