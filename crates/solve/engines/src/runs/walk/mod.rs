//! Random walks, which store no configurations and so reach deep.
//!
//! A [`Walker`] looks for many goals at once. Each walk has its own length and bias, and is drawn
//! towards one goal, but every open goal is tested on every configuration.

mod bias;
mod circuit;
mod enabled;
mod simulator;
#[cfg(test)]
mod tests;

use dataword_base::{Meter, Stop};
use dataword_counter::{Formula, Run, Step, System, TransitionId};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::engine::scope::Scope;
use crate::engine::{Context, Halt};
use crate::runs::reduced::Search;
use bias::{Bias, COMPARED};
use dataword_base::cost::LOOKUP;
use simulator::Simulator;

/// Walks have from 2⁵ to 2²⁰ steps.
const SHORTEST: u32 = 5;
const LONGEST: u32 = 20;

pub(crate) struct Walk;

impl Search for Walk {
    fn steps(&self, context: &mut Context) -> Result<Vec<TransitionId>, Halt> {
        let Context { system, scope, .. } = *context;
        let goal = std::slice::from_ref(&system.goal.condition);
        let mut walker = Walker::new(system, scope, goal, 0, context.meter)?;
        let found = walker.next(context.meter);
        if found.is_err() {
            context.progress = format!("no run in {} random walks", walker.walks);
        }
        Ok(found?.steps)
    }
}

/// The first steps of `run`, and the goals that hold on the way, each with the number of steps
/// before it does. It goes as far as the longest walk, unless the meter stops it first.
pub(crate) fn follow(
    system: &System,
    goals: &[Formula],
    run: &Run,
    meter: &mut Meter,
) -> (Vec<TransitionId>, Vec<(usize, usize)>) {
    let (scope, mut steps, mut met) = (Scope::whole(system), Vec::new(), Vec::new());
    let mut go = || {
        let start = (run.state, run.marking.clone());
        let mut simulator = Simulator::new(system, &scope, start, goals, meter)?;
        met.extend(
            simulator
                .close_goals(meter)?
                .into_iter()
                .map(|goal| (goal, 0)),
        );
        Step::unroll(&run.steps, &mut |id| {
            if steps.len() >> LONGEST > 0 || !simulator.fire(id, None, meter)? {
                return Err(Stop::Work);
            }
            steps.push(id);
            met.extend(
                simulator
                    .close_goals(meter)?
                    .into_iter()
                    .map(|goal| (goal, steps.len())),
            );
            Ok(())
        })
    };
    go().ok();
    (steps, met)
}

/// A run from the start, and the goals that hold at its end.
pub(crate) struct Found {
    pub(crate) steps: Vec<TransitionId>,
    pub(crate) goals: Vec<usize>,
}

pub(crate) struct Walker<'a> {
    simulator: Simulator<'a>,
    random: Rng,
    walks: u64,
    /// How often each transition has fired, in all walks.
    fired: Vec<u64>,
    /// The steps of this walk, and the fingerprints of the configurations before and after each.
    steps: Vec<TransitionId>,
    visited: Vec<u128>,
}

impl<'a> Walker<'a> {
    /// The system must have one start configuration. `goals` stand in for its goal's condition.
    pub(crate) fn new(
        system: &'a System,
        scope: &'a Scope,
        goals: &'a [Formula],
        seed: u64,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let start = (system.start.states[0], system.start.least());
        Ok(Self {
            simulator: Simulator::new(system, scope, start, goals, meter)?,
            random: Rng::with_seed(seed),
            walks: 0,
            fired: vec![0; system.transitions.len()],
            steps: Vec::new(),
            visited: Vec::new(),
        })
    }

    pub(crate) fn has_open_goal(&self) -> bool {
        !self.simulator.open().is_empty()
    }

    /// Walks until it meets an open goal, of which there must be one.
    pub(crate) fn next(&mut self, meter: &mut Meter) -> Result<Found, Stop> {
        loop {
            // Walks twice as long come half as often, so each length gets the same work.
            self.walks += 1;
            let length = 1 << (SHORTEST + self.walks.trailing_zeros()).min(LONGEST);
            let goals = self.walk(length, meter)?;
            if !goals.is_empty() {
                let steps = self.steps_without_loops();
                return Ok(Found { steps, goals });
            }
        }
    }

    /// Walks from the start, and returns the open goals that hold where it ends.
    fn walk(&mut self, length: usize, meter: &mut Meter) -> Result<Vec<usize>, Stop> {
        let bias = Bias::new(length, &mut self.random);
        let aim = self.random.choice(self.simulator.open()).copied();
        self.simulator.restart(meter)?;
        self.steps.clear();
        self.visited.clear();
        self.visited.push(self.simulator.fingerprint());
        let mut refusals = 0;
        for _ in 0..length {
            let met = self.simulator.close_goals(meter)?;
            if !met.is_empty() {
                return Ok(met);
            }
            let (random, enabled) = (&mut self.random, self.simulator.enabled());
            meter.spend(LOOKUP + enabled.len().min(COMPARED) + self.simulator.open().len())?;
            let repeated = self.steps.last().copied().filter(|&id| {
                refusals == 0 && random.f32() < bias.repeat && self.simulator.is_enabled(id)
            });
            let chosen =
                repeated.or_else(|| bias.choose(enabled, &self.fired, refusals > 0, random));
            let Some(id) = chosen.filter(|_| refusals <= 8 * enabled.len()) else {
                break;
            };
            // Once most steps have been refused, the walk is at a local minimum and must climb.
            let towards =
                aim.filter(|_| refusals < 2 * enabled.len() && random.f32() < bias.refuse);
            if self.simulator.fire(id, towards, meter)? {
                self.fired[id.index()] += 1;
                self.steps.push(id);
                self.visited.push(self.simulator.fingerprint());
                refusals = 0;
            } else {
                refusals += 1;
            }
        }
        self.simulator.close_goals(meter)
    }

    /// The walk without the stretches that return to where they began. A collision of fingerprints
    /// would only make the replay fail.
    fn steps_without_loops(&self) -> Vec<TransitionId> {
        let Self { steps, visited, .. } = self;
        let last_visit: FxHashMap<u128, usize> = visited.iter().copied().zip(0..).collect();
        let positions = std::iter::successors(Some(last_visit[&visited[0]]), |at| {
            visited.get(at + 1).map(|next| last_visit[next])
        });
        positions.filter_map(|at| steps.get(at).copied()).collect()
    }
}
