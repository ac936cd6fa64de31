//! What one past operator or pattern remembers of earlier rows.

use std::collections::VecDeque;

use dataword_logs::Time;

use crate::rules::compile::graph::Window;

/// A count keeps the hits since `hold` last failed, and no more of them than it can ever need.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Memory {
    /// How many hits are in the window for good. For `previously`, 1 if its operand held.
    pub lasting: u64,
    /// The times of the hits that have yet to enter the window, or to leave it.
    pub recent: VecDeque<Time>,
    /// For a pattern, the states of its automaton.
    pub states: Vec<usize>,
}

impl Memory {
    /// How many hits are in the window at the time `now`.
    pub fn hits(&self, window: Window, now: Time) -> u64 {
        if self.recent.is_empty() {
            return self.lasting;
        }
        let left = self
            .recent
            .partition_point(|&it| window.has_closed(now - it));
        self.lasting + (self.entered(window, now) - left) as u64
    }

    /// Reads a row at the time `now`.
    pub fn record(&mut self, [hold, hit]: [bool; 2], window: Window, count: u64, now: Time) {
        if !hold {
            self.lasting = 0;
            self.recent.clear();
        }
        if hit && window == Window::ANY {
            self.lasting = count.min(self.lasting + 1);
        } else if hit {
            self.recent.push_back(now);
        }
        self.age(window, count, now);
    }

    /// Drops what cannot matter from the time `now` on.
    pub fn age(&mut self, window: Window, count: u64, now: Time) {
        if self.recent.is_empty() {
            return;
        }
        let entered = self.entered(window, now);
        if window.most.is_none() {
            self.lasting = count.min(self.lasting + entered as u64);
            let done = if self.lasting == count {
                self.recent.len()
            } else {
                entered
            };
            self.recent.drain(..done);
            return;
        }
        let left = self
            .recent
            .partition_point(|&it| window.has_closed(now - it));
        let surplus = (entered as u64).saturating_sub(count) as usize;
        self.recent.drain(..left.max(surplus));
    }

    /// Whether it has no hit, some, or `count` that last: 0, 1 or 2.
    pub fn fullness(&self, count: u64) -> usize {
        match self.lasting {
            0 if self.recent.is_empty() => 0,
            lasting if lasting < count => 1,
            _ => 2,
        }
    }

    fn entered(&self, window: Window, now: Time) -> usize {
        self.recent
            .partition_point(|&it| window.least == 0 || now - it >= window.least)
    }
}

/// By hand, so that `clone_from` keeps its buffers.
impl Clone for Memory {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.lasting = source.lasting;
        self.recent.clone_from(&source.recent);
        self.states.clone_from(&source.states);
    }
}
