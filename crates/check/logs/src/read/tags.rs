//! From the tags of a log to those of a model.

use dataword_base::nearest;
use dataword_syntax::{Alphabet, Tag, straightened};
use rustc_hash::FxHashMap;

use super::error::{ReadError, excerpt, listing};

/// A model's alphabet, indexed by name.
#[derive(Debug)]
pub struct Tags {
    alphabet: Alphabet,
    named: FxHashMap<String, Tag>,
    rest: Option<Tag>,
}

impl Tags {
    pub fn new(alphabet: &Alphabet) -> Self {
        let rest = alphabet.find(Alphabet::REST);
        let tags = alphabet.tags().filter(|&tag| Some(tag) != rest);
        let name = |tag| (straightened(alphabet.name(tag)).into(), tag);
        Self {
            alphabet: alphabet.clone(),
            named: tags.map(name).collect(),
            rest,
        }
    }

    /// The tag with this name, if the model names it.
    pub fn named(&self, name: &str) -> Option<Tag> {
        self.named.get(&*straightened(name)).copied()
    }

    /// The tag that stands for all that the model does not name.
    pub(super) fn rest(&self) -> Option<Tag> {
        self.rest
    }

    pub(super) fn names_none(&self) -> bool {
        self.named.is_empty()
    }

    /// The tag that an event with this name carries.
    pub(super) fn read(&self, name: &str) -> Result<Tag, ReadError> {
        self.named(name).or(self.rest).ok_or_else(|| {
            let names = || self.alphabet.names.iter().map(String::as_str);
            let help = match nearest(name, names()) {
                Some(near) => format!("did you mean {}?", excerpt(near)),
                None => format!(
                    "the `tags` line has {}; add `_` to it to allow every other tag",
                    listing(names())
                ),
            };
            let message = format!("the tag {} is not in the model's alphabet", excerpt(name));
            ReadError::invalid(message).with_help(help)
        })
    }
}
