//! Reading a certificate, which is untrusted: its proof, or its witness, which is replayed here.

use std::collections::{BTreeMap, BTreeSet};

use dataword_automata::machine::Machine;
use dataword_automata::{Automaton, Letter};
use dataword_base::Meter;
use dataword_counter::{Counter, Marking, State, json};
use dataword_nets::Net;
use dataword_properties::Properties;
use serde::Deserialize;
use serde_json::Value;

use super::counters::{self, misformed};
use super::proof::{Proof, Stored};
use super::subject::Subject;
use super::write::{FORMAT, VERSION};
use crate::given::Named;
use crate::question::{Replay, Witness};
use crate::word::NamedEvent;
use crate::{Error, ErrorKind, Inputs, Options, Question, Solution, Verdict, Word};

/// Roughly how many bytes of memory a byte of JSON takes once it is parsed.
const PARSED_SIZE: usize = 16;

/// Read first, since another version may differ in everything else.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
pub(super) struct Read<'a> {
    version: u64,
    pub question: Subject,
    pub verdict: Verdict,
    #[serde(borrow)]
    witness: Option<Vec<NamedEvent<'a>>>,
    #[serde(default)]
    given: Named,
    failing_run: Option<Inputs>,
    log: Option<Vec<BTreeMap<String, Value>>>,
    letters: Option<Vec<String>>,
    initial: Option<BTreeMap<String, u64>>,
    run: Option<Value>,
    properties: Option<Vec<String>>,
    proof: Option<Value>,
}

impl<'a> Read<'a> {
    pub fn parse(text: &'a str, meter: &mut Meter) -> Result<Self, Error> {
        let malformed = |error: serde_json::Error| match error.is_eof() {
            true => Error::refused(format!("the certificate is cut short: {error}")),
            false if error.to_string().starts_with("recursion limit") => Error::new(
                ErrorKind::TooLarge,
                format!(
                    "the certificate is nested more than 128 levels deep, at line {} column {}",
                    error.line(),
                    error.column()
                ),
            ),
            false => Error::refused(format!("the certificate is malformed: {error}")),
        };
        meter.reserve(text.len().saturating_mul(PARSED_SIZE))?;
        let Header { format, version } = serde_json::from_str(text).map_err(malformed)?;
        if format != FORMAT {
            return Err(Error::refused(format!("the `format` is not `{FORMAT}`")));
        }
        if !(1..=VERSION).contains(&version) {
            return Err(Error::refused(format!(
                "the certificate has version {version}, and this release reads versions 1 to {VERSION}"
            )));
        }
        serde_json::from_str(text).map_err(malformed)
    }

    /// Version 1 names the states of a translation that has since changed.
    pub fn rests_on_translation(&self, question: &Question) -> bool {
        self.version == 1 && self.verdict == Verdict::Empty && question.is_covered()
    }

    pub fn prove_afresh(&self, question: &Question, options: &Options) -> Result<Solution, Error> {
        self.proof.as_ref().ok_or_else(|| lacks("proof"))?;
        let solution = self.assumed(question)?.solve(options)?;
        match solution.verdict() {
            Verdict::Empty => Ok(solution),
            Verdict::Nonempty => Err(Error::refused(
                "the claim of this version-1 proof is false: solving afresh finds a witness",
            )),
            Verdict::Unknown => {
                let reason = solution.reason().unwrap_or_default();
                Err(Error::new(
                    ErrorKind::Stopped,
                    format!(
                        "the claim of this version-1 proof could not be proved afresh: {reason}"
                    ),
                ))
            }
        }
    }

    pub fn proof(&self, question: &Question, meter: &mut Meter) -> Result<Box<dyn Proof>, Error> {
        let mut json = self.proof.clone().ok_or_else(|| lacks("proof"))?;
        let kind = json.as_object_mut().and_then(|all| all.remove("kind"));
        let kind = match self.version {
            1 => counters::KIND,
            _ => kind
                .as_ref()
                .and_then(Value::as_str)
                .ok_or_else(|| lacks("proof.kind"))?,
        };
        let stored = Stored {
            question,
            kind,
            json: &json,
        };
        if question.has_sentences() {
            return stored.read_logic(meter);
        }
        question.model.language().read_proof(&stored, meter)
    }

