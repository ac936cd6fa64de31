//! What the searches over explicit configurations share.

mod cursor;
mod distance;
mod novelty;
pub(crate) mod store;
pub(crate) mod stubborn;
mod tree;

pub(crate) use cursor::Cursor;
pub(crate) use novelty::Novelty;
pub(crate) use tree::Tree;
