//! Best-first search by the goal's own distance, with stubborn sets.
//!
//! That distance is cheap but often flat. So every other turn goes to [novel](Novelty) configurations.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dataword_base::{Meter, Stop};
use dataword_counter::TransitionId;

use crate::engine::{Context, Halt};
use crate::runs::explore::stubborn::Stubborn;
use crate::runs::explore::{Cursor, Novelty, Tree};
use crate::runs::reduced::Search;
use dataword_base::cost::{COPY, LOOKUP, OBJECT, SCAN};

pub(crate) struct Greedy;

impl Search for Greedy {
    fn steps(&self, context: &mut Context) -> Result<Vec<TransitionId>, Halt> {
        let mut cursor = Cursor::new(context)?;
        let (system, meter) = (context.system, &mut *context.meter);
        if cursor.is_goal(cursor.distance(meter)?, meter)? {
            return Ok(Vec::new());
        }
        let (mut tree, mut frontier, mut enabled) =
            (Tree::default(), Frontier::default(), Vec::new());
        let mut pruning = Pruning {
            stubborn: Stubborn::new(&cursor),
            balance: 0,
        };
        let mut novelty = Novelty::default();
        let mut next = tree.insert(cursor.configuration(), None, meter)?;
        while let Some(number) = next {
            let here = tree.get(number);
            meter.spend(OBJECT + COPY * here.1.entries().len())?;
            cursor.move_to(here.clone());
            cursor.enabled(&mut enabled, meter)?;
            pruning.apply(&cursor, &mut enabled, meter)?;
            for &id in &enabled {
                meter.spend(LOOKUP + SCAN * here.1.entries().len())?;
                cursor.move_to(here.clone());
                if cursor.fire(id, meter)?
                    && let Some(child) =
                        tree.insert(cursor.configuration(), Some((number, id)), meter)?
                {
                    let distance = cursor.distance(meter)?;
                    if cursor.is_goal(distance, meter)? {
                        return Ok(tree.steps_to(child));
                    }
                    let is_novel =
                        novelty.record(&cursor, system.transition(id), distance as u32, meter)?;
                    frontier.push(child, distance as u32, is_novel);
                }
            }
            next = frontier.pop();
        }
        Err(Halt::GaveUp("found no run"))
    }
}

/// Stubborn sets, for as long as the successors that they spare pay for them.
struct Pruning {
    stubborn: Option<Stubborn>,
    balance: i64,
}

impl Pruning {
    /// What a successor is worth, which includes some of its own successors.
    const SUCCESSOR: i64 = 2000;

    fn apply(
        &mut self,
        cursor: &Cursor,
        enabled: &mut Vec<TransitionId>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.balance += 20 * enabled.len() as i64;
        if let Some(stubborn) = self
            .stubborn
            .as_mut()
            .filter(|_| self.balance > -500_000 && enabled.len() > 1)
        {
            let (count, spent) = (enabled.len(), meter.spent());
            stubborn.prune(cursor, enabled, meter)?;
            self.balance +=
                Self::SUCCESSOR * (count - enabled.len()) as i64 - (meter.spent() - spent) as i64;
        }
        Ok(())
    }
}

/// The configurations to expand, in two orders that take turns.
#[derive(Default)]
struct Frontier {
    nearest: BinaryHeap<Reverse<(u32, u32)>>,
    novel: BinaryHeap<Reverse<(u32, u32)>>,
    expanded: Vec<bool>,
    turn: bool,
}

impl Frontier {
    fn push(&mut self, number: u32, distance: u32, is_novel: bool) {
        self.expanded.resize(number as usize + 1, false);
        self.nearest.push(Reverse((distance, number)));
        self.novel
            .extend(is_novel.then_some(Reverse((distance, number))));
    }

    fn pop(&mut self) -> Option<u32> {
        self.turn = !self.turn;
        loop {
            let novel = if self.turn { self.novel.pop() } else { None };
            let Reverse((_, number)) = novel.or_else(|| self.nearest.pop())?;
            if !std::mem::replace(&mut self.expanded[number as usize], true) {
                return Some(number);
            }
        }
    }
}
