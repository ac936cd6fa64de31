//! The engines that compute an inductive invariant. Some of them find a run where that fails.

pub(crate) mod accelerate;
pub(crate) mod affine;
pub(crate) mod antichain;
pub(crate) mod backward;
pub(crate) mod bounds;
pub(crate) mod complete;
pub(crate) mod integer_equation;
pub(crate) mod linear;
