//! The antichain engine: the minimal counter vectors of each control state.
//!
//! Let any counter grow at any time. The reachable set is then upward closed, so its minimal
//! markings describe it, and by Dickson's lemma the forward search ends, zero tests and transfers
//! notwithstanding. If every minimal marking of a goal state holds more than the goal allows, the
//! goal is unreachable. For a class automaton, some class then always ends in a rejecting state.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dataword_counter::{
    Direction, Fact, Int, Lemma, Marking, Overflow, Relation, State, System, Transition, Variable,
};

use crate::engine::facts::Facts;
use crate::engine::scope;
use crate::engine::{Context, Engine, Finding, Halt};
use dataword_base::cost::{COPY, LOOKUP, OBJECT};

pub(crate) struct Antichain;

impl Engine for Antichain {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let (system, scope) = (context.system, context.scope);
        let mut minimal: Vec<Vec<Marking>> = vec![Vec::new(); system.states.len()];
        let is_goal = system.goal_flags();

        // Small markings go first, as they make the most others redundant.
        let entry = |state: State, marking: Marking| {
            let tokens: u128 = marking
                .entries()
                .iter()
                .map(|entry| u128::from(entry.1))
                .sum();
            Reverse((tokens, state, marking))
        };
        let starts = system
            .start
            .states
            .iter()
            .map(|&state| entry(state, system.start.least()));
        let mut queue: BinaryHeap<_> = starts.collect();
        while let Some(Reverse((_, state, marking))) = queue.pop() {
            let known = &mut minimal[state.index()];
            context.meter.spend(OBJECT + LOOKUP * known.len())?;
            if !scope.admits(state, &marking) || known.iter().any(|least| marking.covers(least)) {
                continue;
            }
            known.retain(|least| !least.covers(&marking));
            known.push(marking.clone());
            if is_goal[state.index()] && !exceeds_goal(system, &marking) {
                return Err(Halt::GaveUp("the goal is reachable if tokens may appear"));
            }
            for &id in scope.outgoing(state) {
                let transition = system.transition(id);
                let known = &minimal[transition.target.index()];
                context
                    .meter
                    .spend(OBJECT + LOOKUP * marking.entries().len() + COPY * known.len())?;
                if let Some(next) = least_successor(system, transition, &marking)?
                    && !known.iter().any(|least| next.covers(least))
                {
                    queue.push(entry(transition.target, next));
                }
            }
        }
        Ok(context.proof(
            &Facts::default(),
            [Lemma::new(Direction::Forward, Fact::Above(minimal))],
        ))
    }
}

/// A marking below every successor of every marking that covers `least`; `None` if there is none.
fn least_successor(
    system: &System,
    transition: &Transition,
    least: &Marking,
) -> Result<Option<Marking>, Overflow> {
    let mut raised = least.clone();
    for bound in &transition.guard {
        raised.set(bound.counter, bound.low.max(least.get(bound.counter)));
    }
    let overdrawn = |&(counter, _): &(_, i64)| scope::least_after(system, transition, counter) < 0;
    if !transition.change.iter().any(overdrawn) {
        return system.fire(transition, &raised);
    }
    // A larger marking may pay for a decrement that this one cannot.
    let mut without_change = transition.clone();
    without_change.change.clear();
    let Some(mut after) = system.fire(&without_change, &raised)? else {
        return Ok(None);
    };
    for &(counter, amount) in &transition.change {
        let value = after.get(counter).saturating_add_signed(amount);
        after.set(
            counter,
            Some(value)
                .filter(|&value| value != Marking::OMEGA)
                .ok_or(Overflow)?,
        );
    }
    Ok(Some(after))
}

/// Whether the goal is plainly false of every marking that covers `least`.
fn exceeds_goal(system: &System, least: &Marking) -> bool {
    let value =
        |variable: Variable| Int::from(variable.counter().map_or(0, |counter| least.get(counter)));
    !system.goal.condition.holds_by(&mut |atom| {
        let sum = atom.linear.evaluate(&value);
        let stays = |sign: Int| {
            sum.signum() == sign
                && atom
                    .linear
                    .terms()
                    .iter()
                    .all(|term| term.1.signum() == sign)
        };
        match atom.relation {
            Relation::AtLeastZero => !stays(Int::NEG_ONE),
            Relation::Zero => !stays(Int::NEG_ONE) && !stays(Int::ONE),
            _ => true,
        }
    })
}
