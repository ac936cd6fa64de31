//! Steps and formulas on all the markings below an ω-marking at once.

use crate::{Counter, Formula, Int, Marking, Relation, System, Transition, Variable};

const OMEGA: u64 = Marking::OMEGA;

/// The least ω-marking over the start markings.
pub fn start_ideal(system: &System) -> Marking {
    let bounds = system.start.bounds.iter();
    bounds
        .map(|bound| (bound.counter, bound.high.unwrap_or(OMEGA)))
        .collect()
}

/// An ω-marking over all that `transition` leads to from below `ideal`, or `None` if nothing there
/// enables it. The greatest marking that the guard admits speaks for all; overflow gives ω.
pub fn ideal_after(system: &System, transition: &Transition, ideal: &Marking) -> Option<Marking> {
    let greatest = |counter: Counter, value: u64| {
        value.min(
            transition
                .bound(counter)
                .and_then(|bound| bound.high)
                .unwrap_or(OMEGA),
        )
    };
    let mut guard = transition.guard.iter();
    if !guard.all(|bound| bound.low <= ideal.get(bound.counter).min(bound.high.unwrap_or(OMEGA))) {
        return None;
    }
    let mut after = Marking::default();
    if transition.transfer.is_some() {
        for (from, value) in ideal.entries() {
            for &to in system.destinations(transition, from).unwrap_or_default() {
                after.set(to, after.get(to).saturating_add(greatest(*from, *value)));
            }
        }
    } else {
        after.clone_from(ideal);
        for bound in transition.guard.iter().filter(|bound| bound.high.is_some()) {
            after.set(
                bound.counter,
                greatest(bound.counter, ideal.get(bound.counter)),
            );
        }
    }
    for &(counter, amount) in &transition.change {
        match after.get(counter) {
            OMEGA => {}
            value if amount > 0 => after.set(counter, value.saturating_add_signed(amount)),
            value => after.set(counter, value.checked_add_signed(amount)?),
        }
    }
    Some(after)
}

/// False only if no marking satisfies `formula` whose counters all lie within `range`, which gives
/// the least and the greatest value (or ω) of each. Every atom is judged by itself.
pub fn may_hold(formula: &Formula, range: &impl Fn(Counter) -> (u64, u64)) -> bool {
    let atom = match formula {
        Formula::All(parts) => return parts.iter().all(|part| may_hold(part, range)),
        Formula::Any(parts) => return parts.iter().any(|part| may_hold(part, range)),
        Formula::Atom(atom) => atom,
    };
    let extreme = |greatest: bool| {
        let mut terms = atom.linear.terms().iter();
        terms.try_fold(atom.linear.constant.clone(), |sum, (variable, factor)| {
            let (low, high) = match *variable {
                Variable::Counter(counter) => range(counter),
                Variable::Fired(_) => (0, OMEGA),
            };
            let end = if (*factor > Int::ZERO) == greatest {
                high
            } else {
                low
            };
            (end != OMEGA).then(|| sum + factor * end)
        })
    };
    let reaches_zero = || extreme(true).is_none_or(|greatest| greatest >= Int::ZERO);
    match atom.relation {
        Relation::AtLeastZero => reaches_zero(),
        Relation::Zero => reaches_zero() && extreme(false).is_none_or(|least| least <= Int::ZERO),
        Relation::MultipleOf(_) | Relation::NotMultipleOf(_) => true,
    }
}
