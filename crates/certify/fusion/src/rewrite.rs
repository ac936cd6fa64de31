//! The questions that a proof splits a program into.

use std::collections::BTreeSet;

use dataword_base::Span;
use dataword_ir::{
    Action, Check, Expr, Label, Program, Range, Statement, Test, VariableId, statements,
};

use crate::plan::Plan;

/// The program with the `proved` assertions assumed, and with new ones which say that each loop
/// keeps to the plan: its time advances, and it writes streams only within its windows.
pub fn with_schedule(program: &Program, plan: &Plan, proved: &BTreeSet<usize>) -> Program {
    let mut checked = program.clone();
    let time = checked.add_temporary("time", Range::ALL);
    let body = replace_assertions(program, |number, test, span| {
        match proved.contains(&number) {
            true => assume(test).at(span),
            false => Action::Assert(test, Check::Written).at(span),
        }
    });
    checked.body = map_outermost_loops(body, &mut |label, mut body, span| {
        let stage = plan.stages.get(&label);
        let require = |test| Action::Assert(test, Check::Written).at(span);
        body = flat_map(body, &mut |statement| match &statement.action {
            Action::Store(array, index, _) if plan.streams.contains(array) => {
                let window = stage.and_then(|stage| stage.windows.get(array));
                let within = window.map_or(Test::Constant(false), |window| {
                    let [first, last] =
                        [window.writable, window.newest].map(|age| plan.before(time.into(), age));
                    let index = || index[0].clone();
                    Test::all([
                        plan.is_no_later(first, index()),
                        plan.is_no_later(index(), last),
                    ])
                });
                vec![require(within), statement]
            }
            _ => vec![statement],
        });
        if let Some(stage) = stage {
            body.insert(0, Action::Assign(time, stage.time.clone()).at(span));
            body.push(require(!plan.is_no_later(stage.time.clone(), time.into())));
        }
        body
    });
    checked
}

/// A program with no assertion, which runs to its end exactly where `program` fails this one.
pub fn isolate(program: &Program, assertion: usize) -> Program {
    let failed = fresh_label(program);
    let mut body = replace_assertions(program, |number, test, span| match number == assertion {
        true => Action::If(test, Vec::new(), vec![Action::Exit(failed).at(span)]).at(span),
        false => assume(test).at(span),
    });
    truncate_after(&mut body, &Action::Exit(failed));
    body.push(assume(Test::Constant(false)).at(Span::new(0, 0)));
    let body = vec![Action::Block(failed, body).at(Span::new(0, 0))];
    Program {
        body,
        ..program.clone()
    }
}

/// Drops what follows `last`. Outside loops control moves only forwards, so it cannot lead there.
fn truncate_after(block: &mut Vec<Statement>, last: &Action) {
    let has_it =
        |outer: &Statement| statements(std::slice::from_ref(outer)).any(|it| it.action == *last);
    if let Some(position) = block.iter().position(has_it) {
        block.truncate(position + 1);
        if !matches!(block[position].action, Action::While(..)) {
            blocks(&mut block[position]).for_each(|inner| truncate_after(inner, last));
        }
    }
}

fn replace_assertions(
    program: &Program,
    by: impl Fn(usize, Test, Span) -> Statement,
) -> Vec<Statement> {
    let mut count = 0;
    flat_map(
        program.body.clone(),
        &mut |statement| match statement.action {
            Action::Assert(test, _) => {
                count += 1;
                vec![by(count - 1, test, statement.span)]
            }
            _ => vec![statement],
        },
    )
}

fn map_outermost_loops(
    mut block: Vec<Statement>,
    change: &mut impl FnMut(Label, Vec<Statement>, Span) -> Vec<Statement>,
) -> Vec<Statement> {
    for statement in &mut block {
        match &mut statement.action {
            Action::While(label, _, body) => {
                *body = change(*label, std::mem::take(body), statement.span)
            }
            _ => blocks(statement)
                .for_each(|it| *it = map_outermost_loops(std::mem::take(it), change)),
        }
    }
    block
}

/// Replaces each statement, after those inside it.
pub(crate) fn flat_map(
    block: Vec<Statement>,
    replace: &mut impl FnMut(Statement) -> Vec<Statement>,
) -> Vec<Statement> {
    let mut replaced = Vec::new();
    for mut statement in block {
        blocks(&mut statement).for_each(|inner| *inner = flat_map(std::mem::take(inner), replace));
        replaced.extend(replace(statement));
    }
    replaced
}

pub(crate) fn blocks(statement: &mut Statement) -> impl Iterator<Item = &mut Vec<Statement>> {
    let (first, second) = match &mut statement.action {
        Action::If(_, then, otherwise) => (Some(then), Some(otherwise)),
        Action::While(_, _, body) | Action::Block(_, body) => (Some(body), None),
        _ => (None, None),
    };
    first.into_iter().chain(second)
}

/// [`Expr::map`] over the expressions of the statement, and not those of its children.
pub(crate) fn map_expressions(statement: &mut Statement, rewrite: &mut impl FnMut(Expr) -> Expr) {
    match &mut statement.action {
        Action::Assign(_, value)
        | Action::Allocate {
            fill: Some(value), ..
        } => *value = value.map(rewrite),
        Action::Store(_, index, value) => index
            .iter_mut()
            .chain([value])
            .for_each(|it| *it = it.map(rewrite)),
        Action::Assume(test, _)
        | Action::Assert(test, _)
        | Action::If(test, ..)
        | Action::While(_, test, _) => {
            *test = test.map(rewrite);
        }
        Action::Allocate { .. } | Action::Input { .. } | Action::Block(..) | Action::Exit(_) => {}
    }
}

/// The variables that the block may change.
pub fn written(block: &[Statement]) -> BTreeSet<VariableId> {
    let target = |statement: &Statement| match statement.action {
        Action::Assign(variable, _) | Action::Input { variable, .. } => Some(variable),
        _ => None,
    };
    statements(block).filter_map(target).collect()
}

pub(crate) fn labels(block: &[Statement]) -> BTreeSet<Label> {
    let label = |statement: &Statement| match statement.action {
        Action::While(label, ..) | Action::Block(label, _) => Some(label),
        _ => None,
    };
    statements(block).filter_map(label).collect()
}

/// No label from this one on is in use.
pub(crate) fn fresh_label(program: &Program) -> Label {
    Label(labels(&program.body).last().map_or(0, |last| last.0 + 1))
}

pub(crate) fn assume(test: Test) -> Action {
    Action::Assume(test, Check::Written)
}

pub(crate) fn input(variable: VariableId) -> Action {
    Action::Input {
        variable,
        source: String::new(),
    }
}

pub(crate) fn equal(left: impl Into<Expr>, right: impl Into<Expr>) -> Test {
    left.into()
        .compare(dataword_ir::Comparison::Equal, right.into())
}
