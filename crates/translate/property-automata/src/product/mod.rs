//! Many formulas at once, on the words that have at most a few values.
//!
//! On such words each formula is a DFA, and the question is whether their product accepts anything.
//! The product is never built. A search starts with no factor, and adds one that the last word
//! violates, since most questions depend on a few. Nothing here is trusted: a word is replayed, and
//! a clash only says which properties are worth a proof.

mod factor;
mod parts;
mod search;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use dataword_automata::Letter;
use dataword_base::{Meter, Stop, cost};
use dataword_syntax::{Event, Tag};
use factor::Factor;
pub use parts::independent_parts;
use search::Wanted;

use crate::DfaFormula;
use crate::implication::{Clash, minimal_clash};

/// The work for one attempt to drop some formulas from a clash.
const DROPPING: u64 = 200_000_000;

/// The conjunction of some formulas over one alphabet.
pub struct Product {
    factors: Vec<Factor>,
    tags: usize,
    values: usize,
}

/// The result of a search in a [`Product`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Found {
    Word(Vec<Event>),
    /// No word satisfies the formulas at these positions.
    Clash(Vec<usize>),
}

impl Product {
    /// For the words with at most `values` values. The formulas are over `tags` tags.
    pub fn new(
        formulas: &[DfaFormula],
        tags: usize,
        values: usize,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let factors = formulas.iter().map(|it| Factor::new(it, values, meter));
        Ok(Self {
            factors: factors.collect::<Result<_, _>>()?,
            tags,
            values,
        })
    }

    /// The most values that its words have.
    pub fn values(&self) -> usize {
        self.values
    }

    /// A word that satisfies all the formulas, or some of them that clash.
    pub fn solve(&self, meter: &mut Meter) -> Result<Found, Stop> {
        self.refine(&self.everything(), Wanted::Any, meter)
    }

    /// A shortest word that satisfies all the formulas, if it has at most `most` events.
    pub fn shortest(&self, most: usize, meter: &mut Meter) -> Result<Option<Vec<Event>>, Stop> {
        let found = self.refine(&self.everything(), Wanted::Shortest(most), meter)?;
        Ok(match found {
            Found::Word(word) => Some(word),
            Found::Clash(_) => None,
        })
    }

    /// A minimal clash among the formulas at `positions`, which clash.
    pub fn minimize(&self, positions: &[usize], meter: &mut Meter) -> Clash {
        let chosen = |some: &[usize]| some.iter().map(|&at| positions[at]).collect::<Vec<_>>();
        let clash = minimal_clash(positions.len(), |some| {
            let search = |meter: &mut Meter| self.refine(&chosen(some), Wanted::Any, meter);
            let found = meter.attempt(DROPPING, search).ok()??;
            Some(matches!(found, Found::Clash(_)))
        });
        Clash {
            positions: chosen(&clash.positions),
            ..clash
        }
    }

    fn everything(&self) -> Vec<usize> {
        (0..self.factors.len()).collect()
    }

    /// Of the factors that a word violates, it adds the one that the most words have. Taking the
    /// first would follow a chain of rules to its end, past the one that forbids its start.
    fn refine(&self, among: &[usize], wanted: Wanted, meter: &mut Meter) -> Result<Found, Stop> {
        let (mut kept, mut violations) = (Vec::new(), vec![0; self.factors.len()]);
        loop {
            let factors: Vec<&Factor> = kept.iter().map(|&at| &self.factors[at]).collect();
            let Some(word) = search::word(&factors, self.tags * self.values, wanted, meter)? else {
                kept.sort_unstable();
                return Ok(Found::Clash(kept));
            };
            meter.spend(among.len() * (cost::COPY + 4 * word.len()))?;
            let mut violated = among.to_vec();
            violated.retain(|&at| !self.factors[at].accepts(&word));
            violated.iter().for_each(|&at| violations[at] += 1);
            match violated.iter().min_by_key(|&&at| Reverse(violations[at])) {
                Some(&culprit) => kept.push(culprit),
                None => return Ok(Found::Word(self.events(&word))),
            }
        }
    }

    fn events(&self, word: &[Letter]) -> Vec<Event> {
        let values = self.values as Letter;
        let event = |letter: &Letter| Event {
            tag: Tag(letter / values),
            value: u64::from(letter % values) + 1,
        };
        word.iter().map(event).collect()
    }
}
