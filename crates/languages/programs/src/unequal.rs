//! What is left of a loop's body where two cells have different values: the paper's P3.

use std::cmp::Ordering;

use super::tree::{Action, Arm, Data, Index, Statement, Test, statements};

/// Does what `block` does, in the states where the cells at `one` and `other` differ in value.
/// Neither index may change within `block`.
pub fn remainder(block: &[Statement], one: Index, other: Index) -> Vec<Statement> {
    let mut left = Vec::new();
    Unequal([one, other]).block(block, &mut left);
    left
}

/// Whether `body`, of an innermost loop inside `enclosing` others, does nothing at a cell whose
/// value is not that of the nearest of them.
pub fn seeks_value(body: &[Statement], enclosing: usize) -> bool {
    enclosing > 0
        && !statements(body).any(|statement| {
            matches!(statement.action, Action::For(_)) || statement.numbers().next().is_some()
        })
        && remainder(body, Index::Loop(enclosing - 1), Index::Loop(enclosing)).is_empty()
}

struct Unequal([Index; 2]);

impl Unequal {
    fn block(&self, block: &[Statement], into: &mut Vec<Statement>) {
        for statement in block {
            let action = match &statement.action {
                Action::If(arms, otherwise) => {
                    self.conditional(arms, otherwise, into);
                    continue;
                }
                Action::SetFlag(variable, test) => match self.test(test) {
                    Test::Flag(same) if same == *variable => continue,
                    test => Action::SetFlag(*variable, test),
                },
                Action::Assert(test) | Action::Assume(test)
                    if self.test(test) == Test::Constant(true) =>
                {
                    continue;
                }
                Action::Assert(test) => Action::Assert(self.test(test)),
                Action::Assume(test) => Action::Assume(self.test(test)),
                other => other.clone(),
            };
            into.push(Statement::new(action, statement.span));
        }
    }

    fn conditional(&self, arms: &[Arm], otherwise: &[Statement], into: &mut Vec<Statement>) {
        let (mut open, mut last) = (Vec::new(), otherwise);
        for arm in arms {
            match arm.test.as_ref().map(|test| self.test(test)) {
                Some(Test::Constant(false)) => {}
                Some(Test::Constant(true)) => {
                    last = &arm.body;
                    break;
                }
                test => {
                    let (span, mut body) = (arm.span, Vec::new());
                    self.block(&arm.body, &mut body);
                    open.push(Arm { test, span, body });
                }
            }
        }
        let mut otherwise = Vec::new();
        self.block(last, &mut otherwise);
        while otherwise.is_empty() && open.pop_if(|arm| arm.body.is_empty()).is_some() {}
        match open.first().map(|first| first.span) {
            Some(span) => into.push(Statement::new(Action::conditional(open, otherwise), span)),
            None => into.append(&mut otherwise),
        }
    }

    fn test(&self, test: &Test) -> Test {
        match *test {
            Test::Indices(comparison, left, right)
            | Test::Values(comparison, Data::Cell(left), Data::Cell(right))
                if !comparison.orders() && (self.0 == [left, right] || self.0 == [right, left]) =>
            {
                Test::Constant(comparison.holds(Ordering::Less))
            }
            Test::Not(ref inner) => match self.test(inner) {
                Test::Constant(truth) => Test::Constant(!truth),
                inner => inner.negated(),
            },
            Test::All(ref parts) => self.list(parts, true, Test::All),
            Test::Any(ref parts) => self.list(parts, false, Test::Any),
            Test::Equivalent(ref left, ref right) => {
                Test::Equivalent(Box::new(self.test(left)), Box::new(self.test(right)))
            }
            _ => test.clone(),
        }
    }

    fn list(&self, parts: &[Test], neutral: bool, join: fn(Vec<Test>) -> Test) -> Test {
        let mut parts: Vec<Test> = parts.iter().map(|part| self.test(part)).collect();
        parts.retain(|part| *part != Test::Constant(neutral));
        if parts.contains(&Test::Constant(!neutral)) {
            Test::Constant(!neutral)
        } else if parts.len() > 1 {
            join(parts)
        } else {
            parts.pop().unwrap_or(Test::Constant(neutral))
        }
    }
}
