//! Structural reductions: a smaller system that reaches its goal exactly if the given one does.
//!
//! The searches for runs work on it, and [`Reduction::lift`] carries a run back. It has one start
//! configuration, as open start values have become transitions. The checker cannot confirm these
//! steps, so no proof rests on them.

mod agglomerate;
mod relevance;
mod rule;
mod start;
#[cfg(test)]
mod tests;

use dataword_base::{Meter, Stop};
use dataword_counter::{Run, Step, System, Transition, TransitionId};
use rustc_hash::FxHashSet;

use crate::engine::Halt;
use crate::engine::scope::Scope;
use dataword_base::cost::{OBJECT, TERM};
use relevance::Relevance;
use rule::{Origin, Rule};

pub(crate) struct Reduction {
    pub(crate) system: System,
    origins: Vec<Vec<Origin>>,
}

impl Reduction {
    pub(crate) fn new(original: &System, scope: &Scope, meter: &mut Meter) -> Result<Self, Halt> {
        let routes: usize = original
            .transfers
            .iter()
            .map(|transfer| transfer.routes.len())
            .sum();
        meter.spend(
            TERM * (routes + original.goal.condition.variables().count())
                + OBJECT * scope.transitions().len(),
        )?;
        let mut system = System {
            states: vec![String::new(); original.states.len()],
            counters: vec![String::new(); original.counters.len()],
            transitions: Vec::new(),
            transfers: original.transfers.clone(),
            start: original.start.clone(),
            goal: original.goal.clone(),
        };
        let rule = |&id| Rule {
            transition: original.transition(id).clone(),
            origins: vec![Origin::Fire(id)],
        };
        let mut rules: Vec<Rule> = scope.transitions().iter().map(rule).collect();
        start::close(&mut system, &mut rules)?;
        loop {
            let relevance = slice(&mut system, &mut rules, meter)?;
            if !agglomerate::round(&system, &mut rules, &relevance, meter)? {
                break;
            }
        }
        let origins;
        (system.transitions, origins) = rules
            .into_iter()
            .map(|rule| (rule.transition, rule.origins))
            .unzip();
        Ok(Self { system, origins })
    }

    /// The run of `original` that these steps of the reduced system stand for.
    pub(crate) fn lift(&self, original: &System, steps: &[TransitionId]) -> Run {
        let mut run = Run {
            state: self.system.start.states[0],
            marking: original.start.least(),
            steps: Vec::new(),
        };
        for origin in steps.iter().flat_map(|id| &self.origins[id.index()]) {
            match *origin {
                Origin::Fire(id) => run.steps.push(Step::Fire(id)),
                Origin::Raise(counter) => run.marking.set(counter, run.marking.get(counter) + 1),
                Origin::Begin(state) => run.state = state,
            }
        }
        run
    }
}

/// Drops the rules that cannot help or that repeat another, and the counters that nothing reads.
fn slice(system: &mut System, rules: &mut Vec<Rule>, meter: &mut Meter) -> Result<Relevance, Stop> {
    let transitions: Vec<&Transition> = rules.iter().map(|rule| &rule.transition).collect();
    let relevance = Relevance::new(system, &transitions, meter)?;
    meter.spend(OBJECT * rules.len())?;
    rules.retain(|rule| relevance.helps(&rule.transition));
    for rule in rules.iter_mut() {
        rule.transition
            .change
            .retain(|change| relevance.matters(change.0));
    }
    system
        .start
        .bounds
        .retain(|bound| relevance.matters(bound.counter));
    let mut seen = FxHashSet::default();
    let is_new: Vec<bool> = rules
        .iter()
        .map(|rule| seen.insert(&rule.transition))
        .collect();
    let mut is_new = is_new.into_iter();
    rules.retain(|_| is_new.next() == Some(true));
    Ok(relevance)
}
