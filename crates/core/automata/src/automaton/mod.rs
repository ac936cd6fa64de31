//! Data, extended data and class automata.

mod classification;
mod condition;
mod dfa;
mod expand;
mod factored;
mod fragment;
mod interpret;
mod levels;
mod minimize;
mod operations;
mod parse;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
#[cfg(test)]
mod tests;
mod transducer;
mod written;

pub use classification::{Classification, Label, Level, OrderedBlock, Pattern};
pub use condition::Condition;
pub(crate) use condition::joined_name;
pub use dfa::{ClassState, Dfa, Letter};
pub use expand::Nfa as ClassNfa;
pub use factored::{Edge, Factored, Transducer, TransducerState};
pub(crate) use fragment::Block;
pub use fragment::Fragment;
pub(crate) use levels::{Levels, zero_tails};
pub use operations::labels;
pub use written::{Automaton, ClassLabel, Kind, Output};
