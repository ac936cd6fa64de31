//! Variables that are kept equal to chosen cells, such as `A[p]`, and are read in their place.
//!
//! Each shadow is brought up to date by every statement that changes its index or its array, so the
//! runs are those of the program.

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{Action, ArrayId, Expr, Label, Names, Program, Statement, Test, VariableId};

use crate::plan::{LARGEST_INDEX, Shadow, size};
use crate::rewrite::{blocks, equal, map_expressions};

/// The most shadows that one read compares its index with. Each makes the expression deeper.
const MOST_COMPARED: usize = 32;

/// A shadow, with its variable and one that holds its next value.
#[derive(Clone, Copy)]
struct Kept<'a> {
    shadow: &'a Shadow,
    variable: VariableId,
    next: VariableId,
}

/// The program with two more variables for each shadow. The plan must be valid.
pub fn with_shadows(
    mut program: Program,
    shadows: &[Shadow],
    meter: &mut Meter,
) -> Result<Program, Stop> {
    let mut kept = Vec::new();
    for shadow in shadows {
        meter.spend(3 * cost::FORMULA)?;
        let name = program.expression(&cell(shadow)).to_string();
        let range = program[shadow.array].range.clone();
        kept.push(Kept {
            shadow,
            variable: program.add_variable(name, range.clone()),
            next: program.add_temporary("next", range),
        });
    }
    let body = keep_in_loops(std::mem::take(&mut program.body), &kept, meter)?;
    // Variables and cells all start at 0, so these need no loading.
    program.body = keep(body, &within(&kept, None), meter)?;
    Ok(program)
}

fn within<'a>(kept: &[Kept<'a>], label: Option<Label>) -> Vec<Kept<'a>> {
    let own = kept.iter().filter(|it| it.shadow.within == label);
    own.copied().collect()
}

/// Loads the shadows of each outermost loop before it, and keeps them in it.
fn keep_in_loops(
    block: Vec<Statement>,
    kept: &[Kept],
    meter: &mut Meter,
) -> Result<Vec<Statement>, Stop> {
    let mut out = Vec::new();
    for mut statement in block {
        if let Action::While(label, ..) = statement.action {
            meter.spend(cost::TERM * kept.len())?;
            let own = within(kept, Some(label));
            out.extend(own.iter().map(|it| load(it).at(statement.span)));
            out.extend(keep(vec![statement], &own, meter)?);
        } else {
            for inner in blocks(&mut statement) {
                *inner = keep_in_loops(std::mem::take(inner), kept, meter)?;
            }
            out.push(statement);
        }
    }
    Ok(out)
}

/// Reads the shadows in place of their cells, and brings them up to date after each statement.
fn keep(block: Vec<Statement>, kept: &[Kept], meter: &mut Meter) -> Result<Vec<Statement>, Stop> {
    let mut out = Vec::new();
    for mut statement in block {
        for inner in blocks(&mut statement) {
            *inner = keep(std::mem::take(inner), kept, meter)?;
        }
        map_expressions(&mut statement, &mut |part| shadowed(part, kept));
        let (span, mut after) = (statement.span, Vec::new());
        let mut parts = 0;
        statement.walk(&mut |_| parts += 1);
        for own in kept {
            meter.spend(cost::FORMULA + cost::ALLOCATION * parts)?;
            if let Some(value) = next_value(own, &statement.action, kept) {
                out.push(Action::Assign(own.next, value).at(span));
                after.push(Action::Assign(own.variable, own.next.into()).at(span));
            } else if is_lost(own.shadow, &statement.action) {
                after.push(load(own).at(span));
            }
        }
        out.push(statement);
        out.extend(after);
    }
    Ok(out)
}

/// The cell's value after `action` in terms of the state before, if it may change and can be told.
fn next_value(own: &Kept, action: &Action, kept: &[Kept]) -> Option<Expr> {
    let shadow = own.shadow;
    match action {
        Action::Assign(changed, to) if depends_on(shadow, *changed) => {
            let substitute = &mut |it| {
                if it == (*changed).into() {
                    to.clone()
                } else {
                    it
                }
            };
            let moved = cell(shadow).map(substitute);
            Some(moved.map(&mut |part| shadowed(part, kept)))
        }
        Action::Store(array, index, value) if *array == shadow.array => {
            Some(same(index, &shadow.index).select(value.clone(), own.variable.into()))
        }
        Action::Allocate { array, fill, .. } if *array == shadow.array => fill.clone(),
        _ => None,
    }
}

