//! Boolean conditions on the state equation, split into cases that are linear programs.
//!
//! A disjunction is split only when the current solution falsifies it. Each refuted case names the
//! choices that it rests on, so the search jumps back over the others.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop};
use dataword_counter::Formula;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::{Conditions, Node, goal};
use super::{Equation, Quantity, Range, Sum};
use crate::arithmetic::lp::Outcome;
use dataword_base::cost::{COPY, OBJECT};

/// What to do about a solution that satisfies every condition so far.
pub(crate) enum Verdict {
    /// Add this condition, which the solution falsifies and every run satisfies.
    Require(Formula<Quantity>),
    /// Go on to the next case. The goal can no longer be refuted.
    Skip,
    /// Leave all other cases untried.
    Stop,
}

/// Judges the solution that the equation holds.
pub(crate) type Judge<'j> = dyn FnMut(&mut Equation, &mut Meter) -> Result<Verdict, Stop> + 'j;

/// The depths of the choices that a refutation rests on. The conditions themselves have depth 0.
type Conflict = BTreeSet<usize>;

struct Cases<'e, 'a> {
    equation: &'e mut Equation<'a>,
    conditions: Conditions,
    /// The nodes that are known to fail whatever else is chosen.
    infeasible: FxHashSet<usize>,
    /// The disjunctions that every case must satisfy.
    required: Vec<usize>,
    /// The disjunctions that the choices so far brought in, with their depths.
    assumed: Vec<(usize, usize)>,
    /// The disjunction that was split at each depth from 1 on.
    split: Vec<usize>,
    /// The depths that set the lower and the upper end of a row's range.
    depths: FxHashMap<usize, [usize; 2]>,
    /// What to restore of each narrowed row.
    trail: Vec<(usize, Range, [usize; 2])>,
    seen: FxHashSet<Sum>,
    invariants: Vec<Formula<Quantity>>,
    is_refuted: bool,
}

/// Shows `judge` a solution of each case of the goal. If no case is left, returns invariants that
/// rule out the goal together with what the judge has required.
pub(crate) fn refute_goal(
    equation: &mut Equation,
    judge: &mut Judge,
    meter: &mut Meter,
) -> Result<Option<Vec<Formula<Quantity>>>, Stop> {
    let goal = goal(&equation.net, meter)?;
    let mut cases = Cases {
        equation,
        conditions: Conditions::default(),
        infeasible: FxHashSet::default(),
        required: Vec::new(),
        assumed: Vec::new(),
        split: Vec::new(),
        depths: FxHashMap::default(),
        trail: Vec::new(),
        seen: FxHashSet::default(),
        invariants: Vec::new(),
        is_refuted: true,
    };
    let root = cases.conditions.add(&goal, cases.equation, meter)?;
    let explored = match cases.assume(root) {
        Ok(()) => cases.explore(judge, meter),
        Err(conflict) => Ok(conflict),
    };
    cases.undo(0, 0);
    explored?;
    Ok(cases.is_refuted.then_some(cases.invariants))
}

impl Cases<'_, '_> {
    fn explore(&mut self, judge: &mut Judge, meter: &mut Meter) -> Result<Conflict, Stop> {
        loop {
            let refutation = match self.equation.solve(meter)? {
                Outcome::Infeasible(multipliers) => {
                    self.equation.refutation(&multipliers, meter)?
                }
                Outcome::Stuck => None,
                Outcome::Optimal => {
                    if let Some(disjunction) = self.falsified(meter)? {
                        return self.branch(disjunction, judge, meter);
                    }
                    match judge(self.equation, meter)? {
                        Verdict::Require(condition) => {
                            let node = self.conditions.add_disjunction(
                                &condition,
                                self.equation,
                                meter,
                            )?;
                            self.required.push(node);
                            continue;
                        }
                        Verdict::Skip => None,
                        Verdict::Stop => {
                            self.is_refuted = false;
                            return Ok(Conflict::new());
                        }
                    }
                }
            };
            let Some(refutation) = refutation else {
                self.is_refuted = false;
                return Ok((0..=self.split.len()).collect());
            };
            if self.seen.insert(refutation.invariant.clone()) {
                self.invariants
                    .push(Formula::at_least_zero(refutation.invariant));
            }
            let depth =
                |(row, is_low): (usize, bool)| Some(self.depths.get(&row)?[usize::from(!is_low)]);
            return Ok(refutation.rows.into_iter().filter_map(depth).collect());
        }
    }

