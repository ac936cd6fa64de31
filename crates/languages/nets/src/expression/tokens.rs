//! The words, symbols and names of a condition.
//!
//! Names in nets often hold symbols (`a.b`, `p-1`, `int[]`), so a name is the longest one that the
//! net declares at that point. Double quotes settle any doubt.

use dataword_base::{Diagnostic, Meter, Span};
use dataword_syntax::typeset::{closes_quote, opens_quote};

use crate::Error;
use crate::input::{ITEM, quoted};
use crate::lola::is_in_name;
use crate::names::Names;
use crate::scanner::{Scanner, is_in_word};

/// LoLA's operators that a condition cannot hold.
const UNSUPPORTED: &str = "A E F G X U R AF AG AX EF EG EX AGEF EFAG GF FG ALLPATH EXPATH ALWAYS \
    EVENTUALLY NEXTSTATE UNTIL RELEASE REACHABLE INVARIANT IMPOSSIBLE XOR INITIAL MAX";
/// A longer name needs quotes unless it is one word, since each of its prefixes is looked up.
const LONGEST_BARE: usize = 1024;

pub(super) struct Tokens<'a> {
    pub scanner: Scanner<'a>,
    pub meter: &'a mut Meter,
}

impl<'a> Tokens<'a> {
    pub fn unexpected(&self, expected: &str) -> Diagnostic {
        let word = self.scanner.peek_word();
        if UNSUPPORTED.split(' ').any(|operator| operator == word) {
            let message = format!("the operator `{word}` is not supported here");
            return Diagnostic::error(self.scanner.here(), message);
        }
        self.scanner.expected(expected)
    }

    /// Takes one of `phrases`, in any letter case.
    pub fn eat_words(&mut self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| {
            let mut ahead = self.scanner.clone();
            let found = phrase.split(' ').all(|word| {
                let next = ahead.peek_word();
                next.eq_ignore_ascii_case(word) && ahead.eat_word(next)
            });
            if found {
                self.scanner = ahead;
            }
            found
        })
    }

    pub fn eat_operator(&mut self, word: &str, symbols: &[&str]) -> bool {
        self.eat_words(&[word])
            || self.scanner.eat_typeset(word)
            || symbols.iter().any(|symbol| self.scanner.eat(symbol))
    }

    /// The longest of `names` that stands here, and does not end in the middle of a word.
    pub fn declared(&mut self, names: &Names) -> Result<Option<&'a str>, Error> {
        let rest = self.scanner.rest();
        let reach = &rest[..rest.floor_char_boundary(names.longest().min(LONGEST_BARE))];
        let mut name = reach.split(|c| !is_in_name(c)).next().unwrap_or_default();
        self.meter.spend(ITEM + name.len())?;
        while let Some((cut, last)) = name.char_indices().next_back() {
            if !is_in_word(last) || !rest[name.len()..].starts_with(is_in_word) {
                self.meter.spend(name.len())?;
                if names.knows(name) {
                    return Ok(Some(name));
                }
            }
            name = &name[..cut];
        }
        Ok(None)
    }

    pub fn name(&mut self, names: &Names, expected: &str) -> Result<usize, Error> {
        if let Some((name, span)) = self.quotation()? {
            return Ok(names.find(&name, span)?);
        }
        let word = self.scanner.peek_word();
        let name = match self.declared(names)? {
            Some(name) => name,
            None if word.is_empty() || UNSUPPORTED.split(' ').any(|known| known == word) => {
                return Err(self.unexpected(expected).into());
            }
            None => self
                .scanner
                .peek_while(|c| is_in_word(c) || ".$".contains(c)),
        };
        let (name, span) = self.scanner.take(name.len());
        Ok(names.find(name, span)?)
    }

    fn quotation(&mut self) -> Result<Option<(String, Span)>, Diagnostic> {
        let mut characters = self.scanner.rest().char_indices();
        let Some((_, opening)) = characters.next().filter(|first| opens_quote(first.1)) else {
            return Ok(None);
        };
        let mut name = String::new();
        while let Some((at, character)) = characters.next() {
            match character {
                '\\' => name.extend(characters.next().map(|(_, escaped)| escaped)),
                _ if !closes_quote(opening, character) => name.push(character),
                _ => return Ok(Some((name, self.scanner.take(at + character.len_utf8()).1))),
            }
        }
        let message = format!("the quote before {} is never closed", quoted(&name));
        Err(Diagnostic::error(self.scanner.here(), message))
    }
}
