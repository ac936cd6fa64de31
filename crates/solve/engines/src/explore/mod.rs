//! What the searches over explicit configurations share.

mod distance;
mod novelty;
pub(crate) mod stubborn;

use dataword_base::{Meter, Stop};
use dataword_counter::order::Triggers;
use dataword_counter::{Counter, Marking, ReplayError, Run, State, System, TransitionId};

use crate::breadth::store::Store;
use crate::engine::{Context, Finding, Halt};
use crate::scope::Scope;
use crate::trim::trim;
use distance::Distance;
pub(crate) use novelty::Novelty;

/// One configuration that moves through a system, held both sparsely and densely.
pub(crate) struct Cursor<'a> {
    system: &'a System,
    scope: &'a Scope,
    triggers: Triggers,
    goal: Distance,
    is_goal_state: Vec<bool>,
    state: State,
    marking: Marking,
    values: Vec<u64>,
}

impl<'a> Cursor<'a> {
    /// A cursor at the first start configuration.
    pub(crate) fn new(context: &mut Context<'a>) -> Result<Self, Stop> {
        let Context { system, scope, .. } = *context;
        context
            .meter
            .spend(100 * (scope.transitions().len() + system.goal.condition.variables().count()))?;
        let is_goal_state = system.goal_flags();
        let mut cursor = Self {
            system,
            scope,
            triggers: Triggers::new(system, scope.transitions().iter().copied()),
            goal: Distance::new(&system.goal.condition),
            is_goal_state,
            state: State(0),
            marking: Marking::default(),
            values: vec![0; system.counters.len()],
        };
        cursor.restart();
        Ok(cursor)
    }

    pub(crate) fn restart(&mut self) {
        self.move_to((self.system.start.states[0], self.system.start.least()));
    }

    pub(crate) fn move_to(&mut self, (state, marking): (State, Marking)) {
        self.marking
            .entries()
            .iter()
            .for_each(|entry| self.values[entry.0.index()] = 0);
        marking
            .entries()
            .iter()
            .for_each(|entry| self.values[entry.0.index()] = entry.1);
        (self.state, self.marking) = (state, marking);
    }

    pub(crate) fn state(&self) -> State {
        self.state
    }

    pub(crate) fn marking(&self) -> &Marking {
        &self.marking
    }

    /// Replaces `found` by the transitions whose guards hold.
    pub(crate) fn enabled(
        &self,
        found: &mut Vec<TransitionId>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        found.clear();
        let mut work = 20 + 8 * self.marking.entries().len();
        self.triggers
            .candidates(self.state, &self.marking)
            .for_each(|id| {
                work += 7;
                if self.meets_guard(id) {
                    found.push(id);
                }
            });
        meter.spend(work)
    }

    #[inline]
    pub(crate) fn meets_guard(&self, id: TransitionId) -> bool {
        let mut guard = self.system.transition(id).guard.iter();
        guard.all(|bound| bound.admits(self.values[bound.counter.index()]))
    }

    /// Takes a transition whose guard holds. Returns `false`, and stays, if it is blocked after
    /// all, overflows, or leaves the scope.
    pub(crate) fn fire(&mut self, id: TransitionId, meter: &mut Meter) -> Result<bool, Stop> {
        let transition = self.system.transition(id);
        if transition.transfer.is_some() || transition.source != transition.target {
            meter.spend(100 + 30 * self.marking.entries().len())?;
            let next = self.system.fire(transition, &self.marking).ok().flatten();
            let next = next.filter(|next| self.scope.admits(transition.target, next));
            return Ok(next
                .map(|next| self.move_to((transition.target, next)))
                .is_some());
        }
        meter.spend(10 + 20 * transition.change.len())?;
        let after = |values: &[u64], &(counter, amount): &(Counter, i64)| {
            values[counter.index()].saturating_add_signed(amount)
        };
        if transition
            .change
            .iter()
            .any(|change| after(&self.values, change) == Marking::OMEGA)
        {
            return Ok(false);
        }
        for change in &transition.change {
            let value = after(&self.values, change);
            self.values[change.0.index()] = value;
            self.marking.set(change.0, value);
        }
        Ok(true)
    }

    /// Roughly how many tokens are out of place for the goal.
    pub(crate) fn distance(&self, meter: &mut Meter) -> Result<f64, Stop> {
        let (distance, work) = self.goal.at(&self.marking, &self.values);
        meter.spend(work)?;
        Ok(distance + f64::from(u8::from(!self.is_goal_state[self.state.index()])))
    }

    /// Whether the goal holds, given the [`Self::distance`].
    pub(crate) fn is_goal(&self, distance: f64, meter: &mut Meter) -> Result<bool, Stop> {
        if distance >= 0.5 {
            return Ok(false);
        }
        meter.spend(40 * self.system.goal.condition.variables().count())?;
        Ok(self.system.goal.admits(&self.marking))
    }
}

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
        let is_new = self.store.insert(cursor.state, &cursor.marking, meter)?;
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

/// Trims another system and lets `search` look for a run in it, with the context's budget.
pub(crate) fn search_trimmed<T>(
    context: &mut Context,
    system: &System,
    search: impl FnOnce(&mut Context) -> Result<T, Halt>,
) -> Result<T, Halt> {
    let (scope, is_empty) = trim(system, context.meter)?;
    if is_empty {
        return Err(Halt::GaveUp("found no run"));
    }
    let board = Default::default();
    let mut inner = Context::new(system, &scope, &board, context.meter);
    let found = search(&mut inner);
    context.progress = inner.progress;
    found
}

/// The run as a finding, if it is real. It comes from a search that relaxed the system.
pub(crate) fn confirmed(context: &mut Context, run: Run) -> Result<Option<Finding>, Stop> {
    match run.replay(context.system, context.meter) {
        Ok(()) => Ok(Some(Finding::Run(run))),
        Err(ReplayError::Stopped(stop)) => Err(stop),
        Err(_) => Ok(None),
    }
}
