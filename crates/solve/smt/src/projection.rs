//! Model-based projection: the case of a formula that the last model is in, over chosen unknowns.
//!
//! The model always satisfies the result. The result implies that the other unknowns can be given
//! values, as long as those have coefficients 1 and -1; otherwise it is only a good guess.

use std::collections::BTreeSet;

use dashu_base::{Abs, Signed};
use dataword_base::{Meter, Stop, cost};
use dataword_counter::Int;
use rustc_hash::FxHashSet;

use crate::literal::Lit;
use crate::polynomial::Polynomial;
use crate::simplex::{Term, Var};
use crate::solver::{Definition, Meaning, Solver};

/// The work of handling one inequality.
const INEQUALITY: usize = 1000;
/// A divisor from here on is taken for a wrap-around, whose quotient keeps its value.
const WIDE: i16 = 256;
/// With more pairs of bounds than this, only the case of the model's tightest bound is kept.
const PAIRS: usize = 24;

/// A conjunction.
#[derive(Clone, Debug, Default)]
pub struct Projection {
    /// Each is at most zero.
    pub inequalities: BTreeSet<Polynomial<Var>>,
    /// Literals of [`Solver::boolean`].
    pub booleans: Vec<Lit>,
}

impl Solver {
    /// Projects `formulas`, which hold in the model, and leaves out the conjuncts of `given`.
    pub fn project(
        &self,
        formulas: &[Lit],
        given: Lit,
        keeps: impl Fn(Var) -> bool,
        meter: &mut Meter,
    ) -> Result<Projection, Stop> {
        let mut projection = self.implicant(formulas, given, &keeps, meter)?;
        let rows = &mut projection.inequalities;
        while let Some(unknown) = rows
            .iter()
            .flat_map(Polynomial::variables)
            .filter(|&it| !keeps(it))
            .max()
        {
            let with: Vec<_> = rows
                .extract_if(.., |row| row.variables().any(|it| it == unknown))
                .collect();
            let without = self.eliminate(unknown, &with);
            meter.spend(cost::TERM * rows.len() + INEQUALITY * (with.len() + without.len()))?;
            rows.extend(without.into_iter().filter(|row| row.degree() > 0));
        }
        Ok(projection)
    }

    /// Atoms that make the formulas true, with each choice replaced by the side that it takes.
    fn implicant(
        &self,
        formulas: &[Lit],
        given: Lit,
        keeps: &impl Fn(Var) -> bool,
        meter: &mut Meter,
    ) -> Result<Projection, Stop> {
        let (mut seen, mut open) = (FxHashSet::default(), vec![given]);
        while let Some(literal) = open.pop() {
            if let (true, Meaning::Gate(parts)) =
                (seen.insert(literal), &self.meanings[literal.variable()])
            {
                open.extend(parts.iter().filter(|_| literal.is_positive()));
            }
        }
        let (mut found, mut quotients) = (Projection::default(), FxHashSet::default());
        let (mut open, mut rows) = (formulas.to_vec(), Vec::<Polynomial<Var>>::new());
        loop {
            if let Some(row) = rows.pop() {
                meter.spend(INEQUALITY)?;
                let defined = |it| Some((it, self.definitions.get(&it).filter(|_| !keeps(it))?));
                let next = row
                    .variables()
                    .filter(|it| !quotients.contains(it))
                    .find_map(defined);
                match next {
                    None => found.inequalities.extend((row.degree() > 0).then_some(row)),
                    Some((chosen, Definition::Choice(test, then, otherwise))) => {
                        let (test, side) = if self.holds(*test) {
                            (*test, then)
                        } else {
                            (!*test, otherwise)
                        };
                        open.push(test);
                        rows.push(row.replace(chosen, &self.polynomial(side)));
                    }
                    Some((quotient, Definition::Quotient(dividend, divisor))) => {
                        quotients.insert(quotient);
                        let own = Term::variable(quotient);
                        let excess = own.times(divisor).minus(dividend);
                        let mut bounds = vec![excess.negated().plus(Int::ONE - divisor), excess];
                        if *divisor >= WIDE.into() {
                            let change = own.clone().plus(-self.value(&own));
                            bounds.extend([change.negated(), change]);
                        }
                        rows.extend(bounds.iter().map(|it| self.polynomial(it)).chain([row]));
                    }
                }
            } else if let Some(literal) = open.pop() {
                match &self.meanings[literal.variable()] {
                    _ if !seen.insert(literal) => {}
                    Meaning::Free => found.booleans.push(literal),
                    Meaning::Gate(parts) if literal.is_positive() => open.extend(parts),
                    Meaning::Gate(parts) => {
                        let causes = parts.iter().map(|&part| !part).filter(|&it| self.holds(it));
                        open.extend(causes.min_by_key(|it| !seen.contains(it)));
                    }
                    Meaning::AtMost(column, bound) => {
                        let excess = self.simplex.columns[*column]
                            .form
                            .clone()
                            .plus(-bound.floor());
                        let row = if literal.is_positive() {
                            excess
                        } else {
                            excess.negated().plus(1)
                        };
                        rows.push(self.polynomial(&row));
                    }
                }
            } else {
                return Ok(found);
            }
        }
    }

    /// Fourier and Motzkin's step, on the rows that have the unknown.
    fn eliminate(&self, unknown: Var, rows: &[Polynomial<Var>]) -> Vec<Polynomial<Var>> {
        let value = |unknown| self.value(&Term::variable(unknown));
        let mut equations = rows.iter().filter(|row| rows.contains(&row.negated()));
        let is_linear = rows
            .iter()
            .flat_map(Polynomial::terms)
            .all(|it| it.0.len() == 1 || !it.0.contains(&unknown));
        let fixed = (!is_linear).then(|| Polynomial::constant(value(unknown)));
        if let Some(solution) = equations.find_map(|row| row.solve_for(unknown)).or(fixed) {
            return rows
                .iter()
                .map(|row| row.replace(unknown, &solution))
                .collect();
        }
        let factor = |row: &Polynomial<Var>| row.coefficient(&[unknown]);
        let (lower, upper): (Vec<_>, Vec<_>) =
            rows.iter().partition(|row| factor(row).is_negative());
        // `row` plus the multiple of the lower bound `by` that cancels the unknown.
        let cancelled = |row: &Polynomial<Var>, by: &Polynomial<Var>| {
            Polynomial::constant(0)
                .plus_multiple(&factor(by).abs(), row)
                .plus_multiple(&factor(row), by)
        };
        if lower.len() * upper.len() <= PAIRS {
            return lower
                .iter()
                .flat_map(|by| upper.iter().map(|row| cancelled(row, by)))
                .collect();
        }
        let tightest = lower
            .iter()
            .max_by(|one, other| cancelled(one, other).evaluate(value).cmp(&Int::ZERO));
        tightest
            .into_iter()
            .flat_map(|by| rows.iter().map(|row| cancelled(row, by)))
            .collect()
    }
}
