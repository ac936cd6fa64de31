//! One pass over the tokens for what the parser needs to know ahead of time.

use dataword_base::Diagnostic;
use dataword_syntax::{Cursor, Token};
use rustc_hash::FxHashSet;

use super::layout::Layout;
use super::written::comparison;
use crate::tree::Declaration;

/// How many unmatched `if`s are tried for the one that an `else` is aligned with.
const ALIGNED_CANDIDATES: usize = 16;

#[derive(Default)]
pub(super) struct Outline {
    /// The token positions of the `if`s that have an `else`, and of those `else`s.
    matched: FxHashSet<usize>,
    /// The names that stand before a `:=`.
    assigned: FxHashSet<String>,
}

/// An `if` that has no `else` so far.
#[derive(Clone, Copy)]
struct Open {
    position: usize,
    /// Where an `else` for it would be expected: an `else if` counts from its `else`.
    column: usize,
}

impl Outline {
    /// Gives each `else` to the nearest unmatched `if` of its block, and warns where it is
    /// aligned with another.
    pub fn new(cursor: &mut Cursor) -> Self {
        let layout = Layout::new(cursor.source());
        let mut outline = Self::default();
        let (mut open, mut blocks): (Vec<Open>, Vec<usize>) = (Vec::new(), Vec::new());
        let (mut previous, mut else_column): (Option<Token>, _) = (None, None);
        for (position, token) in cursor.tokens().enumerate().skip(cursor.position()) {
            let block = blocks.last().copied().unwrap_or(0);
            let column = || layout.column(token.span);
            let after_else = else_column.take().filter(|_| !token.starts_line);
            if token.is("{") {
                blocks.push(open.len());
            } else if token.is("}") {
                open.truncate(blocks.pop().unwrap_or(0));
            } else if token.is(":=") {
                let name = previous.filter(Token::is_name);
                outline.assigned.extend(name.map(|name| name.name().into()));
            } else if previous.as_ref().and_then(comparison).is_some() {
                // A keyword here is the name of a tag.
            } else if token.is("if") {
                let column = after_else.unwrap_or_else(column);
                open.push(Open { position, column });
            } else if token.is("else")
                && let [.., owner] = open[block..]
            {
                open.pop();
                outline.matched.extend([owner.position, position]);
                let own = token.starts_line.then(column);
                else_column = own.or(Some(owner.column));
                let mut others = open[block..].iter().rev().take(ALIGNED_CANDIDATES);
                if own.is_some_and(|own| own < owner.column && others.any(|o| o.column == own)) {
                    let message = "this `else` belongs to the nearest `if`, \
                        not to the one that it is aligned with";
                    let help = "put the nearer `if` in braces to give the `else` to the other";
                    cursor.warn(Diagnostic::warning(token.span, message).with_help(help));
                }
            }
            previous = Some(token);
        }
        outline
    }

    pub fn of_variables(variables: &[Declaration]) -> Self {
        Self {
            matched: FxHashSet::default(),
            assigned: variables.iter().map(|known| known.name.clone()).collect(),
        }
    }

    /// Whether the token at `position` is an `if` with an `else`, or an `else` with an `if`.
    pub fn is_matched(&self, position: usize) -> bool {
        self.matched.contains(&position)
    }

    pub fn assigns(&self, name: &str) -> bool {
        self.assigned.contains(name)
    }
}
