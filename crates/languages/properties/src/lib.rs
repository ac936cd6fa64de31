//! Properties of logs: temporal formulas and patterns over rows with fields and times.
//!
//! [`Properties::accepts`] defines what a file means.

pub mod condition;
mod decimal;
pub mod formula;
mod interpret;
mod nfa;
mod parse;
mod print;
mod property;
mod table;
#[cfg(any(test, feature = "testing"))]
pub mod testing;

pub use decimal::Decimal;
pub use interpret::Failure;
pub use nfa::Nfa;
pub use property::{Properties, Property};
pub use table::{Rows, Symbol, Table};
