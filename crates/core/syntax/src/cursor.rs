//! A position in a stream of tokens, with the diagnostics gathered so far.
//!
//! The cursor remembers what was looked for since it last moved, so an error lists exactly what
//! could have stood there.

use std::collections::VecDeque;

use dataword_base::{Diagnostic, Severity, Span, limits};

use super::{Lexer, Token, TokenKind};

/// How many tokens [`Cursor::peek_at`] sees.
const LOOKAHEAD: usize = 8;
/// Errors past this many are mostly echoes of the first ones; as many warnings are kept.
const MOST_DIAGNOSTICS: usize = 20;

const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// Proof that the cursor holds an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reported(());

pub type Parsed<T> = Result<T, Reported>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
    pub quoted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    Spelling(&'static str),
    Described(&'static str),
}

pub struct Cursor<'a> {
    source: &'a str,
    lexer: Lexer<'a>,
    ahead: VecDeque<Token<'a>>,
    end: Token<'a>,
    previous: Span,
    position: usize,
    depth: usize,
    abandoned: bool,
    expected: Vec<Expected>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a str) -> Self {
        let mut lexer = Lexer::new(source);
        let last = source.trim_end().len();
        let span = Span::new(last, last);
        Self {
            source,
            ahead: lexer.by_ref().take(LOOKAHEAD).collect(),
            lexer,
            end: Token {
                kind: TokenKind::End,
                text: "",
                span,
                starts_line: true,
            },
            previous: Span::default(),
            position: 0,
            depth: 0,
            abandoned: false,
            expected: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn source(&self) -> &'a str {
        self.source
    }

    /// All tokens from the start of the text; the n-th is at [`Cursor::position`] n.
    pub fn tokens(&self) -> Lexer<'a> {
        Lexer::new(self.source)
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn peek(&self) -> &Token<'a> {
        self.peek_at(0)
    }

    /// The token `distance` places on, for a distance below 8.
    pub fn peek_at(&self, distance: usize) -> &Token<'a> {
        debug_assert!(distance < LOOKAHEAD);
        self.ahead.get(distance).unwrap_or(&self.end)
    }

    pub fn at_end(&self) -> bool {
        self.ahead.is_empty()
    }

    /// The span of the next token.
    pub fn span(&self) -> Span {
        self.peek().span
    }

    /// The span of the last token taken.
    pub fn previous(&self) -> Span {
        self.previous
    }

    /// From `start` to the end of the last token taken.
    pub fn span_since(&self, start: Span) -> Span {
        Span::new(start.start, self.previous.end.max(start.start))
    }

    pub fn advance(&mut self) -> Token<'a> {
        let Some(token) = self.ahead.pop_front() else {
            return self.end;
        };
        self.ahead.extend(self.lexer.next());
        self.previous = token.span;
        self.position += 1;
        self.expected.clear();
        if token.kind == TokenKind::Word || token.is(")") || token.is("]") {
            self.warn_of_comment(|_, text| {
                text.starts_with(char::is_numeric) && !text.contains(char::is_alphabetic)
            });
        }
        token
    }

    /// Warns of a comment after the last token that starts with what is an operator in other
    /// languages, if it `looks_like_arithmetic`. That is given the space before it, and its text.
    pub fn warn_of_comment(&mut self, looks_like_arithmetic: impl Fn(&str, &str) -> bool) {
        let after = &self.source[self.previous.end..];
        let (gap, rest) = after.split_at(after.len() - after.trim_start().len());
        let Some(sign) = ["%", "//"].into_iter().find(|it| rest.starts_with(it)) else {
            return;
        };
        let text = rest[sign.len()..]
            .split(LINE_ENDS)
            .next()
            .unwrap_or_default();
        let start = self.previous.end + gap.len();
        let span = Span::new(start, start + sign.len());
        if looks_like_arithmetic(gap, text.trim()) && self.warnings.iter().all(|it| it.span != span)
        {
            let message =
                format!("`{sign}` starts a comment, so the rest of this line is not read");
            let help = "write `#` for a comment; a program has the operators `mod` and `div`";
            self.warn(Diagnostic::warning(span, message).with_help(help));
        }
    }

    /// Whether this keyword or symbol comes next. If not, an error here will mention it.
    pub fn is(&mut self, spelling: &'static str) -> bool {
        let found = self.peek().is(spelling);
        if !found {
            self.note(Expected::Spelling(spelling));
        }
        found
    }

    pub fn take(&mut self, spelling: &'static str) -> bool {
        let found = self.is(spelling);
        if found {
            self.advance();
        }
        found
    }

    pub fn take_any(&mut self, spellings: &[&'static str]) -> Option<&'static str> {
        spellings
            .iter()
            .copied()
            .find(|spelling| self.take(spelling))
    }

    pub fn expect(&mut self, spelling: &'static str) -> Parsed<Span> {
        if self.take(spelling) {
            Ok(self.previous)
        } else {
            Err(self.unexpected())
        }
    }

    /// Takes a plain or quoted name; `what` describes it, as in "a state".
    pub fn name(&mut self, what: &'static str) -> Parsed<Name> {
        if !self.peek().is_name() {
            return Err(self.expected(what));
        }
        let token = self.advance();
        let quoted = token.kind == TokenKind::Quoted;
        Ok(Name {
            text: token.name().into_owned(),
            span: token.span,
            quoted,
        })
    }

    pub fn number(&mut self, what: &'static str) -> Parsed<(u64, Span)> {
        if !self.peek().is_number() {
            return Err(self.expected(what));
        }
        let Token { text, span, .. } = self.advance();
        let too_large = || {
            Diagnostic::error(span, "this number is too large")
                .with_help(format!("the limit is {}", u64::MAX))
        };
        text.parse()
            .map(|number| (number, span))
            .map_err(|_| self.error(too_large()))
    }

    /// One or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses one level deeper. Every recursion of a parser goes through here. Past the limit the
    /// rest of the text is skipped, since each open level would add an error of its own.
    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= limits::NESTING {
            let message = format!("this is nested more than {} levels deep", limits::NESTING);
            let reported = self.error(Diagnostic::error(self.span(), message));
            self.ahead.clear();
            self.abandoned = true;
            return Err(reported);
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    /// Reports that `what`, or something else that was looked for, should come next.
    pub fn expected(&mut self, what: &'static str) -> Reported {
        self.note(Expected::Described(what));
        self.unexpected()
    }

    /// Reports that the next token is none of those that were looked for.
    pub fn unexpected(&mut self) -> Reported {
        let diagnostic = self.mismatch();
        self.error(diagnostic)
    }

    /// The error that [`Cursor::unexpected`] reports, for a caller that can add a better hint.
    pub fn mismatch(&self) -> Diagnostic {
        let token = self.peek();
        let written = &self.source[token.span.start..token.span.end];
        let found = match token.kind {
            TokenKind::Unclosed => {
                return Diagnostic::error(token.span, "this quote is never closed");
            }
            TokenKind::End => "the end of the text".to_owned(),
            _ if written.len() > 60 => "a long name".to_owned(),
            _ if written.contains(char::is_control) => format!("`{}`", written.escape_debug()),
            _ => format!("`{written}`"),
        };
        let describe = |expected: &Expected| match expected {
            Expected::Spelling(spelling) => format!("`{spelling}`"),
            Expected::Described(what) => (*what).to_owned(),
        };
        let wanted: Vec<_> = self.expected.iter().map(describe).collect();
        let message = match wanted.split_last() {
            None => format!("did not expect {found}"),
            Some((only, [])) => format!("expected {only}, found {found}"),
            Some((last, rest)) => format!("expected {} or {last}, found {found}", rest.join(", ")),
        };
        let diagnostic = Diagnostic::error(token.span, message);
        let keywords = self.expected.iter().filter_map(|expected| match *expected {
            Expected::Spelling(word) if word.starts_with(char::is_alphabetic) => Some(word),
            _ => None,
        });
        let touches_previous = self.position > 0 && self.previous.end == token.span.start;
        match token.text {
            _ if token.kind == TokenKind::Word => diagnostic.suggesting(token.text, keywords),
            "'" | "`" => diagnostic.with_help("a name is quoted with `\"`"),
            "-" | "@" | "$" if touches_previous => diagnostic
                .with_help("a name that holds more than letters, digits and `_` needs quotes"),
            _ => diagnostic,
        }
    }

    /// Records an error, unless there is one at that place already.
    pub fn error(&mut self, diagnostic: Diagnostic) -> Reported {
        let known = self
            .errors
            .iter()
            .any(|error| error.span == diagnostic.span);
        if !known && !self.abandoned && self.errors.len() < MOST_DIAGNOSTICS {
            self.errors.push(diagnostic);
        }
        Reported(())
    }

    /// Like [`Cursor::error`], but spares the search for a near name once no error is kept.
    pub fn error_with(&mut self, diagnostic: impl FnOnce() -> Diagnostic) -> Reported {
        if self.errors.len() < MOST_DIAGNOSTICS {
            self.error(diagnostic())
        } else {
            Reported(())
        }
    }

    pub fn warn(&mut self, diagnostic: Diagnostic) {
        if self.warnings.len() < MOST_DIAGNOSTICS {
            self.warnings.push(Diagnostic {
                severity: Severity::Warning,
                ..diagnostic
            });
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// After an error in the item that began at `position`, skips to where `starts_item` holds.
    /// It moves by at least one token from there, so a loop over items ends.
    pub fn recover(&mut self, position: usize, mut starts_item: impl FnMut(&Self) -> bool) {
        while !self.at_end() && (self.position == position || !starts_item(self)) {
            self.advance();
        }
        self.expected.clear();
    }

    /// The result with its warnings, or all errors; either in the order of the text. Tokens that
    /// are left over are an error.
    pub fn finish<T>(mut self, result: Parsed<T>) -> Result<(T, Vec<Diagnostic>), Vec<Diagnostic>> {
        if result.is_ok() && !self.at_end() {
            self.expected("the end of the text");
        }
        self.sort_diagnostics();
        match result {
            Ok(value) if self.errors.is_empty() => Ok((value, self.warnings)),
            _ => Err(self.errors),
        }
    }

    fn sort_diagnostics(&mut self) {
        for list in [&mut self.errors, &mut self.warnings] {
            list.sort_by_key(|diagnostic| diagnostic.span.start);
        }
    }

    fn note(&mut self, expected: Expected) {
        if !self.expected.contains(&expected) {
            self.expected.push(expected);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn errors(text: &str, parser: fn(&mut Cursor) -> Parsed<()>) -> Vec<Diagnostic> {
        let mut cursor = Cursor::new(text);
        let result = parser(&mut cursor);
        cursor.finish(result).unwrap_err()
    }

    #[test]
    fn an_error_lists_what_was_looked_for_and_the_near_keyword() {
        let found = errors("x tehn", |cursor| {
            cursor.name("a name")?;
            cursor.take_any(&["and", "or"]);
            cursor.expect("then").map(drop)
        });
        assert_eq!(
            found[0].message,
            "expected `and`, `or` or `then`, found `tehn`"
        );
        assert_eq!(found[0].help.as_deref(), Some("did you mean `then`?"));
        assert_eq!(found[0].span, Span::new(2, 6));
    }

    #[test]
    fn deep_nesting_is_one_error() {
        fn group(cursor: &mut Cursor) -> Parsed<()> {
            cursor.expect("(")?;
            let _ = cursor.nested(group);
            cursor.expect(")").map(drop)
        }
        let found = errors(&"(".repeat(100_000), group);
        assert_eq!(found.len(), 1);
        assert!(found[0].message.contains("levels deep"));
    }
}
