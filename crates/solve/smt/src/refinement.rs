//! Lemmas about functions and products, for a model that gets one of them wrong.
//!
//! Every lemma is valid over the integers, so it stays for later checks.

use dataword_base::{Meter, Stop, cost};
use dataword_counter::Int;
use rustc_hash::FxHashMap;

use crate::literal::Lit;
use crate::polynomial::Polynomial;
use crate::simplex::{Term, Var};
use crate::solver::Solver;

/// The work of handling one term of a polynomial.
const TERM: usize = 400;
/// A substitution that would pass this degree is left out.
const DEGREE: usize = 8;

/// A polynomial, with the literals that make it zero, or at least zero.
#[derive(Clone)]
pub(crate) struct Fact {
    polynomial: Polynomial<Var>,
    reasons: Vec<Lit>,
}

impl Fact {
    /// `value` is what the variable equals.
    fn substitute(&mut self, variable: Var, value: &Fact, meter: &mut Meter) -> Result<(), Stop> {
        let mentions = self.polynomial.mentions(variable);
        if mentions && self.polynomial.degree() * value.polynomial.degree() <= DEGREE {
            self.polynomial = self.polynomial.replace(variable, &value.polynomial);
            self.reasons.extend(&value.reasons);
            self.reasons.sort_unstable();
            self.reasons.dedup();
            meter.spend(TERM * self.polynomial.terms().len())?;
        }
        meter.spend(cost::ALLOCATION)
    }
}

impl Solver {
    /// Says of two applications that differ in the model, though their arguments do not, that equal
    /// arguments give equal results. Returns whether there were any.
    pub(crate) fn add_congruences(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        meter.spend(TERM * self.applications.len())?;
        let (mut first, mut clashes) = (FxHashMap::default(), Vec::new());
        for ((function, arguments), result) in &self.applications {
            let values: Vec<Int> = arguments.iter().map(|it| self.value(it)).collect();
            let (others, other) = *first
                .entry((function, values))
                .or_insert((arguments, result));
            if self.model[other.0] != self.model[result.0] {
                let difference = Term::new([(*result, 1), (*other, -1)], 0);
                clashes.push((arguments.clone(), others.clone(), difference));
            }
        }
        for (arguments, others, difference) in &clashes {
            let pairs = arguments.iter().zip(others);
            let differ: Vec<Lit> = pairs.map(|(own, other)| !self.eq(own, other)).collect();
            self.equate_unless(&differ, difference);
        }
        Ok(!clashes.is_empty())
    }

    pub(crate) fn wrong_products(&self) -> Vec<Var> {
        let is_wrong = |product: &Var| {
            let factors = self.factors[product]
                .iter()
                .map(|factor| &self.model[factor.0]);
            factors.product::<Int>() != self.model[product.0]
        };
        self.products.iter().copied().filter(is_wrong).collect()
    }

    /// The bounds that the current values meet exactly.
    pub(crate) fn tight_bounds(&self) -> Vec<Fact> {
        let mut tight = Vec::new();
        for (at, column) in self.simplex.columns.iter().enumerate() {
            for (bound, sign) in column.bounds.iter().zip([Int::ONE, Int::NEG_ONE]) {
                if let Some(bound) = bound
                    .as_ref()
                    .filter(|it| it.value == self.simplex.value(at))
                {
                    let excess = column.form.clone().plus(-bound.value.floor()).times(&sign);
                    let reasons = vec![bound.reason];
                    tight.push(Fact {
                        polynomial: self.polynomial(&excess),
                        reasons,
                    });
                }
            }
        }
        tight
    }

    /// Finds the equations among `bounds`, solves each for its newest unknown, and says what every
    /// product equals then. Returns whether any of that is new.
    pub(crate) fn add_substitutions(
        &mut self,
        mut bounds: Vec<Fact>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        if bounds.is_empty() {
            return Ok(false);
        }
        let spelt = |&product: &Var| {
            let polynomial = self.polynomial(&Term::variable(product));
            (
                product,
                Fact {
                    polynomial,
                    reasons: Vec::new(),
                },
            )
        };
        let mut products: Vec<(Var, Fact)> = self.products.iter().map(spelt).collect();
        while let Some((variable, value)) = solved_equation(&bounds, meter)? {
            for fact in bounds
                .iter_mut()
                .chain(products.iter_mut().map(|it| &mut it.1))
            {
                fact.substitute(variable, &value, meter)?;
            }
            let is_gone = |fact: &Fact| !fact.polynomial.mentions(variable);
            bounds.retain(|fact| fact.polynomial.degree() > 0 && is_gone(fact));
        }
        let mut is_new = false;
        for (
            product,
            Fact {
                polynomial,
                reasons,
            },
        ) in products
        {
            let difference = self.linearised(&polynomial).minus(&Term::variable(product));
            let exceptions: Vec<Lit> = reasons.into_iter().map(|reason| !reason).collect();
            let name = [self.at_most_zero(difference.clone(), 0)];
            if !exceptions.is_empty() && self.lemmas.insert([&exceptions[..], &name].concat()) {
                self.equate_unless(&exceptions, &difference);
                is_new = true;
            }
        }
        Ok(is_new)
    }

    /// Says, of a product `x * y` and a point `(a, b)`, what sign `(x - a) * (y - b)` has. The point
    /// is the origin if that refutes the model, and otherwise the model itself.
    pub(crate) fn add_tangents(&mut self, product: Var, meter: &mut Meter) -> Result<(), Stop> {
        let factors = self.factors[&product].clone();
        let rest = self.monomial(&factors[1..]);
        if factors.len() > 2 {
            self.products.insert(rest);
        }
        let [x, y, product] = [factors[0], rest, product].map(Term::variable);
        let (mut a, mut b) = (self.value(&x), self.value(&y));
        meter.spend(20 * TERM * (1 + a.as_sign_words().1.len() + b.as_sign_words().1.len()))?;
        if (&a * &b).signum() != self.value(&product).signum() {
            let origin = [&x, &y, &product].map(|term| self.at_most_zero(term.clone(), 0));
            if self.lemmas.insert(origin.to_vec()) {
                (a, b) = (Int::ZERO, Int::ZERO);
            }
        }
        let shifted = product
            .minus(&x.times(&b))
            .minus(&y.times(&a))
            .plus(&a * &b);
        let (x, y) = (x.plus(-a), y.plus(-b));
        for (first, second) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            let [x, y, shifted] = [(&x, first), (&y, second), (&shifted, -first * second)]
                .map(|(term, sign)| self.at_most_zero(term.times(&sign.into()), 0));
            self.clause([!x, !y, shifted]);
        }
        Ok(())
    }
}

/// A variable and its value, from two bounds that are each other's negation.
fn solved_equation(bounds: &[Fact], meter: &mut Meter) -> Result<Option<(Var, Fact)>, Stop> {
    let mut seen: FxHashMap<&Polynomial<Var>, &Fact> = FxHashMap::default();
    for fact in bounds {
        meter.spend(TERM)?;
        if let Some(opposite) = seen.get(&fact.polynomial.negated()) {
            let solve = |variable| Some((variable, fact.polynomial.solve_for(variable)?));
            let solutions = fact.polynomial.variables().filter_map(solve);
            if let Some((variable, polynomial)) = solutions.max_by_key(|solution| solution.0) {
                let reasons = [&fact.reasons[..], &opposite.reasons].concat();
                return Ok(Some((
                    variable,
                    Fact {
                        polynomial,
                        reasons,
                    },
                )));
            }
        }
        seen.insert(&fact.polynomial, fact);
    }
    Ok(None)
}
