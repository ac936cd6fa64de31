//! The cone of influence: which counters the goal depends on, and in which direction.

use dataword_base::{Meter, Stop};
use dataword_counter::{Counter, Int, Relation, Rest, System, Transition};

use dataword_base::cost::LOOKUP;

/// Whether a run can profit from more tokens in each counter, and whether from fewer.
///
/// A loop that adds only where fewer are wanted, and takes only where more are, can be left out of
/// any run.
pub(super) struct Relevance {
    wanted: Vec<[bool; 2]>,
}

const MORE: usize = 0;
const FEWER: usize = 1;

impl Relevance {
    pub(super) fn new(
        system: &System,
        transitions: &[&Transition],
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut pending = dependencies_of_goal(system);
        for transfer in &system.transfers {
            pending.extend(
                transfer
                    .routes
                    .iter()
                    .flat_map(|route| [(route.from, MORE), (route.from, FEWER)]),
            );
        }
        if system
            .transfers
            .iter()
            .any(|transfer| transfer.rest == Rest::Empty)
        {
            pending.extend(
                system
                    .counter_ids()
                    .flat_map(|counter| [(counter, MORE), (counter, FEWER)]),
            );
        }
        meter.spend(LOOKUP * (pending.len() + system.counters.len()))?;
        let mut helpers = vec![[Vec::new(), Vec::new()]; system.counters.len()];
        for &transition in transitions {
            meter.spend(LOOKUP + LOOKUP * (transition.guard.len() + transition.change.len()))?;
            if is_plain_loop(transition) {
                for &(counter, amount) in &transition.change {
                    helpers[counter.index()][usize::from(amount < 0)].push(transition);
                }
            } else {
                pending.extend(dependencies_of(transition));
            }
        }
        let mut wanted = vec![[false; 2]; system.counters.len()];
        while let Some((counter, way)) = pending.pop() {
            wanted[counter.index()][way] = true;
            pending.extend(
                std::mem::take(&mut helpers[counter.index()][way])
                    .into_iter()
                    .flat_map(dependencies_of),
            );
        }
        Ok(Self { wanted })
    }

    pub(super) fn matters(&self, counter: Counter) -> bool {
        self.wanted[counter.index()] != [false; 2]
    }

    /// Whether more tokens in the counter can do harm.
    pub(super) fn wants_fewer(&self, counter: Counter) -> bool {
        self.wanted[counter.index()][FEWER]
    }

    pub(super) fn helps(&self, transition: &Transition) -> bool {
        let is_wanted = |&(counter, amount): &(Counter, i64)| {
            self.wanted[counter.index()][usize::from(amount < 0)]
        };
        !is_plain_loop(transition) || transition.change.iter().any(is_wanted)
    }
}

pub(super) fn is_plain_loop(transition: &Transition) -> bool {
    transition.source == transition.target && transition.transfer.is_none()
}

fn dependencies_of(transition: &Transition) -> impl Iterator<Item = (Counter, usize)> {
    let guard = || transition.guard.iter();
    let needed = guard()
        .filter(|bound| bound.low > 0)
        .map(|bound| bound.counter);
    let taken = transition
        .change
        .iter()
        .filter(|change| change.1 < 0)
        .map(|change| change.0);
    let tested = guard()
        .filter(|bound| bound.high.is_some())
        .map(|bound| (bound.counter, FEWER));
    needed
        .chain(taken)
        .map(|counter| (counter, MORE))
        .chain(tested)
}

fn dependencies_of_goal(system: &System) -> Vec<(Counter, usize)> {
    let mut dependencies = Vec::new();
    for atom in system.goal.condition.atoms() {
        for (variable, factor) in atom.linear.terms() {
            let ways: &[usize] = match atom.relation {
                Relation::AtLeastZero if *factor > Int::ZERO => &[MORE],
                Relation::AtLeastZero => &[FEWER],
                _ => &[MORE, FEWER],
            };
            dependencies.extend(
                ways.iter()
                    .filter_map(|&way| Some((variable.counter()?, way))),
            );
        }
    }
    dependencies
}
