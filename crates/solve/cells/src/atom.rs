//! The comparisons that lemmas are made of, in a normal form.

use std::collections::BTreeMap;

use dataword_ir::{Comparison, Test};

use crate::term::{Leaf, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Relation {
    AtLeast(i128),
    Equal(i128),
}

impl Relation {
    pub(crate) fn holds(self, value: i128) -> bool {
        match self {
            Self::AtLeast(bound) => value >= bound,
            Self::Equal(bound) => value == bound,
        }
    }

    /// The test that `term` is in this relation, or that it is not.
    pub(crate) fn to_test(self, holds: bool, term: &Term, first_bound: usize) -> Test {
        // The first leaf stays on the left. Of `x >= y + 1` and `x > y`, the second is written.
        let (Self::AtLeast(bound) | Self::Equal(bound)) = self;
        let term = term.plus(bound.wrapping_neg());
        let is_left = |own: &&(Vec<Leaf>, i128)| match own.0.first() {
            Some(Leaf::Bound(_)) if term.has_cell() => false,
            Some(Leaf::Cell(..) | Leaf::Bound(_)) => own.1 > 0,
            Some(_) => own.1 > 0 && !term.has_cell() && !term.has_bound(),
            None => false,
        };
        let mut left: Vec<_> = term.monomials().iter().filter(is_left).cloned().collect();
        if left.is_empty() {
            let positive = term
                .monomials()
                .iter()
                .filter(|own| own.1 > 0 && !own.0.is_empty());
            left.extend(positive.cloned());
        }
        let left = Term::new(left);
        let right = &left - &term;
        let (comparison, right) = match self {
            Self::Equal(_) => (Comparison::Equal, right),
            _ if right.constant() > 0 => (Comparison::Greater, right.plus(-1)),
            _ => (Comparison::AtLeast, right),
        };
        let [left, right] = [left, right].map(|side| side.to_expression(first_bound));
        left.compare(
            if holds {
                comparison
            } else {
                comparison.negated()
            },
            right,
        )
    }
}

/// How unlikely an atom is to be needed. A lemma costs the sum over its atoms.
pub(crate) type Cost = u32;

/// Atoms with their costs, grouped by term. A term has no constant, coprime coefficients, and a
/// positive first one.
#[derive(Default)]
pub(crate) struct Atoms(pub(crate) BTreeMap<Term, BTreeMap<Relation, Cost>>);

impl Atoms {
    /// Adds the atoms that tell whether `difference` is below, at or above 0, and with one more
    /// cost for each step, those that tell it from the other integers up to `reach` away.
    pub(crate) fn compare(&mut self, difference: &Term, reach: i128, cost: Cost) {
        let mut factors = difference
            .monomials()
            .iter()
            .filter(|own| !own.0.is_empty());
        let Some(first) = factors.next() else { return };
        let content = factors.fold(first.1.unsigned_abs(), |own, next| {
            gcd(own, next.1.unsigned_abs())
        });
        let Ok(content) = i128::try_from(content) else {
            return;
        };
        let constant = difference.constant();
        let Some(target) = constant.checked_mul(-first.1.signum()) else {
            return;
        };
        let term = difference
            .plus(constant.wrapping_neg())
            .divided(content * first.1.signum());
        let floor = target.div_euclid(content);
        let is_exact = target % content == 0;
        let relations = self.0.entry(term).or_default();
        let mut add = |relation, cost: Cost| {
            let own = relations.entry(relation).or_insert(cost);
            *own = cost.min(*own);
        };
        for step in 0..=reach {
            let cost = cost + step.min(2) as Cost;
            add(Relation::AtLeast(floor.saturating_add(1 + step)), cost);
            add(
                Relation::AtLeast(floor.saturating_sub(step - i128::from(!is_exact))),
                cost,
            );
        }
        if is_exact {
            add(Relation::Equal(floor), cost);
        }
    }
}

pub(crate) fn gcd(left: u128, right: u128) -> u128 {
    if right == 0 {
        left
    } else {
        gcd(right, left % right)
    }
}
