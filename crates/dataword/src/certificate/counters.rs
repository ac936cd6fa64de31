//! Proofs about a model that is a counter system itself: a machine or a net.

use std::sync::Arc;

use dataword_base::Meter;
use dataword_checker::Refusal;
use dataword_counter::json::{self, FormatError};
use serde_json::Value;

use super::proof::{Proof, Stored};
use crate::encoding::Encoding;
use crate::{Error, Progress, Question};

pub(super) const KIND: &str = "counters";

/// An inductive invariant of the question's own counter system.
#[derive(Debug)]
pub(crate) struct CounterProof {
    pub encoding: Arc<Encoding>,
    pub invariant: dataword_counter::Proof,
}

impl CounterProof {
    pub(super) fn read(stored: &Stored, meter: &mut Meter) -> Result<Self, Error> {
        let encoding = stored.question.encode(meter, &Progress::default())?;
        let encoding = encoding.ok_or_else(|| stored.unknown_kind())?;
        let invariant =
            json::proof_from_json(encoding.system(), stored.json, meter).map_err(misformed)?;
        Ok(Self {
            encoding: Arc::new(encoding),
            invariant,
        })
    }
}

impl Proof for CounterProof {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn to_json(&self) -> Value {
        json::proof_to_json(self.encoding.system(), &self.invariant)
    }

    fn check(&self, _: &Question, meter: &mut Meter) -> Result<(), Error> {
        dataword_checker::check(self.encoding.system(), &self.invariant, meter).map_err(refusal)
    }

    fn obligations(&self, _: &Question, meter: &mut Meter) -> Result<String, Error> {
        dataword_checker::smtlib(self.encoding.system(), &self.invariant, meter).map_err(refusal)
    }

    fn summary(&self) -> String {
        dataword_counter::summarize(&self.invariant)
    }

    fn explain(&self, _: &Question) -> String {
        dataword_counter::explain(self.encoding.system(), &self.invariant)
    }
}

pub(super) fn misformed(error: FormatError) -> Error {
    match error {
        FormatError::Malformed(cause) => Error::refused(cause),
        FormatError::Stopped(stop) => stop.into(),
    }
}

pub(crate) fn refusal(refusal: Refusal) -> Error {
    match refusal {
        Refusal::Invalid(cause) => Error::refused(cause),
        Refusal::Stopped(stop) => stop.into(),
    }
}
