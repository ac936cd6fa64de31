//! The rules for sets of markings that are closed upwards or downwards.
//!
//! A step is monotone between the ends of its guard, so it is enough to take it from the least
//! members or the greatest. The result must lie in the set again, unless the
//! known supports and caps exclude it. Whatever this leaves open goes to the solver.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop, cost};
use dataword_counter::order::{
    Basis, Enabling, Envelope, GOAL_WORK, Ideals, Support, Triggers, goal_basis, ideal_after,
    may_hold, start_ideal,
};
use dataword_counter::{Direction, Fact, Lemma, Marking, State, TransitionId};

use crate::{Failure, Known, obligation};

/// The obligations that the quick tests have not settled.
#[derive(Default)]
struct Open {
    ends: BTreeSet<State>,
    steps: BTreeSet<TransitionId>,
}

pub(super) fn check(known: &Known, lemma: &Lemma, meter: &mut Meter) -> Result<(), Failure> {
    let Lemma { direction, fact } = lemma;
    let system = known.system;
    let open = match (fact, direction) {
        (Fact::Above(basis), Direction::Forward) => above_forward(known, basis, meter)?,
        (Fact::Above(basis), Direction::Backward) => above_backward(known, basis, meter)?,
        (Fact::Below(ideals), Direction::Forward) => below_forward(known, ideals, meter)?,
        _ => Open {
            ends: system.goal.states.iter().copied().collect(),
            steps: system.transition_ids().collect(),
        },
    };
    for state in open
        .ends
        .into_iter()
        .filter(|&state| !known.rules_out(state))
    {
        let claim = obligation::formula_of(system, fact, state, meter)?;
        obligation::base_at(known, *direction, state, &claim, meter)?;
    }
    let mut steps = open.steps.into_iter();
    steps.try_for_each(|id| obligation::step_of_fact(known, *direction, id, fact, meter))
}

/// Whether the set plainly has no start configuration (forward) or goal configuration (backward).
pub(super) fn excludes(
    known: &Known,
    fact: &Fact,
    end: Direction,
    meter: &mut Meter,
) -> Result<bool, Failure> {
    let system = known.system;
    let (Fact::Above(states) | Fact::Below(states)) = fact else {
        return Ok(false);
    };
    let (least, greatest) = (system.start.least(), start_ideal(system));
    let goal = &system.goal.condition;
    let (ends, work) = match end {
        Direction::Forward => (&system.start.states, 10 * system.start.bounds.len()),
        Direction::Backward => (&system.goal.states, 30 * goal.variables().count()),
    };
    for marking in ends.iter().flat_map(|state| &states[state.index()]) {
        meter.spend(cost::LOOKUP + work)?;
        let meets = match (fact, end) {
            (Fact::Above(_), Direction::Forward) => greatest.covers(marking),
            (Fact::Above(_), Direction::Backward) => {
                may_hold(goal, &|c| (marking.get(c), Marking::OMEGA))
            }
            (_, Direction::Forward) => marking.covers(&least),
            (_, Direction::Backward) => may_hold(goal, &|c| (0, marking.get(c))),
        };
        if meets {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether the known supports and caps alone exclude every least goal configuration.
pub(super) fn caps_exclude_goal(known: &Known, meter: &mut Meter) -> Result<bool, Stop> {
    let nothing = vec![Vec::new(); known.system.states.len()];
    let mut set = UpwardSet::new(known, &nothing, meter)?;
    Ok(set.goals_left_out(known, 0, meter)?.is_empty())
}

/// What the known facts say of markings that are too large.
pub(super) fn envelope<'a>(known: &'a Known, meter: &mut Meter) -> Result<Envelope<'a>, Stop> {
    let support = |state| match known.live(state) {
        _ if known.rules_out(state) => Support::RuledOut,
        Some(live) => Support::Only(live),
        None => Support::Any,
    };
    let mut envelope = Envelope::new(known.system.state_ids().map(support));
    for state in known
        .system
        .state_ids()
        .filter(|&state| !known.rules_out(state))
    {
        for formula in known.formulas(state) {
            meter.spend(cost::LOOKUP * (1 + formula.variables().count()))?;
            envelope.assume(state, formula);
        }
    }
    Ok(envelope)
}

/// The configurations above some minimal markings, and those that are known to be useless.
struct UpwardSet<'a> {
    basis: Vec<Basis>,
    envelope: Envelope<'a>,
}

impl<'a> UpwardSet<'a> {
    fn new(known: &'a Known, states: &[Vec<Marking>], meter: &mut Meter) -> Result<Self, Stop> {
        let mut basis = vec![Basis::default(); states.len()];
        for (index, markings) in basis.iter_mut().zip(states) {
            for marking in markings {
                meter.spend(cost::TERM * (1 + marking.entries().len()))?;
                index.insert(marking, 0);
            }
        }
        Ok(Self {
            basis,
            envelope: envelope(known, meter)?,
        })
    }

