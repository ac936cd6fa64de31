//! Reading the words of one model with the tags of another.

use dataword_base::Numbering;
use dataword_syntax::{Alphabet, Event, Tag};
use rustc_hash::FxHashMap;

/// The tags that a word of the premise may have, as far as either side tells them apart. Those of
/// the premise keep their numbers.
pub fn joint_alphabet(premise: &Alphabet, conclusion: &Alphabet) -> Alphabet {
    let mut names: Numbering<&String> = premise.names.iter().collect();
    if premise.find(Alphabet::REST).is_some() {
        names.extend(&conclusion.names);
    }
    Alphabet {
        names: names.into_iter().cloned().collect(),
    }
}

/// The word as a model with the alphabet `to` reads it; `None` if that lacks one of its tags.
pub fn reread(word: &[Event], from: &Alphabet, to: &Alphabet) -> Option<Vec<Event>> {
    translated(word, &readings(from, to))
}

pub(super) fn translated(word: &[Event], readings: &[Option<Tag>]) -> Option<Vec<Event>> {
    let event = |&Event { tag, value }: &Event| {
        Some(Event {
            tag: readings[tag.index()]?,
            value,
        })
    };
    word.iter().map(event).collect()
}

/// What [`Alphabet::read`] gives in `to` for each tag of `from`.
pub(super) fn readings(from: &Alphabet, to: &Alphabet) -> Vec<Option<Tag>> {
    let named: FxHashMap<&str, Tag> = to.tags().map(|tag| (to.name(tag), tag)).collect();
    let read = |name: &String| {
        named
            .get(name.as_str())
            .or(named.get(Alphabet::REST))
            .copied()
    };
    from.names.iter().map(read).collect()
}
