//! The search for a clause that fits the rows of a table.
//!
//! A clause is wanted that holds in all rows and is false at one given point. It is grown from a
//! literal about cells, by adding the literal with the best information gain until no row is left
//! uncovered (Quinlan's FOIL), and then pruned.

mod score;

use dataword_base::{Meter, Stop, cost};
use rustc_hash::FxHashSet;

use crate::atom::{Cost, Relation};
use crate::bits::Bits;
use crate::table::{Clause, Literal, Table};
use crate::term::{Leaf, Term, Valuation};

/// What it adds to a clause's score that it says something of half as many rows.
const RARITY: f32 = 1.5;
/// The fewest rows that a clause with conditions must say something of.
const LEAST_SUPPORT: u32 = 2;
/// How many of the cheapest literals are tried in pairs.
const PAIRED: usize = 20;
/// How much pruning may still take off the score of a clause that is growing.
const SLACK: f32 = 4.0;
/// What it adds that a clause would not have ruled out an earlier counterexample. The lemma that is
/// lacking is false in all of them.
const MISS: f32 = 5.0;

/// Which clauses are looked for.
#[derive(Clone, Copy)]
pub(crate) struct Shape<'a> {
    /// How many literals it may have beside the ranges of its quantified variables.
    pub(crate) literals: usize,
    pub(crate) start: Start,
    /// The literals of a clause of some other table.
    pub(crate) likeness: &'a [(Term, Relation, bool)],
    /// For earlier counterexamples to the same claim, the truth of each literal at each point.
    pub(crate) earlier: &'a [Vec<Vec<Option<bool>>>],
    /// Its score must be lower.
    pub(crate) score: f32,
}

/// What a clause is grown from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    Literal,
    /// Two literals, which finds what the greedy choice of the second misses.
    Pair,
    /// The literals of [`Shape::likeness`], since a loop must often keep what a later one needs.
    Likeness,
}

impl Table {
    /// The clause of lowest score that holds in every row and is false at `point`.
    pub(crate) fn separate(
        &self,
        point: &impl Valuation,
        mut shape: Shape,
        meter: &mut Meter,
    ) -> Result<Option<(f32, Clause)>, Stop> {
        if self.rows == 0 {
            let is_new = self.arity == 0 && !self.taken.contains(&Vec::new());
            return Ok(is_new.then(|| (0.0, Vec::new())));
        }
        let truths = self.truths(point, meter)?;
        let false_here = (0..truths.len()).filter(|&own| truths[own] == Some(false));
        let mut candidates: Vec<usize> = false_here.collect();
        candidates
            .sort_by_cached_key(|&own| (self.literals[own].cost, self.literals[own].rows.count()));
        let mut conditions = candidates.clone();
        conditions.retain(|&own| shape.literals > 1 || self.feature(own).is_range);
        // To fix a quantified variable gains much at once, and hides the wider range that would do.
        conditions.retain(|&own| !self.fixes_index(own));
        let mut seen = FxHashSet::default();
        conditions
            .retain(|&own| seen.insert((self.feature(own).is_range, &self.literals[own].rows)));
        meter.spend(candidates.len() * (cost::TERM + self.rows / 32))?;
        let mut best = None;
        let mut seeds = self.seeds(&candidates, shape);
        if shape.start == Start::Literal && self.arity == 1 {
            meter.spend(seeds.len() * conditions.len() * (cost::COPY + self.rows / 64))?;
            seeds.extend(self.widest(&seeds, &conditions));
        }
        for seed in seeds {
            let Some(mut clause) = self.grow(seed, &conditions, shape, meter)? else {
                continue;
            };
            self.prune(&mut clause, &conditions, meter)?;
            self.strengthen(&mut clause, &candidates);
            self.join_bounds(&mut clause, &candidates);
            let is_false =
                |truths: &Vec<Option<bool>>| clause.iter().all(|&own| truths[own] == Some(false));
            let missed = shape
                .earlier
                .iter()
                .filter(|points| !points.iter().any(is_false));
            let score = self.score(&clause) + MISS * missed.count() as f32;
            clause.sort_unstable();
            let changes = clause.iter().any(|&own| self.feature(own).changes);
            if score < shape.score && changes && !self.taken.contains(&clause) {
                (shape.score, best) = (score, Some((score, clause)));
            }
        }
        Ok(best)
    }

