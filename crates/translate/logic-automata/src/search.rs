//! Tries all words, shortest first. Most sentences that have a word have a very short one, and this
//! finds it without an automaton. It never shows that there is none.

use dataword_base::{Meter, Stop};
use dataword_syntax::{Alphabet, Event, Tag};

/// The work of making the next word.
const WORD: usize = 20;

/// A shortest word that `is_wanted`, which must be blind to a renaming of the values. Its values are
/// numbered from 1. Only the meter ends the search for one that does not exist.
pub fn shortest_word(
    alphabet: &Alphabet,
    mut is_wanted: impl FnMut(&[Event], &mut Meter) -> Result<bool, Stop>,
    meter: &mut Meter,
) -> Result<Vec<Event>, Stop> {
    let mut word = Vec::new();
    loop {
        meter.spend(WORD)?;
        advance(&mut word, alphabet.names.len());
        if is_wanted(&word, meter)? {
            word.iter_mut().for_each(|event| event.value += 1);
            return Ok(word);
        }
    }
}

/// Counts up like an odometer, through the words whose values first occur in the order 0, 1, 2.
fn advance(word: &mut Vec<Event>, tags: usize) {
    let least = Event {
        tag: Tag(0),
        value: 0,
    };
    for at in (0..word.len()).rev() {
        let Event { tag, value } = word[at];
        if tag.index() + 1 < tags {
            word[at].tag = Tag(tag.0 + 1);
            return;
        }
        word[at] = least;
        if word[..at].iter().any(|earlier| earlier.value >= value) {
            word[at].value = value + 1;
            return;
        }
    }
    word.push(least);
}
