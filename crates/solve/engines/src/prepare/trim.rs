//! Trimming: which counters can be other than zero in each control state.
//!
//! For a class automaton this follows one class beside the control state. A forward pass keeps
//! the pairs that the start can produce, and a backward pass those that can still end at the goal.
//! Each pass may disable transitions for the other, so they alternate to a fixpoint.

use std::collections::VecDeque;

use dataword_base::{Meter, Stop};
use dataword_counter::{
    Counter, Direction, Formula, Int, Linear, Relation, Rest, State, System, Transition,
    TransitionId, Variable,
};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::engine::scope::{self, Scope};
use crate::engine::{Context, Engine, Finding, Halt};
use dataword_base::cost::{ALLOCATION, LOOKUP, TERM};

/// Trimming on its own. The portfolio calls [`trim`] instead, before any engine starts.
pub(crate) struct Trim;

impl Engine for Trim {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let (scope, decided) = trim(context.system, context.meter)?;
        let proof = dataword_counter::Proof {
            lemmas: scope.lemmas().to_vec(),
        };
        decided
            .then_some(Finding::Proof(proof))
            .ok_or(Halt::GaveUp("the goal survives trimming"))
    }
}

/// The trimmed scope, and whether its lemmas already prove the goal unreachable.
pub(crate) fn trim(system: &System, meter: &mut Meter) -> Result<(Scope, bool), Stop> {
    meter.reserve(system.states.len().saturating_mul(system.counters.len()) / 8)?;
    let mut scope = Scope::whole(system);
    let mut direction = Direction::Forward;
    for round in 0.. {
        let support = Pass::new(system, &scope, direction).run(meter)?;
        let decided = misses_far_end(system, direction, &support, meter)?;
        let unchanged = system
            .state_ids()
            .zip(&support)
            .all(|(state, live)| match live {
                Some(live) => live.len() == scope.live(state).len(),
                None => !scope.has_state(state),
            });
        if decided || !unchanged {
            meter.spend(ALLOCATION * scope.transitions().len())?;
            scope.narrow(system, direction, support);
        }
        if decided {
            return Ok((scope, true));
        }
        if unchanged && round > 0 {
            break;
        }
        direction = direction.opposite();
    }
    Ok((scope, false))
}