    fn branch(
        &mut self,
        (node, origin): (usize, usize),
        judge: &mut Judge,
        meter: &mut Meter,
    ) -> Result<Conflict, Stop> {
        let mut conflict = Conflict::from([origin]);
        self.split.push(node);
        let depth = self.split.len();
        for part in self.conditions.parts(node).to_vec() {
            meter.spend(OBJECT)?;
            if self.infeasible.contains(&part) {
                continue;
            }
            let (trail, assumed) = (self.trail.len(), self.assumed.len());
            let mut own = match self.assume(part) {
                Ok(()) => self.explore(judge, meter)?,
                Err(clash) => clash,
            };
            self.undo(trail, assumed);
            if !own.remove(&depth) {
                conflict = own;
                break;
            }
            if own.iter().all(|&depth| depth == 0) {
                self.infeasible.insert(part);
            }
            conflict.extend(own);
        }
        self.split.pop();
        Ok(conflict)
    }

    /// Narrows the ranges by the node's conjuncts, and fails if one becomes empty.
    fn assume(&mut self, node: usize) -> Result<(), Conflict> {
        let depth = self.split.len();
        match self.conditions.nodes[node] {
            Node::Any(_) => self.assumed.push((node, depth)),
            Node::All(ref parts) => parts
                .clone()
                .into_iter()
                .try_for_each(|part| self.assume(part))?,
            Node::Within(row, wanted) => {
                let (mut range, depths) = (
                    self.equation.range(row),
                    self.depths.entry(row).or_default(),
                );
                self.trail.push((row, range, *depths));
                if wanted.low > range.low {
                    (range.low, depths[0]) = (wanted.low, depth);
                }
                if wanted.high < range.high {
                    (range.high, depths[1]) = (wanted.high, depth);
                }
                self.equation.set_range(row, range);
                if range.low > range.high {
                    return Err(Conflict::from(*depths));
                }
            }
        }
        Ok(())
    }

    fn undo(&mut self, trail: usize, assumed: usize) {
        self.assumed.truncate(assumed);
        for (row, range, depths) in self.trail.drain(trail..).rev() {
            self.equation.set_range(row, range);
            self.depths.insert(row, depths);
        }
    }

    /// Of the disjunctions that the solution falsifies, the one with the fewest ways left.
    fn falsified(&self, meter: &mut Meter) -> Result<Option<(usize, usize)>, Stop> {
        meter.spend(COPY * self.conditions.nodes.len())?;
        let all = self
            .assumed
            .iter()
            .copied()
            .chain(self.required.iter().map(|&node| (node, 0)));
        let open = all.filter(|&(node, _)| {
            !self.conditions.holds(node, self.equation) && !self.split.contains(&node)
        });
        Ok(open.min_by_key(|&(node, _)| {
            self.conditions
                .parts(node)
                .iter()
                .filter(|&&part| self.may_hold(part))
                .count()
        }))
    }

    fn may_hold(&self, node: usize) -> bool {
        !self.infeasible.contains(&node)
            && match &self.conditions.nodes[node] {
                Node::All(parts) => parts.iter().all(|&part| self.may_hold(part)),
                Node::Any(parts) => parts.iter().any(|&part| self.may_hold(part)),
                &Node::Within(row, wanted) => {
                    let range = self.equation.range(row);
                    wanted.low <= range.high && range.low <= wanted.high
                }
            }
    }
}
