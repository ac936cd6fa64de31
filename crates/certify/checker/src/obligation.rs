//! The obligations of an induction, decided in full generality.
//!
//! These functions define when a lemma is valid. The rules only add quicker ways to say yes.

use dataword_base::{Meter, Stop, cost};
use dataword_counter::{
    Direction, Fact, Formula, Linear, State, SymbolicStep, System, TransitionId, Variable,
};

use crate::integer::Assumptions;
use crate::{Failure, Known, Place};

/// The base case: `claim` holds at every start configuration (forward) or goal configuration
/// (backward) that the known facts allow.
pub(crate) fn base(
    known: &Known,
    direction: Direction,
    claim: impl Fn(State) -> Formula,
    meter: &mut Meter,
) -> Result<(), Failure> {
    let states = match direction {
        Direction::Forward => &known.system.start.states,
        Direction::Backward => &known.system.goal.states,
    };
    let mut open = states.iter().filter(|&&state| !known.rules_out(state));
    open.try_for_each(|&state| base_at(known, direction, state, &claim(state), meter))
}

/// The base case in one control state.
pub(crate) fn base_at(
    known: &Known,
    direction: Direction,
    state: State,
    claim: &Formula,
    meter: &mut Meter,
) -> Result<(), Failure> {
    let System { start, goal, .. } = known.system;
    let value = |variable| match (direction, variable) {
        (_, Variable::Counter(counter)) if !known.is_live(state, counter) => Linear::constant(0),
        (Direction::Forward, _) => start.value(variable),
        (Direction::Backward, _) => Linear::variable(variable),
    };
    let (end, place) = match direction {
        Direction::Forward => {
            let bounds = Formula::all(start.bounds.iter().map(|bound| bound.formula()));
            (bounds, Place::Start(state))
        }
        Direction::Backward => (goal.condition.clone(), Place::Goal(state)),
    };
    let mut premises = vec![rewritten(&end, &value, meter)?];
    for formula in known.assumptions(state, meter)? {
        premises.push(rewritten(formula, &value, meter)?);
    }
    let claim = rewritten(claim, &value, meter)?;
    require(&premises, [&claim], place, meter)
}

/// The inductive step for one transition: each of `claims` holds on its far side, wherever all of
/// `hypotheses` hold on its near side. The near side is the source when going forward.
pub(crate) fn step(
    known: &Known,
    direction: Direction,
    id: TransitionId,
    hypotheses: &[&Formula],
    claims: &[&Formula],
    meter: &mut Meter,
) -> Result<(), Failure> {
    let transition = known.system.transition(id);
    if known.rules_out(transition.source) || known.rules_out(transition.target) {
        return Ok(());
    }
    let live = known.live(transition.source);
    meter.spend(cost::LOOKUP * live.map_or(known.system.counters.len(), <[_]>::len))?;
    let step = SymbolicStep::new(known.system, id, live);
    let before: &dyn Fn(Variable) -> Linear = &|variable| step.before(variable);
    let after: &dyn Fn(Variable) -> Linear = &|variable| step.after(variable);
    let (near, far) = match direction {
        Direction::Forward => (before, after),
        Direction::Backward => (after, before),
    };

    let mut premises = vec![step.enabled()];
    if known.live(transition.target).is_some() {
        let arriving = step
            .live_after()
            .unwrap_or_else(|| known.system.counter_ids().collect());
        let dead = arriving
            .into_iter()
            .filter(|&counter| !known.is_live(transition.target, counter));
        premises.extend(dead.map(|counter| Formula::zero(step.after(counter.into()))));
    }
    for formula in hypotheses {
        premises.push(rewritten(formula, &near, meter)?);
    }
    for (state, value) in [(transition.source, before), (transition.target, after)] {
        for formula in known.assumptions(state, meter)? {
            premises.push(rewritten(formula, &value, meter)?);
        }
    }
    let claims = claims.iter().map(|claim| rewritten(claim, &far, meter));
    let claims: Vec<Formula> = claims.collect::<Result<_, _>>()?;
    require(&premises, &claims, Place::Step(id), meter)
}

/// The inductive step for one transition and a whole fact.
pub(crate) fn step_of_fact(
    known: &Known,
    direction: Direction,
    id: TransitionId,
    fact: &Fact,
    meter: &mut Meter,
) -> Result<(), Failure> {
    let (near, far) = sides(known.system, direction, id);
    let hypothesis = formula_of(known.system, fact, near, meter)?;
    let claim = formula_of(known.system, fact, far, meter)?;
    step(known, direction, id, &[&hypothesis], &[&claim], meter)
}

/// The state where the induction assumes a fact, and the state where it must show it.
pub(crate) fn sides(system: &System, direction: Direction, id: TransitionId) -> (State, State) {
    let transition = system.transition(id);
    match direction {
        Direction::Forward => (transition.source, transition.target),
        Direction::Backward => (transition.target, transition.source),
    }
}

/// [`Fact::formula`], once the budget is known to have room for it.
pub(crate) fn formula_of(
    system: &System,
    fact: &Fact,
    state: State,
    meter: &mut Meter,
) -> Result<Formula, Stop> {
    let counters = system.counters.len();
    let terms = match fact {
        Fact::Support(_) => counters,
        Fact::Formula { .. } => fact.size(),
        Fact::Above(states) => states[state.index()]
            .iter()
            .map(|m| m.entries().len())
            .sum(),
        Fact::Below(states) | Fact::Among(states) => states[state.index()].len() * counters,
    };
    meter.reserve(terms.saturating_mul(64))?;
    meter.spend(terms.saturating_mul(cost::LOOKUP))?;
    Ok(fact.formula(state, counters))
}

fn rewritten(
    formula: &Formula,
    value: &impl Fn(Variable) -> Linear,
    meter: &mut Meter,
) -> Result<Formula, Stop> {
    meter.spend(cost::TERM * (1 + formula.variables().count()))?;
    Ok(formula.substitute(value))
}

fn require<'a>(
    premises: &[Formula],
    claims: impl IntoIterator<Item = &'a Formula>,
    place: Place,
    meter: &mut Meter,
) -> Result<(), Failure> {
    let assumptions = Assumptions::new(premises, meter)?;
    for claim in claims.into_iter().flat_map(Formula::conjuncts) {
        if !assumptions.imply(claim, meter)? {
            return Err(Failure::At(place));
        }
    }
    Ok(())
}
