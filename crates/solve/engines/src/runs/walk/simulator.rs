//! One configuration that moves by single steps, with what it enables and how far it is from each
//! goal. A step costs in proportion to what it changes.

use dataword_base::{Meter, Stop};
use dataword_counter::{Counter, Formula, Marking, State, System, TransitionId};
use fixedbitset::FixedBitSet;

use super::circuit::Circuit;
use super::enabled::Enabled;
use crate::engine::scope::Scope;
use dataword_base::cost::{ALLOCATION, COPY, LOOKUP, OBJECT, SCAN, TERM};

pub(super) struct Simulator<'a> {
    system: &'a System,
    scope: &'a Scope,
    start: (State, Marking),
    state: State,
    values: Vec<u64>,
    /// The counters that may differ from the start.
    touched: FixedBitSet,
    /// A linear hash of the values.
    hash: u128,
    enabled: Enabled<'a>,
    circuit: Circuit,
    is_goal_state: Vec<bool>,
    goals: &'a [Formula],
    /// The goals that have not been met.
    open: Vec<usize>,
    /// The step in hand: each counter that it changes, with its old value and its new one.
    changes: Vec<(Counter, u64, u64)>,
}

impl<'a> Simulator<'a> {
    pub(super) fn new(
        system: &'a System,
        scope: &'a Scope,
        start: (State, Marking),
        goals: &'a [Formula],
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let counters = system.counters.len();
        meter.spend(ALLOCATION * (counters + scope.transitions().len()))?;
        let mut simulator = Self {
            system,
            scope,
            start,
            state: State(0),
            values: vec![0; counters],
            touched: FixedBitSet::with_capacity(counters),
            hash: 0,
            enabled: Enabled::new(system, scope.transitions()),
            circuit: Circuit::new(goals, counters, meter)?,
            is_goal_state: system.goal_flags(),
            goals,
            open: (0..goals.len()).collect(),
            changes: Vec::new(),
        };
        simulator.touched.insert_range(..);
        simulator.restart(meter)?;
        Ok(simulator)
    }

    pub(super) fn restart(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.changes.clear();
        for counter in self.touched.ones().map(Counter::new) {
            let change = (
                counter,
                self.values[counter.index()],
                self.start.1.get(counter),
            );
            self.changes.push(change);
        }
        let work = self.measure(false) + self.commit(self.start.0);
        self.touched.clear();
        meter.spend(OBJECT + work + LOOKUP * self.changes.len() + self.values.len() / 64)
    }

    #[cfg(test)]
    pub(super) fn state(&self) -> State {
        self.state
    }

    pub(super) fn open(&self) -> &[usize] {
        &self.open
    }

    /// Returns the open goals that hold now, which are open no longer.
    pub(super) fn close_goals(&mut self, meter: &mut Meter) -> Result<Vec<usize>, Stop> {
        let mut met = Vec::new();
        if !self.is_goal_state[self.state.index()] {
            return Ok(met);
        }
        for &goal in self.open.iter().filter(|&&goal| self.distance(goal) == 0) {
            meter.spend(TERM * self.goals[goal].variables().count())?;
            if self.marking(meter)?.satisfies(&self.goals[goal]) {
                met.push(goal);
            }
        }
        if !met.is_empty() {
            self.open.retain(|goal| !met.contains(goal));
        }
        Ok(met)
    }

    pub(super) fn marking(&self, meter: &mut Meter) -> Result<Marking, Stop> {
        let live = self.scope.live(self.state);
        meter.spend(ALLOCATION + SCAN * live.len())?;
        let entries = live
            .iter()
            .map(|&counter| (counter, self.values[counter.index()]));
        Ok(entries.collect())
    }

    /// Equal for equal configurations, and for others by a chance of about 2⁻¹²⁸.
    pub(super) fn fingerprint(&self) -> u128 {
        self.hash
            .wrapping_add(weight(self.values.len() + self.state.index()))
    }

    /// The transitions whose guards hold, roughly in the order in which they came to.
    pub(super) fn enabled(&self) -> &[TransitionId] {
        self.enabled.from(self.state)
    }

    pub(super) fn is_enabled(&self, id: TransitionId) -> bool {
        self.enabled.contains(id) && self.system.transition(id).source == self.state
    }

    /// Zero if the goal's condition holds, and roughly how many tokens are out of place for it.
    pub(super) fn distance(&self, goal: usize) -> u64 {
        self.circuit.distance(goal)
    }

    /// Takes an enabled transition. Returns `false`, and stays, if it is blocked after all,
    /// overflows, leaves the scope, or leads away from the goal `towards`.
    pub(super) fn fire(
        &mut self,
        id: TransitionId,
        towards: Option<usize>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        if !self.list_changes(id, meter)? {
            return Ok(false);
        }
        let before = towards.map(|goal| self.distance(goal));
        let mut work = LOOKUP + self.measure(false);
        let is_taken = towards.map(|goal| self.distance(goal)) <= before;
        work += match is_taken {
            true => self.commit(self.system.transition(id).target),
            false => self.measure(true),
        };
        meter.spend(work)?;
        Ok(is_taken)
    }

    /// Returns whether the step can be taken.
    fn list_changes(&mut self, id: TransitionId, meter: &mut Meter) -> Result<bool, Stop> {
        let transition = self.system.transition(id);
        self.changes.clear();
        if transition.transfer.is_none() && transition.source == transition.target {
            meter.spend(SCAN * transition.change.len())?;
            for &(counter, amount) in &transition.change {
                let old = self.values[counter.index()];
                self.changes
                    .push((counter, old, old.saturating_add_signed(amount)));
            }
            return Ok(self.changes.iter().all(|change| change.2 != Marking::OMEGA));
        }
        let before = self.marking(meter)?;
        meter.spend(ALLOCATION + LOOKUP * before.entries().len())?;
        let after = self.system.fire(transition, &before).ok().flatten();
        let Some(after) = after.filter(|after| self.scope.admits(transition.target, after)) else {
            return Ok(false);
        };
        let emptied = before
            .entries()
            .iter()
            .filter(|entry| after.get(entry.0) == 0);
        self.changes
            .extend(emptied.map(|&(counter, old)| (counter, old, 0)));
        let marked = after.entries().iter();
        self.changes
            .extend(marked.map(|&(counter, new)| (counter, before.get(counter), new)));
        Ok(true)
    }

    /// Moves the distances along the step in hand, or back. Returns the work done.
    fn measure(&mut self, is_undone: bool) -> usize {
        let mut work = 0;
        for &(counter, old, new) in &self.changes {
            work += match is_undone {
                false => self.circuit.update(counter, old, new),
                true => self.circuit.update(counter, new, old),
            };
        }
        work + self.circuit.settle()
    }

    /// Moves all but the distances along the step in hand. Returns the work done.
    fn commit(&mut self, state: State) -> usize {
        self.state = state;
        let mut work = COPY * self.changes.len();
        for &(counter, old, new) in &self.changes {
            let change = u128::from(new).wrapping_sub(old.into());
            self.hash = self
                .hash
                .wrapping_add(change.wrapping_mul(weight(counter.index())));
            self.values[counter.index()] = new;
            self.touched.insert(counter.index());
            work += self.enabled.update(counter, old, new);
        }
        work
    }
}

/// An odd number that looks random.
fn weight(index: usize) -> u128 {
    const MIXER: u128 = 0x2360_ED05_1FC6_5DA4_4385_DF64_9FCC_F645;
    let mixed = (index as u128 + 1).wrapping_mul(MIXER);
    (mixed ^ mixed >> 67).wrapping_mul(MIXER) | 1
}
