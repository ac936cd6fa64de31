//! The differences that editors and systems make in a text without its writer meaning them.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

const NO_BREAK_SPACES: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];

/// `text` with its accents composed and with ordinary spaces.
#[inline]
pub fn normalised(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) && !text.contains(NO_BREAK_SPACES) {
        return text.into();
    }
    let spaced = |letter| {
        if NO_BREAK_SPACES.contains(&letter) {
            ' '
        } else {
            letter
        }
    };
    text.nfc().map(spaced).collect::<String>().into()
}

/// As [`normalised`], and with straight quotes and plain line ends. Texts that agree in this form are
/// one tag, in every model, word and log.
pub fn straightened(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\r') {
        return text.into();
    }
    let text = normalised(text).replace("\r\n", "\n").replace('\r', "\n");
    text.replace(['“', '”'], "\"")
        .replace(['‘', '’'], "'")
        .into()
}
