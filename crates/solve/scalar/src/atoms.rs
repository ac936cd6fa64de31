//! What a program's text compares, counts and relates, in the variables of one loop head.

use std::collections::{BTreeMap, BTreeSet};

use dashu_base::Abs;
use dataword_ir::{
    Action, Check, Comparison, Expr, Int, Program, Statement, Test, VariableId, statements,
};
use petgraph::unionfind::UnionFind;

use crate::algebra::{Polynomial, as_variable, compared, comparisons, expression, polynomial};
use crate::system::Head;

/// A comparison in the program, over canonical variables.
pub(crate) struct Atom {
    pub(crate) comparison: Comparison,
    pub(crate) sides: [Expr; 2],
    pub(crate) is_branch: bool,
}

impl Atom {
    pub(crate) fn difference(&self) -> Option<Polynomial> {
        Some(polynomial(&self.sides[0])?.minus(&polynomial(&self.sides[1])?))
    }

    /// Inequalities whose values determine that of the atom.
    pub(crate) fn inequalities(&self) -> Vec<Test> {
        let comparisons: &[_] = match self.comparison {
            Comparison::Equal | Comparison::Different => &[Comparison::Less, Comparison::AtMost],
            Comparison::Less | Comparison::AtLeast => &[Comparison::Less],
            Comparison::AtMost | Comparison::Greater => &[Comparison::AtMost],
        };
        let ([left, right], difference) = (&self.sides, self.difference());
        let test = |&it| {
            difference.as_ref().map_or_else(
                || left.clone().compare(it, right.clone()),
                |own| compared(own, it),
            )
        };
        comparisons.iter().map(test).collect()
    }
}

pub(crate) fn canonical(original: &Expr, head: &Head) -> Expr {
    original
        .map(&mut |part| as_variable(&part).map_or(part, |it| expression(&head.canonical[it.0])))
}

/// The sizes of the variable's steps, if the block only adds constants to it or sets it to them.
pub(crate) fn steps(
    block: &[Statement],
    head: &Head,
    variable: VariableId,
) -> Option<BTreeSet<Int>> {
    let mut steps = BTreeSet::new();
    for statement in statements(block) {
        match &statement.action {
            Action::Assign(own, value) if *own == variable => {
                // A choice among the terms, as in `n + (test ? 1 : 0)`, is taken each way.
                for takes_first in [true, false] {
                    let value = canonical(value, head).map(&mut |part| match part {
                        Expr::IfThenElse(_, then, otherwise) => {
                            if takes_first {
                                *then
                            } else {
                                *otherwise
                            }
                        }
                        other => other,
                    });
                    let value = polynomial(&value)?;
                    if value.degree() > 0 {
                        let step = value.minus(&Polynomial::variable(variable)).as_constant()?;
                        steps.extend((!step.is_zero()).then(|| step.abs()));
                    }
                }
            }
            Action::Input { variable: own, .. } if *own == variable => return None,
            _ => {}
        }
    }
    Some(steps)
}

/// Every comparison of the block that reads no array, except those that rule out overflow.
pub(crate) fn atoms(block: &[Statement], head: &Head) -> Vec<Atom> {
    let mut atoms = Vec::new();
    let mut add = |test: &Test, is_branch| {
        comparisons(test, &mut |comparison, left, right| {
            let mut reads = false;
            [left, right]
                .iter()
                .for_each(|side| side.walk(&mut |part| reads |= matches!(part, Expr::Read(..))));
            let sides = [left, right].map(|side| canonical(side, head));
            atoms.extend((!reads).then_some(Atom {
                comparison,
                sides,
                is_branch,
            }));
        });
    };
    for statement in statements(block) {
        match &statement.action {
            Action::Assume(_, Check::Overflow) => continue,
            Action::Assume(test, _) | Action::Assert(test, _) => add(test, false),
            Action::If(test, ..) | Action::While(_, test, _) => add(test, true),
            _ => {}
        }
        statement.walk(&mut |part| {
            if let Expr::IfThenElse(test, ..) = part {
                add(test, true);
            }
        });
    }
    atoms
}

/// Variables are related if one is compared with or computed from the other. Returns their classes,
/// and the constants that each class meets.
pub(crate) fn classes(
    program: &Program,
    head: &Head,
) -> (UnionFind<usize>, BTreeMap<usize, BTreeSet<Int>>) {
    let mut groups: Vec<Vec<Expr>> = atoms(&program.body, head)
        .into_iter()
        .map(|atom| atom.sides.into())
        .collect();
    for statement in statements(&program.body) {
        if let Action::Assign(variable, value) = &statement.action {
            groups.push(vec![(*variable).into(), value.clone()]);
        }
    }
    groups.extend(
        head.canonical
            .iter()
            .enumerate()
            .map(|(at, it)| vec![VariableId(at).into(), expression(it)]),
    );
    let (mut classes, mut met) = (UnionFind::new(program.variables.len()), Vec::new());
    for mut open in groups {
        let (mut members, mut constants) = (Vec::new(), Vec::new());
        while let Some(part) = open.pop() {
            match part {
                Expr::Constant(constant) => constants.push(constant),
                Expr::Variable(variable) => members.push(variable.0),
                Expr::Binary(_, left, right) => open.extend(
                    [*left, *right]
                        .into_iter()
                        .filter(|it| !matches!(it, Expr::Constant(_))),
                ),
                Expr::IfThenElse(_, then, otherwise) => open.extend([*then, *otherwise]),
                Expr::Wrap { value, .. } => open.push(*value),
                Expr::Read(..) => {}
            }
        }
        for pair in members.windows(2) {
            classes.union(pair[0], pair[1]);
        }
        met.extend(members.first().map(|&member| (member, constants)));
    }
    let mut constants = BTreeMap::<usize, BTreeSet<Int>>::new();
    for (member, own) in met {
        constants
            .entry(classes.find(member))
            .or_default()
            .extend(own);
    }
    (classes, constants)
}
