//! Names for printers: quoted so that they read back, and made distinct.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

/// The words that have a meaning of their own somewhere in a `.dw` file.
const KEYWORDS: &str = "A accept always and any assert assume class counters do else emit \
    eventually exists false for forall historically if implies initial matches next not on once \
    or other otherwise previously property reach same since skip tags then transducer true \
    unless until";

/// Whether the character never needs quotes.
pub fn is_plain(character: char) -> bool {
    character == '_' || character.is_ascii_digit() || unicode_ident::is_xid_start(character)
}

/// `name` as it must be written to read back as a name, wherever it stands.
pub fn quote(name: &str) -> Cow<'_, str> {
    if !name.is_empty()
        && name.chars().all(is_plain)
        && !KEYWORDS.split(' ').any(|word| word == name)
    {
        return Cow::Borrowed(name);
    }
    let mut quoted = String::from('"');
    for character in name.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' | '\t' => quoted.push(character),
            // A terminal would obey these, and decoding a file would change some.
            _ if character.is_control() => quoted.extend(character.escape_unicode()),
            _ => quoted.push(character),
        }
    }
    Cow::Owned(quoted + "\"")
}

/// The names, quoted where needed, with commas between them.
pub fn quoted_list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let quoted = names
        .into_iter()
        .map(|name| quote(name.as_ref()).into_owned());
    quoted.collect::<Vec<_>>().join(", ")
}

/// Hands out names that differ from all it has handed out before, even as tags or letters.
#[derive(Debug, Default)]
pub struct UniqueNames {
    /// For each name that is taken, the last number tried after it.
    taken: FxHashMap<String, usize>,
}

impl UniqueNames {
    /// `wanted` if it is free, or else `wanted_2`, `wanted_3` and so on.
    pub fn claim(&mut self, wanted: impl Into<String>) -> String {
        let wanted = crate::straightened(&wanted.into()).into_owned();
        let mut name = wanted.clone();
        while self.taken.contains_key(&name) {
            let number = self.taken.entry(wanted.clone()).or_default();
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        self.taken.insert(name.clone(), 1);
        name
    }

    /// The names, with a number added to each that repeats an earlier one.
    pub fn all<S: Into<String>>(wanted: impl IntoIterator<Item = S>) -> Vec<String> {
        let mut names = Self::default();
        wanted.into_iter().map(|name| names.claim(name)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Lexer, TokenKind};

    #[test]
    fn any_name_reads_back() {
        let pieces = [
            "a", "7", "é", "\"", "\\", "u{41}", " ", "\n", "\r", "#", "”", "¬", "any",
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let name: String = (0..rng.usize(..5))
                .filter_map(|_| rng.choice(pieces))
                .collect();
            let written = quote(&name);
            let tokens: Vec<_> = Lexer::new(&written).collect();
            assert!(matches!(tokens[..], [only] if only.is_name() && only.name() == name));
            assert!(name != "any" || tokens[0].kind == TokenKind::Quoted);
        }
    }

    #[test]
    fn repeated_names_get_numbers() {
        assert_eq!(
            UniqueNames::all(["p", "p_2", "p", "p_3"]),
            ["p", "p_2", "p_3", "p_3_2"]
        );
    }
}
