//! The score of a clause, by which the search prefers one to another. Lower is better.

use super::RARITY;
use crate::atom::{Cost, Relation};
use crate::table::{Clause, Table};

/// A clause is not doubted if chance would have broken it in this many rows. Each halving costs.
const CONVINCING: f32 = 24.0;
const DOUBT: f32 = 3.0;
/// What it adds that a clause speaks only of cells next to an end or to an index in use.
const MARGINAL: Cost = 9;

impl Table {
    /// Cheap clauses that say something of many rows come first, and then strong ones.
    pub(super) fn score(&self, clause: &Clause) -> f32 {
        let cost: Cost = clause.iter().map(|&own| self.literals[own].cost).sum();
        let applies = self.left_by(&clause[1..]);
        let share = applies.count() as f32 / self.rows as f32;
        let is_marginal = self
            .margin
            .as_ref()
            .is_some_and(|margin| applies.is_subset(margin));
        let cost = cost + MARGINAL * Cost::from(is_marginal);
        let body = &self.literals[clause[0]];
        let weakness = match (body.relation, body.holds) {
            (Relation::Equal(_), true) => 0.0,
            (Relation::AtLeast(_), _) => 0.5,
            (Relation::Equal(_), false) => 2.5,
        };
        cost as f32 - RARITY * share.log2() + weakness + self.doubt(clause)
    }

    /// Grows as fewer rows would be expected to break the clause if its literals were independent.
    /// Ranges count as one literal, and rows where a cell is unknown do not count.
    fn doubt(&self, clause: &Clause) -> f32 {
        let (ranges, others): (Clause, Clause) =
            clause.iter().partition(|&&own| self.feature(own).is_range);
        let falsity = |&own: &usize| {
            let [holds, fails] = [own, own ^ 1].map(|own| self.literals[own].rows.count() as f32);
            fails / (holds + fails).max(1.0)
        };
        let expected =
            self.left_by(&ranges).count() as f32 * others.iter().map(falsity).product::<f32>();
        let is_plain = others.len() == 1 && (self.arity == 0 || expected == 0.0);
        let weight = if others.len() == 1 {
            DOUBT / 2.0
        } else {
            DOUBT
        };
        if is_plain {
            0.0
        } else {
            weight * (CONVINCING / (1.0 + expected)).log2().max(0.0)
        }
    }
}
