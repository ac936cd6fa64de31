//! Runs and proofs as JSON. `docs/certificates.md` describes the format.
//!
//! What is read is untrusted: every name and position is resolved against the system, so the
//! result never points outside it.

mod read;
mod write;

use dataword_base::Stop;

pub use read::{proof_from_json, steps_from_json};
pub use write::{proof_to_json, steps_to_json};

/// JSON that is not a run or a proof for this system.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FormatError {
    #[error("{0}")]
    Malformed(String),
    #[error(transparent)]
    Stopped(#[from] Stop),
}
