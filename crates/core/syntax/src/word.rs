//! Tags and data words.

use dataword_base::Numbering;

/// A position in an [`Alphabet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u32);

/// One position of a data word, or one cell of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Event {
    pub tag: Tag,
    pub value: u64,
}

/// Whether an event carries the value of the class that reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The paper's `(γ, 0)`.
    Other,
    /// The paper's `(γ, 1)`.
    Same,
}

/// The distinct tags of a model. It is open if [`Alphabet::REST`] is among them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Alphabet {
    pub names: Vec<String>,
}

impl Tag {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Other, Side::Same];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Other => "other",
            Self::Same => "same",
        }
    }
}

impl Alphabet {
    /// The tag that stands for every tag that is not named.
    pub const REST: &str = "_";

    pub fn tags(&self) -> impl Iterator<Item = Tag> + Clone + use<> {
        (0..self.names.len() as u32).map(Tag)
    }

    pub fn name(&self, tag: Tag) -> &str {
        &self.names[tag.index()]
    }

    /// The tags of both alphabets.
    pub fn joint(&self, other: &Alphabet) -> Alphabet {
        let names: Numbering<&String> = self.names.iter().chain(&other.names).collect();
        let mut names: Vec<String> = names.into_iter().cloned().collect();
        names.sort_by_key(|name| name == Self::REST);
        Alphabet { names }
    }

    /// For each tag, the tags of `wider` whose events it reads.
    pub fn covering(&self, wider: &Alphabet) -> Vec<Vec<Tag>> {
        let names: Numbering<&str> = self.names.iter().map(String::as_str).collect();
        let mut covered = vec![Vec::new(); names.len()];
        for tag in wider.tags() {
            let own = names.get_index_of(wider.name(tag));
            if let Some(own) = own.or_else(|| names.get_index_of(Self::REST)) {
                covered[own].push(tag);
            }
        }
        covered
    }

    /// The tag with exactly this name.
    pub fn find(&self, name: &str) -> Option<Tag> {
        self.tags().find(|&tag| self.name(tag) == name)
    }

    /// The tag that an event with this name carries; `None` outside a closed alphabet.
    pub fn read(&self, name: &str) -> Option<Tag> {
        self.find(name).or_else(|| self.find(Self::REST))
    }
}
