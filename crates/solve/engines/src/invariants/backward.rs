//! Backward coverability, pruned by the state equation.
//!
//! The configurations from which the goal can be covered are closed upwards, so their minimal
//! markings describe them, and by Dickson's lemma the search for those ends. A marking that the
//! state equation cannot cover is dropped. Its Farkas multipliers give a *cap*, an upper bound on a
//! weighted sum, that drops many more without a linear program. Upper bounds in guards and in the
//! goal are relaxed, which keeps a proof valid but may spoil a run.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dataword_base::{Meter, Stop};
use dataword_counter::order::{
    Basis, Enabling, Envelope, GOAL_WORK, Support, goal_basis, start_ideal,
};
use dataword_counter::{Direction, Fact, Formula, Lemma, Marking, Run, State, Step, TransitionId};

use crate::arithmetic::equation::lemmas::{in_state, lemma};
use crate::arithmetic::equation::net::Net;
use crate::arithmetic::equation::{Equation, Quantity, Range};
use crate::arithmetic::lp::Outcome;
use crate::engine::facts::Facts;
use crate::engine::{Context, Engine, Finding, Halt};
use crate::runs::explore::store::Store;
use dataword_base::cost::{ALLOCATION, OBJECT, TERM};

pub(crate) struct Backward;

impl Engine for Backward {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let system = context.system;
        let goals = goal_basis(&system.goal.condition, GOAL_WORK, context.meter)?;
        let goals = goals.ok_or(Halt::GaveUp("the goal has too many least markings"))?;
        let mut search = Search::new(context)?;
        for &state in &system.goal.states {
            goals
                .iter()
                .try_for_each(|minimal| search.offer(state, minimal, None, context.meter))?;
        }
        let enabling = Enabling::new(system, &mut search.pruner.envelope, context.meter)?;
        let (ideal, none) = (start_ideal(system), Marking::default());
        while let Some((number, state, minimal)) = search.next(context.meter)? {
            if ideal.covers(&minimal) && system.start.states.contains(&state) {
                let run = search.run_from(context, number);
                return context
                    .confirmed(run)?
                    .ok_or(Halt::GaveUp("the goal is reachable if tokens may vanish"));
            }
            for id in enabling.entering(state, &minimal) {
                let transition = system.transition(id);
                for before in enabling.least(
                    transition,
                    (&none, &minimal),
                    &search.pruner.envelope,
                    context.meter,
                )? {
                    search.offer(
                        transition.source,
                        &before,
                        Some((number, id)),
                        context.meter,
                    )?;
                }
            }
        }
        search.proof(context)
    }
}

struct Search<'a> {
    store: Store,
    /// For each stored marking, the one that it leads to and the transition that does it.
    successors: Vec<Option<(usize, TransitionId)>>,
    /// Small markings go first, as they make the most others redundant.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    basis: Vec<Basis>,
    expanded: Vec<usize>,
    pruner: Pruner<'a>,
}

impl<'a> Search<'a> {
    fn new(context: &mut Context<'a>) -> Result<Self, Stop> {
        Ok(Self {
            store: Store::default(),
            successors: Vec::new(),
            queue: BinaryHeap::new(),
            basis: vec![Basis::default(); context.system.states.len()],
            expanded: Vec::new(),
            pruner: Pruner::new(context)?,
        })
    }

    fn offer(
        &mut self,
        state: State,
        minimal: &Marking,
        successor: Option<(usize, TransitionId)>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let number = self.store.len();
        if !self.is_redundant(state, minimal, None, meter)?
            && self.store.insert(state, minimal, meter)?
        {
            meter.spend(ALLOCATION + TERM * minimal.entries().len())?;
            let tokens = minimal
                .entries()
                .iter()
                .map(|entry| entry.1)
                .fold(0, u64::saturating_add);
            self.queue.push(Reverse((tokens, number)));
            self.successors.push(successor);
            self.basis[state.index()].insert(minimal, number);
        }
        Ok(())
    }

    fn is_redundant(
        &mut self,
        state: State,
        minimal: &Marking,
        own: Option<usize>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        Ok(self.pruner.envelope.excludes(state, minimal, meter)?
            || self.basis[state.index()].has_below(minimal, own, meter)?)
    }

