//! Reads fields, and conditions such as `amount > 2000`.

use dataword_base::{Diagnostic, Span, nearest};
use dataword_syntax::{Cursor, Parsed, TokenKind, normalised, quote, straightened};

use crate::condition::{Comparison, Condition, Demand, Regex, TAG};
use crate::decimal::Decimal;

impl Condition {
    /// A text of conditions with commas between them and no variables, with its warnings, or else
    /// its errors.
    pub fn parse_list(text: &str) -> Result<(Vec<Self>, Vec<Diagnostic>), Vec<Diagnostic>> {
        let mut cursor = Cursor::new(text);
        let conditions = cursor.list(|cursor| condition(cursor, &[]));
        cursor.finish(conditions)
    }
}

/// A name, or a path of names with dots between them.
pub(super) fn field(cursor: &mut Cursor) -> Parsed<String> {
    let mut path = cursor.name("a field")?.text;
    while cursor.peek().is(".") {
        cursor.advance();
        path = path + "." + &cursor.name("the rest of the field's name")?.text;
    }
    Ok(path)
}

pub(super) fn condition(cursor: &mut Cursor, variables: &[String]) -> Parsed<Condition> {
    let field = field(cursor)?;
    let demand = if cursor.peek().is("==") {
        cursor.advance();
        compared(cursor, Comparison::Equal, variables)?
    } else if let Some(found) = Comparison::ALL.iter().find(|it| cursor.take(it.symbol())) {
        compared(cursor, *found, variables)?
    } else if cursor.take("~") {
        regex(cursor, &field)?
    } else {
        let mut mismatch = cursor.mismatch();
        if cursor.peek().is(":") {
            mismatch = mismatch.with_help("a field with `:` in its name needs quotes");
        }
        return Err(cursor.error(mismatch));
    };
    Ok(Condition::new(field, demand))
}

fn compared(cursor: &mut Cursor, comparison: Comparison, variables: &[String]) -> Parsed<Demand> {
    let first = *cursor.peek();
    if first.is("-") || first.is("+") || first.is(".") || starts_with_digit(cursor, 0) {
        return Ok(Demand::Number(comparison, number(cursor)?));
    }
    let name = cursor.name("a text in quotes, a number or a variable")?;
    if !name.quoted {
        if !variables.contains(&name.text) {
            cursor.error(not_bound(&name.text, name.span, variables));
        }
        return Ok(Demand::Variable(comparison, name.text));
    }
    match (comparison.side(), Decimal::parse(&name.text)) {
        (Some(side), _) => Ok(Demand::Text(side, normalised(&name.text).into())),
        (None, Some(number)) => Ok(Demand::Number(comparison, number.into_owned())),
        (None, None) => {
            let message = format!(
                "`{}` compares numbers, and this is none",
                comparison.symbol()
            );
            let help = "text is compared with `=`, `!=` or `~`";
            Err(cursor.error(Diagnostic::error(name.span, message).with_help(help)))
        }
    }
}

fn not_bound(name: &str, span: Span, variables: &[String]) -> Diagnostic {
    let text = format!("write \"{name}\" for the text");
    let help = match nearest(name, variables.iter().map(String::as_str)) {
        Some(near) => format!("did you mean `{}`? Or {text}", quote(near)),
        None => text,
    };
    Diagnostic::error(span, format!("`{name}` is not a bound variable")).with_help(help)
}

/// Whether the token `distance` places on is a word that starts with a digit.
pub(super) fn starts_with_digit(cursor: &Cursor, distance: usize) -> bool {
    let token = cursor.peek_at(distance);
    token.kind == TokenKind::Word && token.text.starts_with(|c: char| c.is_ascii_digit())
}

/// Takes the tokens that a number such as `-2.5e-3` falls into, and returns their text.
pub(super) fn numeral<'a>(cursor: &mut Cursor<'a>) -> (&'a str, Span) {
    let start = cursor.advance().span;
    loop {
        let next = cursor.peek();
        let is_part = next.kind == TokenKind::Word || [".", "-", "+"].iter().any(|it| next.is(it));
        if !is_part || next.span.start != cursor.previous().end {
            let span = cursor.span_since(start);
            return (&cursor.source()[span.start..span.end], span);
        }
        cursor.advance();
    }
}

fn number(cursor: &mut Cursor) -> Parsed<Decimal<'static>> {
    let (text, span) = numeral(cursor);
    let number = Decimal::parse(text).map(Decimal::into_owned);
    number.ok_or_else(|| {
        let help = format!("write \"{text}\" for the text");
        cursor.error(Diagnostic::error(span, format!("`{text}` is no number")).with_help(help))
    })
}

fn regex(cursor: &mut Cursor, field: &str) -> Parsed<Demand> {
    if cursor.peek().kind != TokenKind::Quoted {
        return Err(cursor.expected("a regular expression in quotes"));
    }
    let token = cursor.advance();
    if let Some(escaped) = lost_escape(token.text) {
        let message = format!("in quotes, `\\{escaped}` is read as `{escaped}`");
        let help = format!("write `\\\\{escaped}` to give the regular expression a backslash");
        cursor.warn(Diagnostic::warning(token.span, message).with_help(help));
    }
    let written = token.name();
    let source = normalised(&written);
    if field == TAG && straightened(&source) != source {
        let error = Diagnostic::error(
            token.span,
            "a tag is read with straight quotes and no `\\r`",
        );
        return Err(cursor.error(error.with_help("write the regular expression with those")));
    }
    Regex::new(&source).map(Demand::Regex).map_err(|cause| {
        let message = format!("this is no regular expression: {cause}");
        cursor.error(Diagnostic::error(token.span, message))
    })
}

/// The first character of a quoted text whose backslash was most likely meant for the regex.
fn lost_escape(mut written: &str) -> Option<char> {
    loop {
        let (_, escaped) = written.split_once('\\')?;
        match escaped
            .strip_prefix(['\\', '"'])
            .or(escaped.strip_prefix("u{"))
        {
            Some(rest) => written = rest,
            None => return escaped.chars().next(),
        }
    }
}
