//! Times as logs write them, read exactly.
//!
//! A time is a number, or a clock such as `06:55:46.5` with a day around it. The clock differs from
//! row to row and is read here. The rest seldom does, so [`day`] reads it once and it is remembered.
//! A date such as `01/02/2026` has two readings; both are kept until the log tells which is meant.

mod clock;
mod day;
mod notation;
mod number;
mod pattern;
mod run;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use clock::Clock;
use day::Days;
pub use notation::Notation;
pub use number::Unit;
use pattern::Pattern;
use run::Run;

use crate::intern::Key;

/// Nanoseconds since the start of 1970 in UTC, or since the origin of a log that has only numbers.
pub type Time = i128;

/// Stands for the time of a row that has none, and for a reading that no calendar has.
pub const UNKNOWN: Time = Time::MIN;
pub const SECOND: Time = 1_000_000_000;
pub const DAY: Time = 86_400 * SECOND;

/// What a time is counted from. Times of different kinds cannot be compared with certainty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Number(Unit),
    Zoned,
    /// A date with no zone, which is taken as UTC.
    Local,
    NoYear,
    NoDate,
}

/// What the user says about the times of a log.
pub struct Spelling {
    pattern: Option<Pattern>,
    unit: Option<Unit>,
}

impl Spelling {
    pub fn new(format: Option<&str>, unit: Option<Unit>) -> Result<Self, String> {
        let pattern = format.map(Pattern::new).transpose()?;
        Ok(Self { pattern, unit })
    }
}

/// The times of the rows of one batch.
#[derive(Default)]
pub struct Times {
    /// Where a date has two readings, the one with the month first.
    pub exact: Vec<Time>,
    /// The rows whose date has two readings, each with the one that has the day first.
    pub day_first: Vec<(usize, Time)>,
    /// The first row with a time, and each whose time is of another kind than the one before.
    pub kinds: Vec<(usize, Kind)>,
    /// Set once all that matters is whether a time is earlier than the one before it. Within a
    /// [`Run`], `exact` may then repeat the first time up to the last row.
    pub only_steps_matter: AtomicBool,
    /// Whether a time has been earlier than the one before it, or unknown.
    has_fallen: bool,
    days: Days,
}

impl Times {
    /// Adds the time that `text` spells, if it spells one. `date` is for a time that has none.
    #[inline(always)]
    pub fn push(&mut self, spelling: &Spelling, text: &[u8], date: &[u8]) -> bool {
        let read = match &spelling.pattern {
            Some(pattern) => pattern.read(text, date),
            None if let Some(clock) = self.days.same_day(text, date) => self.on_last_day(clock),
            None => match number::read(text, spelling.unit) {
                Some((time, unit)) => Some((time, Kind::Number(unit))),
                None => self.on_another_day(text, date),
            },
        };
        read.map(|(time, kind)| self.extend(&[time], kind))
            .is_some()
    }

    /// Adds times that have one reading each.
    #[inline(always)]
    pub fn extend(&mut self, times: &[Time], kind: Kind) {
        if !times.is_empty() && self.kinds.last().is_none_or(|last| last.1 != kind) {
            self.kinds.push((self.exact.len(), kind));
        }
        let mut last = self.exact.last().copied().unwrap_or(UNKNOWN);
        self.has_fallen |= times
            .iter()
            .any(|&time| time < std::mem::replace(&mut last, time));
        self.exact.extend_from_slice(times);
    }

    /// The last time was read from the cell `first` of `text`. Adds those of the `later` cells that need
    /// no reading, and returns how many.
    #[inline(always)]
    pub fn push_alike(
        &mut self,
        spelling: &Spelling,
        text: &[u8],
        first: Range<usize>,
        later: impl ExactSizeIterator<Item = Range<usize>> + Clone,
        is_needed: bool,
    ) -> usize {
        let last = self.exact.len() - 1;
        if self.day_first.last().is_some_and(|it| it.0 == last) || self.exact[last] == UNKNOWN {
            return 0;
        }
        let count = repeats(text, first.clone(), later.clone());
        self.exact.resize(last + 1 + count, self.exact[last]);
        if count > 0 || is_needed || !self.only_steps_matter.load(Ordering::Relaxed) {
            return count;
        }
        let run = self.start_run(spelling, text, first);
        run.map_or(0, |run| self.push_run(run, spelling, text, later))
    }

