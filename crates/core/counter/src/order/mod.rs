//! Markings in their componentwise order: what sets that are closed upwards or downwards need.
//!
//! Such a set is written by its least elements (*floors*) or its greatest ones (*ceilings*). Steps
//! are monotone between the ends of their guards, so the extreme elements speak for the whole set.

mod enabling;
mod envelope;
mod index;
mod step;
#[cfg(test)]
mod tests;
mod triggers;

pub use enabling::{Enabling, GOAL_WORK, goal_floors};
pub use envelope::{Envelope, Room};
pub use index::{Ceilings, Floors};
pub use step::{ceiling_after, may_hold, start_ceiling};
pub use triggers::Triggers;
