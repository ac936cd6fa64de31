//! Class automata whose condition is kept as a list of factors.

use dataword_syntax::{Alphabet, Tag};

use super::{Dfa, Letter};

pub type TransducerState = u32;

/// Accepts a data word if the transducer can relabel it so that every condition accepts every
/// class. The product of the conditions can be far larger than the part of it that runs meet, so
/// it is formed only where needed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Factored {
    pub alphabet: Alphabet,
    /// The distinct names of the letters.
    pub letters: Vec<String>,
    pub transducer: Transducer,
    /// Each is over all the letters.
    pub conditions: Vec<Dfa>,
    /// For each condition, distinct names of its states; empty where numbers will do.
    pub state_names: Vec<Vec<String>>,
}

/// A nondeterministic letter-to-letter transducer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transducer {
    /// The distinct names of the states.
    pub names: Vec<String>,
    pub initial: Vec<TransducerState>,
    pub accepting: Vec<bool>,
    /// The edges that leave each state.
    pub edges: Vec<Vec<Edge>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    pub tag: Tag,
    pub letter: Letter,
    pub target: TransducerState,
}
