//! Why a proof is refused, and at which step.

use dataword_base::Stop;
use dataword_counter::{Direction, Fact, Lemma, State, System, TransitionId};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// The text names the lemma, and the state or transition at which it fails.
    #[error("{0}")]
    Invalid(String),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// Returns a refusal with this text unless the condition holds.
#[macro_export]
macro_rules! require {
    ($holds:expr, $($text:tt)+) => {
        if !$holds {
            return Err($crate::Refusal::Invalid(format!($($text)+)));
        }
    };
}

/// An obligation of one lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Start(State),
    Goal(State),
    Step(TransitionId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    At(Place),
    /// The fact speaks of states or counters that the system lacks, or is out of order.
    Shape,
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl Failure {
    pub(crate) fn in_lemma(self, system: &System, index: usize, lemma: &Lemma) -> Refusal {
        let rule = match lemma.fact {
            Fact::Support(_) => "support",
            Fact::Formula { .. } => "formula",
            Fact::Above(_) => "above",
            Fact::Below(_) => "below",
            Fact::Among(_) => "among",
        };
        let direction = match lemma.direction {
            Direction::Forward => "forward",
            Direction::Backward => "backward",
        };
        self.refusal(system, &format!("lemma {} ({direction} {rule})", index + 1))
    }

    pub(crate) fn in_conclusion(self, system: &System) -> Refusal {
        let (end, state) = match self {
            Self::At(Place::Start(state)) => ("start", state),
            Self::At(Place::Goal(state)) => ("goal", state),
            _ => return self.refusal(system, "the conclusion"),
        };
        let state = &system.states[state.index()];
        Refusal::Invalid(format!(
            "the conclusion fails: the lemmas do not rule out the {end} in state {state:?}"
        ))
    }

    fn refusal(self, system: &System, subject: &str) -> Refusal {
        let name = |state: State| format!("{:?}", system.states[state.index()]);
        let complaint = match self {
            Self::Stopped(stop) => return Refusal::Stopped(stop),
            Self::Shape => "does not fit the model's states and counters".to_owned(),
            Self::At(Place::Start(state)) => {
                format!("does not hold at the start, in state {}", name(state))
            }
            Self::At(Place::Goal(state)) => {
                format!("does not hold at the goal, in state {}", name(state))
            }
            Self::At(Place::Step(id)) => {
                let transition = system.transition(id);
                let (source, target) = (name(transition.source), name(transition.target));
                format!(
                    "is not kept by transition {}, from {source} to {target}",
                    id.0
                )
            }
        };
        Refusal::Invalid(format!("{subject} {complaint}"))
    }
}
