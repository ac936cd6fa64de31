//! Arrays of arrays, seen as one run of cells.
//!
//! Programs walk over a whole matrix from `&m[0][0]`, or move several rows with one `memmove`, and
//! compilers let them. To end those runs at the end of a row, as the standard allows, would prove
//! such a program safe for no reason.

use dataword_ir::{Operator, Test};

use super::state::{Lowering, Result};
use super::value::{Address, Step};
use crate::term::Term;

impl Lowering<'_> {
    /// The same place with each index inside its dimension, if it is reached from the first row.
    pub fn in_rows(&mut self, place: &Address) -> Result<Address> {
        let mut place = place.clone();
        let Some(slot) = place.target.clone().filter(|_| place.crosses_rows) else {
            return Ok(place);
        };
        let lengths = self.shape(&slot).1;
        let mut last = slot.path.len();
        while slot.path[..last].ends_with(&[Step::Element; 2]) && place.indices[last - 1].is(0) {
            let length = self.length(&lengths[last], &place.indices[0])?;
            let flat = place.indices[last].clone();
            place.indices[last - 1] = flat.clone().apply(Operator::Div, length.clone());
            place.indices[last] = flat.apply(Operator::Mod, length);
            last -= 1;
        }
        place.crosses_rows = false;
        Ok(place)
    }

    /// The same place, counted from the start of the first row. [`Self::in_rows`] undoes this.
    pub fn flattened(&mut self, place: &Address) -> Result<Address> {
        let mut place = place.clone();
        let Some(slot) = place.target.clone() else {
            return Ok(place);
        };
        let lengths = self.shape(&slot).1;
        // The allocations of a pool do not adjoin.
        let first = usize::from(self.facts[slot.object].pooled);
        let levels = (first..slot.path.len()).rev();
        let mut stride = Term::constant(1);
        for level in levels.take_while(|&level| slot.path[level] == Step::Element) {
            let length = self.length(&lengths[level + 1], &place.indices[0])?;
            stride = stride.apply(Operator::Multiply, length);
            let row = std::mem::replace(&mut place.indices[level], Term::constant(0));
            place = place.moved(row.apply(Operator::Multiply, stride.clone()));
        }
        place.crosses_rows = true;
        Ok(place)
    }

    /// Both addresses, in a form in which one place has one list of indices.
    pub fn comparable(&mut self, left: &Address, right: &Address) -> Result<[Address; 2]> {
        if left.target != right.target || same_row(left, right) == Test::Constant(true) {
            return Ok([left.clone(), right.clone()]);
        }
        Ok([self.flattened(left)?, self.flattened(right)?])
    }
}

/// That two addresses in one slot differ at most in their last index.
pub fn same_row(left: &Address, right: &Address) -> Test {
    let pairs = left.indices.iter().zip(&right.indices).rev().skip(1);
    Test::all(pairs.map(|(a, b)| a.equals(b)))
}
