//! Reads a formula, one function for each level of precedence.

use dataword_base::{Diagnostic, Span, limits, nearest};
use dataword_syntax::{Cursor, Parsed, Reported, Token, TokenKind};

use super::event::Argument;
use super::{Scope, joined, starts_property};
use crate::formula::{Binary, Formula, Keyword, Quantifier, Unary};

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
        let right = cursor.nested(|cursor| self.binary(cursor))?;
        self.check_temporal(cursor, operator.keyword(), span, earlier_tests);
        Ok(Formula::Binary(operator, Box::new([left, right])))
    }

    fn unary(&mut self, cursor: &mut Cursor) -> Parsed<Formula> {
        let span = cursor.span();
        if let Some(quantifier) = take::<Quantifier>(cursor) {
            return self.quantified(cursor, quantifier, span);
        }
        if let Some(operator) = take::<Unary>(cursor) {
            let earlier_tests = self.whole_word_tests.len();
            let operand = cursor.nested(|cursor| self.unary(cursor))?;
            self.check_temporal(cursor, operator.keyword(), span, earlier_tests);
            return Ok(Formula::Unary(operator, Box::new(operand)));
        }
        if !cursor.peek().is("not") {
            return self.primary(cursor);
        }
        cursor.advance();
        let operand = cursor.nested(|cursor| self.unary(cursor))?;
        Ok(Formula::Not(Box::new(operand)))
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
        if followed && let Some(keyword) = meant_prefix(&first) {
            let message = format!("`{}` is not an operator", first.text);
            let help = format!("did you mean `{keyword}`?");
            return Err(cursor.error(Diagnostic::error(first.span, message).with_help(help)));
        }
        let atom = self.event(cursor, false)?;
        if atom.side.is_none() && cursor.peek().is("(") {
            let message = "an event takes the bound variable and nothing else";
            let help = "write `tag`, `tag(x)` or `tag(!x)`; an event has one value";
            return Err(cursor.error(Diagnostic::error(cursor.span(), message).with_help(help)));
        }
        Ok(Formula::Event(atom))
    }

    fn quantified(
        &mut self,
        cursor: &mut Cursor,
        quantifier: Quantifier,
        span: Span,
    ) -> Parsed<Formula> {
        if let Some(outer) = &self.variable {
            let help = format!(
                "the quantifier of `{outer}` reaches as far right as it can: end it with \
                 parentheses. A formula cannot relate two bound values"
            );
            return Err(
                cursor.error(Diagnostic::error(span, "quantifiers do not nest").with_help(help))
            );
        }
        let variable = cursor.name("a variable")?.text;
        if cursor.peek().is(",") {
            let message = "a quantifier binds one variable";
            let help = format!("`tag(!{variable})` is an event with any other value");
            return Err(cursor.error(Diagnostic::error(cursor.span(), message).with_help(help)));
        }
        cursor.expect(":")?;
        self.whole_word_tests.push((quantifier.keyword(), span));
        self.variable = Some(variable.clone());
        let body = Box::new(cursor.nested(|cursor| self.formula(cursor))?);
        self.variable = None;
        Ok(Formula::Quantified {
            quantifier,
            variable,
            body,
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

/// Reports the next token, with our word for it if it is an operator elsewhere.
pub(super) fn unexpected(cursor: &mut Cursor) -> Reported {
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
