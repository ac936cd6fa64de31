//! Tests of the net formats, through the crate's public interface.

mod classify;
mod exports;
mod meaning;
mod pnml;
mod questions;
mod random;
mod refusals;
mod saved;
mod stack;
mod support;
mod text_formats;
mod tina;
mod writers;
