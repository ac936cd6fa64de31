use dataword_base::{Meter, Span};
use dataword_ir::{Action, Check, Comparison, Expr, Label, Operator, Program, Range};

use crate::terms::DEFINITIONS;
use crate::{Error, horn_clauses};

/// `while a[i] != 0 { assert (i OPERATOR 5) < 9; i := i + 1 }`
fn scan(operator: Operator) -> Program {
    let mut program = Program::default();
    let (i, a) = (
        program.add_variable("i", Range::ALL),
        program.add_array("a", 1, Range::NATURALS),
    );
    let claim = Expr::binary(operator, i.into(), Expr::constant(5))
        .compare(Comparison::Less, Expr::constant(9));
    let body = [
        Action::Assert(claim, Check::Written),
        Action::Assign(i, Expr::from(i) + Expr::constant(1)),
    ];
    let test = Expr::Read(a, vec![i.into()]).compare(Comparison::Different, Expr::constant(0));
    let body = body.map(|it| it.at(Span::new(1, 2))).into();
    program.body = vec![Action::While(Label(0), test, body).at(Span::new(0, 1))];
    program
}

#[test]
fn a_loop_is_a_predicate_and_there_is_one_query() {
    let script = horn_clauses(&scan(Operator::Mod), &mut Meter::unlimited()).unwrap();
    let head = "(at1 x0 x1) (= x2 (select x1 x0)) (<= 0 x2)";
    let expected = [
        "(assert (=> (and true ) (at1 0 ((as const (Array Int Int)) 0))))".to_owned(),
        format!("{head} (distinct x2 0) (not (< (modulo x0 5) 9))) fails)"),
        format!("{head} (distinct x2 0) (< (modulo x0 5) 9) (= x3 (+ x0 1))) (at1 x3 x1))"),
        format!("{head} (not (distinct x2 0))) (at2 x0 x1))"),
        DEFINITIONS.to_owned(),
    ];
    for part in expected {
        assert!(script.contains(&part), "{part}\n{script}");
    }
    assert!(script.ends_with("(assert (=> fails false))\n(check-sat)\n"));
}

#[test]
fn a_bitwise_operation_is_refused_with_its_place() {
    let written = horn_clauses(&scan(Operator::BitXor), &mut Meter::unlimited());
    assert_eq!(written, Err(Error::Bitwise(Span::new(1, 2))));
}
