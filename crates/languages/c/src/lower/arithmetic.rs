//! The operators on values, with their conversions, wrap-around and undefined cases (C11, 6.5).

use dataword_ir::{Check, Comparison, Int, Operator, Test};
use lang_c::ast::{self, BinaryOperator, IntegerBase, IntegerSize};

use super::state::{Lowering, Result};
use super::value::Value;
use crate::term::Term;
use crate::types::{Integer, Rank};

/// What a binary operator of C does.
#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Compute(Operator),
    Compare(Comparison),
    Assign,
    /// A compound assignment, such as `+=`.
    Update(Operator),
    Index,
    And,
    Or,
}

impl From<&BinaryOperator> for Operation {
    fn from(operator: &BinaryOperator) -> Self {
        use BinaryOperator as C;
        use Operator::*;
        match operator {
            C::Index => Self::Index,
            C::LogicalAnd => Self::And,
            C::LogicalOr => Self::Or,
            C::Assign => Self::Assign,
            C::Less => Self::Compare(Comparison::Less),
            C::Greater => Self::Compare(Comparison::Greater),
            C::LessOrEqual => Self::Compare(Comparison::AtMost),
            C::GreaterOrEqual => Self::Compare(Comparison::AtLeast),
            C::Equals => Self::Compare(Comparison::Equal),
            C::NotEquals => Self::Compare(Comparison::Different),
            C::Multiply => Self::Compute(Multiply),
            C::Divide => Self::Compute(Quotient),
            C::Modulo => Self::Compute(Remainder),
            C::Plus => Self::Compute(Add),
            C::Minus => Self::Compute(Subtract),
            C::ShiftLeft => Self::Compute(ShiftLeft),
            C::ShiftRight => Self::Compute(ShiftRight),
            C::BitwiseAnd => Self::Compute(BitAnd),
            C::BitwiseXor => Self::Compute(BitXor),
            C::BitwiseOr => Self::Compute(BitOr),
            C::AssignMultiply => Self::Update(Multiply),
            C::AssignDivide => Self::Update(Quotient),
            C::AssignModulo => Self::Update(Remainder),
            C::AssignPlus => Self::Update(Add),
            C::AssignMinus => Self::Update(Subtract),
            C::AssignShiftLeft => Self::Update(ShiftLeft),
            C::AssignShiftRight => Self::Update(ShiftRight),
            C::AssignBitwiseAnd => Self::Update(BitAnd),
            C::AssignBitwiseXor => Self::Update(BitXor),
            C::AssignBitwiseOr => Self::Update(BitOr),
        }
    }
}

