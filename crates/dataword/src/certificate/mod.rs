//! Certificates: writing them, and rechecking them without solving.
//!
//! A certificate is JSON that records its question beside its evidence; `docs/certificates.md` has
//! the format. What is read here is untrusted, and is checked within the caller's budget.

mod c_question;
mod classes;
pub(crate) mod counters;
mod invariants;
mod logic;
mod one_pass;
mod parts;
mod proof;
mod subject;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

pub(crate) use c_question::CQuestion;
pub(crate) use classes::ClassProof;
pub(crate) use counters::CounterProof;
use counters::misformed;
use dataword_automata::Automaton;
use dataword_automata::Letter;
use dataword_automata::machine::Machine;
use dataword_base::Meter;
use dataword_counter::{Counter, Marking, State, json};
use dataword_nets::Net;
use dataword_properties::Properties;
pub(crate) use invariants::InvariantProof;
pub(crate) use logic::{LogicAutomata, LogicProof};
pub(crate) use one_pass::OnePassProof;
pub(crate) use parts::{KIND as PARTS, Part, PartsProof};
pub(crate) use proof::{Checked, Proof, Stored};
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub(crate) use subject::Asked;
use subject::Subject;

use crate::given::Named;
use crate::question::{Replay, Witness};
use crate::solution::Evidence;
use crate::word::NamedEvent;
use crate::{Error, ErrorKind, Inputs, Options, Question, Solution, Step, Verdict, Word};

const FORMAT: &str = "dataword-certificate";
const VERSION: u64 = 2;
/// Roughly how many bytes of memory a byte of JSON takes once it is parsed.
const PARSED_SIZE: usize = 16;

/// What a valid certificate establishes. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    verdict: Verdict,
    sentence: String,
    reach: bool,
    ignores_reach: bool,
    afresh: bool,
}

impl Claim {
    /// `Empty` or `Nonempty`.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether it is about a program's `reach` goal, and so says nothing of its asserts.
    pub fn is_about_reach(&self) -> bool {
        self.reach
    }

    /// Whether it is about the asserts of a program that also has a `reach` line, of which it says
    /// nothing.
    pub fn ignores_reach(&self) -> bool {
        self.ignores_reach
    }

    /// Whether the certificate held a version-1 proof that rests on a translation. Its lemmas were
    /// then not used: the claim was proved afresh, and the new proof was checked.
    pub fn is_proved_afresh(&self) -> bool {
        self.afresh
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}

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

/// Read first, since another version may differ in everything else.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
struct Read<'a> {
    version: u64,
    question: Subject,
    verdict: Verdict,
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

impl Solution {
    /// The evidence as JSON that [`Question::certify`] rechecks; `None` for `Unknown`.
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

impl Question {
    /// Rechecks a certificate of either verdict, and returns the claim that it establishes.
    ///
    /// A witness is replayed on the model. A proof goes to a checker that depends on none of the
    /// engines and translations. For a program whose goal was not set, the certificate may be about its asserts or
    /// about its `reach` line; the claim says which.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Refused`] if the certificate is malformed, is for
    /// another model or goal, or fails at some step, which the message names.
    pub fn certify(&self, certificate: &str, options: &Options) -> Result<Claim, Error> {
        let meter = &mut options.budget().meter();
        let read = Read::parse(certificate, meter)?;
        let question = self.matching(&read.question)?;
        options.progress.begin(CHECKING);
        let afresh = read.rests_on_translation(&question);
        match read.verdict {
            Verdict::Empty if afresh => drop(read.prove_afresh(&question, options)?),
            Verdict::Empty => {
                let question = read.assumed(&question)?;
                read.proof(&question, meter)?.check(&question, meter)?;
            }
            Verdict::Nonempty => read.replay(&question, meter)?,
            Verdict::Unknown => return Err(Error::refused("the verdict `unknown` claims nothing")),
        }
        Ok(Claim {
            verdict: read.verdict,
            sentence: question.claim(&read.question, read.verdict),
            reach: matches!(read.question.goal, Asked::Reach(_)),
            ignores_reach: self
                .subject()
                .is_ok_and(|own| own.goal != read.question.goal),
            afresh,
        })
    }

    /// The obligations of a certificate's proof as an SMT-LIB script, whether or not they hold.
    /// The proof is valid if every `check-sat` answers `unsat`.
    pub fn obligations(&self, certificate: &str, options: &Options) -> Result<String, Error> {
        let meter = &mut options.budget().meter();
        let read = Read::parse(certificate, meter)?;
        let question = self.matching(&read.question)?;
        if read.verdict != Verdict::Empty {
            let error =
                Error::unsupported("the certificate holds no proof, so it has no obligations");
            return Err(error.with_help("`certify` alone replays a witness"));
        }
        if read.rests_on_translation(&question) {
            let solution = read.prove_afresh(&question, options)?;
            return solution
                .question
                .obligations(&solution.certificate().unwrap_or_default(), options);
        }
        let question = read.assumed(&question)?;
        read.proof(&question, meter)?.obligations(&question, meter)
    }
}

const CHECKING: &str = "checking the certificate";

impl<'a> Read<'a> {
    fn parse(text: &'a str, meter: &mut Meter) -> Result<Self, Error> {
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
    fn rests_on_translation(&self, question: &Question) -> bool {
        self.version == 1 && self.verdict == Verdict::Empty && question.is_covered()
    }

    fn prove_afresh(&self, question: &Question, options: &Options) -> Result<Solution, Error> {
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

    fn proof(&self, question: &Question, meter: &mut Meter) -> Result<Box<dyn Proof>, Error> {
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
    fn assumed(&self, question: &Question) -> Result<Question, Error> {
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

    fn replay(&self, question: &Question, meter: &mut Meter) -> Result<(), Error> {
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

impl Stored<'_> {
    /// Reads the kinds of proof that rest on a counter system.
    pub fn read_standard(&self, meter: &mut Meter) -> Result<Box<dyn Proof>, Error> {
        match self.kind {
            classes::KIND => Ok(Box::new(ClassProof::read(self, meter)?)),
            invariants::KIND => Ok(Box::new(InvariantProof::read(self)?)),
            OnePassProof::KIND => OnePassProof::read(self),
            counters::KIND if self.question.is_counter_system() => {
                Ok(Box::new(CounterProof::read(self, meter)?))
            }
            _ => Err(self.unknown_kind()),
        }
    }
}
