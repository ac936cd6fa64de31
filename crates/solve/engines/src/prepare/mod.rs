//! Making a system smaller before a search. Trimming has lemmas that the checker confirms. The
//! reductions have none, so they serve the searches for runs.

pub(crate) mod reduce;
pub(crate) mod trim;
