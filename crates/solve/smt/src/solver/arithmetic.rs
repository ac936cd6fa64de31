//! Comparisons, and the terms that are not linear: choices, quotients, products and applications.
//!
//! Each such term is a new unknown, with the clauses that tie it to its operands.

use std::collections::BTreeMap;

use dashu_base::{DivRemEuclid, Signed};
use dataword_counter::Int;

use super::{Definition, Meaning, Solver};
use crate::literal::Lit;
use crate::polynomial::Polynomial;
use crate::simplex::{Term, Var};

/// How many nested choices a comparison is pushed into.
const CHOICE_DEPTH: usize = 6;
/// The factors of a product get unknowns of their own if it would have more terms or a higher degree.
const PRODUCT_TERMS: usize = 64;
const PRODUCT_DEGREE: usize = 6;

impl Solver {
    pub fn le(&mut self, left: &Term, right: &Term) -> Lit {
        self.at_most_zero(left.minus(right), CHOICE_DEPTH)
    }

    pub fn lt(&mut self, left: &Term, right: &Term) -> Lit {
        !self.le(right, left)
    }

    pub fn eq(&mut self, left: &Term, right: &Term) -> Lit {
        let sides = [self.le(left, right), self.le(right, left)];
        self.and(sides)
    }

    /// Up to `depth`, a test of a choice with a constant side becomes a choice of tests, so that
    /// flags that are stored as numbers stay Boolean.
    pub(crate) fn at_most_zero(&mut self, term: Term, depth: usize) -> Lit {
        match term.terms() {
            [] => return (term.constant <= Int::ZERO).into(),
            [(only, _)] if depth > 0 => {
                if let Some(Definition::Choice(test, then, otherwise)) =
                    self.definitions.get(only).cloned()
                    && (then.terms().is_empty() || otherwise.terms().is_empty())
                {
                    let [then, otherwise] = [then, otherwise].map(|side| {
                        self.at_most_zero(term.substitute(|_| side.clone()), depth - 1)
                    });
                    return self.ite_bool(test, then, otherwise);
                }
            }
            _ => {}
        }
        if term.terms()[0].1.is_negative() {
            return !self.at_most_zero(term.negated().plus(1), 0);
        }
        let mut form = term.negated().divided(&term.content()).negated();
        let bound = -std::mem::take(&mut form.constant);
        let (column, atoms) =
            self.atoms
                .entry(form)
                .or_insert_with_key(|form| match form.terms() {
                    [(only, _)] => (only.0, BTreeMap::new()),
                    _ => (self.simplex.slack(form.clone()), BTreeMap::new()),
                });
        if let Some(&atom) = atoms.get(&bound) {
            return atom;
        }
        let atom = self.clauses.fresh();
        self.meanings
            .push(Meaning::AtMost(*column, (&bound).into()));
        // These clauses keep the two bounds of a column from crossing.
        if let Some((_, &stronger)) = atoms.range(..&bound).next_back() {
            self.clauses.add(vec![!stronger, atom]);
        }
        if let Some((_, &weaker)) = atoms.range(&bound..).next() {
            self.clauses.add(vec![!atom, weaker]);
        }
        atoms.insert(bound, atom);
        atom
    }

    pub fn ite(&mut self, test: Lit, then: &Term, otherwise: &Term) -> Term {
        if test == Lit::TRUE || then == otherwise {
            return then.clone();
        } else if !test.is_positive() {
            return self.ite(!test, otherwise, then);
        }
        let step = then.minus(otherwise);
        if step.terms().is_empty() {
            let indicator = self.choice(test, &Term::constant(1), &Term::constant(0));
            let range = [indicator.negated(), indicator.clone().plus(-1)];
            for excess in range {
                let within = self.at_most_zero(excess, 0);
                self.assert(within);
            }
            return otherwise.plus_multiple(&step.constant, &indicator);
        }
        self.choice(test, then, otherwise)
    }

    fn choice(&mut self, test: Lit, then: &Term, otherwise: &Term) -> Term {
        let key = (test, then.clone(), otherwise.clone());
        if let Some(&chosen) = self.choices.get(&key) {
            return Term::variable(chosen);
        }
        let chosen = self.simplex.unknown();
        for (test, side) in [(test, then), (!test, otherwise)] {
            self.equate_unless(&[!test], &Term::variable(chosen).minus(side));
        }
        self.definitions.insert(
            chosen,
            Definition::Choice(test, then.clone(), otherwise.clone()),
        );
        self.choices.insert(key, chosen);
        Term::variable(chosen)
    }

