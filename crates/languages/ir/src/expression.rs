//! Integer expressions and conditions. They have no effects, and a value in every state.

use std::cmp::Ordering;
use std::ops;

use dashu_base::{DivRem, RemEuclid, Signed};
use dashu_int::IBig as Int;

/// A position in [`Program::variables`](crate::Program).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

/// A position in [`Program::arrays`](crate::Program).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArrayId(pub usize);

/// The integers between two bounds, which are included. It always holds 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Range {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Expr {
    Constant(Int),
    Variable(VariableId),
    /// A cell, with one index for each dimension.
    Read(ArrayId, Vec<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// The number from `low` to `high` that is congruent to `value` modulo the size of that range.
    Wrap {
        value: Box<Expr>,
        low: Int,
        high: Int,
    },
    IfThenElse(Box<Test>, Box<Expr>, Box<Expr>),
}

/// The four divisions give 0 where the divisor is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Rounds down.
    Div,
    /// What `Div` leaves; it has the sign of the divisor.
    Mod,
    /// Rounds towards zero, as `/` does in C.
    Quotient,
    /// What `Quotient` leaves; it has the sign of the dividend.
    Remainder,
    /// The bitwise operators act on two's complement of unlimited width.
    BitAnd,
    BitOr,
    BitXor,
    /// Multiplies by a power of two. Both shifts give 0 unless the amount is from 0 to 255.
    ShiftLeft,
    /// Divides by a power of two, and rounds down.
    ShiftRight,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Test {
    Constant(bool),
    Compare(Comparison, Expr, Expr),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Comparison {
    Equal,
    Different,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Range {
    /// All integers.
    pub const ALL: Self = Self {
        low: None,
        high: None,
    };
    pub const NATURALS: Self = Self {
        low: Some(Int::ZERO),
        high: None,
    };
    /// That of a truth value: 0 is false and 1 is true.
    pub const BOOLEAN: Self = Self {
        low: Some(Int::ZERO),
        high: Some(Int::ONE),
    };

    pub fn between(low: impl Into<Int>, high: impl Into<Int>) -> Self {
        Self {
            low: Some(low.into()),
            high: Some(high.into()),
        }
    }

    pub fn contains(&self, value: &Int) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }

    /// The member that is nearest to `value`.
    pub fn clamp_value(&self, value: Int) -> Int {
        match (&self.low, &self.high) {
            (Some(low), _) if value < *low => low.clone(),
            (_, Some(high)) if value > *high => high.clone(),
            _ => value,
        }
    }
}

impl Operator {
    pub fn apply(self, left: &Int, right: &Int) -> Int {
        let amount = || u8::try_from(right).ok().map(usize::from);
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Div | Self::Mod | Self::Quotient | Self::Remainder if right.is_zero() => {
                Int::ZERO
            }
            Self::Div => floor_division(left, right).0,
            Self::Mod => floor_division(left, right).1,
            Self::Quotient => left / right,
            Self::Remainder => left % right,
            Self::BitAnd => left & right,
            Self::BitOr => left | right,
            Self::BitXor => left ^ right,
            Self::ShiftLeft => amount().map_or(Int::ZERO, |amount| left << amount),
            Self::ShiftRight => amount().map_or(Int::ZERO, |amount| {
                floor_division(left, &(Int::ONE << amount)).0
            }),
        }
    }
}

fn floor_division(dividend: &Int, divisor: &Int) -> (Int, Int) {
    let (quotient, remainder) = dividend.div_rem(divisor);
    match !remainder.is_zero() && remainder.is_negative() != divisor.is_negative() {
        true => (quotient - Int::ONE, remainder + divisor),
        false => (quotient, remainder),
    }
}

impl Comparison {
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::Different => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::AtLeast => ordering.is_ge(),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::Different,
            Self::Different => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }
}

impl Expr {
    pub fn constant(value: impl Into<Int>) -> Self {
        Self::Constant(value.into())
    }

