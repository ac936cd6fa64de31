//! Reads `a`, `a(x)` and `a(!x)`.

use dataword_base::{Diagnostic, Span};
use dataword_syntax::{Cursor, Parsed, Side, TokenKind};

use super::Scope;
use crate::formula::Atom;

/// A name in parentheses after a tag, which may or may not be the bound variable.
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
    /// In a pattern, parentheses around another name than the variable are a group of their own.
    pub(super) fn event(&mut self, cursor: &mut Cursor, in_pattern: bool) -> Parsed<Atom> {
        let name = cursor.name("an event")?;
        let any = name.text == "any" && !name.quoted;
        let tag = (!any).then(|| self.tags.mention(cursor, &name));
        let touches = cursor.span().start == name.span.end;
        let Some(argument) = Argument::ahead(cursor, 0) else {
            return Ok(Atom { tag, side: None });
        };
        if self.variable.as_ref() != Some(&argument.name) {
            if in_pattern && argument.side == Side::Same {
                if touches {
                    cursor.warn(self.read_as_tag(&argument));
                }
                return Ok(Atom { tag, side: None });
            }
            if self.unbound.insert(argument.name.clone()) {
                cursor.error(self.not_bound(&argument));
            }
        }
        for _ in 0..argument.tokens {
            cursor.advance();
        }
        let side = Some(argument.side);
        Ok(Atom { tag, side })
    }

    fn not_bound(&self, Argument { name, span, .. }: &Argument) -> Diagnostic {
        let error = Diagnostic::error(*span, format!("the variable `{name}` is not bound here"));
        error.with_help(match &self.variable {
            Some(bound) => format!("did you mean `{bound}`?"),
            None => format!("put `forall {name}:` or `exists {name}:` before the formula"),
        })
    }

    fn read_as_tag(&self, argument: &Argument) -> Diagnostic {
        let name = &argument.name;
        Diagnostic {
            message: format!("`{name}` is not a bound variable, so it is read as a tag of its own"),
            ..self.not_bound(argument)
        }
    }
}