fn misses_far_end(
    system: &System,
    direction: Direction,
    support: &[Option<Vec<Counter>>],
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let start = Formula::all(system.start.bounds.iter().map(|bound| bound.formula()));
    let (states, condition) = match direction {
        Direction::Forward => (&system.goal.states, &system.goal.condition),
        Direction::Backward => (&system.start.states, &start),
    };
    for live in states
        .iter()
        .filter_map(|state| support[state.index()].as_ref())
    {
        meter.spend(TERM * condition.variables().count())?;
        let value = |variable| match variable {
            Variable::Counter(counter) if live.binary_search(&counter).is_err() => {
                Linear::constant(0)
            }
            _ => Linear::variable(variable),
        };
        if !condition.substitute::<Variable>(&value).is_false() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The counters that one conjunct of the goal forces to zero.
pub(crate) fn zero_at_goal(system: &System) -> FxHashSet<Counter> {
    let forcing = system.goal.condition.conjuncts().iter().filter(|conjunct| {
        let Formula::Atom(atom) = conjunct else {
            return false;
        };
        let all = |sign: Int| {
            atom.linear
                .terms()
                .iter()
                .all(|term| term.1.signum() == sign)
        };
        let forces = match atom.relation {
            Relation::Zero => all(Int::ONE) || all(Int::NEG_ONE),
            Relation::AtLeastZero => all(Int::NEG_ONE),
            _ => false,
        };
        forces && atom.linear.constant.is_zero()
    });
    forcing
        .flat_map(Formula::variables)
        .filter_map(Variable::counter)
        .collect()
}

/// One least fixpoint. The *near* state of a transition is the one that the pass reaches first.
struct Pass<'a> {
    system: &'a System,
    scope: &'a Scope,
    direction: Direction,
    reached: Vec<Option<FixedBitSet>>,
    queue: VecDeque<State>,
    queued: FixedBitSet,
}

/// The transitions at one near state.
#[derive(Default)]
struct Frontier {
    waiting: Vec<TransitionId>,
    /// Of the enabled transitions, one for each way of moving tokens.
    flows: Vec<TransitionId>,
}

impl<'a> Pass<'a> {
    fn new(system: &'a System, scope: &'a Scope, direction: Direction) -> Self {
        let states = system.states.len();
        let (reached, queued) = (vec![None; states], FixedBitSet::with_capacity(states));
        Self {
            system,
            scope,
            direction,
            reached,
            queue: VecDeque::new(),
            queued,
        }
    }

    fn run(mut self, meter: &mut Meter) -> Result<Vec<Option<Vec<Counter>>>, Stop> {
        let (system, scope) = (self.system, self.scope);
        self.seed(meter)?;
        let frontier = |state| {
            let waiting = match self.direction {
                Direction::Forward => scope.outgoing(state),
                Direction::Backward => scope.incoming(state),
            };
            Frontier {
                waiting: waiting.to_vec(),
                flows: Vec::new(),
            }
        };
        let mut frontiers: Vec<Frontier> = system.state_ids().map(frontier).collect();
        let mut seen = FxHashSet::default();
        while let Some(state) = self.queue.pop_front() {
            self.queued.remove(state.index());
            let Frontier { waiting, flows } = &mut frontiers[state.index()];
            meter.spend(LOOKUP * waiting.len())?;
            waiting.retain(|&id| {
                let transition = system.transition(id);
                let enabled = self.enable(transition);
                if enabled {
                    let guarded = transition.guard.iter().map(|bound| bound.counter);
                    let spent: Vec<_> = guarded.filter(|&c| self.is_spent(transition, c)).collect();
                    if seen.insert((
                        transition.source,
                        transition.target,
                        transition.transfer,
                        spent,
                    )) {
                        flows.push(id);
                    }
                }
                !enabled
            });
            for &id in flows.iter() {
                meter.spend(self.flow(system.transition(id)))?;
            }
        }
        let listed = |live: &FixedBitSet| live.ones().map(Counter::new).collect();
        Ok(self
            .reached
            .iter()
            .map(|live| live.as_ref().map(listed))
            .collect())
    }

    fn seed(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let System { start, goal, .. } = self.system;
        let (states, counters): (_, Vec<Counter>) = match self.direction {
            Direction::Forward => {
                let marked = start.bounds.iter().filter(|bound| bound.high != Some(0));
                (&start.states, marked.map(|bound| bound.counter).collect())
            }
            Direction::Backward => {
                let zero = zero_at_goal(self.system);
                (
                    &goal.states,
                    self.system
                        .counter_ids()
                        .filter(|c| !zero.contains(c))
                        .collect(),
                )
            }
        };
        for &state in states.iter().filter(|&&state| self.scope.has_state(state)) {
            meter.spend(LOOKUP * counters.len())?;
            self.add(state, counters.iter().copied());
        }
        Ok(())
    }

    /// If the near state now allows the transition, marks what it alone brings to the far state.
    fn enable(&mut self, transition: &'a Transition) -> bool {
        let (
            system,
            Transition {
                source,
                target,
                guard,
                change,
                ..
            },
        ) = (self.system, transition);
        if self.direction == Direction::Forward {
            let enabled = scope::needs(transition).all(|counter| self.has(*source, counter));
            if enabled {
                self.add(
                    *target,
                    change
                        .iter()
                        .filter(|change| change.1 > 0)
                        .map(|change| change.0),
                );
            }
            return enabled;
        }
        if !scope::fills(system, transition).all(|counter| self.has(*target, counter)) {
            return false;
        }
        self.add(
            *source,
            guard
                .iter()
                .filter(|bound| bound.high != Some(0))
                .map(|bound| bound.counter),
        );
        // Where the change takes more than the guard sets aside, any counter may supply it.
        for &(taken, _) in change
            .iter()
            .filter(|change| scope::least_after(system, transition, change.0) < 0)
        {
            let supplies = |from: &Counter| {
                system
                    .destinations(transition, from)
                    .is_some_and(|to| to.contains(&taken))
            };
            self.add(
                *source,
                self.scope.live(*source).iter().copied().filter(supplies),
            );
        }
        true
    }

    /// Carries the marks across the transition's transfer, and returns the work done.
    fn flow(&mut self, transition: &Transition) -> usize {
        let (system, Transition { source, target, .. }) = (self.system, transition);
        let live = self.scope.live(*source);
        let carried = live
            .iter()
            .filter(|&&counter| !self.is_spent(transition, counter));
        let (far, found): (_, Vec<Counter>) = if self.direction == Direction::Forward {
            let marked = carried.filter(|&&counter| self.has(*source, counter));
            let moved = marked.flat_map(|counter| system.destinations(transition, counter));
            (
                *target,
                moved
                    .flatten()
                    .copied()
                    .filter(|&to| !self.has(*target, to))
                    .collect(),
            )
        } else {
            let tested = |counter| {
                system.transfer(transition).is_some_and(|transfer| {
                    transfer.rest == Rest::Empty && transfer.route(counter).is_none()
                })
            };
            let survives = |counter: &Counter| {
                let mut to = system
                    .destinations(transition, counter)
                    .into_iter()
                    .flatten();
                !self.has(*source, *counter)
                    && !tested(*counter)
                    && to.all(|&to| self.has(*target, to))
            };
            (*source, carried.copied().filter(survives).collect())
        };
        self.add(far, found);
        50 + 15 * live.len()
    }

    /// Whether no token of `counter` crosses the transition.
    fn is_spent(&self, transition: &Transition, counter: Counter) -> bool {
        transition.bound(counter).is_some_and(|bound| {
            bound.high == Some(0)
                || (self.direction == Direction::Forward && transition.empties(counter))
        })
    }

    fn has(&self, state: State, counter: Counter) -> bool {
        self.reached[state.index()]
            .as_ref()
            .is_some_and(|live| live.contains(counter.index()))
    }

    fn add(&mut self, state: State, counters: impl IntoIterator<Item = Counter>) {
        let slot = &mut self.reached[state.index()];
        let mut grew = slot.is_none();
        let live =
            slot.get_or_insert_with(|| FixedBitSet::with_capacity(self.system.counters.len()));
        for counter in counters {
            if !live.contains(counter.index()) && self.scope.is_live(state, counter) {
                live.insert(counter.index());
                grew = true;
            }
        }
        if grew && !self.queued.put(state.index()) {
            self.queue.push_back(state);
        }
    }
}
