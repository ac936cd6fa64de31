//! The least markings that enable a step, or that meet a goal.
//!
//! Both come from one operation: raising a marking, in every least way, until a weighted sum is
//! large enough. There may be exponentially many ways, so all of it is metered. A value too large
//! to store is rounded down, which only enlarges the set above the result.

use std::collections::BTreeMap;

use dataword_base::{Meter, Stop, cost};
use rustc_hash::FxHashMap;

use super::Envelope;
use crate::{
    Counter, Formula, Int, Linear, Marking, Relation, Rest, State, System, Transition,
    TransitionId, Variable,
};

/// The work within which the engines, and the checker after them, list the basis of a goal.
pub const GOAL_WORK: u64 = 20_000_000;
const LARGEST: u64 = Marking::OMEGA - 1;

/// The transitions of a system, indexed for stepping backwards.
pub struct Enabling<'a> {
    system: &'a System,
    /// For each transfer, the counters whose tokens arrive at each counter, and how many for one.
    sources: Vec<BTreeMap<Counter, BTreeMap<Counter, u64>>>,
    /// The loops without transfer that add to a counter in a state.
    producers: FxHashMap<(State, Counter), Vec<TransitionId>>,
    /// The other transitions into each state, but for loops that add nothing.
    entering: Vec<Vec<TransitionId>>,
}

impl<'a> Enabling<'a> {
    /// Leaves out the transitions that `envelope` blocks.
    pub fn new(
        system: &'a System,
        envelope: &mut Envelope,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut sources = vec![BTreeMap::<_, BTreeMap<_, u64>>::new(); system.transfers.len()];
        for (transfer, sources) in system.transfers.iter().zip(&mut sources) {
            for route in &transfer.routes {
                meter.spend(cost::ALLOCATION * route.to.len())?;
                for &to in &route.to {
                    *sources
                        .entry(to)
                        .or_default()
                        .entry(route.from)
                        .or_default() += 1;
                }
            }
        }
        let mut producers = FxHashMap::<_, Vec<_>>::default();
        let mut entering = vec![Vec::new(); system.states.len()];
        for (id, transition) in system.transition_ids().zip(&system.transitions) {
            if envelope.blocks(transition, meter)? {
                continue;
            }
            if transition.source != transition.target || transition.transfer.is_some() {
                entering[transition.target.index()].push(id);
                continue;
            }
            for &(counter, _) in transition.change.iter().filter(|(_, amount)| *amount > 0) {
                producers
                    .entry((transition.target, counter))
                    .or_default()
                    .push(id);
            }
        }
        Ok(Self {
            system,
            sources,
            producers,
            entering,
        })
    }

    /// The transitions that may lead into the set above `minimal` in `state` from outside it.
    pub fn entering(&self, state: State, minimal: &Marking) -> Vec<TransitionId> {
        let producers = minimal
            .entries()
            .iter()
            .filter_map(|e| self.producers.get(&(state, e.0)));
        let mut found: Vec<_> = producers.flatten().copied().collect();
        found.sort_unstable();
        found.dedup();
        found.extend(&self.entering[state.index()]);
        found
    }

    /// Markings that enable `transition`, cover `before` and lead to one that covers `after`. Any
    /// other such marking within the supports of `envelope` covers one of them.
    pub fn least(
        &self,
        transition: &Transition,
        (before, after): (&Marking, &Marking),
        envelope: &Envelope,
        meter: &mut Meter,
    ) -> Result<Vec<Marking>, Stop> {
        let entries = before.entries().len() + after.entries().len() + transition.guard.len();
        meter.spend(cost::TERM + cost::LOOKUP * entries)?;
        let mut minimal = before.clone();
        for bound in &transition.guard {
            minimal.set(
                bound.counter,
                minimal.get(bound.counter).max(bound.low.min(LARGEST)),
            );
        }
        let needed = |counter: Counter| {
            let needed = i128::from(after.get(counter)) - i128::from(transition.change_to(counter));
            needed.clamp(0, LARGEST.into()) as u64
        };
        let fits = |minimal: &Marking| {
            let is_moved =
                |entry: &(Counter, u64)| self.system.destinations(transition, &entry.0).is_some();
            let mut bounds = transition.guard.iter();
            bounds.all(|bound| {
                bound
                    .high
                    .is_none_or(|high| minimal.get(bound.counter) <= high)
            }) && (transition.transfer.is_none() || minimal.entries().iter().all(is_moved))
        };
        let Some(id) = transition.transfer else {
            for &(counter, _) in after.entries() {
                minimal.set(counter, minimal.get(counter).max(needed(counter)));
            }
            return Ok(Vec::from_iter(fits(&minimal).then_some(minimal)));
        };

        let transfer = &self.system.transfers[id.index()];
        let mut basis = Vec::from_iter(fits(&minimal).then_some(minimal));
        let taken = transition
            .change
            .iter()
            .filter(|(c, amount)| *amount < 0 && after.get(*c) == 0);
        for counter in after
            .entries()
            .iter()
            .map(|e| e.0)
            .chain(taken.map(|e| e.0))
        {
            let stays = transfer.rest == Rest::Stay && transfer.route(counter).is_none();
            let routed = self.sources[id.index()].get(&counter).into_iter().flatten();
            let terms = routed.map(|(&from, &weight)| (from, weight));
            let mut terms: Vec<_> = terms.chain(stays.then_some((counter, 1))).collect();
            meter.spend(cost::LOOKUP * terms.len())?;
            terms.retain(|term| envelope.allows(transition.source, term.0));
            basis = raise(basis, &terms, needed(counter), meter)?;
            basis.retain(fits);
        }
        Ok(basis)
    }
}

