//! The rule for supports: which counters may be other than zero in each control state.
//!
//! Transitions with the same ends and the same transfer move all tokens alike, apart from the few
//! counters that their guards and changes name. So the flow is examined once for each such group,
//! and each transition only on its own counters.

use std::collections::hash_map::Entry;

use dataword_base::{Meter, Stop, cost};
use dataword_counter::{Bound, Counter, Direction, Lemma, Rest, State, Transition};
use rustc_hash::FxHashMap;

use crate::{Failure, Known, obligation};

pub(super) fn check(
    known: &Known,
    lemma: &Lemma,
    states: &[Option<Vec<Counter>>],
    meter: &mut Meter,
) -> Result<(), Failure> {
    let Lemma { direction, fact } = lemma;
    let system = known.system;
    let rule = Rule {
        known,
        direction: *direction,
        states,
    };
    obligation::base(
        known,
        *direction,
        |state| fact.formula(state, system.counters.len()),
        meter,
    )?;

    let mut leaks = FxHashMap::default();
    for id in system.transition_ids() {
        let transition = system.transition(id);
        meter.spend(
            cost::LOOKUP + cost::LOOKUP * (transition.guard.len() + transition.change.len()),
        )?;
        if rule.is_disabled(transition) {
            continue;
        }
        let group = (transition.source, transition.target, transition.transfer);
        let leaks = match leaks.entry(group) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(rule.leaks(transition, meter)?),
        };
        let (_, far) = obligation::sides(system, *direction, id);
        let kept = states[far.index()].is_some()
            && leaks
                .iter()
                .all(|&counter| rule.is_spent(transition, counter))
            && rule.keeps_own_counters(transition);
        if !kept {
            obligation::step_of_fact(known, *direction, id, fact, meter)?;
        }
    }
    Ok(())
}

struct Rule<'a> {
    known: &'a Known<'a>,
    direction: Direction,
    states: &'a [Option<Vec<Counter>>],
}

impl Rule<'_> {
    fn lists(&self, state: State, counter: Counter) -> bool {
        let listed = self.states[state.index()].as_deref();
        listed.is_some_and(|listed| listed.binary_search(&counter).is_ok())
    }

    /// Whether the induction, on reaching `state`, has to show that `counter` is zero.
    fn must_be_zero(&self, state: State, counter: Counter) -> bool {
        self.known.is_live(state, counter) && !self.lists(state, counter)
    }

    /// Whether the hypotheses let `counter` be other than zero before the transition.
    fn live_before(&self, transition: &Transition, counter: Counter) -> bool {
        self.known.is_live(transition.source, counter)
            && (self.direction == Direction::Backward || self.lists(transition.source, counter))
    }

    fn live_after(&self, transition: &Transition, counter: Counter) -> bool {
        self.known.is_live(transition.target, counter)
            && (self.direction == Direction::Forward || self.lists(transition.target, counter))
    }

    /// The least value that the guard leaves `counter` after the transition. It may be negative.
    fn least_after(&self, transition: &Transition, counter: Counter) -> i128 {
        let arriving = transition.guard.iter().map(|bound| {
            let to = self
                .known
                .system
                .destinations(transition, &bound.counter)
                .unwrap_or_default();
            to.iter().filter(|&&to| to == counter).count() as i128 * i128::from(bound.low)
        });
        arriving.sum::<i128>() + i128::from(transition.change_to(counter))
    }

    fn is_disabled(&self, transition: &Transition) -> bool {
        let near = match self.direction {
            Direction::Forward => transition.source,
            Direction::Backward => transition.target,
        };
        let needed = || transition.guard.iter().filter(|bound| bound.low > 0);
        let system = self.known.system;
        let fed = needed().flat_map(|bound| system.destinations(transition, &bound.counter));
        let mut filled = fed
            .flatten()
            .chain(transition.change.iter().map(|change| &change.0));
        self.states[near.index()].is_none()
            || self.known.rules_out(transition.source)
            || self.known.rules_out(transition.target)
            || needed().any(|bound| !self.live_before(transition, bound.counter))
            || filled
                .any(|&c| !self.live_after(transition, c) && self.least_after(transition, c) > 0)
    }

    /// The counters whose tokens would break the fact if the group had no guard and no change.
    fn leaks(&self, transition: &Transition, meter: &mut Meter) -> Result<Vec<Counter>, Stop> {
        let system = self.known.system;
        let Transition { source, target, .. } = *transition;
        let candidates: Vec<Counter> = match (self.direction, self.known.live(source)) {
            (Direction::Forward, _) => self.states[source.index()].clone().unwrap_or_default(),
            (Direction::Backward, Some(live)) => live.to_vec(),
            (Direction::Backward, None) => system.counter_ids().collect(),
        };
        meter.spend(cost::LOOKUP * candidates.len())?;
        let leaks = |counter: &Counter| {
            let mut to = system
                .destinations(transition, counter)
                .into_iter()
                .flatten();
            match self.direction {
                Direction::Forward => {
                    self.live_before(transition, *counter)
                        && to.any(|&to| self.must_be_zero(target, to))
                }
                Direction::Backward => {
                    self.must_be_zero(source, *counter)
                        && !self.is_tested(transition, *counter)
                        && to.all(|&to| self.live_after(transition, to))
                }
            }
        };
        Ok(candidates.into_iter().filter(leaks).collect())
    }

    /// Whether the transfer tests `counter` for zero wherever the guard does not name it.
    fn is_tested(&self, transition: &Transition, counter: Counter) -> bool {
        self.known
            .system
            .transfer(transition)
            .is_some_and(|transfer| {
                transfer.rest == Rest::Empty && transfer.route(counter).is_none()
            })
    }

    /// Whether the guard tests a leaking counter for zero or, going forward, the change empties it.
    fn is_spent(&self, transition: &Transition, counter: Counter) -> bool {
        let tested = transition
            .bound(counter)
            .is_some_and(|bound| bound.high == Some(0));
        tested || (self.direction == Direction::Forward && transition.empties(counter))
    }

    /// Whether the guard and the change spoil nothing that [`Self::leaks`] took for granted.
    fn keeps_own_counters(&self, transition: &Transition) -> bool {
        let Transition {
            source,
            target,
            guard,
            change,
            ..
        } = transition;
        match self.direction {
            Direction::Forward => change
                .iter()
                .all(|&(counter, amount)| amount < 0 || !self.must_be_zero(*target, counter)),
            // A dead counter forces all that flow into it to zero, unless the change takes more
            // from it than the guard has set aside.
            Direction::Backward => {
                let harmless = |bound: &Bound| {
                    bound.high == Some(0) || !self.must_be_zero(*source, bound.counter)
                };
                guard.iter().all(harmless)
                    && change.iter().all(|&(counter, _)| {
                        self.live_after(transition, counter)
                            || self.least_after(transition, counter) >= 0
                    })
            }
        }
    }
}
