//! Telling the formats apart, and what their readers share.

use dataword_base::{Diagnostic, Meter, Span, Stop};

use crate::scanner::{Comments, Scanner};
use crate::{Net, lola, pnml, spec, xml};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// mist's `.spec`.
    Spec,
    Pnml,
    Lola,
}

/// Why a net or a question was not read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Invalid(#[from] Diagnostic),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl Format {
    /// The format that `text` starts like, or `None` if it is no net.
    pub fn of(text: &str) -> Option<Self> {
        let starts_with = |comments, keyword| {
            let mut scanner = Scanner::new(text, comments);
            // A program may begin by assigning to a variable of that name.
            scanner.eat_word(keyword) && !scanner.eat(":")
        };
        let mut lola_keywords = lola::HIGH_LEVEL.into_iter().chain(["PLACE"]);
        if xml::is_xml(text) {
            Some(Self::Pnml)
        } else if starts_with(Comments::Hash, "vars") {
            Some(Self::Spec)
        } else if lola_keywords.any(|keyword| starts_with(Comments::Blocks, keyword)) {
            Some(Self::Lola)
        } else {
            None
        }
    }
}

impl Net {
    /// Reads a net in any [`Format`], in time linear in the text.
    pub fn parse(text: &str, meter: &mut Meter) -> Result<Self, Error> {
        match Format::of(text) {
            Some(Format::Spec) => spec::read(text, meter),
            Some(Format::Pnml) => pnml::read(text, meter),
            Some(Format::Lola) => lola::read(text, meter),
            None => {
                let scanner = Scanner::new(text, Comments::Hash);
                Err(scanner.expected("`vars`, `PLACE` or `<pnml>`").into())
            }
        }
    }
}

/// The work of reading one name, number or element.
pub(crate) const ITEM: usize = 200;

/// The most tokens that a marking, a weight or a guard may state.
pub(crate) const LARGEST: u64 = i64::MAX as u64;

pub(crate) fn natural(digits: &str, span: Span) -> Result<u64, Diagnostic> {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        let message = format!("expected a natural number, found {}", quoted(digits));
        return Err(Diagnostic::error(span, message));
    }
    let number = digits.parse().ok().filter(|&number| number <= LARGEST);
    number.ok_or_else(|| too_large(span))
}

pub(crate) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this number is above the limit of 2^63 - 1")
}

/// A piece of the input, made fit for a message.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 80;
    if text.is_empty() {
        return "nothing".into();
    }
    let mut shown = String::from("`");
    for (count, character) in text.chars().enumerate().take(SHOWN + 1) {
        match character {
            _ if count == SHOWN => shown.push('…'),
            _ if character.is_control() => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown + "`"
}
