//! Breadth-first search over explicit configurations.
//!
//! It finds a shortest run, and where only finitely many configurations are useful it lists them
//! as a proof. Open start values are explored like steps, one token at a time.

use std::collections::VecDeque;

use dataword_counter::order::Triggers;
use dataword_counter::{Direction, Fact, Lemma, Marking, Run, State, TransitionId};

use crate::engine::facts::Facts;
use crate::engine::{Context, Engine, Finding, Halt};
use crate::runs::explore::Tree;
use dataword_base::cost::{ALLOCATION, COPY, LOOKUP, OBJECT, TERM};

/// A list of configurations longer than this is slow to recheck and says little to a reader.
const READABLE: usize = 500;
/// The work for which such a list is held back, so that another engine can find a shorter proof.
const HOLD_BACK: usize = 30_000_000;

pub(crate) struct Breadth;

impl Engine for Breadth {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let mut search = Search::new(context, usize::MAX);
        if let Some(run) = search.run(context)? {
            return Ok(if search.has_open_start {
                Finding::Run(run)
            } else {
                Finding::ShortestRun(run)
            });
        }
        if search.tree.len() > READABLE {
            (0..HOLD_BACK / OBJECT).try_for_each(|_| context.meter.spend(OBJECT))?;
        }
        let mut members = vec![Vec::new(); context.system.states.len()];
        for number in 0..search.tree.len() {
            let (state, marking) = search.tree.get(number as u32);
            context
                .meter
                .spend(ALLOCATION + COPY * marking.entries().len())?;
            members[state.index()].push(marking);
        }
        Ok(context.proof(
            &search.facts,
            [Lemma::new(Direction::Forward, Fact::Among(members))],
        ))
    }
}

/// A shortest run among those of at most `longest` steps from the least start marking.
pub(crate) fn shortest_run(context: &mut Context, longest: usize) -> Result<Option<Run>, Halt> {
    Search::new(context, longest).run(context)
}

struct Search {
    tree: Tree,
    triggers: Triggers,
    /// The fewest transitions from each control state to a goal state.
    distances: Vec<Option<usize>>,
    facts: Facts,
    longest: usize,
    depth: usize,
    has_open_start: bool,
}

impl Search {
    fn new(context: &Context, longest: usize) -> Self {
        let Context { system, scope, .. } = *context;
        Self {
            tree: Tree::default(),
            triggers: Triggers::new(system, scope.transitions().iter().copied()),
            distances: distances_to_goal(context),
            facts: context.facts(),
            longest,
            depth: 0,
            has_open_start: system.start.is_open(),
        }
    }

    fn run(&mut self, context: &mut Context) -> Result<Option<Run>, Halt> {
        let system = context.system;
        for &state in &system.start.states {
            let least = system.start.least();
            if system.start.admits(&least) && self.visit(context, state, &least, None)? {
                return Ok(Some(self.last_run()));
            }
        }
        let mut expanded = 0;
        while expanded < self.tree.len() && self.depth < self.longest {
            if self.depth.is_power_of_two() || self.tree.len() - expanded > 100 {
                context.progress = format!("no run of at most {} steps", self.depth);
                self.facts = context.facts();
            }
            self.depth += 1;
            let layer = expanded..self.tree.len();
            expanded = layer.end;
            for number in layer {
                if self.expand(context, number as u32)? {
                    return Ok(Some(self.last_run()));
                }
            }
        }
        Ok(None)
    }

    /// Returns whether the goal was met.
    fn expand(&mut self, context: &mut Context, number: u32) -> Result<bool, Halt> {
        let system = context.system;
        let (state, marking) = self.tree.get(number);
        context
            .meter
            .spend(LOOKUP + LOOKUP * marking.entries().len())?;
        let candidates: Vec<_> = self.triggers.candidates(state, &marking).collect();
        for id in candidates {
            let transition = system.transition(id);
            context.meter.spend(LOOKUP)?;
            if let Some(next) = system.fire(transition, &marking)?
                && self.visit(context, transition.target, &next, Some((number, id)))?
            {
                return Ok(true);
            }
        }
        if self.has_open_start
            && system.start.states.contains(&state)
            && system.start.admits(&marking)
        {
            context.meter.spend(LOOKUP * system.start.bounds.len())?;
            for bound in &system.start.bounds {
                let value = marking.get(bound.counter) + 1;
                if bound.admits(value) {
                    let mut larger = marking.clone();
                    larger.set(bound.counter, value);
                    if self.visit(context, state, &larger, None)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Stores the configuration if it is new and may be useful, and returns whether it is a goal.
    fn visit(
        &mut self,
        context: &mut Context,
        state: State,
        marking: &Marking,
        parent: Option<(u32, TransitionId)>,
    ) -> Result<bool, Halt> {
        context
            .meter
            .spend(TERM + LOOKUP * marking.entries().len())?;
        let distance = self.distances[state.index()];
        let in_reach =
            self.longest == usize::MAX || distance.is_some_and(|d| self.depth + d <= self.longest);
        if !in_reach || !context.scope.admits(state, marking) {
            return Ok(false);
        }
        // A useless start marking is kept, since a larger one may be useful.
        if parent.is_some() {
            for fact in self.facts.towards_goal(state) {
                context.meter.spend(LOOKUP)?;
                if !marking.satisfies(fact) {
                    return Ok(false);
                }
            }
        }
        if self
            .tree
            .insert((state, marking), parent, context.meter)?
            .is_none()
        {
            return Ok(false);
        }
        if distance != Some(0) {
            return Ok(false);
        }
        let mut work = 0;
        let met = context.system.goal.condition.holds_by(&mut |atom| {
            work += 20 + 20 * atom.linear.terms().len();
            marking.satisfies_atom(atom)
        });
        context.meter.spend(work)?;
        Ok(met)
    }

    /// The run to the configuration stored last.
    fn last_run(&self) -> Run {
        self.tree.run_to(self.tree.len() as u32 - 1)
    }
}

fn distances_to_goal(context: &Context) -> Vec<Option<usize>> {
    let Context { system, scope, .. } = *context;
    let mut distances = vec![None; system.states.len()];
    let mut queue: VecDeque<_> = system.goal.states.iter().map(|&state| (state, 0)).collect();
    queue
        .iter()
        .for_each(|(state, _)| distances[state.index()] = Some(0));
    while let Some((state, distance)) = queue.pop_front() {
        for &id in scope.incoming(state) {
            let source = system.transition(id).source;
            if distances[source.index()].is_none() {
                distances[source.index()] = Some(distance + 1);
                queue.push_back((source, distance + 1));
            }
        }
    }
    distances
}