/// Whether `action` gives the index or the array an arbitrary value.
fn is_lost(shadow: &Shadow, action: &Action) -> bool {
    match action {
        Action::Input { variable, .. } => depends_on(shadow, *variable),
        Action::Allocate { array, .. } => *array == shadow.array,
        _ => false,
    }
}

fn depends_on(shadow: &Shadow, variable: VariableId) -> bool {
    has_part(&shadow.index, |part| *part == variable.into())
}

fn load(own: &Kept) -> Action {
    Action::Assign(own.variable, cell(own.shadow))
}

fn shadowed(part: Expr, kept: &[Kept]) -> Expr {
    match part {
        Expr::Read(array, index) => read(array, index, kept),
        other => other,
    }
}

/// The cell, from a shadow where one has its index. It is always right to leave the read as it is.
fn read(array: ArrayId, index: Vec<Expr>, kept: &[Kept]) -> Expr {
    let own = kept.iter().filter(|it| it.shadow.array == array);
    if let Some(alike) = own.clone().find(|it| it.shadow.index == index) {
        return alike.variable.into();
    }
    // What follows copies the index, so `A[A[A[i]]]` would grow by a factor at each level.
    if size(&index) > LARGEST_INDEX {
        return Expr::Read(array, index);
    }
    if let [Expr::IfThenElse(test, then, otherwise)] = &index[..] {
        let [then, otherwise] = [then, otherwise].map(|it| read(array, vec![(**it).clone()], kept));
        return test.clone().select(then, otherwise);
    }
    let is_plain = !has_part(&index, |part| matches!(part, Expr::Read(..)));
    let compared = own.filter(|it| it.shadow.compares && is_plain);
    compared
        .take(MOST_COMPARED)
        .fold(Expr::Read(array, index.clone()), |rest, it| {
            same(&index, &it.shadow.index).select(it.variable.into(), rest)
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

fn has_part(index: &[Expr], wanted: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    for expression in index {
        expression.walk(&mut |part| found |= wanted(part));
    }
    found
}

#[cfg(test)]
mod tests {
    use dataword_base::Span;
    use dataword_ir::{Range, statements};

    use super::*;
    use crate::Plan;

    /// `x := A[A[…A[x]…]]`, and a shadow for each of the first cells of `A`.
    fn nested_reads(depth: usize, cells: usize) -> (Program, Vec<Shadow>) {
        let mut program = Program::default();
        let variable = program.add_variable("x", Range::ALL);
        let array = program.add_array("A", 1, Range::ALL);
        let value = (0..depth).fold(variable.into(), |index, _| Expr::Read(array, vec![index]));
        program.body = vec![Action::Assign(variable, value).at(Span::new(0, 0))];
        let shadow = |cell| Shadow {
            array,
            index: vec![Expr::constant(cell)],
            within: None,
            compares: true,
        };
        (program, (0..cells).map(shadow).collect())
    }

    #[test]
    fn neither_nested_reads_nor_many_shadows_make_a_large_program() {
        for (depth, cells) in [(30, 2), (30, 8), (1, 50_000)] {
            let (program, shadows) = nested_reads(depth, cells);
            let shadowed = with_shadows(program, &shadows, &mut Meter::unlimited()).unwrap();
            let mut parts = 0;
            statements(&shadowed.body).for_each(|it| it.walk(&mut |_| parts += 1));
            assert!((depth..5000).contains(&parts), "{depth} {cells}: {parts}");
        }
    }

    #[test]
    fn a_shadow_with_a_very_large_index_is_refused() {
        let (program, mut shadows) = nested_reads(1, 1);
        let double = |half: Expr, _| half.clone() + half;
        shadows[0].index = vec![(0..10).fold(VariableId(0).into(), double)];
        let plan = Plan {
            shadows,
            ..Plan::default()
        };
        assert!(plan.validate(&program, &mut Meter::unlimited()).is_err());
    }
}
