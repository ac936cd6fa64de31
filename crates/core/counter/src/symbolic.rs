//! What the start and the transitions of a system mean, as formulas.

use std::collections::BTreeMap;

use crate::{Bound, Counter, Formula, Linear, Start, System, Transition, TransitionId, Variable};

/// One transition, applied to unknown counter values.
pub struct SymbolicStep<'a> {
    id: TransitionId,
    transition: &'a Transition,
    live: Option<&'a [Counter]>,
    /// With a transfer: the counters whose tokens arrive at each counter.
    sources: Option<BTreeMap<Counter, Vec<Counter>>>,
    tested: Vec<Counter>,
}

impl<'a> SymbolicStep<'a> {
    /// Counters outside `live`, which is in order, are taken to be zero before the step.
    pub fn new(system: &'a System, id: TransitionId, live: Option<&'a [Counter]>) -> Self {
        let transition = system.transition(id);
        let mut tested = Vec::new();
        let sources = transition.transfer.map(|_| {
            let mut sources = BTreeMap::<_, Vec<_>>::new();
            let send = |from: Counter| match system.destinations(transition, &from) {
                Some(all) => all
                    .iter()
                    .for_each(|&to| sources.entry(to).or_default().push(from)),
                None => tested.push(from),
            };
            match live {
                Some(live) => live.iter().copied().for_each(send),
                None => system.counter_ids().for_each(send),
            }
            sources
        });
        Self {
            id,
            transition,
            live,
            sources,
            tested,
        }
    }

    /// The variable's value before the step.
    pub fn before(&self, variable: Variable) -> Linear {
        match (variable, self.live) {
            (Variable::Counter(counter), Some(live)) if live.binary_search(&counter).is_err() => {
                Linear::constant(0)
            }
            _ => Linear::variable(variable),
        }
    }

    /// The variable's value after the step, in terms of the values before it.
    pub fn after(&self, variable: Variable) -> Linear {
        let counter = match variable {
            Variable::Counter(counter) => counter,
            Variable::Fired(id) => return Linear::variable(variable).plus(u8::from(id == self.id)),
        };
        let change = self.transition.change_to(counter);
        let Some(sources) = &self.sources else {
            return self.before(variable).plus(change);
        };
        let sources = sources.get(&counter).into_iter().flatten();
        Linear::new(sources.map(|&source| (source, 1)), change)
    }

    /// The condition on the values before the step under which it can be taken.
    pub fn enabled(&self) -> Formula {
        let guard = Formula::all(self.transition.guard.iter().map(Bound::formula));
        let tested = self
            .tested
            .iter()
            .map(|&counter| Formula::equals(counter, 0));
        let decrements = self.transition.change.iter();
        let covered = decrements
            .filter(|&&(_, amount)| amount < 0 && self.sources.is_some())
            .map(|&(counter, _)| Formula::at_least_zero(self.after(counter.into())));
        let guard = guard.substitute(&|variable| self.before(variable));
        Formula::all([guard].into_iter().chain(tested).chain(covered))
    }

    /// The counters that may be other than zero after the step, in order; `None` for all.
    pub fn live_after(&self) -> Option<Vec<Counter>> {
        let mut live: Vec<Counter> = match &self.sources {
            Some(sources) => sources.keys().copied().collect(),
            None => self.live?.to_vec(),
        };
        live.extend(self.transition.change.iter().map(|&(counter, _)| counter));
        live.sort_unstable();
        live.dedup();
        Some(live)
    }
}

impl Start {
    /// The variable's value at the start: a constant where it is fixed, and itself elsewhere.
    pub fn value(&self, variable: Variable) -> Linear {
        let Variable::Counter(counter) = variable else {
            return Linear::constant(0);
        };
        match self.bound(counter) {
            Bound { low, high, .. } if high == Some(low) => Linear::constant(low),
            _ => Linear::variable(variable),
        }
    }
}
