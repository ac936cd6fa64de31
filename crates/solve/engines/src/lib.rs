//! Reachability engines for counter systems.
//!
//! [`solve`] trims the system and then lets the engines race. No engine is trusted: a run is
//! replayed and a proof is checked before either is returned.

mod accelerate;
mod affine;
mod antichain;
mod backward;
mod bounds;
mod breadth;
mod complete;
mod cover;
mod directed;
mod engine;
mod equation;
mod explore;
mod facts;
mod greedy;
mod integer;
mod linear;
mod lp;
mod moves;
#[cfg(test)]
mod net_tests;
mod portfolio;
mod reduce;
mod reverse;
mod roster;
mod scope;
mod tally;
mod trim;
mod walk;

pub use portfolio::{Conflict, Options, Outcome, Report, Solution, solve};
pub use roster::EngineId;
