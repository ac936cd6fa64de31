//! Reads a pattern, and keeps its depth and its size within the limits.

use dataword_base::{Diagnostic, Span, limits};
use dataword_syntax::{Cursor, Parsed};

use super::{Scope, joined, starts_property};
use crate::formula::Pattern;

/// How large the pattern just read is.
#[derive(Clone, Copy, Default)]
struct Size {
    /// With every repeat written out.
    events: u64,
    /// How deep its repeats nest; they need no parentheses to do so.
    depth: usize,
}

type Measured = Parsed<(Pattern, Size)>;

impl Scope<'_> {
    /// `/pattern/`.
    pub(super) fn delimited_pattern(&mut self, cursor: &mut Cursor) -> Parsed<Pattern> {
        cursor.expect("/")?;
        let (pattern, _) = self.choice(cursor)?;
        cursor.expect("/")?;
        Ok(pattern)
    }

    fn choice(&mut self, cursor: &mut Cursor) -> Measured {
        let goes_on = |cursor: &mut Cursor| cursor.take("|");
        self.series(cursor, Self::sequence, goes_on, Pattern::Choice)
    }

    fn sequence(&mut self, cursor: &mut Cursor) -> Measured {
        let goes_on = |cursor: &mut Cursor| {
            cursor.peek().is("(") || cursor.peek().is_name() && !starts_property(cursor)
        };
        self.series(cursor, Self::repeat, goes_on, Pattern::Sequence)
    }

    fn series(
        &mut self,
        cursor: &mut Cursor,
        item: fn(&mut Self, &mut Cursor) -> Measured,
        goes_on: fn(&mut Cursor) -> bool,
        several: fn(Vec<Pattern>) -> Pattern,
    ) -> Measured {
        let (start, mut items, mut total) = (cursor.span(), Vec::new(), Size::default());
        while items.is_empty() || goes_on(cursor) {
            let (pattern, size) = item(self, cursor)?;
            items.push(pattern);
            total.events += size.events;
            total.depth = total.depth.max(size.depth);
            total.check(cursor, start)?;
        }
        Ok((joined(items, several), total))
    }

    fn repeat(&mut self, cursor: &mut Cursor) -> Measured {
        let start = cursor.span();
        let (mut pattern, mut size) = if cursor.take("(") {
            let group = cursor.nested(|cursor| self.choice(cursor))?;
            cursor.expect(")")?;
            group
        } else {
            let event = self.event(cursor, true, Pattern::Event, Pattern::Test)?;
            (
                event,
                Size {
                    events: 1,
                    depth: 0,
                },
            )
        };
        while let Some((least, most)) = counts(cursor)? {
            size.events = size.events.saturating_mul(most.unwrap_or(least).max(1));
            size.depth += 1;
            size.check(cursor, start)?;
            let item = Box::new(pattern);
            pattern = Pattern::Repeat { item, least, most };
        }
        Ok((pattern, size))
    }
}

/// The least and the most rounds that the next operator allows, if it is a repeat.
fn counts(cursor: &mut Cursor) -> Parsed<Option<(u64, Option<u64>)>> {
    let start = cursor.span();
    Ok(Some(match cursor.take_any(&["*", "+", "?", "{"]) {
        None => return Ok(None),
        Some("*") => (0, None),
        Some("+") => (1, None),
        Some("?") => (0, Some(1)),
        Some(_) => {
            let (least, _) = cursor.number("a number")?;
            let most = if !cursor.take(",") {
                Some(least)
            } else if cursor.is("}") {
                None
            } else {
                Some(cursor.number("a number")?.0)
            };
            cursor.expect("}")?;
            if let Some(most) = most.filter(|&most| most < least) {
                let message =
                    format!("a repeat cannot have at least {least} and at most {most} rounds");
                return Err(cursor.error(Diagnostic::error(cursor.span_since(start), message)));
            }
            (least, most)
        }
    }))
}

impl Size {
    fn check(self, cursor: &mut Cursor, start: Span) -> Parsed<()> {
        let message = if self.events > limits::PATTERN_EVENTS {
            let limit = limits::PATTERN_EVENTS;
            format!("with its repeats written out, this pattern has more than {limit} events")
        } else if self.depth > limits::NESTING {
            format!("this is nested more than {} levels deep", limits::NESTING)
        } else {
            return Ok(());
        };
        Err(cursor.error(Diagnostic::error(cursor.span_since(start), message)))
    }
}
