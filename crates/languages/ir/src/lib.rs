//! The intermediate form that C and the array language are lowered to, and its interpreter.
//!
//! A [`Program`] is structured code over integers of any size and over arrays that have a cell at
//! every index. Its expressions are pure and total. All that a source language adds to this, such as
//! bounds, wrap-around and undefined behaviour, is spelt out by the lowering. The one question is
//! whether some run fails an [`Action::Assert`], and [`run`] defines the runs.

mod expression;
mod inputs;
mod memory;
mod print;
mod program;
mod run;
#[cfg(test)]
mod tests;

pub use dashu_int::IBig as Int;
pub use expression::{ArrayId, Comparison, Expr, Operator, Range, Test, VariableId};
pub use inputs::{Cells, Inputs, Recorder, Replay};
pub use print::Names;
pub use program::{Action, Array, Check, Label, Program, Statement, Variable, statements};
pub use run::{Ending, Environment, State, run};
