//! What an engine is, and what it may use.

pub(crate) mod facts;
pub(crate) mod scope;

use std::sync::{Arc, Mutex, PoisonError};

use dataword_base::{Meter, Stop};
use dataword_counter::{Fact, Lemma, Overflow, Proof, ReplayError, Run, System};

use facts::Facts;
use scope::Scope;

/// A way to look for a run or a proof.
///
/// An engine is straight-line code on a thread of its own. The scheduler can hold it only inside
/// [`Meter::spend`], so it must spend in proportion to its work, and must decide nothing by the
/// clock.
pub(crate) trait Engine: Sync {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt>;
}

pub(crate) enum Finding {
    Run(Run),
    /// A run that no other run is shorter than.
    ShortestRun(Run),
    Proof(Proof),
}

/// Why an engine ended without a finding. It is never the user's fault.
#[derive(Debug)]
pub(crate) enum Halt {
    Stopped(Stop),
    /// The engine does not apply, or has done all it can; the text says which.
    GaveUp(&'static str),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<Overflow> for Halt {
    fn from(_: Overflow) -> Self {
        Self::GaveUp("a counter passed 2^64 - 2")
    }
}

pub(crate) struct Context<'a> {
    pub(crate) system: &'a System,
    /// The states, counters and transitions that trimming left.
    pub(crate) scope: &'a Scope,
    pub(crate) meter: &'a mut Meter,
    /// How far the engine has come, for an `unknown` verdict: "no run of at most 12 steps".
    pub(crate) progress: String,
    pub(crate) board: &'a Board,
}

/// The `formula` lemmas that engines have shared. Each may assume those before it.
#[derive(Default)]
pub(crate) struct Board(Mutex<Vec<Arc<Lemma>>>);

impl Board {
    pub(crate) fn lemmas(&self) -> Vec<Arc<Lemma>> {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// The lemma must speak of counters alone.
    pub(crate) fn share(&self, lemma: Arc<Lemma>) {
        if matches!(&lemma.fact, Fact::Formula { everywhere, at } if everywhere.is_true() && at.is_empty())
        {
            return;
        }
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(lemma);
    }
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        system: &'a System,
        scope: &'a Scope,
        board: &'a Board,
        meter: &'a mut Meter,
    ) -> Self {
        Self {
            system,
            scope,
            meter,
            progress: String::new(),
            board,
        }
    }

    /// What the engines have shared so far. Later calls only add to it.
    pub(crate) fn facts(&self) -> Facts {
        Facts::new(self.board.lemmas())
    }

    /// The run as a finding, if it replays. It comes from a search that relaxed the system.
    pub(crate) fn confirmed(&mut self, run: Run) -> Result<Option<Finding>, Stop> {
        match run.replay(self.system, self.meter) {
            Ok(()) => Ok(Some(Finding::Run(run))),
            Err(ReplayError::Stopped(stop)) => Err(stop),
            Err(_) => Ok(None),
        }
    }

    /// The proof made of the lemmas of trimming, then `facts`, then the engine's own.
    pub(crate) fn proof(
        &self,
        facts: &Facts,
        own: impl IntoIterator<Item = Arc<Lemma>>,
    ) -> Finding {
        let assumed = self.scope.lemmas().iter().chain(facts.lemmas()).cloned();
        Finding::Proof(Proof {
            lemmas: assumed.chain(own).collect(),
        })
    }
}
