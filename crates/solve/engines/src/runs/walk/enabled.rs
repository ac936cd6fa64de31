//! The transitions whose guards hold, kept up to date as counters change.
//!
//! Each transition counts the bounds of its guard that fail. A change to a counter visits only the
//! bounds that it crosses, so a step costs the same in a large net as in a small one.

use dataword_counter::{Counter, State, System, TransitionId};

use dataword_base::cost::{COPY, SCAN};

/// One end of a bound: the guard needs the counter to be at least `value`, or else below it.
#[derive(Clone, Copy)]
struct Threshold {
    value: u64,
    id: TransitionId,
    is_lower: bool,
}

pub(super) struct Enabled<'a> {
    system: &'a System,
    /// For each counter, in order of value. None is zero.
    thresholds: Vec<Vec<Threshold>>,
    /// For each transition, how many of its thresholds fail.
    failing: Vec<u32>,
    /// For each control state, the transitions from it of which none fails. The newest is last.
    lists: Vec<Vec<TransitionId>>,
    /// Where each listed transition stands in its list.
    positions: Vec<usize>,
}

impl<'a> Enabled<'a> {
    /// Those of `transitions` that are enabled while every counter is zero.
    pub(super) fn new(system: &'a System, transitions: &[TransitionId]) -> Self {
        let mut enabled = Self {
            system,
            thresholds: vec![Vec::new(); system.counters.len()],
            failing: vec![0; system.transitions.len()],
            lists: vec![Vec::new(); system.states.len()],
            positions: vec![0; system.transitions.len()],
        };
        for &id in transitions {
            for bound in &system.transition(id).guard {
                let lower = (bound.low > 0).then_some((bound.low, true));
                let upper = bound.high.map(|high| (high.saturating_add(1), false));
                enabled.failing[id.index()] += u32::from(lower.is_some());
                let ends = lower.into_iter().chain(upper);
                enabled.thresholds[bound.counter.index()].extend(ends.map(|(value, is_lower)| {
                    Threshold {
                        value,
                        id,
                        is_lower,
                    }
                }));
            }
            if enabled.failing[id.index()] == 0 {
                enabled.insert(id);
            }
        }
        for thresholds in &mut enabled.thresholds {
            thresholds.sort_by_key(|threshold| threshold.value);
        }
        enabled
    }

    pub(super) fn from(&self, state: State) -> &[TransitionId] {
        &self.lists[state.index()]
    }

    pub(super) fn contains(&self, id: TransitionId) -> bool {
        self.failing[id.index()] == 0
    }

    /// Follows one counter from `old` to `new`, and returns the work done.
    pub(super) fn update(&mut self, counter: Counter, old: u64, new: u64) -> usize {
        let all = &self.thresholds[counter.index()];
        let passed = |value: u64| match all.last() {
            _ if value == 0 => 0,
            Some(last) if last.value <= value => all.len(),
            _ => all.partition_point(|threshold| threshold.value <= value),
        };
        let crossed = passed(old.min(new))..passed(old.max(new));
        let mut work = COPY + SCAN * crossed.len() / 2;
        for position in crossed {
            let Threshold { id, is_lower, .. } = self.thresholds[counter.index()][position];
            let failing = &mut self.failing[id.index()];
            if is_lower == (new > old) {
                *failing -= 1;
                if *failing == 0 {
                    work += COPY;
                    self.insert(id);
                }
            } else {
                *failing += 1;
                if *failing == 1 {
                    work += COPY;
                    self.remove(id);
                }
            }
        }
        work
    }

    fn insert(&mut self, id: TransitionId) {
        let list = &mut self.lists[self.system.transition(id).source.index()];
        self.positions[id.index()] = list.len();
        list.push(id);
    }

    fn remove(&mut self, id: TransitionId) {
        let list = &mut self.lists[self.system.transition(id).source.index()];
        let position = self.positions[id.index()];
        list.swap_remove(position);
        if let Some(moved) = list.get(position) {
            self.positions[moved.index()] = position;
        }
    }
}
