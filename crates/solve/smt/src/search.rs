//! The search loop. Between checks the solver is at level 0, where clauses may be added.

use dataword_base::{Meter, Stop, cost};

use crate::branching::fractional_form;
use crate::literal::Lit;
use crate::rational::Rational;
use crate::simplex::{Bound, Side};
use crate::solver::{Meaning, Solver};

/// The work of one step of the Boolean search.
const STEP: usize = 25;
/// The conflicts before the first restart.
const FIRST_RESTART: usize = 100;
/// How often one check may correct the value of a product by an inequality.
const TANGENT_ROUNDS: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    /// A model was found, but it has a wrong value for some product.
    Unknown,
}

impl Solver {
    /// Looks for a model of all that was asserted, in which the assumptions hold.
    pub fn check(&mut self, assumptions: &[Lit], meter: &mut Meter) -> Result<Answer, Stop> {
        self.simplex.shrink();
        let answer = self.refine(assumptions, meter);
        self.backtrack(0);
        answer
    }

    /// Solves the linear problem, with more lemmas each time, until its model is a true one.
    fn refine(&mut self, assumptions: &[Lit], meter: &mut Meter) -> Result<Answer, Stop> {
        let mut tangent_rounds = 0;
        while self.search(assumptions, meter)? {
            self.keep_model(meter)?;
            let wrong = self.wrong_products();
            let facts = if wrong.is_empty() {
                Vec::new()
            } else {
                self.tight_bounds()
            };
            self.backtrack(0);
            if self.add_congruences(meter)? || self.add_substitutions(facts, meter)? {
                continue;
            } else if wrong.is_empty() {
                return Ok(Answer::Sat);
            } else if self.relaxes_products || tangent_rounds == TANGENT_ROUNDS {
                return Ok(Answer::Unknown);
            }
            tangent_rounds += 1;
            wrong
                .into_iter()
                .try_for_each(|product| self.add_tangents(product, meter))?;
        }
        Ok(Answer::Unsat)
    }

    /// Returns whether the clauses and the bounds have an integer solution, and stays at it.
    fn search(&mut self, assumptions: &[Lit], meter: &mut Meter) -> Result<bool, Stop> {
        self.core.clear();
        let (mut conflicts, mut restart, mut branches) = (0, FIRST_RESTART, 0);
        while !self.clauses.is_contradictory {
            meter.spend(STEP * (2 + std::mem::take(&mut self.clauses.steps)))?;
            let assumption = assumptions.get(self.clauses.level());
            let mut conflict = self.clauses.propagate();
            if conflict.is_none() && assumption.is_none() {
                conflict = self.check_bounds(meter)?;
            }
            if let Some(conflict) = conflict {
                self.resolve(conflict);
                conflicts += 1;
            } else if conflicts >= restart {
                restart += FIRST_RESTART + conflicts / 8;
                self.backtrack(0);
            } else if self.clauses.level() == 0 && self.clauses.learnt > self.learnt_limit {
                self.clauses.forget();
                self.learnt_limit = self.learnt_limit.max(self.clauses.learnt) * 11 / 10;
            } else if let Some(&assumption) = assumption {
                if self.clauses.value(assumption) == Some(false) {
                    self.core = self.clauses.decisions_behind(assumption);
                    self.core.push(assumption);
                    return Ok(false);
                }
                self.clauses.decide(assumption);
            } else if let Some(literal) = self.clauses.undecided() {
                self.clauses.decide(self.easier_sign(literal));
            } else if let Some(form) = fractional_form(&self.simplex, branches, meter)? {
                branches += 1;
                let floor = self.simplex.evaluate(&form).floor();
                let branch = self.at_most_zero(form.plus(-floor), 0);
                self.clauses.decide(self.easier_sign(branch));
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Hands the new atoms of the trail to the simplex.
    fn check_bounds(&mut self, meter: &mut Meter) -> Result<Option<Vec<Lit>>, Stop> {
        for (time, &reason) in self.clauses.trail.iter().enumerate().skip(self.bounded) {
            if let Meaning::AtMost(column, bound) = &self.meanings[reason.variable()] {
                let (side, value) = match reason.is_positive() {
                    true => (Side::Upper, bound.clone()),
                    false => (
                        Side::Lower,
                        bound.plus_product(&Rational::ONE, &Rational::ONE),
                    ),
                };
                self.simplex
                    .restrict(*column, side, Bound { value, reason }, time);
                self.clauses.steps += 2;
            }
        }
        self.bounded = self.clauses.trail.len();
        self.simplex.check(meter)
    }

    fn resolve(&mut self, conflict: Vec<Lit>) {
        let levels = conflict
            .iter()
            .map(|&literal| self.clauses.level_of(literal));
        match levels.max().unwrap_or(0) {
            0 => self.clauses.is_contradictory = true,
            level => {
                self.backtrack(level);
                self.clauses.learn(conflict);
                self.keep_bounds_before(self.clauses.trail.len() - 1);
            }
        }
    }

    fn backtrack(&mut self, level: usize) {
        self.clauses.backtrack(level);
        self.keep_bounds_before(self.clauses.trail.len());
    }

    fn keep_bounds_before(&mut self, time: usize) {
        self.bounded = self.bounded.min(time);
        self.simplex.backtrack(time);
    }

    /// For an atom, the sign that the current values satisfy, or else the one towards zero.
    fn easier_sign(&self, literal: Lit) -> Lit {
        let Meaning::AtMost(column, bound) = &self.meanings[literal.variable()] else {
            return literal;
        };
        let excess = self.simplex.value(*column).minus(bound);
        let rounds_down = excess < Rational::ONE && *bound >= Rational::ZERO;
        Lit::new(literal.variable(), excess <= Rational::ZERO || rounds_down)
    }

    fn keep_model(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let columns = self.simplex.columns.iter().enumerate();
        self.model.clear();
        self.model
            .extend(columns.map(|(at, column)| match column.is_unknown() {
                true => self.simplex.value(at).floor(),
                false => Default::default(),
            }));
        self.clauses.values().clone_into(&mut self.truths);
        meter.spend(cost::COPY * self.model.len())
    }
}
