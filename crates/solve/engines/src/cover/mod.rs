//! Forward cover: ceilings with ω over all that is reachable (Karp and Miller).
//!
//! A ceiling that exceeds one of its ancestors gets ω wherever it does, and one below another is
//! dropped. Counters outside the goal's cone of influence are ω from the start, which makes the
//! cover of a small part of a net a proof about all of it. Where a ceiling may meet the goal,
//! [`pump`] tries to turn its path into a run.

mod pump;

use std::collections::BinaryHeap;

use dataword_base::{Meter, Stop};
use dataword_counter::order::{Ceilings, Triggers, ceiling_after, may_hold, start_ceiling};
use dataword_counter::{Direction, Fact, Lemma, Marking, State, TransitionId};

use crate::engine::{Context, Engine, Finding, Halt};
use crate::facts::Facts;
use crate::reduce::Relevance;

const OMEGA: u64 = Marking::OMEGA;

pub(crate) struct Cover;

impl Engine for Cover {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let Context { system, scope, .. } = *context;
        let transitions: Vec<_> = scope
            .transitions()
            .iter()
            .map(|&id| system.transition(id))
            .collect();
        let relevance = Relevance::for_covering(system, &transitions, context.meter)?;
        let helpful = scope
            .transitions()
            .iter()
            .copied()
            .filter(|&id| relevance.helps(system.transition(id)));
        let triggers = Triggers::new(system, helpful);
        // The search leaves out the counters that do not matter, and the proof gives them ω.
        let trimmed = |state: State, ceiling: Marking| -> Marking {
            let entries = ceiling.entries().iter().copied();
            entries
                .filter(|entry| relevance.matters(entry.0) && scope.is_live(state, entry.0))
                .collect()
        };
        let mut tree = Tree {
            ceilings: vec![Ceilings::default(); system.states.len()],
            nodes: Vec::new(),
            queue: BinaryHeap::new(),
        };
        for &state in system
            .start
            .states
            .iter()
            .filter(|&&state| scope.has_state(state))
        {
            tree.offer(
                state,
                trimmed(state, start_ceiling(system)),
                None,
                context.meter,
            )?;
        }
        let goal_work = 30 * system.goal.condition.variables().count();
        while let Some(number) = tree.next(context.meter)? {
            let (state, ceiling) = (tree.nodes[number].state, tree.ceiling(number).clone());
            context.meter.spend(200 + goal_work)?;
            if system.goal.states.contains(&state)
                && may_hold(&system.goal.condition, &|counter| (0, ceiling.get(counter)))
            {
                return pump::run_to(context, &tree, number)?
                    .ok_or(Halt::GaveUp("the goal is reachable if tokens may vanish"));
            }
            for id in triggers.candidates(state, &ceiling) {
                context.meter.spend(25)?;
                let transition = system.transition(id);
                if let Some(next) = ceiling_after(system, transition, &ceiling) {
                    context.meter.spend(100 + 20 * next.entries().len())?;
                    tree.offer(
                        transition.target,
                        trimmed(transition.target, next),
                        Some((number, id)),
                        context.meter,
                    )?;
                }
            }
        }
        let mut greatest = vec![Vec::new(); system.states.len()];
        for number in 0..tree.nodes.len() {
            if !tree.is_dominated(number, context.meter)? {
                let state = tree.nodes[number].state;
                context.meter.spend(30 * scope.live(state).len())?;
                let ignored = scope
                    .live(state)
                    .iter()
                    .filter(|&&counter| !relevance.matters(counter));
                let entries = tree.ceiling(number).entries().iter().copied();
                greatest[state.index()].push(
                    entries
                        .chain(ignored.map(|&counter| (counter, OMEGA)))
                        .collect(),
                );
            }
        }
        Ok(context.proof(
            &Facts::default(),
            [Lemma::new(Direction::Forward, Fact::Below(greatest))],
        ))
    }
}

struct Node {
    state: State,
    /// Its number among the ceilings of its state.
    member: usize,
    parent: Option<(usize, TransitionId)>,
}

struct Tree {
    ceilings: Vec<Ceilings>,
    nodes: Vec<Node>,
    /// Ceilings with the most ω, then the most tokens, go first: they make the most others redundant.
    queue: BinaryHeap<(u128, usize)>,
}

impl Tree {
    fn ceiling(&self, number: usize) -> &Marking {
        let Node { state, member, .. } = self.nodes[number];
        &self.ceilings[state.index()].members()[member]
    }

    /// The node and those above it, from the nearest to the root.
    fn ancestors(&self, number: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(number, |&number| {
            self.nodes[number].parent.map(|parent| parent.0)
        })
    }

    fn offer(
        &mut self,
        state: State,
        mut ceiling: Marking,
        parent: Option<(usize, TransitionId)>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if self.ceilings[state.index()].has_above(&ceiling, None, meter)? {
            return Ok(());
        }
        for ancestor in self.ancestors(parent.map(|parent| parent.0)) {
            meter.spend(20)?;
            if self.nodes[ancestor].state == state {
                accelerate(&mut ceiling, self.ceiling(ancestor));
            }
        }
        meter.spend(100 + 40 * ceiling.entries().len())?;
        let tokens = ceiling
            .entries()
            .iter()
            .map(|entry| u128::from(entry.1))
            .sum();
        self.queue.push((tokens, self.nodes.len()));
        let member = self.ceilings[state.index()].insert(ceiling);
        self.nodes.push(Node {
            state,
            member,
            parent,
        });
        Ok(())
    }

    fn is_dominated(&self, number: usize, meter: &mut Meter) -> Result<bool, Stop> {
        let Node { state, member, .. } = self.nodes[number];
        self.ceilings[state.index()].has_above(self.ceiling(number), Some(member), meter)
    }

    fn next(&mut self, meter: &mut Meter) -> Result<Option<usize>, Stop> {
        while let Some((_, number)) = self.queue.pop() {
            if !self.is_dominated(number, meter)? {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }
}

/// If `ceiling` covers `earlier`, gives it ω wherever it is larger. Returns whether that was news.
fn accelerate(ceiling: &mut Marking, earlier: &Marking) -> bool {
    let grew = |&(counter, value): &(_, u64)| value != OMEGA && value > earlier.get(counter);
    let is_news = ceiling.covers(earlier) && ceiling.entries().iter().any(grew);
    if is_news {
        *ceiling = ceiling
            .entries()
            .iter()
            .map(|entry| (entry.0, if grew(entry) { OMEGA } else { entry.1 }))
            .collect();
    }
    is_news
}
