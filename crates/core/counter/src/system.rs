//! Counter systems: control states, interval guards and affine updates over natural numbers.
//!
//! A configuration is a control state and a value for each counter. A [`Transition`] needs its
//! guard, moves tokens along its [`Transfer`] if it has one, then adds its change, and is blocked
//! if a counter would end below zero. The question is always whether some start configuration
//! reaches, in zero or more steps, a goal configuration.

use crate::{Counter, Formula, Marking, State, TransferId, TransitionId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct System {
    /// Distinct names, as the user knows them.
    pub states: Vec<String>,
    /// Distinct names, as the user knows them.
    pub counters: Vec<String>,
    pub transitions: Vec<Transition>,
    /// Shared between transitions, as the moves of one letter are in a class automaton.
    pub transfers: Vec<Transfer>,
    pub start: Start,
    pub goal: Goal,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Start {
    pub states: Vec<State>,
    /// In counter order. A counter that is not listed starts at zero.
    pub bounds: Vec<Bound>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    pub states: Vec<State>,
    /// Over counters alone.
    pub condition: Formula,
}

/// `low <= counter <= high`. With `high < low`, no value fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bound {
    pub counter: Counter,
    pub low: u64,
    pub high: Option<u64>,
}

/// Build one with [`Transition::new`], which keeps the promises made on the fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Transition {
    pub source: State,
    pub target: State,
    /// In counter order, each counter at most once. Without a transfer, the guard alone says
    /// whether the transition is enabled: it covers every decrement.
    pub guard: Vec<Bound>,
    pub transfer: Option<TransferId>,
    /// Added after the transfer. In counter order, each counter at most once, no amount zero.
    pub change: Vec<(Counter, i64)>,
}

/// A linear map on the counters: all tokens follow their routes at once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transfer {
    /// In the order of `from`, each counter at most once.
    pub routes: Vec<Route>,
    pub rest: Rest,
}

/// Each token of `from` leaves it, and one arrives for each entry of `to`: none for a reset, and
/// `from` itself among them for a copy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Route {
    pub from: Counter,
    pub to: Vec<Counter>,
}

/// What a [`Transfer`] does with the counters that have no route.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rest {
    /// Their tokens stay.
    Stay,
    /// They are tested for zero, but for those that the transition's guard names: the guard
    /// alone bounds these, and their tokens vanish.
    Empty,
}

/// A counter passed the range of a [`Marking`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a counter passed 2^64 - 2")]
pub struct Overflow;

impl Bound {
    pub fn at_least(counter: Counter, low: u64) -> Self {
        Self {
            counter,
            low,
            high: None,
        }
    }

    pub fn exactly(counter: Counter, value: u64) -> Self {
        Self {
            counter,
            low: value,
            high: Some(value),
        }
    }

    #[inline]
    pub fn admits(&self, value: u64) -> bool {
        self.low <= value && self.high.is_none_or(|high| value <= high)
    }

    pub fn formula(&self) -> Formula {
        if self.high == Some(self.low) {
            return Formula::equals(self.counter, self.low);
        }
        let low = (self.low > 0).then(|| Formula::at_least(self.counter, self.low));
        let high = self.high.map(|high| Formula::at_most(self.counter, high));
        Formula::all(low.into_iter().chain(high))
    }
}

/// The bound on `counter` in a list that is in counter order.
fn bound_on(bounds: &[Bound], counter: Counter) -> Option<&Bound> {
    let at = bounds.binary_search_by_key(&counter, |bound| bound.counter);
    at.ok().map(|at| &bounds[at])
}

impl Start {
    pub fn bound(&self, counter: Counter) -> Bound {
        bound_on(&self.bounds, counter).map_or(Bound::exactly(counter, 0), |bound| *bound)
    }

    /// Whether some counter may start at several values.
    pub fn is_open(&self) -> bool {
        self.bounds
            .iter()
            .any(|bound| bound.high != Some(bound.low))
    }

    /// The least marking within the bounds.
    pub fn least(&self) -> Marking {
        self.bounds
            .iter()
            .map(|bound| (bound.counter, bound.low))
            .collect()
    }

    pub fn admits(&self, marking: &Marking) -> bool {
        let within = |&(counter, value): &(Counter, u64)| self.bound(counter).admits(value);
        marking.entries().iter().all(within)
            && self
                .bounds
                .iter()
                .all(|bound| bound.admits(marking.get(bound.counter)))
    }
}

