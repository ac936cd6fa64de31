//! The integer engine: the state equation over the integers.
//!
//! Each counter is its start value plus the changes of the transitions taken, and each control
//! state is entered as often as it is left, but for the two ends of the run. If no natural numbers
//! of firings solve that, the goal is out of reach. The proof states the same equations, about the
//! numbers of firings so far, so it is short where a formula about counters alone is not: the sums
//! of 1009s and 1013s need a thousand cases.

use dataword_counter::{
    Counter, Direction, Fact, Formula, Lemma, Linear, State, TransitionId, Variable,
};

use crate::arithmetic::integer::{Region, Row};
use crate::engine::facts::Facts;
use crate::engine::{Context, Engine, Finding, Halt};
use dataword_base::cost::{OBJECT, TERM};

/// Integer programs with more unknowns than this are left to the linear engine.
const MOST_TRANSITIONS: usize = 120;
const MOST_WORK: u64 = 300_000_000;

pub(crate) struct IntegerEquation;

impl Engine for IntegerEquation {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let (system, scope) = (context.system, context.scope);
        if scope.transitions().len() > MOST_TRANSITIONS {
            return Err(Halt::GaveUp("too many transitions"));
        }
        context
            .meter
            .spend(TERM * MOST_TRANSITIONS * system.counters.len())?;
        let balances = system.counter_ids().filter_map(|c| balance(context, c));
        let everywhere = Formula::all(balances);
        let states: Vec<_> = system.state_ids().filter(|&s| scope.has_state(s)).collect();
        let mut at = Vec::new();
        for &state in &states {
            context
                .meter
                .spend(OBJECT * states.len() * system.start.states.len())?;
            at.push((state, flow(context, &states, state)));
        }

        let goals = at.iter().filter(|own| system.goal.states.contains(&own.0));
        for (state, flow) in goals {
            let (live, taken) = (scope.live(*state), scope.transitions());
            let position = |variable| {
                let at = match variable {
                    Variable::Fired(id) => taken.binary_search(&id),
                    Variable::Counter(c) => live.binary_search(&c).map(|at| taken.len() + at),
                };
                at.map_or(Row::constant(0), Row::variable)
            };
            let all = [&everywhere, flow, &system.goal.condition].map(|f| f.substitute(&position));
            let region = Region::naturals(taken.len() + live.len());
            match (context.meter).attempt(MOST_WORK, |meter| region.find(&all.each_ref(), meter))? {
                Some(None) => {}
                Some(Some(_)) => {
                    return Err(Halt::GaveUp("the state equation has an integer solution"));
                }
                None => return Err(Halt::GaveUp("the integer program is too hard")),
            }
        }
        let lemma = Lemma::new(Direction::Forward, Fact::Formula { everywhere, at });
        Ok(context.proof(&Facts::default(), [lemma]))
    }
}

/// The counter in terms of the firings, unless a transfer moves tokens from or to it.
fn balance(context: &Context, counter: Counter) -> Option<Formula> {
    let Context { system, scope, .. } = *context;
    let mut terms = vec![(Variable::Counter(counter), 1)];
    for &id in scope.transitions() {
        let transition = system.transition(id);
        let moved = system.transfer(transition).is_some_and(|transfer| {
            let mut routes = transfer.routes.iter();
            let own = system.destinations(transition, &counter);
            (scope.is_live(transition.source, counter) && own.is_some_and(|to| to != [counter]))
                || routes.any(|route| {
                    route.from != counter
                        && route.to.contains(&counter)
                        && scope.is_live(transition.source, route.from)
                })
        });
        (!moved).then_some(())?;
        terms.push((Variable::Fired(id), -transition.change_to(counter)));
    }
    let at_start = Linear::new(terms, 0);
    let bound = system.start.bound(counter).formula();
    let natural = Formula::at_least_zero(at_start.clone());
    let within = bound.substitute(&|_| at_start.clone());
    Some(if within.is_true() { natural } else { within })
}

/// The firings form a path from a start state to `last`, and cycles from which `last` is in reach.
fn flow(context: &Context, states: &[State], last: State) -> Formula {
    let Context { system, scope, .. } = *context;
    let mut before = vec![last];
    let mut unused: Vec<TransitionId> = scope.transitions().to_vec();
    while let Some(at) =
        (unused.iter()).position(|&id| before.contains(&system.transition(id).target))
    {
        before.push(system.transition(unused.swap_remove(at)).source);
    }
    let count = |ids: &[TransitionId], sign: i8| {
        let used = ids.iter().filter(|id| !unused.contains(id));
        used.map(|&id| (Variable::Fired(id), sign))
            .collect::<Vec<_>>()
    };
    // The balance of `last` follows from the others.
    let from = |&first: &State| {
        Formula::all(states.iter().filter(|&&own| own != last).map(|&state| {
            let terms = [
                count(scope.incoming(state), 1),
                count(scope.outgoing(state), -1),
            ];
            Formula::zero(Linear::new(terms.concat(), i8::from(state == first)))
        }))
    };
    let firsts = system.start.states.iter().filter(|s| before.contains(s));
    let never = unused
        .iter()
        .map(|&id| Formula::equals(Variable::Fired(id), 0));
    Formula::all(never.chain([Formula::any(firsts.map(from))]))
}
