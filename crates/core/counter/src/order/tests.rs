//! Each operation against all markings of a small box.

use dataword_base::Meter;
use fastrand::Rng;

use super::*;
use crate::*;

fn counters() -> impl Iterator<Item = Counter> + Clone {
    (0..3).map(Counter)
}

fn all_markings() -> impl Iterator<Item = Marking> {
    (0..125).map(|code| counters().map(|c| (c, code / 5u64.pow(c.0) % 5)).collect())
}

fn random_marking(rng: &mut Rng) -> Marking {
    counters()
        .map(|counter| (counter, rng.u64(..5).saturating_sub(2)))
        .collect()
}

fn random_formula(rng: &mut Rng, depth: u32) -> Formula {
    let constant = rng.i32(-4..2);
    let linear = Linear::new(
        counters().map(|counter| (counter, rng.i32(-1..3))),
        constant,
    );
    match rng.u32(..2 + 2 * depth.min(1)) {
        0 => Formula::zero(linear),
        1 => Formula::at_least_zero(linear),
        2 => Formula::all([
            random_formula(rng, depth - 1),
            random_formula(rng, depth - 1),
        ]),
        _ => Formula::any([
            random_formula(rng, depth - 1),
            random_formula(rng, depth - 1),
        ]),
    }
}

/// A system of one transition.
fn random_system(rng: &mut Rng) -> System {
    let (mut guard, mut routes) = (Vec::new(), Vec::new());
    for counter in counters() {
        if rng.bool() {
            let high = (rng.u8(..3) == 0).then(|| rng.u64(..3));
            guard.push(Bound {
                counter,
                low: rng.u64(..2),
                high,
            });
        }
        if rng.bool() {
            let to = (0..rng.u8(..3)).map(|_| Counter(rng.u32(..3))).collect();
            routes.push(Route { from: counter, to });
        }
    }
    let change = counters()
        .map(|counter| (counter, rng.i64(-1..2)))
        .collect();
    let transfer = rng.bool().then_some(TransferId(0));
    System {
        states: vec!["q".into()],
        counters: counters()
            .map(|counter| format!("x{}", counter.0))
            .collect(),
        transitions: vec![Transition::new(State(0), State(0), guard, transfer, change).unwrap()],
        transfers: vec![Transfer {
            routes,
            rest: if rng.bool() { Rest::Stay } else { Rest::Empty },
        }],
        start: Start::default(),
        goal: Goal {
            states: vec![State(0)],
            condition: random_formula(rng, 2),
        },
    }
}

#[test]
fn basis_and_ideals_of_a_step_are_exact() {
    let meter = &mut Meter::unlimited();
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let system = random_system(rng);
        let transition = &system.transitions[0];
        let fire = |marking: &Marking| system.fire(transition, marking).unwrap();

        let mut envelope = Envelope::new([Support::Any]);
        let enabling = Enabling::new(&system, &mut envelope, meter).unwrap();
        let (before, after) = (random_marking(rng), random_marking(rng));
        let fits = |m: &Marking| m.covers(&before) && fire(m).is_some_and(|m| m.covers(&after));
        let least = enabling
            .least(transition, (&before, &after), &envelope, meter)
            .unwrap();
        assert!(least.iter().all(fits), "seed {seed}");
        for marking in all_markings().filter(fits) {
            assert!(
                least.iter().any(|minimal| marking.covers(minimal)),
                "seed {seed}"
            );
            assert!(marking.covers(&after) || enabling.entering(State(0), &after).len() == 1);
        }

        let triggers = Triggers::new(&system, system.transition_ids());
        for marking in all_markings().filter(|marking| fire(marking).is_some()) {
            assert_eq!(triggers.candidates(State(0), &marking).count(), 1);
        }

        let ideal = random_marking(rng);
        let below = all_markings().filter(|marking| ideal.covers(marking));
        let reached: Vec<_> = below.filter_map(|marking| fire(&marking)).collect();
        let greatest = reached
            .iter()
            .find(|one| reached.iter().all(|other| one.covers(other)));
        assert_eq!(
            ideal_after(&system, transition, &ideal).as_ref(),
            greatest,
            "seed {seed}"
        );
    }
}

#[test]
fn nothing_that_satisfies_a_formula_is_lost() {
    let meter = &mut Meter::unlimited();
    let mut excluded = 0;
    for seed in 0..500 {
        let system = random_system(&mut Rng::with_seed(seed));
        let condition = &system.goal.condition;
        let basis = goal_basis(condition, GOAL_WORK, meter).unwrap().unwrap();
        let mut envelope = Envelope::new([Support::Any]);
        envelope.assume(State(0), &condition.negated());
        for marking in all_markings() {
            let holds = system.goal.admits(&marking);
            assert!(
                !holds || basis.iter().any(|minimal| marking.covers(minimal)),
                "seed {seed}"
            );
            assert!(!holds || may_hold(condition, &|c| (marking.get(c), Marking::OMEGA)));
            assert_eq!(
                may_hold(condition, &|c| (marking.get(c), marking.get(c))),
                holds
            );
            if envelope.excludes(State(0), &marking, meter).unwrap() {
                assert!(holds, "seed {seed}");
                excluded += 1;
            }
        }
    }
    assert!(excluded > 100);
}

#[test]
fn the_indexes_agree_with_a_scan() {
    let meter = &mut Meter::unlimited();
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (mut basis, mut ideals) = (Basis::default(), Ideals::default());
        for _ in 0..rng.usize(..8) {
            let member = random_marking(rng);
            if !ideals.members().contains(&member) {
                basis.insert(&member, ideals.insert(member.clone()));
            }
        }
        let except = rng.bool().then(|| rng.usize(..4));
        let members = || {
            ideals
                .members()
                .iter()
                .enumerate()
                .filter(|m| Some(m.0) != except)
        };
        for marking in all_markings() {
            let below = members().any(|member| marking.covers(member.1));
            assert_eq!(basis.has_below(&marking, except, meter), Ok(below));
            let above = members().any(|member| member.1.covers(&marking));
            assert_eq!(ideals.has_above(&marking, except, meter), Ok(above));
        }
    }
}
