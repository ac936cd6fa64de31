//! The abstraction that a proof carries. All of it is untrusted; `docs/certificates.md` has its JSON.

use std::collections::{BTreeMap, BTreeSet};

use dataword_automata::Dfa;
use serde::{Deserialize, Serialize};

/// A position in [`Abstraction::promises`].
pub type PromiseId = u32;
/// A position in [`Abstraction::labels`].
pub type LabelId = u32;
/// A position in [`Abstraction::automata`].
pub type NfaId = u32;
/// Automata that hold together.
pub type Case = BTreeSet<NfaId>;
/// The values of some Boolean variables, by their positions in the program.
pub type Cube = BTreeMap<usize, bool>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Abstraction {
    pub promises: Vec<Promise>,
    pub labels: Vec<Label>,
    pub automata: Vec<Nfa>,
    pub markings: Vec<Marking>,
    /// By [`Leaf::number`](crate::Leaf::number).
    pub leaves: Vec<LeafProof>,
    /// One for each outer loop of a program.
    pub loops: Vec<LoopProof>,
    pub steps: Vec<Step>,
    /// The automata whose words `transducer` accepts.
    pub covered: BTreeSet<NfaId>,
    /// The label of each letter of `transducer` and `conditions`.
    pub letters: Vec<LabelId>,
    pub transducer: Nfa,
    /// The names of its states.
    pub states: Vec<String>,
    pub conditions: Vec<Condition>,
}

/// A statement about the word as one position sees it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Promise {
    pub name: String,
    /// It reads each position's symbol, on the side that says whether the values are equal. If it
    /// has one more letter than there are symbols, it reads that for the position itself.
    #[serde(with = "Table")]
    pub dfa: Dfa,
    /// A class condition over two letters for each symbol: without the promise, and with it.
    #[serde(with = "Table")]
    pub monitor: Dfa,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Label {
    pub symbol: u32,
    pub promises: BTreeSet<PromiseId>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Nfa {
    pub initial: Vec<u32>,
    pub accepting: Vec<bool>,
    /// For each state, labels and their targets, in order.
    pub edges: Vec<Vec<(LabelId, u32)>>,
}

/// How to get from an automaton that holds to one of the proof's.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Derivation {
    pub pruning: Vec<Pruning>,
    /// It accepts all that is left.
    pub automaton: NfaId,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pruning {
    /// Drops the edges at which no class can keep these promises.
    Unkept(Vec<PromiseId>),
    /// Drops the edges with this label, which no class can hold.
    Excluded(LabelId),
    /// Lets the automaton itself check this promise, which ignores the values.
    Inlined(PromiseId),
}

/// If all the `factors` hold, so does their product.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub factors: Vec<NfaId>,
    pub then: Derivation,
}

/// A mark is on one value at most: its first position promises `first`, and the others `again`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Marking {
    pub mark: usize,
    pub first: PromiseId,
    pub again: PromiseId,
    pub then: Derivation,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LeafProof {
    /// For a statement about every value, the promise that each position makes.
    pub promise: Option<PromiseId>,
    pub then: Derivation,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LoopProof {
    /// The loops of a program are numbered from 1 in the order of the text.
    pub number: usize,
    /// In a conclusion, the outcome of every `if *` on the [run](crate::Runs::misses_with) that is meant.
    pub misses_with: Option<bool>,
    pub aims: Vec<Aim>,
}

/// Something that a run of an outer loop may achieve, and what the array must be like for that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Aim {
    /// The loop's [targets](crate::Runs::target) are counted from 0. If this is given, the aim is
    /// to fail the one with this number.
    pub fails: Option<usize>,
    /// Otherwise it is to end with these values.
    pub ends: Cube,
    /// What else the rest of the program needs: variables that the loop leaves alone, and automata.
    pub cases: Vec<(Cube, Case)>,
    pub entries: Vec<Entry>,
}

/// From any of the `starts`, the loop meets its aim only if the automaton of its `rounds` holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Entry {
    pub starts: Vec<Cube>,
    /// By the number of an inner loop, the promises that say how it ends. By that of the outer
    /// loop, those that say whether its cell is the last.
    pub asked: BTreeMap<usize, BTreeSet<PromiseId>>,
    pub rounds: Nfa,
    pub then: Derivation,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Condition {
    #[serde(with = "Table")]
    pub dfa: Dfa,
    /// The names of its states, or none.
    pub states: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Dfa")]
struct Table {
    letters: usize,
    accepting: Vec<bool>,
    next: Vec<u32>,
}
