//! Turning many start configurations into one, and transitions that choose among them.

use dataword_counter::{Bound, Counter, Rest, State, System, Transition};

use super::rule::{Origin, Rule};
use crate::engine::Halt;

/// Leaves `system` one start configuration.
///
/// A counter with no upper bound that nothing moves or tests from above may get its extra tokens at
/// any time. All other choices are made in a new first state.
pub(super) fn close(system: &mut System, rules: &mut Vec<Rule>) -> Result<(), Halt> {
    let bounds = &mut system.start.bounds;
    if system.start.states.is_empty() || bounds.iter().any(|bound| !bound.admits(bound.low)) {
        return Err(Halt::GaveUp("there is no start configuration"));
    }
    let is_net = system.states.len() == 1
        && system
            .transfers
            .iter()
            .all(|transfer| transfer.rest == Rest::Stay);
    let mut is_lazy = vec![is_net; system.counters.len()];
    let guards = rules.iter().flat_map(|rule| &rule.transition.guard);
    let tested = guards
        .filter(|bound| bound.high.is_some())
        .map(|bound| bound.counter);
    let moved = system
        .transfers
        .iter()
        .flat_map(|transfer| &transfer.routes)
        .map(|route| route.from);
    tested
        .chain(moved)
        .for_each(|counter| is_lazy[counter.index()] = false);

    let setup = State::new(system.states.len());
    let mut needs_setup = system.start.states.len() > 1;
    let mut supplies = Vec::new();
    for bound in bounds
        .iter_mut()
        .filter(|bound| bound.high != Some(bound.low))
    {
        let mut change = vec![(bound.counter, 1)];
        if let Some(high) = bound.high {
            let supply = Counter::new(system.counters.len());
            system.counters.push(String::new());
            supplies.push(Bound::exactly(supply, high - bound.low));
            change.push((supply, -1));
        }
        let state = if is_lazy[bound.counter.index()] {
            State(0)
        } else {
            setup
        };
        needs_setup |= state == setup;
        let transition = Transition::new(state, state, Vec::new(), None, change)?;
        rules.push(Rule {
            transition,
            origins: vec![Origin::Raise(bound.counter)],
        });
        bound.high = Some(bound.low);
    }
    bounds.extend(&supplies);
    if needs_setup {
        system.states.push(String::new());
        for state in std::mem::replace(&mut system.start.states, vec![setup]) {
            let transition = Transition::new(setup, state, Vec::new(), None, Vec::new())?;
            rules.push(Rule {
                transition,
                origins: vec![Origin::Begin(state)],
            });
        }
    }
    Ok(())
}
