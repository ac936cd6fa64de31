//! Array programs (the paper's section 5).
//!
//! [`Program::parse`] reads one, and [`Program::run`] defines what it means. [`Program::lower`]
//! gives its intermediate form, and an [`ArraySearch`] tries a basic one on short arrays.

mod comparison;
mod lower;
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
#[cfg(test)]
mod wider_tests;

use dataword_syntax::Alphabet;
pub use lower::{LENGTH, TAGS};
pub use run::{Effect, Execution, Failure, Given, TraceStep, Value};
pub use search::ArraySearch;
use tree::{Action, Data, Declaration, Number, Statement, Test};

/// A well-typed program. Programs that differ only in their layout are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    alphabet: Alphabet,
    /// The names of the arrays. The first is `A`.
    pub arrays: Vec<String>,
    pub inputs: Vec<String>,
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

    /// The `reach` line, or else the `assert`s, if anything can fail.
    pub fn goal(&self) -> Option<Goal> {
        let reach = self.reach.clone().map(Goal::Reach);
        reach.or_else(|| self.has_asserts().then_some(Goal::Asserts))
    }

    /// Whether it has an `assert`, or an index that may be out of range.
    pub fn has_asserts(&self) -> bool {
        tree::statements(&self.body).any(|statement| {
            let mut tests = statement.tests().flat_map(|(test, _)| test.parts());
            matches!(statement.action, Action::Assert(_) | Action::Store(..))
                || statement
                    .numbers()
                    .any(|number| matches!(number, Number::Cell(..)))
                || tests.any(|test| matches!(test, Test::HasTagAt(..) | Test::SameTagAt(_)))
        })
    }

    /// Whether it stays within the paper's grammar: one array that is only read, and no arithmetic.
    pub fn is_basic(&self) -> bool {
        self.arrays.len() == 1
            && self.inputs.is_empty()
            && tree::statements(&self.body).all(Statement::is_basic)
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

    /// Whether values must be numbers, since the program names one, orders them or computes with them.
    pub fn needs_numbers(&self) -> bool {
        let reads_value = |number: &Number| {
            matches!(
                number,
                Number::Data(Data::Cell(_) | Data::Variable(_)) | Number::Cell(0, _)
            )
        };
        let starts_as_value = |variable: &Declaration| {
            variable.kind == tree::Kind::Number(Some(tree::Start::FirstValue))
        };
        !self.constants().is_empty()
            || tree::statements(&self.body)
                .flat_map(Statement::numbers)
                .any(reads_value)
            || self.variables.iter().any(starts_as_value)
            || tree::tests(&self.body).any(|(test, _)| test.orders_values())
    }
}
