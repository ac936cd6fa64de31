//! Replay against unrolling, and what the writers print.

use dataword_base::Meter;
use fastrand::Rng;

use crate::testing::{empty_system, random_system};
use crate::{
    Bound, Counter, Direction, Fact, Formula, Int, Lemma, Linear, Marking, Proof, Relation,
    ReplayError, Run, State, Step, System, Transition, TransitionId, explain, json,
};

fn random_steps(rng: &mut Rng, system: &System, depth: u8) -> Vec<Step> {
    let step = |_| match depth > 0 && rng.bool() {
        true => Step::Repeat {
            times: rng.u64(1..8),
            steps: random_steps(rng, system, depth - 1),
        },
        false => Step::Fire(TransitionId::new(rng.usize(..system.transitions.len()))),
    };
    (0..2).map(step).collect()
}

/// Where the run ends when taken step by step; `Err(true)` if it is blocked, not too large.
fn unrolled(system: &System, run: &Run) -> Result<(State, Marking), bool> {
    let mut now = (run.state, run.marking.clone());
    Step::unroll(&run.steps, &mut |id| {
        let transition = system.transition(id);
        let after = system.fire(transition, &now.1).map_err(|_| false)?;
        let after = after.filter(|_| transition.source == now.0).ok_or(true)?;
        now = (transition.target, after);
        Ok::<_, bool>(())
    })?;
    Ok(now)
}

#[test]
fn replay_agrees_with_unrolling() {
    let (rng, meter) = (&mut Rng::with_seed(1), &mut Meter::unlimited());
    let mut long_runs = 0;
    for _ in 0..30_000 {
        let mut system = random_system(rng);
        let marking: Marking = system.counter_ids().map(|c| (c, rng.u64(..20))).collect();
        let exactly = |marking: &Marking, counter| Bound::exactly(counter, marking.get(counter));
        system.start.bounds = system.counter_ids().map(|c| exactly(&marking, c)).collect();
        let (state, steps) = (State(0), random_steps(rng, &system, 2));
        let run = Run {
            state,
            marking,
            steps,
        };
        match unrolled(&system, &run) {
            Ok((state, end)) => {
                let values = system.counter_ids().map(|c| exactly(&end, c).formula());
                system.goal.condition = Formula::all(values);
                system.goal.states = vec![state];
                assert_eq!(run.replay(&system, meter), Ok(()), "{run:?} in {system:?}");
                long_runs += usize::from(Step::count(&run.steps) > 8.into());
            }
            Err(true) => {
                let replayed = run.replay(&system, meter);
                assert!(
                    matches!(replayed, Err(ReplayError::Blocked { .. })),
                    "{run:?} in {system:?}"
                );
            }
            Err(false) => {}
        }
    }
    assert!(long_runs > 200, "{long_runs}");
}

#[test]
fn a_huge_repeat_is_neither_unrolled_nor_wrapped() {
    let mut system = empty_system(1, 1);
    let add = Transition::new(
        State(0),
        State(0),
        vec![],
        None,
        vec![(Counter(0), 1 << 62)],
    );
    system.transitions.extend(add);
    system.goal.states = vec![State(0)];
    system.goal.condition = Formula::equals(Counter(0), Int::ONE << 162);
    let run = |times: Int| Run {
        state: State(0),
        marking: Marking::default(),
        steps: Step::repeated(&times, vec![Step::Fire(TransitionId(0))]),
    };
    let meter = &mut Meter::unlimited().with_work(1_000_000);
    assert_eq!(run(Int::ONE << 100).replay(&system, meter), Ok(()));
    assert_eq!(
        run((Int::ONE << 100) + 4).replay(&system, meter),
        Err(ReplayError::Goal)
    );
}

fn odd_proof() -> (System, Proof) {
    let mut system = empty_system(2, 2);
    system.counters[1] = "open \"files\"".to_owned();
    let form = Linear::new(
        [(Counter(0), Int::ONE << 70), (Counter(1), Int::from(-3))],
        1,
    );
    let odd = Formula::atom(
        Linear::variable(Counter(1)),
        Relation::NotMultipleOf(2.into()),
    );
    let formula = Fact::Formula {
        everywhere: Formula::at_least_zero(form),
        at: vec![(State(1), odd)],
    };
    let below = Fact::Below(vec![
        vec![Marking::from_iter([(Counter(0), Marking::OMEGA)])],
        vec![],
    ]);
    let lemmas = vec![
        Lemma::new(Direction::Forward, below),
        Lemma::new(Direction::Backward, formula),
    ];
    (system, Proof { lemmas })
}

#[test]
fn a_proof_reads_back_for_its_own_system_alone() {
    let ((mut system, proof), meter) = (odd_proof(), &mut Meter::unlimited());
    let written = json::proof_to_json(&system, &proof);
    assert_eq!(json::proof_from_json(&system, &written, meter), Ok(proof));
    system.states[1] = "renamed".to_owned();
    let error = json::proof_from_json(&system, &written, meter).unwrap_err();
    assert_eq!(error.to_string(), "lemma 2: the model has no state s1");
}

#[test]
fn a_proof_is_explained_in_the_names_of_the_system() {
    let (system, proof) = odd_proof();
    let expected = r#"1. From the start onward:
   never in s1
   in s0: {any c0}, the other counters being 0
2. Wherever the goal can still be reached:
   1180591620717411303424*c0 + 1 >= 3*"open \"files\""
   in s1: "open \"files\"" != 0 (mod 2)
No start configuration satisfies all of this.
"#;
    assert_eq!(explain(&system, &proof), expected);
}
