//! Splits a `.dw` text into tokens, in one pass and without copying.
//!
//! Every text has a reading: a character that no language uses is a symbol that no parser takes.

use std::borrow::Cow;

use dataword_base::Span;

use crate::typeset::{ascii_spelling, closes_quote, is_space, opens_quote};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A keyword, a number or a plain name.
    Word,
    /// A name in quotes, which is never a keyword.
    Quoted,
    /// An opening quote that nothing closes, with the rest of its line.
    Unclosed,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub kind: TokenKind,
    /// A symbol in its ASCII spelling; a quoted name without its quotes, but still escaped.
    pub text: &'a str,
    pub span: Span,
    /// Whether no token stands before this one on its line.
    pub starts_line: bool,
}

/// The symbols of several characters.
const DIGRAPHS: [&str; 7] = ["->", "+=", "-=", "==", "!=", "<=", ">="];

/// The tokens of a text, up to but without its end.
#[derive(Clone, Debug)]
pub struct Lexer<'a> {
    source: &'a str,
    offset: usize,
    /// Set once a quote has found no partner, so that a file full of them costs linear time.
    unclosed: bool,
}

impl<'a> Token<'a> {
    /// Whether this is the given keyword or symbol.
    pub fn is(&self, spelling: &str) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Symbol) && self.text == spelling
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Quoted)
    }

    pub fn is_number(&self) -> bool {
        self.kind == TokenKind::Word && self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// The name that the token spells.
    pub fn name(&self) -> Cow<'a, str> {
        if self.kind != TokenKind::Quoted || !self.text.contains('\\') {
            return Cow::Borrowed(self.text);
        }
        let (mut name, mut rest) = (String::new(), self.text);
        while let Some((plain, escaped)) = rest.split_once('\\') {
            name.push_str(plain);
            let mut characters = escaped.chars();
            let (character, after) =
                code_point(escaped).unwrap_or_else(|| (characters.next(), characters.as_str()));
            name.extend(character);
            rest = after;
        }
        Cow::Owned(name + rest)
    }
}

/// Reads the `u{1b}` of an escape, and returns the character and the text after it.
fn code_point(escaped: &str) -> Option<(Option<char>, &str)> {
    let digits = escaped.strip_prefix("u{")?;
    let (digits, rest) = digits.split_at(digits.find(|c: char| !c.is_ascii_hexdigit())?);
    let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    Some((Some(character), rest.strip_prefix('}')?))
}

/// Letters and digits of any script, with the marks that some scripts write them with.
fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || unicode_ident::is_xid_continue(character)
}

fn line_length(text: &str) -> usize {
    text.find(['\n', '\r']).unwrap_or(text.len())
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Self {
        Self {
            source,
            offset: 0,
            unclosed: false,
        }
    }

    /// Skips white space and comments, and says whether the next token starts a line.
    fn skip_layout(&mut self) -> bool {
        let start = self.offset;
        let mut rest = self.source[start..].trim_start_matches(is_space);
        while rest.starts_with(['#', '%']) || rest.starts_with("//") {
            rest = rest[line_length(rest)..].trim_start_matches(is_space);
        }
        self.offset = self.source.len() - rest.len();
        start == 0 || self.source[start..self.offset].contains(['\n', '\r'])
    }

    /// The kind, text and length in bytes of the quoted name that `rest` starts with.
    fn quoted(&mut self, rest: &'a str, opening: char) -> (TokenKind, &'a str, usize) {
        let inside = &rest[opening.len_utf8()..];
        let mut characters = inside.char_indices();
        while let Some((at, character)) = characters.next().filter(|_| !self.unclosed) {
            if character == '\\' {
                characters.next();
            } else if closes_quote(opening, character) {
                let length = opening.len_utf8() + at + character.len_utf8();
                return (TokenKind::Quoted, &inside[..at], length);
            }
        }
        self.unclosed = true;
        let length = line_length(rest);
        (TokenKind::Unclosed, &rest[..length], length)
    }
}

/// The ASCII spelling and the length in bytes of the symbol that `rest` starts with.
fn symbol(rest: &str, first: char) -> (&str, usize) {
    if first == ':'
        && let Some(after) = rest[1..].trim_start_matches(is_space).strip_prefix('=')
    {
        return (":=", rest.len() - after.len());
    }
    ascii_spelling(rest).unwrap_or_else(|| {
        let digraph = DIGRAPHS.into_iter().find(|pair| rest.starts_with(pair));
        let symbol = digraph.unwrap_or(&rest[..first.len_utf8()]);
        (symbol, symbol.len())
    })
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let starts_line = self.skip_layout();
        let rest = &self.source[self.offset..];
        let first = rest.chars().next()?;
        let (kind, text, length) = if opens_quote(first) {
            self.quoted(rest, first)
        } else if is_in_word(first) {
            let length = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
            (TokenKind::Word, &rest[..length], length)
        } else {
            let (text, length) = symbol(rest, first);
            (TokenKind::Symbol, text, length)
        };
        let span = Span::new(self.offset, self.offset + length);
        self.offset = span.end;
        Some(Token {
            kind,
            text,
            span,
            starts_line,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(text: &str) -> Vec<String> {
        Lexer::new(text)
            .map(|token| token.name().into_owned())
            .collect()
    }

    #[test]
    fn text_pasted_from_a_paper_reads_as_its_ascii_form() {
        assert_eq!(
            names("\u{feff}b1: =\u{a0}¬p∧q ∨ i≠j ≤ ≥ “VM Started” → x ⩽ –> –="),
            names("b1 := not p and q or i != j <= >= \"VM Started\" -> x <= -> -="),
        );
    }

    #[test]
    fn comments_end_with_any_line_end() {
        assert_eq!(
            names("a # x\rb % y\r\nc // z\n/ d"),
            ["a", "b", "c", "/", "d"]
        );
    }

    #[test]
    fn names_may_be_in_any_script_or_quoted() {
        assert_eq!(
            names(r#"größe_2 नमस्ते "a \"b\" \\ # “c”" "\u{1b}\u{zz}" """#),
            ["größe_2", "नमस्ते", "a \"b\" \\ # “c”", "\u{1b}u{zz}", ""],
        );
    }

    #[test]
    fn an_unclosed_quote_takes_its_line_alone() {
        let kinds: Vec<_> = Lexer::new("a \"b c\nd").map(|token| token.kind).collect();
        assert_eq!(
            kinds,
            [TokenKind::Word, TokenKind::Unclosed, TokenKind::Word]
        );
    }
}
