//! Fusion loses no run, whatever plan a certificate carries.
//!
//! Each program has one run, and fails at its end by asserting that the state is not what the
//! interpreter gave. Under a random plan it must either break the schedule or still fail when fused.

use std::collections::BTreeSet;

use dataword_base::Meter;
use dataword_fusion::{Plan, Shadow, Stage, Window, fuse, isolate, with_schedule, with_shadows};
use dataword_ir::{
    Action, ArrayId, Ending, Expr, Inputs, Label, Program, Replay, State, Test, VariableId, run,
    statements,
};
use dataword_programs::LENGTH;
use dataword_runs::{Bounded, of_size};
use fastrand::Rng;

const SEEDS: u64 = 40;
const CELLS: usize = 5;
const ARRAYS: [(&str, ArrayId); 2] = [("A", ArrayId(0)), ("B", ArrayId(1))];

fn lowered(text: &str) -> Program {
    let (program, _) = dataword_programs::Program::parse(text).unwrap();
    program.lower(&program.goal().unwrap())
}

fn only_run(program: &Program) -> (Ending, State) {
    let mut inputs = Inputs::default();
    inputs.values.insert(LENGTH.to_owned(), vec![CELLS.into()]);
    let replay = &mut Replay::new(program, &inputs);
    run(program, replay, &mut Meter::unlimited()).unwrap()
}

fn variable(program: &Program, name: &str) -> VariableId {
    let position = program.variables.iter().position(|it| it.name == name);
    VariableId(position.unwrap())
}

fn random_loops(rng: &mut Rng, descends: bool) -> String {
    let places = ["A[i]", "B[i]", "A[i - 1]", "A[i + 1]", "B[i + 1]", "m"];
    let terms = [&places[..], &["A[p]", "B[1]", "i"]].concat();
    let range = if descends { "4 downto 2" } else { "2 to 4" };
    let mut pick = |choices: &[&'static str]| choices[rng.usize(..choices.len())];
    let mut text = String::new();
    for _ in 0..3 {
        let test = format!("{} < {}", pick(&terms), pick(&terms));
        let action = format!("{} := {} + {}", pick(&places), pick(&terms), pick(&terms));
        let body = match pick(&["act", "act", "point", "leave"]) {
            "act" => action,
            "point" => format!("if {test} then p := i"),
            _ => format!("{{ {action}; if {test} then break }}"),
        };
        let guard = pick(&["", "", "if m < 20 then "]);
        let between = pick(&["m := m + A[3]", "A[p] := m", "B[2] := A[p]", "p := p"]);
        text += &format!("{guard}for i := {range} do {body}\n{between}\n");
    }
    text
}

fn failing_program(rng: &mut Rng, descends: bool) -> String {
    let cells = || {
        ARRAYS
            .iter()
            .flat_map(|it| (1..=CELLS).map(move |at| (it, at)))
    };
    let mut text = "arrays A, B\nm := 1 + 0; p := 1 + 0\n".to_owned();
    for ((name, _), at) in cells() {
        text += &format!("{name}[{at}] := {}\n", rng.u8(..30));
    }
    text += &random_loops(rng, descends);
    let program = lowered(&text);
    let (_, state) = only_run(&program);
    let value = |name| &state.variables[variable(&program, name).0];
    text += &format!("assert m != {} or p != {}", value("m"), value("p"));
    for ((name, array), at) in cells() {
        let last = state.cell(*array, &[at.into()]).unwrap();
        text += &format!(" or {name}[{at}] != {last}");
    }
    text
}

/// Each loop with the variable that it counts by.
fn loops(program: &Program) -> impl Iterator<Item = (Label, &Expr)> {
    statements(&program.body).filter_map(|statement| match &statement.action {
        Action::While(label, Test::Compare(_, counter, _), _) => Some((*label, counter)),
        _ => None,
    })
}

fn random_plan(rng: &mut Rng, program: &Program, descends: bool) -> Plan {
    let streams = ARRAYS.iter().map(|it| it.1).filter(|_| rng.u8(..4) > 0);
    let mut plan = Plan {
        descends,
        streams: streams.collect(),
        start: rng.bool().then(|| Expr::constant(rng.usize(..=CELLS))),
        ..Plan::default()
    };
    let mut lags = [0; ARRAYS.len()];
    for (label, counter) in loops(program) {
        let delay = rng.i8(-1..=3) * if descends { -1 } else { 1 };
        let mut windows = std::collections::BTreeMap::new();
        for &array in &plan.streams {
            let newest = lags[array.0];
            let writable = newest + rng.usize(..=1);
            let window = Window {
                newest,
                writable,
                oldest: writable + rng.usize(..=2),
            };
            if rng.u8(..5) > 0 {
                windows.insert(array, window);
                lags[array.0] = writable;
            }
        }
        let time = counter.clone() + Expr::constant(delay);
        plan.stages.insert(label, Stage { time, windows });
        let indices = [
            variable(program, "p").into(),
            counter.clone(),
            Expr::constant(1),
        ];
        plan.shadows.push(Shadow {
            array: ArrayId(rng.usize(..ARRAYS.len())),
            index: Vec::from_iter(rng.choice(indices)),
            within: rng.bool().then_some(label),
            compares: rng.bool(),
        });
    }
    plan
}

#[test]
fn a_run_that_keeps_the_schedule_survives_fusion() {
    let (meter, mut fused_programs) = (&mut Meter::unlimited(), 0);
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let descends = rng.bool();
        let text = failing_program(rng, descends);
        let program = lowered(&text);
        let is_assertion = |it: &&dataword_ir::Statement| matches!(it.action, Action::Assert(..));
        let last = statements(&program.body).filter(is_assertion).count() - 1;
        let is_kept = |plan: &Plan| {
            let (ending, _) = only_run(&with_schedule(&program, plan, &BTreeSet::from([last])));
            !plan.streams.is_empty() && matches!(ending, Ending::Discarded(..))
        };
        let mut plans = (0..100).map(|_| random_plan(rng, &program, descends));
        let Some(plan) = plans.find(is_kept) else {
            continue;
        };
        assert_eq!(plan.validate(&program, meter), Ok(()));
        let variables = || (0..program.variables.len()).map(VariableId);
        let live = loops(&program).flat_map(|(label, _)| variables().map(move |it| (label, it)));
        let isolated = with_shadows(isolate(&program, last), &plan.shadows, meter).unwrap();
        let fused = fuse(isolated, &plan, &live.collect(), meter).unwrap();
        let found = of_size(&fused, LENGTH, CELLS, meter);
        assert!(
            matches!(found, Ok(Bounded::Fails(_))),
            "{found:?}\n{text}\n{plan:?}"
        );
        fused_programs += 1;
    }
    assert!(fused_programs > SEEDS / 2, "{fused_programs}");
}
