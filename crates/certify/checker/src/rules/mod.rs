//! One rule for each kind of fact.

mod among;
mod cover;
mod drift;
mod formula;
mod support;

use dataword_base::Meter;
use dataword_counter::{Counter, Direction, Fact, Formula, Lemma, Marking, System, Variable};

use crate::{Failure, Known};

/// Confirms one lemma, assuming the known facts.
pub(crate) fn check(known: &Known, lemma: &Lemma, meter: &mut Meter) -> Result<(), Failure> {
    let Lemma { direction, fact } = lemma;
    if !fits(known.system, fact) {
        return Err(Failure::Shape);
    }
    match fact {
        Fact::Support(states) => support::check(known, lemma, states, meter),
        Fact::Formula { everywhere, at } => {
            formula::check(known, *direction, everywhere, at, meter)
        }
        Fact::Above(_) | Fact::Below(_) => cover::check(known, lemma, meter),
        Fact::Among(states) => among::check(known, lemma, states, meter),
    }
}

/// A quick way to see that the last list of markings leaves out the start (forward) or the goal
/// (backward). `false` decides nothing.
pub(crate) fn excludes(known: &Known, end: Direction, meter: &mut Meter) -> Result<bool, Failure> {
    match known.sets().last() {
        Some(Fact::Among(states)) => among::excludes(known, states, end, meter),
        Some(fact) => cover::excludes(known, fact, end, meter),
        None => Ok(end == Direction::Backward && cover::caps_exclude_goal(known, meter)?),
    }
}

/// Whether the fact speaks of this system's states, counters and transitions alone.
pub(crate) fn fits(system: &System, fact: &Fact) -> bool {
    let exists = |counter: &Counter| counter.index() < system.counters.len();
    let formula = |formula: &Formula| {
        formula.variables().all(|variable| match variable {
            Variable::Counter(counter) => exists(&counter),
            Variable::Fired(id) => id.index() < system.transitions.len(),
        })
    };
    let marking = |marking: &Marking| marking.entries().iter().all(|entry| exists(&entry.0));
    match fact {
        Fact::Support(states) => {
            let mut lists = states.iter().flatten();
            states.len() == system.states.len()
                && lists.all(|live| live.is_sorted() && live.iter().all(exists))
        }
        Fact::Formula { everywhere, at } => {
            formula(everywhere)
                && at
                    .iter()
                    .all(|(state, own)| state.index() < system.states.len() && formula(own))
        }
        Fact::Above(states) | Fact::Below(states) | Fact::Among(states) => {
            states.len() == system.states.len() && states.iter().flatten().all(marking)
        }
    }
}
