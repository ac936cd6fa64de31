//! Chooses the cells that get shadows: those whose index stays put, or is copied from another.

use std::collections::BTreeSet;

use dataword_fusion::{Shadow, written};
use dataword_ir::{Action, ArrayId, Expr, Program, VariableId, statements};

use crate::accesses::{Loop, Survey};

/// The most shadows of one array, beside one for each variable. An array with no more cells gets
/// one for each.
const MOST_SHADOWS: u8 = 8;

pub(crate) fn shadows(
    program: &Program,
    survey: &Survey,
    streams: &BTreeSet<ArrayId>,
) -> Vec<Shadow> {
    let mut shadows = Vec::new();
    for array in (0..program.arrays.len()).map(ArrayId) {
        let compares = !streams.contains(&array);
        let inside = survey
            .loops
            .iter()
            .flat_map(|own| own.accesses.iter().map(move |access| (access, Some(own))));
        let outside = survey
            .accesses
            .iter()
            .filter(|_| compares)
            .map(|access| (access, None));
        let accesses = inside
            .chain(outside)
            .filter(|it| it.0.array == array && it.0.motion.is_none() && !it.0.is_write);
        let mut open: Vec<(Vec<Expr>, Option<&Loop>)> = accesses
            .map(|(access, own)| (access.index.to_vec(), own))
            .collect();
        if let Some(cells) = all_cells(program, array).filter(|_| compares) {
            open = cells
                .map(|cell| (vec![Expr::constant(cell)], None))
                .collect();
        }
        let most = shadows.len() + usize::from(MOST_SHADOWS) + program.variables.len();
        while let Some((index, own)) = open.pop().filter(|_| shadows.len() < most) {
            let Some(variables) = index_variables(&index) else {
                continue;
            };
            let follows = |own: &Loop| variables.iter().all(|&it| sources(own, it).is_some());
            let moves = |own: &Loop| !written(own.body).is_disjoint(&variables);
            let is_global =
                survey.loops.iter().all(follows) && (compares || survey.loops.iter().any(moves));
            let within = match own {
                _ if is_global => None,
                Some(own) if follows(own) => Some(own.label),
                _ => continue,
            };
            let shadow = Shadow {
                array,
                index,
                within,
                compares,
            };
            if shadows.contains(&shadow) {
                continue;
            }
            // After `p := q` the shadow of `A[p]` is loaded from that of `A[q]`.
            for other in survey
                .loops
                .iter()
                .filter(|it| within.is_none_or(|label| label == it.label))
            {
                for &variable in &variables {
                    for source in sources(other, variable).into_iter().flatten() {
                        let moved = |part: Expr| {
                            if part == variable.into() {
                                source.clone()
                            } else {
                                part
                            }
                        };
                        open.push((
                            shadow.index.iter().map(|it| it.map(&mut &moved)).collect(),
                            Some(other),
                        ));
                    }
                }
            }
            shadows.push(shadow);
        }
    }
    shadows
}

/// `None` if the index reads an array.
pub(crate) fn index_variables(index: &[Expr]) -> Option<BTreeSet<VariableId>> {
    let (mut variables, mut reads) = (BTreeSet::new(), false);
    for part in index {
        part.walk(&mut |inner| match inner {
            Expr::Variable(variable) => variables.extend([*variable]),
            Expr::Read(..) => reads = true,
            _ => {}
        });
    }
    (!reads).then_some(variables)
}

/// The values that the loop gives the variable, unless it computes one from the variable itself.
fn sources(own: &Loop, variable: VariableId) -> Option<Vec<Expr>> {
    let mut open = Vec::new();
    for statement in statements(own.body) {
        match &statement.action {
            Action::Assign(target, value) if *target == variable => open.push(value),
            Action::Input {
                variable: target, ..
            } if *target == variable => return None,
            _ => {}
        }
    }
    let mut sources = Vec::new();
    while let Some(value) = open.pop() {
        match value {
            Expr::IfThenElse(_, then, otherwise) => open.extend([&**then, &**otherwise]),
            Expr::Variable(_) => sources.push(value.clone()),
            _ if index_variables(std::slice::from_ref(value))?.contains(&variable) => return None,
            _ => sources.push(value.clone()),
        }
    }
    Some(sources).filter(|_| !own.counters.contains(&variable))
}

/// The indices of a short array of one dimension.
fn all_cells(program: &Program, array: ArrayId) -> Option<std::ops::Range<u8>> {
    statements(&program.body).find_map(|statement| match &statement.action {
        Action::Allocate {
            array: own,
            extents,
            ..
        } if *own == array && program[array].dimensions == 1 => {
            let [(Expr::Constant(first), Expr::Constant(end))] = &extents[..] else {
                return None;
            };
            Some(first.try_into().ok()?..end.try_into().ok()?)
                .filter(|cells| cells.end <= MOST_SHADOWS)
        }
        _ => None,
    })
}
