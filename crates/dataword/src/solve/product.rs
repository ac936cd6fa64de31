//! Quick answers to a question about many plain properties, before any counter system is built.
//!
//! The words with a few values are those of a finite product, which is searched on the fly. Where
//! no property tells values apart, that decides the question. Properties that share no tag are also
//! solved apart, and their witnesses joined.

use dataword_base::{Meter, Stop};
use dataword_properties::Properties;
use dataword_property_automata::DfaFormula;
use dataword_property_automata::implication::conjuncts;
use dataword_property_automata::product::{Found, Product, independent_parts};
use dataword_syntax::{Alphabet, Event};

use super::{MILLISECOND, Search};
use crate::question::{Replay, Witness};
use crate::solution::Evidence;
use crate::{Error, Word};

/// The work for each search that may find nothing, or only a shorter witness.
const LOOK: u64 = 300 * MILLISECOND;
/// The most values in the words of a product.
const VALUES: usize = 3;

/// What the products say of a question.
pub(super) enum Hint {
    /// A word that satisfies all the properties.
    Word(Word),
    /// The positions of some properties that no word of one value satisfies.
    Clash(Vec<usize>),
}

/// The formulas that an answer satisfies, one for each premise and then the others.
pub(super) struct Conjuncts {
    alphabet: Alphabet,
    formulas: Vec<DfaFormula>,
    premises: usize,
}

impl Conjuncts {
    /// Whether the words of one value decide the question.
    pub fn ignore_values(&self) -> bool {
        self.formulas.iter().all(DfaFormula::ignores_values)
    }

    fn product(&self, values: usize, meter: &mut Meter) -> Result<Product, Stop> {
        Product::new(&self.formulas, self.alphabet.names.len(), values, meter)
    }
}

impl Search<'_> {
    /// `None` unless the conclusion, if any, is properties too, and each property compiles soon.
    pub(super) fn conjuncts(&self, all: &Properties) -> Result<Option<Conjuncts>, Stop> {
        let conclusion = match self.question.conclusion.as_ref().map(|it| it.get()) {
            Some(None) => return Ok(None),
            conclusion => conclusion.flatten(),
        };
        let premises = all.properties.len();
        let work = LOOK + MILLISECOND * premises as u64;
        let found = self
            .budget
            .meter()
            .attempt(work, |meter| conjuncts(all, conclusion, meter))?;
        Ok(found.map(|(alphabet, formulas)| Conjuncts {
            alphabet,
            formulas,
            premises,
        }))
    }

    /// Searches the words of one value.
    pub(super) fn one_value(&mut self, all: &Conjuncts) -> Result<Option<Hint>, Stop> {
        self.options
            .progress
            .begin("searching the product of the properties");
        let (meter, is_exact) = (&mut self.budget.meter(), all.ignore_values());
        let limit = self.options.work_limit.unwrap_or(u64::MAX);
        let found = meter.attempt(if is_exact { limit } else { LOOK }, |meter| {
            let product = all.product(1, meter)?;
            product.solve(meter).map(|found| (product, found))
        })?;
        Ok(found.map(|(product, found)| match found {
            Found::Word(word) => Hint::Word(self.shortest_word(all, product, word)),
            Found::Clash(positions) => {
                let mut positions = product.minimize(&positions, meter).positions;
                positions.retain(|&at| at < all.premises);
                Hint::Clash(positions)
            }
        }))
    }

    /// A word with a few values, if a short look finds one.
    pub(super) fn more_values(&mut self, all: &Conjuncts) -> Result<Option<Word>, Stop> {
        for values in 2..=VALUES {
            let found = self.budget.meter().attempt(LOOK, |meter| {
                let product = all.product(values, meter)?;
                product.solve(meter).map(|found| (product, found))
            })?;
            if let Some((product, Found::Word(word))) = found {
                return Ok(Some(self.shortest_word(all, product, word)));
            }
        }
        Ok(None)
    }

    /// A shortest word with a few values if that is soon found, and else `word`.
    fn shortest_word(&mut self, all: &Conjuncts, product: Product, mut word: Vec<Event>) -> Word {
        let meter = &mut self.budget.meter().with_work(LOOK);
        let (mut product, is_exact) = (Ok(product), all.ignore_values());
        self.shortest = word.len() == 1;
        while let Ok(current) = product
            && self.shortest_within > 0
            && let most @ 1.. = word.len() - 1
            && let Ok(shorter) = current.shortest(most, meter)
        {
            word = shorter.unwrap_or(word);
            // A shorter word has no more values than events.
            self.shortest = is_exact || word.len() <= current.values() + 1;
            if self.shortest || current.values() == VALUES {
                break;
            }
            product = all.product(current.values() + 1, meter);
        }
        Word::new(&all.alphabet, word)
    }

    /// Solves the properties that share no tag apart. That gives a proof if a part has one, and a
    /// witness if theirs, one after the other with distinct values, satisfy all.
    pub(super) fn by_parts(&mut self, all: &Properties) -> Result<Option<Evidence>, Error> {
        let parts = independent_parts(all);
        if parts.len() < 2 || self.question.conclusion.is_some() {
            return Ok(None);
        }
        let (mut events, budget) = (Vec::<Event>::new(), self.budget.share(2));
        for part in parts {
            let solution = self
                .question
                .assuming(all, &part)
                .decide(self.options, budget.clone())?;
            let used = events.iter().map(|event| event.value).max().unwrap_or(0);
            match solution.evidence {
                Evidence::Word(witness, _) => {
                    let own = witness.word.over(&all.alphabet).into_iter().flatten();
                    events.extend(own.map(|it| Event {
                        value: it.value + used,
                        ..it
                    }));
                }
                proof @ Evidence::Proof(..) => {
                    let within = |some: Vec<usize>| some.iter().map(|&at| part[at]).collect();
                    self.assumed = Some(solution.assumed.map_or(part.clone(), within));
                    self.stats = solution.stats;
                    return Ok(Some(proof));
                }
                _ => return Ok(None),
            }
        }
        let witness = Witness::from(Word::new(&all.alphabet, events));
        Ok(
            match self.question.replay(&witness, &mut self.begin_replay())? {
                Replay::Confirmed(_) => Some(Evidence::Word(witness, None)),
                Replay::Denied(_) => None,
            },
        )
    }
}
