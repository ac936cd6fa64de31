//! The meaning of a net: a run is followed on the rules as read, in exact arithmetic.
//!
//! Nothing here uses the translation to a counter system, so a fault in that cannot put a false
//! run before the user.

use std::collections::BTreeSet;

use dataword_base::{Meter, cost};
use dataword_counter::{Bound, Counter, Int, ReplayError, Run, Step, TransitionId, Variable};

use crate::{Net, Question};

impl Net {
    /// Confirms that `run` leads from an initial marking to the target, and returns the tokens
    /// that it leaves in each place.
    pub fn replay(
        &self,
        question: &Question,
        run: &Run,
        meter: &mut Meter,
    ) -> Result<Vec<Int>, ReplayError> {
        let initial = |bound: &Bound| run.marking.get(bound.counter);
        let last = run.marking.entries().last();
        if last.is_some_and(|(place, _)| place.index() >= self.start.len())
            || !self.start.iter().all(|bound| bound.admits(initial(bound)))
        {
            return Err(ReplayError::Start);
        }
        let mut replay = Replay {
            net: self,
            tokens: self.start.iter().map(|b| initial(b).into()).collect(),
            fired: Int::ZERO,
            meter,
        };
        replay.follow(&run.steps)?;
        let reached = question.target.holds(&|variable| match variable {
            Variable::Counter(place) => replay.tokens[place.index()].clone(),
            Variable::Fired(_) => Int::ZERO,
        });
        reached.then_some(replay.tokens).ok_or(ReplayError::Goal)
    }
}

struct Replay<'a> {
    net: &'a Net,
    tokens: Vec<Int>,
    fired: Int,
    meter: &'a mut Meter,
}

impl Replay<'_> {
    fn follow(&mut self, steps: &[Step]) -> Result<(), ReplayError> {
        for step in steps {
            match step {
                Step::Fire(transition) => self.fire(*transition)?,
                Step::Repeat { times: 0, .. } => return Err(ReplayError::NoRepeat),
                Step::Repeat { times, steps } => self.repeat(*times, steps)?,
            }
        }
        Ok(())
    }

    /// A round is an affine map, so a gain that comes twice in a row comes for ever. Every guard
    /// is then linear in the round's number, and holds throughout if it holds in the last round.
    fn repeat(&mut self, times: u64, steps: &[Step]) -> Result<(), ReplayError> {
        let mut places = BTreeSet::new();
        self.updated(steps, &mut places)?;
        let mut last_gains = None;
        for round in 1..=times {
            self.meter.spend(cost::TERM * (1 + places.len()))?;
            let before = Vec::from_iter(places.iter().map(|&at| self.tokens[at].clone()));
            self.follow(steps)?;
            let gains = places.iter().zip(before);
            let gains = Vec::from_iter(gains.map(|(&at, before)| &self.tokens[at] - before));
            if round < times && last_gains.as_ref() == Some(&gains) {
                let skipped = times - round - 1;
                for (&at, gain) in places.iter().zip(gains) {
                    self.tokens[at] += gain * skipped;
                }
                self.fired += Step::count(steps) * skipped;
                return self.follow(steps);
            }
            last_gains = Some(gains);
        }
        Ok(())
    }

    /// Gathers the places that `steps` may change.
    fn updated(&mut self, steps: &[Step], places: &mut BTreeSet<usize>) -> Result<(), ReplayError> {
        for step in steps {
            match step {
                Step::Fire(transition) => {
                    if let Some(rule) = self.net.rules.get(transition.index()) {
                        self.meter.spend(rule.cost())?;
                        places.extend(rule.updates.iter().map(|update| update.place.index()));
                    }
                }
                Step::Repeat { steps, .. } => self.updated(steps, places)?,
            }
        }
        Ok(())
    }

    fn fire(&mut self, transition: TransitionId) -> Result<(), ReplayError> {
        self.fired += 1;
        let blocked = || ReplayError::Blocked {
            step: self.fired.clone(),
            transition,
        };
        let rule = self.net.rules.get(transition.index()).ok_or_else(blocked)?;
        let held = |place: &Counter| &self.tokens[place.index()];
        let admitted = rule.guard.iter().all(|bound| {
            let tokens = held(&bound.counter);
            *tokens >= bound.low.into() && bound.high.is_none_or(|high| *tokens <= high.into())
        });
        let updates = rule.updates.iter();
        let after = updates.map(|u| u.sources.iter().map(held).sum::<Int>() + u.constant);
        let after: Vec<Int> = after.collect();
        if !admitted || after.iter().any(|tokens| *tokens < Int::ZERO) {
            return Err(blocked());
        }
        self.meter.spend(rule.cost())?;
        for (update, tokens) in rule.updates.iter().zip(after) {
            self.meter.spend(tokens.as_sign_words().1.len())?;
            self.tokens[update.place.index()] = tokens;
        }
        Ok(())
    }
}
