//! The engines for nets against exhaustive search, and on the nets that need each of their ideas.

use dataword_base::Budget;
use dataword_counter::testing::{empty_system, layers, random_net, shortest_run};
use dataword_counter::{Bound, Counter, Formula, Linear, State, Step, System, Transition};
use fastrand::Rng;

use crate::{EngineId, Options, Outcome, solve};

fn outcome(system: &System, name: &str) -> Outcome {
    let engine = Some(EngineId::all().find(|id| id.name() == name).unwrap());
    let options = Options {
        engine,
        work: Some(40_000_000),
        ..Options::default()
    };
    let solution = solve(system, &options, &Budget::default()).unwrap();
    assert_eq!(solution.faults, [""; 0], "{system:?}");
    solution.outcome
}

fn verdict(system: &System, name: &str) -> Option<bool> {
    match outcome(system, name) {
        Outcome::Run(_) => Some(true),
        Outcome::Proof(_) => Some(false),
        Outcome::Unknown(_) => None,
    }
}

/// Each transition is what it takes from each place, and what it gives.
fn net<const N: usize>(start: [u64; N], transitions: &[[[u32; N]; 2]], goal: Formula) -> System {
    let mut system = empty_system(1, N);
    let places = || (0..).map(Counter);
    system.start.bounds = places()
        .zip(start)
        .map(|(place, tokens)| Bound::exactly(place, tokens))
        .collect();
    for [taken, given] in transitions {
        let guard = places()
            .zip(taken)
            .map(|(place, &low)| Bound::at_least(place, low.into()));
        let change = places().zip(
            given
                .iter()
                .zip(taken)
                .map(|(&a, &b)| i64::from(a) - i64::from(b)),
        );
        system.transitions.extend(Transition::new(
            State(0),
            State(0),
            guard.collect(),
            None,
            change.collect(),
        ));
    }
    (system.goal.states, system.goal.condition) = (vec![State(0)], goal);
    system
}

#[test]
fn searches_miss_no_run_and_provers_prove_most_of_the_rest() {
    let rng = &mut Rng::with_seed(1);
    let (mut empty, mut proved) = (0, [0; 2]);
    for _ in 0..400 {
        let system = random_net(rng);
        let expected = shortest_run(&system, 60).is_some();
        for name in ["greedy", "directed", "walk"]
            .into_iter()
            .filter(|_| expected)
        {
            assert_eq!(verdict(&system, name), Some(true), "{name}: {system:?}");
        }
        empty += usize::from(!expected);
        for (name, proved) in ["linear", "backward"].into_iter().zip(&mut proved) {
            let found = verdict(&system, name);
            assert_ne!(found, Some(!expected), "{name}: {system:?}");
            *proved += usize::from(found == Some(false));
        }
    }
    assert!(
        empty > 100 && proved.iter().all(|&proved| 10 * proved > 7 * empty),
        "{proved:?} of {empty}"
    );
}

#[test]
fn backward_decides_coverability_in_unbounded_nets() {
    let (rng, mut covered) = (&mut Rng::with_seed(2), 0);
    for _ in 0..300 {
        let mut arcs = || [(); 4].map(|()| [0, 0, 0, 1, 2][rng.usize(..5)]);
        let transitions = [(); 4].map(|()| [arcs(), arcs()]);
        let goal = Formula::all([0, 1].map(|place| Formula::at_least(Counter(place), rng.u8(..6))));
        let system = net([0, 0, 1, 2], &transitions, goal);
        let found = verdict(&system, "backward");
        let is_plainly_covered = shortest_run(&system, 5).is_some();
        assert!(
            found == Some(true) || found == Some(is_plainly_covered),
            "{system:?}"
        );
        covered += usize::from(found == Some(true));
    }
    assert!((50..250).contains(&covered), "{covered}");
}

