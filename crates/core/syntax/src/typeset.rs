//! What papers and word processors make of ASCII symbols, quotes and spaces. Every language that
//! people type reads them through this module, so all accept the same spellings.

/// A spelling stands before those that it starts with.
const SPELLINGS: &[(&str, &str)] = &[
    ("≠", "!="),
    ("≤", "<="),
    ("⩽", "<="),
    ("≥", ">="),
    ("⩾", ">="),
    ("¬", "not"),
    ("∧", "and"),
    ("∨", "or"),
    ("⇒", "implies"),
    ("⟹", "implies"),
    ("→", "->"),
    ("⟶", "->"),
    ("−>", "->"),
    ("–>", "->"),
    ("−=", "-="),
    ("–=", "-="),
    ("−", "-"),
    ("–", "-"),
    ("≔", ":="),
    ("∗", "*"),
    ("×", "*"),
    ("’", "'"),
    ("‘", "'"),
    ("′", "'"),
];

/// If `text` starts with a typeset symbol: its ASCII spelling, and its length in bytes.
pub fn ascii_spelling(text: &str) -> Option<(&'static str, usize)> {
    if text.as_bytes().first()?.is_ascii() {
        return None;
    }
    let mut spellings = SPELLINGS.iter();
    let (typeset, ascii) = spellings.find(|(typeset, _)| text.starts_with(typeset))?;
    Some((ascii, typeset.len()))
}

/// White space, with the characters of no width.
pub fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

pub fn opens_quote(character: char) -> bool {
    matches!(character, '"' | '“' | '”' | '„')
}

/// A straight quote is closed by a straight one alone, so that curly ones can be part of a name.
pub fn closes_quote(opening: char, character: char) -> bool {
    character == '"' || (opening != '"' && matches!(character, '”' | '“'))
}
