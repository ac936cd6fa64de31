//! Reads bounds in time, such as `within 5m` and `within 1h to *`.

use std::time::Duration;

use dataword_base::Diagnostic;
use dataword_syntax::{Cursor, Parsed};

use super::condition::{numeral, starts_with_digit};
use crate::formula::Bound;

/// The bound that comes next, or [`Bound::ANY`].
pub(super) fn bound(cursor: &mut Cursor) -> Parsed<Bound> {
    if !starts_bound(cursor) {
        return Ok(Bound::ANY);
    }
    let start = cursor.advance().span;
    let first = duration(cursor)?;
    let is_open = cursor.peek_at(1).is("*");
    if !cursor.peek().is("to") || !is_open && !starts_with_digit(cursor, 1) {
        return Ok(Bound {
            least: Duration::ZERO,
            most: Some(first),
        });
    }
    cursor.advance();
    let most = match cursor.take("*") {
        true => None,
        false => Some(duration(cursor)?),
    };
    if most.is_some_and(|most| most < first) {
        let message = "this bound ends before it starts";
        return Err(cursor.error(Diagnostic::error(cursor.span_since(start), message)));
    }
    Ok(Bound { least: first, most })
}

pub(super) fn starts_bound(cursor: &Cursor) -> bool {
    cursor.peek().is("within") && starts_with_digit(cursor, 1)
}

fn duration(cursor: &mut Cursor) -> Parsed<Duration> {
    let (text, span) = numeral(cursor);
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let amount = &text[..text.len() - unit.len()];
    let unit = if unit.is_empty() { "s" } else { unit };
    let Some((_, milliseconds)) = Bound::UNITS.iter().find(|(name, _)| *name == unit) else {
        let help = "write a whole number and `ms`, `s`, `m`, `h` or `d`, as in `90m`";
        let message = format!("`{text}` is no duration");
        return Err(cursor.error(Diagnostic::error(span, message).with_help(help)));
    };
    let total = amount
        .parse::<u64>()
        .ok()
        .and_then(|it| it.checked_mul(*milliseconds));
    let too_long = || {
        Diagnostic::error(span, "this duration is too long")
            .with_help(format!("the limit is {}ms", u64::MAX))
    };
    total
        .map(Duration::from_millis)
        .ok_or_else(|| cursor.error(too_long()))
}
