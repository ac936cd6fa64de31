//! That one run of a program misses its goal, as a failing `assert` of another program.

use dataword_base::Span;
use dataword_programs::tree::{Action, Statement, Test};
use dataword_programs::{Goal, Program};

/// Makes a basic `program` fail an `assert` exactly where its run misses the goal, if every `if *`
/// has the outcome `takes`.
pub(crate) fn rejecting(mut program: Program, goal: &Goal, takes: bool) -> Program {
    rewrite(&mut program.body, goal, takes);
    let met = match goal {
        Goal::Asserts => Test::Constant(false),
        Goal::Reach(reach) => reach.test.clone(),
    };
    let last = Statement::new(Action::Assert(met), Span::default());
    program.body.push(last);
    program
}

fn rewrite(block: &mut [Statement], goal: &Goal, takes: bool) {
    for statement in block {
        statement.chooses = false;
        match &mut statement.action {
            Action::Assume(test) => statement.action = Action::Assert(test.clone()),
            Action::Assert(test) if *goal == Goal::Asserts => {
                statement.action = Action::Assume(test.clone())
            }
            Action::For(repeated) => rewrite(&mut repeated.body, goal, takes),
            Action::If(arms, otherwise) => {
                for arm in arms {
                    arm.test.get_or_insert(Test::Constant(takes));
                    rewrite(&mut arm.body, goal, takes);
                }
                rewrite(otherwise, goal, takes);
            }
            _ => {}
        }
    }
}
