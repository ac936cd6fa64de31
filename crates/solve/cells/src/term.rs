//! Polynomials over a program's variables and cells, in which lemmas are guessed.
//!
//! Coefficients are machine integers and may wrap. That can spoil a guess and nothing else, since a
//! lemma is proved in exact arithmetic as the expression that it is turned into.

use std::ops::{Add, Mul, Sub};

use dataword_ir::{ArrayId, Expr, Operator, VariableId};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Leaf {
    Cell(ArrayId, Vec<Term>),
    /// A lemma's quantified variable.
    Bound(usize),
    Variable(VariableId),
    /// An input that no variable holds at the head of a loop.
    Input(usize),
    Operation(Operator, Term, Term),
    Wrap(Term, i128, i128),
}

/// Products of leaves, each with a coefficient other than 0, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(Vec<(Vec<Leaf>, i128)>);

impl From<Leaf> for Term {
    fn from(leaf: Leaf) -> Self {
        Self(vec![(vec![leaf], 1)])
    }
}

impl From<i128> for Term {
    fn from(constant: i128) -> Self {
        Self::new(vec![(Vec::new(), constant)])
    }
}

impl Term {
    pub(crate) fn new(mut monomials: Vec<(Vec<Leaf>, i128)>) -> Self {
        monomials.iter_mut().for_each(|own| own.0.sort());
        monomials.sort();
        monomials.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = kept.1.wrapping_add(next.1);
            }
            same
        });
        monomials.retain(|own| own.1 != 0);
        Self(monomials)
    }

    pub(crate) fn operation(operator: Operator, left: &Self, right: &Self) -> Self {
        match (operator, left.as_constant(), right.as_constant()) {
            (Operator::Add, ..) => left + right,
            (Operator::Subtract, ..) => left - right,
            (Operator::Multiply, ..) => left * right,
            (_, Some(left), Some(right)) => apply(operator, left, right).unwrap_or(0).into(),
            (Operator::Div | Operator::Quotient, _, Some(by)) if left.is_multiple_of(by) => {
                left.divided(by)
            }
            (Operator::Mod | Operator::Remainder, _, Some(by)) if left.is_multiple_of(by) => {
                0.into()
            }
            _ => Leaf::Operation(operator, left.clone(), right.clone()).into(),
        }
    }

    pub(crate) fn monomials(&self) -> &[(Vec<Leaf>, i128)] {
        &self.0
    }

    pub(crate) fn constant(&self) -> i128 {
        self.0
            .first()
            .filter(|own| own.0.is_empty())
            .map_or(0, |own| own.1)
    }

    pub(crate) fn as_constant(&self) -> Option<i128> {
        self.0
            .iter()
            .all(|own| own.0.is_empty())
            .then(|| self.constant())
    }

    pub(crate) fn as_leaf(&self) -> Option<&Leaf> {
        match &self.0[..] {
            [(factors, 1)] if factors.len() == 1 => factors.first(),
            _ => None,
        }
    }

    pub(crate) fn plus(&self, constant: i128) -> Self {
        self + &constant.into()
    }

    pub(crate) fn times(&self, factor: i128) -> Self {
        self * &factor.into()
    }

    fn is_multiple_of(&self, divisor: i128) -> bool {
        divisor > 0 && self.0.iter().all(|own| own.1 % divisor == 0)
    }

    pub(crate) fn divided(&self, divisor: i128) -> Self {
        let monomials = self.0.iter().map(|own| (own.0.clone(), own.1 / divisor));
        Self::new(monomials.collect())
    }

    /// The leaves that are monomials by themselves, with their coefficients.
    pub(crate) fn linear(&self) -> impl Iterator<Item = (&Leaf, i128)> {
        let singles = self.0.iter().filter(|own| own.0.len() == 1);
        singles.map(|own| (&own.0[0], own.1))
    }

    /// The leaves that are not inside another.
    pub(crate) fn outer_leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.0.iter().flat_map(|own| &own.0)
    }

    /// The leaves at any depth.
    pub(crate) fn leaves(&self) -> Vec<&Leaf> {
        let mut leaves: Vec<&Leaf> = self.outer_leaves().collect();
        let mut next = 0;
        while let Some(&leaf) = leaves.get(next) {
            next += 1;
            match leaf {
                Leaf::Cell(_, index) => leaves.extend(index.iter().flat_map(Self::outer_leaves)),
                Leaf::Operation(_, left, right) => {
                    leaves.extend(left.outer_leaves().chain(right.outer_leaves()));
                }
                Leaf::Wrap(value, ..) => leaves.extend(value.outer_leaves()),
                _ => {}
            }
        }
        leaves
    }

    pub(crate) fn has(&self, is_wanted: impl Fn(&Leaf) -> bool) -> bool {
        self.leaves().into_iter().any(is_wanted)
    }

    pub(crate) fn has_cell(&self) -> bool {
        self.has(|leaf| matches!(leaf, Leaf::Cell(..)))
    }

    pub(crate) fn has_bound(&self) -> bool {
        self.has(|leaf| matches!(leaf, Leaf::Bound(_)))
    }

    /// Replaces each outermost leaf for which `by` has a term.
    pub(crate) fn substitute(&self, by: &dyn Fn(&Leaf) -> Option<Term>) -> Self {
        let replace = |leaf: &Leaf| {
            by(leaf).unwrap_or_else(|| match leaf {
                Leaf::Cell(array, index) => {
                    Leaf::Cell(*array, index.iter().map(|own| own.substitute(by)).collect()).into()
                }
                Leaf::Operation(operator, left, right) => {
                    Self::operation(*operator, &left.substitute(by), &right.substitute(by))
                }
                Leaf::Wrap(value, low, high) => {
                    Leaf::Wrap(value.substitute(by), *low, *high).into()
                }
                other => other.clone().into(),
            })
        };
        let products = self.0.iter().flat_map(|(factors, coefficient)| {
            let start = Self::from(*coefficient);
            factors
                .iter()
                .fold(start, |product, leaf| &product * &replace(leaf))
                .0
        });
        Self::new(products.collect())
    }

    pub(crate) fn replace(&self, leaf: &Leaf, by: &Term) -> Self {
        self.substitute(&|own| (own == leaf).then(|| by.clone()))
    }

    /// Its value, given those of variables, bound variables and cells. `None` is unknown.
    pub(crate) fn evaluate(&self, values: &impl Valuation) -> Option<i128> {
        self.0
            .iter()
            .try_fold(0i128, |sum, (factors, coefficient)| {
                let times =
                    |product: i128, leaf: &Leaf| product.checked_mul(leaf.evaluate(values)?);
                sum.checked_add(factors.iter().try_fold(*coefficient, times)?)
            })
    }

    /// Bound variables are numbered from `first_bound`.
    pub(crate) fn to_expression(&self, first_bound: usize) -> Expr {
        let mut monomials: Vec<_> = self.0.iter().collect();
        monomials.sort_by_key(|own| (own.1 < 0, own.0.is_empty()));
        let mut sum = None;
        for (factors, coefficient) in monomials {
            let size = if sum.is_some() {
                coefficient.wrapping_abs()
            } else {
                *coefficient
            };
            let scale = (size != 1 || factors.is_empty()).then(|| Expr::constant(size));
            let factors = factors.iter().map(|leaf| leaf.to_expression(first_bound));
            let product = scale.into_iter().chain(factors).reduce(Mul::mul);
            sum = match (sum, product) {
                (Some(sum), Some(product)) if *coefficient < 0 => Some(sum - product),
                (Some(sum), Some(product)) => Some(sum + product),
                (_, product) => product,
            };
        }
        sum.unwrap_or(Expr::constant(0))
    }
}

