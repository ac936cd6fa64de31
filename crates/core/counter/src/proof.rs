//! Proofs that no run reaches the goal.
//!
//! Call a configuration *useful* if it lies on a run from the start to the goal. Each [`Lemma`]
//! states a [`Fact`] about every useful configuration, and is shown by induction along such a run,
//! assuming the lemmas before it. The lemmas together must then leave no goal configuration or, if
//! the last one runs backward, no start configuration.

use std::sync::Arc;

use crate::{Counter, Formula, Linear, Marking, State};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proof {
    pub lemmas: Vec<Arc<Lemma>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lemma {
    pub direction: Direction,
    pub fact: Fact,
}

/// Where the induction starts. Only configurations that satisfy the earlier lemmas count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The fact holds at the start, and after every step from where it holds.
    Forward,
    /// The fact holds at the goal, and before every step to where it holds.
    Backward,
}

/// A set of configurations. Outer vectors have one entry for each control state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    /// The counters that may be other than zero, in order; `None` rules the state out.
    Support(Vec<Option<Vec<Counter>>>),
    /// `everywhere` holds, and so does each formula listed for the control state.
    Formula {
        everywhere: Formula,
        at: Vec<(State, Formula)>,
    },
    /// The marking covers one of these.
    Above(Vec<Vec<Marking>>),
    /// One of these, which may hold [`Marking::OMEGA`], covers the marking.
    Below(Vec<Vec<Marking>>),
    /// The marking is one of these.
    Among(Vec<Vec<Marking>>),
}

impl Direction {
    pub fn opposite(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

impl Proof {
    /// The direction of the last lemma, which says what the proof must rule out.
    pub fn direction(&self) -> Direction {
        self.lemmas
            .last()
            .map_or(Direction::Forward, |lemma| lemma.direction)
    }
}

impl Lemma {
    pub fn new(direction: Direction, fact: Fact) -> Arc<Self> {
        Arc::new(Self { direction, fact })
    }
}

impl Fact {
    /// What the fact says at one control state of a system with so many counters.
    pub fn formula(&self, state: State, counters: usize) -> Formula {
        let zero_but = |listed: &dyn Fn(Counter) -> bool| {
            let others = (0..counters)
                .map(Counter::new)
                .filter(|&counter| !listed(counter));
            Formula::zero(Linear::new(others.map(|counter| (counter, 1)), 0))
        };
        let each = |marking: &Marking, bound: fn(Counter, u64) -> Formula| {
            Formula::all(
                marking
                    .entries()
                    .iter()
                    .map(|&(counter, value)| bound(counter, value)),
            )
        };
        let exactly_listed = |marking: &Marking, bound| {
            Formula::all([
                each(marking, bound),
                zero_but(&|counter| marking.get(counter) > 0),
            ])
        };
        let index = state.index();
        match self {
            Self::Support(states) => match &states[index] {
                Some(live) => zero_but(&|counter| live.binary_search(&counter).is_ok()),
                None => Formula::FALSE,
            },
            Self::Formula { everywhere, at } => {
                let own = at
                    .iter()
                    .filter(|entry| entry.0 == state)
                    .map(|entry| &entry.1);
                Formula::all([everywhere].into_iter().chain(own).cloned())
            }
            Self::Above(states) => Formula::any(
                states[index]
                    .iter()
                    .map(|least| each(least, Formula::at_least)),
            ),
            Self::Below(states) => Formula::any(states[index].iter().map(|most| {
                exactly_listed(most, |counter, value| match value {
                    Marking::OMEGA => Formula::TRUE,
                    value => Formula::at_most(counter, value),
                })
            })),
            Self::Among(states) => Formula::any(
                states[index]
                    .iter()
                    .map(|one| exactly_listed(one, Formula::equals)),
            ),
        }
    }

    /// Roughly how many numbers it takes to write the fact down.
    pub fn size(&self) -> usize {
        let terms = |formula: &Formula| formula.variables().count() + 1;
        match self {
            Self::Support(states) => states.iter().flatten().map(|live| live.len() + 1).sum(),
            Self::Formula { everywhere, at } => {
                terms(everywhere) + at.iter().map(|(_, formula)| terms(formula)).sum::<usize>()
            }
            Self::Above(states) | Self::Below(states) | Self::Among(states) => states
                .iter()
                .flatten()
                .map(|marking| marking.entries().len() + 1)
                .sum(),
        }
    }
}
