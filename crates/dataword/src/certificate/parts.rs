//! Proofs about rules over fields, groups and time, and of implications with many conclusions.
//!
//! Each goal of the question has a part. It says how the question is reduced to one about data
//! words, and holds a proof of that. `dataword_reduction` argues why that is enough.

use std::collections::BTreeSet;

use dataword_base::Meter;
use dataword_properties::Properties;
use dataword_reduction::{Focus, Reduced, reduce};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::proof::{Proof, Stored};
use crate::{Error, Model, Question};

pub(crate) const KIND: &str = "parts";

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct PartsProof {
    pub parts: Vec<Part>,
    #[serde(skip)]
    pub summary: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Part {
    /// The fields of the one group.
    pub per: Vec<String>,
    /// The field that becomes the value.
    pub field: Option<String>,
    /// The positions of the premises that are reduced, unless all are.
    pub premises: Option<Vec<usize>>,
    /// The positions of the plain premises that the proof is about, unless it is about all.
    pub kept: Option<Vec<usize>>,
    pub kind: String,
    pub proof: Value,
}

impl Question {
    /// The premises, and for each part of a proof the goal that it must show, which `solve` lacks.
    /// `None` unless both sides are properties.
    pub(crate) fn goals(&self) -> Option<(&Properties, Vec<Option<Properties>>)> {
        let goals = match &self.conclusion {
            Some(conclusion) => Vec::from_iter(
                dataword_reduction::goals(conclusion.get()?)
                    .into_iter()
                    .map(Some),
            ),
            None => vec![None],
        };
        Some((self.model.get()?, goals))
    }

    /// The plain question. Nobody reads the text of its models, so they have none.
    pub(crate) fn reduced(reduced: &Reduced) -> Self {
        let model = |file: &Properties| Model::constructed(file.clone(), String::new(), Vec::new());
        Self {
            model: model(&reduced.premises),
            conclusion: reduced.goal.as_ref().map(model),
        }
    }
}

impl PartsProof {
    /// Calls `visit` with the goal, the plain question and the proof of each part.
    fn each<T>(
        &self,
        question: &Question,
        meter: &mut Meter,
        mut visit: impl FnMut(
            &Part,
            Option<&Properties>,
            &Question,
            &dyn Proof,
            &mut Meter,
        ) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let foreign = || Error::refused("a proof in parts needs properties on both sides");
        let (file, goals) = question.goals().ok_or_else(foreign)?;
        if goals.len() != self.parts.len() {
            let (parts, goals) = (self.parts.len(), goals.len());
            return Err(Error::refused(format!(
                "the proof has {parts} parts for {goals} goals"
            )));
        }
        let one = |(part, goal): (&Part, Option<Properties>)| {
            let plain = &part.question(file, goal.as_ref(), meter)?;
            let stored = Stored {
                question: plain,
                kind: &part.kind,
                json: &part.proof,
            };
            let proof = stored.read_standard(meter)?;
            visit(part, goal.as_ref(), plain, &*proof, meter)
        };
        self.parts.iter().zip(goals).map(one).collect()
    }
}

impl Part {
    fn question(
        &self,
        file: &Properties,
        goal: Option<&Properties>,
        meter: &mut Meter,
    ) -> Result<Question, Error> {
        let focus = Focus {
            per: self.per.clone(),
            field: self.field.clone(),
        };
        if !focus.is_allowed(file, goal) {
            return Err(Error::refused(
                "the `per` of a part is not that of its question",
            ));
        }
        // Fewer premises have more answers, so any will do.
        let some = |file: &Properties, chosen: &Option<Vec<usize>>| match chosen {
            Some(chosen) => file.only(&Vec::from_iter(BTreeSet::from_iter(chosen.iter().copied()))),
            None => file.clone(),
        };
        let mut reduced = reduce(&some(file, &self.premises), goal, &focus, meter)?;
        reduced.premises = some(&reduced.premises, &self.kept);
        Ok(Question::reduced(&reduced))
    }
}

impl Proof for PartsProof {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn to_json(&self) -> Value {
        serde_json::json!(self)
    }

    fn check(&self, question: &Question, meter: &mut Meter) -> Result<(), Error> {
        let checked = self.each(question, meter, |_, _, plain, proof, meter| {
            proof.check(plain, meter)
        });
        checked.map(drop)
    }

    fn obligations(&self, question: &Question, meter: &mut Meter) -> Result<String, Error> {
        let scripts = self.each(question, meter, |_, _, plain, proof, meter| {
            proof.obligations(plain, meter)
        });
        Ok(scripts?.join("(reset)\n"))
    }

    fn summary(&self) -> String {
        self.summary.clone()
    }

    fn explain(&self, question: &Question) -> String {
        let explained = self.each(question, &mut Meter::unlimited(), |part, goal, plain, proof, _| {
            let group = match &part.per[..] {
                [] => "the whole log".to_owned(),
                per => format!("one group of `per {}`", per.join(", ")),
            };
            let goal = goal.and_then(|goal| goal.properties.first());
            let is_direct = plain.model.get::<Properties>().is_some_and(|it| it.properties.is_empty())
                && part.kept.is_none();
            Ok(match goal.map(|goal| &goal.name) {
                Some(name) if is_direct => format!("`{name}` holds on {group}: it is true by itself, or it is a premise with weaker parts.\n"),
                Some(name) => format!("For `{name}`, on {group}:\n{}", proof.explain(plain)),
                None => format!("On {group}:\n{}", proof.explain(plain)),
            })
        });
        explained.map_or_else(|error| error.to_string(), |texts| texts.join("\n"))
    }
}
