//! Runs a rule as its rows arrive, with a state only for what is unfinished or at fault.

mod contents;
mod instances;
mod key;
mod machine;
mod memo;
mod memory;
mod residual;
mod store;
mod waiting;
mod watch;

pub use watch::{Scene, Watch};
