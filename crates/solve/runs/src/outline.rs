//! What the text of a program suggests about its inputs. It only guides searches.

use std::collections::BTreeSet;

use dataword_ir::{Action, Check, Expr, Int, Program, Statement, VariableId, statements};

pub(crate) struct Outline {
    /// The inputs, outside all loops, that the length of some array depends on.
    pub sizes: BTreeSet<VariableId>,
    /// The inputs inside loops.
    pub streams: BTreeSet<VariableId>,
    /// The constants that the source has, and the ends of the ranges that values wrap around in.
    pub constants: BTreeSet<Int>,
}

impl Outline {
    pub fn of(program: &Program) -> Self {
        let mut streams = BTreeSet::new();
        inputs_in_loops(&program.body, false, &mut streams);
        let lengths = lengths_depend_on(program);
        let sizes = statements(&program.body)
            .filter_map(input)
            .filter(|it| lengths.contains(it) && !streams.contains(it))
            .collect();

        let mut constants = BTreeSet::new();
        for statement in statements(&program.body).filter(|it| !guards_overflow(it)) {
            statement.walk(&mut |expression| match expression {
                Expr::Constant(constant) => drop(constants.insert(constant.clone())),
                Expr::Wrap { low, high, .. } => constants.extend([low.clone(), high.clone()]),
                _ => {}
            });
        }
        Self {
            sizes,
            streams,
            constants,
        }
    }
}

/// The constants of such a statement are the limits of a type, and not the source's own.
pub(crate) fn guards_overflow(statement: &Statement) -> bool {
    matches!(
        statement.action,
        Action::Assume(_, Check::Overflow) | Action::Assert(_, Check::Overflow)
    )
}

fn input(statement: &Statement) -> Option<VariableId> {
    match statement.action {
        Action::Input { variable, .. } => Some(variable),
        _ => None,
    }
}

fn inputs_in_loops(block: &[Statement], in_loop: bool, found: &mut BTreeSet<VariableId>) {
    for statement in block {
        found.extend(input(statement).filter(|_| in_loop));
        let in_loop = in_loop || matches!(statement.action, Action::While(..));
        for child in statement.children() {
            inputs_in_loops(std::slice::from_ref(child), in_loop, found);
        }
    }
}

/// One pass from the last statement to the first is enough, since lengths are not computed by loops.
fn lengths_depend_on(program: &Program) -> BTreeSet<VariableId> {
    let mut found = BTreeSet::new();
    let all: Vec<&Statement> = statements(&program.body).collect();
    for statement in all.into_iter().rev() {
        let read: Vec<&Expr> = match &statement.action {
            Action::Allocate { extents, .. } => extents.iter().map(|(_, end)| end).collect(),
            Action::Assign(variable, value) if found.contains(variable) => vec![value],
            _ => continue,
        };
        for expression in read {
            expression.walk(&mut |part| {
                if let Expr::Variable(variable) = part {
                    found.insert(*variable);
                }
            });
        }
    }
    found
}