    /// Of a [`Run`], only the last time is read.
    #[inline(never)]
    fn push_run(
        &mut self,
        mut run: Run,
        spelling: &Spelling,
        text: &[u8],
        later: impl ExactSizeIterator<Item = Range<usize>> + Clone,
    ) -> usize {
        let count = (later.clone().position(|cell| !run.takes(text, cell))).unwrap_or(later.len());
        let Some(last) = count.checked_sub(1).and_then(|at| later.clone().nth(at)) else {
            return 0;
        };
        let first = self.exact.len() - 1;
        self.exact.resize(first + count, self.exact[first]);
        if !self.push(spelling, &text[last], b"") {
            self.push_unknown();
        }
        count
    }

    /// The run that starts with the last time, which stands at `cell` of `text`.
    fn start_run(&self, spelling: &Spelling, text: &[u8], cell: Range<usize>) -> Option<Run> {
        if spelling.pattern.is_some() {
            return None;
        }
        let time = &text[cell.clone()];
        if let (_, Kind::Number(_)) = self.kinds.last()? {
            // After a leading zero, the other digits could change the unit.
            let is_plain =
                time[0] != b'0' && time.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.'));
            let free = time.len().saturating_sub(run::MOST_FREE).max(1)..time.len();
            return Run::new(text, cell, free, b'9').filter(|_| is_plain);
        }
        // Nothing follows 24:00:00 on its day.
        let clock = self
            .days
            .clock_in(time)
            .filter(|it| !time[it.start..].starts_with(b"24"))?;
        let seconds = clock.clone().filter(|&at| time[at] == b':').nth(1);
        let seconds = seconds.map_or(0..0, |colon| colon + 1..clock.end);
        Run::new(text, cell, seconds, b'5')
    }

    pub fn push_unknown(&mut self) {
        self.exact.push(UNKNOWN);
        self.has_fallen = true;
    }

    /// Whether it is known, with no look at them, that they are in order.
    pub fn is_surely_sorted(&self) -> bool {
        !self.has_fallen && self.day_first.is_empty()
    }

    pub fn truncate(&mut self, rows: usize) {
        self.exact.truncate(rows);
        self.has_fallen &= rows > 0;
        while self.day_first.pop_if(|last| last.0 >= rows).is_some() {}
        while self.kinds.pop_if(|last| last.0 >= rows).is_some() {}
    }

    #[inline(never)]
    fn on_another_day(&mut self, text: &[u8], date: &[u8]) -> Option<(Time, Kind)> {
        let clock = self.days.turn_to(text, date);
        self.on_last_day(clock)
    }

    #[inline(always)]
    fn on_last_day(&mut self, clock: Clock) -> Option<(Time, Kind)> {
        let day = self.days.last()?;
        let since_midnight = clock.since_midnight(day.is_afternoon)?;
        let at = |midnight: Time| match midnight {
            UNKNOWN => UNKNOWN,
            _ => midnight + Time::from(since_midnight),
        };
        if day.day_first != day.midnight {
            self.day_first.push((self.exact.len(), at(day.day_first)));
        }
        Some((at(day.midnight), day.kind))
    }
}

/// How many of the `later` cells of `text` are the same as the `first`, if that is short.
#[inline(always)]
fn repeats(
    text: &[u8],
    first: Range<usize>,
    mut later: impl ExactSizeIterator<Item = Range<usize>>,
) -> usize {
    let (Some(first), all) = (Key::raw(text, first), later.len()) else {
        return 0;
    };
    later
        .position(|cell| Key::raw(text, cell) != Some(first))
        .unwrap_or(all)
}
