//! Complete deterministic class conditions.

use dataword_syntax::Side;

/// A letter that a transducer emits and a class condition reads.
pub type Letter = u32;
pub type ClassState = u32;

/// A complete DFA over letters and sides. State 0 is the initial one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dfa {
    pub letters: usize,
    pub accepting: Vec<bool>,
    /// The successor of each state, letter and side, in that order of significance.
    pub next: Vec<ClassState>,
}

impl Dfa {
    pub const INITIAL: ClassState = 0;

    pub fn states(&self) -> usize {
        self.accepting.len()
    }

    /// The work of one pass over all transitions, such as a search for the live states.
    pub fn pass_work(&self) -> usize {
        const VISIT: usize = 10;
        VISIT * self.next.len()
    }

    #[inline]
    pub fn step(&self, state: ClassState, letter: Letter, side: Side) -> ClassState {
        self.next[(state as usize * self.letters + letter as usize) * 2 + side as usize]
    }

    #[inline]
    pub fn accepts(&self, state: ClassState) -> bool {
        self.accepting[state as usize]
    }
}
