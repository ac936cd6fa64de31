//! That a program rejects a word, as failing asserts of other programs.
//!
//! A program rejects a word if none of its runs meets the goal. Without `if *` it has one run. With
//! it, two runs in particular do not: the one that takes every `if *`, and the one that takes none.

use dataword_base::Span;
use dataword_programs::tree::{Action, Loop, Statement, Test, statements};
use dataword_programs::{Goal, Program};

/// Programs that all fail an `assert` on each word that `program` rejects. Their loops have distinct
/// numbers. `None` if it has `if *` and nests no loops: a DFA then follows all its runs exactly.
pub(crate) fn rejecting(program: &Program, goal: &Goal) -> Option<Vec<Program>> {
    let chooses = program.body.iter().any(|statement| statement.chooses);
    let nests = loops(&program.body).any(|outer| loops(&outer.body).next().is_some());
    let last_loop = loops(&program.body).map(|it| it.number).max().unwrap_or(0);
    let run = |takes, shift| Run { goal, takes, shift }.rejecting(program);
    match (chooses, nests) {
        (false, _) => Some(vec![run(false, 0)]),
        (true, true) => Some(vec![run(false, 0), run(true, last_loop + 1)]),
        (true, false) => None,
    }
}

pub(crate) fn loops(block: &[Statement]) -> impl Iterator<Item = &Loop> {
    statements(block).filter_map(|statement| match &statement.action {
        Action::For(repeated) => Some(repeated),
        _ => None,
    })
}

struct Run<'a> {
    goal: &'a Goal,
    /// The outcome of every `if *`.
    takes: bool,
    /// What is added to the numbers of the loops.
    shift: usize,
}

impl Run<'_> {
    /// A program that fails an `assert` if this run of `program` does not meet the goal.
    fn rejecting(&self, program: &Program) -> Program {
        let mut rejecting = program.clone();
        self.rewrite(&mut rejecting.body);
        let met = match self.goal {
            Goal::Asserts => Test::Constant(false),
            Goal::Reach(reach) => reach.test.clone(),
        };
        let last = Statement::new(Action::Assert(met), Span::default());
        rejecting.body.push(last);
        rejecting
    }

    fn rewrite(&self, block: &mut [Statement]) {
        for statement in block {
            statement.chooses = false;
            match &mut statement.action {
                Action::Assume(test) => statement.action = Action::Assert(test.clone()),
                Action::Assert(test) if *self.goal == Goal::Asserts => {
                    statement.action = Action::Assume(test.clone())
                }
                Action::For(repeated) => {
                    repeated.number += self.shift;
                    self.rewrite(&mut repeated.body);
                }
                Action::If(arms, otherwise) => {
                    for arm in arms {
                        arm.test.get_or_insert(Test::Constant(self.takes));
                        self.rewrite(&mut arm.body);
                    }
                    self.rewrite(otherwise);
                }
                _ => {}
            }
        }
    }
}
