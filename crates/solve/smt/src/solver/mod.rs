//! The solver's state, and how Boolean formulas are built. Equal formulas get the same literal.

mod arithmetic;

use std::collections::BTreeMap;

use dataword_counter::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clauses::Clauses;
use crate::literal::Lit;
use crate::rational::Rational;
use crate::simplex::{Simplex, Term, Var};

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
