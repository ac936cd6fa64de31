//! From properties, and from implications, to class automata.
//!
//! A property is compiled to a [`DfaFormula`], a Boolean combination of quantified DFAs. A log is
//! monitored by running those DFAs, and the formulas of a file together become a class automaton.

mod bdd;
mod cases;
mod compile;
mod dfa_formula;
mod guess;
pub mod implication;
mod pattern;
pub mod product;
mod restrict;
mod sharding;
mod temporal;
#[cfg(test)]
mod tests;

use cases::NamedClaim;
pub use compile::compile;
use dataword_automata::Factored;
use dataword_base::{Meter, Stop};
use dataword_properties::{Properties, Property};
pub use dfa_formula::DfaFormula;
use restrict::{every_word, restrict};
pub use sharding::Sharding;

/// A class automaton with the same alphabet that accepts the same words.
pub fn factored(file: &Properties, meter: &mut Meter) -> Result<Factored, Stop> {
    let formulas = formulas(file, meter)?;
    restrict(&every_word(&file.alphabet), &formulas, &[], meter)
}

fn formulas(file: &Properties, meter: &mut Meter) -> Result<Vec<NamedClaim>, Stop> {
    let named = |property: &Property| {
        Ok(NamedClaim {
            name: property.name.clone(),
            formula: compile(property, &file.alphabet, meter)?,
        })
    };
    file.properties.iter().map(named).collect()
}
