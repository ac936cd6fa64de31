//! Markings in their componentwise order: what sets that are closed upwards or downwards need.
//!
//! Such a set is written by its minimal markings (its *basis*), or as a union of *ideals*, each of
//! which is all that lies below one ω-marking. Steps are monotone between the ends of their guards,
//! so it is enough to step from these extreme elements.

mod enabling;
mod envelope;
mod index;
mod step;
#[cfg(test)]
mod tests;
mod triggers;

pub use enabling::{Enabling, GOAL_WORK, goal_basis};
pub use envelope::{Envelope, Support};
pub use index::{Basis, Ideals};
pub use step::{ideal_after, may_hold, start_ideal};
pub use triggers::Triggers;