    /// The next minimal marking to expand.
    fn next(&mut self, meter: &mut Meter) -> Result<Option<(usize, State, Marking)>, Stop> {
        while let Some(Reverse((_, number))) = self.queue.pop() {
            meter.spend(OBJECT)?;
            let (state, minimal) = self.store.get(number);
            if !self.is_redundant(state, &minimal, Some(number), meter)?
                && !self.pruner.refutes(state, &minimal, meter)?
            {
                self.expanded.push(number);
                return Ok(Some((number, state, minimal)));
            }
        }
        Ok(None)
    }

    fn run_from(&self, context: &Context, mut number: usize) -> Run {
        let (state, mut marking) = self.store.get(number);
        for bound in &context.system.start.bounds {
            marking.set(bound.counter, marking.get(bound.counter).max(bound.low));
        }
        let mut steps = Vec::new();
        while let Some((next, id)) = self.successors[number] {
            steps.push(Step::Fire(id));
            number = next;
        }
        Run {
            state,
            marking,
            steps,
        }
    }

    fn proof(mut self, context: &mut Context) -> Result<Finding, Halt> {
        let mut least = vec![Vec::new(); context.system.states.len()];
        for number in std::mem::take(&mut self.expanded) {
            let (state, minimal) = self.store.get(number);
            if !self.is_redundant(state, &minimal, Some(number), context.meter)? {
                least[state.index()].push(minimal);
            }
        }
        let Pruner { equation, caps, .. } = &self.pruner;
        let caps = (!caps.is_empty())
            .then(|| lemma(&equation.net, caps, context.meter))
            .transpose()?;
        let basis = Lemma::new(Direction::Backward, Fact::Above(least));
        Ok(context.proof(&Facts::default(), caps.into_iter().chain([basis])))
    }
}

/// Asks the state equation about minimal markings, for as long as that pays.
struct Pruner<'a> {
    equation: Equation<'a>,
    envelope: Envelope<'a>,
    caps: Vec<Formula<Quantity>>,
    /// The work on linear programs since one last found a cap, and the meter's reading then.
    wasted: u64,
    last_success: u64,
}

impl<'a> Pruner<'a> {
    fn new(context: &mut Context<'a>) -> Result<Self, Stop> {
        let Context { system, scope, .. } = *context;
        let support = |state| {
            if scope.has_state(state) {
                Support::Only(scope.live(state))
            } else {
                Support::RuledOut
            }
        };
        let mut net = Net::new(system, scope, context.meter)?;
        net.merge_equal_effects(context.meter)?;
        let mut equation = Equation::new(net, context.meter)?;
        equation.skip_chains(context.meter)?;
        Ok(Self {
            equation,
            envelope: Envelope::new(system.state_ids().map(support)),
            caps: Vec::new(),
            wasted: 0,
            last_success: context.meter.spent(),
        })
    }

    /// Whether a new cap excludes the minimal marking.
    fn refutes(
        &mut self,
        state: State,
        minimal: &Marking,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        // Once they have long failed to find a cap, linear programs get a quarter of the work.
        let began = meter.spent();
        if self.wasted > 1_000_000 + 4 * self.last_success + (began - self.last_success) / 4 {
            return Ok(false);
        }
        let net = &self.equation.net;
        let tokens = minimal
            .entries()
            .iter()
            .filter_map(|&(counter, tokens)| Some((net.place(state, counter)?, tokens)));
        let wanted: Vec<_> = tokens.chain([(net.control(state), 1)]).collect();
        for &(place, tokens) in &wanted {
            self.equation
                .set_range(place, Range::at_least(tokens.min(1 << 62) as i64));
        }
        let refutation = match self.equation.solve(meter)? {
            Outcome::Infeasible(multipliers) => self.equation.refutation(&multipliers, meter)?,
            Outcome::Optimal | Outcome::Stuck => None,
        };
        wanted
            .iter()
            .for_each(|&(place, _)| self.equation.set_range(place, Range::at_least(0)));
        let Some(refutation) = refutation else {
            self.wasted += meter.spent() - began;
            return Ok(false);
        };
        let (net, cap) = (
            &self.equation.net,
            Formula::at_least_zero(refutation.invariant),
        );
        meter.spend(ALLOCATION * (cap.variables().count() + net.system.states.len()))?;
        net.system
            .state_ids()
            .for_each(|state| self.envelope.assume(state, &in_state(net, &cap, state)));
        self.caps.push(cap);
        (self.wasted, self.last_success) = (0, meter.spent());
        self.envelope.excludes(state, minimal, meter)
    }
}
