//! The part of a system that a run to the goal can use.

use std::sync::Arc;

use dataword_counter::{
    Counter, Direction, Fact, Lemma, Marking, State, System, Transition, TransitionId,
};

/// States, counters and transitions that are not ruled out, and the lemmas that rule out the rest.
///
/// A counter that is not live in a state is a zero test on entering it.
pub(crate) struct Scope {
    lemmas: Vec<Arc<Lemma>>,
    live: Vec<Option<Arc<[Counter]>>>,
    transitions: Vec<TransitionId>,
    outgoing: Vec<Vec<TransitionId>>,
    incoming: Vec<Vec<TransitionId>>,
}

impl Scope {
    /// All of the system.
    pub(crate) fn whole(system: &System) -> Self {
        let all: Arc<[Counter]> = system.counter_ids().collect();
        let mut scope = Self {
            lemmas: Vec::new(),
            live: vec![Some(all); system.states.len()],
            transitions: system.transition_ids().collect(),
            outgoing: Vec::new(),
            incoming: Vec::new(),
        };
        scope.index(system);
        scope
    }

    /// Narrows the scope to a support that the lemmas so far make inductive.
    pub(crate) fn narrow(
        &mut self,
        system: &System,
        direction: Direction,
        support: Vec<Option<Vec<Counter>>>,
    ) {
        self.live = support
            .iter()
            .map(|live| live.as_deref().map(Arc::from))
            .collect();
        self.lemmas
            .push(Lemma::new(direction, Fact::Support(support)));
        let mut transitions = std::mem::take(&mut self.transitions);
        transitions.retain(|&id| self.allows(system, system.transition(id)));
        self.transitions = transitions;
        self.index(system);
    }

    pub(crate) fn lemmas(&self) -> &[Arc<Lemma>] {
        &self.lemmas
    }

    pub(crate) fn has_state(&self, state: State) -> bool {
        self.live[state.index()].is_some()
    }

    /// The counters that may be other than zero in `state`, in order.
    pub(crate) fn live(&self, state: State) -> &[Counter] {
        self.live[state.index()].as_deref().unwrap_or_default()
    }

    pub(crate) fn is_live(&self, state: State, counter: Counter) -> bool {
        self.live(state).binary_search(&counter).is_ok()
    }

    /// Whether the configuration lies within the scope.
    pub(crate) fn admits(&self, state: State, marking: &Marking) -> bool {
        self.has_state(state)
            && marking
                .entries()
                .iter()
                .all(|entry| self.is_live(state, entry.0))
    }

    pub(crate) fn transitions(&self) -> &[TransitionId] {
        &self.transitions
    }

    pub(crate) fn outgoing(&self, state: State) -> &[TransitionId] {
        &self.outgoing[state.index()]
    }

    pub(crate) fn incoming(&self, state: State) -> &[TransitionId] {
        &self.incoming[state.index()]
    }

    fn allows(&self, system: &System, transition: &Transition) -> bool {
        self.has_state(transition.source)
            && self.has_state(transition.target)
            && needs(transition).all(|counter| self.is_live(transition.source, counter))
            && fills(system, transition).all(|counter| self.is_live(transition.target, counter))
    }

    fn index(&mut self, system: &System) {
        self.outgoing = vec![Vec::new(); system.states.len()];
        self.incoming = self.outgoing.clone();
        for &id in &self.transitions {
            let transition = system.transition(id);
            self.outgoing[transition.source.index()].push(id);
            self.incoming[transition.target.index()].push(id);
        }
    }
}

/// The counters that are not zero whenever the transition is enabled.
pub(crate) fn needs(transition: &Transition) -> impl Iterator<Item = Counter> {
    transition
        .guard
        .iter()
        .filter(|bound| bound.low > 0)
        .map(|bound| bound.counter)
}

/// The counters that are never zero after the transition, some of them twice.
pub(crate) fn fills<'a>(
    system: &'a System,
    transition: &'a Transition,
) -> impl Iterator<Item = Counter> + 'a {
    let fed = transition
        .guard
        .iter()
        .flat_map(|bound| system.destinations(transition, &bound.counter));
    let touched = fed
        .flatten()
        .chain(transition.change.iter().map(|change| &change.0));
    touched
        .copied()
        .filter(|&counter| least_after(system, transition, counter) > 0)
}

/// What `counter` holds after the transition if every counter held just what the guard asks.
pub(crate) fn least_after(system: &System, transition: &Transition, counter: Counter) -> i128 {
    let kept = match transition.transfer {
        None => transition
            .bound(counter)
            .map_or(0, |bound| bound.low.into()),
        Some(_) => {
            let arrivals = transition.guard.iter().flat_map(|bound| {
                let to = system
                    .destinations(transition, &bound.counter)
                    .unwrap_or_default();
                to.iter()
                    .filter(|&&to| to == counter)
                    .map(|_| i128::from(bound.low))
            });
            arrivals.sum()
        }
    };
    kept + i128::from(transition.change_to(counter))
}
