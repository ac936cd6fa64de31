//! What can be asked of a net: whether it reaches a set of markings.

use dataword_base::Diagnostic;
use dataword_counter::{Atom, Formula, Int, Linear, Relation};

/// A set of markings to reach. It belongs to the net that made it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    pub(crate) target: Formula,
    invariant: bool,
}

/// One property of a query file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    pub id: String,
    /// An error here leaves the file's other properties usable.
    pub question: Result<Question, Diagnostic>,
}

impl Question {
    /// The question that every marking answers.
    pub fn anywhere() -> Self {
        Self::reach(Formula::TRUE)
    }

    pub(crate) fn reach(target: Formula) -> Self {
        Self {
            target: target.map(&mut over_naturals),
            invariant: false,
        }
    }

    pub(crate) fn always(invariant: &Formula) -> Self {
        Self {
            invariant: true,
            ..Self::reach(invariant.negated())
        }
    }

    /// The markings to reach, as a condition on the counters of [`Net::system`](crate::Net::system).
    pub fn condition(&self) -> &Formula {
        &self.target
    }

    /// Whether it was asked as "does this always hold?", so that the target is where it fails.
    pub fn is_invariant(&self) -> bool {
        self.invariant
    }

    /// Whether the property as it was asked is true, given whether the target is reachable.
    pub fn truth(&self, reachable: bool) -> bool {
        reachable != self.invariant
    }
}

/// Folds an inequality that holds for all markings, or for none.
fn over_naturals(atom: &Atom) -> Formula {
    let linear = &atom.linear;
    let holds_at_zero = linear.constant >= Int::ZERO;
    let mut signs = linear.terms().iter().map(|term| term.1 > Int::ZERO);
    if atom.relation == Relation::AtLeastZero && signs.all(|sign| sign == holds_at_zero) {
        return Formula::at_least_zero(Linear::constant(linear.constant.clone()));
    }
    Formula::Atom(atom.clone())
}

#[derive(Clone, Copy)]
pub(crate) enum Comparison {
    Less,
    AtMost,
    Equal,
    Different,
    AtLeast,
    Greater,
}

impl Comparison {
    pub fn between(self, left: &Linear, right: &Linear) -> Formula {
        let excess = left.minus(right);
        match self {
            Self::Less => Formula::at_least_zero(excess.negated().plus(-1)),
            Self::AtMost => Formula::at_least_zero(excess.negated()),
            Self::Equal => Formula::zero(excess),
            Self::Different => Formula::zero(excess).negated(),
            Self::AtLeast => Formula::at_least_zero(excess),
            Self::Greater => Formula::at_least_zero(excess.plus(-1)),
        }
    }
}