impl Lowering<'_> {
    /// An integer constant, in the first type that its spelling allows and its value fits.
    pub fn integer_constant(&self, constant: &ast::Integer) -> Result<Value> {
        if constant.suffix.imaginary {
            return self.refuse("a complex number");
        }
        let radix = match constant.base {
            IntegerBase::Decimal => 10,
            IntegerBase::Octal => 8,
            IntegerBase::Hexadecimal => 16,
            IntegerBase::Binary => 2,
        };
        let least = match constant.suffix.size {
            IntegerSize::Int => Rank::Int,
            IntegerSize::Long => Rank::Long,
            IntegerSize::LongLong => Rank::LongLong,
        };
        let signs: &[bool] = match (constant.suffix.unsigned, radix) {
            (true, _) => &[false],
            (false, 10) => &[true],
            (false, _) => &[true, false],
        };
        let ranks = [Rank::Int, Rank::Long, Rank::LongLong].into_iter();
        let model = self.options.data_model;
        let mut types = (ranks.filter(|rank| *rank >= least)).flat_map(|rank| {
            signs
                .iter()
                .map(move |&signed| Integer::new(rank, signed, model))
        });
        let value = u64::from_str_radix(&constant.number, radix)
            .ok()
            .map(Int::from);
        match value.and_then(|value| Some((types.find(|ty| value <= ty.max())?, value))) {
            Some((ty, value)) => Ok(Value::Integer(Term::constant(value), ty)),
            None => self.error("this constant is too large for its type"),
        }
    }

    pub fn truth(&self, value: &Value) -> Result<Test> {
        match value {
            Value::Integer(term, _) => Ok(term.truth()),
            Value::Pointer(pointer) => Ok(pointer.non_null.truth()),
            _ => self.error("expected an integer or a pointer"),
        }
    }

    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Result<Test> {
        match (left, right) {
            (Value::Integer(left, a), Value::Integer(right, b)) => {
                let ty = a.common(b);
                Ok(left.converted(ty).compare(comparison, &right.converted(ty)))
            }
            (Value::Pointer(left), Value::Pointer(right)) => {
                self.compare_pointers(comparison, &left, &right)
            }
            (left @ Value::Pointer(_), right @ Value::Integer(..)) => {
                let right = self.convert(right, &left.ty())?;
                self.compare(comparison, left, right)
            }
            (left @ Value::Integer(..), right @ Value::Pointer(_)) => {
                let left = self.convert(left, &right.ty())?;
                self.compare(comparison, left, right)
            }
            _ => self.error("only integers and pointers can be compared"),
        }
    }

    pub fn compute(&mut self, operator: Operator, left: Value, right: Value) -> Result<Value> {
        use Operator::{Add, ShiftLeft, ShiftRight, Subtract};
        Ok(match (operator, left, right) {
            (ShiftLeft | ShiftRight, Value::Integer(left, ty), Value::Integer(right, _)) => {
                Value::Integer(
                    self.shift(operator, left, ty.promoted(), right),
                    ty.promoted(),
                )
            }
            (_, Value::Integer(left, a), Value::Integer(right, b)) => {
                let ty = a.common(b);
                let (left, right) = (left.converted(ty), right.converted(ty));
                if matches!(operator, Operator::Quotient | Operator::Remainder) {
                    return Ok(Value::Integer(self.divide(operator, left, right, ty), ty));
                }
                Value::Integer(self.result(left.apply(operator, right), ty), ty)
            }
            (Add, Value::Pointer(pointer), Value::Integer(by, _))
            | (Add, Value::Integer(by, _), Value::Pointer(pointer)) => {
                Value::Pointer(self.advance(&pointer, by)?)
            }
            (Subtract, Value::Pointer(pointer), Value::Integer(by, _)) => {
                Value::Pointer(self.advance(&pointer, Term::constant(0).apply(Subtract, by))?)
            }
            (Subtract, Value::Pointer(left), Value::Pointer(right)) => {
                self.pointer_difference(&left, &right)?
            }
            _ => return self.error("this operator does not take operands of these types"),
        })
    }

    /// An exact result as a value of `ty`: an unsigned one wraps, and a signed one must fit.
    pub fn result(&mut self, exact: Term, ty: Integer) -> Term {
        if !ty.signed {
            return exact.converted(ty);
        }
        self.guard(Check::Overflow, exact.within(ty.min(), ty.max()));
        exact.narrowed(ty.min(), ty.max())
    }

    fn divide(&mut self, operator: Operator, left: Term, right: Term, ty: Integer) -> Term {
        self.guard(Check::Overflow, right.truth());
        // The least value divided by -1 does not fit, and then the remainder is undefined too.
        let overflows = [
            left.equals(&Term::constant(ty.min())),
            right.equals(&Term::constant(-1)),
        ];
        self.guard(Check::Overflow, !Test::all(overflows));
        left.apply(operator, right).narrowed(ty.min(), ty.max())
    }

    fn shift(&mut self, operator: Operator, left: Term, ty: Integer, amount: Term) -> Term {
        self.guard(Check::Overflow, amount.within(0, ty.bits - 1));
        let amount = amount.narrowed(Int::ZERO, Int::from(ty.bits - 1));
        if operator == Operator::ShiftLeft {
            self.guard(Check::Overflow, left.within(0, ty.max()));
        }
        self.result(left.apply(operator, amount), ty)
    }
}
