//! The value of an `#if` line whose macros are expanded. All its integers have 64 bits.

use super::token::{Kind, Token};
use crate::limits::PREPROCESSOR_NESTING;
use crate::literal;

/// The binary operators, from the loosest to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

#[derive(Clone, Copy)]
struct Number {
    /// `None` after a division by zero, which is an error only if the result depends on it.
    value: Option<i128>,
    unsigned: bool,
}

impl Number {
    fn new(value: Option<i128>, unsigned: bool) -> Self {
        let wrap = |value: i128| match unsigned {
            true => i128::from(value as u64),
            false => i128::from(value as i64),
        };
        let value = value.map(wrap);
        Self { value, unsigned }
    }
}

pub const MALFORMED: &str = "this condition is not an integer constant expression";

/// Whether the condition holds. The error is a message.
pub fn holds(tokens: &[Token]) -> Result<bool, String> {
    let mut parser = Parser {
        tokens,
        is_too_deep: false,
    };
    match parser.conditional(0).and_then(|number| number.value) {
        Some(value) if parser.tokens.is_empty() => Ok(value != 0),
        _ if parser.is_too_deep => Err(format!(
            "this condition nests more than {PREPROCESSOR_NESTING} deep"
        )),
        _ => Err(MALFORMED.to_owned()),
    }
}

struct Parser<'a> {
    tokens: &'a [Token],
    is_too_deep: bool,
}

impl<'a> Parser<'a> {
    fn take(&mut self, any_of: &[&str]) -> Option<&'a str> {
        let (first, rest) = self.tokens.split_first()?;
        any_of.contains(&&*first.text).then(|| {
            self.tokens = rest;
            &*first.text
        })
    }

    fn conditional(&mut self, depth: usize) -> Option<Number> {
        let condition = self.binary(0, depth)?;
        if self.take(&["?"]).is_none() {
            return Some(condition);
        }
        let then = self.conditional(depth + 1)?;
        self.take(&[":"])?;
        let otherwise = self.conditional(depth + 1)?;
        let chosen = |value| if value != 0 { then } else { otherwise }.value;
        let unsigned = then.unsigned || otherwise.unsigned;
        Some(Number::new(condition.value.and_then(chosen), unsigned))
    }

    fn binary(&mut self, level: usize, depth: usize) -> Option<Number> {
        let Some(operators) = LEVELS.get(level) else {
            return self.unary(depth);
        };
        let mut left = self.binary(level + 1, depth)?;
        while let Some(operator) = self.take(operators) {
            left = apply(operator, left, self.binary(level + 1, depth)?);
        }
        Some(left)
    }

    fn unary(&mut self, depth: usize) -> Option<Number> {
        let token = self.tokens.split_off_first()?;
        if depth > PREPROCESSOR_NESTING {
            self.is_too_deep = true;
            return None;
        }
        let constant = |value| Number::new(Some(value), false);
        Some(match (token.kind, &*token.text) {
            (Kind::Name | Kind::SpentName, _) => constant(0),
            (Kind::Number, text) => integer(text)?,
            (Kind::Quoted, text) => constant(literal::character(text).ok()?),
            (_, sign @ ("+" | "-")) => apply(sign, constant(0), self.unary(depth + 1)?),
            (_, "~") => apply("^", constant(-1), self.unary(depth + 1)?),
            (_, "!") => apply("==", constant(0), self.unary(depth + 1)?),
            (_, "(") => {
                let inner = self.conditional(depth + 1)?;
                self.take(&[")"])?;
                inner
            }
            _ => return None,
        })
    }
}

fn integer(text: &str) -> Option<Number> {
    let text = text.to_ascii_lowercase();
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x', ..] => (&text[2..], 16),
        [b'0', b'b', ..] => (&text[2..], 2),
        [b'0', ..] => (&text[..], 8),
        _ => (&text[..], 10),
    };
    let value = u64::from_str_radix(digits.trim_end_matches(['u', 'l']), radix).ok()?;
    let unsigned = text.contains('u') || i64::try_from(value).is_err();
    Some(Number::new(Some(value.into()), unsigned))
}

fn apply(operator: &str, left: Number, right: Number) -> Number {
    let unsigned = left.unsigned || right.unsigned;
    let converted = |number: Number| Number::new(number.value, unsigned).value;
    let operands = converted(left).zip(converted(right));
    let test =
        |f: fn(&i128, &i128) -> bool| Number::new(operands.map(|(a, b)| f(&a, &b).into()), false);
    let compute = |f: fn(i128, i128) -> Option<i128>| {
        Number::new(operands.and_then(|(a, b)| f(a, b)), unsigned)
    };
    let shift = |f: fn(i128, u32) -> Option<i128>| {
        let value = || f(left.value?, right.value?.try_into().ok()?);
        Number::new(value(), left.unsigned)
    };
    match operator {
        "||" | "&&" => {
            let decides = left.value.is_none_or(|a| (a != 0) == (operator == "||"));
            let value = if decides { left.value } else { right.value };
            Number::new(value.map(|value| (value != 0).into()), false)
        }
        "==" => test(i128::eq),
        "!=" => test(i128::ne),
        "<" => test(i128::lt),
        ">" => test(i128::gt),
        "<=" => test(i128::le),
        ">=" => test(i128::ge),
        "<<" => shift(i128::checked_shl),
        ">>" => shift(i128::checked_shr),
        "|" => compute(|a, b| Some(a | b)),
        "^" => compute(|a, b| Some(a ^ b)),
        "&" => compute(|a, b| Some(a & b)),
        "+" => compute(i128::checked_add),
        "-" => compute(i128::checked_sub),
        "*" => compute(|a, b| Some(a.wrapping_mul(b))),
        "/" => compute(i128::checked_div),
        _ => compute(i128::checked_rem),
    }
}
