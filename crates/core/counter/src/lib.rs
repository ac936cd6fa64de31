//! Counter systems, their runs and their proofs.
//!
//! Every model becomes a [`System`]. Its question is answered by a [`Run`] that reaches the goal,
//! or by a [`Proof`] that there is none. This crate defines what those mean; it neither searches
//! for them nor checks proofs.

mod explain;
mod formula;
mod horn;
mod index;
pub mod json;
mod linear;
mod marking;
pub mod order;
mod proof;
mod run;
pub mod smt;
mod symbolic;
mod system;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
#[cfg(test)]
mod tests;

pub use explain::{explain, summarize};
pub use formula::{Atom, Formula, Relation};
pub use horn::horn_clauses;
pub use index::{Counter, State, TransferId, TransitionId};
pub use linear::{Linear, Variable};
pub use marking::Marking;
pub use proof::{Direction, Fact, Lemma, Proof};
pub use run::{ReplayError, Run, Step};
pub use symbolic::SymbolicStep;
pub use system::{Bound, Goal, Overflow, Rest, Route, Start, System, Transfer, Transition};

/// An integer of any size.
pub type Int = dashu_int::IBig;
