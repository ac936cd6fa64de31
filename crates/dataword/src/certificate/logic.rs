//! Proofs about two-variable logic: an automaton that covers the sentences, and an invariant of its
//! counter system.

use std::collections::BTreeSet;

use dataword_base::Meter;
use dataword_counter::{System, json};
use dataword_lowering::lower;
use dataword_tableau::{Cover, Uncovered};
use serde::Deserialize;
use serde_json::Value;

use super::counters::{misformed, refusal};
use super::proof::{Proof, Stored};
use crate::{Error, Question};

const KIND: &str = "logic";

#[derive(Debug)]
pub(crate) struct LogicProof {
    /// The names of the assumed sentences that it needs. Fewer have more words, so it holds for the
    /// whole file too.
    pub sentences: BTreeSet<String>,
    pub cover: Cover,
    /// Only lends its names to the invariant: the check lowers the cover again.
    pub system: System,
    pub invariant: dataword_counter::Proof,
}

#[derive(Deserialize)]
struct Written {
    sentences: BTreeSet<String>,
    automaton: Cover,
    invariant: Value,
}

impl Stored<'_> {
    /// Reads the one kind of proof that a question with sentences has.
    pub fn read_logic(&self, meter: &mut Meter) -> Result<Box<dyn Proof>, Error> {
        if self.kind != KIND {
            return Err(self.unknown_kind());
        }
        let written: Written = self.parse()?;
        let (sentences, cover) = (written.sentences, written.automaton);
        let system = covering_system(self.question, &sentences, &cover, meter)?;
        let invariant = json::proof_from_json(&system, &written.invariant, meter);
        Ok(Box::new(LogicProof {
            invariant: invariant.map_err(misformed)?,
            sentences,
            cover,
            system,
        }))
    }
}

/// The counter system of `cover`, once that is confirmed to accept every answer to the question.
fn covering_system(
    question: &Question,
    sentences: &BTreeSet<String>,
    cover: &Cover,
    meter: &mut Meter,
) -> Result<System, Error> {
    let names = question
        .assumed_sentences()
        .iter()
        .map(|it| &it.name)
        .enumerate();
    let kept: Vec<usize> = names
        .filter_map(|(at, name)| sentences.contains(name).then_some(at))
        .collect();
    if kept.len() < sentences.len() {
        return Err(Error::refused("the `sentences` are not all the model's"));
    }
    let question = question.assuming_sentences(&kept);
    let checked = question.tableau(meter)?.check(cover, meter);
    let automaton = checked.map_err(|uncovered| match uncovered {
        Uncovered::Stopped(stop) => stop.into(),
        other => Error::refused(other.to_string()),
    })?;
    let automaton = question.with_counterpart(automaton, meter)?;
    let automaton = automaton.ok_or_else(|| Error::refused("this question has no automaton"))?;
    Ok(lower(&automaton, meter)?.system)
}

impl Proof for LogicProof {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn to_json(&self) -> Value {
        serde_json::json!({
            "sentences": self.sentences,
            "automaton": self.cover,
            "invariant": json::proof_to_json(&self.system, &self.invariant),
        })
    }

    fn check(&self, question: &Question, meter: &mut Meter) -> Result<(), Error> {
        let system = covering_system(question, &self.sentences, &self.cover, meter)?;
        dataword_checker::check(&system, &self.invariant, meter).map_err(refusal)
    }

    fn obligations(&self, _: &Question, meter: &mut Meter) -> Result<String, Error> {
        dataword_checker::smtlib(&self.system, &self.invariant, meter).map_err(refusal)
    }

    fn summary(&self) -> String {
        match self.cover.states.is_empty() {
            true => "no sequence of tags meets what the sentences demand".to_owned(),
            false => dataword_counter::summarize(&self.invariant),
        }
    }

    fn explain(&self, _: &Question) -> String {
        let mut text = match dataword_syntax::quoted_list(&self.sentences) {
            names if names.is_empty() => String::new(),
            names => format!("The proof assumes {names}.\n"),
        };
        if self.cover.states.is_empty() {
            return text + "No sequence of tags meets what the sentences demand.\n";
        }
        text += "A state `t` holds what the sentences demand of later positions. A counter counts the \
                 values that have had, owe or bar the same events.\n";
        text + &dataword_counter::explain(&self.system, &self.invariant)
    }
}
