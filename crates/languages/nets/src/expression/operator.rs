//! The operators of a condition: how tightly they bind, and what they compute.

use dataword_base::{Diagnostic, Meter, Span};
use dataword_counter::{Formula, Int, Linear};

use crate::Error;
use crate::input::{ITEM, too_large};
use crate::names::Names;
use crate::question::Comparison;

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Parenthesis,
    Implication,
    Disjunction,
    Conjunction,
    Negation,
    Comparison,
    Sum,
    Sign,
    Product,
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Parenthesis,
    Implies,
    Or,
    And,
    Not,
    Compare(Comparison),
    /// Subtraction is the sum with an operand that has a sign.
    Add,
    Sign(i8),
    Multiply,
}

/// Until its closing parenthesis, an operand may turn out to be either.
pub(super) enum Value {
    Sum(Linear),
    Condition(Formula),
}

pub(super) struct Operand(pub Value, pub Span);

impl Operand {
    pub fn condition(self) -> Result<Formula, Diagnostic> {
        match self.0 {
            Value::Condition(condition) => Ok(condition),
            Value::Sum(_) => Err(Diagnostic::error(
                self.1,
                "expected a condition, found a number of tokens",
            )
            .with_help("compare it, as in `p >= 1`")),
        }
    }

    fn sum(self) -> Result<Linear, Diagnostic> {
        match self.0 {
            Value::Sum(sum) => Ok(sum),
            Value::Condition(_) => Err(Diagnostic::error(
                self.1,
                "expected a number of tokens, found a condition",
            )),
        }
    }
}

impl Operator {
    pub fn level(self) -> Level {
        match self {
            Self::Parenthesis => Level::Parenthesis,
            Self::Implies => Level::Implication,
            Self::Or => Level::Disjunction,
            Self::And => Level::Conjunction,
            Self::Not => Level::Negation,
            Self::Compare(_) => Level::Comparison,
            Self::Add => Level::Sum,
            Self::Sign(_) => Level::Sign,
            Self::Multiply => Level::Product,
        }
    }

    /// `earlier` holds the operands before `last`, and `span` covers them all.
    pub fn apply(
        self,
        earlier: Vec<Operand>,
        last: Operand,
        span: Span,
        places: &Names,
        meter: &mut Meter,
    ) -> Result<Value, Error> {
        let earlier = earlier.into_iter();
        Ok(match self {
            Self::Parenthesis => last.0,
            Self::Implies => {
                let premise = Formula::all(conditions(earlier)?);
                Value::Condition(Formula::any([premise.negated(), last.condition()?]))
            }
            Self::Or => Value::Condition(Formula::any(conditions(earlier.chain([last]))?)),
            Self::And => Value::Condition(Formula::all(conditions(earlier.chain([last]))?)),
            Self::Not => Value::Condition(last.condition()?.negated()),
            Self::Compare(comparison) => {
                let (left, right) = (sum(earlier)?, last.sum()?);
                let name = left.constant.to_string();
                if left.terms().is_empty() && right.terms().is_empty() && places.knows(&name) {
                    let error = Diagnostic::error(span, "this compares two numbers");
                    let help = format!("write \"{name}\", in quotes, for the place of that name");
                    return Err(error.with_help(help).into());
                }
                Value::Condition(comparison.between(&left, &right))
            }
            Self::Add => Value::Sum(sum(earlier.chain([last]))?),
            Self::Sign(sign) => Value::Sum(last.sum()?.times(&Int::from(sign))),
            Self::Multiply => Value::Sum(product(earlier.chain([last]), span, meter)?),
        })
    }
}

fn conditions(operands: impl Iterator<Item = Operand>) -> Result<Vec<Formula>, Diagnostic> {
    operands.map(Operand::condition).collect()
}

fn sum(operands: impl Iterator<Item = Operand>) -> Result<Linear, Diagnostic> {
    let (mut terms, mut constant) = (Vec::new(), Int::ZERO);
    for operand in operands {
        let part = operand.sum()?;
        terms.extend_from_slice(part.terms());
        constant += part.constant;
    }
    Ok(Linear::new(terms, constant))
}

fn product(
    mut operands: impl Iterator<Item = Operand>,
    span: Span,
    meter: &mut Meter,
) -> Result<Linear, Error> {
    let mut product = sum(operands.by_ref().take(1))?;
    for operand in operands {
        let factor = operand.sum()?;
        product = match (product.terms(), factor.terms()) {
            ([], _) => factor.times(&product.constant),
            (_, []) => product.times(&factor.constant),
            _ => return Err(Diagnostic::error(span, "places cannot be multiplied").into()),
        };
        meter.spend(ITEM * product.terms().len())?;
        let factors = product.terms().iter().map(|term| &term.1);
        let is_large = |number| i64::try_from(number).is_err();
        if factors.chain([&product.constant]).any(is_large) {
            return Err(too_large(span).into());
        }
    }
    Ok(product)
}
