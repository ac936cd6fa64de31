//! The goal that a model holds in place of the one in its file.

use std::sync::Arc;

/// A [`Goal`](crate::Goal) that has been read against its model.
#[derive(Clone, Debug)]
pub(crate) enum Chosen {
    Program(dataword_programs::Goal),
    Net(Arc<dataword_nets::Question>),
    /// Apart, so that a certificate can name it without spelling it out.
    Deadlock(Arc<dataword_nets::Question>),
}
