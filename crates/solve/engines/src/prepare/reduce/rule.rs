//! The transitions of a reduced system, and what they stand for in the original.

use dataword_counter::{Counter, State, Transition, TransitionId};

/// One part of what a reduced transition stands for.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Fire(TransitionId),
    /// The run starts with one more token here.
    Raise(Counter),
    /// The run starts in this state.
    Begin(State),
}

/// A transition of the reduced system.
pub(super) struct Rule {
    pub(super) transition: Transition,
    pub(super) origins: Vec<Origin>,
}