    /// The clauses to grow, each with its main literal first.
    fn seeds(&self, candidates: &[usize], shape: Shape) -> Vec<Clause> {
        let bodies = candidates
            .iter()
            .copied()
            .filter(|&own| self.feature(own).is_body);
        match shape.start {
            Start::Literal => bodies.map(|own| vec![own]).collect(),
            Start::Pair => {
                let others = candidates
                    .iter()
                    .filter(|&&own| !self.feature(own).is_range)
                    .take(PAIRED);
                let with_each = |body| {
                    let apart = others
                        .clone()
                        .filter(move |&&own| !self.are_adjacent(body, own));
                    apart.map(move |&own| vec![body, own])
                };
                bodies.take(PAIRED).flat_map(with_each).collect()
            }
            Start::Likeness => {
                let mut alike = candidates.to_vec();
                alike.retain(|&own| {
                    let Literal {
                        relation, holds, ..
                    } = self.literals[own];
                    let mut others = shape.likeness.iter();
                    others.any(|other| {
                        (other.1, other.2) == (relation, holds) && other.0 == self.feature(own).term
                    })
                });
                alike.sort_by_key(|&own| !self.feature(own).is_body);
                let has_body = alike.first().is_some_and(|&own| self.feature(own).is_body);
                has_body.then_some(alike).into_iter().collect()
            }
        }
    }

    /// For each seed, the ranges that are left if it starts with all and drops the narrowest first.
    /// That finds a wide range where a narrow one would gain more at once.
    fn widest(&self, seeds: &[Clause], conditions: &[usize]) -> Vec<Clause> {
        let mut ranges = conditions.to_vec();
        ranges.retain(|&own| self.feature(own).is_range);
        ranges.sort_by_cached_key(|&own| self.literals[own].rows.count());
        // For each range, the rows that all the wider ones leave uncovered.
        let (mut left, mut left_by_wider) = (Bits::full(self.rows), Vec::new());
        for &own in &ranges {
            left_by_wider.push(left.clone());
            left.subtract(&self.literals[own].rows);
        }
        let possible = seeds
            .iter()
            .filter(|seed| left.is_subset(&self.literals[seed[0]].rows));
        let clauses = possible.map(|seed| {
            let (mut clause, mut uncovered) = (seed.clone(), self.left_by(seed));
            for (&own, left) in ranges.iter().zip(&left_by_wider).rev() {
                if uncovered.meets(left) {
                    uncovered.subtract(&self.literals[own].rows);
                    clause.push(own);
                }
            }
            clause
        });
        clauses.collect()
    }

    /// Whether the literal, as a condition, makes a quantified variable equal to something.
    fn fixes_index(&self, literal: usize) -> bool {
        let Literal {
            relation, holds, ..
        } = self.literals[literal];
        let has_index = || {
            self.feature(literal)
                .term
                .linear()
                .any(|own| matches!(own.0, Leaf::Bound(_)))
        };
        self.feature(literal).is_range
            && !holds
            && matches!(relation, Relation::Equal(_))
            && has_index()
    }

    /// Whether the two literals together say what one bound would, as `x < y or x = y` does.
    fn are_adjacent(&self, first: usize, second: usize) -> bool {
        let [first, second] = [first, second].map(|own| &self.literals[own]);
        match (first.relation, second.relation) {
            (Relation::AtLeast(bound), Relation::Equal(value))
            | (Relation::Equal(value), Relation::AtLeast(bound)) => {
                first.term == second.term && (value == bound || value.checked_add(1) == Some(bound))
            }
            _ => false,
        }
    }

    /// Writes `k < t or k > t` as `k != t`.
    fn join_bounds(&self, clause: &mut Clause, candidates: &[usize]) {
        for &equation in candidates.iter().filter(|&&own| self.fixes_index(own)) {
            let Literal { term, ref rows, .. } = self.literals[equation];
            let (bounds, rest): (Clause, Clause) = clause
                .iter()
                .partition(|&&own| self.literals[own].term == term);
            if bounds.len() == 2
                && self.left_by(&bounds).count_outside(rows) == self.left_by(&bounds).count()
            {
                *clause = [rest, vec![equation]].concat();
            }
        }
    }

    /// Takes an equation for the main literal, if one holds under the same conditions.
    fn strengthen(&self, clause: &mut Clause, candidates: &[usize]) {
        let applies = self.left_by(&clause[1..]);
        let body = &self.literals[clause[0]];
        let equation = candidates.iter().find(|&&own| {
            let own = &self.literals[own];
            let is_equation = own.holds && matches!(own.relation, Relation::Equal(_));
            own.term == body.term
                && is_equation
                && own.cost <= body.cost
                && applies.is_subset(&own.rows)
        });
        clause[0] = *equation.unwrap_or(&clause[0]);
    }

