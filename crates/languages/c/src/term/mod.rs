//! Integer expressions with bounds on their value.
//!
//! The bounds follow from the operands' types, and from the guards emitted before the term is used.
//! They let the lowering leave out a wrap-around or a guard that cannot matter.

use dataword_ir::{Comparison, Expr, Int, Operator, Test};

use crate::types::{Integer, Rank};

/// A mask with more runs of ones stays a bitwise operation. It is mostly the constant of a hash, and
/// its many divisions would cost proofs that need nothing of its value. No byte has more.
const MASK_RUNS: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub expr: Expr,
    pub low: Int,
    pub high: Int,
}

impl Term {
    pub fn new(expr: Expr, low: Int, high: Int) -> Self {
        match expr {
            Expr::Constant(value) => Self::constant(value),
            _ if low == high => Self::constant(low),
            expr => Self { expr, low, high },
        }
    }

    pub fn constant(value: impl Into<Int>) -> Self {
        let value = value.into();
        Self {
            expr: Expr::Constant(value.clone()),
            low: value.clone(),
            high: value,
        }
    }

    pub fn of_type(expr: Expr, ty: Integer) -> Self {
        Self::new(expr, ty.min(), ty.max())
    }

    pub fn of_test(test: Test) -> Self {
        Self::of_type(test.to_number(), Integer::BOOL)
    }

