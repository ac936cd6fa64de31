//! The teacher: decides exactly whether a candidate is an invariant, and says why it is not.

use std::rc::Rc;

use dataword_base::{Meter, Stop};
use dataword_counter::{Direction, Formula, State, Transition, TransitionId};
use rustc_hash::FxHashMap;

use super::examples::{Examples, Point};
use crate::arithmetic::integer::{self, Condition, Region};
use crate::arithmetic::moves::Edge;
use crate::engine::Context;
use crate::engine::facts::Facts;
use dataword_base::cost::{ALLOCATION, LOOKUP, OBJECT, SCAN};

/// Moves are kept for reuse until their sizes add up to this, and built anew from then on.
const KEPT: usize = 20_000_000;
/// A round ends once it has found this many counterexamples.
const BATCH: usize = 64;

pub(super) struct Teacher {
    pub(super) facts: Facts,
    known: Vec<Condition>,
    starts: Vec<Condition>,
    goals: Vec<Condition>,
    edges: FxHashMap<(TransitionId, bool), Option<Rc<Edge>>>,
    kept: usize,
    /// The last candidate, and the transitions that are known to keep it.
    previous: Vec<Condition>,
    passed: Vec<bool>,
}

impl Teacher {
    pub(super) fn new(context: &mut Context) -> Result<Self, Stop> {
        let facts = context.facts();
        Ok(Self {
            known: context.known(&facts)?,
            facts,
            starts: context.origins(Direction::Forward)?,
            goals: context.origins(Direction::Backward)?,
            edges: FxHashMap::default(),
            kept: 0,
            previous: vec![Formula::FALSE; context.system.states.len()],
            passed: vec![false; context.system.transitions.len()],
        })
    }

    /// Assumes the facts that have been shared since the last call.
    pub(super) fn refresh(&mut self, context: &mut Context) -> Result<(), Stop> {
        self.facts = context.facts();
        self.known = context.known(&self.facts)?;
        Ok(())
    }

    /// For each state, a formula with the atoms that its goal and its guards test.
    pub(super) fn tested(&self, context: &mut Context) -> Result<Vec<Condition>, Stop> {
        let mut tested: Vec<_> = self.goals.iter().map(|goal| vec![goal.clone()]).collect();
        for &id in context.scope.transitions() {
            let Transition { source, guard, .. } = context.system.transition(id);
            context.meter.spend(OBJECT * guard.len())?;
            let large = guard.iter().filter(|bound| bound.low > 2);
            let tests = large.map(|bound| context.local(*source, &bound.formula()));
            tested[source.index()].extend(tests);
        }
        Ok(tested.into_iter().map(Formula::All).collect())
    }

    /// The least start point of each state.
    pub(super) fn least_starts(&self, context: &Context) -> Vec<Point> {
        let Context { system, scope, .. } = *context;
        let least = system.start.states.iter().map(|&state| {
            let live = scope.live(state).iter();
            (
                state,
                live.map(|&c| system.start.bound(c).low.into()).collect(),
            )
        });
        let fits = |(state, values): &Point| integer::holds(&self.starts[state.index()], values);
        least.filter(fits).collect()
    }

    /// If this is a start point, those with one more token.
    pub(super) fn larger_starts(
        &self,
        (state, values): &Point,
        context: &mut Context,
    ) -> Result<Vec<Point>, Stop> {
        let mut larger = Vec::new();
        if !integer::holds(&self.starts[state.index()], values) {
            return Ok(larger);
        }
        for (position, &counter) in context.scope.live(*state).iter().enumerate() {
            let high = context.system.start.bound(counter).high;
            if high.is_none_or(|high| values[position] < high.into()) {
                context.meter.spend(ALLOCATION + LOOKUP * values.len())?;
                let mut values = values.clone();
                values[position] += 1;
                larger.push((*state, values));
            }
        }
        Ok(larger)
    }

    pub(super) fn is_goal(&self, (state, values): &Point, meter: &mut Meter) -> Result<bool, Stop> {
        meter.spend(integer::cost(&self.goals[state.index()]))?;
        Ok(integer::holds(&self.goals[state.index()], values))
    }

