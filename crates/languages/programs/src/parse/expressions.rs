//! The grammar of expressions, loosest operator first.

use dataword_base::{Diagnostic, limits};
use dataword_syntax::{Cursor, Parsed, Reported};

use super::outline::Outline;
use super::written::{Expression, Form, comparison};
use crate::tree::OPERATORS;

/// Where one of these stands for an operand, the operand is most likely missing.
const KEYWORDS: [&str; 13] = [
    "and", "assert", "assume", "do", "else", "for", "if", "implies", "not", "or", "reach", "skip",
    "then",
];

pub(super) fn expression(cursor: &mut Cursor, outline: &Outline) -> Parsed<Expression> {
    let negation = |cursor: &mut Cursor| negation(cursor, outline);
    let conjunction = |cursor: &mut Cursor| chain(cursor, "and", Form::All, negation);
    let disjunction = |cursor: &mut Cursor| chain(cursor, "or", Form::Any, conjunction);
    let parsed = chain(cursor, "implies", implication, disjunction)?;
    let help = match cursor.peek().text {
        _ if cursor.peek().is_name() => return Ok(parsed),
        "&" => "write `and`",
        "|" => "write `or`",
        "->" => "write `implies`",
        "/" => "write `div`",
        ":=" => "write `=` to compare",
        _ if comparison(cursor.peek()).is_some() => "join two comparisons with `and`",
        _ => return Ok(parsed),
    };
    Err(mismatch(cursor, help))
}

/// Reports that the next token is none of those that were looked for, with `help` unless it
/// is a misspelt keyword.
pub(super) fn mismatch(cursor: &mut Cursor, help: &str) -> Reported {
    let diagnostic = cursor.mismatch();
    let suggests = cursor.peek().text.len() > 1 && diagnostic.help.is_some();
    cursor.error(if suggests {
        diagnostic
    } else {
        diagnostic.with_help(help)
    })
}

/// Operands with `operator` between them. They form one list, so their number costs no stack.
fn chain(
    cursor: &mut Cursor,
    operator: &'static str,
    join: fn(Vec<Expression>) -> Form,
    operand: impl Fn(&mut Cursor) -> Parsed<Expression>,
) -> Parsed<Expression> {
    let start = cursor.span();
    let first = operand(cursor)?;
    if !cursor.is(operator) {
        return Ok(first);
    }
    let mut operands = vec![first];
    while cursor.take(operator) {
        operands.push(operand(cursor)?);
    }
    let (form, span) = (join(operands), cursor.span_since(start));
    Ok(Expression { form, span })
}

/// `a implies b implies c` is `not a or not b or c`.
fn implication(mut operands: Vec<Expression>) -> Form {
    let conclusion = operands.pop();
    let denied = operands.into_iter().map(|premise| Expression {
        span: premise.span,
        form: Form::Not(Box::new(premise)),
    });
    Form::Any(denied.chain(conclusion).collect())
}

fn negation(cursor: &mut Cursor, outline: &Outline) -> Parsed<Expression> {
    let start = cursor.span();
    let form = if cursor.peek().is("not") {
        cursor.advance();
        Form::Not(Box::new(cursor.nested(|inner| negation(inner, outline))?))
    } else {
        let may_be_tag = comparison(cursor.peek_at(1)).is_some();
        let left = arithmetic(cursor, outline, 0, may_be_tag)?;
        let Some(comparison) = comparison(cursor.peek()) else {
            return Ok(left);
        };
        cursor.advance();
        let right = arithmetic(cursor, outline, 0, matches!(left.form, Form::TagAt(..)))?;
        Form::Compare(comparison, Box::new([left, right]))
    };
    let span = cursor.span_since(start);
    Ok(Expression { form, span })
}

/// An expression with no comparison or Boolean operator outside parentheses.
pub(super) fn sum(cursor: &mut Cursor, outline: &Outline) -> Parsed<Expression> {
    arithmetic(cursor, outline, 0, false)
}

