//! The fair search for runs: breadth first, on numbers of any size.
//!
//! Going backward from goal points, the same search supplies negative examples.

use dataword_base::Stop;
use dataword_counter::{Direction, Step, TransitionId};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::examples::{Examples, Point};
use super::teacher::Teacher;
use crate::engine::Context;
use dataword_base::cost::{LOOKUP, OBJECT};

pub(super) struct Explorer {
    direction: Direction,
    /// How each point was first reached; `None` for an origin.
    seen: IndexMap<Point, Option<(usize, TransitionId)>, FxBuildHasher>,
    expanded: usize,
    /// How many points have been handed over as examples.
    shown: usize,
}

impl Explorer {
    pub(super) fn new(direction: Direction) -> Self {
        Self {
            direction,
            seen: IndexMap::default(),
            expanded: 0,
            shown: 0,
        }
    }

    pub(super) fn begin_at(&mut self, origin: Point) {
        self.seen.entry(origin).or_insert(None);
    }

    pub(super) fn len(&self) -> usize {
        self.seen.len()
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.expanded == self.seen.len()
    }

    /// Expands the next point, of which there must be one. Going forward, returns the run to it if it is a goal.
    pub(super) fn advance(
        &mut self,
        teacher: &mut Teacher,
        context: &mut Context,
    ) -> Result<Option<(Point, Vec<Step>)>, Stop> {
        let number = self.expanded;
        let point = self.point(number);
        self.expanded += 1;
        if self.direction == Direction::Forward && teacher.is_goal(&point, context.meter)? {
            return Ok(Some(self.run_to(number)));
        }
        for (id, next) in teacher.neighbours(&point, self.direction, context)? {
            let growth = self.seen.capacity() == self.seen.len();
            context
                .meter
                .reserve(usize::from(growth) * 160 * self.seen.len())?;
            context.meter.spend(OBJECT + LOOKUP * next.1.len())?;
            self.seen.entry(next).or_insert(Some((number, id)));
        }
        // Start values that are open are raised one token at a time, so each is met in the end.
        if self.direction == Direction::Forward {
            for larger in teacher.larger_starts(&point, context)? {
                self.begin_at(larger);
            }
        }
        Ok(None)
    }

    /// Hands over the first `count` points.
    pub(super) fn show(&mut self, count: usize, examples: &mut Examples) {
        for (point, parent) in self.seen.iter().take(count).skip(self.shown) {
            let parent = parent.map(|(number, id)| (self.point(number), id));
            match (parent, self.direction) {
                (None, Direction::Forward) => examples.add_start(point.clone()),
                (None, Direction::Backward) => examples.add_goal(point.clone()),
                (Some((old, id)), Direction::Forward) => examples.add_step(old, id, point.clone()),
                (Some((old, id)), Direction::Backward) => examples.add_step(point.clone(), id, old),
            }
            self.shown += 1;
        }
    }

    fn point(&self, number: usize) -> Point {
        self.seen.keys()[number].clone()
    }

    fn run_to(&self, mut number: usize) -> (Point, Vec<Step>) {
        let mut steps = Vec::new();
        while let Some((parent, id)) = self.seen[number] {
            steps.push(Step::Fire(id));
            number = parent;
        }
        steps.reverse();
        (self.point(number), steps)
    }
}
