use dataword_automata::machine::Values;
use dataword_automata::machine::testing::{parsed, random_machine, tag_words};
use dataword_base::Meter;
use dataword_counter::{Counter, Marking, Step, System, TransitionId};
use fastrand::Rng;

use super::{accepts_run, reading, system};

#[test]
fn a_transition_of_the_system_does_what_the_operations_do_in_turn() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let machine = random_machine(&mut rng);
        let system = system(&machine);
        for (rule, transition) in machine.control().rules.iter().zip(&system.transitions) {
            for digits in 0..27 {
                let before: Marking = (0..3)
                    .map(|n| (Counter(n), digits / 3u64.pow(n) % 3))
                    .collect();
                let values = |marking: &Marking| -> Values {
                    marking
                        .entries()
                        .iter()
                        .map(|&(counter, value)| (counter.0, value.into()))
                        .collect()
                };
                let after = system.fire(transition, &before).unwrap();
                assert_eq!(
                    after.as_ref().map(values),
                    rule.label.apply(values(&before)),
                    "{machine}"
                );
            }
        }
    }
}

fn random_steps(rng: &mut Rng, depth: usize) -> Vec<Step> {
    let step = |rng: &mut Rng| match rng.bool() && depth > 0 {
        true => Step::Repeat {
            times: rng.u64(1..6),
            steps: random_steps(rng, depth - 1),
        },
        false => Step::Fire(TransitionId(rng.u32(..6))),
    };
    (0..rng.usize(1..4)).map(|_| step(rng)).collect()
}

#[test]
fn a_compressed_run_replays_as_its_unrolling_does() {
    let machine = parsed(
        "counter machine counters x, y initial p accept p
         p -> p do x += 4  p -> p do x += 1, y += 1  p -> p do x -= 2, x += 1, y += 1
         p -> p do y == 0, x += 2  p -> p do y -= 1  p -> q",
    );
    let (mut rng, meter) = (Rng::with_seed(3), &mut Meter::unlimited());
    let mut accepted = 0;
    for _ in 0..5000 {
        let (steps, mut unrolled) = (random_steps(&mut rng, 2), Vec::new());
        let mut push = |position| {
            unrolled.push(Step::Fire(position));
            Ok::<(), ()>(())
        };
        Step::unroll(&steps, &mut push).unwrap();
        let expected = accepts_run(&machine, &unrolled, meter).unwrap();
        assert_eq!(
            accepts_run(&machine, &steps, meter),
            Ok(expected),
            "{steps:?}"
        );
        accepted += usize::from(expected);
    }
    assert!((500..4500).contains(&accepted), "{accepted}");
}

#[test]
fn counters_do_not_wrap() {
    let machine = parsed(&format!(
        "counter machine counters x initial p accept q  p -> p do x += {}  p -> q do x == 0",
        1u64 << 62
    ));
    let run = |times| {
        let steps = vec![Step::Fire(TransitionId(0))];
        [Step::Repeat { times, steps }, Step::Fire(TransitionId(1))]
    };
    let meter = &mut Meter::unlimited();
    assert_eq!(accepts_run(&machine, &run(4)[1..], meter), Ok(true));
    assert_eq!(accepts_run(&machine, &run(4), meter), Ok(false));
    assert_eq!(accepts_run(&machine, &run(0), meter), Ok(false));
}

/// Whether a system without cycles has a run.
fn has_run(system: &System) -> bool {
    let mut pending: Vec<_> = system
        .start
        .states
        .iter()
        .map(|&state| (state, Marking::default()))
        .collect();
    while let Some((state, marking)) = pending.pop() {
        if system.goal.states.contains(&state) {
            return true;
        }
        for transition in system
            .transitions
            .iter()
            .filter(|transition| transition.source == state)
        {
            pending.extend(
                system
                    .fire(transition, &marking)
                    .unwrap()
                    .map(|after| (transition.target, after)),
            );
        }
    }
    false
}

#[test]
fn the_system_of_a_word_has_a_run_when_the_word_is_accepted() {
    let (mut rng, meter) = (Rng::with_seed(4), &mut Meter::unlimited());
    let mut accepted = 0;
    for _ in 0..200 {
        let machine = random_machine(&mut rng);
        for word in tag_words(2, 3) {
            let expected = has_run(&reading(&machine, &word, meter).unwrap());
            assert_eq!(
                machine.accepts(&word, meter),
                Ok(expected),
                "{word:?}\n{machine}"
            );
            accepted += usize::from(expected);
        }
    }
    assert!(accepted > 200, "{accepted}");
}
