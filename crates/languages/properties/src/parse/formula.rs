//! Reads a formula, one function for each level of precedence.

use dataword_base::{Diagnostic, Span, limits, nearest};
use dataword_syntax::{Cursor, Parsed, Reported, Token, TokenKind};

use super::bound::{bound, starts_bound};
use super::event::Argument;
use super::{Scope, joined, starts_groups, starts_property};
use crate::formula::{Binary, Bound, Formula, Keyword, Quantifier, Range, Unary};

const INFIX: [&str; 6] = ["and", "or", "implies", "until", "unless", "since"];

/// What other logics and languages write for our operators.
const SYNONYMS: [(&[&str], &str); 14] = [
    (&["G", "globally", "□"], "always"),
    (&["never"], "always not"),
    (&["F", "finally", "sometimes", "◇"], "eventually"),
    (&["X"], "next"),
    (&["Y", "prev", "previous"], "previously"),
    (&["U"], "until"),
    (&["W"], "unless"),
    (&["S"], "since"),
    (&["&"], "and"),
    (&["|"], "or"),
    (&["->", "=", "then"], "implies"),
    (&["!", "~"], "not"),
    (&["∀", "foreach"], "forall"),
    (&["match"], "matches"),
];

impl Scope<'_> {
    pub(super) fn formula(&mut self, cursor: &mut Cursor) -> Parsed<Formula> {
        let left = self.chain(cursor, "or", Formula::Or, |scope, cursor| {
            scope.chain(cursor, "and", Formula::And, Self::binary)
        })?;
        if !cursor.take("implies") {
            return Ok(left);
        }
        let right = cursor.nested(|cursor| self.formula(cursor))?;
        Ok(Formula::Implies(Box::new([left, right])))
    }

    fn chain(
        &mut self,
        cursor: &mut Cursor,
        operator: &'static str,
        several: fn(Vec<Formula>) -> Formula,
        operand: fn(&mut Self, &mut Cursor) -> Parsed<Formula>,
    ) -> Parsed<Formula> {
        let mut operands = vec![operand(self, cursor)?];
        while cursor.take(operator) {
            operands.push(operand(self, cursor)?);
        }
        Ok(joined(operands, several))
    }

    fn binary(&mut self, cursor: &mut Cursor) -> Parsed<Formula> {
        let earlier_tests = self.whole_word_tests.len();
        let left = self.unary(cursor)?;
        let span = cursor.span();
        let Some(&operator) = Binary::ALL.iter().find(|o| cursor.take(o.keyword())) else {
            return Ok(left);
        };
        let bound = bound(cursor)?;
        let right = cursor.nested(|cursor| self.binary(cursor))?;
        self.check_temporal(cursor, operator.keyword(), span, earlier_tests);
        let sides = Box::new([left, right]);
        Ok(match bound {
            Bound::ANY => Formula::Binary(operator, sides),
            _ => Formula::TimedBinary(operator, bound, sides),
        })
    }

    fn unary(&mut self, cursor: &mut Cursor) -> Parsed<Formula> {
        let span = cursor.span();
        if let Some(quantifier) = take::<Quantifier>(cursor) {
            return self.quantified(cursor, quantifier, span);
        }
        if let Some(operator) = take::<Unary>(cursor) {
            return self.temporal(cursor, operator, span);
        }
        if cursor.peek().is("at") && cursor.peek_at(1).is("least") {
            return self.at_least(cursor);
        }
        if !cursor.peek().is("not") {
            return self.primary(cursor);
        }
        cursor.advance();
        let operand = cursor.nested(|cursor| self.unary(cursor))?;
        Ok(Formula::Not(Box::new(operand)))
    }

    fn temporal(&mut self, cursor: &mut Cursor, operator: Unary, span: Span) -> Parsed<Formula> {
        let bound = match operator {
            Unary::Next | Unary::Previously => Bound::ANY,
            _ => bound(cursor)?,
        };
        let operand = self.temporal_operand(cursor, operator.keyword(), span)?;
        Ok(match bound {
            Bound::ANY => Formula::Unary(operator, operand),
            _ => Formula::TimedUnary(operator, bound, operand),
        })
    }

    fn at_least(&mut self, cursor: &mut Cursor) -> Parsed<Formula> {
        let span = cursor.advance().span.to(cursor.advance().span);
        let (count, _) = cursor.number("a number")?;
        let bound = bound(cursor)?;
        let body = self.temporal_operand(cursor, "at least", span)?;
        Ok(Formula::AtLeast { count, bound, body })
    }

    fn temporal_operand(
        &mut self,
        cursor: &mut Cursor,
        operator: &str,
        span: Span,
    ) -> Parsed<Box<Formula>> {
        let earlier_tests = self.whole_word_tests.len();
        let operand = cursor.nested(|cursor| self.unary(cursor))?;
        self.check_temporal(cursor, operator, span, earlier_tests);
        Ok(Box::new(operand))
    }

    fn primary(&mut self, cursor: &mut Cursor) -> Parsed<Formula> {
        let first = *cursor.peek();
        if first.is("true") || first.is("false") {
            cursor.advance();
            return Ok(Formula::Constant(first.is("true")));
        }
        if first.is("matches") {
            cursor.advance();
            self.whole_word_tests.push(("matches", first.span));
            return self.delimited_pattern(cursor).map(Formula::Matches);
        }
        if first.is("(") {
            cursor.advance();
            let inner = cursor.nested(|cursor| self.formula(cursor))?;
            return if cursor.take(")") {
                Ok(inner)
            } else {
                Err(unexpected(cursor))
            };
        }
        let followed = is_followed_by_operand(cursor);
        if !first.is_name() || starts_property(cursor) || followed && is_infix(&first) {
            return Err(missing_formula(cursor));
        }
        if followed && let Some(error) = misplaced_word(cursor) {
            return Err(cursor.error(error));
        }
        self.event(cursor, false, Formula::Event, Formula::Test)
    }

    /// The rest of a quantifier, from one of its variables on.
    fn quantified(
        &mut self,
        cursor: &mut Cursor,
        quantifier: Quantifier,
        span: Span,
    ) -> Parsed<Formula> {
        let name = cursor.name("a variable")?;
        self.variables.push(name.text.clone());
        let body = if cursor.take(",") {
            cursor.nested(|cursor| self.quantified(cursor, quantifier, span))?
        } else {
            cursor.expect(":")?;
            self.whole_word_tests.push((quantifier.keyword(), span));
            cursor.nested(|cursor| self.formula(cursor))?
        };
        self.variables.pop();
        let variable = name.text;
        if body.range(&variable) == Range::default() {
            let message = format!("`{variable}` is only compared by order, so it has no values");
            let help = format!("say where they come from, as in `bid[amount = {variable}]`");
            cursor.error(Diagnostic::error(name.span, message).with_help(help));
        }
        Ok(Formula::Quantified {
            quantifier,
            variable,
            body: Box::new(body),
        })
    }

    /// Counts a temporal operator, and reports the quantifiers and patterns in its operands.
    fn check_temporal(&mut self, cursor: &mut Cursor, operator: &str, span: Span, earlier: usize) {
        if let Some((keyword, span)) = self.whole_word_tests.drain(earlier..).next() {
            let message =
                format!("`{keyword}` cannot stand under the temporal operator `{operator}`");
            let help = match keyword {
                "matches" => "a pattern is matched against the whole log; `any*` skips events",
                _ => "a quantifier ranges over the whole log: move it to the front",
            };
            cursor.error(Diagnostic::error(span, message).with_help(help));
        }
        self.temporal_operators += 1;
        if self.temporal_operators == limits::TEMPORAL_OPERATORS + 1 {
            let limit = limits::TEMPORAL_OPERATORS;
            let message = format!("this property has more than {limit} temporal operators");
            cursor.error(Diagnostic::error(span, message).with_help("split it into several"));
        }
    }
}

