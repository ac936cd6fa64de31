//! Array programs (the paper's section 5).
//!
//! [`Program::parse`] reads one, and [`Program::run`] defines what it means. An [`ArraySearch`]
//! tries it on short arrays.

mod parse;
mod print;
mod run;
mod search;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
#[cfg(test)]
mod tests;
pub mod tree;
pub mod unequal;

use dataword_syntax::Alphabet;
pub use run::{Effect, Execution, Failure, TraceStep, Value};
pub use search::ArraySearch;
use tree::{Action, Data, Declaration, Statement, Test};

/// A well-typed program. Programs that differ only in their layout are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    alphabet: Alphabet,
    /// In the order of their first assignments. Loop variables are not among them.
    pub variables: Vec<Declaration>,
    pub body: Vec<Statement>,
    reach: Option<Reach>,
}

/// What a run must do for the program to accept its array. A goal belongs to one program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    /// It fails an `assert`.
    Asserts,
    /// It gets to the end, in a state that satisfies the condition.
    Reach(Reach),
}

/// A condition on the Boolean variables. It prints the same however it was laid out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reach {
    pub test: Test,
    text: String,
}

impl Program {
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The `reach` line, or else the `assert`s, if there is any.
    pub fn goal(&self) -> Option<Goal> {
        let reach = self.reach.clone().map(Goal::Reach);
        reach.or_else(|| self.has_asserts().then_some(Goal::Asserts))
    }

    pub fn has_asserts(&self) -> bool {
        tree::statements(&self.body).any(|statement| matches!(statement.action, Action::Assert(_)))
    }

    /// The data constants, in increasing order.
    pub fn constants(&self) -> Vec<u64> {
        let compared = tree::tests(&self.body).flat_map(|(test, _)| test.constants());
        let assigned =
            tree::statements(&self.body).filter_map(|statement| match statement.action {
                Action::SetData(_, Data::Constant(constant)) => Some(constant),
                _ => None,
            });
        let mut constants: Vec<u64> = compared.chain(assigned).collect();
        constants.sort_unstable();
        constants.dedup();
        constants
    }

    /// Whether values must be numbers, since the program names one or compares them by order.
    pub fn needs_numbers(&self) -> bool {
        !self.constants().is_empty()
            || tree::tests(&self.body).any(|(test, _)| test.orders_values())
    }
}
