//! `&&`, `||` and `?:`, which evaluate an operand only on some runs.
//!
//! If that operand has no effect, the whole is one pure expression and only its guards are under
//! a condition. Otherwise each branch assigns the result.

use dataword_ir::{Action, Expr, Int, Test};
use lang_c::ast::{BinaryOperatorExpression, ConditionalExpression, Expression};
use lang_c::span::Node;

use super::emit::{Fragment, only_checks};
use super::facts::Kind;
use super::state::{Lowering, Result};
use super::value::{Address, Value};
use crate::parse::is_omitted;
use crate::term::Term;
use crate::types::Type;

impl<'a> Lowering<'a> {
    /// `a && b` or `a || b`. The right side runs if the left has the truth value `goes_on`.
    pub fn short_circuit(
        &mut self,
        binary: &'a BinaryOperatorExpression,
        goes_on: bool,
    ) -> Result<Term> {
        let left = self.test(&binary.lhs)?;
        let needed = if goes_on { left.clone() } else { !left.clone() };
        match needed {
            Test::Constant(false) => return Ok(Term::of_test(left)),
            Test::Constant(true) => return self.test(&binary.rhs).map(Term::of_test),
            _ => {}
        }
        let (mut code, right) = self.fragment(|this| this.test(&binary.rhs))?;
        if only_checks(&code.statements) {
            self.branch(needed, code, Fragment::default());
            let join = if goes_on { Test::all } else { Test::any };
            return Ok(Term::of_test(join([left, right])));
        }
        let (variable, result) = self.temporary("condition", Int::ZERO, Int::ONE);
        self.emit(Action::Assign(variable, Expr::constant(u8::from(!goes_on))));
        code.statements
            .push(Action::Assign(variable, right.to_number()).at(self.span()));
        self.branch(needed, code, Fragment::default());
        Ok(result)
    }

    pub fn conditional(&mut self, conditional: &'a ConditionalExpression) -> Result<Value> {
        let condition = self.value(&conditional.condition)?;
        let test = self.at(conditional.condition.span, |this| this.truth(&condition))?;
        let mut arm = |expression: &'a Node<Expression>, taken: bool| {
            if is_omitted(&expression.node) {
                return Ok((Fragment::default(), condition.clone()));
            }
            self.fragment(|this| {
                this.code.unreachable |= test == Test::Constant(!taken);
                this.value(expression)
            })
        };
        let (then_code, then) = arm(&conditional.then_expression, true)?;
        let (else_code, otherwise) = arm(&conditional.else_expression, false)?;
        let ty = match (&then, &otherwise) {
            (Value::Integer(_, a), Value::Integer(_, b)) => Type::Integer(a.common(*b)),
            (Value::Void, _) | (_, Value::Void) => Type::Void,
            (Value::Integer(..), other) => other.ty(),
            (Value::Pointer(null), other @ Value::Pointer(_)) if null.ty == Type::Void => {
                other.ty()
            }
            (other, _) => other.ty(),
        };
        if let Test::Constant(truth) = test {
            self.branch(test, then_code, else_code);
            return self.convert(if truth { then } else { otherwise }, &ty);
        }
        let pure = only_checks(&then_code.statements) && only_checks(&else_code.statements);
        if ty == Type::Void || (pure && ty.is_scalar()) {
            self.branch(test.clone(), then_code, else_code);
            let (then, otherwise) = (self.convert(then, &ty)?, self.convert(otherwise, &ty)?);
            return self.select(test, then, otherwise);
        }
        let (_, result) = self.declare(Kind::Result, "chosen", ty);
        let mut assigning = |code: Fragment, value: Value| {
            let (code, ()) = self.fragment(|this| {
                this.append(code);
                this.store(&result, value)
            })?;
            Result::<_>::Ok(code)
        };
        let (then, otherwise) = (
            assigning(then_code, then)?,
            assigning(else_code, otherwise)?,
        );
        self.branch(test, then, otherwise);
        self.load(&result)
    }

    /// One of two values of the same type.
    fn select(&mut self, test: Test, then: Value, otherwise: Value) -> Result<Value> {
        let pick = |then, otherwise| Term::select(test.clone(), then, otherwise);
        Ok(match (then, otherwise) {
            (Value::Integer(a, ty), Value::Integer(b, _)) => Value::Integer(pick(a, b), ty),
            (Value::Pointer(a), Value::Pointer(b)) => {
                let indices = match (&a.target, &b.target) {
                    (Some(first), Some(second)) => {
                        self.unify(first, second)?;
                        a.indices
                            .into_iter()
                            .zip(b.indices)
                            .map(|(a, b)| pick(a, b))
                            .collect()
                    }
                    (Some(_), None) => a.indices,
                    (None, _) => b.indices,
                };
                Value::Pointer(Address {
                    ty: a.ty,
                    target: a.target.or(b.target),
                    indices,
                    non_null: pick(a.non_null, b.non_null),
                    valid: pick(a.valid, b.valid),
                    crosses_rows: a.crosses_rows || b.crosses_rows,
                })
            }
            _ => Value::Void,
        })
    }
}
