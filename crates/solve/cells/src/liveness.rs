//! Which variables and arrays matter at the head of each loop, and which the loop writes.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{Action, ArrayId, Expr, Label, Program, Statement, VariableId, statements};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    Variable(VariableId),
    Array(ArrayId),
}

pub(crate) type Places = BTreeSet<Place>;

/// For each loop, what may be read after its head before it is overwritten.
pub(crate) fn live(program: &Program, meter: &mut Meter) -> Result<BTreeMap<Label, Places>, Stop> {
    let mut heads = BTreeMap::new();
    loop {
        let before = heads.clone();
        let (mut live, mut exits) = (Places::new(), BTreeMap::new());
        backwards(&program.body, &mut live, &mut heads, &mut exits, meter)?;
        if heads == before {
            return Ok(heads);
        }
    }
}

fn backwards(
    block: &[Statement],
    live: &mut Places,
    heads: &mut BTreeMap<Label, Places>,
    exits: &mut BTreeMap<Label, Places>,
    meter: &mut Meter,
) -> Result<(), Stop> {
    for statement in block.iter().rev() {
        meter.spend(cost::OBJECT + cost::LOOKUP * live.len())?;
        match &statement.action {
            Action::Assign(variable, _) | Action::Input { variable, .. } => {
                if !live.remove(&Place::Variable(*variable)) {
                    continue;
                }
            }
            Action::Allocate { array, .. } => drop(live.remove(&Place::Array(*array))),
            Action::If(_, then, otherwise) => {
                let mut other = live.clone();
                backwards(then, live, heads, exits, meter)?;
                backwards(otherwise, &mut other, heads, exits, meter)?;
                live.extend(other);
            }
            Action::While(label, _, body) => {
                exits.insert(*label, live.clone());
                let mut inside = heads.get(label).cloned().unwrap_or_default();
                backwards(body, &mut inside, heads, exits, meter)?;
                live.extend(inside);
            }
            Action::Block(label, body) => {
                exits.insert(*label, live.clone());
                backwards(body, live, heads, exits, meter)?;
            }
            Action::Exit(label) => *live = exits.get(label).cloned().unwrap_or_default(),
            Action::Store(..) | Action::Assume(..) | Action::Assert(..) => {}
        }
        statement.walk(&mut |expression| match expression {
            Expr::Variable(variable) => live.extend([Place::Variable(*variable)]),
            Expr::Read(array, _) => live.extend([Place::Array(*array)]),
            _ => {}
        });
        if let Action::While(label, ..) = &statement.action {
            heads.insert(*label, live.clone());
        }
    }
    Ok(())
}

pub(crate) fn written(block: &[Statement]) -> Places {
    let places = statements(block).filter_map(|statement| match statement.action {
        Action::Assign(variable, _) | Action::Input { variable, .. } => {
            Some(Place::Variable(variable))
        }
        Action::Store(array, ..) | Action::Allocate { array, .. } => Some(Place::Array(array)),
        _ => None,
    });
    places.collect()
}
