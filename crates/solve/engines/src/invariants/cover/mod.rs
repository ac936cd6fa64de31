//! Forward cover: ω-markings that cover all that is reachable (Karp and Miller).
//!
//! An ω-marking that exceeds one of its ancestors gets ω wherever it does, and one below another is
//! dropped. Counters outside the goal's cone of influence are ω from the start, which makes the
//! cover of a small part of a net a proof about all of it. Where an ω-marking may meet the goal,
//! [`pump`] tries to turn its path into a run.

mod pump;
mod tree;

use dataword_counter::order::{Triggers, ideal_after, may_hold, start_ideal};
use dataword_counter::{Direction, Fact, Lemma, Marking, State};

use crate::engine::cost::{ALLOCATION, LOOKUP, OBJECT};
use crate::engine::facts::Facts;
use crate::engine::{Context, Engine, Finding, Halt};
use crate::prepare::reduce::Relevance;
use tree::{OMEGA, Tree};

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
        let trimmed = |state: State, ideal: Marking| -> Marking {
            let entries = ideal.entries().iter().copied();
            entries
                .filter(|entry| relevance.matters(entry.0) && scope.is_live(state, entry.0))
                .collect()
        };
        let mut tree = Tree::new(system.states.len());
        for &state in system
            .start
            .states
            .iter()
            .filter(|&&state| scope.has_state(state))
        {
            tree.offer(
                state,
                trimmed(state, start_ideal(system)),
                None,
                context.meter,
            )?;
        }
        let goal_work = 30 * system.goal.condition.variables().count();
        while let Some(number) = tree.next(context.meter)? {
            let (state, ideal) = (tree.nodes[number].state, tree.ideal(number).clone());
            context.meter.spend(OBJECT + goal_work)?;
            if system.goal.states.contains(&state)
                && may_hold(&system.goal.condition, &|counter| (0, ideal.get(counter)))
            {
                return pump::run_to(context, &tree, number)?
                    .ok_or(Halt::GaveUp("the goal is reachable if tokens may vanish"));
            }
            for id in triggers.candidates(state, &ideal) {
                context.meter.spend(LOOKUP)?;
                let transition = system.transition(id);
                if let Some(next) = ideal_after(system, transition, &ideal) {
                    context
                        .meter
                        .spend(ALLOCATION + LOOKUP * next.entries().len())?;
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
                context.meter.spend(LOOKUP * scope.live(state).len())?;
                let ignored = scope
                    .live(state)
                    .iter()
                    .filter(|&&counter| !relevance.matters(counter));
                let entries = tree.ideal(number).entries().iter().copied();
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
