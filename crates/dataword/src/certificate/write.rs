//! Writing the evidence of a solution as a certificate.

use std::collections::BTreeMap;

use dataword_automata::{Automaton, Letter};
use serde::Serialize;
use serde_json::Value;

use super::subject::Subject;
use crate::given::Named;
use crate::question::Witness;
use crate::solution::Evidence;
use crate::{Inputs, Solution, Step, Verdict, Word};

pub(super) const FORMAT: &str = "dataword-certificate";
pub(super) const VERSION: u64 = 2;

#[derive(Serialize)]
struct Written<'a> {
    format: &'a str,
    version: u64,
    question: Subject,
    verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<&'a Word>,
    /// A witness that has fields.
    #[serde(skip_serializing_if = "Option::is_none")]
    log: Option<&'a Word>,
    #[serde(skip_serializing_if = "Option::is_none")]
    given: Option<&'a Named>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failing_run: Option<&'a Inputs>,
    #[serde(skip_serializing_if = "Option::is_none")]
    letters: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    initial: Option<&'a BTreeMap<String, u64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    run: Option<&'a [Step]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    properties: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Value>,
}

impl Solution {
    /// The evidence as JSON that [`Question::certify`](crate::Question::certify) rechecks; `None` for `Unknown`.
    pub fn certificate(&self) -> Option<String> {
        let (letters, proof) = match (&self.evidence, self.question.model.get::<Automaton>()) {
            (Evidence::Lacking(_), _) => return None,
            (Evidence::Proof(proof), _) => {
                let mut json = proof.to_json();
                json["kind"] = proof.kind().into();
                (None, Some(json))
            }
            (
                Evidence::Word(
                    Witness {
                        letters: Some(letters),
                        ..
                    },
                    _,
                ),
                Some(automaton),
            ) => {
                let name = |&letter: &Letter| automaton.letters()[letter as usize].as_str();
                (Some(letters.iter().map(name).collect()), None)
            }
            _ => (None, None),
        };
        let written = Written {
            format: FORMAT,
            version: VERSION,
            question: self.question.subject().ok()?,
            verdict: self.verdict(),
            given: self
                .witness()
                .map(|word| &word.given)
                .filter(|given| **given != Named::default()),
            failing_run: self.inputs(),
            witness: self.witness().filter(|word| word.fields.is_empty()),
            log: self.witness().filter(|word| !word.fields.is_empty()),
            letters,
            initial: self.run().and_then(|run| run.initial()),
            run: self.run().map(|run| run.steps()),
            properties: self.assumed_names(),
            proof,
        };
        Some(serde_json::to_string(&written).ok()? + "\n")
    }
}
