//! Finds the numbers that a run may read before it has assigned them.
//!
//! That is an error for a variable with no start value. One that has a start value gets a warning
//! where it is `A[1]`, which a counter's author hardly means.

use dataword_base::{Diagnostic, Span};
use dataword_syntax::Cursor;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::{Action, Declaration, Kind, Number, Start, Statement, Variable, statements};

/// The variables that every run has assigned by now; `None` where no run gets.
type Assigned = Option<FxHashSet<Variable>>;

pub(super) fn check(body: &[Statement], variables: &[Declaration], cursor: &mut Cursor) {
    let mut early = FxHashMap::default();
    walk(body, &mut Some(FxHashSet::default()), &mut None, &mut early);
    for statement in statements(body) {
        let Action::SetNumber(variable, _) = statement.action else {
            continue;
        };
        let Some(read) = early.remove(&variable) else {
            continue;
        };
        let (Declaration { name, kind }, line) =
            (&variables[variable], statement.span.line(cursor.source()));
        let message =
            format!("`{name}` may be read here before it is assigned, as it is on line {line}");
        match kind {
            Kind::Number(None) => {
                let help = format!("give it a first value, as in `{name} := 0`");
                cursor.error(Diagnostic::error(read, message).with_help(help));
            }
            Kind::Number(Some(Start::FirstValue)) => {
                cursor.warn(
                    Diagnostic::warning(read, message).with_help("until then it holds `A[1]`"),
                );
            }
            _ => {}
        }
    }
}

/// `broken` gathers what is assigned at each `break`, and `early` the first early reads.
fn walk(
    block: &[Statement],
    assigned: &mut Assigned,
    broken: &mut Assigned,
    early: &mut FxHashMap<Variable, Span>,
) {
    for statement in block {
        let Some(known) = assigned else { return };
        for number in statement.numbers() {
            if let Number::Variable(variable) = number
                && !known.contains(variable)
            {
                early.entry(*variable).or_insert(statement.span);
            }
        }
        match &statement.action {
            Action::SetNumber(variable, _) => drop(known.insert(*variable)),
            Action::Break => *broken = both(broken.take(), assigned.take()),
            Action::If(arms, otherwise) => {
                let mut after = None;
                for body in arms.iter().map(|arm| &arm.body).chain([otherwise]) {
                    let mut branch = assigned.clone();
                    walk(body, &mut branch, broken, early);
                    after = both(after, branch);
                }
                *assigned = after;
            }
            // The array is not empty, so this loop has a first round.
            Action::For(repeated) => {
                let mut left = None;
                walk(&repeated.body, assigned, &mut left, early);
                *assigned = both(assigned.take(), left);
            }
            Action::Range(range) => walk(&range.body, &mut assigned.clone(), &mut None, early),
            Action::While(_, body) => walk(body, &mut assigned.clone(), &mut None, early),
            _ => {}
        }
    }
}

fn both(one: Assigned, other: Assigned) -> Assigned {
    match (one, other) {
        (Some(one), Some(other)) => Some(&one & &other),
        (one, other) => one.or(other),
    }
}