/// Operands joined by the operators of this `level` and of tighter ones, grouped to the left.
fn arithmetic(
    cursor: &mut Cursor,
    outline: &Outline,
    level: usize,
    may_be_tag: bool,
) -> Parsed<Expression> {
    let Some(operators) = OPERATORS.get(level) else {
        return operand(cursor, outline, may_be_tag);
    };
    let mut left = arithmetic(cursor, outline, level + 1, may_be_tag)?;
    while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| is_keyword(cursor, sign)) {
        cursor.advance();
        let right = arithmetic(cursor, outline, level + 1, false)?;
        let span = left.span.to(right.span);
        let form = Form::Binary(operator, Box::new([left, right]));
        left = Expression { form, span };
        if left.height() > limits::NESTING {
            let message = format!("this is nested more than {} levels deep", limits::NESTING);
            let error = Diagnostic::error(span, message);
            return Err(cursor.error(error.with_help("assign a part of it to a variable")));
        }
    }
    Ok(left)
}

/// Whether `word` comes next, and is no variable or array of that name that is being assigned.
pub(super) fn is_keyword(cursor: &Cursor, word: &str) -> bool {
    cursor.peek().is(word) && !cursor.peek_at(1).is(":=") && !cursor.peek_at(1).is("[")
}

fn operand(cursor: &mut Cursor, outline: &Outline, may_be_tag: bool) -> Parsed<Expression> {
    let token = *cursor.peek();
    let is_reserved = KEYWORDS.iter().any(|keyword| token.is(keyword));
    let form = if token.is("(") {
        cursor.advance();
        let inner = cursor.nested(|inner| expression(inner, outline))?;
        cursor.expect(")")?;
        inner.form
    } else if token.is("true") || token.is("false") {
        Form::Truth(cursor.advance().is("true"))
    } else if token.is_name() && cursor.peek_at(1).is("[") {
        cell(cursor, outline)?
    } else if token.is("-") {
        cursor.advance();
        Form::Negated(Box::new(
            cursor.nested(|inner| operand(inner, outline, false))?,
        ))
    } else if token.is_name() && cursor.peek_at(1).is("(") {
        length(cursor)?
    } else if token.is_number() {
        Form::Digits(cursor.advance().text.to_owned())
    } else if token.is("!") {
        let diagnostic = Diagnostic::error(token.span, "expected an expression, found `!`");
        return Err(cursor.error(diagnostic.with_help("write `not`")));
    } else if is_reserved && !may_be_tag && !outline.assigns(token.text) {
        return Err(cursor.expected("an expression"));
    } else {
        Form::Name(cursor.name("an expression")?)
    };
    if !matches!(form, Form::Truth(_)) {
        cursor.warn_of_comment(|gap, _| !gap.contains(['\n', '\r']));
    }
    let span = cursor.span_since(token.span);
    Ok(Expression { form, span })
}

fn length(cursor: &mut Cursor) -> Parsed<Form> {
    if !cursor.take("length") {
        return Err(mismatch(cursor, "the only function is `length`"));
    }
    cursor.expect("(")?;
    let array = cursor.name("an array")?;
    cursor.expect(")")?;
    Ok(Form::Length(array))
}

pub(super) fn cell(cursor: &mut Cursor, outline: &Outline) -> Parsed<Form> {
    let array = cursor.name("an array")?;
    cursor.expect("[")?;
    let index = Box::new(cursor.nested(|inner| sum(inner, outline))?);
    cursor.expect("]")?;
    if !cursor.peek().is(".") {
        return Ok(Form::ValueAt(array, index));
    }
    cursor.advance();
    match cursor.take_any(&["s", "d"]) {
        Some("s") => Ok(Form::TagAt(array, index)),
        Some(_) => Ok(Form::ValueAt(array, index)),
        None => Err(mismatch(cursor, "a cell has a tag `.s` and a value `.d`")),
    }
}
