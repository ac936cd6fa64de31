//! The verdict of a formula without quantifiers at each of some rows, one operator at a time.
//!
//! One row of `p until q` is the function `v ↦ max(q, min(p, v))` of the verdict at the next. Such
//! clamps compose, so a window of rows is one clamp, and all windows together cost one pass.

use std::collections::BTreeSet;
use std::ops::Range;

use dataword_base::{Meter, Stop, cost};
use dataword_logs::Time;
use dataword_properties::Nfa;

use super::recording::RowId;
use crate::rules::compile::graph::{Graph, Node, NodeId, Window};
use crate::rules::compile::schema::Leaf;
use crate::rules::verdict::Moment;

pub type Verdict = crate::rules::verdict::Verdict<RowId>;

pub struct Signals<'a> {
    pub graph: &'a Graph,
    /// At least one, in order.
    pub rows: &'a [RowId],
    /// Of each of those rows.
    pub times: Vec<Time>,
    /// The time that the log has reached.
    pub now: Time,
    pub holds: &'a dyn Fn(&Leaf, RowId) -> bool,
}

impl Signals<'_> {
    pub fn of(&self, node: NodeId, meter: &mut Meter) -> Result<Vec<Verdict>, Stop> {
        meter.spend(cost::TERM + cost::LOOKUP * self.rows.len())?;
        meter.reserve(4 * self.rows.len() * size_of::<Verdict>())?;
        Ok(match self.graph[node] {
            Node::Constant(truth) => self.decided(|_| truth),
            Node::Leaf(ref leaf) => self.decided(|row| (self.holds)(leaf, row)),
            Node::Not(operand) => self
                .of(operand, meter)?
                .into_iter()
                .map(Verdict::negated)
                .collect(),
            Node::Junction(is_all, ref parts) => {
                let mut signal = self.of(parts[0], meter)?;
                for &part in &parts[1..] {
                    for (all, one) in signal.iter_mut().zip(self.of(part, meter)?) {
                        *all = all.joined(one, is_all);
                    }
                }
                signal
            }
            Node::Matches(ref nfa, ref slice) => {
                vec![self.matches(nfa, slice, meter)?; self.rows.len()]
            }
            ref temporal => {
                let mut operands = Vec::new();
                for operand in temporal.operands() {
                    operands.push(self.of(operand, meter)?);
                }
                self.temporal(temporal, operands, meter)?
            }
        })
    }

    #[inline(never)]
    fn temporal(
        &self,
        node: &Node,
        mut operands: Vec<Vec<Verdict>>,
        meter: &mut Meter,
    ) -> Result<Vec<Verdict>, Stop> {
        let mut last = operands.pop().unwrap_or_default();
        let never = Verdict::extreme(false);
        let past = match *node {
            Node::Next { awaited, .. } => {
                last.remove(0);
                last.push(Verdict::False(Moment::end(awaited)));
                return Ok(last);
            }
            Node::Until {
                window,
                is_weak,
                awaited,
                ..
            } => {
                let beyond = |at: usize| match window.most {
                    Some(most) => {
                        let due = self.times[at].saturating_add(most);
                        Verdict::False(Moment::deadline(due, self.rows[at], awaited, self.now))
                    }
                    None => Verdict::new(is_weak, Moment::end(awaited)),
                };
                return Ok(until(&operands[0], &last, &self.times, window, beyond));
            }
            Node::Count {
                window, count: 1, ..
            } => {
                // The past is the future of the mirrored log.
                let times: Vec<Time> = self.times.iter().rev().map(|time| -time).collect();
                operands[0].reverse();
                last.reverse();
                until(&operands[0], &last, &times, window, |_| never)
                    .into_iter()
                    .rev()
                    .collect()
            }
            Node::Count { window, count, .. } => self.ranked(&last, window, count, meter)?,
            _ => [&[never], &last[..last.len() - 1]].concat(),
        };
        let known = past.into_iter().enumerate();
        Ok(known
            .map(|(at, it)| it.not_before(self.moment(at)))
            .collect())
    }

    fn moment(&self, at: usize) -> Moment<RowId> {
        Moment::row(self.times[at], self.rows[at])
    }

    fn decided(&self, truth: impl Fn(RowId) -> bool) -> Vec<Verdict> {
        let rows = self.rows.iter().enumerate();
        rows.map(|(at, &row)| Verdict::new(truth(row), self.moment(at)))
            .collect()
    }

    /// At each row, the verdict that ranks `count` from the top in the window behind it.
    fn ranked(
        &self,
        hits: &[Verdict],
        window: Window,
        count: u64,
        meter: &mut Meter,
    ) -> Result<Vec<Verdict>, Stop> {
        let (mut top, mut rest) = (BTreeSet::new(), BTreeSet::new());
        let (mut start, mut end, mut signal) = (0, 0, Vec::new());
        for (here, now) in self.times.iter().enumerate() {
            meter.spend(cost::OBJECT)?;
            while end <= here && now - self.times[end] >= window.least {
                top.insert((hits[end], end));
                end += 1;
            }
            while start < end && window.has_closed(now - self.times[start]) {
                if !rest.remove(&(hits[start], start)) {
                    top.remove(&(hits[start], start));
                    top.extend(rest.pop_last());
                }
                start += 1;
            }
            while top.len() as u64 > count {
                rest.extend(top.pop_first());
            }
            let lowest = top.first().filter(|_| top.len() as u64 == count);
            signal.push(lowest.map_or(Verdict::extreme(false), |it| it.0));
        }
        Ok(signal)
    }

    fn matches(
        &self,
        nfa: &Nfa<NodeId>,
        slice: &[NodeId],
        meter: &mut Meter,
    ) -> Result<Verdict, Stop> {
        let mut states = nfa.start().to_vec();
        for (at, &row) in self.rows.iter().enumerate() {
            let holds = |node| {
                self.graph
                    .leaf(node)
                    .is_some_and(|it| (self.holds)(it, row))
            };
            if slice.iter().any(|&leaf| holds(leaf)) {
                states = nfa.step(&states, holds, meter)?;
            }
            if states.is_empty() {
                return Ok(Verdict::False(self.moment(at)));
            }
        }
        Ok(Verdict::new(nfa.accepts(&states), Moment::end(None)))
    }
}

