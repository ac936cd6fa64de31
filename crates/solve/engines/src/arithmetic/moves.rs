//! Transitions as affine maps between the live counters of their two states.
//!
//! The symbolic engines see a configuration as a vector with one entry for each counter that is
//! live in its control state. This module translates steps and formulas to and from that view.

use dataword_base::{Meter, Stop};
use dataword_counter::{
    Counter, Direction, Fact, Formula, Int, Lemma, Linear, Marking, State, SymbolicStep,
    TransitionId, Variable,
};

use crate::arithmetic::integer::{self, Condition, Region, Row};
use crate::engine::facts::Facts;
use crate::engine::{Context, Halt};
use dataword_base::cost::OBJECT;

/// The most entries that the moves of a system may have for an engine to store them all.
const MOST_ENTRIES: usize = 1_000_000;

/// A partial affine map. Its guard is a conjunction, and implies that the result is natural.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub(crate) guard: Condition,
    pub(crate) after: Vec<Row>,
}

/// A transition as seen in the direction of a search.
pub(crate) struct Edge {
    pub(crate) id: TransitionId,
    pub(crate) far: State,
    pub(crate) effect: Move,
}

impl Move {
    pub(crate) fn identity(length: usize) -> Self {
        Self {
            guard: Formula::TRUE,
            after: (0..length).map(Row::variable).collect(),
        }
    }

    /// The move that takes this one, and then `next`.
    pub(crate) fn then(&self, next: &Self) -> Self {
        let between = |position: usize| self.after[position].clone();
        let guard = Formula::all([self.guard.clone(), next.guard.substitute(&between)]);
        let after = next.after.iter().map(|row| row.substitute(between));
        Self {
            guard: tightest(&guard),
            after: after.collect(),
        }
    }

    /// The condition before the move under which `condition` holds after it.
    pub(crate) fn before(&self, condition: &Condition) -> Condition {
        condition.substitute(&|position| self.after[position].clone())
    }

    pub(crate) fn fire(&self, values: &[Int]) -> Option<Vec<Int>> {
        let value = |row| integer::value(row, values);
        integer::holds(&self.guard, values).then(|| self.after.iter().map(value).collect())
    }

    /// The exact image of the region; `None` if it is plainly empty.
    pub(crate) fn image(&self, region: &Region, meter: &mut Meter) -> Result<Option<Region>, Stop> {
        meter.spend(2 * region.cost() + self.cost())?;
        let mut image = region.clone();
        if !image.assume(&self.guard, meter)? {
            return Ok(None);
        }
        image.values = self.after.iter().map(|row| image.evaluate(row)).collect();
        Ok(Some(image))
    }

    pub(crate) fn cost(&self) -> usize {
        let rows = self.after.iter().map(|row| 30 + 30 * row.terms().len());
        integer::cost(&self.guard) + rows.sum::<usize>()
    }
}

/// A conjunction without repeated atoms, and with only the tightest of parallel inequalities.
fn tightest(conjunction: &Condition) -> Condition {
    if conjunction.is_false() {
        return Formula::FALSE;
    }
    let mut atoms: Vec<_> = conjunction.atoms().cloned().collect();
    atoms.sort_unstable_by(|a, b| (&a.relation, &a.linear).cmp(&(&b.relation, &b.linear)));
    atoms.dedup_by(|next, kept| {
        let both_inequalities = next.relation == dataword_counter::Relation::AtLeastZero;
        next == kept || (both_inequalities && next.linear.terms() == kept.linear.terms())
    });
    Formula::all(atoms.into_iter().map(Formula::Atom))
}

fn position(live: &[Counter], variable: Variable) -> Row {
    let at = variable.counter().map(|c| live.binary_search(&c).ok());
    at.flatten().map_or(Row::constant(0), Row::variable)
}

