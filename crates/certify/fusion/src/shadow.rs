//! Variables that are kept equal to chosen cells, such as `A[p]`, and are read in their place.
//!
//! Each shadow is brought up to date by every statement that changes its index or its array, so the
//! runs are those of the program.

use dataword_base::{Meter, Stop};
use dataword_ir::{Action, ArrayId, Expr, Names, Program, Statement, Test, VariableId};

use crate::plan::Shadow;
use crate::rewrite::{equal, flat_map, map_expressions};

/// A shadow, its variable, and one that holds its next value.
type Kept<'a> = (&'a Shadow, VariableId, VariableId);

/// The program with two more variables for each shadow. The plan must be valid.
pub fn with_shadows(
    mut program: Program,
    shadows: &[Shadow],
    meter: &mut Meter,
) -> Result<Program, Stop> {
    let mut kept = Vec::new();
    for shadow in shadows {
        let (name, range) = (
            program.expression(&cell(shadow)).to_string(),
            program[shadow.array].range.clone(),
        );
        kept.push((
            shadow,
            program.add_variable(name, range.clone()),
            program.add_temporary("next", range),
        ));
        meter.spend(1000 * shadows.len() * dataword_ir::statements(&program.body).count())?;
    }
    let within = |label| {
        kept.iter()
            .filter(|it| it.0.within == label)
            .copied()
            .collect::<Vec<_>>()
    };
    let body = flat_map(std::mem::take(&mut program.body), &mut |statement| {
        let Action::While(label, ..) = statement.action else {
            return vec![statement];
        };
        let kept = within(Some(label));
        let loads = kept
            .iter()
            .map(|it| Action::Assign(it.1, cell(it.0)).at(statement.span));
        let loads: Vec<_> = loads.collect();
        [loads, keep(vec![statement], &kept)].concat()
    });
    // Variables and cells all start at 0, so these need no loading.
    program.body = keep(body, &within(None));
    Ok(program)
}

fn keep(block: Vec<Statement>, kept: &[Kept]) -> Vec<Statement> {
    let mut cached = |part| match part {
        Expr::Read(array, index) => read(array, index, kept),
        other => other,
    };
    flat_map(block, &mut |mut statement| {
        map_expressions(&mut statement, &mut cached);
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for &(shadow, variable, next) in kept {
            let moved = |changed: VariableId, to: &Expr| {
                let moved =
                    cell(shadow).map(&mut |it| if it == changed.into() { to.clone() } else { it });
                Some(moved).filter(|moved| *moved != cell(shadow))
            };
            let value = match &statement.action {
                Action::Assign(changed, to) => moved(*changed, to).map(|it| it.map(&mut cached)),
                Action::Store(array, index, value) if *array == shadow.array => {
                    Some(same(index, &shadow.index).select(value.clone(), variable.into()))
                }
                Action::Allocate { array, fill, .. } if *array == shadow.array => fill.clone(),
                _ => None,
            };
            let is_stale = match &statement.action {
                Action::Input { variable, .. } => {
                    has_part(&cell(shadow), |part| *part == (*variable).into())
                }
                Action::Allocate { array, .. } => *array == shadow.array,
                _ => false,
            };
            if let Some(value) = value {
                before.push(Action::Assign(next, value).at(statement.span));
                after.push(Action::Assign(variable, next.into()).at(statement.span));
            } else if is_stale {
                after.push(Action::Assign(variable, cell(shadow)).at(statement.span));
            }
        }
        [before, vec![statement], after].concat()
    })
}

fn read(array: ArrayId, index: Vec<Expr>, kept: &[Kept]) -> Expr {
    let own = kept.iter().filter(|it| it.0.array == array);
    if let Some(alike) = own.clone().find(|it| it.0.index == index) {
        return alike.1.into();
    } else if let [Expr::IfThenElse(test, then, otherwise)] = &index[..] {
        let [then, otherwise] = [then, otherwise].map(|it| read(array, vec![(**it).clone()], kept));
        return test.clone().select(then, otherwise);
    }
    // Copies of an index that reads would double with each level of nesting.
    let is_plain = !index
        .iter()
        .any(|it| has_part(it, |part| matches!(part, Expr::Read(..))));
    own.filter(|it| it.0.compares && is_plain)
        .fold(Expr::Read(array, index.clone()), |rest, it| {
            same(&index, &it.0.index).select(it.1.into(), rest)
        })
}

fn cell(shadow: &Shadow) -> Expr {
    Expr::Read(shadow.array, shadow.index.clone())
}

fn same(index: &[Expr], other: &[Expr]) -> Test {
    Test::all(
        index
            .iter()
            .zip(other)
            .map(|(own, other)| equal(own.clone(), other.clone())),
    )
}

fn has_part(expression: &Expr, wanted: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    expression.walk(&mut |part| found |= wanted(part));
    found
}
