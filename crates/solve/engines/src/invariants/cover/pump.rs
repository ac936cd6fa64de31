//! From a path of ω-markings to a run.
//!
//! Going backwards from the goal, a *need* says what the rest of the run must find. At each
//! acceleration, the loop is repeated until the counters that it made ω meet the need. What the loop
//! itself consumes joins the need, to be met by earlier loops or by the start.

use std::collections::BTreeMap;

use dataword_base::Stop;
use dataword_counter::order::{GOAL_WORK, goal_basis, ideal_after};
use dataword_counter::{Counter, Marking, Run, Step, System, TransitionId};

use super::tree::{OMEGA, Tree, accelerate};
use crate::engine::cost::{LOOKUP, OBJECT};
use crate::engine::{Context, Finding};

/// A run that follows the path to a node, if that works. Transfers and upper bounds may spoil it.
pub(super) fn run_to(
    context: &mut Context,
    tree: &Tree,
    last: usize,
) -> Result<Option<Finding>, Stop> {
    let system = context.system;
    let basis = goal_basis(&system.goal.condition, GOAL_WORK, context.meter)?.unwrap_or_default();
    let Some(minimal) = basis
        .iter()
        .find(|minimal| tree.ideal(last).covers(minimal))
    else {
        return Ok(None);
    };
    let mut path: Vec<usize> = tree.ancestors(Some(last)).collect();
    path.reverse();
    let taken: Vec<TransitionId> = path
        .iter()
        .filter_map(|&number| Some(tree.nodes[number].parent?.1))
        .collect();
    let mut need = Need(
        minimal
            .entries()
            .iter()
            .map(|&(counter, tokens)| (counter, tokens.into()))
            .collect(),
    );
    let mut steps = Vec::new();
    for (position, &id) in taken.iter().enumerate().rev() {
        context.meter.spend(OBJECT + LOOKUP * position)?;
        // The accelerations of this step, found again as the search found them.
        let mut ideal = ideal_after(system, system.transition(id), tree.ideal(path[position]))
            .unwrap_or_default();
        let reached = tree.ideal(path[position + 1]);
        ideal = ideal
            .entries()
            .iter()
            .copied()
            .filter(|entry| reached.get(entry.0) > 0)
            .collect();
        let mut loops = Vec::new();
        for first in (0..=position)
            .rev()
            .filter(|&first| tree.nodes[path[first]].state == system.transition(id).target)
        {
            let before = ideal.clone();
            if accelerate(&mut ideal, tree.ideal(path[first])) {
                loops.push((&taken[first..=position], before));
            }
        }
        for (body, before) in loops.into_iter().rev() {
            context.meter.spend(OBJECT * body.len())?;
            let round = Round::new(system, body);
            let times = round.times_to_meet(&need, &before);
            if times > 0 {
                need.precede(&round, times);
                steps.push(Step::Repeat {
                    times,
                    steps: body.iter().copied().map(Step::Fire).collect(),
                });
            }
        }
        need.precede(&Round::new(system, &[id]), 1);
        steps.push(Step::Fire(id));
    }
    steps.reverse();
    let start = system.start.bounds.iter().map(|bound| {
        let needed = need
            .0
            .get(&bound.counter)
            .map_or(0, |&tokens| tokens.min((OMEGA - 1).into()) as u64);
        (bound.counter, needed.max(bound.low))
    });
    context.confirmed(Run {
        state: tree.nodes[path[0]].state,
        marking: start.collect(),
        steps,
    })
}

struct Need(BTreeMap<Counter, i128>);

/// For each counter, what a sequence of transitions needs at its start and what it adds.
struct Round(BTreeMap<Counter, (i128, i128)>);

impl Round {
    fn new(system: &System, body: &[TransitionId]) -> Self {
        let mut round = BTreeMap::<_, (i128, i128)>::new();
        for transition in body.iter().map(|&id| system.transition(id)) {
            for bound in &transition.guard {
                let (needed, added) = round.entry(bound.counter).or_default();
                *needed = (*needed).max(i128::from(bound.low) - *added);
            }
            for &(counter, amount) in &transition.change {
                round.entry(counter).or_default().1 += i128::from(amount);
            }
        }
        Self(round)
    }

    /// How many rounds lift the finite counters of `ideal`, where the round adds, to the need.
    fn times_to_meet(&self, need: &Need, ideal: &Marking) -> u64 {
        let times = need
            .0
            .iter()
            .filter(|entry| ideal.get(*entry.0) != OMEGA)
            .filter_map(|(counter, needed)| {
                let added = self
                    .0
                    .get(counter)
                    .map(|entry| entry.1)
                    .filter(|&added| added > 0)?;
                let missing = u128::try_from(needed - i128::from(ideal.get(*counter))).ok()?;
                Some(missing.div_ceil(added.unsigned_abs()))
            });
        times
            .max()
            .map_or(0, |times| u64::try_from(times).unwrap_or(u64::MAX))
    }
}

impl Need {
    /// Becomes the need before `times` rounds. A need that saturates makes the replay fail.
    fn precede(&mut self, round: &Round, times: u64) {
        for (&counter, &(needed, added)) in &round.0 {
            let after = self.0.entry(counter).or_default();
            let for_rounds = needed.saturating_sub(added.min(0).saturating_mul((times - 1).into()));
            *after = after
                .saturating_sub(added.saturating_mul(times.into()))
                .max(for_rounds);
        }
    }
}
