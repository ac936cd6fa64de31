//! Proofs about two-variable logic: an automaton that covers the sentences, and an invariant of its
//! counter system.

use std::collections::BTreeSet;

use dataword_automata::construct::product;
use dataword_base::Meter;
use dataword_counter::{System, json};
use dataword_covering::format::Abstraction;
use dataword_lowering::lower;
use dataword_tableau::{Cover, Uncovered};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::counters::{misformed, refusal};
use super::proof::{Proof, Stored};
use crate::construct::failed;
use crate::{Error, Question};

const KIND: &str = "logic";

#[derive(Debug)]
pub(crate) struct LogicProof {
    pub automata: LogicAutomata,
    /// Only lends its names to the invariant: the check lowers the automata again.
    pub system: System,
    pub invariant: dataword_counter::Proof,
}

/// Automata that are claimed to accept every answer to a question.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct LogicAutomata {
    /// The names of the assumed sentences that are needed. Fewer have more words, so the claim holds
    /// for the whole file too.
    pub sentences: BTreeSet<String>,
    pub automaton: Cover,
    /// For the other side of an implication, if that is in another language. Without it, that side
    /// is not used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterpart: Option<Abstraction>,
}

impl Stored<'_> {
    /// Reads the one kind of proof that a question with sentences has.
    pub fn read_logic(&self, meter: &mut Meter) -> Result<Box<dyn Proof>, Error> {
        if self.kind != KIND {
            return Err(self.unknown_kind());
        }
        let automata: LogicAutomata = self.parse()?;
        let system = automata.checked_system(self.question, meter)?;
        let invariant = json::proof_from_json(&system, &self.json["invariant"], meter);
        Ok(Box::new(LogicProof {
            invariant: invariant.map_err(misformed)?,
            automata,
            system,
        }))
    }
}

impl LogicAutomata {
    /// The counter system of their product, once each is confirmed to cover its side.
    pub fn checked_system(&self, question: &Question, meter: &mut Meter) -> Result<System, Error> {
        let all = question.assumed_sentences();
        let is_kept = |&at: &usize| self.sentences.contains(&all[at].name);
        let kept: Vec<usize> = (0..all.len()).filter(is_kept).collect();
        if kept.len() < self.sentences.len() {
            return Err(Error::refused("the `sentences` are not all the model's"));
        }
        let tableau = question.assuming_sentences(&kept).tableau(meter)?;
        let checked = tableau.check(&self.automaton, meter);
        let mut automaton = checked.map_err(|uncovered| match uncovered {
            Uncovered::Stopped(stop) => stop.into(),
            other => Error::refused(other.to_string()),
        })?;
        if let Some((counterpart, abstraction)) =
            question.counterpart().zip(self.counterpart.as_ref())
        {
            let other = counterpart.covering(meter, |question, meter| {
                dataword_covering::check(question, abstraction, meter)?;
                dataword_covering::automaton(question, abstraction)
            })?;
            automaton = product(&other, &automaton, usize::MAX, meter).map_err(failed)?;
        }
        Ok(lower(&automaton, meter)?.system)
    }
}

impl Proof for LogicProof {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn to_json(&self) -> Value {
        let mut fields = serde_json::json!(self.automata);
        fields["invariant"] = json::proof_to_json(&self.system, &self.invariant);
        fields
    }

    fn check(&self, question: &Question, meter: &mut Meter) -> Result<(), Error> {
        let system = self.automata.checked_system(question, meter)?;
        dataword_checker::check(&system, &self.invariant, meter).map_err(refusal)
    }

    fn obligations(&self, _: &Question, meter: &mut Meter) -> Result<String, Error> {
        dataword_checker::smtlib(&self.system, &self.invariant, meter).map_err(refusal)
    }

    fn summary(&self) -> String {
        match self.automata.automaton.states.is_empty() {
            true => "no sequence of tags meets what the sentences demand".to_owned(),
            false => dataword_counter::summarize(&self.invariant),
        }
    }

    fn explain(&self, _: &Question) -> String {
        let mut text = match dataword_syntax::quoted_list(&self.automata.sentences) {
            names if names.is_empty() => String::new(),
            names => format!("The proof assumes {names}.\n"),
        };
        if self.automata.automaton.states.is_empty() {
            return text + "No sequence of tags meets what the sentences demand.\n";
        }
        text += "A state `t` holds what the sentences demand of later positions. A counter counts the \
                 values that have had, owe or bar the same events.\n";
        text + &dataword_counter::explain(&self.system, &self.invariant)
    }
}
