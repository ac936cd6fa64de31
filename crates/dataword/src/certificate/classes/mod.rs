//! Proofs that carry a class automaton: about programs, properties, automata and implications.
//!
//! The checker confirms that the automaton accepts every answer to the question, lowers it to a
//! counter system, and confirms the invariant that shows the system to be empty.

mod explain;

use dataword_automata::Automaton;
use dataword_base::Meter;
use dataword_counter::{System, json};
use dataword_covering as covering;
use dataword_covering::format::Abstraction;
use dataword_programs::{Goal, Program};
use dataword_properties::Properties;
use serde::Deserialize;
use serde_json::Value;

use super::counters::{misformed, refusal};
use super::proof::{Proof, Stored};
use crate::{Error, Model, Question};

pub(super) const KIND: &str = "classes";

#[derive(Debug)]
pub(crate) struct ClassProof {
    pub abstraction: Abstraction,
    /// The counter system of the abstraction, for the names in `invariant`. The check builds its own.
    pub system: System,
    pub invariant: dataword_counter::Proof,
}

impl Question {
    /// Calls `using` with this question as the covering check states it.
    pub(crate) fn covering<T>(
        &self,
        meter: &mut Meter,
        using: impl FnOnce(&covering::Question, &mut Meter) -> Result<T, dataword_checker::Refusal>,
    ) -> Result<T, Error> {
        let goal = |model: &Model| {
            model
                .get::<Program>()
                .map(|_| model.program_goal())
                .transpose()
        };
        let goals = (
            goal(&self.model)?,
            self.conclusion.as_ref().map_or(Ok(None), goal)?,
        );
        let conclusion = self
            .conclusion
            .as_ref()
            .map(|model| covered(model, &goals.1))
            .transpose()?;
        let question = covering::Question::new(covered(&self.model, &goals.0)?, conclusion, meter);
        using(&question.map_err(refusal)?, meter).map_err(refusal)
    }

    /// Whether its models are in the languages that a class automaton can cover.
    pub(crate) fn is_covered(&self) -> bool {
        let mut models = [&self.model].into_iter().chain(&self.conclusion);
        models.all(|model| covered(model, &Some(Goal::Asserts)).is_ok())
    }
}

fn covered<'a>(model: &'a Model, goal: &'a Option<Goal>) -> Result<covering::Model<'a>, Error> {
    let program = model.get::<Program>().zip(goal.as_ref());
    program
        .map(|(program, goal)| covering::Model::Program(program, goal))
        .or_else(|| model.get::<Properties>().map(covering::Model::Properties))
        .or_else(|| model.get::<Automaton>().map(covering::Model::Automaton))
        .ok_or_else(|| {
            Error::refused(format!(
                "a proof of the kind {KIND:?} does not apply to {}",
                model.source().name
            ))
        })
}

/// The counter system of the automaton that `abstraction` carries.
fn lowered(
    question: &covering::Question,
    abstraction: &Abstraction,
    meter: &mut Meter,
) -> Result<System, dataword_checker::Refusal> {
    let automaton = dataword_covering::automaton(question, abstraction)?;
    Ok(dataword_lowering::lower(&automaton, meter)?.system)
}

impl ClassProof {
    pub(super) fn read(stored: &Stored, meter: &mut Meter) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Fields {
            abstraction: Abstraction,
            invariant: Value,
        }
        let Fields {
            abstraction,
            invariant,
        } = stored.parse()?;
        let system = stored.question.covering(meter, |question, meter| {
            lowered(question, &abstraction, meter)
        })?;
        let invariant = json::proof_from_json(&system, &invariant, meter).map_err(misformed)?;
        Ok(Self {
            abstraction,
            system,
            invariant,
        })
    }

    /// A counter system that has a run if the question has an answer.
    fn covering_system(&self, question: &Question, meter: &mut Meter) -> Result<System, Error> {
        question.covering(meter, |question, meter| {
            dataword_covering::check(question, &self.abstraction, meter)?;
            lowered(question, &self.abstraction, meter)
        })
    }
}

impl Proof for ClassProof {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn to_json(&self) -> Value {
        let invariant = json::proof_to_json(&self.system, &self.invariant);
        serde_json::json!({"abstraction": self.abstraction, "invariant": invariant})
    }

    fn check(&self, question: &Question, meter: &mut Meter) -> Result<(), Error> {
        let system = self.covering_system(question, meter)?;
        dataword_checker::check(&system, &self.invariant, meter).map_err(refusal)
    }

    fn obligations(&self, question: &Question, meter: &mut Meter) -> Result<String, Error> {
        let system = self.covering_system(question, meter)?;
        dataword_checker::smtlib(&system, &self.invariant, meter).map_err(refusal)
    }

    fn summary(&self) -> String {
        match self.invariant.lemmas.is_empty() {
            true => "following one value at a time rules the goal out".to_owned(),
            false => dataword_counter::summarize(&self.invariant),
        }
    }

    fn explain(&self, question: &Question) -> String {
        explain::explain(self, question)
    }
}
