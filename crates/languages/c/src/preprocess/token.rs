//! Preprocessing tokens, and where each came from.

use std::rc::Rc;
use std::sync::Arc;

use dataword_base::{Diagnostic, Span};

/// A place in the user's source.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// In the main file. For text of a header, this is the `#include` that brought it in.
    pub span: Span,
    /// For text of a header, its name and the line in it.
    pub header: Option<(Arc<str>, usize)>,
}

impl Origin {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        match &self.header {
            None => Diagnostic::error(self.span, message),
            Some((name, line)) => Diagnostic::error(self.span, format!("{name}:{line}: {message}")),
        }
    }

    /// The least place that covers both.
    pub fn join(&self, other: &Self) -> Self {
        let start = self.span.start.min(other.span.start);
        Self {
            span: Span::new(start, self.span.end.max(other.span.end)),
            header: self.header.clone(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A name met inside its own expansion, which is never expanded.
    SpentName,
    Number,
    Quoted,
    Punctuator,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: Rc<str>,
    pub origin: Origin,
    /// The line in its own file, for `__LINE__`.
    pub line: usize,
    pub after_space: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    /// Another token at the same place.
    pub fn replaced(&self, kind: Kind, text: &str) -> Self {
        Self {
            kind,
            text: text.into(),
            ..self.clone()
        }
    }
}

/// The tokens as text, with one space wherever the source had any.
pub fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.after_space && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}
