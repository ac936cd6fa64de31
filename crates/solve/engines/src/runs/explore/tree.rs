//! The search tree, from which a run is read back.

use dataword_base::{Meter, Stop};
use dataword_counter::{Marking, Run, State, Step, TransitionId};

use super::store::Store;

/// The configurations that a search has reached, each with the step that first led there.
#[derive(Default)]
pub(crate) struct Tree {
    store: Store,
    parents: Vec<Option<(u32, TransitionId)>>,
}

impl Tree {
    pub(crate) fn len(&self) -> usize {
        self.parents.len()
    }

    /// The number of the configuration, if it is new. A root has no parent.
    pub(crate) fn insert(
        &mut self,
        (state, marking): (State, &Marking),
        parent: Option<(u32, TransitionId)>,
        meter: &mut Meter,
    ) -> Result<Option<u32>, Stop> {
        let is_new = self.store.insert(state, marking, meter)?;
        Ok(is_new.then(|| {
            self.parents.push(parent);
            self.parents.len() as u32 - 1
        }))
    }

    pub(crate) fn get(&self, number: u32) -> (State, Marking) {
        self.store.get(number as usize)
    }

    pub(crate) fn steps_to(&self, number: u32) -> Vec<TransitionId> {
        let mut steps: Vec<_> = self.links(number).map(|link| link.1).collect();
        steps.reverse();
        steps
    }

    /// The run from a root to the configuration.
    pub(crate) fn run_to(&self, number: u32) -> Run {
        let root = self.links(number).last().map_or(number, |link| link.0);
        let (state, marking) = self.get(root);
        Run {
            state,
            marking,
            steps: self.steps_to(number).into_iter().map(Step::Fire).collect(),
        }
    }

    /// The ancestors of a configuration, nearest first, each with the step that leaves it.
    fn links(&self, number: u32) -> impl Iterator<Item = (u32, TransitionId)> {
        let parent = |number: u32| self.parents[number as usize];
        std::iter::successors(parent(number), move |link| parent(link.0))
    }
}