    /// Asserts that `difference` is zero, or that one of the exceptions holds.
    pub(crate) fn equate_unless(&mut self, exceptions: &[Lit], difference: &Term) {
        for side in [difference.clone(), difference.negated()] {
            let atom = self.at_most_zero(side, 0);
            self.clause(exceptions.iter().copied().chain([atom]));
        }
    }

    /// Divides by a positive constant, and rounds down.
    pub fn div(&mut self, dividend: &Term, divisor: &Int) -> Term {
        let terms = dividend.terms().iter().cloned();
        let (whole, rest): (Vec<_>, Vec<_>) = terms.partition(|term| (&term.1 % divisor).is_zero());
        let (offset, constant) = (&dividend.constant).div_rem_euclid(divisor);
        let (whole, rest) = (
            Term::new(whole, 0).divided(divisor),
            Term::new(rest, constant),
        );
        if rest.terms().is_empty() {
            return whole.plus(offset);
        }
        let key = (rest, divisor.clone());
        let quotient = self.quotients.get(&key).copied().unwrap_or_else(|| {
            let quotient = self.simplex.unknown();
            let excess = Term::new([(quotient, divisor.clone())], 0).minus(&key.0);
            for excess in [excess.negated().plus(Int::ONE - divisor), excess] {
                let within = self.at_most_zero(excess, 0);
                self.assert(within);
            }
            self.definitions.insert(
                quotient,
                Definition::Quotient(key.0.clone(), divisor.clone()),
            );
            self.quotients.insert(key, quotient);
            quotient
        });
        whole
            .plus_multiple(&Int::ONE, &Term::variable(quotient))
            .plus(offset)
    }

    /// What [`Self::div`] leaves.
    pub fn modulo(&mut self, dividend: &Term, divisor: &Int) -> Term {
        dividend.minus(&self.div(dividend, divisor).times(divisor))
    }

    pub fn product(&mut self, left: &Term, right: &Term) -> Term {
        match (left.terms(), right.terms()) {
            ([], _) => return right.times(&left.constant),
            (_, []) => return left.times(&right.constant),
            _ => {}
        }
        let (first, second) = (self.polynomial(left), self.polynomial(right));
        if first.terms().len() * second.terms().len() > PRODUCT_TERMS
            || first.degree() + second.degree() > PRODUCT_DEGREE
        {
            let names = [left, right].map(|factor| {
                let name = self.integer();
                self.equate_unless(&[], &name.minus(factor));
                name
            });
            return self.product(&names[0], &names[1]);
        }
        let product = self.linearised(&first.times(&second));
        let unknowns = product.terms().iter().map(|term| term.0);
        self.products
            .extend(unknowns.filter(|unknown| self.factors.contains_key(unknown)));
        product
    }

    /// The term with each monomial spelt out.
    pub fn polynomial(&self, term: &Term) -> Polynomial<Var> {
        let spelt = |unknown: &Var| self.factors.get(unknown).cloned().unwrap_or(vec![*unknown]);
        let terms = term
            .terms()
            .iter()
            .map(|(unknown, factor)| (spelt(unknown), factor.clone()));
        Polynomial::new(terms.chain([(Vec::new(), term.constant.clone())]))
    }

    pub(crate) fn linearised(&mut self, polynomial: &Polynomial<Var>) -> Term {
        let terms = polynomial.terms().filter(|term| !term.0.is_empty());
        let terms =
            terms.map(|(factors, coefficient)| (self.monomial(factors), coefficient.clone()));
        Term::new(terms, polynomial.coefficient(&[]))
    }

    pub(crate) fn monomial(&mut self, factors: &[Var]) -> Var {
        if let [only] = factors {
            return *only;
        }
        *self.monomials.entry(factors.to_vec()).or_insert_with(|| {
            let monomial = self.simplex.unknown();
            self.factors.insert(monomial, factors.to_vec());
            monomial
        })
    }

    /// The value of an uninterpreted function, which the caller numbers.
    pub fn apply(&mut self, function: usize, arguments: &[Term]) -> Term {
        let entry = self.applications.entry((function, arguments.to_vec()));
        Term::variable(*entry.or_insert_with(|| self.simplex.unknown()))
    }
}
