//! The rule for formulas.
//!
//! A conjunct that is claimed on both sides of a transition needs no solver if the transition
//! leaves its variables alone, or [drifts](super::drift) it the harmless way. That settles nearly
//! every obligation of a large net in time proportional to the arcs.

use dataword_base::{Meter, cost};
use dataword_counter::{Direction, Formula, State, SymbolicStep, TransitionId, Variable};
use rustc_hash::FxHashMap;

use super::drift::SignedFormula;
use crate::integer::Assumptions;
use crate::{Failure, Known, obligation};

pub(super) fn check(
    known: &Known,
    direction: Direction,
    everywhere: &Formula,
    at: &[(State, Formula)],
    meter: &mut Meter,
) -> Result<(), Failure> {
    let system = known.system;
    let mut own: Vec<Vec<&Formula>> = vec![Vec::new(); system.states.len()];
    for (state, formula) in at {
        own[state.index()].extend(formula.conjuncts());
    }
    let shared = everywhere.conjuncts();
    let conjuncts = |state: State| shared.iter().chain(own[state.index()].iter().copied());
    obligation::base(
        known,
        direction,
        |state| Formula::all(conjuncts(state).cloned()),
        meter,
    )?;

    let mentions = Mentions::new(shared);
    let own_claims: Vec<Vec<_>> = own
        .iter()
        .map(|own| own.iter().copied().map(prepared).collect())
        .collect();
    for id in system.transition_ids() {
        meter.spend(cost::LOOKUP)?;
        let (near, far) = obligation::sides(system, direction, id);
        let vacuous = own[near.index()].iter().any(|formula| formula.is_false());
        if vacuous || known.rules_out(near) || known.rules_out(far) {
            continue;
        }
        let mut claims = mentions.affected_by(known, id);
        if near == far {
            claims.extend(&own_claims[far.index()]);
        }
        let mut open = unsettled(known, direction, id, claims, meter)?;
        if near != far {
            open.extend(&own[far.index()]);
        }
        if !open.is_empty() {
            let hypotheses: Vec<_> = conjuncts(near).collect();
            obligation::step(known, direction, id, &hypotheses, &open, meter)?;
        }
    }
    Ok(())
}

/// A conjunct, and its form for the quick test.
type Conjunct<'a> = (&'a Formula, SignedFormula<'a>);

fn prepared(formula: &Formula) -> Conjunct<'_> {
    (formula, SignedFormula::new(formula))
}

/// The conjuncts in which each variable occurs.
struct Mentions<'a> {
    conjuncts: Vec<Conjunct<'a>>,
    positions: FxHashMap<Variable, Vec<usize>>,
}

impl<'a> Mentions<'a> {
    fn new(conjuncts: &'a [Formula]) -> Self {
        let mut positions = FxHashMap::<_, Vec<_>>::default();
        for (position, conjunct) in conjuncts.iter().enumerate() {
            conjunct
                .variables()
                .for_each(|v| positions.entry(v).or_default().push(position));
        }
        Self {
            conjuncts: conjuncts.iter().map(prepared).collect(),
            positions,
        }
    }

    /// The conjuncts with a variable that the transition may change.
    fn affected_by(&self, known: &Known, id: TransitionId) -> Vec<&Conjunct<'a>> {
        let transition = known.system.transition(id);
        if transition.transfer.is_some() {
            return self.conjuncts.iter().collect();
        }
        let changed = transition.change.iter().map(|&(counter, _)| counter.into());
        let lists = changed
            .chain([Variable::Fired(id)])
            .filter_map(|v| self.positions.get(&v));
        let mut positions: Vec<usize> = lists.flatten().copied().collect();
        positions.sort_unstable();
        positions.dedup();
        positions
            .into_iter()
            .map(|position| &self.conjuncts[position])
            .collect()
    }
}

/// Those of `claims`, each of which is also a hypothesis, that do not keep themselves.
fn unsettled<'a>(
    known: &Known,
    direction: Direction,
    id: TransitionId,
    claims: Vec<&Conjunct<'a>>,
    meter: &mut Meter,
) -> Result<Vec<&'a Formula>, Failure> {
    let mut open = Vec::new();
    let transition = known.system.transition(id);
    for (formula, claim) in claims {
        let mut atoms = 0;
        let is_kept = claim.is_kept(direction, (id, transition), &mut atoms);
        meter
            .spend(cost::LOOKUP * atoms * (1 + transition.guard.len() + transition.change.len()))?;
        if !is_kept && !follows_from_itself(known, direction, id, formula, meter)? {
            open.push(*formula);
        }
    }
    Ok(open)
}

/// Whether the claim and the guard alone carry the claim across.
fn follows_from_itself(
    known: &Known,
    direction: Direction,
    id: TransitionId,
    claim: &Formula,
    meter: &mut Meter,
) -> Result<bool, Failure> {
    let transition = known.system.transition(id);
    if transition.transfer.is_some() || !matches!(claim, Formula::Atom(_)) {
        return Ok(false);
    }
    meter.spend(cost::ALLOCATION * claim.variables().count())?;
    let step = SymbolicStep::new(known.system, id, known.live(transition.source));
    let before = claim.substitute(&|variable| step.before(variable));
    let after = claim.substitute(&|variable| step.after(variable));
    let (hypothesis, conclusion) = match direction {
        Direction::Forward => (before, after),
        Direction::Backward => (after, before),
    };
    let premises = [step.enabled(), hypothesis];
    Ok(Assumptions::new(&premises, meter)?.imply(&conclusion, meter)?)
}
