//! Small random systems, and the slow and obvious search that tests compare with.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::{
    Bound, Counter, Formula, Goal, Linear, Marking, Rest, Route, Start, State, System, Transfer,
    TransferId, Transition,
};

pub type Configuration = (State, Marking);

/// A system that starts in state 0 with every counter at zero, and has no goal state yet.
pub fn empty_system(states: usize, counters: usize) -> System {
    System {
        states: (0..states).map(|state| format!("s{state}")).collect(),
        counters: (0..counters).map(|counter| format!("c{counter}")).collect(),
        transitions: Vec::new(),
        transfers: Vec::new(),
        start: Start {
            states: vec![State(0)],
            bounds: Vec::new(),
        },
        goal: Goal {
            states: Vec::new(),
            condition: Formula::TRUE,
        },
    }
}

/// Up to three states and three counters; some have zero tests, transfers or an open start.
pub fn random_system(rng: &mut Rng) -> System {
    let (states, counters) = (rng.u32(1..=3), rng.u32(1..=3));
    let mut system = empty_system(states as usize, counters as usize);
    let bounds = |rng: &mut Rng, often: u8| -> Vec<Bound> {
        let bound = |counter| {
            let low = rng.u64(..3);
            let high = [None, None, Some(low), Some(low + 1)][rng.usize(..4)];
            let counter = Counter(counter);
            (rng.u8(..10) < often).then_some(Bound { counter, low, high })
        };
        (0..counters).filter_map(bound).collect()
    };
    system.start.bounds = bounds(rng, 3);
    for _ in 0..rng.usize(..4).saturating_sub(1) {
        let route = |from| {
            let to = (0..[1, 1, 1, 0, 2][rng.usize(..5)]).map(|_| Counter(rng.u32(..counters)));
            let (from, to) = (Counter(from), to.collect());
            rng.bool().then_some(Route { from, to })
        };
        let routes = (0..counters).filter_map(route).collect();
        let rest = [Rest::Stay, Rest::Empty][rng.usize(..2)];
        system.transfers.push(Transfer { routes, rest });
    }
    for _ in 0..rng.usize(2..7) {
        let (source, target) = (State(rng.u32(..states)), State(rng.u32(..states)));
        let pick = rng.usize(..4);
        let transfer = (pick < system.transfers.len()).then(|| TransferId::new(pick));
        let change = (0..counters).map(|counter| (Counter(counter), rng.i64(-2..=3)));
        let change = change.collect();
        let transition = Transition::new(source, target, bounds(rng, 2), transfer, change);
        system.transitions.extend(transition);
    }
    system.goal = Goal {
        states: vec![State(rng.u32(..states))],
        condition: Formula::all(bounds(rng, 7).iter().map(Bound::formula)),
    };
    system
}

/// A net of up to seven places and nine transitions with a Boolean goal. No transition adds to the
/// number of tokens, so few markings are reachable; some have inhibitor arcs.
pub fn random_net(rng: &mut Rng) -> System {
    let places = rng.u32(2..8);
    let mut system = empty_system(1, places as usize);
    let place = |rng: &mut Rng| Counter(rng.u32(..places));
    let marked =
        (0..places).map(|own| Bound::exactly(Counter(own), [0, 0, 0, 1, 3][rng.usize(..5)]));
    system.start.bounds = marked.collect();
    for _ in 0..rng.usize(2..10) {
        let taken: Vec<_> = (0..[1, 1, 1, 2, 3][rng.usize(..5)])
            .map(|_| (place(rng), -1))
            .collect();
        let given = taken.len() - usize::from(rng.u8(..6) == 0);
        let change = (0..given)
            .map(|_| (place(rng), 1))
            .chain(taken.iter().copied())
            .collect();
        let mut guard: Vec<_> = taken.iter().map(|arc| Bound::at_least(arc.0, 1)).collect();
        guard.extend((rng.u8(..12) == 0).then(|| Bound::exactly(place(rng), 0)));
        system
            .transitions
            .extend(Transition::new(State(0), State(0), guard, None, change));
    }
    let atom = |rng: &mut Rng| match rng.u8(..5) {
        0 => Formula::at_most(place(rng), rng.u8(..2)),
        1 => Formula::equals(place(rng), rng.u8(..3)),
        2 => Formula::at_least_zero(Linear::new([(place(rng), 1), (place(rng), -1)], -1)),
        _ => Formula::at_least(place(rng), rng.u8(1..3)),
    };
    let clause = |rng: &mut Rng| Formula::any((0..rng.u8(1..3)).map(|_| atom(rng)));
    system.goal.condition = Formula::all((0..rng.u8(1..4)).map(|_| clause(rng)));
    system.goal.states = vec![State(0)];
    system
}

/// Every marking with no counter above `most`.
pub fn markings(system: &System, most: u64) -> Vec<Marking> {
    let extend = |markings: Vec<Marking>, counter| {
        let mut extended = Vec::new();
        for mut marking in markings {
            for value in 0..=most {
                marking.set(counter, value);
                extended.push(marking.clone());
            }
        }
        extended
    };
    system.counter_ids().fold(vec![Marking::default()], extend)
}

pub fn successors(system: &System, (state, marking): &Configuration) -> Vec<Configuration> {
    let leaving = system.transitions.iter().filter(|own| own.source == *state);
    let next = |own: &Transition| Some((own.target, system.fire(own, marking).ok()??));
    leaving.filter_map(next).collect()
}

/// The configurations that each number of steps up to `longest` first reaches, from small starts.
pub fn layers(system: &System, longest: usize) -> Vec<Vec<Configuration>> {
    let mut small = if system.start.is_open() {
        markings(system, 3)
    } else {
        vec![system.start.least()]
    };
    small.retain(|marking| system.start.admits(marking));
    let states = system.start.states.iter();
    let starts = states.flat_map(|&state| small.iter().map(move |own| (state, own.clone())));
    let mut layers = vec![starts.collect::<Vec<_>>()];
    let mut seen: BTreeSet<_> = layers[0].iter().cloned().collect();
    for depth in 0..longest {
        let next = layers[depth].iter().flat_map(|own| successors(system, own));
        layers.push(next.filter(|own| seen.insert(own.clone())).collect());
    }
    layers
}

/// The length of a shortest run from a small start, if one has at most `longest` steps.
pub fn shortest_run(system: &System, longest: usize) -> Option<usize> {
    let is_goal = |(state, marking): &Configuration| {
        system.goal.states.contains(state) && system.goal.admits(marking)
    };
    let layers = layers(system, longest);
    layers.iter().position(|layer| layer.iter().any(is_goal))
}
