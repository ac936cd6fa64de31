//! Reachability engines for counter systems.
//!
//! [`solve`] trims the system and then lets the engines race, and [`solve_each`] shares that work
//! among many goals. No engine is trusted: a run is replayed and a proof is checked before either
//! is returned.
//!
//! Each folder uses only those above it in this table.
//!
//! | Folder | Role |
//! | --- | --- |
//! | `engine` | What an engine is, and what it may use. |
//! | `arithmetic` | The solvers that engines share. |
//! | `prepare` | Makes a system smaller before a search. |
//! | `runs` | The engines that search explicit configurations for a run. |
//! | `invariants` | The engines that compute an inductive invariant. |
//! | `portfolio` | Schedules the engines, and confirms what they find. |

mod arithmetic;
mod engine;
mod invariants;
#[cfg(test)]
mod net_tests;
mod portfolio;
mod prepare;
mod runs;

pub use portfolio::roster::EngineId;
pub use portfolio::rounds::solve_each;
pub use portfolio::solution::{Conflict, Options, Outcome, Report, Solution};
pub use portfolio::solve;
