//! Short names for the letters and states of an automaton, with a legend that spells them out.
//!
//! A translation names a letter by its tag and all its promises, and a state by a history of such
//! letters. A name that is one word, or a tag, was the user's choice and is always kept.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use dataword_base::{Meter, Stop};
use dataword_syntax::is_plain;

use crate::text::paragraph;

/// The most characters of a letter, and of a state, that is shown as it is.
const LONGEST_LETTER: usize = 10;
const LONGEST_STATE: usize = 14;
/// The work of looking for one letter in the name of one state.
const SEARCH: usize = 50;

#[derive(Default)]
pub(crate) struct Names {
    pub shown: Vec<String>,
    /// The long form and the short one of each name that was shortened.
    shortened: Vec<(String, String)>,
}

impl Names {
    /// A long letter becomes the word that it starts with and an index, as in `refund₂`, or else `L₂`.
    pub fn of_letters(letters: &[String], tags: &[String]) -> Self {
        let tags: HashSet<&String> = tags.iter().collect();
        let taken: HashSet<&String> = letters.iter().collect();
        let (mut names, mut indices) = (Self::default(), HashMap::new());
        for letter in letters {
            if tags.contains(letter) || !is_long(letter, LONGEST_LETTER) {
                names.shown.push(letter.clone());
                continue;
            }
            let word: String = letter.chars().take_while(|&it| is_plain(it)).collect();
            let is_legible = word.contains(char::is_alphanumeric);
            let stem = if is_legible { word } else { "L".to_owned() };
            let index = indices.entry(stem.clone()).or_insert(0);
            let short = unused(&taken, index, |index| stem.clone() + &subscript(index + 1));
            names.shorten(letter.clone(), short);
        }
        names
    }

    /// The states, in these letters' short names. If one is still long, they are numbered.
    pub fn of_states(
        &self,
        states: &[String],
        prefix: char,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut letters: Vec<_> = self.shortened.iter().collect();
        letters.sort_by_key(|(long, _)| Reverse(long.len()));
        let mut shown = states.to_vec();
        for name in shown.iter_mut().filter(|name| !is_word(name)) {
            meter.spend(SEARCH * letters.len())?;
            for (long, short) in &letters {
                if name.contains(long) {
                    *name = name.replace(long, short);
                }
            }
        }
        let numbers = shown.iter().any(|name| is_long(name, LONGEST_STATE));
        let taken: HashSet<&String> = states.iter().collect();
        let (mut names, mut index) = (Self::default(), 0);
        for name in shown {
            if numbers && !is_word(&name) {
                names.shorten(
                    name,
                    unused(&taken, &mut index, |index| format!("{prefix}{index}")),
                );
            } else {
                names.shown.push(name);
            }
        }
        Ok(names)
    }

    /// Lines that say what each short name stands for.
    pub fn legend(&self) -> impl Iterator<Item = String> {
        let entries = self.shortened.iter();
        entries.flat_map(|(long, short)| paragraph(&format!("{short} = {long}")))
    }

    fn shorten(&mut self, long: String, short: String) {
        self.shown.push(short.clone());
        self.shortened.push((long, short));
    }
}

fn is_word(name: &str) -> bool {
    name.chars().all(is_plain)
}

fn is_long(name: &str, longest: usize) -> bool {
    name.chars().count() > longest && !is_word(name)
}

/// The first name from `index` on that is not taken. Leaves `index` just past it.
fn unused(taken: &HashSet<&String>, index: &mut usize, name: impl Fn(usize) -> String) -> String {
    loop {
        let candidate = name(*index);
        *index += 1;
        if !taken.contains(&candidate) {
            return candidate;
        }
    }
}

fn subscript(number: usize) -> String {
    const DIGITS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];
    let digit = |digit: u8| DIGITS[usize::from(digit - b'0')];
    number.to_string().bytes().map(digit).collect()
}
