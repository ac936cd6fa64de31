//! Many goals solved together, against each goal solved alone.

use dataword_base::{Budget, Meter, Stop};
use dataword_counter::testing::{empty_system, random_net, random_system};
use dataword_counter::{Bound, Counter, Formula, Linear, State, System, Transition};
use dataword_engines::{EngineId, Options, Outcome, Solution, solve, solve_each};
use fastrand::Rng;

fn within(work: u64) -> Options {
    Options {
        work: Some(work),
        ..Options::default()
    }
}

fn aimed(system: &System, goal: &Formula) -> System {
    let mut system = system.clone();
    system.goal.condition = goal.clone();
    system
}

/// The solution of each goal, whose evidence has been rechecked against that goal alone.
fn together(
    system: &System,
    goals: &[Formula],
    options: &Options,
    budget: &Budget,
) -> Vec<Solution> {
    let mut solutions = vec![None; goals.len()];
    let mut report = |position: usize, solution: Solution| {
        let (own, meter) = (aimed(system, &goals[position]), &mut Meter::unlimited());
        match &solution.outcome {
            Outcome::Run(run) => run.replay(&own, meter).unwrap(),
            Outcome::Proof(proof) => dataword_checker::check(&own, proof, meter).unwrap(),
            Outcome::Unknown(_) => {}
        }
        assert_eq!(solution.faults, [""; 0], "{own:?}");
        assert!(solutions[position].replace(solution).is_none());
    };
    solve_each(system.clone(), goals.to_vec(), options, budget, &mut report).unwrap();
    solutions.into_iter().map(Option::unwrap).collect()
}

fn verdict(solution: &Solution) -> Option<bool> {
    solution
        .decided_by
        .map(|_| matches!(solution.outcome, Outcome::Run(_)))
}

fn engine(solution: &Solution) -> &str {
    solution.decided_by.map_or("none", EngineId::name)
}

/// Each counter has a transition that adds a token to it.
fn generators(counters: u32) -> System {
    let mut system = empty_system(1, counters as usize);
    let add = |at| Transition::new(State(0), State(0), vec![], None, vec![(Counter(at), 1)]);
    system.transitions = (0..counters).flat_map(add).collect();
    system.goal.states = vec![State(0)];
    system
}

#[test]
fn sharing_gives_the_verdicts_of_solving_each_goal_alone() {
    let (rng, options, budget) = (
        &mut Rng::with_seed(1),
        within(10_000_000),
        Budget::default(),
    );
    let mut counts = [0; 2];
    for round in 0..120 {
        let system = [random_net, random_system][round % 2](rng);
        let mut atom = || {
            let terms = system
                .counter_ids()
                .map(|counter| (counter, rng.i8(-1..=1)));
            let sum = Linear::new(Vec::from_iter(terms), rng.i8(-4..=1));
            if rng.bool() {
                Formula::zero(sum)
            } else {
                Formula::at_least_zero(sum)
            }
        };
        let own = &system.goal.condition;
        let goals = [
            own.clone(),
            own.negated(),
            atom(),
            Formula::all([atom(), atom()]),
            Formula::any([atom(), atom()]),
            [Formula::TRUE, Formula::FALSE][round / 2 % 2].clone(),
            own.clone(),
        ];
        for (goal, shared) in goals
            .iter()
            .zip(together(&system, &goals, &options, &budget))
        {
            let own = aimed(&system, goal);
            if let Some(alone) = verdict(&solve(&own, &options, &budget).unwrap()) {
                assert_eq!(verdict(&shared), Some(alone), "{own:?}");
                counts[usize::from(alone)] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

#[test]
fn the_shared_walks_meet_goals_that_lie_deep() {
    let goals = [0, 1, 2].map(|at| Formula::at_least(Counter(at), 300));
    let solutions = together(
        &generators(8),
        &goals,
        &within(100_000_000),
        &Budget::default(),
    );
    assert_eq!(Vec::from_iter(solutions.iter().map(engine)), ["walk"; 3]);
}

#[test]
fn one_list_of_the_reachable_markings_proves_every_goal() {
    let mut system = generators(1);
    system.transitions[0].guard = vec![Bound {
        counter: Counter(0),
        low: 0,
        high: Some(4),
    }];
    let goals = [6, 7].map(|tokens| Formula::equals(Counter(0), tokens));
    let solutions = together(&system, &goals, &within(10_000_000), &Budget::default());
    assert_eq!(Vec::from_iter(solutions.iter().map(engine)), ["breadth"; 2]);
    assert_eq!(solutions[0].outcome, solutions[1].outcome);
}

#[test]
fn a_limit_leaves_the_hard_goal_unknown_and_says_which_limit() {
    let goals = [1 << 40, 2].map(|tokens: u64| Formula::equals(Counter(0), tokens));
    let options = Options {
        engine: EngineId::all().find(|id| id.name() == "breadth"),
        ..within(5_000_000)
    };
    let solutions = together(&generators(1), &goals, &options, &Budget::default());
    assert_eq!(solutions[0].outcome, Outcome::Unknown(Some(Stop::Work)));
    assert_eq!(verdict(&solutions[1]), Some(true));

    let expired = Budget::default().with_time(std::time::Duration::ZERO);
    let solutions = together(&generators(1), &goals, &Options::default(), &expired);
    assert_eq!(solutions[0].outcome, Outcome::Unknown(Some(Stop::Time)));
}

#[test]
fn a_system_that_cannot_start_reaches_no_goal() {
    let mut system = generators(1);
    system.start.bounds = vec![Bound {
        counter: Counter(0),
        low: 3,
        high: Some(2),
    }];
    let goals = [Formula::TRUE, Formula::at_least(Counter(0), 4)];
    let solutions = together(&system, &goals, &within(10_000_000), &Budget::default());
    assert_eq!(
        Vec::from_iter(solutions.iter().map(verdict)),
        [Some(false); 2]
    );
}
