//! What all readers share: their error, their numbers, and how a message shows the input.

use dataword_base::{Diagnostic, Span, Stop};

/// Why a net or a question was not read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Invalid(#[from] Diagnostic),
    #[error(transparent)]
    Stopped(#[from] Stop),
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
