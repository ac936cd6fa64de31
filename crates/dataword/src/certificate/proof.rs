//! Proofs that a question has no answer, of whatever kind.
//!
//! Each kind implements [`Proof`] in a file of its own here, and a language says in
//! `Language::read_proof` which kinds it accepts. A verdict rests on a [`Checked`] proof, which
//! has passed the check that `certify` runs.

use std::fmt::Debug;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use dataword_base::Meter;
use serde::Deserialize;
use serde_json::Value;

use crate::{Error, Question};

/// Untrusted evidence that no input answers a question.
pub(crate) trait Proof: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Its name in a certificate.
    fn kind(&self) -> &'static str;

    /// A JSON object, to which the certificate adds the `kind`.
    fn to_json(&self) -> Value;

    /// Confirms that it proves `question` empty, or says at which step it does not.
    fn check(&self, question: &Question, meter: &mut Meter) -> Result<(), Error>;

    /// An SMT-LIB script in which every `check-sat` must answer `unsat`.
    fn obligations(&self, question: &Question, meter: &mut Meter) -> Result<String, Error>;

    /// Its idea, in a line.
    fn summary(&self) -> String;

    /// Why the claim is true, in the model's own terms.
    fn explain(&self, question: &Question) -> String;
}

/// A proof that has passed its check.
#[derive(Clone, Debug)]
pub(crate) struct Checked(Arc<dyn Proof>);

impl Checked {
    pub fn new(
        proof: Box<dyn Proof>,
        question: &Question,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        proof.check(question, meter)?;
        Ok(Self(proof.into()))
    }

    /// For the proof of a machine or a net, whose whole check the engines' portfolio has just run.
    /// Where queries share a proof, that check was against the union of their goals.
    pub fn by_portfolio(proof: impl Proof + 'static) -> Self {
        Self(Arc::new(proof))
    }
}

impl Deref for Checked {
    type Target = dyn Proof;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

/// The `proof` of a certificate, not yet read.
pub(crate) struct Stored<'a> {
    pub question: &'a Question,
    pub kind: &'a str,
    /// Its other fields.
    pub json: &'a Value,
}

impl<'a> Stored<'a> {
    pub fn parse<T: Deserialize<'a>>(&self) -> Result<T, Error> {
        T::deserialize(self.json)
            .map_err(|error| Error::refused(format!("the proof is malformed: {error}")))
    }

    pub fn unknown_kind(&self) -> Error {
        Error::refused(format!(
            "a proof of the kind {:?} does not apply to this question",
            self.kind
        ))
    }
}
