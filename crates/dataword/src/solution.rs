//! The answer to a question, with its evidence.

use std::fmt;
use std::time::Duration;

use dataword_properties::Properties;
use serde::{Deserialize, Serialize};

use crate::certificate::proof::Checked;
use crate::question::Witness;
use crate::{Engine, FailedAssert, Inputs, Question, Run, Word};

/// Whether some input is accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// None is: the program is safe, the target unreachable, or the implication true.
    Empty,
    /// One is, and it has been replayed on the model.
    Nonempty,
    /// The search ended without an answer.
    Unknown,
}

/// What [`Question::solve`] found.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) question: Question,
    pub(crate) evidence: Evidence,
    pub(crate) decidable: bool,
    pub(crate) shortest: bool,
    /// The positions of the properties that a proof is about, unless it is about all.
    pub(crate) assumed: Option<Vec<usize>>,
    /// The positions of the rules that a proof rests on, if that is known.
    pub(crate) used: Option<Vec<usize>>,
    pub(crate) clash: Option<Clash>,
    pub(crate) stats: Stats,
}

#[derive(Clone, Debug)]
pub(crate) enum Evidence {
    Word(Witness, Option<FailedAssert>),
    Run(Run),
    Inputs(Inputs, FailedAssert),
    Proof(Checked),
    /// Why there is none.
    Lacking(String),
}

/// Properties of one file that no word satisfies together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clash {
    /// Their names, in the order of the file.
    pub properties: Vec<String>,
    /// Whether dropping any one of them was shown to end the clash. It is, unless time ran out.
    pub minimal: bool,
}

/// Sizes and times of one search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The engine whose evidence is given; `None` if there is none, or short words were tried.
    pub decided_by: Option<Engine>,
    /// The control states of the counter system; 0 if none was built.
    pub states: usize,
    /// Its counters.
    pub counters: usize,
    /// Its transitions.
    pub transitions: usize,
    /// The time that building it took.
    pub translation: Duration,
    /// The time of the whole call.
    pub total: Duration,
    /// Each engine that ran.
    pub engines: Vec<EngineStats>,
    /// Evidence that failed its check, and engines that crashed. Each is a bug worth reporting, and
    /// had no effect on the verdict.
    pub faults: Vec<String>,
}

/// What one engine did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EngineStats {
    /// Which one.
    pub engine: Engine,
    /// How long it computed.
    pub time: Duration,
    /// How far it came or why it gave up; perhaps empty.
    pub progress: String,
}

impl Solution {
    /// The answer.
    pub fn verdict(&self) -> Verdict {
        match self.evidence {
            Evidence::Word(..) | Evidence::Run(_) | Evidence::Inputs(..) => Verdict::Nonempty,
            Evidence::Proof(..) => Verdict::Empty,
            Evidence::Lacking(_) => Verdict::Unknown,
        }
    }

    /// Whether the question was recognised as one on which the search must end, given time.
    pub fn is_decidable(&self) -> bool {
        self.decidable
    }

    /// An accepted word or array. A counter machine or a net has a [`run`](Self::run) instead.
    pub fn witness(&self) -> Option<&Word> {
        match &self.evidence {
            Evidence::Word(witness, _) => Some(&witness.word),
            _ => None,
        }
    }

    /// How a counter machine or a net reaches its goal.
    pub fn run(&self) -> Option<&Run> {
        match &self.evidence {
            Evidence::Run(run) => Some(run),
            _ => None,
        }
    }

    /// What a C program reads from outside in a run that fails.
    pub fn inputs(&self) -> Option<&Inputs> {
        match &self.evidence {
            Evidence::Inputs(inputs, _) => Some(inputs),
            _ => None,
        }
    }

    /// Whether the witness or run is known to be a shortest one. For any model but a net, the
    /// portfolio looks for a shortest one where 10 events or steps are enough.
    pub fn is_shortest(&self) -> bool {
        self.shortest
    }

    /// Where the goal is a program's asserts, the one that fails on the witness.
    pub fn failed_assert(&self) -> Option<&FailedAssert> {
        match &self.evidence {
            Evidence::Word(_, failure) => failure.as_ref(),
            Evidence::Inputs(_, failure) => Some(failure),
            _ => None,
        }
    }

    /// The names of the properties that a proof is about, unless it is about all.
    pub(crate) fn assumed_names(&self) -> Option<Vec<&str>> {
        let (all, assumed) = self
            .question
            .model
            .get::<Properties>()
            .zip(self.assumed.as_ref())?;
        Some(
            assumed
                .iter()
                .map(|&at| all.properties[at].name.as_str())
                .collect(),
        )
    }

    /// For contradictory properties, some that clash.
    pub fn clash(&self) -> Option<&Clash> {
        self.clash.as_ref()
    }

    /// In a line: for `Unknown`, what ran out and how far the search came; for `Empty`, the idea of
    /// the proof.
    pub fn reason(&self) -> Option<String> {
        match &self.evidence {
            Evidence::Lacking(reason) => Some(reason.clone()),
            Evidence::Proof(proof) => Some(proof.summary()),
            _ => None,
        }
    }

    /// For `Empty`, the invariant that proves it, in the model's names.
    pub fn explanation(&self) -> Option<String> {
        match &self.evidence {
            Evidence::Proof(proof) => Some(proof.explain(&self.question)),
            _ => None,
        }
    }

    /// Which engine decided, and the sizes and times.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Empty => "empty",
            Self::Nonempty => "nonempty",
            Self::Unknown => "unknown",
        })
    }
}