    /// The question that the proof is about. With fewer properties it has more words, so the proof
    /// holds for the whole file too.
    pub fn assumed(&self, question: &Question) -> Result<Question, Error> {
        let Some(names) = &self.properties else {
            return Ok(question.clone());
        };
        let unknown = || Error::refused("the `properties` are not all the model's");
        let Some(all) = question.model.get::<Properties>() else {
            return Err(unknown());
        };
        let names: BTreeSet<&String> = names.iter().collect();
        let named = |at: &usize| names.contains(&all.properties[*at].name);
        let kept: Vec<usize> = (0..all.properties.len()).filter(named).collect();
        if kept.len() < names.len() {
            return Err(unknown());
        }
        Ok(question.assuming(all, &kept))
    }

    pub fn replay(&self, question: &Question, meter: &mut Meter) -> Result<(), Error> {
        let steps = || {
            json::steps_from_json(self.run.as_ref().ok_or_else(|| lacks("run"))?).map_err(misformed)
        };
        match (question.about::<Machine>(), question.about::<Net>()) {
            (Some(machine), _) => {
                match dataword_lowering::machine::accepts_run(machine, &steps()?, meter)? {
                    true => Ok(()),
                    false => Err(Error::refused("the machine does not accept the run")),
                }
            }
            (_, Some(net)) => {
                let run = dataword_counter::Run {
                    state: State::new(0),
                    marking: self.marking(net)?,
                    steps: steps()?,
                };
                question
                    .model
                    .replay_net(&run, meter)?
                    .map(drop)
                    .map_err(Error::refused)
            }
            _ if let (Some(Inputs(run)), None) = (&self.failing_run, &question.conclusion) => {
                let (model, language) = (&question.model, question.model.language());
                language
                    .failing_run(model, &*language.intermediate(model)?, run.clone(), meter)
                    .map(drop)
            }
            _ => match question.replay(&self.witness(question)?, meter)? {
                Replay::Confirmed(_) => Ok(()),
                Replay::Denied(cause) => Err(Error::refused(cause)),
            },
        }
    }

    fn marking(&self, net: &Net) -> Result<Marking, Error> {
        let initial = self.initial.as_ref().ok_or_else(|| lacks("initial"))?;
        let places = net.places().iter().enumerate();
        let marked =
            places.filter_map(|(place, name)| Some((Counter::new(place), *initial.get(name)?)));
        let marked: Vec<_> = marked.collect();
        if marked.len() < initial.len() {
            return Err(Error::refused(
                "the `initial` marking names a place that the net lacks",
            ));
        }
        Marking::from_sums(marked)
            .ok_or_else(|| Error::refused("the `initial` marking is too large"))
    }

    fn witness(&self, question: &Question) -> Result<Witness, Error> {
        if let Some(rows) = &self.log {
            return Word::from_objects(rows).map(Witness::from);
        }
        let events = self.witness.as_ref().ok_or_else(|| lacks("witness"))?;
        let word = events
            .iter()
            .map(|event| (&event.tag, event.value))
            .collect();
        let letters = match (&self.letters, question.model.get::<Automaton>()) {
            (Some(names), Some(automaton)) => {
                let known: BTreeMap<&String, Letter> =
                    automaton.letters().iter().zip(0..).collect();
                let letters = names.iter().map(|name| known.get(name).copied());
                let unknown = || Error::refused("the `letters` are not all the automaton's");
                Some(letters.collect::<Option<_>>().ok_or_else(unknown)?)
            }
            _ => None,
        };
        let word = Word {
            given: self.given.clone(),
            ..word
        };
        Ok(Witness { word, letters })
    }
}

fn lacks(field: &str) -> Error {
    Error::refused(format!("the certificate has no `{field}`"))
}
