//! The replay on a net's own rules, against its counter system and against unrolling.

use dataword_counter::{Int, Marking, ReplayError, Run, State, Step, TransitionId};
use dataword_nets::{Net, Question};
use fastrand::Rng;

use crate::random;
use crate::support::{CAP, meter, net, starts, target};

fn replay(net: &Net, marking: &Marking, steps: Vec<Step>) -> Result<Vec<Int>, ReplayError> {
    let run = Run {
        state: State(0),
        marking: marking.clone(),
        steps,
    };
    net.replay(&Question::anywhere(), &run, &mut meter())
}

#[test]
fn the_system_and_fireability_agree_with_the_rules() {
    for seed in 0..300 {
        let net = net(&random::spec(&mut Rng::with_seed(seed)));
        let system = net.system(&net.deadlock(&mut meter()).unwrap());
        let fireable = |name| net.system(&target(&net, &format!("fireable({name})"))).goal;
        let fireable = Vec::from_iter(net.transitions().iter().map(fireable));
        for marking in starts(&system, CAP) {
            let mut dead = true;
            for id in system.transition_ids() {
                let wanted = replay(&net, &marking, vec![Step::Fire(id)]).ok();
                let after = system.fire(system.transition(id), &marking).unwrap();
                let dense = |after: Marking| {
                    Vec::from_iter(system.counter_ids().map(|c| Int::from(after.get(c))))
                };
                assert_eq!(after.map(dense), wanted, "seed {seed}");
                assert_eq!(fireable[id.index()].admits(&marking), wanted.is_some());
                dead &= wanted.is_none();
            }
            assert_eq!(system.goal.admits(&marking), dead, "seed {seed}");
        }
    }
}

fn steps(rng: &mut Rng, transitions: usize, depth: u8) -> Vec<Step> {
    let step = |rng: &mut Rng| match depth > 0 && rng.u8(..3) > 0 {
        true => Step::Repeat {
            times: rng.u64(1..9),
            steps: steps(rng, transitions, depth - 1),
        },
        false => Step::Fire(TransitionId::new(rng.usize(..transitions.max(1)))),
    };
    (0..rng.usize(1..3)).map(|_| step(rng)).collect()
}

#[test]
fn a_compressed_run_ends_as_the_unrolled_one_does() {
    let mut completed = 0;
    for seed in 0..6000 {
        let rng = &mut Rng::with_seed(seed);
        let net = net(&random::spec(rng));
        let places = (0..3).map(dataword_counter::Counter);
        let marking = places.map(|place| (place, rng.u64(..12))).collect();
        let compressed = steps(rng, net.transitions().len(), 2);
        let mut plain = Vec::new();
        let Ok(()) = Step::unroll::<std::convert::Infallible>(&compressed, &mut |id| {
            plain.push(Step::Fire(id));
            Ok(())
        });
        let wanted = replay(&net, &marking, plain).ok();
        completed += usize::from(wanted.is_some());
        assert_eq!(replay(&net, &marking, compressed).ok(), wanted, "{seed}");
    }
    assert!(completed > 500, "only {completed}");
}

#[test]
fn a_long_run_is_checked_at_both_ends_without_unrolling() {
    let net = net("vars x rules x in [0, 999999999999] -> x' = x + 1; init x = 0");
    let question = target(&net, "x >= 1000000000000");
    let outcome = |marking: &[u64], times| {
        let places = (0..).map(dataword_counter::Counter);
        let steps = vec![Step::Fire(TransitionId(0))];
        let run = Run {
            state: State(0),
            marking: places.zip(marking.iter().copied()).collect(),
            steps: vec![Step::Repeat { times, steps }],
        };
        net.replay(&question, &run, &mut meter().with_work(100_000))
    };
    let enough = 1_000_000_000_000;
    assert_eq!(outcome(&[], enough), Ok(vec![enough.into()]));
    assert_eq!(outcome(&[], enough - 1), Err(ReplayError::Goal));
    assert_eq!(outcome(&[1], enough - 1), Err(ReplayError::Start));
    assert_eq!(outcome(&[0, 1], enough), Err(ReplayError::Start));
    assert_eq!(outcome(&[], 0), Err(ReplayError::NoRepeat));
    let too_long = outcome(&[], enough + 1);
    assert!(matches!(too_long, Err(ReplayError::Blocked { .. })));
}
