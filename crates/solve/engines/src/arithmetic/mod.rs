//! The arithmetic that engines share: sets of integer vectors and affine maps on them, which are
//! exact, and the state equation on a simplex in floating point, which only guides.

pub(crate) mod equation;
pub(crate) mod integer;
pub(crate) mod lp;
pub(crate) mod moves;