    /// The points one step away that the facts allow. Going backward, transfers are left out.
    pub(super) fn neighbours(
        &mut self,
        (state, values): &Point,
        direction: Direction,
        context: &mut Context,
    ) -> Result<Vec<(TransitionId, Point)>, Stop> {
        let mut neighbours = Vec::new();
        for id in context.leaving(*state, direction).to_vec() {
            let Some(edge) = self.edge(id, direction, context)? else {
                continue;
            };
            let known = &self.known[edge.far.index()];
            context
                .meter
                .spend(edge.effect.cost() + integer::cost(known))?;
            let next = edge.effect.fire(values);
            let next = next.filter(|next| integer::holds(known, next));
            neighbours.extend(next.map(|next| (id, (edge.far, next))));
        }
        Ok(neighbours)
    }

    /// Adds examples that refute the candidate, and returns whether there are any.
    pub(super) fn refute(
        &mut self,
        candidate: &[Condition],
        examples: &mut Examples,
        context: &mut Context,
    ) -> Result<bool, Stop> {
        let (system, scope) = (context.system, context.scope);
        let negated: Vec<_> = candidate.iter().map(Formula::negated).collect();
        let mut found = 0;
        for state in system.state_ids().filter(|&state| scope.has_state(state)) {
            let at = state.index();
            context.meter.spend(3 * integer::cost(&candidate[at]))?;
            if let Some(start) = self.find(state, &[&self.starts[at], &negated[at]], context)? {
                examples.add_start(start);
                found += 1;
            }
            if let Some(goal) = self.find(state, &[&self.goals[at], &candidate[at]], context)? {
                examples.add_goal(goal);
                found += 1;
            }
            if candidate[at] != self.previous[at] {
                self.previous[at] = candidate[at].clone();
                let touching = scope.outgoing(state).iter().chain(scope.incoming(state));
                touching.for_each(|id| self.passed[id.index()] = false);
            }
        }
        for &id in scope.transitions() {
            if self.passed[id.index()] || found >= BATCH {
                continue;
            }
            let source = system.transition(id).source;
            let Some(edge) = self.edge(id, Direction::Forward, context)? else {
                continue;
            };
            let Edge { far, effect, .. } = &*edge;
            let outside = effect.before(&negated[far.index()]);
            let allowed = effect.before(&self.known[far.index()]);
            let work = integer::cost(&outside) + integer::cost(&allowed);
            context.meter.spend(4 * work)?;
            let conditions = [
                &effect.guard,
                &candidate[source.index()],
                &outside,
                &allowed,
            ];
            let before = self.find(source, &conditions, context)?;
            match before.and_then(|before| Some((effect.fire(&before.1)?, before))) {
                Some((after, before)) => {
                    examples.add_step(before, id, (*far, after));
                    found += 1;
                }
                None => self.passed[id.index()] = true,
            }
        }
        Ok(found > 0)
    }

    fn find(
        &self,
        state: State,
        conditions: &[&Condition],
        context: &mut Context,
    ) -> Result<Option<Point>, Stop> {
        if conditions.iter().any(|condition| condition.is_false()) {
            return Ok(None);
        }
        let all = [conditions, &[&self.known[state.index()]]].concat();
        let member = Region::naturals(context.scope.live(state).len()).find(&all, context.meter)?;
        Ok(member.map(|member| (state, member.values)))
    }

    fn edge(
        &mut self,
        id: TransitionId,
        direction: Direction,
        context: &mut Context,
    ) -> Result<Option<Rc<Edge>>, Stop> {
        let key = (id, direction == Direction::Forward);
        if let Some(edge) = self.edges.get(&key) {
            return Ok(edge.clone());
        }
        let edge = context.edge(id, direction).map(Rc::new);
        let size = edge.as_ref().map_or(100, |edge| edge.effect.cost());
        context.meter.spend(OBJECT + SCAN * size)?;
        if self.kept < KEPT {
            self.kept += size;
            self.edges.insert(key, edge.clone());
        }
        Ok(edge)
    }
}