#[test]
fn retracing_finds_every_reachable_marking() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..200 {
        let mut system = random_net(rng);
        let (_, marking) = rng.choice(layers(&system, 6).concat()).unwrap();
        let each = |place: Counter| match place.0 {
            0 => Formula::at_least(place, marking.get(place)),
            _ => Formula::equals(place, marking.get(place)),
        };
        system.goal.condition = Formula::all(system.counter_ids().map(each));
        assert_eq!(verdict(&system, "retrace"), Some(true), "{system:?}");
    }
}

#[test]
fn directed_follows_a_long_plan_through_a_bottleneck() {
    let transitions = [[[1, 1, 0, 0], [0, 0, 1, 1]], [[0, 0, 1, 0], [0, 1, 0, 0]]];
    let goal = Formula::all([
        Formula::equals(Counter(2), 1),
        Formula::equals(Counter(3), 10_000),
    ]);
    assert_eq!(
        verdict(&net([20_000, 1, 0, 0], &transitions, goal), "directed"),
        Some(true)
    );
}

#[test]
fn linear_uses_traps_siphons_and_whole_numbers() {
    let zero = Formula::equals(Counter(0), 0);
    let trap = net([1], &[[[2], [1]]], zero.clone());
    // Entering the second place to fill the third loses the token that the goal asks for.
    let entry = [[1, 0, 0], [0, 1, 0]];
    let goal = Formula::all([0, 2].map(|place| Formula::at_least(Counter(place), 1)));
    let siphon = net([1, 0, 0], &[entry, [[0, 1, 0], [0, 1, 1]]], goal);
    let whole = net([3], &[[[2], [0]]], zero);
    for system in [trap, siphon, whole] {
        assert_eq!(verdict(&system, "linear"), Some(false), "{system:?}");
    }
}

#[test]
fn linear_weighs_a_counter_differently_across_a_zero_test() {
    let (x, y) = (Counter(0), Counter(1));
    let mut system = empty_system(2, 2);
    let step = |source, target, guard, change| {
        Transition::new(State(source), State(target), guard, None, change).unwrap()
    };
    system.transitions = vec![
        step(0, 0, vec![], vec![(x, 1)]),
        step(0, 0, vec![], vec![(x, -1), (y, -1)]),
        step(0, 0, vec![], vec![(x, 1), (y, 1)]),
        step(0, 1, vec![Bound::exactly(x, 0)], vec![]),
        step(1, 1, vec![], vec![(x, -1), (y, -1)]),
        step(1, 1, vec![], vec![(x, 1)]),
    ];
    system.goal.states = vec![State(1)];
    system.goal.condition = Formula::at_least_zero(Linear::new([(y, 1)], -1));
    assert_eq!(verdict(&system, "linear"), Some(false));
}

#[test]
fn a_long_ring_costs_about_its_length() {
    const PLACES: u32 = 5000;
    let mut system = empty_system(1, PLACES as usize);
    for place in 0..PLACES {
        let change = vec![(Counter(place), -1), (Counter((place + 1) % PLACES), 1)];
        system
            .transitions
            .extend(Transition::new(State(0), State(0), vec![], None, change));
    }
    system.start.bounds = vec![Bound::exactly(Counter(0), 40)];
    system.goal.states = vec![State(0)];
    system.goal.condition = Formula::at_least(Counter(PLACES / 2), 41);
    for name in ["linear", "backward"] {
        assert_eq!(verdict(&system, name), Some(false), "{name}");
    }
}

#[test]
fn acceleration_pumps_loops_that_feed_each_other() {
    let transitions = [
        [[1, 0, 0, 0], [1, 1, 0, 0]],
        [[1, 0, 0, 0], [0, 0, 1, 0]],
        [[0, 1000, 1, 0], [0, 0, 1, 1]],
    ];
    let system = net(
        [1, 0, 0, 0],
        &transitions,
        Formula::at_least(Counter(3), 1_000_000),
    );
    let Outcome::Run(run) = outcome(&system, "accelerate") else {
        panic!("no run");
    };
    assert!(Step::count(&run.steps) >= 1_001_000_001.into());
}