/// Markings such that any that satisfies `condition` covers one of them. Upper bounds and
/// congruences are ignored, so the converse holds only of conditions that are closed upwards.
/// `None` if listing them takes more than `work` beyond reading the condition.
pub fn goal_basis(
    condition: &Formula,
    work: u64,
    meter: &mut Meter,
) -> Result<Option<Vec<Marking>>, Stop> {
    let work = work + (cost::FORMULA * condition.variables().count()) as u64;
    meter.attempt(work, |meter| {
        satisfy(vec![Marking::default()], condition, meter)
    })
}

fn satisfy(
    basis: Vec<Marking>,
    formula: &Formula,
    meter: &mut Meter,
) -> Result<Vec<Marking>, Stop> {
    meter.spend(
        basis
            .iter()
            .map(|minimal| cost::TERM + cost::COPY * minimal.entries().len())
            .sum(),
    )?;
    match formula {
        Formula::All(parts) => parts
            .iter()
            .try_fold(basis, |basis, part| satisfy(basis, part, meter)),
        Formula::Any(parts) => {
            let mut all = Vec::new();
            for part in parts {
                all.extend(satisfy(basis.clone(), part, meter)?);
            }
            meter.spend(cost::OBJECT * all.len())?;
            all.sort_unstable();
            all.dedup();
            Ok(all)
        }
        Formula::Atom(atom) => match atom.relation {
            Relation::AtLeastZero => lift(basis, &atom.linear, meter),
            Relation::Zero => lift(
                lift(basis, &atom.linear, meter)?,
                &atom.linear.negated(),
                meter,
            ),
            Relation::MultipleOf(_) | Relation::NotMultipleOf(_) => Ok(basis),
        },
    }
}

/// Raises `basis` until the positive terms of `linear` alone could make it at least zero.
fn lift(basis: Vec<Marking>, linear: &Linear, meter: &mut Meter) -> Result<Vec<Marking>, Stop> {
    let clamped = |number: Int| u64::try_from(number.clamp(Int::ZERO, LARGEST.into())).unwrap_or(0);
    let mut terms = Vec::new();
    for (variable, factor) in linear.terms().iter().filter(|term| term.1 > Int::ZERO) {
        match *variable {
            Variable::Counter(counter) => terms.push((counter, clamped(factor.clone()))),
            Variable::Fired(_) => return Ok(basis),
        }
    }
    raise(basis, &terms, clamped(-&linear.constant), meter)
}

/// Every least way, and some others, to raise one of `basis` until the sum of `terms` is `needed`.
fn raise(
    basis: Vec<Marking>,
    terms: &[(Counter, u64)],
    needed: u64,
    meter: &mut Meter,
) -> Result<Vec<Marking>, Stop> {
    let mut pending = Vec::with_capacity(basis.len());
    for minimal in basis {
        meter.spend(cost::LOOKUP + cost::COPY * terms.len())?;
        let products = terms
            .iter()
            .map(|&(counter, weight)| weight.saturating_mul(minimal.get(counter)));
        pending.push((products.fold(needed, u64::saturating_sub), terms, minimal));
    }
    let mut raised = Vec::new();
    while let Some((missing, terms, minimal)) = pending.pop() {
        if missing == 0 {
            raised.push(minimal);
        } else if let Some((&(counter, weight), rest)) = terms.split_first() {
            let most = missing.div_ceil(weight);
            for added in if rest.is_empty() { most } else { 0 }..=most {
                meter.spend(cost::ALLOCATION + cost::COPY * minimal.entries().len())?;
                let mut next = minimal.clone();
                next.set(
                    counter,
                    minimal.get(counter).saturating_add(added).min(LARGEST),
                );
                pending.push((
                    missing.saturating_sub(added.saturating_mul(weight)),
                    rest,
                    next,
                ));
            }
        }
    }
    Ok(raised)
}
