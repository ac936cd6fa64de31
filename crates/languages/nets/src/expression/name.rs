//! Names in a condition.
//!
//! Names in nets often hold symbols (`a.b`, `p-1`, `int[]`), so a name is the longest one that the
//! net declares at that point. Double quotes settle any doubt.

use dataword_base::{Diagnostic, Span};

use super::{Parser, UNSUPPORTED};
use crate::Error;
use crate::lola::is_in_name;
use crate::names::Names;
use crate::read::{ITEM, quoted};
use crate::scanner::is_in_word;

/// A longer name needs quotes unless it is one word, since each of its prefixes is looked up.
const LONGEST_BARE: usize = 1024;

impl<'a> Parser<'a> {
    /// The longest of `names` that stands here, and does not end in the middle of a word.
    pub(super) fn declared(&mut self, names: &Names) -> Result<Option<&'a str>, Error> {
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

    pub(super) fn name(&mut self, names: &Names, expected: &str) -> Result<usize, Error> {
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
        let closing = match characters.next() {
            Some((_, '"')) => '"',
            Some((_, '“')) => '”',
            _ => return Ok(None),
        };
        let mut name = String::new();
        while let Some((at, character)) = characters.next() {
            match character {
                '\\' => name.extend(characters.next().map(|(_, escaped)| escaped)),
                _ if character != closing => name.push(character),
                _ => return Ok(Some((name, self.scanner.take(at + closing.len_utf8()).1))),
            }
        }
        let message = format!("the quote before {} is never closed", quoted(&name));
        Err(Diagnostic::error(self.scanner.here(), message))
    }
}
