//! Searching from the goal to the start, in the system with every transition turned around.
//!
//! Where the goal gives nearly every counter its value, it is as good an end to begin at as the
//! start. It is often the better one: a system that spawns and branches has many futures, and few
//! pasts.

use dataword_counter::{
    Atom, Bound, Counter, Formula, Goal, Int, Overflow, Relation, Run, Start, Step, System,
    Transition,
};

use crate::engine::{Context, Engine, Finding, Halt};
use crate::prepare::trim::zero_at_goal;
use crate::runs::reduced::search_trimmed;
use dataword_base::cost::{ALLOCATION, LOOKUP, OBJECT};

/// Runs an engine's search for a run on the reversed system.
pub(crate) struct Reversed<E>(pub(crate) E);

impl<E: Engine> Engine for Reversed<E> {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let (system, ids) = (context.system, context.scope.transitions());
        if ids
            .iter()
            .any(|&id| system.transition(id).transfer.is_some())
        {
            return Err(Halt::GaveUp("transfers cannot be reversed"));
        }
        context
            .meter
            .spend(OBJECT * (system.counters.len() + ids.len()))?;
        let is_tight = |bounds: &Vec<Bound>| {
            2 * bounds.iter().filter(|bound| bound.high.is_none()).count() <= bounds.len()
        };
        let bounds = goal_bounds(system)
            .filter(is_tight)
            .ok_or(Halt::GaveUp("the goal leaves too much open"))?;
        let reversed = System {
            states: system.states.clone(),
            counters: system.counters.clone(),
            transitions: ids
                .iter()
                .map(|&id| turned(system.transition(id)))
                .collect::<Result<_, _>>()?,
            transfers: Vec::new(),
            start: Start {
                states: system.goal.states.clone(),
                bounds,
            },
            goal: Goal {
                states: system.start.states.clone(),
                condition: Formula::all(
                    system
                        .counter_ids()
                        .map(|counter| system.start.bound(counter).formula()),
                ),
            },
        };
        let Finding::Run(mut run) = search_trimmed(context, &reversed, |inner| self.0.run(inner))?
        else {
            return Err(Halt::GaveUp("found no run"));
        };
        let mut steps = Vec::new();
        Step::unroll(&std::mem::take(&mut run.steps), &mut |id| {
            context
                .meter
                .spend(ALLOCATION + LOOKUP * run.marking.entries().len())?;
            let transition = reversed.transition(id);
            run.marking = reversed.fire(transition, &run.marking)?.unwrap_or_default();
            run.state = transition.target;
            steps.push(Step::Fire(ids[id.index()]));
            Ok::<_, Halt>(())
        })?;
        steps.reverse();
        Ok(Finding::Run(Run { steps, ..run }))
    }
}

fn turned(transition: &Transition) -> Result<Transition, Overflow> {
    let mut guard = Vec::with_capacity(transition.guard.len());
    for bound in &transition.guard {
        let change = transition.change_to(bound.counter);
        let low = bound.low.checked_add_signed(change).ok_or(Overflow)?;
        let high = bound.high.map(|high| high.saturating_add_signed(change));
        // A guard that nothing meets must stay one.
        let low = if bound.admits(bound.low) {
            low
        } else {
            low.max(1)
        };
        guard.push(Bound {
            low,
            high,
            ..*bound
        });
    }
    let change = transition
        .change
        .iter()
        .map(|&(counter, amount)| (counter, -amount))
        .collect();
    Transition::new(transition.target, transition.source, guard, None, change)
}

/// A bound for every counter, if the goal's condition is just such bounds.
fn goal_bounds(system: &System) -> Option<Vec<Bound>> {
    let zero = zero_at_goal(system);
    let open = |counter: Counter| Bound {
        counter,
        low: 0,
        high: zero.contains(&counter).then_some(0),
    };
    let mut bounds: Vec<Bound> = system.counter_ids().map(open).collect();
    for conjunct in system.goal.condition.conjuncts() {
        let Formula::Atom(Atom { linear, relation }) = conjunct else {
            return None;
        };
        if conjunct.variables().all(|variable| {
            variable
                .counter()
                .is_some_and(|counter| zero.contains(&counter))
        }) {
            relation.holds(&linear.constant).then_some(())?;
            continue;
        }
        let [(variable, factor)] = linear.terms() else {
            return None;
        };
        let bound = &mut bounds[variable.counter()?.index()];
        let value = u64::try_from(-&linear.constant * factor)
            .ok()
            .filter(|_| factor.signum() == *factor)?;
        let (is_low, is_high) = match relation {
            Relation::Zero => (true, true),
            Relation::AtLeastZero => (*factor > Int::ZERO, *factor < Int::ZERO),
            _ => return None,
        };
        bound.low = bound.low.max(if is_low { value } else { 0 });
        bound.high = bound.high.into_iter().chain(is_high.then_some(value)).min();
    }
    Some(bounds)
}
