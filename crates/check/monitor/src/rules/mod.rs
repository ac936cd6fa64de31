//! Checks properties with fields, groups, several variables, bounds and counts.
//!
//! A [`RuleBook`] lowers each property to a graph of a few operators, and plans how to run it.
//! Most run in [`stream`], which keeps only what is still open. The others are recorded and go to
//! [`interpret`]. Both follow the one definition, in [`verdict`], of when a formula is decided, so
//! they report the same [`Breach`]es.

mod block;
mod breach;
mod compile;
mod groups;
mod history;
mod interpret;
mod monitor;
mod spread;
mod stream;
#[cfg(test)]
mod tests;
mod verdict;

pub use breach::{Breach, Interruption, Row};
pub use compile::{RowRule, RuleBook};
pub use history::History;
pub use monitor::RowMonitor;
