//! The simulator against firing and measuring each configuration from scratch.

use dataword_counter::testing::{random_net, random_system};
use dataword_counter::{Int, Marking, Relation};

use super::*;

fn distance(formula: &Formula, marking: &Marking) -> u64 {
    let each = |parts: &[Formula]| {
        // The circuit counts a repeated part once.
        let distinct = (0..parts.len()).filter(|&at| !parts[..at].contains(&parts[at]));
        Vec::from_iter(distinct.map(|at| distance(&parts[at], marking)))
    };
    match formula {
        Formula::All(parts) => each(parts).iter().sum(),
        Formula::Any(parts) => each(parts).into_iter().min().unwrap_or(1),
        Formula::Atom(atom) => {
            let value =
                |it: dataword_counter::Variable| Int::from(marking.get(it.counter().unwrap()));
            let sum = i64::try_from(atom.linear.evaluate(&value)).unwrap();
            match atom.relation {
                Relation::Zero => sum.unsigned_abs(),
                Relation::AtLeastZero => sum.min(0).unsigned_abs(),
                _ => 0,
            }
        }
    }
}

#[test]
fn the_simulator_follows_steps_refusals_and_restarts() {
    let (rng, meter) = (&mut Rng::with_seed(1), &mut Meter::unlimited());
    let (mut taken, mut refused) = (0, 0);
    for round in 0..1000 {
        let system = [random_net, random_system][round % 2](rng);
        let condition = &system.goal.condition;
        let (scope, goals) = (
            Scope::whole(&system),
            [condition.clone(), condition.negated()],
        );
        let start = (system.start.states[0], system.start.least());
        let mut simulator = Simulator::new(&system, &scope, start.clone(), &goals, meter).unwrap();
        let (mut state, mut marking) = start.clone();
        let mut seen = FxHashMap::default();
        for step in 0..16 {
            assert_eq!(
                (simulator.state(), simulator.marking(meter)),
                (state, Ok(marking.clone()))
            );
            let first = seen
                .entry(simulator.fingerprint())
                .or_insert((state, marking.clone()));
            assert_eq!(*first, (state, marking.clone()));
            for (number, goal) in goals.iter().enumerate() {
                assert_eq!(
                    simulator.distance(number),
                    distance(goal, &marking),
                    "{goal:?}"
                );
            }
            let mut enabled = scope.outgoing(state).to_vec();
            enabled.retain(|&id| {
                let mut guard = system.transition(id).guard.iter();
                guard.all(|bound| bound.admits(marking.get(bound.counter)))
            });
            let mut listed = simulator.enabled().to_vec();
            listed.sort_unstable();
            assert_eq!(listed, enabled, "{system:?}");

            let Some(id) = rng.choice(enabled).filter(|_| step != 8) else {
                simulator.restart(meter).unwrap();
                (state, marking) = start.clone();
                continue;
            };
            let towards = rng.bool().then_some(0);
            let next = system
                .fire(system.transition(id), &marking)
                .unwrap()
                .filter(|next| {
                    towards.is_none() || distance(condition, next) <= distance(condition, &marking)
                });
            assert_eq!(simulator.fire(id, towards, meter), Ok(next.is_some()));
            match next {
                Some(next) => {
                    (state, marking, taken) = (system.transition(id).target, next, taken + 1)
                }
                None => refused += 1,
            }
        }
    }
    assert!(taken > 2000 && refused > 100, "{taken} and {refused}");
}
