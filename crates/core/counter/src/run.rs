//! Runs in compressed form, and their replay in exact arithmetic without unrolling.

use std::collections::BTreeMap;

use dataword_base::{Meter, Stop, cost};

use crate::{Counter, Int, Marking, State, System, TransitionId, Variable};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub state: State,
    pub marking: Marking,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Fire(TransitionId),
    /// `times` is at least 1.
    Repeat {
        times: u64,
        steps: Vec<Step>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReplayError {
    #[error("the run does not begin at a start configuration")]
    Start,
    #[error("step {step} of the run, transition {}, is not enabled", transition.0)]
    Blocked { step: Int, transition: TransitionId },
    #[error("the run repeats steps zero times")]
    NoRepeat,
    #[error("the run does not end at the goal")]
    Goal,
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl Step {
    /// `steps` taken `times` times, in as few items as the range of a repeat count allows.
    pub fn repeated(times: &Int, steps: Vec<Step>) -> Vec<Step> {
        match u64::try_from(times) {
            _ if steps.is_empty() || *times <= Int::ZERO => Vec::new(),
            Ok(1) => steps,
            Ok(times) => vec![Step::Repeat { times, steps }],
            Err(_) => {
                let block = Int::ONE << 63;
                let mut all =
                    Self::repeated(&(times / &block), Self::repeated(&block, steps.clone()));
                all.extend(Self::repeated(&(times % &block), steps));
                all
            }
        }
    }

    /// How many transitions `steps` take in all.
    pub fn count(steps: &[Step]) -> Int {
        let count = |step: &Step| match step {
            Step::Fire(_) => Int::ONE,
            Step::Repeat { times, steps } => Self::count(steps) * times,
        };
        steps.iter().map(count).sum()
    }

    /// Calls `visit` on every transition taken, in order, until it fails.
    pub fn unroll<E>(
        steps: &[Step],
        visit: &mut impl FnMut(TransitionId) -> Result<(), E>,
    ) -> Result<(), E> {
        steps.iter().try_for_each(|step| match step {
            Step::Fire(transition) => visit(*transition),
            Step::Repeat { times, steps } => {
                (0..*times).try_for_each(|_| Self::unroll(steps, visit))
            }
        })
    }
}

impl Run {
    /// Confirms that the run leads from the start of `system` to its goal.
    pub fn replay(&self, system: &System, meter: &mut Meter) -> Result<(), ReplayError> {
        if !system.start.states.contains(&self.state) || !system.start.admits(&self.marking) {
            return Err(ReplayError::Start);
        }
        let entries = self.marking.entries().iter();
        let mut replay = Replay {
            system,
            meter,
            state: self.state,
            values: entries
                .map(|&(counter, value)| (counter, value.into()))
                .collect(),
            taken: Int::ZERO,
        };
        replay.follow(&self.steps)?;
        let met = system.goal.condition.holds(&|variable| match variable {
            Variable::Counter(counter) => replay.values.get(&counter).cloned().unwrap_or_default(),
            Variable::Fired(_) => Int::ZERO,
        });
        if met && system.goal.states.contains(&replay.state) {
            Ok(())
        } else {
            Err(ReplayError::Goal)
        }
    }
}

/// The counters that are not zero.
type Values = BTreeMap<Counter, Int>;

fn add(values: &mut Values, counter: Counter, amount: Int) {
    let sum = values.remove(&counter).unwrap_or_default() + amount;
    if !sum.is_zero() {
        values.insert(counter, sum);
    }
}

struct Replay<'a> {
    system: &'a System,
    meter: &'a mut Meter,
    state: State,
    values: Values,
    taken: Int,
}

impl Replay<'_> {
    fn follow(&mut self, steps: &[Step]) -> Result<(), ReplayError> {
        steps.iter().try_for_each(|step| match step {
            Step::Fire(transition) => self.fire(*transition),
            Step::Repeat { times: 0, .. } => Err(ReplayError::NoRepeat),
            Step::Repeat { times, steps } => self.repeat(*times, steps),
        })
    }

    /// A round is an affine map on a convex set. Once two rounds in a row have the same effect,
    /// all later ones have it too, so the last round alone is left to try.
    fn repeat(&mut self, times: u64, steps: &[Step]) -> Result<(), ReplayError> {
        let mut previous = None;
        for left in (0..times).rev() {
            self.meter
                .spend(cost::ALLOCATION + cost::TERM * self.values.len())?;
            let before = self.values.clone();
            self.follow(steps)?;
            let mut effect = self.values.clone();
            before
                .into_iter()
                .for_each(|(counter, value)| add(&mut effect, counter, -value));
            if left > 0 && previous.as_ref() == Some(&effect) {
                for (counter, amount) in effect {
                    add(&mut self.values, counter, amount * (left - 1));
                }
                self.taken += Step::count(steps) * (left - 1);
                return self.follow(steps);
            }
            previous = Some(effect);
        }
        Ok(())
    }

    fn fire(&mut self, id: TransitionId) -> Result<(), ReplayError> {
        self.taken += 1;
        let blocked = ReplayError::Blocked {
            step: self.taken.clone(),
            transition: id,
        };
        let transition = self
            .system
            .transitions
            .get(id.index())
            .ok_or_else(|| blocked.clone())?;
        self.meter
            .spend(cost::TERM * (1 + transition.guard.len() + transition.change.len()))?;
        let zero = Int::ZERO;
        let enabled = transition.guard.iter().all(|bound| {
            let value = self.values.get(&bound.counter).unwrap_or(&zero);
            *value >= bound.low.into() && bound.high.is_none_or(|high| *value <= high.into())
        });
        if !enabled || transition.source != self.state {
            return Err(blocked);
        }
        if transition.transfer.is_some() {
            for (from, tokens) in std::mem::take(&mut self.values) {
                self.meter
                    .spend(cost::TERM + tokens.as_sign_words().1.len())?;
                let destinations = self.system.destinations(transition, &from);
                // A skipped round may have left a counter below zero; moving it would hide that.
                for &to in destinations
                    .filter(|_| tokens > zero)
                    .ok_or_else(|| blocked.clone())?
                {
                    add(&mut self.values, to, tokens.clone());
                }
            }
        }
        for &(counter, amount) in &transition.change {
            add(&mut self.values, counter, amount.into());
            if self.values.get(&counter).is_some_and(|value| *value < zero) {
                return Err(blocked);
            }
        }
        self.state = transition.target;
        Ok(())
    }
}
