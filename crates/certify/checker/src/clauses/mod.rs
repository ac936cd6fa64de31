//! Satisfiability of clauses over linear integer inequalities, for the obligations of programs.
//!
//! This is conflict-driven clause learning over an incremental simplex (Dutertre and de Moura,
//! CAV 2006). Where the rational solution is fractional, a new inequality is added for the search
//! to decide ([`branch`]), which loses no integer solution. Every learnt clause follows from the
//! others by resolution and from a row of the simplex, so "unsatisfiable" is exact. The search need
//! not end on unbounded problems, and then the meter stops it.

mod branch;
mod tableau;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Not;

use dataword_base::{Meter, Stop, cost};
use dataword_counter::{Int, Linear};
use rustc_hash::FxHashMap;

use tableau::{Side, Tableau};

/// A proposition or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal(usize);

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Literal {
    fn proposition(self) -> usize {
        self.0 / 2
    }

    fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

#[derive(Default)]
struct Proposition {
    /// If it is an inequality, the column that it bounds from below, and the bound.
    meaning: Option<(usize, Int)>,
    value: Option<bool>,
    level: usize,
    /// The clause that forced it, which has it first.
    reason: Option<usize>,
    /// The number of the last conflict that it had a part in. The latest is decided first.
    conflict: usize,
}

/// A growing set of clauses.
#[derive(Default)]
pub struct Clauses {
    propositions: Vec<Proposition>,
    clauses: Vec<Vec<Literal>>,
    /// For each literal, the clauses that have it first or second.
    watches: Vec<Vec<usize>>,
    inequalities: FxHashMap<usize, BTreeMap<Int, Literal>>,
    tableau: Tableau<Literal>,
    trail: Vec<Literal>,
    propagated: usize,
    /// The length of the trail and of the tableau's history before each decision.
    decisions: Vec<(usize, usize)>,
    /// Holds at least the propositions that have no value.
    undecided: BTreeSet<(usize, usize)>,
    conflicts: usize,
    branches: usize,
    is_contradictory: bool,
}

impl Clauses {
    /// A new integer variable.
    pub fn integer(&mut self) -> usize {
        self.tableau.add_variable()
    }

    /// A new proposition with no meaning of its own.
    pub fn proposition(&mut self) -> Literal {
        let index = self.propositions.len();
        self.propositions.push(Proposition::default());
        self.watches.extend([Vec::new(), Vec::new()]);
        self.undecided.insert((0, index));
        Literal(2 * index)
    }

    /// The literal for `linear >= 0`, which must have a variable.
    pub fn at_least_zero(&mut self, linear: Linear<usize>) -> Literal {
        if linear.terms()[0].1 < Int::ZERO {
            return !self.at_least_zero(linear.negated().plus(-1));
        }
        let content = linear.content();
        let mut sum = linear.divided(&content);
        let bound = -std::mem::take(&mut sum.constant);
        let column = self.tableau.column_of(sum);
        let known = self.inequalities.entry(column).or_default();
        if let Some(&literal) = known.get(&bound) {
            return literal;
        }
        let weaker = known.range(..&bound).next_back().map(|entry| *entry.1);
        let stronger = known.range(&bound..).next().map(|entry| *entry.1);
        let literal = self.proposition();
        let known = self.inequalities.entry(column).or_default();
        known.insert(bound.clone(), literal);
        self.propositions[literal.proposition()].meaning = Some((column, bound));
        weaker.inspect(|&weaker| self.add(vec![!literal, weaker]));
        stronger.inspect(|&stronger| self.add(vec![!stronger, literal]));
        literal
    }

    /// Adds a clause: one of its literals must hold.
    pub fn add(&mut self, mut clause: Vec<Literal>) {
        self.backtrack(0);
        clause.sort_unstable();
        clause.dedup();
        clause.retain(|&literal| self.truth(literal) != Some(false));
        match clause[..] {
            [] => self.is_contradictory = true,
            [only] if self.truth(only).is_none() => self.assign(only, None),
            [_] => {}
            _ => drop(self.watch(clause)),
        }
    }

    /// Whether the clauses have a solution. If so, [`Self::value`] gives it until the next change.
    pub fn solve(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        while !self.is_contradictory {
            if let Some(conflict) = self.propagate(meter)? {
                self.learn(conflict, meter)?;
            } else if let Some(literal) = self.next_decision() {
                let marks = (self.trail.len(), self.tableau.history());
                self.decisions.push(marks);
                self.assign(literal, None);
            } else if let Some(inequality) = branch::choose(&self.tableau, self.branches, meter)? {
                self.branches += 1;
                self.at_least_zero(inequality);
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn value(&self, variable: usize) -> Int {
        self.tableau.floor(variable).0
    }

    fn truth(&self, literal: Literal) -> Option<bool> {
        let value = self.propositions[literal.proposition()].value;
        value.map(|value| value == literal.is_positive())
    }

    fn assign(&mut self, literal: Literal, reason: Option<usize>) {
        let proposition = &mut self.propositions[literal.proposition()];
        proposition.value = Some(literal.is_positive());
        (proposition.level, proposition.reason) = (self.decisions.len(), reason);
        self.trail.push(literal);
    }

    fn watch(&mut self, clause: Vec<Literal>) -> usize {
        let index = self.clauses.len();
        self.watches[clause[0].0].push(index);
        self.watches[clause[1].0].push(index);
        self.clauses.push(clause);
        index
    }

    /// An inequality is decided as the current rational solution has it, which costs no pivot.
    fn next_decision(&mut self) -> Option<Literal> {
        let index = std::iter::from_fn(|| self.undecided.pop_last())
            .map(|entry| entry.1)
            .find(|&index| self.propositions[index].value.is_none())?;
        let meaning = self.propositions[index].meaning.as_ref();
        let holds = meaning.is_some_and(|(column, bound)| self.tableau.floor(*column).0 >= *bound);
        Some(Literal(2 * index + usize::from(!holds)))
    }

    /// Draws the consequences of the trail. A conflict is a valid clause whose literals are false.
    fn propagate(&mut self, meter: &mut Meter) -> Result<Option<Vec<Literal>>, Stop> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            meter.spend(cost::ALLOCATION + cost::COPY * self.watches[(!literal).0].len())?;
            if let Some(conflict) = self.visit_watches(!literal) {
                return Ok(Some(conflict));
            }
            // The clauses between neighbouring inequalities make crossing bounds a conflict too.
            if let Some((column, bound)) = &self.propositions[literal.proposition()].meaning {
                match literal.is_positive() {
                    true => self
                        .tableau
                        .bound(*column, Side::Low, bound.clone(), literal),
                    false => self.tableau.bound(*column, Side::High, bound - 1, literal),
                }
            }
        }
        let reasons = self.tableau.repair(meter)?;
        Ok(reasons.map(|reasons| reasons.into_iter().map(Not::not).collect()))
    }

    fn visit_watches(&mut self, falsified: Literal) -> Option<Vec<Literal>> {
        let mut position = 0;
        while let Some(&index) = self.watches[falsified.0].get(position) {
            if self.clauses[index][0] == falsified {
                self.clauses[index].swap(0, 1);
            }
            let clause = &self.clauses[index];
            let first = clause[0];
            if self.truth(first) != Some(true) {
                let open = (2..clause.len()).find(|&at| self.truth(clause[at]) != Some(false));
                if let Some(at) = open {
                    self.watches[clause[at].0].push(index);
                    self.clauses[index].swap(1, at);
                    self.watches[falsified.0].swap_remove(position);
                    continue;
                }
                if self.truth(first) == Some(false) {
                    return Some(clause.clone());
                }
                self.assign(first, Some(index));
            }
            position += 1;
        }
        None
    }

    /// Resolves the conflict until one literal of its deepest level is left, and jumps back.
    fn learn(&mut self, conflict: Vec<Literal>, meter: &mut Meter) -> Result<(), Stop> {
        self.conflicts += 1;
        let level = |own: &Self, literal: Literal| own.propositions[literal.proposition()].level;
        let levels = conflict.iter().map(|&literal| level(self, literal));
        let Some(deepest) = levels.max().filter(|&deepest| deepest > 0) else {
            self.is_contradictory = true;
            return Ok(());
        };
        self.backtrack(deepest);
        let (mut learnt, mut pending, mut open) = (Vec::new(), conflict, 0);
        for position in (0..self.trail.len()).rev() {
            for literal in pending.drain(..) {
                let proposition = &mut self.propositions[literal.proposition()];
                if proposition.conflict != self.conflicts && proposition.level > 0 {
                    proposition.conflict = self.conflicts;
                    match proposition.level == deepest {
                        true => open += 1,
                        false => learnt.push(literal),
                    }
                }
            }
            let literal = self.trail[position];
            let proposition = &self.propositions[literal.proposition()];
            if proposition.conflict == self.conflicts {
                open -= 1;
                match proposition.reason {
                    Some(reason) if open > 0 => pending.extend(&self.clauses[reason][1..]),
                    _ => {
                        learnt.push(!literal);
                        break;
                    }
                }
            }
        }
        meter.spend(cost::OBJECT + cost::LOOKUP * self.trail.len())?;
        learnt.sort_by_key(|&literal| std::cmp::Reverse(level(self, literal)));
        self.backtrack(learnt.get(1).map_or(0, |&literal| level(self, literal)));
        let asserted = learnt[0];
        let reason = (learnt.len() > 1).then(|| self.watch(learnt));
        self.assign(asserted, reason);
        Ok(())
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&(length, history)) = self.decisions.get(level) else {
            return;
        };
        for literal in self.trail.drain(length..) {
            let proposition = &mut self.propositions[literal.proposition()];
            proposition.value = None;
            let entry = (proposition.conflict, literal.proposition());
            self.undecided.insert(entry);
        }
        self.decisions.truncate(level);
        self.propagated = self.propagated.min(length);
        self.tableau.retract(history);
    }
}
