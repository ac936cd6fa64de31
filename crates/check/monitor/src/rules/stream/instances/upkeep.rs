//! What happens to instances between rows: deadlines pass, the log ends, and memory is tidied.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dataword_logs::{Place, Time};

use super::{Failure, Instance, Instances};
use crate::rules::compile::schema::{MISSING, Symbol};
use crate::rules::stream::key::Key;
use crate::rules::stream::machine::State;

impl Instances<'_> {
    /// The instances that have missed a deadline if no row of theirs comes before the time `now`.
    /// They are left as they are.
    pub fn overdue(&mut self, now: Time) -> Vec<Failure> {
        let mut overdue = Vec::new();
        while let Some(alarms) = &mut self.alarms
            && let Some(&Reverse((due, key))) = alarms.peek()
            && due < now
        {
            while alarms.peek() == Some(&Reverse((due, key))) {
                alarms.pop();
            }
            let Some(Instance { state, .. }) = self.stored.get(key) else {
                continue;
            };
            match self.machine.failure(state, now).filter(|it| !it.is_end) {
                None => alarms.extend(
                    self.machine
                        .next_due(state, now)
                        .map(|it| Reverse((it, key))),
                ),
                moment => overdue.push(Failure {
                    key,
                    moment,
                    last: None,
                }),
            }
        }
        overdue
    }

    /// Adds the failures that are left when the log ends, at the time `now`.
    pub fn finish(&mut self, now: Time) {
        for (key, instance) in self.stored.items() {
            if let moment @ Some(_) = self.machine.failure(&instance.state, now) {
                let (key, last) = (
                    *key,
                    Some(instance.last).filter(|&it| it != Place::default()),
                );
                self.failures.push(Failure { key, moment, last });
            }
        }
    }

    /// How many instances are stored, in this layer and its tables.
    pub fn count(&self) -> usize {
        self.stored.items().len() + self.tables.iter().map(Self::count).sum::<usize>()
    }

    /// How many entries their lists and alarms have. Any of those may be out of date.
    pub fn entries(&self) -> usize {
        let alarms = self.alarms.as_ref().map_or(0, BinaryHeap::len);
        self.waiting.size() + alarms + self.tables.iter().map(Self::entries).sum::<usize>()
    }

    /// Lets the time pass until `horizon`, and drops the instances that this makes needless.
    pub fn age(&mut self, horizon: Time) {
        self.tables.iter_mut().for_each(|table| table.age(horizon));
        if horizon == Time::MIN && !self.can_default_move() {
            return;
        }
        for position in 0..self.stored.items().len() {
            let key = self.stored.items()[position].0;
            let state = &mut self.stored.at(position).state;
            if horizon != Time::MIN
                && let moment @ Some(_) = self.machine.age(state, horizon)
            {
                self.failures.push(Failure {
                    key,
                    moment,
                    last: None,
                });
            }
        }
        for position in (0..self.stored.items().len()).rev() {
            let (key, Instance { state, .. }) = &self.stored.items()[position];
            let is_needless = match key.is_default() {
                true => self.is_default_optional && *state == State::INITIAL,
                false => self.range.is_empty() && state == self.default_state(Key::of(key.group)),
            };
            if is_needless {
                self.stored.remove(position);
            }
        }
    }

    /// Sets the flags of the groups and the symbols that are in use.
    pub fn mark(&self, groups: &mut [bool], symbols: &mut [bool]) {
        self.tables.iter().for_each(|it| it.mark(groups, symbols));
        for (key, _) in self.stored.items() {
            groups[key.group as usize] = true;
            key.symbols().for_each(|it| symbols[it as usize] = true);
        }
    }

    /// Gives each group and symbol its new number, and drops the entries that are out of date.
    pub fn renumber(&mut self, groups: &[Symbol], symbols: &[Symbol]) {
        self.tables
            .iter_mut()
            .for_each(|it| it.renumber(groups, symbols));
        self.waiting.clear();
        self.alarms.iter_mut().for_each(BinaryHeap::clear);
        self.stored.rename(|old, instance| {
            let key = Key {
                group: groups[old.group as usize],
                values: old
                    .values
                    .map(|it| symbols.get(it as usize).copied().unwrap_or(MISSING)),
            };
            instance.enrolled = 0;
            instance.enrol(
                key,
                self.machine.triggers(&instance.state),
                &mut self.waiting,
            );
            if let Some(alarms) = &mut self.alarms {
                let due = self.machine.next_due(&instance.state, Time::MIN);
                alarms.extend(due.map(|due| Reverse((due, key))));
            }
            *old = key;
        });
    }
}
