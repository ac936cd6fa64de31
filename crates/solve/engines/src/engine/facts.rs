//! A snapshot of the formulas that engines have proved of every useful configuration.

use std::sync::Arc;

use dataword_counter::{Direction, Fact, Formula, Lemma, State};

/// The default holds no fact, for a proof that assumes none.
#[derive(Clone, Default)]
pub(crate) struct Facts(Vec<Arc<Lemma>>);

impl Facts {
    /// Each lemma is a formula whose entries are in the order of their states, one for each at most.
    pub(crate) fn new(lemmas: Vec<Arc<Lemma>>) -> Self {
        Self(lemmas)
    }

    pub(crate) fn lemmas(&self) -> &[Arc<Lemma>] {
        &self.0
    }

    /// The conjuncts that hold in `state`.
    pub(crate) fn at(&self, state: State) -> impl Iterator<Item = &Formula> {
        self.0.iter().flat_map(move |lemma| conjuncts(lemma, state))
    }

    /// The conjuncts that were proved backward: those that can prune a forward search.
    pub(crate) fn towards_goal(&self, state: State) -> impl Iterator<Item = &Formula> {
        let backward = self
            .0
            .iter()
            .filter(|lemma| lemma.direction == Direction::Backward);
        backward.flat_map(move |lemma| conjuncts(lemma, state))
    }
}

fn conjuncts(lemma: &Lemma, state: State) -> impl Iterator<Item = &Formula> {
    let formulas = match &lemma.fact {
        Fact::Formula { everywhere, at } => {
            let own = at.binary_search_by_key(&state, |entry| entry.0).ok();
            [Some(everywhere), own.map(|index| &at[index].1)]
        }
        _ => [None, None],
    };
    formulas.into_iter().flatten().flat_map(Formula::conjuncts)
}
