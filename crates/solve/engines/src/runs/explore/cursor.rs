//! The configuration that a search is looking at.

use dataword_base::{Meter, Stop};
use dataword_counter::order::Triggers;
use dataword_counter::{Counter, Marking, State, System, TransitionId};

use super::distance::Distance;
use crate::engine::Context;
use crate::engine::scope::Scope;
use dataword_base::cost::{ALLOCATION, COPY, LOOKUP};

/// One configuration that moves through a system, held both sparsely and densely.
pub(crate) struct Cursor<'a> {
    pub(super) system: &'a System,
    pub(super) scope: &'a Scope,
    triggers: Triggers,
    goal: Distance,
    is_goal_state: Vec<bool>,
    state: State,
    marking: Marking,
    pub(super) values: Vec<u64>,
}

impl<'a> Cursor<'a> {
    /// A cursor at the first start configuration.
    pub(crate) fn new(context: &mut Context<'a>) -> Result<Self, Stop> {
        let Context { system, scope, .. } = *context;
        context.meter.spend(
            ALLOCATION * (scope.transitions().len() + system.goal.condition.variables().count()),
        )?;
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

    pub(crate) fn configuration(&self) -> (State, &Marking) {
        (self.state, &self.marking)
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
            meter.spend(ALLOCATION + LOOKUP * self.marking.entries().len())?;
            let next = self.system.fire(transition, &self.marking).ok().flatten();
            let next = next.filter(|next| self.scope.admits(transition.target, next));
            return Ok(next
                .map(|next| self.move_to((transition.target, next)))
                .is_some());
        }
        meter.spend(COPY + LOOKUP * transition.change.len())?;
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
        meter.spend(LOOKUP * self.system.goal.condition.variables().count())?;
        Ok(self.system.goal.admits(&self.marking))
    }
}