    /// The rows where all these literals are false.
    fn left_by<'a>(&self, literals: impl IntoIterator<Item = &'a usize>) -> Bits {
        let mut left = Bits::full(self.rows);
        literals
            .into_iter()
            .for_each(|&own| left.subtract(&self.literals[own].rows));
        left
    }

    /// Adds conditions to a clause until it holds in every row.
    fn grow(
        &self,
        mut clause: Clause,
        conditions: &[usize],
        shape: Shape,
        meter: &mut Meter,
    ) -> Result<Option<Clause>, Stop> {
        meter.spend(cost::OBJECT + self.rows / 8)?;
        let mut cost: Cost = clause.iter().map(|&own| self.literals[own].cost).sum();
        let (mut good, mut bad) = (self.left_by(&clause[1..]), self.left_by(&clause));
        good.subtract(&bad);
        let mut ranges = clause
            .iter()
            .filter(|&&own| self.feature(own).is_range)
            .count();
        let mut others = clause.len() - ranges;
        loop {
            let (kept, wrong) = (good.count(), bad.count());
            let is_rare = clause.len() > 1 && kept < LEAST_SUPPORT;
            let allowance = shape.score
                + SLACK * self.arity as f32
                + RARITY * (kept as f32 / self.rows as f32).log2();
            if cost as f32 >= allowance || is_rare || kept == 0 {
                return Ok(None);
            }
            if wrong == 0 {
                return Ok(Some(clause));
            }
            meter.spend(cost::OBJECT + conditions.len() * (cost::COPY + self.rows / 20))?;
            let purity = |kept: u32, wrong: u32| (kept as f32 / (kept + wrong) as f32).ln();
            let mut best = (0.0, None);
            for &own in conditions {
                let (literal, is_range) = (&self.literals[own], self.feature(own).is_range);
                let fits = if is_range {
                    ranges < 2 * self.arity + 3
                } else {
                    others < shape.literals
                };
                if !fits
                    || clause.iter().any(|&other| self.are_adjacent(own, other))
                    || (cost + literal.cost) as f32 >= allowance
                {
                    continue;
                }
                let still_wrong = bad.count_outside(&literal.rows);
                // The last literal that may be added has to finish the clause.
                if still_wrong == wrong
                    || self.arity == 0 && others + 1 == shape.literals && still_wrong > 0
                {
                    continue;
                }
                let still_kept = good.count_outside(&literal.rows);
                let gain =
                    still_kept as f32 * (purity(still_kept, still_wrong) - purity(kept, wrong));
                let gain = gain / (20 + literal.cost) as f32;
                if gain > best.0 {
                    best = (gain, Some(own));
                }
            }
            let Some(own) = best.1 else { return Ok(None) };
            good.subtract(&self.literals[own].rows);
            bad.subtract(&self.literals[own].rows);
            cost += self.literals[own].cost;
            *(if self.feature(own).is_range {
                &mut ranges
            } else {
                &mut others
            }) += 1;
            clause.push(own);
        }
    }

    /// Drops the conditions that are not needed, and widens each of the others as far as it can go.
    fn prune(
        &self,
        clause: &mut Clause,
        conditions: &[usize],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        for position in (1..clause.len()).rev().cycle().take(2 * clause.len()) {
            if position >= clause.len() {
                continue;
            }
            meter.spend(cost::OBJECT + cost::LOOKUP * conditions.len())?;
            let own = clause.remove(position);
            let uncovered = self.left_by(&*clause);
            if uncovered.count() > 0 {
                let applies = self.left_by(&clause[1..]);
                let is_range = self.feature(own).is_range;
                let covering = conditions.iter().copied().filter(|&other| {
                    (self.feature(other).is_range || !is_range)
                        && uncovered.is_subset(&self.literals[other].rows)
                });
                let rating = |other: &usize| {
                    let literal = &self.literals[*other];
                    let support = applies.count_outside(&literal.rows) as f32;
                    // Of two that are as good here, the weaker may make another needless.
                    let weakness = literal.rows.count() as f32 / (10 * self.rows) as f32;
                    literal.cost as f32 - 4.0 * RARITY * support.log2() - weakness
                };
                let widest = covering.min_by(|a, b| rating(a).total_cmp(&rating(b)));
                clause.insert(position, widest.unwrap_or(own));
            }
        }
        Ok(())
    }
}
