//! A cursor over the text formats, which differ in their comments and in what a name may hold.

use dataword_base::{Diagnostic, Span};
use dataword_syntax::typeset::{ascii_spelling, is_space};

use crate::input::{natural, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comments {
    /// From `#` to the end of the line.
    Hash,
    /// `{ … }` and `/* … */`.
    Blocks,
}

/// Always stands at a token or at the end, never in white space or a comment.
#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    text: &'a str,
    comments: Comments,
    at: usize,
    last_end: usize,
}

pub(crate) fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, comments: Comments) -> Self {
        let mut scanner = Self {
            text,
            comments,
            at: 0,
            last_end: 0,
        };
        scanner.take(0);
        scanner
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn is_done(&self) -> bool {
        self.at == self.text.len()
    }

    pub fn position(&self) -> usize {
        self.at
    }

    /// Whether no token stands before the next one on its line.
    pub fn starts_line(&self) -> bool {
        self.last_end == 0 || self.text[self.last_end..self.at].contains(['\n', '\r'])
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: usize) -> Span {
        Span::new(start, self.last_end.max(start))
    }

    /// Takes the next `length` bytes as a token.
    pub fn take(&mut self, length: usize) -> (&'a str, Span) {
        let span = Span::new(self.at, self.at + length);
        self.last_end = span.end;
        let mut rest = self.text[span.end..].trim_start_matches(is_space);
        while let Some(after) = self.after_comment(rest) {
            rest = after.trim_start_matches(is_space);
        }
        self.at = self.text.len() - rest.len();
        (&self.text[span.start..span.end], span)
    }

    /// A comment that is never closed stays in place, to be reported.
    fn after_comment(&self, rest: &'a str) -> Option<&'a str> {
        let after = match (self.comments, rest.as_bytes()) {
            (Comments::Hash, [b'#', ..]) => rest.split_once(['\n', '\r']).unwrap_or_default(),
            (Comments::Blocks, [b'{', ..]) => rest.split_once('}')?,
            (Comments::Blocks, [b'/', b'*', ..]) => rest[2..].split_once("*/")?,
            _ => return None,
        };
        Some(after.1)
    }

    /// The characters ahead that satisfy `belongs`.
    pub fn peek_while(&self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        &rest[..rest.find(|c| !belongs(c)).unwrap_or(rest.len())]
    }

    pub fn peek_word(&self) -> &'a str {
        self.peek_while(is_in_word)
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let after = self.rest().strip_prefix(word);
        let found = after.is_some_and(|after| !after.starts_with(is_in_word));
        if found {
            self.take(word.len());
        }
        found
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        if !self.rest().starts_with(symbol) {
            return self.eat_typeset(symbol);
        }
        self.take(symbol.len());
        true
    }

    /// Takes a symbol such as `≥` or `∧`, given its ASCII spelling: `>=` or `and`.
    pub fn eat_typeset(&mut self, ascii: &str) -> bool {
        let found = ascii_spelling(self.rest()).filter(|found| found.0 == ascii);
        found.map(|(_, length)| self.take(length)).is_some()
    }

    pub fn expect(&mut self, symbol: &str) -> Result<(), Diagnostic> {
        let found = if symbol.starts_with(is_in_word) {
            self.eat_word(symbol)
        } else {
            self.eat(symbol)
        };
        if found {
            return Ok(());
        }
        let error = self.expected(&format!("`{symbol}`"));
        Err(match self.peek_word() {
            word if word.len() > 1 => error.suggesting(word, [symbol]),
            _ => error,
        })
    }

    pub fn number(&mut self) -> Result<u64, Diagnostic> {
        let word = self.peek_word();
        if word.is_empty() {
            return Err(self.expected("a natural number"));
        }
        let (digits, span) = self.take(word.len());
        natural(digits, span)
    }

    /// The next word, or else the next character.
    pub fn here(&self) -> Span {
        let first = self.rest().chars().next().map_or(0, char::len_utf8);
        Span::new(self.at, self.at + self.peek_word().len().max(first))
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let (span, rest) = (self.here(), self.rest());
        if self.is_done() {
            let end = Span::new(self.last_end, self.last_end);
            return Diagnostic::error(end, format!("expected {what}, but the text ends here"));
        }
        if self.comments == Comments::Blocks && (rest.starts_with('{') || rest.starts_with("/*")) {
            return Diagnostic::error(span, "this comment is never closed");
        }
        let found = quoted(&self.text[span.start..span.end]);
        Diagnostic::error(span, format!("expected {what}, found {found}"))
    }
}