/// What is wrong with the next word, which an operand follows, if it is a known mistake.
fn misplaced_word(cursor: &Cursor) -> Option<Diagnostic> {
    const UNITS: &str = "ms s m h d sec secs second seconds min mins minute minutes hour hours \
        day days";
    let first = cursor.peek();
    let help = if starts_bound(cursor) {
        return Some(misplaced_bound(first.span));
    } else if starts_groups(cursor) {
        let message = "`per` can only open a property";
        return Some(Diagnostic::error(first.span, message));
    } else if first.is("at") && cursor.peek_at(1).is("most") {
        "for at most 3, write `not at least 4`".to_owned()
    } else if UNITS.split(' ').any(|unit| first.is(unit)) && follows_digit(cursor) {
        "a duration is one word with `ms`, `s`, `m`, `h` or `d`, as in `90m`".to_owned()
    } else {
        format!("did you mean `{}`?", meant_prefix(first)?)
    };
    let message = format!("`{}` is not an operator", first.text);
    Some(Diagnostic::error(first.span, message).with_help(help))
}

fn follows_digit(cursor: &Cursor) -> bool {
    cursor.source()[..cursor.previous().end].ends_with(|c: char| c.is_ascii_digit())
}

fn misplaced_bound(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a bound cannot stand here").with_help(
        "it follows `eventually`, `always`, `once`, `historically`, `until`, `unless`, `since` or \
         `at least N`, as in `eventually within 5m pay`",
    )
}

