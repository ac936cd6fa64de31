//! Budgets, diagnostics and text decoding shared by the dataword crates.

mod budget;
pub mod cost;
pub mod decode;
mod diagnostic;
pub mod graph;
pub mod limits;
pub mod schedule;
mod system;

pub use budget::{Budget, Meter, Stop};
pub use diagnostic::{Diagnostic, Severity, Span, nearest};
pub use system::address_space;

/// Numbers distinct keys in the order of their arrival.
pub type Numbering<K> = indexmap::IndexSet<K, rustc_hash::FxBuildHasher>;
