//! The tests that use dataword from outside, as one binary because linking is slow.

mod c;
mod certificates;
mod check;
mod check_agreement;
mod check_rules;
mod command_line;
mod corpus;
mod covering;
mod docs;
mod invariants;
mod library;
mod limits;
mod logic;
mod logs;
mod nets;
mod programs;
mod properties;
mod reasoning;
mod released;
mod respelling;
mod support;
