//! Chooses what to branch on when the simplex has only a fractional solution.
//!
//! Branching on unknowns alone never ends on `2x = 2y + 1`. So every other branch solves the tight
//! bounds as equations over the integers, and takes the form that shows them to have no solution
//! (Dillig, Dillig and Aiken, "Cuts from proofs", 2009).

use dashu_base::{BitTest, DivEuclid, Signed, UnsignedAbs};
use dataword_base::{Meter, Stop, cost};
use dataword_counter::Int;

use crate::simplex::{Simplex, Term, Var};

/// A form with a larger coefficient would only slow the simplex down.
const COEFFICIENT_BITS: usize = 20;

/// A form with integer coefficients whose value is a fraction, if there is one.
pub(crate) fn fractional_form(
    simplex: &Simplex,
    branches: usize,
    meter: &mut Meter,
) -> Result<Option<Term>, Stop> {
    meter.spend(cost::SCAN * simplex.columns.len())?;
    let columns = simplex.columns.iter().enumerate();
    let fractional: Vec<&Term> = columns
        .filter(|(at, column)| column.is_unknown() && !simplex.value(*at).is_integer())
        .map(|(_, column)| &column.form)
        .collect();
    if fractional.is_empty() {
        return Ok(None);
    }
    let is_small = |form: &Term| {
        form.terms()
            .iter()
            .all(|term| term.1.bit_len() <= COEFFICIENT_BITS)
    };
    if branches % 2 == 1
        && let Some(form) = obstruction(simplex, branches / 2, meter)?.filter(is_small)
    {
        return Ok(Some(form));
    }
    // Quotients are newer than their dividends, and usually have the fewest values.
    let newest_first = fractional.len() - 1 - branches / 2 % fractional.len();
    Ok(Some(fractional[newest_first].clone()))
}

/// The fewer bounds a form rests on, the more it rules out. So the equations are tried alone, then
/// with each tight bound, and then with ever more of those, in an order that changes by `turn`.
fn obstruction(simplex: &Simplex, turn: usize, meter: &mut Meter) -> Result<Option<Term>, Stop> {
    let mut lattice = Lattice {
        first_parameter: simplex.columns.len(),
        ..Lattice::default()
    };
    let mut tight = Vec::new();
    for (at, column) in simplex.columns.iter().enumerate() {
        let bounds = column.bounds.iter().flatten();
        let sides = bounds
            .clone()
            .filter(|bound| bound.value == simplex.value(at))
            .count();
        let equation = || column.form.clone().plus(-simplex.value(at).floor());
        if sides == 1 {
            tight.push(((column.is_unknown(), bounds.count() == 1), equation()));
        } else if sides == 2
            && let Some(form) = lattice.restrict(equation(), meter)?
        {
            return Ok(Some(form));
        }
    }
    let shift = turn % tight.len().max(1);
    tight.rotate_left(shift);
    // Remainders, which are bounded on both sides, come first.
    tight.sort_by_key(|bound| bound.0);
    for (_, equation) in &mut tight {
        *equation = lattice.substituted(equation.clone(), meter)?;
        if let Some(form) = lattice.fraction(equation) {
            return Ok(Some(form));
        }
    }
    for (_, equation) in tight {
        if let Some(form) = lattice.restrict(equation, meter)? {
            return Ok(Some(form));
        }
    }
    Ok(lattice
        .parameters
        .into_iter()
        .rfind(|form| !simplex.evaluate(form).is_integer()))
}

/// The integer solutions of some equations.
#[derive(Default)]
struct Lattice {
    /// To be applied in order.
    substitutions: Vec<(Var, Term)>,
    /// What each new unknown stands for, over the old ones.
    parameters: Vec<Term>,
    first_parameter: usize,
}

impl Lattice {
    fn substituted(&self, mut equation: Term, meter: &mut Meter) -> Result<Term, Stop> {
        meter.spend(cost::OBJECT + cost::COPY * self.substitutions.len())?;
        for (unknown, value) in &self.substitutions {
            if let Some(factor) = equation.coefficient(*unknown).cloned() {
                meter.spend(
                    cost::ALLOCATION
                        + cost::LOOKUP * (equation.terms().len() + value.terms().len()),
                )?;
                equation = equation.plus_multiple(&factor, &value.minus(&Term::variable(*unknown)));
            }
        }
        Ok(equation)
    }

    /// A form that is a fraction where the substituted `equation` is 0, if its coefficients say so.
    fn fraction(&self, equation: &Term) -> Option<Term> {
        let content = equation.content();
        let is_solvable = content.is_zero() || (&equation.constant % &content).is_zero();
        (!is_solvable).then(|| self.spelt(&equation.clone().divided(&content)))
    }

    /// Adds `equation = 0`, or returns a form that the equations force to be a fraction.
    fn restrict(&mut self, equation: Term, meter: &mut Meter) -> Result<Option<Term>, Stop> {
        let equation = self.substituted(equation, meter)?;
        let (fraction, content) = (self.fraction(&equation), equation.content());
        if fraction.is_some() || content.is_zero() {
            return Ok(fraction);
        }
        let mut equation = equation.divided(&content);
        // Euclid's algorithm on the coefficients, until one of them is a unit.
        while let Some((unknown, least)) = equation
            .terms()
            .iter()
            .rev()
            .min_by_key(|term| (&term.1).unsigned_abs())
            .cloned()
        {
            meter.spend(cost::OBJECT * equation.terms().len())?;
            if least.is_negative() {
                equation = equation.negated();
                continue;
            } else if least.is_one() {
                self.substitutions
                    .push((unknown, Term::variable(unknown).minus(&equation)));
                break;
            }
            let quotients = equation
                .terms()
                .iter()
                .map(|(at, it)| (*at, it.div_euclid(&least)));
            let quotient = Term::new(quotients, 0);
            let parameter = Term::variable(Var(self.first_parameter + self.parameters.len()));
            self.parameters.push(self.spelt(&quotient));
            let change = parameter.minus(&quotient);
            equation = equation.plus_multiple(&least, &change);
            self.substitutions.push((
                unknown,
                change.plus_multiple(&Int::ONE, &Term::variable(unknown)),
            ));
        }
        Ok(None)
    }

    fn spelt(&self, term: &Term) -> Term {
        term.substitute(
            |unknown| match unknown.0.checked_sub(self.first_parameter) {
                Some(parameter) => self.parameters[parameter].clone(),
                None => Term::variable(unknown),
            },
        )
    }
}
