//! The solver's state, and how formulas are built. Equal formulas get the same literal.

use std::collections::BTreeMap;

use dashu_base::{DivRemEuclid, Signed};
use dataword_counter::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clauses::Clauses;
use crate::literal::Lit;
use crate::polynomial::Polynomial;
use crate::rational::Rational;
use crate::simplex::{Simplex, Term, Var};

/// How many nested choices a comparison is pushed into.
const CHOICE_DEPTH: usize = 6;
/// The factors of a product get unknowns of their own if it would have more terms or a higher degree.
const PRODUCT_TERMS: usize = 64;
const PRODUCT_DEGREE: usize = 6;

/// What a Boolean variable stands for.
pub(crate) enum Meaning {
    Free,
    /// A conjunction.
    Gate(Vec<Lit>),
    /// The column is at most the number.
    AtMost(usize, Rational),
}

/// What an unknown stands for.
#[derive(Clone)]
pub(crate) enum Definition {
    Choice(Lit, Term, Term),
    Quotient(Term, Int),
}

/// A growing set of formulas over the integers.
pub struct Solver {
    pub(crate) clauses: Clauses,
    pub(crate) simplex: Simplex,
    pub(crate) meanings: Vec<Meaning>,
    /// The length of the part of the trail whose bounds the simplex has.
    pub(crate) bounded: usize,
    /// The factors of each unknown that stands for a monomial.
    pub(crate) factors: FxHashMap<Var, Vec<Var>>,
    /// The monomials that a model must get right. Others occur only in lemmas.
    pub(crate) products: std::collections::BTreeSet<Var>,
    pub(crate) applications: BTreeMap<(usize, Vec<Term>), Var>,
    pub(crate) lemmas: FxHashSet<Vec<Lit>>,
    pub(crate) model: Vec<Int>,
    pub(crate) truths: Vec<Option<bool>>,
    pub(crate) core: Vec<Lit>,
    pub(crate) learnt_limit: usize,
    pub(crate) definitions: FxHashMap<Var, Definition>,
    /// Whether a model may stay wrong about products, once equations are substituted into them.
    pub relaxes_products: bool,
    /// For each form, its column and its atoms by their upper bounds.
    atoms: FxHashMap<Term, (usize, BTreeMap<Int, Lit>)>,
    gates: FxHashMap<Vec<Lit>, Lit>,
    monomials: FxHashMap<Vec<Var>, Var>,
    quotients: FxHashMap<(Term, Int), Var>,
    choices: FxHashMap<(Lit, Term, Term), Var>,
}

impl Default for Solver {
    fn default() -> Self {
        let mut clauses = Clauses::default();
        let truth = clauses.fresh();
        clauses.add(vec![truth]);
        Self {
            clauses,
            simplex: Simplex::default(),
            meanings: vec![Meaning::Gate(Vec::new())],
            bounded: 0,
            factors: Default::default(),
            products: Default::default(),
            applications: Default::default(),
            lemmas: Default::default(),
            model: Vec::new(),
            truths: Vec::new(),
            core: Vec::new(),
            learnt_limit: 2000,
            atoms: Default::default(),
            gates: Default::default(),
            monomials: Default::default(),
            quotients: Default::default(),
            choices: Default::default(),
            definitions: Default::default(),
            relaxes_products: false,
        }
    }
}

impl Solver {
    pub fn integer(&mut self) -> Term {
        Term::variable(self.simplex.unknown())
    }

    pub fn boolean(&mut self) -> Lit {
        self.literal(Meaning::Free)
    }

    fn literal(&mut self, meaning: Meaning) -> Lit {
        self.meanings.push(meaning);
        self.clauses.fresh()
    }

    /// Whether the unknown is neither a choice, nor a quotient, nor a product.
    pub fn is_free(&self, unknown: Var) -> bool {
        !self.definitions.contains_key(&unknown) && !self.factors.contains_key(&unknown)
    }

    /// The number of Boolean variables, which tells when a fresh solver would be quicker.
    pub fn size(&self) -> usize {
        self.meanings.len()
    }

    pub fn assert(&mut self, literal: Lit) {
        self.clause([literal]);
    }

    /// Asserts that one of the literals holds.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let literals: Vec<Lit> = literals.into_iter().collect();
        for &literal in &literals {
            if !matches!(self.meanings[literal.variable()], Meaning::Gate(_)) {
                self.clauses.require_decision(literal);
            }
        }
        self.clauses.add(literals);
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        let mut parts: Vec<Lit> = parts
            .into_iter()
            .filter(|&part| part != Lit::TRUE)
            .collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => return Lit::TRUE,
            [only] | [only @ Lit::FALSE, ..] => return only,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => return Lit::FALSE,
            _ => {}
        }
        if let Some(&gate) = self.gates.get(&parts) {
            return gate;
        }
        let gate = self.literal(Meaning::Gate(parts.clone()));
        parts.iter().for_each(|&part| self.clause([!gate, part]));
        self.clause(parts.iter().map(|&part| !part).chain([gate]));
        self.gates.insert(parts, gate);
        gate
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(parts.into_iter().map(|part| !part))
    }

    pub fn iff(&mut self, left: Lit, right: Lit) -> Lit {
        self.ite_bool(left, right, !right)
    }

    pub fn ite_bool(&mut self, test: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or([test, otherwise]),
            (_, Lit::TRUE) => self.or([!test, then]),
            _ => {
                let cases = [self.and([test, then]), self.and([!test, otherwise])];
                self.or(cases)
            }
        }
    }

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

    /// In the last model. An unknown that is newer than the model counts as 0.
    pub fn value(&self, term: &Term) -> Int {
        term.evaluate(&|unknown| self.model.get(unknown.0).cloned().unwrap_or_default())
    }

    /// In the last model. The literal must be older than the model, or be a comparison.
    pub fn holds(&self, literal: Lit) -> bool {
        let assigned = self.truths.get(literal.index()).copied().flatten();
        assigned.unwrap_or_else(|| match &self.meanings[literal.variable()] {
            Meaning::AtMost(column, bound) => {
                let value = self.value(&self.simplex.columns[*column].form);
                (Rational::from(&value) <= *bound) == literal.is_positive()
            }
            Meaning::Free | Meaning::Gate(_) => !literal.is_positive(),
        })
    }

    /// Assumptions that are enough for the last answer of `Unsat`.
    pub fn core(&self) -> &[Lit] {
        &self.core
    }
}