impl Transition {
    /// Bounds on one counter are intersected, and changes to it added up.
    pub fn new(
        source: State,
        target: State,
        mut guard: Vec<Bound>,
        transfer: Option<TransferId>,
        mut change: Vec<(Counter, i64)>,
    ) -> Result<Self, Overflow> {
        change.sort_unstable_by_key(|&(counter, _)| counter);
        let mut sums = Vec::with_capacity(change.len());
        for group in change.chunk_by(|first, second| first.0 == second.0) {
            let sum: i128 = group.iter().map(|&(_, amount)| i128::from(amount)).sum();
            let sum = i64::try_from(sum)
                .ok()
                .filter(|&sum| sum != i64::MIN)
                .ok_or(Overflow)?;
            if sum != 0 {
                sums.push((group[0].0, sum));
            }
            if sum < 0 && transfer.is_none() {
                guard.push(Bound::at_least(group[0].0, sum.unsigned_abs()));
            }
        }
        guard.sort_unstable();
        guard.dedup_by(|next, kept| {
            let same = next.counter == kept.counter;
            if same {
                kept.low = kept.low.max(next.low);
                kept.high = kept.high.into_iter().chain(next.high).min();
            }
            same
        });
        if transfer.is_none() {
            guard.retain(|bound| bound.low > 0 || bound.high.is_some());
        }
        Ok(Self {
            source,
            target,
            guard,
            transfer,
            change: sums,
        })
    }

    pub fn bound(&self, counter: Counter) -> Option<&Bound> {
        bound_on(&self.guard, counter)
    }

    /// Whether the guard and the change alone leave `counter` at zero.
    pub fn empties(&self, counter: Counter) -> bool {
        let most = self.bound(counter).and_then(|bound| bound.high);
        let left = most.and_then(|most| most.checked_add_signed(self.change_to(counter)));
        self.transfer.is_none() && left == Some(0)
    }

    pub fn change_to(&self, counter: Counter) -> i64 {
        let at = self
            .change
            .binary_search_by_key(&counter, |&(counter, _)| counter);
        at.map_or(0, |at| self.change[at].1)
    }
}

impl Transfer {
    pub fn route(&self, from: Counter) -> Option<&[Counter]> {
        let at = self.routes.binary_search_by_key(&from, |route| route.from);
        at.ok().map(|at| self.routes[at].to.as_slice())
    }
}

impl System {
    pub fn state_ids(&self) -> impl Iterator<Item = State> + Clone + use<> {
        (0..self.states.len()).map(State::new)
    }

    pub fn counter_ids(&self) -> impl Iterator<Item = Counter> + Clone + use<> {
        (0..self.counters.len()).map(Counter::new)
    }

    pub fn transition_ids(&self) -> impl Iterator<Item = TransitionId> + Clone + use<> {
        (0..self.transitions.len()).map(TransitionId::new)
    }

    /// For each control state, whether it is a goal state.
    pub fn goal_flags(&self) -> Vec<bool> {
        let mut flags = vec![false; self.states.len()];
        for state in &self.goal.states {
            flags[state.index()] = true;
        }
        flags
    }

    #[inline]
    pub fn transition(&self, id: TransitionId) -> &Transition {
        &self.transitions[id.index()]
    }

    #[inline]
    pub fn transfer(&self, transition: &Transition) -> Option<&Transfer> {
        transition.transfer.map(|id| &self.transfers[id.index()])
    }

    /// Where `transition` sends each token of `from`, before its change is added; `None` if it
    /// is enabled only while `from` is zero because of [`Rest::Empty`].
    #[inline]
    pub fn destinations<'a>(
        &'a self,
        transition: &Transition,
        from: &'a Counter,
    ) -> Option<&'a [Counter]> {
        let stay = std::slice::from_ref(from);
        let Some(transfer) = self.transfer(transition) else {
            return Some(stay);
        };
        transfer.route(*from).or_else(|| match transfer.rest {
            Rest::Stay => Some(stay),
            Rest::Empty => transition.bound(*from).map(|_| [].as_slice()),
        })
    }

    /// The marking after `transition`, or `None` where it is not enabled.
    pub fn fire(
        &self,
        transition: &Transition,
        before: &Marking,
    ) -> Result<Option<Marking>, Overflow> {
        if !transition
            .guard
            .iter()
            .all(|bound| bound.admits(before.get(bound.counter)))
        {
            return Ok(None);
        }
        let mut moved = Vec::with_capacity(before.entries().len() + transition.change.len());
        for (from, tokens) in before.entries() {
            let Some(destinations) = self.destinations(transition, from) else {
                return Ok(None);
            };
            moved.extend(destinations.iter().map(|&to| (to, *tokens)));
        }
        let mut after = Marking::from_sums(moved).ok_or(Overflow)?;
        for &(counter, amount) in &transition.change {
            match after.get(counter).checked_add_signed(amount) {
                None if amount < 0 => return Ok(None),
                None | Some(Marking::OMEGA) => return Err(Overflow),
                Some(value) => after.set(counter, value),
            }
        }
        Ok(Some(after))
    }
}

impl Goal {
    /// Whether the condition holds, whatever the control state.
    pub fn admits(&self, marking: &Marking) -> bool {
        marking.satisfies(&self.condition)
    }
}
