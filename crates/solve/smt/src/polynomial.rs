//! Polynomials with integer coefficients.

use dataword_counter::Int;

/// A sum of monomials, in order. A monomial lists its variables in order, and no coefficient is zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Polynomial<V>(Vec<(Vec<V>, Int)>);

impl<V: Copy + Ord> Polynomial<V> {
    /// Adds up the terms of each monomial.
    pub fn new(terms: impl IntoIterator<Item = (Vec<V>, Int)>) -> Self {
        Self::summed(terms.into_iter().collect())
    }

    // Apart from `new`, so that the sorts are not compiled again for each caller.
    fn summed(mut sum: Vec<(Vec<V>, Int)>) -> Self {
        sum.iter_mut().for_each(|term| term.0.sort_unstable());
        sum.sort_by(|one, other| one.0.cmp(&other.0));
        sum.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            if is_same {
                kept.1 += &next.1;
            }
            is_same
        });
        sum.retain(|term| !term.1.is_zero());
        Self(sum)
    }

    pub fn constant(value: impl Into<Int>) -> Self {
        Self::new([(Vec::new(), value.into())])
    }

    pub fn variable(variable: V) -> Self {
        Self::new([(vec![variable], Int::ONE)])
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&[V], &Int)> + ExactSizeIterator {
        self.0
            .iter()
            .map(|(monomial, factor)| (&monomial[..], factor))
    }

    /// Each variable, once for each occurrence.
    pub fn variables(&self) -> impl Iterator<Item = V> {
        self.0.iter().flat_map(|term| &term.0).copied()
    }

    pub fn coefficient(&self, monomial: &[V]) -> Int {
        let found = self.0.binary_search_by(|term| term.0[..].cmp(monomial));
        found.map_or(Int::ZERO, |at| self.0[at].1.clone())
    }

    pub fn degree(&self) -> usize {
        self.0.iter().map(|term| term.0.len()).max().unwrap_or(0)
    }

    pub fn mentions(&self, variable: V) -> bool {
        self.0.iter().any(|term| term.0.contains(&variable))
    }

    pub fn as_constant(&self) -> Option<Int> {
        (self.degree() == 0).then(|| self.coefficient(&[]))
    }

    /// `self + factor * other`.
    pub fn plus_multiple(&self, factor: &Int, other: &Self) -> Self {
        let scaled = other
            .terms()
            .map(|(monomial, own)| (monomial.to_vec(), own * factor));
        Self::new(self.0.clone().into_iter().chain(scaled))
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.plus_multiple(&Int::ONE, other)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus_multiple(&Int::NEG_ONE, other)
    }

    pub fn negated(&self) -> Self {
        Self::constant(0).minus(self)
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(self.terms().flat_map(|(left, first)| {
            other
                .terms()
                .map(move |(right, second)| ([left, right].concat(), first * second))
        }))
    }

    /// Replaces every variable, all at once.
    pub fn substitute<W: Copy + Ord>(&self, by: impl Fn(V) -> Polynomial<W>) -> Polynomial<W> {
        Polynomial::new(self.terms().flat_map(|(monomial, coefficient)| {
            let start = Polynomial::constant(coefficient.clone());
            monomial
                .iter()
                .fold(start, |product, &factor| product.times(&by(factor)))
                .0
        }))
    }

    pub fn replace(&self, variable: V, by: &Self) -> Self {
        self.substitute(|other| {
            if other == variable {
                by.clone()
            } else {
                Self::variable(other)
            }
        })
    }

    /// The value of `variable` where the polynomial is zero, if that is a polynomial in the rest.
    pub fn solve_for(&self, variable: V) -> Option<Self> {
        let coefficient = self.coefficient(&[variable]);
        let is_alone = self.variables().filter(|&other| other == variable).count() == 1;
        (is_alone && (coefficient.is_one() || coefficient == Int::NEG_ONE))
            .then(|| Self::variable(variable).plus_multiple(&-coefficient, self))
    }

    pub fn evaluate(&self, value: impl Fn(V) -> Int) -> Int {
        let term = |(monomial, coefficient): (&[V], &Int)| {
            monomial
                .iter()
                .fold(coefficient.clone(), |product, &factor| {
                    product * value(factor)
                })
        };
        self.terms().map(term).sum()
    }
}
