//! Each quick path against a slow and obvious one, on random input.

use dataword_base::Meter;
use dataword_counter::testing::{markings, random_system, successors};
use dataword_counter::{
    Direction, Fact, Formula, Lemma, Linear, Marking, Relation, State, System, testing,
};
use fastrand::Rng;

use crate::integer::Assumptions;
use crate::{Known, obligation, rules};

fn random_formula(rng: &mut Rng, system: &System, depth: u8) -> Formula {
    if depth > 0 {
        let parts = [(); 2].map(|()| random_formula(rng, system, depth - 1));
        return [Formula::any, Formula::all][rng.usize(..2)](parts);
    }
    let size = [1, 1, 3, 11][rng.usize(..4)];
    let constant = rng.i64(-2 * size..=2 * size);
    let terms = system.counter_ids().map(|own| (own, rng.i64(-size..=size)));
    let linear = Linear::new(terms, constant);
    let relation = match rng.u8(..8) {
        0 => Relation::Zero,
        1 => Relation::MultipleOf(rng.u8(2..5).into()),
        2 => Relation::NotMultipleOf(rng.u8(2..5).into()),
        _ => Relation::AtLeastZero,
    };
    Formula::atom(linear, relation)
}

fn random_fact(rng: &mut Rng, system: &System) -> Fact {
    let sets = |rng: &mut Rng, values: &[u64]| {
        let marking = |rng: &mut Rng| {
            let value = |own| (own, values[rng.usize(..values.len())]);
            system.counter_ids().map(value).collect()
        };
        let set = |_| (0..rng.usize(..4)).map(|_| marking(rng)).collect();
        system.state_ids().map(set).collect()
    };
    match rng.u8(..6) {
        0 | 1 => {
            let live = |_| {
                let live = system.counter_ids().filter(|_| rng.u8(..3) > 0).collect();
                (rng.u8(..5) > 0).then_some(live)
            };
            Fact::Support(system.state_ids().map(live).collect())
        }
        2 => Fact::Above(sets(rng, &[0, 0, 1, 2])),
        3 => Fact::Below(sets(rng, &[0, 2, Marking::OMEGA, Marking::OMEGA])),
        4 => Fact::Among(sets(rng, &[0, 0, 1, 2])),
        _ => Fact::Formula {
            everywhere: {
                let depth = rng.u8(..2);
                random_formula(rng, system, depth)
            },
            at: vec![(State(0), random_formula(rng, system, 1))],
        },
    }
}

#[test]
fn the_integer_solver_agrees_with_trying_all_points() {
    let (rng, meter) = (&mut Rng::with_seed(1), &mut Meter::unlimited());
    let system = testing::empty_system(1, 3);
    let (points, mut valid) = (markings(&system, 6), 0);
    for _ in 0..1000 {
        let cube = Formula::all(system.counter_ids().map(|own| Formula::at_most(own, 6)));
        let premises = [cube, random_formula(rng, &system, 2)];
        let claim = random_formula(rng, &system, 1);
        let mut allowed = points.iter().filter(|own| own.satisfies(&premises[1]));
        let expected = allowed.all(|point| point.satisfies(&claim));
        let assumptions = Assumptions::new(&premises, meter).unwrap();
        assert_eq!(
            assumptions.imply(&claim, meter),
            Ok(expected),
            "{premises:?} {claim:?}"
        );
        valid += usize::from(expected);
    }
    assert!((100..900).contains(&valid), "{valid}");
}

#[test]
fn the_rules_accept_exactly_the_inductive_facts() {
    let (rng, meter) = (&mut Rng::with_seed(2), &mut Meter::unlimited());
    let mut accepted = 0;
    for _ in 0..5000 {
        let system = random_system(rng);
        let [earlier, fact] = [(); 2].map(|()| random_fact(rng, &system));
        let assumed = rng.bool().then_some(&earlier);
        let mut known = Known::new(&system);
        assumed.inspect(|earlier| known.learn(earlier, meter).unwrap());
        let direction = [Direction::Forward, Direction::Backward][rng.usize(..2)];
        let formula = |fact: &Fact, state| fact.formula(state, system.counters.len());

        let general = obligation::base(&known, direction, |state| formula(&fact, state), meter);
        let mut steps = system.transition_ids();
        let general = general.and_then(|()| {
            steps.try_for_each(|id| obligation::step_of_fact(&known, direction, id, &fact, meter))
        });
        let lemma = Lemma { direction, fact };
        let quick = rules::check(&known, &lemma, meter);
        assert_eq!(
            quick.is_ok(),
            general.is_ok(),
            "{lemma:?} after {assumed:?} in {system:?}"
        );
        if quick.is_err() {
            continue;
        }

        accepted += 1;
        let holds = |fact: &Fact, (state, marking): &(State, Marking)| {
            marking.satisfies(&formula(fact, *state))
        };
        let small = markings(&system, 3);
        let states = system.state_ids();
        let all = states.flat_map(|state| small.iter().map(move |own| (state, own.clone())));
        let counts = |own: &(State, Marking)| assumed.is_none_or(|earlier| holds(earlier, own));
        for before in all.filter(counts) {
            let is_origin = match direction {
                Direction::Forward => {
                    system.start.states.contains(&before.0) && system.start.admits(&before.1)
                }
                Direction::Backward => {
                    system.goal.states.contains(&before.0) && system.goal.admits(&before.1)
                }
            };
            assert!(
                !is_origin || holds(&lemma.fact, &before),
                "{lemma:?} in {system:?}"
            );
            for after in successors(&system, &before).into_iter().filter(counts) {
                let [near, far] = match direction {
                    Direction::Forward => [&before, &after],
                    Direction::Backward => [&after, &before],
                };
                let kept = !holds(&lemma.fact, near) || holds(&lemma.fact, far);
                assert!(kept, "{lemma:?} in {system:?}");
            }
        }
    }
    assert!(accepted > 300, "{accepted}");
}

#[test]
fn a_quick_conclusion_is_a_true_one() {
    let (rng, meter) = (&mut Rng::with_seed(3), &mut Meter::unlimited());
    let mut quick = 0;
    for _ in 0..3000 {
        let system = random_system(rng);
        let fact = random_fact(rng, &system);
        let mut known = Known::new(&system);
        known.learn(&fact, meter).unwrap();
        for end in [Direction::Forward, Direction::Backward] {
            if rules::excludes(&known, end, meter).unwrap() {
                let general = obligation::base(&known, end, |_| Formula::FALSE, meter);
                assert_eq!(general, Ok(()), "{fact:?} in {system:?}");
                quick += 1;
            }
        }
    }
    assert!(quick > 500, "{quick}");
}
