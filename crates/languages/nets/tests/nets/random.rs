//! Seeded small nets and systems.

use dataword_counter::{
    Bound, Counter, Formula, Goal, Linear, Rest, Route, Start, State, System, Transfer, TransferId,
    Transition,
};
use fastrand::Rng;

/// Names that clash with keywords, with markup, with generated ids or, once cleaned, each other.
const NAMES: [&str; 16] = [
    "x", "in", "true", "not", "a b", "a_b", "a-b", "7", "é", "<&\"'>", "]]>\n#", "\u{1}", "t0",
    "e0", "setup", "at_x",
];

fn several<T>(rng: &mut Rng, most: usize, mut one: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..rng.usize(..=most)).map(|_| one(rng)).collect()
}

fn some_of<T>(rng: &mut Rng, items: impl IntoIterator<Item = T>, percent: u8) -> Vec<T> {
    let chosen = items.into_iter().filter(|_| rng.u8(..100) < percent);
    chosen.collect()
}

/// A `.spec` file over `x`, `y` and `z`, with every form of guard and update.
pub fn spec(rng: &mut Rng) -> String {
    let places = ["x", "y", "z"];
    let rules = several(rng, 4, |rng| {
        let mut guard = vec!["true".to_owned()];
        for place in some_of(rng, places, 30) {
            guard.push(match (rng.u8(..3), rng.u8(..3)) {
                (0, number) => format!("{place} = {number}"),
                (1, number) => format!("{place} >= {number}"),
                (_, number) => format!("{place} in [{number}, {}]", rng.u8(..20)),
            });
        }
        let updates = some_of(rng, places, 50).into_iter().map(|place| {
            let mut sum = match rng.bool() {
                true => vec![place],
                false => several(rng, 2, |rng| places[rng.usize(..3)]),
            };
            let sign = if sum.is_empty() || rng.bool() {
                "+"
            } else {
                "-"
            };
            let sum = String::from_iter(sum.pop().map(|last| {
                String::from_iter(sum.iter().map(|s| format!("{s} + "))) + last + sign
            }));
            format!("{place}' = {sum}{}", rng.u8(..3))
        });
        let updates = Vec::from_iter(updates).join(", ");
        format!("{} -> {updates};\n", guard.join(", "))
    });
    format!("vars x y z rules\n{}init x >= 0", rules.concat())
}

fn bound(rng: &mut Rng, counter: Counter) -> Bound {
    let (low, high) = (rng.u64(..2), rng.bool().then(|| rng.u64(..4)));
    Bound { counter, low, high }
}

fn condition(rng: &mut Rng, counters: &[Counter], depth: u8) -> Formula {
    match rng.u8(..if depth == 0 { 3 } else { 5 }) {
        3 => Formula::all(several(rng, 3, |rng| condition(rng, counters, depth - 1))),
        4 => Formula::any(several(rng, 3, |rng| condition(rng, counters, depth - 1))),
        kind => {
            let terms = some_of(rng, counters, 50).into_iter();
            let terms = Vec::from_iter(terms.map(|&counter| (counter, rng.i8(-2..=2))));
            let linear = Linear::new(terms, rng.i8(-3..=3));
            match kind {
                0 => Formula::zero(linear),
                _ => Formula::at_least_zero(linear),
            }
        }
    }
}

pub fn system(rng: &mut Rng) -> System {
    let mut names = |least| {
        let (mut names, count) = (NAMES.map(String::from), rng.usize(least..=3));
        rng.shuffle(&mut names);
        names[..count].to_vec()
    };
    let (state_names, counter_names) = (names(1), names(0));
    let states = Vec::from_iter((0..state_names.len()).map(State::new));
    let counters = Vec::from_iter((0..counter_names.len()).map(Counter::new));
    let bounds = |rng: &mut Rng, percent| {
        let chosen = some_of(rng, &counters, percent).into_iter();
        Vec::from_iter(chosen.map(|&counter| bound(rng, counter)))
    };
    let transfers = several(rng, 2, |rng| {
        let routes = some_of(rng, &counters, 50).into_iter().map(|&from| {
            let to = several(rng, 2, |rng| counters[rng.usize(..counters.len())]);
            Route { from, to }
        });
        let routes = routes.collect();
        let rest = if rng.bool() { Rest::Stay } else { Rest::Empty };
        Transfer { routes, rest }
    });
    let transitions = several(rng, 7, |rng| {
        let [source, target] = [(); 2].map(|()| states[rng.usize(..states.len())]);
        let transfer = rng.choice(0..transfers.len()).filter(|_| rng.u8(..3) == 0);
        let changed = some_of(rng, &counters, 50).into_iter();
        let change = changed.map(|&counter| (counter, rng.i64(-1..=2))).collect();
        let transfer = transfer.map(TransferId::new);
        Transition::new(source, target, bounds(rng, 25), transfer, change).unwrap()
    });
    System {
        start: Start {
            states: some_of(rng, states.clone(), 80),
            bounds: bounds(rng, 40),
        },
        goal: Goal {
            states: some_of(rng, states.clone(), 80),
            condition: condition(rng, &counters, 2),
        },
        states: state_names,
        counters: counter_names,
        transitions,
        transfers,
    }
}
