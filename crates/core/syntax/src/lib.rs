//! What all `.dw` languages share: data words, tokens, names, the `tags` line and error reporting.
//!
//! A parser is a set of functions over one [`Cursor`]. The cursor collects the diagnostics, so a
//! parser can skip to the next item after an error and one run reports several.

mod comparison;
mod control;
mod control_reader;
mod cursor;
mod lexer;
mod names;
mod tags;
pub mod typeset;
mod typography;
mod word;

pub use comparison::Comparison;
pub use control::{Control, Rule};
pub use control_reader::ControlReader;
pub use cursor::{Cursor, Name, Parsed, Reported};
pub use lexer::{Lexer, Token, TokenKind};
pub use names::{UniqueNames, is_plain, quote, quoted_list};
pub use tags::Tags;
pub use typography::{normalised, straightened};
pub use word::{Alphabet, Event, Side, Tag};

/// The language that a `.dw` file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Automaton,
    Machine,
    Properties,
    Logic,
    Program,
}

/// Tells the language from the first words of `text`.
///
/// A file that can be no valid program goes to the language it resembles, so that a misspelt or
/// missing heading is reported as such.
pub fn kind(text: &str) -> FileKind {
    let mut cursor = Cursor::new(text);
    Tags::parse(&mut cursor);
    let (first, second) = (cursor.peek(), cursor.peek_at(1));
    let resembles = |token: &Token, words: &[&str]| {
        token.kind == TokenKind::Word
            && (words.contains(&token.text)
                || dataword_base::nearest(token.text, words.iter().copied()).is_some())
    };
    let statement = [
        "if", "for", "while", "assert", "assume", "skip", "reach", "arrays", "inputs",
    ];
    if first.kind != TokenKind::Word
        || second.is(":=")
        || statement.iter().any(|word| first.is(word))
    {
        FileKind::Program
    } else if resembles(first, &["two"]) && (second.is("-") || resembles(second, &["variable"])) {
        FileKind::Logic
    } else if resembles(first, &["property"]) {
        FileKind::Properties
    } else if resembles(first, &["counter", "counters"]) || resembles(second, &["machine"]) {
        FileKind::Machine
    } else if resembles(
        first,
        &["data", "extended", "class", "automaton", "transducer"],
    ) || resembles(second, &["automaton"])
    {
        FileKind::Automaton
    } else {
        FileKind::Program
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_words_give_the_kind() {
        let files = [
            ("% note\nextended data automaton", FileKind::Automaton),
            ("clas automaton", FileKind::Automaton),
            ("counter machine", FileKind::Machine),
            ("tags a, property property p: true", FileKind::Properties),
            ("proprety p: true", FileKind::Properties),
            ("two-variable logic", FileKind::Logic),
            ("Two variable logic", FileKind::Logic),
            ("two := true", FileKind::Program),
            ("counter := true", FileKind::Program),
            ("tags a\ndata : = true", FileKind::Program),
            ("assert machine", FileKind::Program),
            ("{ machine := true }", FileKind::Program),
            ("", FileKind::Program),
        ];
        for (text, expected) in files {
            assert_eq!(kind(text), expected, "{text}");
        }
    }
}
