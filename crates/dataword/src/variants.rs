//! The words that one model cannot tell from a given word, though another can.

use std::collections::BTreeSet;

use dataword_base::Meter;
use dataword_syntax::{Alphabet, Tag};

use crate::{Error, Word};

/// The work of making a variant, for each event and each choice.
const WORK: usize = 50;

impl Word {
    /// The first renaming of the values that is `wanted`. It tries each way to give the sorted
    /// `constants` to different values or to none; the other values keep their order.
    pub(crate) fn find_numbering(
        &self,
        constants: &[u64],
        meter: &mut Meter,
        wanted: impl FnMut(&Word, &mut Meter) -> Result<bool, Error>,
    ) -> Result<Option<Word>, Error> {
        let values: BTreeSet<u64> = self.events.iter().map(|event| event.value).collect();
        let values = Vec::from_iter(values);
        let unnamed = (1..).filter(|number| constants.binary_search(number).is_err());
        let unnamed: Vec<u64> = unnamed.take(values.len()).collect();
        let numbered = |holders: &[usize]| {
            let mut numbers = unnamed.clone();
            for (&constant, &holder) in constants.iter().zip(holders) {
                if let Some(at) = holder.checked_sub(1) {
                    if numbers[at] != unnamed[at] {
                        return None;
                    }
                    numbers[at] = constant;
                }
            }
            let mut word = self.clone();
            for event in &mut word.events {
                event.value = numbers[values.partition_point(|&less| less < event.value)];
            }
            Some(word)
        };
        self.find_variant(constants.len(), values.len() + 1, numbered, meter, wanted)
    }

    /// The first word that is `wanted` among those over `wide` that are read as this one. The tags
    /// that `wide` adds to the word's own come last in it, and each may stand for a `_`.
    pub(crate) fn find_tagging(
        &self,
        wide: &Alphabet,
        meter: &mut Meter,
        wanted: impl FnMut(&Word, &mut Meter) -> Result<bool, Error>,
    ) -> Result<Option<Word>, Error> {
        let rest = self.alphabet.find(Alphabet::REST);
        let added = wide.tags().skip(self.alphabet.names.len());
        let tags: Vec<Tag> = rest.into_iter().chain(added).collect();
        let open: Vec<usize> = (0..self.len())
            .filter(|&at| Some(self.events[at].tag) == rest)
            .collect();
        let tagged = |choices: &[usize]| {
            let mut word = Word {
                alphabet: wide.clone().into(),
                ..self.clone()
            };
            for (&at, &choice) in open.iter().zip(choices) {
                word.events[at].tag = tags[choice];
            }
            Some(word)
        };
        self.find_variant(open.len(), tags.len(), tagged, meter, wanted)
    }

    /// Tries the `variant` of every list of `places` choices below `options`.
    fn find_variant(
        &self,
        places: usize,
        options: usize,
        variant: impl Fn(&[usize]) -> Option<Word>,
        meter: &mut Meter,
        mut wanted: impl FnMut(&Word, &mut Meter) -> Result<bool, Error>,
    ) -> Result<Option<Word>, Error> {
        let mut choices = vec![0; places];
        loop {
            meter.spend(WORK * (self.len() + self.alphabet.names.len() + places + options))?;
            if let Some(word) = variant(&choices)
                && wanted(&word, meter)?
            {
                return Ok(Some(word));
            }
            let Some(at) = choices.iter().position(|&choice| choice + 1 < options) else {
                return Ok(None);
            };
            choices[..at].fill(0);
            choices[at] += 1;
        }
    }
}
