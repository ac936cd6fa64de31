//! Plans: the cheapest solutions of the state equation, and what they say about the next step.

use std::rc::Rc;

use dataword_base::{Meter, Stop};
use dataword_counter::TransitionId;

use crate::arithmetic::equation::Equation;
use crate::arithmetic::equation::net::Net;
use crate::arithmetic::lp::Outcome;
use crate::runs::explore::Cursor;
use dataword_base::cost::{COPY, LOOKUP};

pub(super) type Steps = Vec<TransitionId>;

/// Plans of these lengths are first simply followed, which stores no configuration.
const FOLLOWED: std::ops::Range<f32> = 200.0..2e6;

#[derive(Clone)]
pub(super) struct Plan {
    /// How often the column of each transition is still to fire, in order.
    counts: Vec<(u32, f32)>,
    /// The other columns in use, and the dual solution. Both stay right along the plan.
    shared: Rc<(Vec<u32>, Vec<f32>)>,
}

impl Plan {
    /// The plan from the cursor's configuration, unless that is a dead end.
    pub(super) fn solve(
        cursor: &Cursor,
        equation: &mut Equation,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        equation.begin_at(Some((cursor.state(), cursor.marking())));
        if !matches!(equation.solve(meter)?, Outcome::Optimal) {
            return Ok(None);
        }
        let (transitions, simplex) = (
            equation.net.scope.transitions().len() as u32,
            equation.simplex(),
        );
        let mut counts: Vec<_> = simplex
            .solution()
            .map(|(column, times)| (column as u32, times as f32))
            .collect();
        counts.sort_unstable_by_key(|entry| entry.0);
        let others = counts
            .extract_if(.., |entry| entry.0 >= transitions)
            .map(|entry| entry.0);
        let shared = Rc::new((others.collect(), simplex.prices().collect()));
        meter.spend(COPY * equation.net.places() + LOOKUP * counts.len())?;
        Ok(Some(Self { counts, shared }))
    }

    pub(super) fn length(&self) -> f32 {
        self.counts.iter().map(|entry| entry.1).sum()
    }

    fn position(&self, column: usize) -> Option<usize> {
        self.counts
            .binary_search_by_key(&(column as u32), |entry| entry.0)
            .ok()
    }
}

/// Reads plans, in which one column stands for all the transitions that have its effect.
pub(super) struct Planner {
    /// The column that stands for each column.
    representatives: Vec<usize>,
    duplicates: Vec<Vec<usize>>,
    /// The places that hold `stamp` count as marked.
    stamps: Vec<u64>,
    stamp: u64,
}

impl Planner {
    pub(super) fn new(net: &mut Net, meter: &mut Meter) -> Result<Self, Stop> {
        let representatives = net.merge_equal_effects(meter)?;
        let mut duplicates = vec![Vec::new(); representatives.len()];
        representatives
            .iter()
            .enumerate()
            .for_each(|(column, &representative)| duplicates[representative].push(column));
        Ok(Self {
            representatives,
            duplicates,
            stamps: vec![0; net.places()],
            stamp: 0,
        })
    }

    /// The plan after one of its own steps.
    pub(super) fn rest(&self, plan: &Plan, id: TransitionId, net: &Net) -> Option<Plan> {
        let at = plan
            .position(self.representatives[net.column(id)])
            .filter(|&at| plan.counts[at].1 > 0.999)?;
        let mut rest = plan.clone();
        rest.counts[at].1 -= 1.0;
        rest.counts.retain(|entry| entry.1 > 0.001);
        Some(rest)
    }

    /// About how much longer a plan that begins with this transition is.
    pub(super) fn detour(&self, plan: &Plan, id: TransitionId, equation: &mut Equation) -> f32 {
        let column = self.representatives[equation.net.column(id)];
        let planned = plan
            .position(column)
            .map_or(0.0, |at| plan.counts[at].1.min(1.0));
        0.5 * (1.0 - planned) + equation.simplex().surcharge(column, &plan.shared.1)
    }

    /// The steps of the plan that its other steps cannot enable, even if no token were ever taken.
    pub(super) fn stalled(
        &mut self,
        plan: &Plan,
        cursor: &Cursor,
        net: &Net,
        meter: &mut Meter,
    ) -> Result<f32, Stop> {
        self.stamp += 1;
        let (state, entries) = (cursor.state(), cursor.marking().entries());
        let marked = entries.iter().filter_map(|entry| net.place(state, entry.0));
        marked
            .chain([net.control(state)])
            .for_each(|place| self.stamps[place] = self.stamp);
        let others = plan.shared.0.iter().map(|&column| (column, 0.0));
        let mut waiting: Vec<_> = plan.counts.iter().copied().chain(others).collect();
        let mut work = 20 * entries.len();
        loop {
            let count = waiting.len();
            waiting.retain(|&(representative, _)| {
                let mut duplicates = self.duplicates[representative as usize]
                    .iter()
                    .map(|&duplicate| &net.columns[duplicate]);
                let enabled = duplicates.find(|duplicate| {
                    work += 6;
                    duplicate
                        .needs
                        .iter()
                        .all(|&place| self.stamps[place] == self.stamp)
                });
                enabled
                    .iter()
                    .flat_map(|duplicate| &duplicate.fills)
                    .for_each(|&place| self.stamps[place] = self.stamp);
                enabled.is_none()
            });
            meter.spend(std::mem::take(&mut work))?;
            if waiting.len() == count {
                return Ok(waiting.iter().map(|entry| entry.1).sum());
            }
        }
    }

    /// Fires each transition of a long plan as often as it can, in turn, and tests the goal.
    pub(super) fn follow(
        &self,
        plan: &Plan,
        cursor: &mut Cursor,
        net: &Net,
        meter: &mut Meter,
    ) -> Result<Option<Steps>, Stop> {
        if !FOLLOWED.contains(&plan.length()) {
            return Ok(None);
        }
        let (mut counts, mut steps) = (plan.counts.clone(), Steps::new());
        loop {
            let before = steps.len();
            for (representative, left) in &mut counts {
                for &duplicate in &self.duplicates[*representative as usize] {
                    let id = net.scope.transitions()[duplicate];
                    let source = net.system.transition(id).source;
                    meter.spend(COPY)?;
                    while *left > 0.001
                        && cursor.state() == source
                        && cursor.meets_guard(id)
                        && cursor.fire(id, meter)?
                    {
                        *left -= 1.0;
                        steps.push(id);
                    }
                }
            }
            if cursor.is_goal(cursor.distance(meter)?, meter)? {
                return Ok(Some(steps));
            }
            if steps.len() == before {
                return Ok(None);
            }
        }
    }
}
