use dataword_base::Meter;
use dataword_ir::{Inputs, Int, Operator};
use dataword_programs::testing::{short_inputs, wider_program};
use dataword_programs::{Goal, LENGTH, Program};
use dataword_smt::{Answer, Solver, Term};
use fastrand::Rng;

use crate::{Bounded, concrete, encode, of_size, samples, symbolic};

fn lowered(text: &str) -> dataword_ir::Program {
    Program::parse(text).unwrap().0.lower(&Goal::Asserts)
}

fn meter() -> Meter {
    Meter::unlimited().with_work(3_000_000_000)
}

fn length(run: &Inputs) -> usize {
    usize::try_from(&run.values[LENGTH][0]).unwrap()
}

#[test]
fn each_operator_is_encoded_with_its_own_values() {
    use Operator::*;
    let rng = &mut Rng::with_seed(1);
    for operator in [
        Multiply, Div, Mod, Quotient, Remainder, BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight,
    ] {
        for round in 0..12 {
            let (left, right) = (Int::from(rng.i64(-20..20)), Int::from(rng.i64(-5..7)));
            let solver = &mut Solver::default();
            let mut unknown = |value: &Int| {
                let term = solver.integer();
                let pinned = solver.eq(&term, &Term::constant(value.clone()));
                solver.assert(pinned);
                term
            };
            let is_open = round % 4 == 0 && ![BitAnd, BitOr, BitXor].contains(&operator);
            let operands = (
                unknown(&left),
                if is_open {
                    unknown(&right)
                } else {
                    Term::constant(right.clone())
                },
            );
            let result = encode::binary(operator, &operands.0, &operands.1, solver);
            assert_eq!(solver.check(&[], &mut meter()), Ok(Answer::Sat));
            assert_eq!(
                solver.value(&result),
                operator.apply(&left, &right),
                "{left} {operator:?} {right}"
            );
        }
    }
}

#[test]
fn a_size_is_settled_only_if_no_input_of_that_size_fails() {
    let (rng, mut settled, mut failing) = (&mut Rng::with_seed(2), 0, 0);
    for (seed, size) in (0..400).zip([1, 2, 3].into_iter().cycle()) {
        let program = wider_program(seed);
        let goal = program.goal().unwrap();
        match of_size(&program.lower(&goal), LENGTH, size, &mut meter()).unwrap() {
            Bounded::Fails(run) => failing += usize::from(length(&run) == size),
            Bounded::Unsettled => panic!("{program}"),
            Bounded::NoneFails => {
                settled += 1;
                for (array, given) in (0..100).map(|_| short_inputs(rng, size)) {
                    assert!(
                        !program
                            .run_with(&array, &given, &goal, &mut meter())
                            .unwrap()
                            .accepted,
                        "{program}"
                    );
                }
            }
        }
    }
    assert!(
        settled > 30 && settled + failing == 400,
        "{settled} and {failing}"
    );
}

#[test]
fn a_loop_that_is_cut_off_settles_nothing() {
    let deep = lowered("inputs key n := 0; while n < key do n := n + 1; assert n < 30");
    assert_eq!(
        of_size(&deep, LENGTH, 1, &mut meter()),
        Ok(Bounded::Unsettled)
    );
}

#[test]
fn a_deep_failure_is_stretched_to_its_real_size() {
    let each = "for i := 1 to length(A) do";
    for (text, least) in [
        (
            format!("n := 0; {each} if A[i] = 7 then n := n + 1; assert n < 5000"),
            5000,
        ),
        (
            format!(
                "assume A[1] = 2; for i := 2 to length(A) do assume A[i] = A[i - 1] + 1; {each} assert A[i] != 900"
            ),
            899,
        ),
        (
            "n := 0; for i := 2 to length(A) do if A[i] = 3 and A[i - 1] = 11 then n := n + 1; assert n < 700"
                .to_owned(),
            1400,
        ),
    ] {
        let run = symbolic(&lowered(&text), &mut 0, &mut meter())
            .unwrap()
            .unwrap();
        assert!(length(&run) >= least, "{text}");
    }
}

#[test]
fn concrete_runs_try_the_sizes_and_values_of_the_source() {
    let program =
        lowered("n := 0; for i := 1 to length(A) do if A[i] = 7 then n := n + 1; assert n < 500");
    assert!(length(&concrete(&program, &mut meter()).unwrap().unwrap()) >= 500);
}

#[test]
fn samples_are_all_different_and_end_with_the_last() {
    let program = lowered("assert A[1] + A[2] != 3");
    let mut found = Vec::new();
    let mut take = |run| {
        assert!(!found.contains(&run));
        found.push(run);
        true
    };
    assert_eq!(
        samples(&program, (LENGTH, 2), None, &mut take, &mut meter()),
        Ok(true)
    );
    assert_eq!(found.len(), 4);
}
