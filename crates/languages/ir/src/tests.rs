use dataword_base::{Meter, Span, Stop};

use super::*;

#[test]
fn operators_agree_with_those_of_machine_integers() {
    for (left, right) in (-40..40_i64).flat_map(|left| (-9..9).map(move |right| (left, right))) {
        let floor = (left as f64 / right as f64).floor() as i64;
        let divided = |value: i64| if right == 0 { 0 } else { value };
        let shifted = |shift: fn(i64, u32) -> Option<i64>| {
            u32::try_from(right)
                .ok()
                .and_then(|by| shift(left, by))
                .unwrap_or(0)
        };
        let expected = [
            (Operator::Div, divided(floor)),
            (Operator::Mod, divided(left - floor * right)),
            (Operator::Quotient, left.checked_div(right).unwrap_or(0)),
            (Operator::Remainder, left.checked_rem(right).unwrap_or(0)),
            (Operator::BitAnd, left & right),
            (Operator::BitOr, left | right),
            (Operator::BitXor, left ^ right),
            (Operator::ShiftLeft, shifted(i64::checked_shl)),
            (Operator::ShiftRight, shifted(i64::checked_shr)),
        ];
        for (operator, expected) in expected {
            assert_eq!(
                operator.apply(&left.into(), &right.into()),
                expected.into(),
                "{left} {operator:?} {right}"
            );
        }
        let narrowed = Expr::wrapped((left * right).into(), &(-128).into(), &127.into());
        assert_eq!(narrowed, ((left * right) as i8).into());
    }
}

/// Reads `key`, and fails if it is in one of the cells 0, 10⁹, 2·10⁹, … before a negative one.
fn search() -> Program {
    let mut program = Program::default();
    let key = program.add_variable("key", Range::between(0, 9));
    let at = program.add_variable("i", Range::ALL);
    let array = program.add_array("a", 1, Range::ALL);
    let cell = || Expr::Read(array, vec![at.into()]);
    let here = |action: Action| action.at(Span::new(0, 0));
    let negative = cell().compare(Comparison::Less, Expr::constant(0));
    let body = vec![
        here(Action::If(
            negative,
            vec![here(Action::Exit(Label(0)))],
            vec![],
        )),
        Action::Assert(
            cell().compare(Comparison::Different, key.into()),
            Check::Written,
        )
        .at(Span::new(3, 4)),
        here(Action::Assign(
            at,
            Expr::from(at) + Expr::constant(1_000_000_000),
        )),
    ];
    program.body = vec![
        here(Action::Input {
            variable: key,
            source: "key".into(),
        }),
        here(Action::Allocate {
            array,
            extents: vec![],
            fill: None,
        }),
        here(Action::While(Label(0), Test::Constant(true), body)),
    ];
    program
}

fn given(key: i64, far_cell: i64) -> Inputs {
    let cells = Cells::from([(vec![Int::from(5_000_000_000_i64)], far_cell.into())]);
    Inputs {
        values: [("key".to_owned(), vec![key.into()])].into(),
        arrays: [("a".to_owned(), vec![cells])].into(),
    }
}

#[test]
fn a_run_follows_its_inputs_and_records_them() {
    let program = search();
    let ending = |inputs: &Inputs| {
        let mut recorder = Recorder::new(&program, Replay::new(&program, inputs));
        let ran = run(
            &program,
            &mut recorder,
            &mut Meter::unlimited().with_work(1_000_000),
        );
        ran.map(|(ending, _)| (ending, recorder.inputs))
    };
    let failed = Ending::Failed(Span::new(3, 4), Check::Written);
    assert_eq!(ending(&given(7, 7)), Ok((failed, given(7, 7))));
    assert_eq!(ending(&given(7, -1)), Ok((Ending::Finished, given(7, -1))));
    // A key of 12 is out of range, and counts as 9. The search then never ends.
    assert_eq!(ending(&given(12, 12)), Err(Stop::Work));
    assert_eq!(ending(&given(12, 9)), Ok((failed, given(9, 9))));
}

#[test]
fn a_program_prints_with_its_names() {
    let expected = "key := input key\nallocate a with anything\nL0: while true\n  if a[i] < 0\n    \
                    exit L0\n  assert a[i] != key\n  i := i + 1000000000\n";
    assert_eq!(search().to_string(), expected);
}
