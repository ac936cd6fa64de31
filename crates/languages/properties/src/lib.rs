//! Properties of logs: temporal formulas and patterns over one bound value.
//!
//! [`Properties::accepts`] defines what a file means.

pub mod formula;
mod interpret;
mod parse;
mod print;
#[cfg(any(test, feature = "testing"))]
pub mod testing;

use dataword_base::{Meter, Span, Stop};
use dataword_syntax::{Alphabet, Event, Tag};
use formula::Formula;

/// A file of properties. It accepts the words on which all of them hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Properties {
    pub alphabet: Alphabet,
    /// Their names are distinct.
    pub properties: Vec<Property>,
}

/// A named formula. Two are equal if they differ at most in where they stand.
#[derive(Clone, Debug, Eq)]
pub struct Property {
    pub name: String,
    /// Where its formula is written.
    pub span: Span,
    pub formula: Formula,
}

impl Properties {
    /// Whether every property holds, computed straight from the definitions.
    pub fn accepts(&self, word: &[Event], meter: &mut Meter) -> Result<bool, Stop> {
        for property in &self.properties {
            if !property.holds(word, meter)? {
                return Ok(false);
            }
        }
        Ok(!word.is_empty())
    }

    /// The properties at these positions, over the alphabet of the whole file.
    pub fn only(&self, positions: &[usize]) -> Self {
        let kept = positions.iter().filter_map(|&at| self.properties.get(at));
        Self {
            alphabet: self.alphabet.clone(),
            properties: kept.cloned().collect(),
        }
    }
}

impl Property {
    /// The tags that are written in it, in the order of the alphabet.
    pub fn tags(&self) -> Vec<Tag> {
        self.formula.tags()
    }
}

impl PartialEq for Property {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.formula == other.formula
    }
}
