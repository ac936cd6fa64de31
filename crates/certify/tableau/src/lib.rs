//! Two-variable logic, one event at a time, and the check that an automaton covers it.
//!
//! At each position a run *demands* some modalities of the normal form, and *offers* those bodies
//! that follow from the tag and from what it demands. A [`Monitor`] for each modality sees to it that
//! every demand is met by offers. Those about any value run in the [`State`]; those about the same
//! value run in each class, as its [`Condition`]s. Those about another value are rewritten away.
//!
//! - If the monitors accept, whatever was demanded is true, by induction on the formula.
//! - If the sentence is true, they accept a run that demands only what is true and offers all that
//!   is. [`Tableau::moves`] always lists a move that goes on with such a run.
//!
//! A proof that no word exists rests on the second point, so this crate is trusted.

mod check;
mod cover;
mod monitor;
mod moves;
mod rewrite;
mod tableau;

pub use check::Uncovered;
pub use cover::{ConditionState, Cover, CoverState};
pub use monitor::{Condition, Memory, Monitor, Signal};
pub use tableau::{Move, Signals, State, Tableau};
