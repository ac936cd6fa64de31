//! Random systems with a known answer, solved by each engine and rechecked from the bytes.

use dataword_base::{Budget, Meter};
use dataword_counter::testing::{empty_system, layers, random_system, shortest_run};
use dataword_counter::{
    Bound, Counter, Formula, Int, Linear, Relation, Run, State, Step, System, Transition, json,
};
use dataword_engines::{EngineId, Options, Outcome, Solution, solve};
use fastrand::Rng;

fn solved(system: &System, engine: Option<EngineId>, work: u64) -> Solution {
    let options = Options {
        engine,
        work: Some(work),
        shortest_within: 10,
        ..Options::default()
    };
    let solution = solve(system, &options, &Budget::default()).unwrap();
    assert!(
        solution.faults.is_empty(),
        "{:?} on {system:?}",
        solution.faults
    );
    solution
}

/// Whether there is a run, once the evidence has been written out, read back and checked.
fn verdict(system: &System, engine: Option<EngineId>, work: u64) -> Option<bool> {
    let meter = &mut Meter::unlimited();
    let reread = |json: serde_json::Value| serde_json::from_str(&json.to_string()).unwrap();
    match solved(system, engine, work).outcome {
        Outcome::Run(run) => {
            let steps = json::steps_from_json(&reread(json::steps_to_json(&run.steps))).unwrap();
            Run { steps, ..run }.replay(system, meter).unwrap();
            Some(true)
        }
        Outcome::Proof(proof) => {
            let written = reread(json::proof_to_json(system, &proof));
            let proof = json::proof_from_json(system, &written, meter).unwrap();
            dataword_checker::check(system, &proof, meter).unwrap();
            Some(false)
        }
        Outcome::Unknown(_) => None,
    }
}

fn named(name: &str) -> Option<EngineId> {
    Some(EngineId::all().find(|id| id.name() == name).unwrap())
}

fn step(source: u32, target: u32, zero: &[u32], change: &[i64]) -> Transition {
    let guard = zero.iter().map(|&own| Bound::exactly(Counter(own), 0));
    let change = (0..).map(Counter).zip(change.iter().copied());
    let (source, target) = (State(source), State(target));
    Transition::new(source, target, guard.collect(), None, change.collect()).unwrap()
}

fn aim_at(system: &mut System, state: State, values: &[u64]) {
    let each = system.counter_ids().zip(values);
    system.goal.states = vec![state];
    system.goal.condition = Formula::all(each.map(|(own, &value)| Formula::equals(own, value)));
}

#[test]
fn no_engine_contradicts_plain_search_or_another_engine() {
    let rng = &mut Rng::with_seed(1);
    let mut decided: Vec<_> = EngineId::all().map(|id| (id, 0)).collect();
    for _ in 0..300 {
        let system = random_system(rng);
        let mut expected = shortest_run(&system, 6).map(|_| true);
        for (id, count) in &mut decided {
            if let Some(found) = verdict(&system, Some(*id), 3_000_000) {
                assert_eq!(
                    *expected.get_or_insert(found),
                    found,
                    "{}: {system:?}",
                    id.name()
                );
                *count += 1;
            }
        }
    }
    for (id, count) in decided {
        assert!(count >= 20, "{} decided {count}", id.name());
    }
}

#[test]
fn a_planted_run_is_found_and_is_no_shorter() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..150 {
        let mut system = random_system(rng);
        let layers = layers(&system, 8);
        let depth = layers.iter().rposition(|own| !own.is_empty()).unwrap();
        let (state, marking) = rng.choice(&layers[depth]).unwrap();
        let values: Vec<_> = system.counter_ids().map(|own| marking.get(own)).collect();
        aim_at(&mut system, *state, &values);
        assert_eq!(verdict(&system, named("complete"), u64::MAX), Some(true));
        let Outcome::Run(run) = solved(&system, None, u64::MAX).outcome else {
            panic!("no run in {system:?}");
        };
        if !system.start.is_open() {
            assert_eq!(Step::count(&run.steps), depth.into(), "{system:?}");
        }
    }
}

#[test]
fn a_planted_invariant_is_matched_by_a_proof() {
    let rng = &mut Rng::with_seed(3);
    for round in 0..60 {
        let mut system = empty_system(2, 3);
        let weights = [rng.i64(1..4), rng.i64(-3..0), rng.i64(-3..4)];
        let form = Linear::new(system.counter_ids().zip(weights), 0);
        let relation = match round % 2 {
            0 => Relation::AtLeastZero,
            _ => Relation::MultipleOf(rng.u8(2..8).into()),
        };
        while system.transitions.len() < 6 {
            let change = [(); 3].map(|()| rng.i64(-3..=3));
            let drift: i64 = change.iter().zip(weights).map(|(a, b)| a * b).sum();
            let zero = &[0, 1][..rng.usize(..8).saturating_sub(5)];
            let transition = step(rng.u32(..2), rng.u32(..2), zero, &change);
            let kept = relation.holds(&drift.into());
            system.transitions.extend(kept.then_some(transition));
        }
        system.goal.states = system.state_ids().collect();
        system.goal.condition = Formula::atom(form, relation).negated();
        for engine in [None, named("complete")] {
            assert_eq!(
                verdict(&system, engine, 5_000_000_000),
                Some(false),
                "{system:?}"
            );
        }
    }
}

#[test]
fn the_complete_procedure_has_no_bound_on_moduli() {
    for prime in [53, 199, 1_000_003] {
        let mut system = empty_system(2, 1);
        let steps = [(0, 1), (1, prime), (1, -prime)];
        system.transitions = steps.map(|(from, by)| step(from, 1, &[], &[by])).into();
        aim_at(&mut system, State(1), &[0]);
        assert_eq!(
            verdict(&system, named("complete"), 1_000_000_000),
            Some(false)
        );
    }
}

#[test]
fn repeats_nest_through_zero_tests() {
    // Each round fills a counter with 1000 tokens, and drains it one by one.
    let mut system = empty_system(2, 2);
    system.transitions = vec![
        step(0, 1, &[], &[1000, 0]),
        step(1, 1, &[], &[-1, 0]),
        step(1, 0, &[0], &[0, 1]),
    ];
    aim_at(&mut system, State(0), &[0, 1_000_000_000]);
    for name in ["accelerate", "rewind"] {
        let Outcome::Run(run) = solved(&system, named(name), 1_000_000_000).outcome else {
            panic!("{name} found no run");
        };
        assert_eq!(Step::count(&run.steps), Int::from(1002) * 1_000_000_000);
    }
}

#[test]
fn one_thread_gives_the_same_evidence_each_time() {
    let rng = &mut Rng::with_seed(4);
    for _ in 0..30 {
        let system = random_system(rng);
        let [first, second] = [(); 2].map(|()| solved(&system, None, 10_000_000));
        assert_eq!(
            (first.outcome, first.decided_by),
            (second.outcome, second.decided_by)
        );
    }
}
