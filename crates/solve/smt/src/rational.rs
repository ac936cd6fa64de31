//! Exact fractions, in machine words where those are enough.

use std::cmp::Ordering;

use dashu_int::IBig as Int;
use dashu_ratio::RBig;

/// In lowest terms with a positive denominator, and `Large` only where `Small` cannot hold it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Rational {
    Small(i64, i64),
    Large(Box<RBig>),
}

use Rational::{Large, Small};

impl Rational {
    pub(crate) const ZERO: Self = Small(0, 1);
    pub(crate) const ONE: Self = Small(1, 1);

    /// The denominator is positive.
    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Self {
        let (Ok(top), Ok(bottom)) = (i64::try_from(numerator), i64::try_from(denominator)) else {
            return RBig::from_parts_signed(numerator.into(), denominator.into()).into();
        };
        if bottom == 1 {
            return Small(top, 1);
        }
        let divisor = dashu_base::Gcd::gcd(top.unsigned_abs(), bottom.unsigned_abs()) as i64;
        Small(top / divisor, bottom / divisor)
    }

    fn widened(&self) -> RBig {
        match self {
            Small(top, 1) => RBig::from(*top),
            Small(top, bottom) => RBig::from_parts_signed((*top).into(), (*bottom).into()),
            Large(value) => (**value).clone(),
        }
    }

    /// `self + left * right`.
    #[inline]
    pub(crate) fn plus_product(&self, left: &Self, right: &Self) -> Self {
        if let (Small(sum, 1), Small(left, 1), Small(right, 1)) = (self, left, right) {
            return Self::reduced(wide(*sum) + wide(*left) * wide(*right), 1);
        }
        match (self, &left.times(right)) {
            (&Small(a, b), &Small(c, d)) => {
                Self::reduced(wide(a) * wide(d) + wide(c) * wide(b), wide(b) * wide(d))
            }
            (_, product) => (self.widened() + product.widened()).into(),
        }
    }

    #[inline]
    pub(crate) fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) => Self::reduced(wide(a) * wide(c), wide(b) * wide(d)),
            _ => (self.widened() * other.widened()).into(),
        }
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.plus_product(&Small(-1, 1), other)
    }

    /// Of a number other than zero.
    pub(crate) fn inverse(&self) -> Self {
        match *self {
            Small(top, bottom) => Self::reduced(wide(bottom * top.signum()), wide(top).abs()),
            Large(_) => (RBig::ONE / self.widened()).into(),
        }
    }

    pub(crate) fn is_unit(&self) -> bool {
        matches!(self, Small(1 | -1, 1))
    }

    pub(crate) fn is_integer(&self) -> bool {
        match self {
            Small(_, bottom) => *bottom == 1,
            Large(value) => value.denominator().is_one(),
        }
    }

    pub(crate) fn floor(&self) -> Int {
        match self {
            Small(top, bottom) => top.div_euclid(*bottom).into(),
            Large(value) => value.floor(),
        }
    }

    /// The work of one operation on it.
    pub(crate) fn cost(&self) -> usize {
        match self {
            Small(..) => 20,
            Large(value) => 300 * value.numerator().as_sign_words().1.len().max(1),
        }
    }
}

fn wide(word: i64) -> i128 {
    word.into()
}

impl From<RBig> for Rational {
    fn from(value: RBig) -> Self {
        match (value.numerator().try_into(), value.denominator().try_into()) {
            (Ok(top), Ok(bottom)) => Small(top, bottom),
            _ => Large(Box::new(value)),
        }
    }
}

impl From<&Int> for Rational {
    fn from(value: &Int) -> Self {
        i64::try_from(value).map_or_else(|_| RBig::from(value.clone()).into(), |top| Small(top, 1))
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) => (wide(a) * wide(d)).cmp(&(wide(c) * wide(b))),
            _ => self.widened().cmp(&other.widened()),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