impl Context<'_> {
    /// The transition as a move; going backward, `None` if it has a transfer.
    pub(crate) fn edge(&self, id: TransitionId, direction: Direction) -> Option<Edge> {
        let transition = self.system.transition(id);
        let (source, target) = (transition.source, transition.target);
        let (before, after) = (self.scope.live(source), self.scope.live(target));
        let step = SymbolicStep::new(self.system, id, Some(before));
        let arriving = step.live_after().unwrap_or_default();
        let dead = (arriving.into_iter()).filter(|counter| after.binary_search(counter).is_err());
        let tests = dead.map(|counter| Formula::zero(step.after(counter.into())));
        let guard = self.local(source, &Formula::all(tests.chain([step.enabled()])));
        let entry = |&counter: &Counter| {
            let value = step.after(counter.into());
            value.substitute(|variable| position(before, variable))
        };
        if direction == Direction::Forward {
            let after = after.iter().map(entry).collect();
            let (far, effect) = (target, Move { guard, after });
            return Some(Edge { id, far, effect });
        }
        if transition.transfer.is_some() {
            return None;
        }
        let undone = |&counter: &Counter| {
            position(after, counter.into()).plus(-transition.change_to(counter))
        };
        let mut effect = Move {
            guard: Formula::TRUE,
            after: before.iter().map(undone).collect(),
        };
        let born = after.iter().filter(|c| before.binary_search(c).is_err());
        let grown = transition.change.iter().filter(|change| change.1 > 0);
        let tests = born.map(|counter| Formula::zero(undone(counter)));
        let naturals = grown.map(|(counter, _)| Formula::at_least_zero(undone(counter)));
        effect.guard = Formula::all(tests.chain(naturals).chain([effect.before(&guard)]));
        let far = source;
        Some(Edge { id, far, effect })
    }

    /// The transitions that leave `state` when going in `direction`.
    pub(crate) fn leaving(&self, state: State, direction: Direction) -> &[TransitionId] {
        match direction {
            Direction::Forward => self.scope.outgoing(state),
            Direction::Backward => self.scope.incoming(state),
        }
    }

    /// For each state, the edges that leave it when going in `direction`.
    pub(crate) fn edges(&mut self, direction: Direction) -> Result<Vec<Vec<Edge>>, Halt> {
        let (system, scope) = (self.system, self.scope);
        let entries = |state| scope.live(state).len() * scope.outgoing(state).len();
        if system.state_ids().map(entries).sum::<usize>() > MOST_ENTRIES {
            return Err(Halt::GaveUp("too many counters and transitions"));
        }
        let mut all = Vec::new();
        for state in system.state_ids() {
            let mut edges = Vec::new();
            for index in 0..self.leaving(state, direction).len() {
                let edge = self.edge(self.leaving(state, direction)[index], direction);
                let edge = edge.ok_or(Halt::GaveUp("a transfer cannot be undone"))?;
                self.meter.spend(OBJECT + 5 * edge.effect.cost())?;
                edges.extend((!edge.effect.guard.is_false()).then_some(edge));
            }
            all.push(edges);
        }
        Ok(all)
    }

    /// The configurations at which a search in `direction` begins, by control state.
    pub(crate) fn origins(&mut self, direction: Direction) -> Result<Vec<Condition>, Stop> {
        let (system, scope) = (self.system, self.scope);
        let states = match direction {
            Direction::Forward => &system.start.states,
            Direction::Backward => &system.goal.states,
        };
        let mut origins = vec![Formula::FALSE; system.states.len()];
        for &state in states.iter().filter(|&&state| scope.has_state(state)) {
            let origin = match direction {
                Direction::Forward => {
                    let live = scope.live(state).iter().map(|&c| system.start.bound(c));
                    let listed = system.start.bounds.iter().copied();
                    let dead = listed.filter(|bound| !scope.is_live(state, bound.counter));
                    let bounds = live.chain(dead).map(|bound| bound.formula());
                    self.local(state, &Formula::all(bounds))
                }
                Direction::Backward => self.local(state, &system.goal.condition),
            };
            let work = 60 * system.goal.condition.variables().count();
            self.meter.spend(work + 4 * integer::cost(&origin))?;
            origins[state.index()] = origin;
        }
        Ok(origins)
    }

    /// What the facts say of each control state.
    pub(crate) fn known(&mut self, facts: &Facts) -> Result<Vec<Condition>, Stop> {
        let states = self.system.state_ids();
        let at = |state| {
            let known = Formula::all(facts.at(state).map(|fact| self.local(state, fact)));
            self.meter.spend(4 * integer::cost(&known))?;
            Ok(known)
        };
        states.map(at).collect()
    }

    pub(crate) fn local(&self, state: State, formula: &Formula) -> Condition {
        formula.substitute(&|variable| position(self.scope.live(state), variable))
    }

    /// The lemma that each control state's condition holds there.
    pub(crate) fn lemma(
        &self,
        direction: Direction,
        conditions: impl IntoIterator<Item = Condition>,
    ) -> std::sync::Arc<Lemma> {
        let states = self.system.state_ids().zip(conditions);
        let stated = states.filter(|(state, own)| self.scope.has_state(*state) && !own.is_true());
        let at = stated.map(|(state, own)| {
            let live = self.scope.live(state);
            (state, own.substitute(&|at| Linear::variable(live[at])))
        });
        let (everywhere, at) = (Formula::TRUE, at.collect());
        Lemma::new(direction, Fact::Formula { everywhere, at })
    }

    /// The marking with these values, unless one is too large for it.
    pub(crate) fn marking(&self, state: State, values: &[Int]) -> Option<Marking> {
        let entries = self.scope.live(state).iter().zip(values);
        let entries = entries.map(|(&counter, value)| Some((counter, value.try_into().ok()?)));
        Marking::from_sums(entries.collect::<Option<_>>()?)
    }
}
