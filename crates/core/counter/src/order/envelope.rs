//! What a list of lemmas says about markings that are too large.

use dataword_base::{Meter, Stop, cost};
use rustc_hash::FxHashMap;

use crate::{Counter, Formula, Int, Linear, Marking, Relation, State, Transition, Variable};

/// A set that is closed downwards and holds every configuration that satisfies some lemmas. It
/// keeps their supports, and their *caps*: conjuncts that bound a sum with positive weights.
#[derive(Clone, Debug)]
pub struct Envelope<'a> {
    states: Vec<Support<'a>>,
    /// The caps that weigh a counter in a control state, as (cap, weight).
    weights: FxHashMap<(State, Counter), Vec<(usize, u64)>>,
    limits: Vec<u64>,
    /// The weighted sum under each cap; all zero between calls.
    sums: Vec<u64>,
    touched: Vec<usize>,
}

/// The counters that may be other than zero in a control state.
#[derive(Clone, Copy, Debug)]
pub enum Support<'a> {
    Any,
    /// In order.
    Only(&'a [Counter]),
    RuledOut,
}

impl<'a> Envelope<'a> {
    /// Takes one support for each control state.
    pub fn new(states: impl IntoIterator<Item = Support<'a>>) -> Self {
        Self {
            states: states.into_iter().collect(),
            weights: FxHashMap::default(),
            limits: Vec::new(),
            sums: Vec::new(),
            touched: Vec::new(),
        }
    }

    /// Keeps the caps among the conjuncts of a formula that holds in `state`.
    pub fn assume(&mut self, state: State, formula: &Formula) {
        for conjunct in formula.conjuncts() {
            match conjunct {
                Formula::Atom(atom) if atom.relation == Relation::AtLeastZero => {
                    self.assume_cap(state, &atom.linear);
                }
                Formula::Atom(atom) if atom.relation == Relation::Zero => {
                    self.assume_cap(state, &atom.linear);
                    self.assume_cap(state, &atom.linear.negated());
                }
                _ if conjunct.is_false() => self.states[state.index()] = Support::RuledOut,
                _ => {}
            }
        }
    }

    fn allows_state(&self, state: State) -> bool {
        !matches!(self.states[state.index()], Support::RuledOut)
    }

    /// Whether the supports let `counter` be other than zero in `state`.
    pub(super) fn allows(&self, state: State, counter: Counter) -> bool {
        match &self.states[state.index()] {
            Support::Any => true,
            Support::Only(counters) => counters.binary_search(&counter).is_ok(),
            Support::RuledOut => false,
        }
    }

    /// Whether `marking`, and so every larger one, breaks a lemma in `state`.
    pub fn excludes(
        &mut self,
        state: State,
        marking: &Marking,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let entries = marking.entries();
        meter.spend(cost::COPY + cost::LOOKUP * entries.len())?;
        if !self.allows_state(state) || entries.iter().any(|entry| !self.allows(state, entry.0)) {
            return Ok(true);
        }
        let excluded = entries.iter().any(|&(counter, value)| {
            let mut caps = self.weights.get(&(state, counter)).into_iter().flatten();
            caps.any(|&(cap, weight)| {
                self.touched.push(cap);
                self.sums[cap] = self.sums[cap].saturating_add(weight.saturating_mul(value));
                self.sums[cap] > self.limits[cap]
            })
        });
        let work = 3 * self.touched.len();
        self.touched.drain(..).for_each(|cap| self.sums[cap] = 0);
        meter.spend(work)?;
        Ok(excluded)
    }

    /// Whether the transition cannot be taken between two configurations of the set.
    pub fn blocks(&mut self, transition: &Transition, meter: &mut Meter) -> Result<bool, Stop> {
        let before = transition
            .guard
            .iter()
            .map(|bound| (bound.counter, bound.low))
            .collect();
        let gains = transition.change.iter().filter(|(_, amount)| *amount > 0);
        let after = gains
            .map(|&(counter, amount)| (counter, amount.unsigned_abs()))
            .collect();
        meter.spend(cost::ALLOCATION)?;
        Ok(transition
            .guard
            .iter()
            .any(|bound| !bound.admits(bound.low))
            || self.excludes(transition.source, &before, meter)?
            || self.excludes(transition.target, &after, meter)?)
    }

    /// Keeps `linear >= 0` if it is a cap. Leaving out a term only weakens it.
    fn assume_cap(&mut self, state: State, linear: &Linear) {
        if linear.terms().iter().any(|(_, factor)| *factor > Int::ZERO) {
            return;
        }
        if linear.constant < Int::ZERO {
            self.states[state.index()] = Support::RuledOut;
            return;
        }
        let Ok(limit) = u64::try_from(&linear.constant) else {
            return;
        };
        for (variable, factor) in linear.terms() {
            if let Variable::Counter(counter) = *variable {
                let weight = u64::try_from(-factor).unwrap_or(u64::MAX);
                self.weights
                    .entry((state, counter))
                    .or_default()
                    .push((self.limits.len(), weight));
            }
        }
        self.limits.push(limit);
        self.sums.push(0);
    }
}
