//! Boolean combinations of quantified DFAs.

use dataword_automata::{Dfa, Letter};
use dataword_base::{Meter, Stop};

/// What a property says of a word, with every negation pushed into a DFA.
///
/// Each DFA is minimal, and its n-th letter is the n-th tag. It reads the *class* of a value: the
/// whole word, with each event on the side that says whether it carries that value. What it makes
/// of a word that is no class, such as the empty one, means nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DfaFormula {
    /// The DFA accepts the class of every value in the word.
    Forall(Dfa),
    /// The DFA accepts the class of some value in the word.
    Exists(Dfa),
    /// The DFA accepts the word; both sides of a letter lead to the same state.
    Plain(Dfa),
    All(Vec<DfaFormula>),
    Any(Vec<DfaFormula>),
}

impl DfaFormula {
    pub fn negated(self) -> Self {
        let each = |parts: Vec<Self>| parts.into_iter().map(Self::negated).collect();
        match self {
            Self::Forall(dfa) => Self::Exists(dfa.complement()),
            Self::Exists(dfa) => Self::Forall(dfa.complement()),
            Self::Plain(dfa) => Self::Plain(dfa.complement()),
            Self::All(parts) => Self::Any(each(parts)),
            Self::Any(parts) => Self::All(each(parts)),
        }
    }

    /// Whether its truth depends on the tags alone.
    pub fn ignores_values(&self) -> bool {
        match self {
            Self::Forall(dfa) | Self::Exists(dfa) | Self::Plain(dfa) => ignores_sides(dfa),
            Self::All(parts) | Self::Any(parts) => parts.iter().all(Self::ignores_values),
        }
    }

    /// The formula over another alphabet, whose n-th tag acts as the tag `letters[n]` does here.
    pub(crate) fn over(&self, letters: &[Letter], meter: &mut Meter) -> Result<Self, Stop> {
        let mut moved = |dfa: &Dfa| dfa.over(letters, meter)?.0.minimize(meter);
        let each = |parts: &[Self], meter: &mut Meter| {
            let parts = parts.iter().map(|part| part.over(letters, meter));
            parts.collect::<Result<_, _>>()
        };
        Ok(match self {
            Self::Forall(dfa) => Self::Forall(moved(dfa)?),
            Self::Exists(dfa) => Self::Exists(moved(dfa)?),
            Self::Plain(dfa) => Self::Plain(moved(dfa)?),
            Self::All(parts) => Self::All(each(parts, meter)?),
            Self::Any(parts) => Self::Any(each(parts, meter)?),
        })
    }
}

/// Whether the DFA reads tags alone, so that it judges all classes of a word alike.
pub(super) fn ignores_sides(dfa: &Dfa) -> bool {
    dfa.next.chunks(2).all(|sides| sides[0] == sides[1])
}
