//! The fragment that a model lies in, with the reason.

pub(crate) mod details;

use std::fmt;

use dataword_automata as automaton;
use dataword_automata::Factored;
use dataword_base::Meter;
use details::Details;
use serde::Serialize;

use crate::{Error, Model, Options};

/// The work allowed for the minimal class condition, where its factors already show it decidable.
const MINIMISING: u64 = 5_000_000_000;

/// A family of models. It displays and serialises as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fragment {
    /// The class condition ignores the events of other values.
    Data,
    /// To the class condition, all events of other values are alike.
    Extended,
    /// A priority class automaton, or a machine or net whose zero tests nest.
    Priority,
    /// Any other class automaton.
    Class,
    /// A machine with zero tests that do not nest.
    Minsky,
    /// A program that has no automaton, or a question to a net that fits no other fragment.
    General,
    /// Reachability in a net with no zero test, reset or transfer.
    Petri,
    /// Coverability in a net with no zero test.
    Monotone,
}

/// A model's fragment and the evidence for it. It displays as a report, and serialises as the
/// JSON of `dataword classify`.
#[derive(Clone, Debug, Serialize)]
pub struct Classification {
    fragment: Fragment,
    decidable: bool,
    reason: String,
    #[serde(flatten)]
    pub(crate) details: Details,
}

impl Classification {
    /// The first fragment that fits.
    pub fn fragment(&self) -> Fragment {
        self.fragment
    }

    /// Whether `solve` must end on the model, given time and memory.
    pub fn is_decidable(&self) -> bool {
        self.decidable
    }

    /// Why, in a line.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// For a model that is decidable although not all of its fragment is.
    pub(crate) fn decidable(self) -> Self {
        Self {
            decidable: true,
            ..self
        }
    }

    pub(crate) fn with(self, details: Details) -> Self {
        Self { details, ..self }
    }

    pub(crate) fn new(fragment: Fragment, reason: impl Into<String>) -> Self {
        let decidable = !matches!(
            fragment,
            Fragment::Class | Fragment::Minsky | Fragment::General
        );
        Self {
            fragment,
            decidable,
            reason: reason.into(),
            details: Details::default(),
        }
    }
}

impl Model {
    /// Finds the model's fragment, from the minimal class condition and not from the syntax.
    ///
    /// ```
    /// use dataword::{Fragment, Options};
    ///
    /// let model = dataword::parse("property p: forall x: matches /(open(x) close(x))*/")?;
    /// let classification = model.classify(&Options::new())?;
    /// assert_eq!(classification.fragment(), Fragment::Data);
    /// assert!(classification.is_decidable());
    /// # Ok::<(), dataword::Error>(())
    /// ```
    pub fn classify(&self, options: &Options) -> Result<Classification, Error> {
        let meter = &mut options.begin("finding the fragment");
        self.language().classify(self, meter)
    }
}

pub(crate) fn of_automaton(
    automaton: &Factored,
    meter: &mut Meter,
) -> Result<Classification, Error> {
    let found = match automaton.evident_fragment(meter)? {
        None => automaton.classify(meter)?,
        Some(evident) => match meter.attempt(MINIMISING, |meter| automaton.classify(meter))? {
            Some(found) => found,
            None => {
                let reason = "so is each factor of the class condition; their product is too large \
                              to minimise, and may fit an earlier fragment";
                return Ok(Classification::new(named(evident).0, reason));
            }
        },
    };
    let (fragment, reason) = named(found.fragment);
    Ok(Classification {
        details: Details::of_condition(found),
        ..Classification::new(fragment, reason)
    })
}

fn named(fragment: automaton::Fragment) -> (Fragment, &'static str) {
    match fragment {
        automaton::Fragment::Data => (
            Fragment::Data,
            "events of other values never move the minimal class condition",
        ),
        automaton::Fragment::Extended => (
            Fragment::Extended,
            "all events of other values move the minimal class condition alike",
        ),
        automaton::Fragment::Priority => (
            Fragment::Priority,
            "the letters have an order that no pattern of the minimal class condition opposes",
        ),
        automaton::Fragment::Class => (
            Fragment::Class,
            "patterns of the minimal class condition rule out every order of the letters",
        ),
    }
}

impl fmt::Display for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Classification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decidable = if self.decidable {
            "decidable"
        } else {
            "outside the decidable fragment"
        };
        writeln!(f, "{}: {decidable}\nwhy: {}", self.fragment, self.reason)?;
        self.details.fmt(f)
    }
}
