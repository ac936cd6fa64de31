//! Proofs in one pass: a plan for running a program's loops side by side, and invariants of the
//! integer programs that this leaves.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::Meter;
use dataword_fusion::{Pass, Plan, Shadow, Stage, Window};
use dataword_invariants::Invariants;
use dataword_invariants::json::{decode, encode};
use dataword_ir::{ArrayId, Expr, Label, VariableId};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::counters::refusal;
use super::proof::{Proof, Stored};
use crate::{Error, Question};

#[derive(Debug)]
pub(crate) struct OnePassProof(pub dataword_fusion::Proof);

/// Arrays, variables and loops are numbered as in the intermediate form.
#[derive(Deserialize, Serialize)]
struct Written {
    descends: bool,
    start: Option<Value>,
    streams: BTreeSet<usize>,
    shadows: Vec<WrittenShadow>,
    stages: BTreeMap<String, WrittenStage>,
    lemmas: Value,
    passes: Vec<WrittenPass>,
}

#[derive(Deserialize, Serialize)]
struct WrittenShadow {
    array: usize,
    index: Vec<Value>,
    within: Option<usize>,
    compares: bool,
}

#[derive(Deserialize, Serialize)]
struct WrittenStage {
    time: Value,
    /// Each is an array, and the newest, the last writable and the oldest cell.
    windows: Vec<[usize; 4]>,
}

#[derive(Deserialize, Serialize)]
struct WrittenPass {
    assertion: usize,
    /// Each is a loop and a variable.
    live: Vec<[usize; 2]>,
    lemmas: Value,
}

impl OnePassProof {
    pub const KIND: &str = "one-pass";

    pub fn read(stored: &Stored) -> Result<Box<dyn Proof>, Error> {
        let written: Written = stored.parse()?;
        let malformed = || Error::refused("the plan is malformed");
        let expression = |json: &Value| decode(json).ok_or_else(malformed);
        let lemmas = |json: &Value| Invariants::from_json(json).map_err(refusal);
        let mut plan = Plan {
            descends: written.descends,
            start: written.start.as_ref().map(expression).transpose()?,
            streams: written.streams.into_iter().map(ArrayId).collect(),
            ..Plan::default()
        };
        for shadow in written.shadows {
            plan.shadows.push(Shadow {
                array: ArrayId(shadow.array),
                index: shadow
                    .index
                    .iter()
                    .map(expression)
                    .collect::<Result<Vec<Expr>, _>>()?,
                within: shadow.within.map(Label),
                compares: shadow.compares,
            });
        }
        for (label, stage) in written.stages {
            let window = |[array, newest, writable, oldest]: [usize; 4]| {
                (
                    ArrayId(array),
                    Window {
                        newest,
                        writable,
                        oldest,
                    },
                )
            };
            let stage = Stage {
                time: expression(&stage.time)?,
                windows: stage.windows.into_iter().map(window).collect(),
            };
            plan.stages
                .insert(Label(label.parse().map_err(|_| malformed())?), stage);
        }
        let mut proof = dataword_fusion::Proof {
            plan,
            rest: lemmas(&written.lemmas)?,
            passes: Vec::new(),
        };
        for pass in written.passes {
            let live = pass
                .live
                .into_iter()
                .map(|[label, variable]| (Label(label), VariableId(variable)))
                .collect();
            proof.passes.push(Pass {
                assertion: pass.assertion,
                live,
                invariants: lemmas(&pass.lemmas)?,
            });
        }
        Ok(Box::new(Self(proof)))
    }
}

impl Proof for OnePassProof {
    fn kind(&self) -> &'static str {
        Self::KIND
    }

    fn to_json(&self) -> Value {
        let shadow = |shadow: &Shadow| WrittenShadow {
            array: shadow.array.0,
            index: shadow.index.iter().map(encode).collect(),
            within: shadow.within.map(|label| label.0),
            compares: shadow.compares,
        };
        let stage = |(label, stage): (&Label, &Stage)| {
            let windows = stage
                .windows
                .iter()
                .map(|(array, it)| [array.0, it.newest, it.writable, it.oldest]);
            (
                label.0.to_string(),
                WrittenStage {
                    time: encode(&stage.time),
                    windows: windows.collect(),
                },
            )
        };
        let pass = |pass: &Pass| WrittenPass {
            assertion: pass.assertion,
            live: pass
                .live
                .iter()
                .map(|(label, variable)| [label.0, variable.0])
                .collect(),
            lemmas: pass.invariants.to_json(),
        };
        let plan = &self.0.plan;
        serde_json::json!(Written {
            descends: plan.descends,
            start: plan.start.as_ref().map(encode),
            streams: plan.streams.iter().map(|array| array.0).collect(),
            shadows: plan.shadows.iter().map(shadow).collect(),
            stages: plan.stages.iter().map(stage).collect(),
            lemmas: self.0.rest.to_json(),
            passes: self.0.passes.iter().map(pass).collect(),
        })
    }

    fn check(&self, question: &Question, meter: &mut Meter) -> Result<(), Error> {
        self.0.check(&*program(question)?, meter).map_err(refusal)
    }

    fn obligations(&self, question: &Question, meter: &mut Meter) -> Result<String, Error> {
        let mut script = String::new();
        let written =
            self.0
                .for_each_part(&*program(question)?, meter, |part, invariants, meter| {
                    script += &dataword_invariants::smtlib(part, invariants, meter)?;
                    Ok(())
                });
        written.map(|()| script).map_err(refusal)
    }

    fn summary(&self) -> String {
        match self.0.passes.is_empty() {
            true => "invariants of the variables alone prove every assertion",
            false => "the loops run side by side, and an invariant holds at every cell",
        }
        .to_owned()
    }

    fn explain(&self, question: &Question) -> String {
        let text = &question.model.source().text;
        program(question).map_or_else(
            |_| self.summary(),
            |it| dataword_one_pass::explain(&self.0, &it, text),
        )
    }
}

fn program(question: &Question) -> Result<std::borrow::Cow<'_, dataword_ir::Program>, Error> {
    if question.conclusion.is_some() {
        return Err(Error::refused(
            "a proof in one pass cannot show an implication",
        ));
    }
    question.model.language().intermediate(&question.model)
}
