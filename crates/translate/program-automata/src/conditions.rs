//! The paper's two syntactic conditions for decidability (its section 5).
//!
//! Both speak of P3, what an inner loop does at a cell with another value. It is found by taking
//! `A[i].d = A[j].d` as false in the loop's body, so the test may be spelt and placed in any way.
//! The conditions are only sufficient: the fragment itself is read off the class automaton.

use dataword_base::Span;
use dataword_programs::tree::{self, Action, Data, Index, Statement, Test, Variable};
use dataword_programs::{Program, unequal};

use crate::narrow::narrowed;
use crate::outside::{obstacles, outside};

const INNER: Index = Index::Loop(1);

/// What keeps a program from meeting each condition, in the order of the text. Both lists hold
/// what goes beyond restricted ND2.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Conditions {
    /// That of Alur, Černý and Weinstein: P3 does not read `A[j]`.
    pub older: Vec<Fault>,
    /// The paper's own, which the older one implies.
    pub priority: Vec<Fault>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub span: Span,
    pub reason: String,
}

pub fn conditions(program: &Program) -> Conditions {
    let obstacles = obstacles(program).into_iter();
    let mut form: Vec<Fault> = obstacles
        .map(|outside| fault(outside.span, &outside.to_string()))
        .collect();
    let ordered = tree::tests(&program.body)
        .filter(|(test, _)| matches!(test, Test::Indices(comparison, ..) if comparison.orders()));
    form.extend(ordered.map(|(_, span)| fault(span, "it compares indices by order")));
    for (number, (span, body)) in loops(&program.body).into_iter().enumerate() {
        form.extend((number > 0).then(|| fault(span, "it has another outer loop")));
        let inner = loops(body).into_iter().skip(1);
        form.extend(inner.map(|(span, _)| fault(span, "it has another inner loop")));
    }

    let mut conditions = faults_of_p3(program);
    for faults in [&mut conditions.older, &mut conditions.priority] {
        faults.extend_from_slice(&form);
        faults.sort_by_key(|fault| fault.span.start);
        faults.dedup();
    }
    conditions
}

/// Whether the text alone shows that the program's automaton is in a decidable fragment. If no
/// P3 reads its cell, all the events of other values move each promise's monitor alike.
pub fn is_plainly_decidable(program: &Program) -> bool {
    outside(program).is_none() && faults_of_p3(&narrowed(program)).older.is_empty()
}

fn faults_of_p3(program: &Program) -> Conditions {
    let mut conditions = Conditions::default();
    for (_, body) in loops(&program.body)
        .into_iter()
        .flat_map(|(_, body)| loops(body))
    {
        conditions.check(&unequal::remainder(body, Index::Loop(0), INNER));
    }
    conditions
}

fn fault(span: Span, reason: &str) -> Fault {
    let reason = reason.to_owned();
    Fault { span, reason }
}

/// The outermost loops of `block`, each as its head and its body.
fn loops<'a>(block: impl IntoIterator<Item = &'a Statement>) -> Vec<(Span, &'a [Statement])> {
    let within = |statement: &'a Statement| match &statement.action {
        Action::For(repeated) => vec![(statement.span, &repeated.body[..])],
        _ => loops(statement.children().collect::<Vec<_>>()),
    };
    block.into_iter().flat_map(within).collect()
}

/// The literals of the paper's BB.
type Guard = Vec<(Variable, bool)>;

impl Conditions {
    fn check(&mut self, p3: &[Statement]) {
        let before = self.older.len();
        let reads = tree::tests(p3).filter(|(test, _)| reads_inner_cell(test));
        let reason = "the inner loop reads a cell that has another value";
        self.older
            .extend(reads.map(|(_, span)| fault(span, reason)));
        if self.older.len() > before {
            self.check_branches(p3, &Guard::new(), false, &mut None);
        }
    }

    /// `block` runs under `guard` and, if `tagged`, a test of the inner cell's tag. `shared` is
    /// the guard of the first assignments met.
    fn check_branches(
        &mut self,
        block: &[Statement],
        guard: &Guard,
        tagged: bool,
        shared: &mut Option<Guard>,
    ) {
        let [
            Statement {
                action: Action::If(arms, otherwise),
                ..
            },
        ] = block
        else {
            self.priority
                .extend(assignments_fault(block, guard, tagged, shared));
            return;
        };
        for arm in arms {
            let (mut guard, mut tagged) = (guard.clone(), tagged);
            if !arm
                .test
                .as_ref()
                .is_some_and(|test| narrow(test, &mut guard, &mut tagged))
            {
                let reason = "this test is not a conjunction of Boolean variables, \
                    their negations and one tag of the inner cell";
                self.priority.push(fault(arm.span, reason));
            } else if arm.body.is_empty() {
                self.priority
                    .push(fault(arm.span, "this branch assigns nothing"));
            } else {
                self.check_branches(&arm.body, &guard, tagged, shared);
            }
        }
        let reason = "a cell that has another value must be skipped in the last `else`";
        self.priority
            .extend(otherwise.first().map(|first| fault(first.span, reason)));
    }
}

/// Adds the conjuncts of `test`, and says whether the 0-priority form allows them all.
fn narrow(test: &Test, guard: &mut Guard, tagged: &mut bool) -> bool {
    match test {
        Test::All(parts) => return parts.iter().all(|part| narrow(part, guard, tagged)),
        Test::HasTag(INNER, _) => return !std::mem::replace(tagged, true),
        Test::Flag(variable) => guard.push((*variable, true)),
        Test::Not(inner) => match **inner {
            Test::Flag(variable) => guard.push((variable, false)),
            _ => return false,
        },
        _ => return false,
    }
    true
}

/// What keeps `block` from being one of the paper's PA. The last assignment to a variable counts:
/// the printed condition, which any assignment satisfies, admits programs with no letter order.
fn assignments_fault(
    block: &[Statement],
    guard: &Guard,
    tagged: bool,
    shared: &mut Option<Guard>,
) -> Option<Fault> {
    let mut last = std::collections::BTreeMap::new();
    for statement in block {
        let Action::SetFlag(variable, Test::Constant(value)) = statement.action else {
            let reason = "at a cell that has another value, one `if` may only assign \
                `true` and `false`";
            return Some(fault(statement.span, reason));
        };
        last.insert(variable, value);
    }
    let mut guard = guard.clone();
    guard.sort_unstable();
    guard.dedup();
    let reason = if !tagged {
        "these assignments are not under a test of the inner cell's tag"
    } else if *shared.get_or_insert_with(|| guard.clone()) != guard {
        "these assignments are under another test of the variables than those before"
    } else if !guard
        .iter()
        .any(|(variable, value)| last.get(variable) == Some(&!value))
    {
        "these assignments do not falsify a test of the variables around them"
    } else {
        return None;
    };
    Some(fault(block.first()?.span.to(block.last()?.span), reason))
}

fn reads_inner_cell(test: &Test) -> bool {
    match *test {
        Test::HasTag(index, _) => index == INNER,
        Test::SameTag(left, right) => left == INNER || right == INNER,
        Test::Values(_, left, right) => [left, right].contains(&Data::Cell(INNER)),
        _ => false,
    }
}
