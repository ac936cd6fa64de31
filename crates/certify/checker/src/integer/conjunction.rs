//! Conjunctions of atoms, kept as inequalities over free integer variables.
//!
//! Each variable of the problem is defined by a linear expression in the free ones. An equation
//! is solved by Euclid's algorithm on its coefficients: every change of variables is invertible
//! over the integers, so no solution is lost and none is added.

use dashu_base::{DivEuclid, UnsignedAbs};
use dataword_base::{Meter, Stop, cost};
use dataword_counter::{Atom, Formula, Int, Linear, Relation, Variable};
use rustc_hash::FxHashMap;

use super::simplex::Point;

#[derive(Clone, Default)]
pub(super) struct Conjunction {
    /// A variable of the problem that is missing here is in no constraint yet.
    definitions: FxHashMap<Variable, Linear<usize>>,
    /// Each is at least zero, has a variable, and has coprime coefficients.
    inequalities: Vec<Linear<usize>>,
    variables: usize,
}

impl Conjunction {
    /// Returns `false` if the conjunction is plainly contradictory now, as do the other additions.
    pub(super) fn assume(&mut self, atom: &Atom, meter: &mut Meter) -> Result<bool, Stop> {
        let linear = atom.linear.substitute(|variable| self.definition(variable));
        meter.spend(
            cost::ALLOCATION
                + cost::ALLOCATION * (atom.linear.terms().len() + linear.terms().len()),
        )?;
        let mut remainder = |modulus| linear.plus_multiple(modulus, &self.fresh());
        match &atom.relation {
            Relation::AtLeastZero => Ok(self.add_inequality(linear)),
            Relation::Zero => self.add_equation(linear, meter),
            Relation::MultipleOf(modulus) => {
                let remainder = remainder(modulus);
                self.add_equation(remainder, meter)
            }
            Relation::NotMultipleOf(modulus) => {
                let remainder = remainder(modulus);
                Ok(self.add_inequality(remainder.negated().plus(modulus - 1))
                    && self.add_inequality(remainder.plus(-1)))
            }
        }
    }

    /// Whether the equations alone show `claim`, which spares most claims a search.
    pub(super) fn makes_constant_true(
        &self,
        claim: &Formula,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let mut work = 0;
        let holds = claim.holds_by(&mut |atom| {
            if !atom
                .linear
                .terms()
                .iter()
                .all(|term| self.definitions.contains_key(&term.0))
            {
                return false;
            }
            let linear = atom
                .linear
                .substitute(|variable| self.definitions[&variable].clone());
            work += cost::ALLOCATION * (atom.linear.terms().len() + linear.terms().len());
            let constant = match &atom.relation {
                Relation::AtLeastZero | Relation::Zero => linear.terms().is_empty(),
                Relation::MultipleOf(m) | Relation::NotMultipleOf(m) => {
                    (linear.content() % m).is_zero()
                }
            };
            constant && atom.relation.holds(&linear.constant)
        });
        meter.spend(work)?;
        Ok(holds)
    }

    pub(super) fn add_inequality(&mut self, linear: Linear<usize>) -> bool {
        let content = linear.content();
        if content.is_zero() {
            return linear.constant >= Int::ZERO;
        }
        self.inequalities.push(linear.divided(&content));
        true
    }

    pub(super) fn add_equation(
        &mut self,
        linear: Linear<usize>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let content = linear.content();
        if content.is_zero() {
            return Ok(linear.constant.is_zero());
        }
        if !(&linear.constant % &content).is_zero() {
            return Ok(false);
        }
        let mut equation = linear.divided(&content);
        // Of equal coefficients the newest variable goes: it is in the fewest rows.
        while let Some((variable, least)) = equation
            .terms()
            .iter()
            .rev()
            .min_by_key(|term| (&term.1).unsigned_abs())
            .cloned()
        {
            let shift = if (&least).unsigned_abs().is_one() {
                equation.times(&-least)
            } else {
                let others = equation.terms().iter().filter(|term| term.0 != variable);
                Linear::new(
                    others.map(|(other, factor)| (*other, -factor.div_euclid(&least))),
                    0,
                )
            };
            equation = shifted(&equation, variable, &shift).unwrap_or(equation);
            if !self.shift(variable, &shift, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Drops every inequality with this variable.
    pub(super) fn forget(&mut self, variable: usize) {
        self.inequalities
            .retain(|row| row.coefficient(variable).is_none());
    }

    /// The value of each defined variable at `point`, times the point's denominator.
    pub(super) fn scaled_values(&self, point: &Point) -> FxHashMap<Variable, Int> {
        let value = |(variable, linear): (&Variable, &Linear<usize>)| {
            let at_numerators = linear.evaluate(&|free| point.numerators[free].clone());
            (
                *variable,
                at_numerators + &linear.constant * (&point.denominator - 1),
            )
        };
        self.definitions.iter().map(value).collect()
    }

    pub(super) fn inequalities(&self) -> &[Linear<usize>] {
        &self.inequalities
    }

    pub(super) fn variables(&self) -> usize {
        self.variables
    }

    /// The number of terms held.
    pub(super) fn size(&self) -> usize {
        let rows = self.definitions.values().chain(&self.inequalities);
        rows.map(|row| 2 + row.terms().len()).sum()
    }

    fn definition(&mut self, variable: Variable) -> Linear<usize> {
        if let Some(definition) = self.definitions.get(&variable) {
            return definition.clone();
        }
        let natural = self.fresh();
        self.inequalities.push(natural.clone());
        self.definitions.insert(variable, natural.clone());
        natural
    }

    fn fresh(&mut self) -> Linear<usize> {
        self.variables += 1;
        Linear::variable(self.variables - 1)
    }

    /// Replaces `variable` by `variable + shift` everywhere.
    fn shift(
        &mut self,
        variable: usize,
        shift: &Linear<usize>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let mut work = cost::COPY * (self.definitions.len() + self.inequalities.len());
        for definition in self.definitions.values_mut() {
            if let Some(new) = shifted(definition, variable, shift) {
                work += cost::LOOKUP * new.terms().len();
                *definition = new;
            }
        }
        let affected = self
            .inequalities
            .extract_if(.., |row| row.coefficient(variable).is_some());
        let rows: Vec<_> = affected
            .filter_map(|row| shifted(&row, variable, shift))
            .collect();
        let words = |row: &Linear<usize>| row.constant.as_sign_words().1.len() + row.terms().len();
        meter.spend(work + cost::TERM * rows.iter().map(words).sum::<usize>())?;
        Ok(rows.into_iter().all(|row| self.add_inequality(row)))
    }
}

/// `row` with `variable + shift` in place of `variable`; `None` if it lacks the variable.
fn shifted(row: &Linear<usize>, variable: usize, shift: &Linear<usize>) -> Option<Linear<usize>> {
    Some(row.plus_multiple(row.coefficient(variable)?, shift))
}
