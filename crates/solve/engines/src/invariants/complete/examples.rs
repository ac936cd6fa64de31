//! What every inductive invariant must agree with: concrete starts, steps and goals.

use std::collections::VecDeque;

use dataword_counter::{Int, State, Step, TransitionId};
use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A control state, and the values of the counters that are live in it.
pub(super) type Point = (State, Vec<Int>);

/// Points are known by their numbers, which never change.
#[derive(Default)]
pub(super) struct Examples {
    pub(super) points: IndexSet<Point, FxBuildHasher>,
    /// Start configurations.
    pub(super) positive: Vec<usize>,
    /// Goal configurations.
    pub(super) negative: Vec<usize>,
    /// Steps: an invariant that holds at the first point holds at the second.
    pub(super) implications: IndexSet<(usize, usize, TransitionId), FxBuildHasher>,
}

impl Examples {
    pub(super) fn add_start(&mut self, point: Point) {
        let number = self.points.insert_full(point).0;
        self.positive.push(number);
    }

    pub(super) fn add_goal(&mut self, point: Point) {
        let number = self.points.insert_full(point).0;
        self.negative.push(number);
    }

    pub(super) fn add_step(&mut self, before: Point, id: TransitionId, after: Point) {
        let [before, after] = [before, after].map(|point| self.points.insert_full(point).0);
        self.implications.insert((before, after, id));
    }

    /// The points that a start point leads to, and those that lead to a goal point.
    pub(super) fn forced(&self) -> [FixedBitSet; 2] {
        [(&self.positive, true), (&self.negative, false)].map(|(origins, onward)| {
            let mut heirs = vec![Vec::new(); self.points.len()];
            for &(before, after, _) in &self.implications {
                let (near, far) = if onward {
                    (before, after)
                } else {
                    (after, before)
                };
                heirs[near].push(far);
            }
            let mut forced = FixedBitSet::with_capacity(self.points.len());
            let mut pending = origins.clone();
            while let Some(point) = pending.pop() {
                if !forced.put(point) {
                    pending.extend(&heirs[point]);
                }
            }
            forced
        })
    }

    /// A start point and the steps from it to a goal point, if the examples hold a whole run.
    pub(super) fn run(&self) -> Option<(&Point, Vec<Step>)> {
        let mut onward = vec![None; self.points.len()];
        let mut arriving = vec![Vec::new(); self.points.len()];
        for &(before, after, id) in &self.implications {
            arriving[after].push((before, id));
        }
        let mut queue: VecDeque<_> = self.negative.iter().copied().collect();
        queue.iter().for_each(|&goal| onward[goal] = Some(None));
        while let Some(after) = queue.pop_front() {
            for &(before, id) in &arriving[after] {
                if onward[before].is_none() {
                    onward[before] = Some(Some((id, after)));
                    queue.push_back(before);
                }
            }
        }
        let start = *self.positive.iter().find(|&&own| onward[own].is_some())?;
        let path = std::iter::successors(onward[start]?, |&(_, after)| onward[after]?);
        let steps = path.map(|(id, _)| Step::Fire(id));
        Some((&self.points[start], steps.collect()))
    }
}
