//! Reads `a`, `a(x)` and `a(!x)`, each perhaps with conditions in brackets.

use dataword_base::{Diagnostic, Span, nearest};
use dataword_syntax::{Cursor, Parsed, Side, TokenKind};

use super::Scope;
use super::condition::condition;
use crate::formula::{Atom, Test};

/// A name in parentheses after a tag, which may or may not be a bound variable.
pub(super) struct Argument {
    pub name: String,
    pub span: Span,
    pub side: Side,
    /// How many tokens it takes, parentheses included.
    tokens: usize,
}

impl Argument {
    /// The argument that starts `distance` tokens ahead, if one does.
    pub fn ahead(cursor: &Cursor, distance: usize) -> Option<Self> {
        let token = |n| cursor.peek_at(distance + n);
        let negated = token(1).kind == TokenKind::Symbol && matches!(token(1).text, "!" | "not");
        let at = 1 + usize::from(negated);
        (token(0).is("(") && token(at).is_name() && token(at + 1).is(")")).then(|| Self {
            name: token(at).name().into_owned(),
            span: token(at).span,
            side: if negated { Side::Other } else { Side::Same },
            tokens: at + 2,
        })
    }
}

impl Scope<'_> {
    /// An event, as an `atom` where that will do and as a `test` otherwise.
    pub(super) fn event<T>(
        &mut self,
        cursor: &mut Cursor,
        in_pattern: bool,
        atom: fn(Atom) -> T,
        test: fn(Test) -> T,
    ) -> Parsed<T> {
        let name = cursor.name("an event")?;
        let any = name.text == "any" && !name.quoted;
        let mut event = Test {
            tag: (!any).then(|| self.tags.mention(cursor, &name)),
            value: self.argument(cursor, in_pattern),
            conditions: Vec::new(),
        };
        if !in_pattern && event.value.is_none() && cursor.peek().is("(") {
            let message = "an event takes one bound variable and nothing else";
            let help = "write `tag(x)` or `tag(!x)`, and other fields as in `tag(x)[user = y]`";
            return Err(cursor.error(Diagnostic::error(cursor.span(), message).with_help(help)));
        }
        if cursor.peek().is("[") {
            cursor.advance();
            event.conditions = cursor.list(|cursor| condition(cursor, &self.variables))?;
            cursor.expect("]")?;
        }
        let is_innermost = |(_, name): &(Side, String)| Some(name) == self.variables.last();
        let is_atom = event.conditions.is_empty() && event.value.as_ref().is_none_or(is_innermost);
        Ok(if is_atom {
            atom(event.atom())
        } else {
            test(event)
        })
    }

    /// In a pattern, parentheses around another name than a variable are a group of their own.
    fn argument(&mut self, cursor: &mut Cursor, in_pattern: bool) -> Option<(Side, String)> {
        let argument = Argument::ahead(cursor, 0)?;
        if !self.variables.contains(&argument.name) {
            if in_pattern && argument.side == Side::Same {
                if cursor.span().start == cursor.previous().end {
                    cursor.warn(self.read_as_tag(&argument));
                }
                return None;
            }
            if self.unbound.insert(argument.name.clone()) {
                cursor.error(self.not_bound(&argument));
            }
        }
        for _ in 0..argument.tokens {
            cursor.advance();
        }
        Some((argument.side, argument.name))
    }

    fn not_bound(&self, Argument { name, span, .. }: &Argument) -> Diagnostic {
        let error = Diagnostic::error(*span, format!("the variable `{name}` is not bound here"));
        let mut variables = self.variables.iter().map(String::as_str);
        error.with_help(
            match nearest(name, variables.clone()).or(variables.next_back()) {
                Some(bound) => format!("did you mean `{bound}`?"),
                None => format!("put `forall {name}:` or `exists {name}:` before the formula"),
            },
        )
    }

    fn read_as_tag(&self, argument: &Argument) -> Diagnostic {
        let name = &argument.name;
        Diagnostic {
            message: format!("`{name}` is not a bound variable, so it is read as a tag of its own"),
            ..self.not_bound(argument)
        }
    }
}
