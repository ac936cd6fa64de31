//! The formats that can be written, and what they cannot express.

use dataword_base::Stop;
use dataword_base::limits::NESTING;
use dataword_counter::{Atom, Formula, Int, Relation};

use crate::input::LARGEST;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// mist's `.spec`, with the goal as its target.
    Spec,
    /// PNML with inhibitor and reset arcs. The goal stands in a note that other tools skip.
    Pnml,
    /// The goal as a query of the Model Checking Contest, to go with the PNML.
    Mcc,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    #[error("{format} cannot express {what}")]
    Inexpressible { format: &'static str, what: String },
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl Output {
    pub(super) fn cannot_express(self, what: impl Into<String>) -> WriteError {
        let format = match self {
            Self::Spec => "a `.spec` file",
            Self::Pnml => "PNML",
            Self::Mcc => "a contest query",
        };
        let what = what.into();
        WriteError::Inexpressible { format, what }
    }

    /// Refuses a target that, written as it stands, would not read back.
    pub(super) fn admit(self, target: &Formula, depth: usize) -> Result<(), WriteError> {
        match target {
            _ if depth > NESTING => Err(self.cannot_express("a goal that is nested this deeply")),
            Formula::All(parts) | Formula::Any(parts) => parts
                .iter()
                .try_for_each(|part| self.admit(part, depth + 1)),
            Formula::Atom(Atom {
                linear,
                relation: Relation::AtLeastZero | Relation::Zero,
            }) => {
                let factors = linear.terms().iter().map(|term| &term.1);
                let magnitude = |number: &Int| number * number.signum();
                let mut numbers = factors.chain([&linear.constant]).map(magnitude);
                numbers.try_for_each(|number| self.number(number).map(drop))
            }
            Formula::Atom(_) => Err(self.cannot_express("a goal that speaks of remainders")),
        }
    }

    /// Refuses a number that would not read back.
    pub(super) fn number(self, number: impl TryInto<u64>) -> Result<u64, WriteError> {
        let number = number.try_into().ok().filter(|&number| number <= LARGEST);
        number.ok_or_else(|| self.cannot_express("a number above 2^63 - 1"))
    }
}
