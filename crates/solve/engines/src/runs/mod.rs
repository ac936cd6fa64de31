//! The engines that search explicit configurations for a run. Only [`breadth`] also gives proofs,
//! where it has listed all that is reachable.

pub(crate) mod breadth;
pub(crate) mod directed;
pub(crate) mod explore;
pub(crate) mod greedy;
pub(crate) mod reduced;
pub(crate) mod reverse;
pub(crate) mod walk;
