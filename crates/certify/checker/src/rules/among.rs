//! The rule for finite sets of markings: fire every transition from every member.
//!
//! A successor outside the set is excused where a known fact is false of it. The cost is one
//! firing and one look-up for each member and transition.

use dataword_base::{Meter, cost};
use dataword_counter::{Direction, Formula, Lemma, Marking, State, TransitionId, Variable};
use rustc_hash::FxHashSet;

use crate::{Failure, Known, obligation};

pub(super) fn check(
    known: &Known,
    lemma: &Lemma,
    states: &[Vec<Marking>],
    meter: &mut Meter,
) -> Result<(), Failure> {
    let Lemma { direction, fact } = lemma;
    let system = known.system;
    let mut members: Vec<FxHashSet<&Marking>> = Vec::new();
    for markings in states {
        meter.reserve(32 * markings.len())?;
        meter.spend(cost::TERM * markings.len())?;
        members.push(markings.iter().collect());
    }
    let accounted_for = |state: State, marking: &Marking| {
        members[state.index()].contains(marking) || is_useless(known, state, marking)
    };

    let ends = match direction {
        Direction::Forward => &system.start.states,
        Direction::Backward => &system.goal.states,
    };
    for &state in ends.iter().filter(|&&state| !known.rules_out(state)) {
        let start = *direction == Direction::Forward && !system.start.is_open();
        if !(start && accounted_for(state, &system.start.least())) {
            let claim = obligation::formula_of(system, fact, state, meter)?;
            obligation::base_at(known, *direction, state, &claim, meter)?;
        }
    }
    for id in system.transition_ids() {
        let (near, far) = obligation::sides(system, *direction, id);
        for marking in &states[near.index()] {
            meter.spend(cost::LOOKUP)?;
            let kept = match neighbour(known, *direction, id, marking) {
                Some(Some(next)) => {
                    meter.spend(cost::ALLOCATION + cost::LOOKUP * next.entries().len())?;
                    accounted_for(far, &next)
                }
                Some(None) => true,
                None => false,
            };
            if !kept {
                obligation::step_of_fact(known, *direction, id, fact, meter)?;
                break;
            }
        }
    }
    Ok(())
}

pub(super) fn excludes(
    known: &Known,
    states: &[Vec<Marking>],
    end: Direction,
    meter: &mut Meter,
) -> Result<bool, Failure> {
    let system = known.system;
    let ends = match end {
        Direction::Forward => &system.start.states,
        Direction::Backward => &system.goal.states,
    };
    let work = cost::LOOKUP * (1 + system.goal.condition.variables().count());
    for marking in ends.iter().flat_map(|state| &states[state.index()]) {
        meter.spend(work)?;
        let met = match end {
            Direction::Forward => system.start.admits(marking),
            Direction::Backward => system.goal.admits(marking),
        };
        if met {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The one marking, if any, on the far side of the transition; `None` where that is not known.
fn neighbour(
    known: &Known,
    direction: Direction,
    id: TransitionId,
    marking: &Marking,
) -> Option<Option<Marking>> {
    let transition = known.system.transition(id);
    if direction == Direction::Forward {
        return known.system.fire(transition, marking).ok();
    }
    if transition.transfer.is_some() {
        return None;
    }
    let mut before = marking.clone();
    for &(counter, amount) in &transition.change {
        match before.get(counter).checked_add_signed(-amount) {
            Some(value) => before.set(counter, value),
            None => return (amount > 0).then_some(None),
        }
    }
    let enabled = transition
        .guard
        .iter()
        .all(|bound| bound.admits(before.get(bound.counter)));
    Some(enabled.then_some(before))
}

/// Whether a known fact is false of the configuration, however often transitions have fired.
fn is_useless(known: &Known, state: State, marking: &Marking) -> bool {
    let is_false = |formula: &Formula| {
        formula
            .variables()
            .all(|variable| matches!(variable, Variable::Counter(_)))
            && !marking.satisfies(formula)
    };
    known.rules_out(state)
        || marking
            .entries()
            .iter()
            .any(|&(counter, _)| !known.is_live(state, counter))
        || known.formulas(state).any(is_false)
}
