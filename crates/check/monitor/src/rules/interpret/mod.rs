//! Checks any rule on a recorded log.

mod group;
mod index;
mod recording;
mod signal;

use dataword_base::{Meter, Stop, cost};
use dataword_logs::{Interner, Time};
use group::{Failure, Group, Plan};
use index::Index;
pub use recording::Recording;
use recording::RowId;

use super::breach::Breach;
use super::compile::RowRule;
use super::compile::schema::{MISSING, Symbol};
use super::groups::Groups;

/// A log that has ended, as one rule sees it.
pub struct Log<'a> {
    pub recording: &'a Recording,
    pub texts: &'a Interner,
    pub groups: &'a Groups<'a>,
    /// The time that it has reached.
    pub now: Time,
}

impl Log<'_> {
    /// Adds the breaches of the rule that has this position in its book.
    pub fn check(
        &self,
        position: usize,
        rule: &RowRule,
        breaches: &mut Vec<Breach>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let group_of = |row: &RowId| self.recording.groups[rule.grouping][*row as usize];
        let all = 0..self.recording.places.len() as RowId;
        let mut rows: Vec<RowId> = all.filter(|row| group_of(row) != MISSING).collect();
        rows.sort_by_key(group_of);
        let plan = Plan::new(&rule.graph);
        for rows in rows.chunk_by(|one, next| group_of(one) == group_of(next)) {
            meter.spend(cost::COPY * rows.len() * rule.graph.nodes().len())?;
            let mut group = Group {
                rule,
                plan: &plan,
                index: Index::new(&rule.graph, self.recording, self.texts, rows),
                times: if rule.is_timed {
                    &self.recording.times
                } else {
                    &[]
                },
                now: self.now,
                values: Vec::new(),
                ranges: Default::default(),
            };
            for failure in group.failures(meter)? {
                meter.spend(cost::OBJECT)?;
                breaches.push(self.breach(position, rule, group_of(&rows[0]), failure));
            }
        }
        Ok(())
    }

    fn breach(&self, position: usize, rule: &RowRule, group: Symbol, failure: Failure) -> Breach {
        let Failure {
            values,
            assignments,
            moment,
        } = failure;
        let text = |&symbol: &Symbol| (symbol != MISSING).then(|| self.texts.text(symbol));
        let mut bindings = self.groups.texts(group);
        bindings.extend(values.iter().rev().map(text));
        let is_by_row = !moment.is_end && !moment.is_deadline;
        Breach {
            rule: position,
            bindings,
            assignments,
            place: self.recording.places[moment.at as usize],
            at_end: moment.is_end,
            due: moment.is_deadline.then_some(moment.time),
            awaited: rule.graph.text(moment.awaited),
            came: is_by_row.then(|| self.recording.row(moment.at, self.texts)),
        }
    }
}
