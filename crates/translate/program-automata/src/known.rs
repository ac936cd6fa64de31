//! Constant propagation: the variables whose values are sure when an outer loop starts.

use dataword_base::{Meter, Stop, cost};
use dataword_programs::Program;
use dataword_programs::tree::{Action, Statement, Variable, statements};
use rustc_hash::FxHashMap;

use super::cube::Cube;

/// By the number of each outer loop, a cube that holds whenever a run gets to it.
pub(super) type Known = FxHashMap<usize, Cube>;

pub(super) fn at_loops(program: &Program, meter: &mut Meter) -> Result<Known, Stop> {
    let mut known = Known::default();
    let mut start = Cube((0..program.variables.len()).map(|v| (v, false)).collect());
    propagate(&program.body, &mut start, &mut known, meter)?;
    Ok(known)
}

/// The variables that `block` assigns, each with the value that all its assignments give, if any.
pub(super) fn assigned(block: &[Statement]) -> FxHashMap<Variable, Option<bool>> {
    let mut assigned = FxHashMap::default();
    for statement in statements(block) {
        if let Action::SetFlag(variable, test) = &statement.action {
            let value = Cube::default().decides(test);
            if *assigned.entry(*variable).or_insert(value) != value {
                assigned.insert(*variable, None);
            }
        }
    }
    assigned
}

fn propagate(
    block: &[Statement],
    sure: &mut Cube,
    known: &mut Known,
    meter: &mut Meter,
) -> Result<(), Stop> {
    for statement in block {
        match &statement.action {
            Action::SetFlag(variable, test) => {
                match sure.decides(test) {
                    Some(value) => sure.0.insert(*variable, value),
                    None => sure.0.remove(variable),
                };
            }
            Action::If(arms, otherwise) => {
                let before = sure.clone();
                propagate(otherwise, sure, known, meter)?;
                for arm in arms {
                    meter.spend(cost::TERM * before.0.len())?;
                    let mut after = before.clone();
                    propagate(&arm.body, &mut after, known, meter)?;
                    sure.0.retain(|&v, value| after.get(v) == Some(*value));
                }
            }
            Action::For(outer) => {
                meter.spend(cost::TERM * sure.0.len())?;
                known.insert(outer.number, sure.clone());
                let assigned = assigned(&outer.body);
                sure.0
                    .retain(|v, value| assigned.get(v).is_none_or(|&new| new == Some(*value)));
            }
            _ => {}
        }
    }
    Ok(())
}
