//! Automata over data words, counter machines, the priority test and the paper's constructions.
//!
//! Automata and machines each have a parser, and a plain interpreter that defines their meaning.
//! Every other language over data words is translated to a [`Factored`] automaton. Nothing here
//! knows counter systems.

mod automaton;
pub mod classes;
pub mod construct;
pub mod machine;
pub mod sample;
#[cfg(test)]
mod snapshots;

pub use automaton::*;
