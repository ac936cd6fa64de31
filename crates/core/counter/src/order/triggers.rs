//! Finding the transitions that a sparse marking may enable without trying them all.

use rustc_hash::FxHashMap;

use crate::{Counter, Marking, State, System, Transition, TransitionId};

/// Transitions, each listed under the counter that it needs and that the fewest others need.
pub struct Triggers {
    needing: FxHashMap<(State, Counter), Vec<TransitionId>>,
    /// For each state, the transitions that need no token.
    free: Vec<Vec<TransitionId>>,
}

impl Triggers {
    pub fn new(system: &System, transitions: impl Iterator<Item = TransitionId> + Clone) -> Self {
        fn needs(transition: &Transition) -> impl Iterator<Item = Counter> {
            let needed = transition.guard.iter().filter(|bound| bound.low > 0);
            needed.map(|bound| bound.counter)
        }
        let mut demand = vec![0_usize; system.counters.len()];
        for id in transitions.clone() {
            needs(system.transition(id)).for_each(|counter| demand[counter.index()] += 1);
        }
        let mut needing = FxHashMap::<_, Vec<_>>::default();
        let mut free = vec![Vec::new(); system.states.len()];
        for id in transitions {
            let transition = system.transition(id);
            match needs(transition).min_by_key(|counter| demand[counter.index()]) {
                Some(counter) => needing
                    .entry((transition.source, counter))
                    .or_default()
                    .push(id),
                None => free[transition.source.index()].push(id),
            }
        }
        Self { needing, free }
    }

    /// Every transition that is enabled at or below `marking`, and some others; each once.
    #[inline]
    pub fn candidates(
        &self,
        state: State,
        marking: &Marking,
    ) -> impl Iterator<Item = TransitionId> {
        let marked = marking.entries().iter();
        let lists = marked.filter_map(move |entry| self.needing.get(&(state, entry.0)));
        self.free[state.index()]
            .iter()
            .chain(lists.flatten())
            .copied()
    }
}
