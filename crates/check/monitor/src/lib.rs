//! The streaming monitor of dataword.
//!
//! A [`Monitor`] holds batches of events to [`Rule`]s in one pass, and a [`RowMonitor`] holds
//! rows with fields and times to a [`RuleBook`]. What needs the whole word keeps
//! a [`Recording`]: an automaton whose transducer guesses is searched by its [`View`]. Nothing here
//! knows a file format or words a report.

mod monitor;
mod recording;
mod rules;
mod search;

pub use monitor::{Finding, Monitor, Rule};
pub use recording::Recording;
pub use rules::{Breach, History, Interruption, Row, RowMonitor, RowRule, RuleBook};
pub use search::View;