/// `hold until goal` at each row. `beyond` is its verdict if `hold` lasts through the window.
fn until(
    hold: &[Verdict],
    goal: &[Verdict],
    times: &[Time],
    window: Window,
    beyond: impl Fn(usize) -> Verdict,
) -> Vec<Verdict> {
    let row = |at: usize| Clamp {
        low: goal[at],
        high: hold[at],
    };
    if window == Window::ANY {
        let (mut signal, mut next) = (goal.to_vec(), beyond(0));
        for at in (0..times.len()).rev() {
            next = row(at).apply(next);
            signal[at] = next;
        }
        return signal;
    }
    let (mut before, mut within) = (Slide::default(), Slide::default());
    let at = |here: usize| {
        let age = |time: &Time| time - times[here];
        let start = here + times[here..].partition_point(|it| age(it) < window.least);
        let end = here + times[here..].partition_point(|it| !window.has_closed(age(it)));
        let reached = within.over(start..end, row).apply(beyond(here));
        reached.min(before.over(here..start, row).high)
    };
    (0..times.len()).map(at).collect()
}

/// The function `v ↦ max(low, min(high, v))`.
#[derive(Clone, Copy)]
struct Clamp {
    low: Verdict,
    high: Verdict,
}

impl Clamp {
    fn apply(self, verdict: Verdict) -> Verdict {
        verdict.min(self.high).max(self.low)
    }

    fn around(self, inner: Self) -> Self {
        Self {
            low: self.apply(inner.low),
            high: self.high.min(inner.high),
        }
    }
}

/// The identity.
impl Default for Clamp {
    fn default() -> Self {
        Self {
            low: Verdict::extreme(false),
            high: Verdict::extreme(true),
        }
    }
}

/// Composes the clamps of a range whose ends only move on, as a queue of two stacks does.
#[derive(Default)]
struct Slide {
    /// At position `n`, the composition of the `n` clamps before `newer`.
    older: Vec<Clamp>,
    newer: Range<usize>,
    of_newer: Clamp,
}

impl Slide {
    fn over(&mut self, range: Range<usize>, clamp: impl Fn(usize) -> Clamp) -> Clamp {
        if range.start >= self.newer.start {
            (self.newer, self.of_newer) = (range.end..range.end, Clamp::default());
            self.older.clear();
            self.older.push(Clamp::default());
            for at in range.clone().rev() {
                self.older
                    .push(clamp(at).around(self.older[self.older.len() - 1]));
            }
        }
        let added = (self.newer.end..range.end).map(clamp);
        (self.of_newer, self.newer.end) = (added.fold(self.of_newer, Clamp::around), range.end);
        self.older[self.newer.start - range.start].around(self.of_newer)
    }
}