    fn contains(
        &mut self,
        state: State,
        marking: &Marking,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        Ok(self.envelope.excludes(state, marking, meter)?
            || self.basis[state.index()].has_below(marking, None, meter)?)
    }

    /// The goal states in which the set may lack a goal configuration.
    fn goals_left_out(
        &mut self,
        known: &Known,
        work: u64,
        meter: &mut Meter,
    ) -> Result<BTreeSet<State>, Stop> {
        let goal = &known.system.goal;
        let basis =
            goal_basis(&goal.condition, work, meter)?.unwrap_or_else(|| vec![Marking::default()]);
        let mut left_out = BTreeSet::new();
        for &state in &goal.states {
            for minimal in &basis {
                if !self.contains(state, minimal, meter)? {
                    left_out.insert(state);
                    break;
                }
            }
        }
        Ok(left_out)
    }
}

fn above_backward(known: &Known, states: &[Vec<Marking>], meter: &mut Meter) -> Result<Open, Stop> {
    let (system, none) = (known.system, Marking::default());
    let mut set = UpwardSet::new(known, states, meter)?;
    let mut open = Open {
        ends: set.goals_left_out(known, GOAL_WORK, meter)?,
        ..Open::default()
    };
    let enabling = Enabling::new(system, &mut set.envelope, meter)?;
    for (state, basis) in system.state_ids().zip(states) {
        for minimal in basis {
            for id in enabling.entering(state, minimal) {
                let transition = system.transition(id);
                for before in enabling.least(transition, (&none, minimal), &set.envelope, meter)? {
                    if !set.contains(transition.source, &before, meter)? {
                        open.steps.insert(id);
                    }
                }
            }
        }
    }
    Ok(open)
}

fn above_forward(known: &Known, states: &[Vec<Marking>], meter: &mut Meter) -> Result<Open, Stop> {
    let (system, none) = (known.system, Marking::default());
    let mut set = UpwardSet::new(known, states, meter)?;
    let mut open = Open::default();
    for &state in &system.start.states {
        if !set.contains(state, &system.start.least(), meter)? {
            open.ends.insert(state);
        }
    }
    let enabling = Enabling::new(system, &mut set.envelope, meter)?;
    for (id, transition) in system.transition_ids().zip(&system.transitions) {
        for minimal in &states[transition.source.index()] {
            for before in enabling.least(transition, (minimal, &none), &set.envelope, meter)? {
                meter.spend(cost::ALLOCATION + cost::LOOKUP * before.entries().len())?;
                let kept = set.envelope.excludes(transition.source, &before, meter)?
                    || match system.fire(transition, &before) {
                        Ok(Some(after)) => set.contains(transition.target, &after, meter)?,
                        Ok(None) | Err(_) => false,
                    };
                if !kept {
                    open.steps.insert(id);
                }
            }
        }
    }
    Ok(open)
}

fn below_forward(known: &Known, states: &[Vec<Marking>], meter: &mut Meter) -> Result<Open, Stop> {
    let system = known.system;
    let mut ideals = vec![Ideals::default(); states.len()];
    for (index, markings) in ideals.iter_mut().zip(states) {
        for marking in markings {
            meter.spend(cost::TERM + cost::LOOKUP * marking.entries().len())?;
            index.insert(marking.clone());
        }
    }
    let contains = |state: State, marking: Marking, meter: &mut Meter| {
        meter.spend(cost::TERM + cost::LOOKUP * marking.entries().len())?;
        let live = marking
            .entries()
            .iter()
            .filter(|entry| known.is_live(state, entry.0));
        ideals[state.index()].has_above(&live.copied().collect(), None, meter)
    };
    let mut open = Open::default();
    for &state in &system.start.states {
        if !contains(state, start_ideal(system), meter)? {
            open.ends.insert(state);
        }
    }
    let mut envelope = envelope(known, meter)?;
    let mut usable = Vec::new();
    for id in system.transition_ids() {
        if !envelope.blocks(system.transition(id), meter)? {
            usable.push(id);
        }
    }
    let triggers = Triggers::new(system, usable.iter().copied());
    for (state, markings) in system.state_ids().zip(states) {
        for ideal in markings {
            for id in triggers.candidates(state, ideal) {
                meter.spend(cost::LOOKUP)?;
                let transition = system.transition(id);
                if let Some(after) = ideal_after(system, transition, ideal)
                    && !contains(transition.target, after, meter)?
                {
                    open.steps.insert(id);
                }
            }
        }
    }
    Ok(open)
}
