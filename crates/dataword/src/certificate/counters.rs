//! Proofs about a model that is a counter system itself: a machine or a net.

use std::sync::Arc;

use dataword_automata::machine::Machine;
use dataword_base::Meter;
use dataword_checker::Refusal;
use dataword_counter::System;
use dataword_counter::json::{self, FormatError};
use dataword_nets::Net;
use serde_json::Value;

use super::proof::{Proof, Stored};
use crate::encoding::Encoding;
use crate::{Error, Progress, Question};

pub(super) const KIND: &str = "counters";
/// The work spent on dropping needless lemmas from an explanation.
const EXPLAINING: u64 = 1_000_000_000;

/// An inductive invariant of the question's own counter system.
#[derive(Debug)]
pub(crate) struct CounterProof {
    pub encoding: Arc<Encoding>,
    pub invariant: dataword_counter::Proof,
}

impl Question {
    /// Whether it is about a machine or a net, which needs no translation.
    pub(super) fn is_counter_system(&self) -> bool {
        self.about::<Machine>().is_some() || self.about::<Net>().is_some()
    }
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
        let system = self.encoding.system();
        dataword_counter::explain(system, &needed(system, &self.invariant, EXPLAINING))
    }
}

/// `proof` without the lemmas that it can do without, as far as `work` is enough to show that.
pub(crate) fn needed(
    system: &System,
    proof: &dataword_counter::Proof,
    work: u64,
) -> dataword_counter::Proof {
    let (mut kept, meter) = (proof.clone(), &mut Meter::unlimited().with_work(work));
    for position in (0..proof.lemmas.len()).rev() {
        let mut fewer = kept.clone();
        fewer.lemmas.remove(position);
        match dataword_checker::check(system, &fewer, meter) {
            Ok(()) => kept = fewer,
            Err(Refusal::Invalid(_)) => {}
            Err(Refusal::Stopped(_)) => break,
        }
    }
    kept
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