    /// The operation, or its value where both operands are constants.
    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        match (&left, &right) {
            (Self::Constant(left), Self::Constant(right)) => {
                Self::Constant(operator.apply(left, right))
            }
            _ => Self::Binary(operator, Box::new(left), Box::new(right)),
        }
    }

    /// The value of [`Self::Wrap`].
    pub fn wrapped(value: Int, low: &Int, high: &Int) -> Int {
        match *low <= value && value <= *high {
            true => value,
            false => low + Int::from((value - low).rem_euclid(high - low + Int::ONE)),
        }
    }

    /// The comparison, or its value where both sides are constants.
    pub fn compare(self, comparison: Comparison, other: Self) -> Test {
        match (&self, &other) {
            (Self::Constant(left), Self::Constant(right)) => {
                Test::Constant(comparison.holds(left.cmp(right)))
            }
            _ => Test::Compare(comparison, self, other),
        }
    }

    /// Calls `visit` on this expression, and then on each one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match self {
            Self::Constant(_) | Self::Variable(_) => {}
            Self::Read(_, index) => index.iter().for_each(|part| part.walk(visit)),
            Self::Binary(_, left, right) => [left, right].iter().for_each(|part| part.walk(visit)),
            Self::Wrap { value, .. } => value.walk(visit),
            Self::IfThenElse(test, then, otherwise) => {
                test.walk(visit);
                then.walk(visit);
                otherwise.walk(visit);
            }
        }
    }

    /// A copy in which each expression, from the innermost outwards, has gone through `rewrite`.
    pub fn map(&self, rewrite: &mut impl FnMut(Expr) -> Expr) -> Self {
        let rebuilt = match self {
            Self::Constant(_) | Self::Variable(_) => self.clone(),
            Self::Read(array, index) => {
                Self::Read(*array, index.iter().map(|part| part.map(rewrite)).collect())
            }
            Self::Binary(operator, left, right) => {
                Self::binary(*operator, left.map(rewrite), right.map(rewrite))
            }
            Self::Wrap { value, low, high } => Self::Wrap {
                value: Box::new(value.map(rewrite)),
                low: low.clone(),
                high: high.clone(),
            },
            Self::IfThenElse(test, then, otherwise) => test
                .map(rewrite)
                .select(then.map(rewrite), otherwise.map(rewrite)),
        };
        rewrite(rebuilt)
    }
}

impl Test {
    /// The conjunction, flattened and without constants.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, true)
    }

    /// The disjunction, flattened and without constants.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, false)
    }

    fn joined(parts: impl IntoIterator<Item = Self>, is_conjunction: bool) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match (part, is_conjunction) {
                (Self::Constant(truth), _) if truth == is_conjunction => {}
                (deciding @ Self::Constant(_), _) => return deciding,
                (Self::All(inner), true) | (Self::Any(inner), false) => kept.extend(inner),
                (other, _) => kept.push(other),
            }
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Self::Constant(is_conjunction)),
            _ if is_conjunction => Self::All(kept),
            _ => Self::Any(kept),
        }
    }

    /// `then` where it holds, and `otherwise` elsewhere.
    pub fn select(self, then: Expr, otherwise: Expr) -> Expr {
        match self {
            Self::Constant(true) => then,
            Self::Constant(false) => otherwise,
            test => Expr::IfThenElse(Box::new(test), Box::new(then), Box::new(otherwise)),
        }
    }

    /// 1 where it holds, and 0 elsewhere.
    pub fn to_number(self) -> Expr {
        self.select(Expr::constant(1), Expr::constant(0))
    }

    /// [`Expr::walk`] over each expression in it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        match self {
            Self::Constant(_) => {}
            Self::Compare(_, left, right) => [left, right].iter().for_each(|side| side.walk(visit)),
            Self::Not(inner) => inner.walk(visit),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.walk(visit)),
        }
    }

    /// [`Expr::map`] over each expression in it.
    pub fn map(&self, rewrite: &mut impl FnMut(Expr) -> Expr) -> Self {
        match self {
            Self::Constant(_) => self.clone(),
            Self::Compare(comparison, left, right) => {
                left.map(rewrite).compare(*comparison, right.map(rewrite))
            }
            Self::Not(inner) => !inner.map(rewrite),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.map(rewrite))),
            Self::Any(parts) => Self::any(parts.iter().map(|part| part.map(rewrite))),
        }
    }
}

impl ops::Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Constant(truth) => Self::Constant(!truth),
            Self::Compare(comparison, left, right) => {
                Self::Compare(comparison.negated(), left, right)
            }
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }
}

impl From<VariableId> for Expr {
    fn from(variable: VariableId) -> Self {
        Self::Variable(variable)
    }
}

impl ops::Add for Expr {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::binary(Operator::Add, self, other)
    }
}

impl ops::Sub for Expr {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::binary(Operator::Subtract, self, other)
    }
}

impl ops::Mul for Expr {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::binary(Operator::Multiply, self, other)
    }
}