/// Reports the next token, with our word for it if it is an operator elsewhere.
pub(super) fn unexpected(cursor: &mut Cursor) -> Reported {
    if starts_bound(cursor) {
        return cursor.error(misplaced_bound(cursor.span()));
    }
    report(cursor, cursor.mismatch())
}

fn missing_formula(cursor: &mut Cursor) -> Reported {
    match synonym(cursor.peek()) {
        Some(_) => {
            let message = format!("expected a formula, found `{}`", cursor.peek().text);
            report(cursor, Diagnostic::error(cursor.span(), message))
        }
        None => cursor.expected("a formula"),
    }
}

fn report(cursor: &mut Cursor, mut mismatch: Diagnostic) -> Reported {
    if let Some(keyword) = synonym(cursor.peek()) {
        mismatch = mismatch.with_help(format!("did you mean `{keyword}`?"));
    }
    cursor.error(mismatch)
}

/// Takes a prefix operator. An error here speaks of "a formula" and does not list them all.
fn take<K: Keyword>(cursor: &mut Cursor) -> Option<K> {
    let found = K::ALL.iter().find(|k| cursor.peek().is(k.keyword()))?;
    cursor.advance();
    Some(*found)
}

fn is_infix(token: &Token) -> bool {
    INFIX.iter().any(|word| token.is(word))
}

/// Whether the next token cannot be a tag, since another formula starts right after it.
fn is_followed_by_operand(cursor: &Cursor) -> bool {
    let second = cursor.peek_at(1);
    let name = second.is_name() && !is_infix(second) && !second.is("property");
    name || second.is("/") || second.is("(") && Argument::ahead(cursor, 1).is_none()
}

fn synonym(token: &Token) -> Option<&'static str> {
    let known = |(words, _): &&(&[&str], _)| words.iter().any(|word| token.is(word));
    SYNONYMS.iter().find(known).map(|(_, keyword)| *keyword)
}

/// The prefix operator that a word most likely stands for.
fn meant_prefix(token: &Token) -> Option<&'static str> {
    let unary = Unary::ALL.iter().map(|operator| operator.keyword());
    let keywords = unary.chain(["not", "forall", "exists", "matches"]);
    let misspelt = || nearest(token.text, keywords).filter(|_| token.kind == TokenKind::Word);
    synonym(token)
        .filter(|keyword| !INFIX.contains(keyword))
        .or_else(misspelt)
}