/// A state of the program, perhaps known in part, with values for the bound variables.
pub(crate) trait Valuation {
    fn variable(&self, variable: VariableId) -> Option<i128>;
    fn bound(&self, position: usize) -> Option<i128>;
    fn cell(&self, array: ArrayId, index: &[i128]) -> Option<i128>;
}

/// Lemmas are guessed about arrays of at most this many dimensions.
pub(crate) const MOST_DIMENSIONS: usize = 4;

impl Leaf {
    pub(crate) fn evaluate(&self, values: &impl Valuation) -> Option<i128> {
        match self {
            Self::Cell(array, index) => {
                let mut point = [0; MOST_DIMENSIONS];
                for (position, part) in index.iter().enumerate() {
                    *point.get_mut(position)? = part.evaluate(values)?;
                }
                values.cell(*array, &point[..index.len()])
            }
            Self::Bound(position) => values.bound(*position),
            Self::Variable(variable) => values.variable(*variable),
            Self::Input(_) => None,
            Self::Operation(operator, left, right) => {
                apply(*operator, left.evaluate(values)?, right.evaluate(values)?)
            }
            Self::Wrap(value, low, high) => {
                let size = high.checked_sub(*low)?.checked_add(1)?;
                Some(
                    low + value
                        .evaluate(values)?
                        .checked_sub(*low)?
                        .checked_rem_euclid(size)?,
                )
            }
        }
    }

    fn to_expression(&self, first_bound: usize) -> Expr {
        let convert = |term: &Term| term.to_expression(first_bound);
        match self {
            Self::Cell(array, index) => Expr::Read(*array, index.iter().map(convert).collect()),
            Self::Bound(position) => VariableId(first_bound + position).into(),
            Self::Variable(variable) => (*variable).into(),
            Self::Input(_) => Expr::constant(0),
            Self::Operation(operator, left, right) => {
                Expr::binary(*operator, convert(left), convert(right))
            }
            Self::Wrap(value, low, high) => Expr::Wrap {
                value: Box::new(convert(value)),
                low: (*low).into(),
                high: (*high).into(),
            },
        }
    }
}

fn apply(operator: Operator, left: i128, right: i128) -> Option<i128> {
    operator.apply(&left.into(), &right.into()).try_into().ok()
}

impl Add for &Term {
    type Output = Term;

    fn add(self, other: Self) -> Term {
        Term::new([&self.0[..], &other.0[..]].concat())
    }
}

impl Sub for &Term {
    type Output = Term;

    fn sub(self, other: Self) -> Term {
        let negated = other
            .0
            .iter()
            .map(|own| (own.0.clone(), own.1.wrapping_neg()));
        Term::new(self.0.iter().cloned().chain(negated).collect())
    }
}

impl Mul for &Term {
    type Output = Term;

    fn mul(self, other: Self) -> Term {
        let pairs = self
            .0
            .iter()
            .flat_map(|own| other.0.iter().map(move |theirs| (own, theirs)));
        let products = pairs.map(|(own, theirs)| {
            (
                [&own.0[..], &theirs.0[..]].concat(),
                own.1.wrapping_mul(theirs.1),
            )
        });
        Term::new(products.collect())
    }
}
