//! Finds loop invariants of integer programs. Arrays are forgotten: a cell may hold anything.
//!
//! Three engines share one symbolic form of the program: equalities by cases, property-directed
//! reachability, and gap-order zones. None is trusted, and what they find is still to be checked.

mod algebra;
mod atoms;
mod cases;
mod encode;
mod equalities;
mod execution;
mod frames;
mod hull;
mod lemmas;
mod liveness;
mod pdr;
mod preimage;
mod prover;
mod samples;
mod system;
#[cfg(test)]
mod tests;
mod vocabulary;
mod zones;

pub use algebra::expression;
pub use liveness::Liveness;
pub use prover::{Outcome, open_assertions, prove, prove_or_confirm};
