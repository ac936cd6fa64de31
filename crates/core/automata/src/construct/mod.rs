//! The paper's constructions. Each gives a model that prints as a `.dw` file.
//!
//! Several can be exponential, so each takes a `limit` on its size: the transitions of what it
//! builds, one for each tag, letter and side, and their counter operations. It stops as soon as
//! the limit is passed.

mod combine;
mod counting;
mod gaps;
mod rename;
mod renaming;
mod spell;
#[cfg(test)]
mod tests;
mod write;

pub use combine::{intersect, product, union, union_machines};
pub use counting::{counter_machine, priority_machine};
use dataword_base::{Meter, Stop, cost, graph};
pub use gaps::data_automaton;
pub use rename::{rename, rename_machine};
pub use renaming::Renaming;
pub use spell::{Spelled, machine_automaton};
pub use write::class_automaton;

use crate::automaton::{Condition, Factored, Pattern};
use crate::machine::{Machine, ZeroTest};

/// Why a construction has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConstructError {
    #[error("the construction passes the size limit of {limit} transitions and operations")]
    TooLarge { limit: usize },
    #[error("the class condition has no priority order:{}", indented(.0))]
    NotPriority(Vec<Pattern>),
    #[error("two zero tests do not nest: {}, and {}", .0[0], .0[1])]
    NotNested([ZeroTest; 2]),
    #[error(
        "this is no extended data automaton: its classes tell the letters of other values apart"
    )]
    NotExtended,
    #[error("{0}")]
    Renaming(String),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

type Constructed<T> = Result<T, ConstructError>;

fn indented(patterns: &[Pattern]) -> String {
    patterns
        .iter()
        .map(|pattern| format!("\n  {pattern}"))
        .collect()
}

/// The same machine with its counters listed so that every test is of a prefix.
pub fn ordered_machine(machine: &Machine) -> Constructed<Machine> {
    let (order, _) = machine
        .priority_order()
        .map_err(ConstructError::NotNested)?;
    let positions: Vec<_> = graph::positions(order.len(), &order)
        .into_iter()
        .flatten()
        .collect();
    let mut control = machine.control.clone();
    for operation in control
        .rules
        .iter_mut()
        .flat_map(|rule| &mut rule.label.operations)
    {
        *operation = operation.on(positions[operation.counter() as usize]);
    }
    let counters = order
        .iter()
        .map(|&counter| machine.counters[counter as usize].clone());
    Ok(Machine::new(
        machine.alphabet.clone(),
        counters.collect(),
        control,
    ))
}

/// How large a construction has grown, beside the meter that it spends from.
struct Size<'a> {
    limit: usize,
    used: usize,
    meter: &'a mut Meter,
}

impl<'a> Size<'a> {
    fn new(limit: usize, meter: &'a mut Meter) -> Self {
        Self {
            limit,
            used: 0,
            meter,
        }
    }

    /// Call it before the transitions or operations are made.
    fn grow(&mut self, items: usize) -> Constructed<()> {
        self.used = self.used.saturating_add(items);
        if self.used > self.limit {
            return Err(self.exceeded());
        }
        self.meter.reserve(items.saturating_mul(50))?;
        Ok(self.meter.spend(items.saturating_mul(cost::ALLOCATION))?)
    }

    fn exceeded(&self) -> ConstructError {
        ConstructError::TooLarge { limit: self.limit }
    }

    /// The most states that a class condition over so many letters may have.
    fn most_states(&self, letters: usize) -> usize {
        self.limit / (2 * letters).max(1)
    }

    /// The minimal class condition, if no product on the way to it passes the limit.
    fn condition(&mut self, automaton: &Factored) -> Constructed<Condition> {
        let most = self.most_states(automaton.letters.len());
        automaton
            .condition_up_to(most, self.meter)?
            .ok_or_else(|| self.exceeded())
    }
}
