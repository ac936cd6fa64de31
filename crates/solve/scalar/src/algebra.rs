//! Between expressions and polynomials.

use std::collections::BTreeSet;

use dashu_base::{Abs, Signed};
use dataword_ir::{Comparison, Expr, Int, Operator, Test, VariableId};

pub(crate) type Polynomial = dataword_smt::Polynomial<VariableId>;

/// A larger product is of no use in a guess.
const MOST_TERMS: usize = 32;

/// The expression as a polynomial, if no wrap-around occurs. That is good enough for a guess.
pub(crate) fn polynomial(expression: &Expr) -> Option<Polynomial> {
    match expression {
        Expr::Constant(constant) => Some(Polynomial::constant(constant.clone())),
        Expr::Variable(variable) => Some(Polynomial::variable(*variable)),
        Expr::Wrap { value, .. } => polynomial(value),
        Expr::Binary(operator, left, right) => {
            let (left, right) = (polynomial(left)?, polynomial(right)?);
            match operator {
                Operator::Add => Some(left.plus(&right)),
                Operator::Subtract => Some(left.minus(&right)),
                Operator::Multiply => {
                    Some(left.times(&right)).filter(|it| it.terms().len() <= MOST_TERMS)
                }
                _ => None,
            }
        }
        Expr::Read(..) | Expr::IfThenElse(..) => None,
    }
}

/// The terms with positive coefficients, and the negations of the others.
fn sides(polynomial: &Polynomial) -> [Option<Expr>; 2] {
    [true, false].map(|is_positive| {
        let terms = polynomial
            .terms()
            .rev()
            .filter(|term| term.1.is_positive() == is_positive);
        let products = terms.map(|(monomial, coefficient)| {
            let size = coefficient.abs();
            let size = (!size.is_one() || monomial.is_empty()).then_some(Expr::Constant(size));
            size.into_iter()
                .chain(monomial.iter().map(|&it| it.into()))
                .reduce(|a, b| a * b)
        });
        products.flatten().reduce(|a, b| a + b)
    })
}

/// The polynomial as an expression.
pub fn expression(polynomial: &Polynomial) -> Expr {
    match sides(polynomial) {
        [positive, None] => positive.unwrap_or(Expr::constant(0)),
        [positive, Some(negative)] => positive.unwrap_or(Expr::constant(0)) - negative,
    }
}

/// Compares the polynomial with zero, in the way that a person would write it.
pub(crate) fn compared(polynomial: &Polynomial, comparison: Comparison) -> Test {
    if comparison == Comparison::AtMost && polynomial.coefficient(&[]).is_one() {
        return compared(
            &polynomial.minus(&Polynomial::constant(1)),
            Comparison::Less,
        );
    }
    let [left, right] = sides(polynomial).map(|side| side.unwrap_or(Expr::constant(0)));
    left.compare(comparison, right)
}

/// Calls `visit` with each comparison of the test, but not those inside its expressions.
pub(crate) fn comparisons<'a>(
    test: &'a Test,
    visit: &mut impl FnMut(Comparison, &'a Expr, &'a Expr),
) {
    match test {
        Test::Constant(_) => {}
        Test::Compare(comparison, left, right) => visit(*comparison, left, right),
        Test::Not(inner) => comparisons(inner, visit),
        Test::All(parts) | Test::Any(parts) => parts.iter().for_each(|it| comparisons(it, visit)),
    }
}

pub(crate) fn variables(test: &Test) -> BTreeSet<VariableId> {
    let mut found = BTreeSet::new();
    test.walk(&mut |part| found.extend(as_variable(part)));
    found
}

pub(crate) fn as_variable(expression: &Expr) -> Option<VariableId> {
    if let Expr::Variable(variable) = expression {
        Some(*variable)
    } else {
        None
    }
}

/// Whether the test holds of these values. A cell counts as 0.
pub(crate) fn holds(test: &Test, values: &[Int]) -> bool {
    match test {
        Test::Constant(truth) => *truth,
        Test::Compare(comparison, left, right) => {
            comparison.holds(value(left, values).cmp(&value(right, values)))
        }
        Test::Not(inner) => !holds(inner, values),
        Test::All(parts) => parts.iter().all(|part| holds(part, values)),
        Test::Any(parts) => parts.iter().any(|part| holds(part, values)),
    }
}

fn value(expression: &Expr, values: &[Int]) -> Int {
    match expression {
        Expr::Constant(constant) => constant.clone(),
        Expr::Variable(variable) => values[variable.0].clone(),
        Expr::Read(..) => Int::ZERO,
        Expr::Binary(operator, left, right) => {
            operator.apply(&value(left, values), &value(right, values))
        }
        Expr::Wrap {
            value: inner,
            low,
            high,
        } => Expr::wrapped(value(inner, values), low, high),
        Expr::IfThenElse(test, then, otherwise) => {
            value(if holds(test, values) { then } else { otherwise }, values)
        }
    }
}
