//! Each reduction against the unreduced system.

use dataword_counter::State;
use dataword_counter::testing::{random_net, random_system, shortest_run};
use fastrand::Rng;

use super::*;
use crate::engine::Context;
use crate::runs::breadth;

/// More steps than a shortest run in a random net has.
const DEEP: usize = 60;

fn unreduced(system: &System) -> Vec<Rule> {
    let rule = |id| Rule {
        transition: system.transition(id).clone(),
        origins: vec![Origin::Fire(id)],
    };
    system.transition_ids().map(rule).collect()
}

/// Applies one reduction to random nets, and returns how many of them lost a transition or a place.
fn keeps_the_verdict(reduce: impl Fn(&mut System, &mut Vec<Rule>, &mut Meter)) -> usize {
    let (rng, mut smaller) = (&mut Rng::with_seed(1), 0);
    for _ in 0..3000 {
        let original = random_net(rng);
        let (mut system, mut rules) = (original.clone(), unreduced(&original));
        reduce(&mut system, &mut rules, &mut Meter::unlimited());
        system.transitions = rules.into_iter().map(|rule| rule.transition).collect();
        let [before, after] = [&original, &system].map(|net| shortest_run(net, DEEP).is_some());
        assert_eq!(before, after, "{original:?}");
        smaller += usize::from(before && system.transitions != original.transitions);
    }
    smaller
}

#[test]
fn slicing_keeps_the_verdict() {
    assert!(keeps_the_verdict(|system, rules, meter| drop(slice(system, rules, meter))) > 300);
}

#[test]
fn agglomeration_keeps_the_verdict() {
    let smaller = keeps_the_verdict(|system, rules, meter| {
        let transitions: Vec<_> = system.transitions.iter().collect();
        let relevance = Relevance::new(system, &transitions, meter).unwrap();
        agglomerate::round(system, rules, &relevance, meter).unwrap();
    });
    assert!(smaller > 100, "{smaller}");
}

#[test]
fn no_short_run_is_lost_and_every_run_lifts() {
    let (rng, meter, mut lifted) = (&mut Rng::with_seed(2), &mut Meter::unlimited(), 0);
    for round in 0..2000 {
        let mut original = [random_net, random_system][round % 2](rng);
        original
            .start
            .states
            .extend((round % 3 == 0).then_some(State::new(original.states.len() - 1)));
        if shortest_run(&original, 4).is_none() {
            continue;
        }
        let reduction = Reduction::new(&original, &Scope::whole(&original), meter).unwrap();
        assert!(!reduction.system.start.is_open() && reduction.system.start.states.len() == 1);
        let (scope, board) = (Scope::whole(&reduction.system), Default::default());
        let mut context = Context::new(&reduction.system, &scope, &board, meter);
        let run = breadth::shortest_run(&mut context, 15).unwrap().unwrap();
        let mut steps = Vec::new();
        Step::unroll(&run.steps, &mut |id| {
            steps.push(id);
            Ok::<_, Stop>(())
        })
        .unwrap();
        assert_eq!(
            reduction.lift(&original, &steps).replay(&original, meter),
            Ok(()),
            "{original:?}"
        );
        lifted += 1;
    }
    assert!(lifted > 400, "{lifted}");
}
