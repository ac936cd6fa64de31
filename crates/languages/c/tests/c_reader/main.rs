//! The C reader as a whole: source text in, runs of the interpreter out.

mod against_gcc;
mod harness;
mod meaning;
mod random_program;
mod refusals;
mod support;
