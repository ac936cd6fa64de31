//! Counter machines as counter systems, and the runs of those on the machines.

mod replay;
mod system;
#[cfg(test)]
mod tests;

pub use replay::accepts_run;
pub use system::{reading, system};
