//! Finds logs with fields and times: the witnesses of rules.
//!
//! A word that answers a reduced question is spelt out as rows. Where the reduction was exact, that
//! is a witness. Where it lost time, a regex or a variable, a local search starts from those rows.
//! Nothing here is trusted, since the caller's interpreter judges every log.

mod columns;
mod loss;
mod spell;
mod texts;
mod walk;

pub use columns::{Columns, Draft};
pub use loss::{Loss, focuses, groups, loss, untimed};
pub use walk::Walk;
