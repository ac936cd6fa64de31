//! The search tree, from which a run is read back.

use dataword_base::{Meter, Stop};
use dataword_counter::{Marking, State, TransitionId};

use super::cursor::Cursor;
use super::store::Store;

/// The configurations that a search has reached, each with the step that first led there.
#[derive(Default)]
pub(crate) struct Tree {
    store: Store,
    parents: Vec<Option<(u32, TransitionId)>>,
}

impl Tree {
    /// The number of the cursor's configuration, if it is new.
    pub(crate) fn insert(
        &mut self,
        cursor: &Cursor,
        parent: Option<(u32, TransitionId)>,
        meter: &mut Meter,
    ) -> Result<Option<u32>, Stop> {
        let is_new = self.store.insert(cursor.state(), cursor.marking(), meter)?;
        Ok(is_new.then(|| {
            self.parents.push(parent);
            self.parents.len() as u32 - 1
        }))
    }

    pub(crate) fn get(&self, number: u32) -> (State, Marking) {
        self.store.get(number as usize)
    }

    pub(crate) fn steps_to(&self, number: u32) -> Vec<TransitionId> {
        let links = std::iter::successors(self.parents[number as usize], |link| {
            self.parents[link.0 as usize]
        });
        let mut steps: Vec<_> = links.map(|link| link.1).collect();
        steps.reverse();
        steps
    }
}
