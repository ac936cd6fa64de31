//! What only the rows in their order can tell: how dates are meant, and whether a guess was wrong.

mod census;
mod order;
mod timeline;

pub(super) use census::Census;
pub use order::OrderWatch;
pub use timeline::DateOrder;
pub(super) use timeline::Timeline;
