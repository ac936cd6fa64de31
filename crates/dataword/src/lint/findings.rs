//! What lint reports, and its sentences.

use std::fmt;

use serde::Serialize;

use crate::{Model, Solution};

/// What [`Model::lint`] found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Lint {
    /// How many rules there are.
    pub rules: usize,
    /// The clashes, and then the other findings in the order of the file.
    pub findings: Vec<Finding>,
    /// The questions that the limits, or the rules' constructs, left open.
    pub unknown: Vec<Undecided>,
}

/// What is wrong with a rule. It displays in words, and serialises in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FindingKind {
    /// No log satisfies it.
    NeverHolds,
    /// Every log does.
    AlwaysHolds,
    /// No log satisfies several rules together.
    Clash,
    /// Every log that satisfies some other rules satisfies it.
    Follows,
    /// It says "if this, then that", and other rules forbid "this".
    NeverTriggered,
}

/// A proved statement about some rules. It displays as a sentence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub kind: FindingKind,
    /// The names of the rules that it is wrong with: one, unless they clash.
    pub rules: Vec<String>,
    /// The other rules that make it so.
    pub because: Vec<String>,
    /// Whether each rule of a clash, or of `because`, was shown to be needed.
    pub minimal: bool,
    /// The rules that the proof assumes.
    pub premise: Model,
    /// What they imply, unless they cannot hold.
    pub conclusion: Option<Model>,
    /// The verdict `Empty` on those two, with its certificate.
    pub solution: Solution,
}

/// A finding that was neither proved nor ruled out. It displays as a question.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Undecided {
    /// What may be wrong.
    pub kind: FindingKind,
    /// The rule that it may be wrong with; `None` for a clash among any of them.
    pub rule: Option<String>,
    /// What ran out, or which construct is in the way.
    pub reason: String,
}

fn listed(names: &[String]) -> String {
    let names = Vec::from_iter(names.iter().map(|name| format!("`{name}`")));
    match names.split_last() {
        Some((last, first @ [_, ..])) => format!("{} and {last}", first.join(", ")),
        _ => names.concat(),
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rules, because) = (listed(&self.rules), listed(&self.because));
        match self.kind {
            FindingKind::NeverHolds => write!(f, "{rules} can never hold"),
            FindingKind::AlwaysHolds => write!(f, "{rules} holds on every log"),
            FindingKind::Clash => write!(f, "{rules} cannot hold together"),
            FindingKind::Follows => write!(f, "{rules} follows from {because}"),
            FindingKind::NeverTriggered => {
                write!(f, "{rules} can never be triggered, because of {because}")
            }
        }
    }
}

impl fmt::Display for Undecided {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.rule, self.kind) {
            (None, _) => f.write_str("can all the rules hold together?"),
            (Some(rule), FindingKind::NeverHolds) => write!(f, "can `{rule}` hold?"),
            (Some(rule), _) => write!(f, "does `{rule}` follow from the others?"),
        }
    }
}

impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NeverHolds => "never holds",
            Self::AlwaysHolds => "always holds",
            Self::Clash => "clash",
            Self::Follows => "follows",
            Self::NeverTriggered => "never triggered",
        })
    }
}
