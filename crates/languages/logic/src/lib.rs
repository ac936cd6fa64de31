//! Two-variable first-order logic on data words: FO²(~, <, +1).
//!
//! [`Sentences::accepts`] defines what a file means. [`normal`] rewrites a sentence with modalities
//! in place of variables, which is the form that both the evaluation of long words and the
//! translation to automata start from.

mod evaluate;
mod formula;
mod interpret;
pub mod modal;
pub mod normal;
mod parse;
mod print;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
#[cfg(test)]
mod tests;

pub use evaluate::{Evaluator, Outcome};
pub use formula::{
    Comparison, Connective, Formula, Position, Property, Quantifier, Sentences, Variable,
};
