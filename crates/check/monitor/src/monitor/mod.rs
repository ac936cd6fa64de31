//! Checks rules on a log in one pass, as its events arrive.
//!
//! An event costs one hash look-up, whatever the number of rules, and a few table look-ups for each
//! condition. A value is forgotten once no verdict can tell it from one that never occurred, so
//! memory follows the values that are unfinished or at fault, and not the length of the log.
//! Nothing that is reported depends on how the log is cut into batches.

pub(crate) mod class;
pub(crate) mod groups;
pub(crate) mod rule;
#[cfg(test)]
pub(crate) mod tests;
mod watch;

use std::cmp::Ordering;

use dataword_automata::ClassState;
use dataword_base::{Meter, Stop, cost};
use dataword_logs::intern::{self, Interner};
use dataword_logs::{Batch, Place};
use dataword_syntax::Tag;
pub use rule::Rule;
use watch::{Block, Watch};

/// How many events go through all conditions together: few enough to stay in the nearest cache.
const BLOCK: usize = 512;
/// Tidying waits for at least this many new values, or stale entries.
const SLACK: usize = if cfg!(test) { 2 } else { 4096 };
/// Values and the nodes of their groups have 32-bit numbers.
const MOST_VALUES: usize = 1 << 29;

/// One violation of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The position of the rule.
    pub rule: usize,
    /// `None` if no single value is at fault.
    pub value: Option<String>,
    /// The event after which nothing could mend it, or else the value's last event.
    pub place: Place,
    /// The tag and the value of the event at `place`; `None` if the log ended too early.
    pub came: Option<[String; 2]>,
    /// How many events came before the one at `place`; all of them if the log ended too early.
    pub events_before: u64,
    /// The part of the rule and its state before the event.
    cause: Option<(usize, ClassState)>,
    /// Like `events_before`, for the event that brought it to light. That is a later one where a
    /// value was rejected before it occurred.
    found_at: u64,
}

impl Finding {
    fn order(&self, other: &Self) -> Ordering {
        let key = |it: &Self| (it.found_at, it.rule, it.place);
        key(self)
            .cmp(&key(other))
            .then_with(|| self.value.cmp(&other.value))
    }
}

pub struct Monitor<'a> {
    watches: Vec<Watch<'a>>,
    values: Values,
    /// How many values the last tidying kept.
    kept: usize,
    events: u64,
    last_place: Place,
    block: Vec<(Tag, u32)>,
}

/// The values that are remembered, each with the place of its last event. The events that have no
/// value share the empty one, which no quantifier ranges over.
#[derive(Default)]
struct Values {
    numbers: Interner,
    last_places: Vec<Place>,
}

impl Values {
    fn count(&self) -> usize {
        self.last_places.len()
    }

    fn text(&self, value: u32) -> String {
        self.numbers.text(value)
    }

    fn last_place(&self, value: u32) -> Place {
        self.last_places[value as usize]
    }
}

impl<'a> Monitor<'a> {
    pub fn new(rules: impl IntoIterator<Item = &'a Rule>) -> Self {
        Self {
            watches: rules.into_iter().map(Watch::new).collect(),
            values: Values::default(),
            kept: 0,
            events: 0,
            last_place: Place::default(),
            block: Vec::new(),
        }
    }

    /// Reads a batch, and adds the violations that it makes certain to `findings`, in order.
    pub fn feed(
        &mut self,
        batch: &Batch,
        findings: &mut Vec<Finding>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if self.watches.is_empty() {
            return Ok(());
        }
        for start in (0..batch.len()).step_by(BLOCK) {
            let end = batch.len().min(start + BLOCK);
            self.number_values(batch, start, end);
            let finding = |event: usize| Finding {
                rule: 0,
                value: None,
                place: batch.place(start + event),
                came: Some([
                    batch.tag_text(start + event),
                    batch.value_text(start + event),
                ]),
                events_before: self.events + event as u64,
                cause: None,
                found_at: self.events + event as u64,
            };
            let block = Block {
                events: &self.block,
                finding: &finding,
            };
            gather(&mut self.watches, findings, |watch| {
                watch.advance(&block, &self.values)
            });
            self.events += (end - start) as u64;
            self.last_place = batch.place(end - 1);
            self.tidy(meter)?;
        }
        Ok(())
    }

    /// The violations that the end of the log makes. It must have had an event.
    pub fn finish(mut self) -> Vec<Finding> {
        let end = Finding {
            rule: 0,
            value: None,
            place: self.last_place,
            came: None,
            events_before: self.events,
            cause: None,
            found_at: self.events,
        };
        let mut findings = Vec::new();
        gather(&mut self.watches, &mut findings, |watch| {
            watch.finish(&end, &self.values)
        });
        findings
    }

    #[inline(never)]
    fn number_values(&mut self, batch: &Batch, start: usize, end: usize) {
        let (values, numbers) = (&mut self.values, &mut [0; BLOCK][..end - start]);
        (values.numbers).intern_all(&batch.values[start..end], &batch.store, numbers);
        self.block.clear();
        (self.block).extend(batch.tags(start..end).zip(numbers.iter().copied()));
        (values.last_places).resize(values.numbers.len(), Place::default());
        let last_places = &mut values.last_places[..];
        for (place, &value) in batch.places(start..end).zip(&*numbers) {
            last_places[value as usize] = place;
        }
    }

    /// Pays for the last block, and forgets finished values once their number may have doubled.
    fn tidy(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let count = self.values.count();
        let mut is_due = count > 2 * self.kept + SLACK;
        meter.spend(cost::SCAN * self.block.len())?;
        for groups in self.watches.iter_mut().flat_map(Watch::groups) {
            meter.spend(3 * self.block.len() + cost::SCAN * std::mem::take(&mut groups.moves))?;
            is_due |= groups.clutter() > 2 * (count + SLACK);
        }
        if count > MOST_VALUES {
            return Err(Stop::Memory);
        }
        if !is_due {
            return Ok(());
        }
        let mut keep = vec![false; count];
        for groups in self.watches.iter_mut().flat_map(Watch::groups) {
            groups.mark_unfinished(&mut keep);
        }
        for groups in self.watches.iter_mut().flat_map(Watch::groups) {
            groups.retain(&keep);
        }
        if keep.contains(&false) {
            self.values.numbers.retain(&keep);
            intern::retain(&mut self.values.last_places, &keep);
        }
        self.kept = self.values.count();
        Ok(())
    }
}

/// Adds what each watch finds to `findings`, in the order of the log.
fn gather<'a>(
    watches: &mut [Watch<'a>],
    findings: &mut Vec<Finding>,
    mut find: impl FnMut(&mut Watch<'a>) -> Vec<Finding>,
) {
    let old = findings.len();
    for (rule, watch) in watches.iter_mut().enumerate() {
        findings.extend(
            find(watch)
                .into_iter()
                .map(|found| Finding { rule, ..found }),
        );
    }
    findings[old..].sort_by(Finding::order);
}
