use dataword_base::{Meter, Span};
use dataword_ir::Comparison::{AtLeast, AtMost, Different, Equal, Less};
use dataword_ir::{
    Action, ArrayId, Check, Expr, Int, Label, Operator, Program, Range, Statement, Test, VariableId,
};

use crate::{Invariants, Lemma, Refusal, check};

const I: VariableId = VariableId(0);
const N: VariableId = VariableId(1);
const SUM: VariableId = VariableId(2);
/// The first bound variable.
const K: VariableId = VariableId(3);

fn number(value: i64) -> Expr {
    Expr::constant(value)
}

fn of(variable: VariableId) -> Expr {
    variable.into()
}

fn cell(index: Expr) -> Expr {
    Expr::Read(ArrayId(0), vec![index])
}

fn block(actions: Vec<Action>) -> Vec<Statement> {
    let statements = actions.into_iter().map(|own| own.at(Span::default()));
    statements.collect()
}

fn input(variable: VariableId) -> Action {
    let source = "input".to_owned();
    Action::Input { variable, source }
}

fn assume(test: Test) -> Action {
    Action::Assume(test, Check::Written)
}

fn assert(test: Test) -> Action {
    Action::Assert(test, Check::Written)
}

/// A program over `i`, `n`, `sum` and `a`, in which `n` is any natural number.
fn program(actions: Vec<Action>) -> Program {
    let mut program = Program::default();
    program.add_variable("i", Range::ALL);
    program.add_variable("n", Range::NATURALS);
    program.add_variable("sum", Range::ALL);
    program.add_array("a", 1, Range::ALL);
    program.body = block([vec![input(N)], actions].concat());
    program
}

/// `for (i = 0; i < n; i++) body`.
fn each_index(label: usize, mut body: Vec<Action>) -> Vec<Action> {
    body.push(Action::Assign(I, of(I) + number(1)));
    let repeat = Action::While(Label(label), of(I).compare(Less, of(N)), block(body));
    vec![Action::Assign(I, number(0)), repeat]
}

fn checked(program: &Program, loops: &[Vec<Lemma>]) -> Result<(), Refusal> {
    let loops = (0..).map(Label).zip(loops.iter().cloned()).collect();
    let stored = Invariants { loops }.to_json();
    let mut meter = Meter::unlimited().with_work(2_000_000_000);
    check(program, &Invariants::from_json(&stored)?, &mut meter)
}

fn refusal(program: &Program, loops: &[Vec<Lemma>]) -> String {
    match checked(program, loops) {
        Err(Refusal::Invalid(cause)) => cause,
        other => panic!("not refused: {other:?}"),
    }
}

/// Fills `a[i] = i`, and claims that twice the sum is `n · (n - 1) + error`.
fn triangle(error: i64) -> Program {
    let fill = each_index(0, vec![Action::Store(ArrayId(0), vec![of(I)], of(I))]);
    let add = each_index(1, vec![Action::Assign(SUM, of(SUM) + cell(of(I)))]);
    program([fill, add, vec![assert(is_triangle(N, error))]].concat())
}

fn is_triangle(side: VariableId, error: i64) -> Test {
    let product = of(side) * (of(side) - number(1));
    (number(2) * of(SUM)).compare(Equal, product + number(error))
}

/// `a[k] = k` from `first` up to `end`.
fn filled(first: i64, end: Expr) -> Lemma {
    let test = Test::any([
        of(K).compare(Less, number(first)),
        of(K).compare(AtLeast, end),
        cell(of(K)).compare(Equal, of(K)),
    ]);
    Lemma {
        bound: 1,
        witnesses: 0,
        test,
    }
}

fn triangle_proof() -> Vec<Vec<Lemma>> {
    let counter = [
        number(0).compare(AtMost, of(I)),
        of(I).compare(AtMost, of(N)),
    ];
    let second = counter.into_iter().chain([is_triangle(I, 0)]);
    vec![vec![filled(0, of(I))], second.map(Lemma::from).collect()]
}

#[test]
fn a_proof_holds_and_needs_each_of_its_lemmas() {
    let proof = triangle_proof();
    assert_eq!(checked(&triangle(0), &proof), Ok(()));
    for (label, index) in [(0, 0), (1, 0), (1, 1), (1, 2)] {
        let mut fewer = proof.clone();
        fewer[label].remove(index);
        refusal(&triangle(0), &fewer);
    }
}

#[test]
fn near_misses_are_refused_at_the_step_that_fails() {
    let with_first = |lemma: Lemma| {
        let mut proof = triangle_proof();
        proof[0] = vec![lemma];
        refusal(&triangle(0), &proof)
    };
    let early = filled(-1, of(I));
    assert!(with_first(early).ends_with("lemma 1 of loop 0 holds on entry"));
    let ahead = filled(0, of(I) + number(1));
    assert!(with_first(ahead).ends_with("lemma 1 of loop 0 is kept by a round"));
    let late = filled(2, of(I));
    assert!(with_first(late).ends_with("lemma 3 of loop 1 is kept by a round"));
    assert!(with_first(Test::Constant(false).into()).ends_with("holds on entry"));
    let unbound = filled(0, of(I)).test.into();
    assert!(with_first(unbound).contains("does not fit"));
    assert!(refusal(&triangle(2), &triangle_proof()).contains("`2 * sum = "));
}

