//! Files of properties.

use dataword_automata::Factored;
use dataword_base::Meter;
use dataword_properties::Properties;
use dataword_property_automata::{compile, factored};
use dataword_syntax::{Alphabet, Event};

use super::Language;
use crate::classify::details::Sharded;
use crate::classify::of_automaton;
use crate::solution::Evidence;
use crate::solve::Search;
use crate::{Classification, Error, Model, ModelKind};

/// Refuses a file that speaks of more than a data word.
pub(crate) fn require_plain(file: &Properties) -> Result<(), Error> {
    match file.properties.iter().find(|property| !property.is_plain()) {
        None => Ok(()),
        Some(property) => Err(Error::unsupported(format!(
            "the property `{}` has fields, bounds, counts or nested quantifiers",
            property.name
        ))),
    }
}

impl Language for Properties {
    fn kind(&self) -> ModelKind {
        ModelKind::Properties
    }

    fn description(&self) -> &'static str {
        "holds properties"
    }

    fn alphabet(&self) -> Option<&Alphabet> {
        Some(&self.alphabet)
    }

    fn interpret(&self, _: &Model, word: &[Event], meter: &mut Meter) -> Result<bool, Error> {
        require_plain(self)?;
        Ok(self.accepts(word, meter)?)
    }

    fn automaton(&self, _: &Model, meter: &mut Meter) -> Result<Factored, Error> {
        require_plain(self)?;
        Ok(factored(self, meter)?)
    }

    fn solve(&self, search: &mut Search) -> Result<Evidence, Error> {
        require_plain(self)?;
        search.properties(self)
    }

    fn classify(&self, _: &Model, meter: &mut Meter) -> Result<Classification, Error> {
        require_plain(self)?;
        let mut classification = of_automaton(&factored(self, meter)?, meter)?;
        for property in &self.properties {
            let sharding = compile(property, &self.alphabet, meter)?.sharding(meter)?;
            let sharded = Sharded::new(&property.name, sharding);
            classification.details.properties.push(sharded);
        }
        Ok(classification)
    }
}
