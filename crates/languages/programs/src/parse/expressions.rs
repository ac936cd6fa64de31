//! The grammar of expressions, loosest operator first.

use dataword_base::Diagnostic;
use dataword_syntax::{Cursor, Parsed, Reported, Token};

use super::outline::Outline;
use super::written::{Expression, Form};
use crate::tree::Comparison;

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
        "+" | "-" | "*" | "/" => "programs compare values, and have no arithmetic",
        ":=" => "write `=` to compare",
        _ if comparison(cursor.peek()).is_some() => "join two comparisons with `and`",
        _ => return Ok(parsed),
    };
    Err(mismatch(cursor, help))
}

pub(super) fn comparison(token: &Token) -> Option<Comparison> {
    let mut spellings = Comparison::SPELLINGS.into_iter();
    spellings.find_map(|(spelling, comparison)| token.is(spelling).then_some(comparison))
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
        let left = operand(cursor, outline, may_be_tag)?;
        let Some(comparison) = comparison(cursor.peek()) else {
            return Ok(left);
        };
        cursor.advance();
        let right = operand(cursor, outline, matches!(left.form, Form::TagAt(_)))?;
        Form::Compare(comparison, Box::new([left, right]))
    };
    let span = cursor.span_since(start);
    Ok(Expression { form, span })
}

fn operand(cursor: &mut Cursor, outline: &Outline, may_be_tag: bool) -> Parsed<Expression> {
    let token = *cursor.peek();
    let is_keyword = KEYWORDS.iter().any(|keyword| token.is(keyword));
    let form = if token.is("(") {
        cursor.advance();
        let inner = cursor.nested(|inner| expression(inner, outline))?;
        cursor.expect(")")?;
        inner.form
    } else if token.is("true") || token.is("false") {
        Form::Truth(cursor.advance().is("true"))
    } else if token.is_name() && cursor.peek_at(1).is("[") {
        cell(cursor)?
    } else if token.is_number() {
        Form::Digits(cursor.advance().text.to_owned())
    } else if token.is("!") {
        let diagnostic = Diagnostic::error(token.span, "expected an expression, found `!`");
        return Err(cursor.error(diagnostic.with_help("write `not`")));
    } else if is_keyword && !may_be_tag && !outline.assigns(token.text) {
        return Err(cursor.expected("an expression"));
    } else {
        Form::Name(cursor.name("an expression")?)
    };
    let span = cursor.span_since(token.span);
    Ok(Expression { form, span })
}

fn cell(cursor: &mut Cursor) -> Parsed<Form> {
    const INDICES: &str = "an index is a loop variable or an index variable, with no arithmetic";
    if !cursor.take("A") {
        return Err(mismatch(cursor, "a program has one array, called `A`"));
    }
    cursor.expect("[")?;
    if cursor.peek().is_number() {
        let diagnostic = Diagnostic::error(cursor.span(), "a number cannot be an index");
        return Err(cursor.error(diagnostic.with_help(INDICES)));
    }
    let index = cursor.name("an index")?;
    if !cursor.take("]") {
        return Err(mismatch(cursor, INDICES));
    }
    match cursor.take(".").then(|| cursor.take_any(&["s", "d"])) {
        Some(Some("s")) => Ok(Form::TagAt(index)),
        Some(Some(_)) => Ok(Form::ValueAt(index)),
        _ => Err(mismatch(cursor, "a cell has a tag `.s` and a value `.d`")),
    }
}
