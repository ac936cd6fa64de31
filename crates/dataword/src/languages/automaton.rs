//! Data, extended data and class automata.

use dataword_automata::{Automaton, Factored};
use dataword_base::Meter;
use dataword_syntax::{Alphabet, Event};

use super::Language;
use crate::{Error, Model, ModelKind};

impl Language for Automaton {
    fn kind(&self) -> ModelKind {
        ModelKind::Automaton
    }

    fn description(&self) -> &'static str {
        "is an automaton"
    }

    fn alphabet(&self) -> Option<&Alphabet> {
        Some(self.alphabet())
    }

    fn interpret(&self, _: &Model, word: &[Event], meter: &mut Meter) -> Result<bool, Error> {
        Ok(self.accepts(word, meter)?)
    }

    fn automaton(&self, _: &Model, meter: &mut Meter) -> Result<Factored, Error> {
        Ok(self.factored(meter)?)
    }
}
