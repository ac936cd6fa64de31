//! Linear expressions with exact integer coefficients.

use crate::{Counter, Int, TransitionId};

/// What a formula may speak of. Both kinds range over the natural numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    Counter(Counter),
    /// How often the run has taken this transition so far. Only proofs use it.
    Fired(TransitionId),
}

impl Variable {
    pub fn counter(self) -> Option<Counter> {
        match self {
            Self::Counter(counter) => Some(counter),
            Self::Fired(_) => None,
        }
    }
}

impl From<Counter> for Variable {
    fn from(counter: Counter) -> Self {
        Self::Counter(counter)
    }
}

/// A sum of multiples of variables, plus a constant. Terms are in order, and none is zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear<V = Variable> {
    terms: Vec<(V, Int)>,
    pub constant: Int,
}

impl<V: Copy + Ord> Linear<V> {
    /// Adds up the terms of each variable.
    pub fn new<W: Into<V>, C: Into<Int>>(
        terms: impl IntoIterator<Item = (W, C)>,
        constant: impl Into<Int>,
    ) -> Self {
        let terms = terms.into_iter().map(|(v, c)| (v.into(), c.into()));
        Self::summed(terms.collect(), constant.into())
    }

    // Apart from `new`, so that the sort is not compiled again for each caller.
    fn summed(mut terms: Vec<(V, Int)>, constant: Int) -> Self {
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Self { terms, constant }
    }

    pub fn constant(constant: impl Into<Int>) -> Self {
        let (terms, constant) = (Vec::new(), constant.into());
        Self { terms, constant }
    }

    pub fn variable(variable: impl Into<V>) -> Self {
        Self::new([(variable, 1)], 0)
    }

    pub fn terms(&self) -> &[(V, Int)] {
        &self.terms
    }

    pub fn coefficient(&self, variable: V) -> Option<&Int> {
        let at = self.terms.binary_search_by_key(&variable, |term| term.0);
        at.ok().map(|at| &self.terms[at].1)
    }

    pub fn plus(mut self, constant: impl Into<Int>) -> Self {
        self.constant += constant.into();
        self
    }

    pub fn negated(&self) -> Self {
        self.times(&Int::NEG_ONE)
    }

    pub fn times(&self, factor: &Int) -> Self {
        Self::constant(0).plus_multiple(factor, self)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus_multiple(&Int::NEG_ONE, other)
    }

    /// `self + factor * other`.
    pub fn plus_multiple(&self, factor: &Int, other: &Self) -> Self {
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut own = self.terms.iter().peekable();
        for (variable, coefficient) in &other.terms {
            terms.extend(std::iter::from_fn(|| own.next_if(|term| term.0 < *variable)).cloned());
            let mut sum = factor * coefficient;
            if let Some(term) = own.next_if(|term| term.0 == *variable) {
                sum += &term.1;
            }
            if !sum.is_zero() {
                terms.push((*variable, sum));
            }
        }
        terms.extend(own.cloned());
        let constant = &self.constant + factor * &other.constant;
        Self { terms, constant }
    }

    /// The greatest common divisor of the coefficients; 0 if there is no term.
    pub fn content(&self) -> Int {
        let mut divisor = Int::ZERO;
        for (_, coefficient) in &self.terms {
            divisor = dashu_base::Gcd::gcd(&divisor, coefficient).into();
            if divisor.is_one() {
                break;
            }
        }
        divisor
    }

    /// Divides the coefficients by a positive divisor of them all, and the constant rounding down.
    pub fn divided(mut self, divisor: &Int) -> Self {
        if !divisor.is_one() {
            self.terms.iter_mut().for_each(|term| term.1 /= divisor);
            self.constant = dashu_base::DivEuclid::div_euclid(&self.constant, divisor);
        }
        self
    }

    /// Replaces every variable by an expression, all at once.
    pub fn substitute<W: Copy + Ord>(&self, mut by: impl FnMut(V) -> Linear<W>) -> Linear<W> {
        let (mut terms, mut constant) = (Vec::new(), self.constant.clone());
        for (variable, factor) in &self.terms {
            let replacement = by(*variable);
            constant += factor * replacement.constant;
            terms.extend(replacement.terms.into_iter().map(|(v, c)| (v, c * factor)));
        }
        Linear::new(terms, constant)
    }

    pub fn evaluate(&self, value: &impl Fn(V) -> Int) -> Int {
        let terms = self.terms.iter().map(|(v, factor)| factor * value(*v));
        terms.fold(self.constant.clone(), |sum, term| sum + term)
    }
}