#[test]
fn a_path_that_leaves_a_loop_early_is_not_forgotten() {
    let leave = block(vec![Action::Assign(SUM, number(1)), Action::Exit(Label(0))]);
    let body = vec![Action::If(
        of(I).compare(Equal, number(7)),
        leave,
        Vec::new(),
    )];
    let claiming = |most| {
        let claim = assert(of(SUM).compare(AtMost, number(most)));
        program([each_index(0, body.clone()), vec![claim]].concat())
    };
    let proof = [vec![of(SUM).compare(Equal, number(0)).into()]];
    assert_eq!(checked(&claiming(1), &proof), Ok(()));
    assert!(refusal(&claiming(0), &proof).contains("sum <= 0"));
}

#[test]
fn a_witness_is_found_and_is_not_taken_for_every_index() {
    let (array, extents) = (ArrayId(0), Vec::new());
    let start = vec![
        Action::Allocate {
            array,
            extents,
            fill: None,
        },
        assume(of(N).compare(AtLeast, number(1))),
        Action::Assign(SUM, cell(number(0))),
    ];
    let copy = each_index(0, vec![Action::Assign(SUM, cell(of(I)))]);
    let ending = |rest: Vec<Action>| program([start.clone(), copy.clone(), rest].concat());
    let occurs = |first| {
        let parts = [
            of(K).compare(AtLeast, number(first)),
            of(K).compare(Less, of(N)),
            cell(of(K)).compare(Equal, of(SUM)),
        ];
        let lemma = Lemma {
            bound: 0,
            witnesses: 1,
            test: Test::all(parts),
        };
        vec![lemma, of(I).compare(AtLeast, number(0)).into()]
    };
    let absent = Test::any([
        of(K).compare(Less, number(0)),
        of(K).compare(AtLeast, of(I)),
        cell(of(K)).compare(Different, of(SUM)),
    ]);
    let absent = vec![Lemma {
        bound: 1,
        witnesses: 0,
        test: absent,
    }];
    let scan = each_index(1, vec![assume(cell(of(I)).compare(Different, of(SUM)))]);
    let never_missed = ending([scan, vec![assert(Test::Constant(false))]].concat());
    assert_eq!(checked(&never_missed, &[occurs(0), absent.clone()]), Ok(()));
    assert!(refusal(&never_missed, &[occurs(1), absent]).ends_with("holds on entry"));
    let is_first = ending(vec![assert(cell(number(0)).compare(Equal, of(SUM)))]);
    assert!(refusal(&is_first, &[occurs(0)]).contains("a[0] = sum"));
}

#[test]
fn a_later_assumption_hides_no_failure() {
    let test = of(N).compare(Less, number(5));
    let late = program(vec![assert(test.clone()), assume(test.clone())]);
    assert!(refusal(&late, &[]).contains("n < 5"));
    let early = program(vec![assume(test.clone()), assert(test)]);
    assert_eq!(checked(&early, &[]), Ok(()));
}

#[test]
fn an_equation_is_multiplied_into_a_cube() {
    let cube = |side: Expr| side.clone() * side.clone() * side;
    let next = of(N) + number(1);
    let claim = assert(cube(of(I)).compare(Equal, cube(next.clone())));
    let bounded = |upper: Expr| {
        let bounds = [of(N).compare(Less, of(I)), of(I).compare(AtMost, upper)];
        program(vec![input(I), assume(Test::all(bounds)), claim.clone()])
    };
    assert_eq!(checked(&bounded(next.clone()), &[]), Ok(()));
    refusal(&bounded(next + number(1)), &[]);
}

#[test]
fn operators_mean_what_the_interpreter_computes() {
    use Operator::*;
    let exact = [Add, Subtract, Multiply, Div, Mod, Quotient, Remainder];
    let loose = [BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight];
    let mut random = fastrand::Rng::with_seed(1);
    for operator in exact.into_iter().chain(loose).cycle().take(1500) {
        let mut draw = || [random.i64(-3..=3), random.i64(-700..700)][random.usize(..2)];
        let (left, right) = (draw(), draw());
        let result = Expr::Constant(operator.apply(&Int::from(left), &Int::from(right)));
        let mut either = |variable, value| [of(variable), number(value)][random.usize(..2)].clone();
        let applied = Expr::binary(operator, either(I, left), either(SUM, right));
        let claiming = |comparison| {
            let values = [(I, left), (SUM, right)];
            let values = values.map(|(own, value)| of(own).compare(Equal, number(value)));
            let claim = assert(applied.clone().compare(comparison, result.clone()));
            let actions = vec![input(I), input(SUM), assume(Test::all(values)), claim];
            checked(&program(actions), &[])
        };
        let case = format!("{left} {operator:?} {right}");
        assert!(claiming(Different).is_err(), "{case}");
        assert!(
            loose.contains(&operator) || claiming(Equal).is_ok(),
            "{case}"
        );
    }
}
