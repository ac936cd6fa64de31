//! The question as a certificate records it: a digest of each model, and the goal.

use dataword_syntax::{Lexer, TokenKind};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::c_question::{CQuestion, text_digest};
use crate::{Error, Goal, Model, ModelKind, Question, Verdict};

/// A longer formula is cut short in a sentence.
const SHOWN_CHARACTERS: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Subject {
    model: String,
    pub(super) goal: Asked,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Asked {
    Accepts,
    Asserts,
    Reach(String),
    Target(String),
    Deadlock,
    C(CQuestion),
    Implies {
        premise: Box<Asked>,
        conclusion: Box<Subject>,
    },
}

impl Question {
    pub(super) fn subject(&self) -> Result<Subject, Error> {
        let mut subject = Subject::of(&self.model)?;
        if let Some(conclusion) = &self.conclusion {
            subject.goal = Asked::Implies {
                premise: Box::new(subject.goal),
                conclusion: Box::new(Subject::of(conclusion)?),
            };
        }
        Ok(subject)
    }

    /// This question if `recorded` is its subject. A program's file asks two, where it has both
    /// asserts and a `reach` line.
    pub(super) fn matching(&self, recorded: &Subject) -> Result<Question, Error> {
        let name = &self.model.source().name;
        if recorded.model != digest(&self.model) {
            return Err(Error::refused(format!(
                "the certificate is for another model than {name}"
            )));
        }
        let mut question = self.clone();
        if recorded.goal == Asked::Asserts
            && self.model.goal.is_none()
            && let Ok(model) = self.model.with_goal(Goal::Asserts)
        {
            question.model = model;
        }
        let own = question.subject().map(|subject| subject.goal).ok();
        if own.as_ref() == Some(&recorded.goal) {
            return Ok(question);
        }
        let message = match (&recorded.goal, &own) {
            (Asked::Implies { .. }, Some(Asked::Implies { .. })) => {
                "the certificate is for another implication".to_owned()
            }
            (Asked::C(theirs), Some(Asked::C(own))) => {
                format!("the certificate is for {}", theirs.difference(own))
            }
            (theirs, _) => format!(
                "the certificate is for another goal: {}",
                theirs.described()
            ),
        };
        Err(Error::refused(message)
            .with_help("give `certify` the goal flags that it was made with"))
    }

    /// What a certificate with this subject and verdict says.
    pub(super) fn claim(&self, subject: &Subject, verdict: Verdict) -> String {
        let name = &self.model.source().name;
        let empty = verdict == Verdict::Empty;
        let some = if empty { "no" } else { "some" };
        match (&subject.goal, &self.conclusion) {
            (_, Some(conclusion)) => {
                let implies = if empty { "implies" } else { "does not imply" };
                format!("{name} {implies} {}", conclusion.source().name)
            }
            (Asked::Asserts, _) => format!("{some} array makes an assert of {name} fail"),
            (Asked::Reach(formula), _) => {
                format!(
                    "{some} array makes {name} end in a state where `{}`",
                    clipped(formula)
                )
            }
            (Asked::Target(formula), _) => {
                format!("{some} run of {name} reaches `{}`", clipped(formula))
            }
            (Asked::C(question), _) => {
                format!("{some} run of {name} fails, under {}", question.flags())
            }
            (Asked::Deadlock, _) => format!("{some} run of {name} reaches a deadlock"),
            _ if self.model.kind() == ModelKind::Machine => format!("{some} run of {name} accepts"),
            _ => format!("{some} data word is accepted by {name}"),
        }
    }
}

impl Subject {
    fn of(model: &Model) -> Result<Self, Error> {
        let goal = model.language().asked(model)?;
        Ok(Self {
            model: digest(model),
            goal,
        })
    }
}

impl Asked {
    fn described(&self) -> String {
        match self {
            Self::Accepts => "the model's own".to_owned(),
            Self::Asserts => "the asserts".to_owned(),
            Self::Reach(formula) => format!("reach `{}`", clipped(formula)),
            Self::Target(formula) => format!("the target `{}`", clipped(formula)),
            Self::C(question) => question.flags(),
            Self::Deadlock => "a deadlock".to_owned(),
            Self::Implies { .. } => "an implication".to_owned(),
        }
    }
}

fn clipped(formula: &str) -> String {
    crate::source::clipped(formula, SHOWN_CHARACTERS)
}

/// SHA-256 over the tokens of a `.dw` file, so that comments and layout do not count, or over the
/// text of a net or a C file.
fn digest(model: &Model) -> String {
    let (mut hash, text) = (Sha256::new(), model.source().text.as_str());
    if model.kind() == ModelKind::C {
        return text_digest(text);
    } else if model.kind() == ModelKind::Net {
        hash.update(text.trim());
    } else {
        for token in Lexer::new(text) {
            let name = token.name();
            hash.update([u8::from(token.kind == TokenKind::Quoted)]);
            hash.update((name.len() as u64).to_le_bytes());
            hash.update(name.as_bytes());
        }
    }
    let digits: String = hash
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    format!("sha256:{digits}")
}
