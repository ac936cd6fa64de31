//! Numbers the groups of one list of `per` fields, and sees that time runs forwards in each.
//!
//! Groups keep their own clocks: a log may be ordered by case. So only a group's own rows show
//! that its time has passed, and no group can ever be forgotten for certain. While a log with many
//! groups is in order as a whole, it is taken to stay so. If a row then goes back to before the
//! last forgetting, the check is interrupted, and never wrong.

use std::fmt::Write;

use dataword_base::Numbering;
use dataword_logs::intern::retain;
use dataword_logs::{Batch, Interner, Place, Time};

use super::block::{BLOCK, Grouped, Mask, keys, members, number};
use super::breach::Interruption;
use super::compile::schema::{Column, Symbol};

/// So many groups take too little memory to be worth that risk.
const FEW_GROUPS: usize = if cfg!(test) { 2 } else { 1 << 15 };

pub struct Groups<'a> {
    columns: &'a [Column],
    /// The first rule with a bound, if these are the groups of one.
    timed_rule: Option<usize>,
    /// The texts of a single field.
    single: Interner,
    /// Those of several, each after its length and a colon.
    joined: Numbering<String>,
    last_places: Vec<Place>,
    /// Empty unless there is a timed rule.
    last_times: Vec<Time>,
    /// No later row may be earlier than this.
    horizon: Time,
}

impl<'a> Groups<'a> {
    pub fn new(columns: &'a [Column], timed_rule: Option<usize>) -> Self {
        Self {
            columns,
            timed_rule,
            single: Interner::default(),
            joined: Numbering::default(),
            last_places: Vec::new(),
            last_times: Vec::new(),
            horizon: Time::MIN,
        }
    }

    pub fn count(&self) -> usize {
        match self.columns.len() {
            0 => 1,
            1 => self.single.len(),
            _ => self.joined.len(),
        }
    }

    pub fn is_whole_log(&self) -> bool {
        self.columns.is_empty()
    }

    pub fn last_place(&self, group: Symbol) -> Place {
        self.last_places[group as usize]
    }

    /// The text of each `per` field.
    pub fn texts(&self, group: Symbol) -> Vec<Option<String>> {
        match self.columns.len() {
            0 => Vec::new(),
            1 => vec![Some(self.single.text(group))],
            _ => {
                let mut rest = self.joined[group as usize].as_str();
                let mut next = || {
                    let (length, after) = rest.split_once(':')?;
                    let text;
                    (text, rest) = after.split_at(length.parse().ok()?);
                    Some(text.to_owned())
                };
                self.columns.iter().map(|_| next()).collect()
            }
        }
    }

    /// Finds the groups of these rows, which count from `start` of the batch. If one is out of order,
    /// says which and why. `is_in_order` says that none is, up to the last of them.
    pub fn load(
        &mut self,
        batch: &Batch,
        (start, rows): (usize, Mask),
        is_in_order: bool,
        grouped: &mut Grouped,
    ) -> Result<(), (usize, Interruption)> {
        self.number(batch, start, rows, grouped);
        self.last_places.resize(self.count(), Place::default());
        // Of one group that is in order, only the last row leaves a trace.
        let rows = match self.is_whole_log() && (is_in_order || self.timed_rule.is_none()) {
            true => 1 << grouped.rows.ilog2(),
            false => grouped.rows,
        };
        let Some(rule) = self.timed_rule else {
            for row in members(rows) {
                self.last_places[grouped.of_row[row] as usize] = batch.place(start + row);
            }
            return Ok(());
        };
        self.last_times.resize(self.count(), Time::MIN);
        let times = &batch.times()[start..];
        if is_in_order && rows == Mask::MAX {
            let places = batch.places(start..start + BLOCK);
            for ((&group, &time), place) in grouped.of_row.iter().zip(times).zip(places) {
                self.last_places[group as usize] = place;
                self.last_times[group as usize] = time;
            }
            return Ok(());
        }
        for row in members(rows) {
            let (group, place) = (grouped.of_row[row] as usize, batch.place(start + row));
            let previous = std::mem::replace(&mut self.last_places[group], place);
            if times[row] < std::mem::replace(&mut self.last_times[group], times[row]) {
                return Err((
                    row,
                    Interruption::Backwards {
                        rule,
                        place,
                        previous,
                    },
                ));
            }
            if times[row] < self.horizon {
                return Err((row, Interruption::Forgotten(place)));
            }
        }
        Ok(())
    }

    /// The time before which no row of any group may come from here on. `trusted` is the log's
    /// time, if it has been in order so far and may be relied on to stay so.
    pub fn advance_horizon(&mut self, trusted: Option<Time>) -> Time {
        if self.is_whole_log() {
            return self.last_times.first().copied().unwrap_or(Time::MIN);
        }
        if self.timed_rule.is_some() && self.count() > FEW_GROUPS {
            self.horizon = trusted.unwrap_or(self.horizon);
        }
        self.horizon
    }

    /// A flag for each group, set if it must be kept for its clock.
    pub fn with_running_clocks(&self) -> Vec<bool> {
        let is_running = |group: usize| self.last_times.get(group) > Some(&self.horizon);
        (0..self.count())
            .map(|group| self.is_whole_log() || is_running(group))
            .collect()
    }

    /// Forgets the groups that are not to be kept, and renumbers the others in the same order.
    pub fn retain(&mut self, keep: &[bool]) {
        if !keep.contains(&false) {
            return;
        }
        if self.columns.len() == 1 {
            self.single.retain(keep);
        } else {
            let mut flags = keep.iter();
            self.joined.retain(|_| flags.next() == Some(&true));
        }
        retain(&mut self.last_places, keep);
        if self.timed_rule.is_some() {
            retain(&mut self.last_times, keep);
        }
    }

    fn number(&mut self, batch: &Batch, start: usize, rows: Mask, grouped: &mut Grouped) {
        let key = |column, row| &keys(batch, column)[start + row];
        grouped.rows = rows;
        if let [column] = *self.columns {
            let (keys, store) = (&keys(batch, column)[start..], &batch.store);
            grouped.rows = number(&mut self.single, keys, rows, store, &mut grouped.of_row);
            return;
        }
        let mut name = String::new();
        for row in members(if self.is_whole_log() { 0 } else { rows }) {
            if self.columns.iter().any(|&it| key(it, row).is_none()) {
                grouped.rows ^= 1 << row;
                continue;
            }
            name.clear();
            for &column in self.columns {
                let text = key(column, row).as_str(&batch.store);
                write!(name, "{}:{text}", text.len()).expect("a string takes any text");
            }
            let known = self.joined.get_index_of(&name);
            let group = known.unwrap_or_else(|| self.joined.insert_full(name.clone()).0);
            grouped.of_row[row] = group as Symbol;
        }
    }
}