    pub fn value(&self) -> Option<&Int> {
        match &self.expr {
            Expr::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub fn is(&self, value: i32) -> bool {
        self.value() == Some(&Int::from(value))
    }

    /// The number of nodes in its expression.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.expr.walk(&mut |_| size += 1);
        size
    }

    /// That it is not 0.
    pub fn truth(&self) -> Test {
        self.compare(Comparison::Different, &Self::constant(0))
    }

    pub fn compare(&self, comparison: Comparison, other: &Self) -> Test {
        // The comparison is decided if it gives one answer for every ordering that can occur.
        let orderings = self.low.cmp(&other.high) as i8..=self.high.cmp(&other.low) as i8;
        let answers: Vec<_> = orderings.map(|o| comparison.holds(o.cmp(&0))).collect();
        if self.expr == other.expr {
            return Test::Constant(comparison.holds(std::cmp::Ordering::Equal));
        } else if let Some(&first) = answers.first()
            && answers.iter().all(|&answer| answer == first)
        {
            return Test::Constant(first);
        }
        if let (Expr::IfThenElse(test, then, otherwise), Some(_)) = (&self.expr, other.value()) {
            let arm = |arm: &Expr| arm.clone().compare(comparison, other.expr.clone());
            match (arm(then), arm(otherwise)) {
                (Test::Constant(true), Test::Constant(false)) => return (**test).clone(),
                (Test::Constant(false), Test::Constant(true)) => return !(**test).clone(),
                _ => {}
            }
        }
        self.expr.clone().compare(comparison, other.expr.clone())
    }

    pub fn equals(&self, other: &Self) -> Test {
        self.compare(Comparison::Equal, other)
    }

    /// That it lies from `low` to `high`.
    pub fn within(&self, low: impl Into<Int>, high: impl Into<Int>) -> Test {
        Test::all([
            Self::constant(low).compare(Comparison::AtMost, self),
            self.compare(Comparison::AtMost, &Self::constant(high)),
        ])
    }

    /// The same term, for use after a guard that it is [`within`](Self::within) these bounds.
    pub fn narrowed(self, low: Int, high: Int) -> Self {
        let clamp = |bound: Int| bound.clamp(low.clone(), high.clone());
        let expr = match self.expr {
            Expr::Constant(value) => Expr::Constant(clamp(value)),
            expr => expr,
        };
        Self::new(expr, clamp(self.low), clamp(self.high))
    }

    /// The conversion to `ty`, which wraps around.
    pub fn converted(self, ty: Integer) -> Self {
        match ty.rank {
            Rank::Bool if self.low < Int::ZERO || self.high > Int::ONE => {
                Self::of_test(self.truth())
            }
            _ => self.wrapped(ty.min(), ty.max()),
        }
    }

    pub fn wrapped(self, low: Int, high: Int) -> Self {
        if low <= self.low && self.high <= high {
            return self;
        }
        let value = match without_wraps(self.expr, &(&high - &low + Int::ONE)) {
            Expr::Constant(value) => return Self::constant(Expr::wrapped(value, &low, &high)),
            expr => Box::new(expr),
        };
        let wrap = Expr::Wrap {
            value,
            low: low.clone(),
            high: high.clone(),
        };
        Self::new(wrap, low, high)
    }

    pub fn select(test: Test, then: Self, otherwise: Self) -> Self {
        match test {
            Test::Constant(false) => otherwise,
            Test::Constant(true) => then,
            _ if then == otherwise => then,
            _ => Self::new(
                test.select(then.expr, otherwise.expr),
                then.low.min(otherwise.low),
                then.high.max(otherwise.high),
            ),
        }
    }

    pub fn plus(self, other: impl Into<Int>) -> Self {
        self.apply(Operator::Add, Self::constant(other))
    }

    /// The exact operation. The amount of a shift must have bounds from 0 to 255.
    pub fn apply(self, operator: Operator, other: Self) -> Self {
        use Operator::*;
        let natural = self.low >= Int::ZERO && other.low >= Int::ZERO;
        match (operator, other.value()) {
            (Add | Subtract | BitOr | BitXor, _) if other.is(0) => return self,
            (Add | BitOr | BitXor, _) if self.is(0) => return other,
            (Multiply | Div | Quotient, _) if other.is(1) => return self,
            (Multiply, _) if self.is(1) => return other,
            (Add, Some(n)) if *n < Int::ZERO => return self.apply(Subtract, Self::constant(-n)),
            (Quotient, _) if natural => return self.apply(Div, other),
            (Remainder, _) if natural => return self.apply(Mod, other),
            (ShiftLeft | ShiftRight, Some(amount)) => {
                let power = Self::constant(ShiftLeft.apply(&Int::ONE, amount));
                return self.apply(if operator == ShiftLeft { Multiply } else { Div }, power);
            }
            (BitAnd, Some(mask)) if *mask >= Int::ZERO && (mask & (mask + Int::ONE)).is_zero() => {
                return self.apply(Mod, Self::constant(mask + Int::ONE));
            }
            (BitAnd | BitOr | BitXor, None) if self.value().is_some() => {
                return other.apply(operator, self);
            }
            (BitAnd | BitOr | BitXor, _)
                if natural && self.high.is_one() && other.high.is_one() =>
            {
                return Self::of_test(match operator {
                    BitAnd => Test::all([self.truth(), other.truth()]),
                    BitOr => Test::any([self.truth(), other.truth()]),
                    _ => !self.equals(&other),
                });
            }
            _ => {}
        }
        let (low, high) = self.bounds(operator, &other);
        if let (BitAnd | BitOr | BitXor, Some(mask)) = (operator, other.value())
            && let Some(both) = self.masked(mask)
        {
            // A sum counts twice each bit that both operands have.
            let sum = self.apply(Add, other.clone());
            let exact = match operator {
                BitAnd => both,
                BitOr => sum.apply(Subtract, both),
                _ => sum.apply(Subtract, both.apply(Multiply, Self::constant(2))),
            };
            return exact.narrowed(low, high);
        }
        Self::new(Expr::binary(operator, self.expr, other.expr), low, high)
    }

    /// `self & mask` by division and remainder, in which provers and the checker reason exactly.
    /// `None` if the mask has too many runs.
    fn masked(&self, mask: &Int) -> Option<Self> {
        let mut mask = mask.clone();
        if self.low >= Int::ZERO {
            // Bits that the term cannot have may all copy the one below, which spares a run.
            let mut top = Int::ONE;
            while &top << 1 <= self.high {
                top <<= 1;
            }
            mask = Expr::wrapped(mask, &-&top, &(&top - Int::ONE));
        }
        let is_negative = mask < Int::ZERO;
        let (mut rest, mut kept) = (if is_negative { !mask } else { mask }, Self::constant(0));
        for _ in 0..MASK_RUNS {
            if rest.is_zero() {
                break;
            }
            // The lowest run of ones has the value `end - start`, and both are powers of two.
            let start = &rest & -&rest;
            let carried = &rest + &start;
            let end = &carried & -&carried;
            rest = carried - &end;
            let shifted = self
                .clone()
                .apply(Operator::Div, Self::constant(start.clone()));
            let field = shifted.apply(Operator::Mod, Self::constant(end / &start));
            kept = kept.apply(
                Operator::Add,
                field.apply(Operator::Multiply, Self::constant(start)),
            );
        }
        rest.is_zero().then(|| match is_negative {
            true => self.clone().apply(Operator::Subtract, kept),
            false => kept,
        })
    }

    fn bounds(&self, operator: Operator, other: &Self) -> (Int, Int) {
        use Operator::*;
        let magnitude = |term: &Self| (-&term.low).max(term.high.clone());
        let natural = self.low >= Int::ZERO && other.low >= Int::ZERO;
        let one_sign = other.low > Int::ZERO || other.high < Int::ZERO;
        match operator {
            Div | Quotient if !one_sign && natural => (Int::ZERO, self.high.clone()),
            Div | Quotient if !one_sign => (-magnitude(self), magnitude(self)),
            // Each of these is monotone in either operand, so it has its extremes at the corners.
            Add | Subtract | Multiply | Div | Quotient | ShiftLeft | ShiftRight => {
                let at = |left| [&other.low, &other.high].map(|right| operator.apply(left, right));
                let ([a, b], [c, d]) = (at(&self.low), at(&self.high));
                let mut corners = [a, b, c, d];
                corners.sort();
                let [low, _, _, high] = corners;
                (low, high)
            }
            Mod => (
                (&other.low + Int::ONE).min(Int::ZERO),
                (&other.high - Int::ONE).max(Int::ZERO),
            ),
            Remainder => {
                let most = (magnitude(other) - Int::ONE).max(Int::ZERO);
                let low = self.low.clone().clamp(-&most, Int::ZERO);
                (low, self.high.clone().clamp(Int::ZERO, most))
            }
            BitAnd if natural => (Int::ZERO, self.high.clone().min(other.high.clone())),
            BitAnd | BitOr | BitXor => {
                let mut power = Int::ONE;
                while [self, other]
                    .iter()
                    .any(|t| t.high >= power || t.low < -&power)
                {
                    power <<= 1;
                }
                (if natural { Int::ZERO } else { -&power }, power - Int::ONE)
            }
        }
    }

    /// The quotient, if the form of this term, a size, shows that `divisor` divides it.
    pub fn exact_quotient(&self, divisor: &Self) -> Option<Self> {
        if let (Expr::Wrap { value, low, high }, Some(size)) = (&self.expr, divisor.value()) {
            // (x * s) mod (m * s) is (x mod m) * s.
            let modulus = high + Int::ONE;
            if !low.is_zero() || size.is_zero() || !(&modulus % size).is_zero() {
                return None;
            }
            let quotient = cancel(value, &divisor.expr)?;
            // These bounds only say that the quotient may need wrapping.
            let unbounded = Self::new(quotient, -&modulus, modulus.clone());
            return Some(unbounded.wrapped(Int::ZERO, modulus / size - Int::ONE));
        }
        let high = &self.high / divisor.low.clone().max(Int::ONE);
        Some(Self::new(
            cancel(&self.expr, &divisor.expr)?,
            Int::ZERO,
            high,
        ))
    }
}

/// An expression that is congruent to `expr` modulo `modulus`, and wraps around in fewer places.
fn without_wraps(expr: Expr, modulus: &Int) -> Expr {
    match expr {
        Expr::Wrap { value, low, high } if ((&high - &low + Int::ONE) % modulus).is_zero() => {
            *value
        }
        Expr::Binary(Operator::Multiply, left, right) => {
            without_wraps(*left, modulus) * without_wraps(*right, modulus)
        }
        expr => expr,
    }
}

/// `product` without the factors of `divisor`, if it has them all.
fn cancel(product: &Expr, divisor: &Expr) -> Option<Expr> {
    let ((constant, mut kept), (by, removed)) = (factors(product), factors(divisor));
    for factor in removed {
        kept.remove(kept.iter().position(|other| *other == factor)?);
    }
    if by.is_zero() || !(&constant % &by).is_zero() {
        return None;
    }
    let constant = constant / by;
    let coefficient = (!constant.is_one()).then_some(Expr::Constant(constant));
    let all = coefficient.into_iter().chain(kept.into_iter().cloned());
    Some(all.reduce(|a, b| a * b).unwrap_or(Expr::constant(1)))
}

/// The constant factor, and the others.
fn factors(expr: &Expr) -> (Int, Vec<&Expr>) {
    match expr {
        Expr::Constant(value) => (value.clone(), Vec::new()),
        Expr::Binary(Operator::Multiply, left, right) => {
            let ((a, left), (b, right)) = (factors(left), factors(right));
            (a * b, [left, right].concat())
        }
        _ => (Int::ONE, vec![expr]),
    }
}

#[cfg(test)]
mod tests;
