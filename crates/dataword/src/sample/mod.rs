//! Accepted words, as test data.

mod rules;

use std::sync::Arc;

use dataword_automata::sample;
use dataword_base::{Meter, Stop};
use dataword_syntax::Alphabet;

use crate::{Error, Model, Options, Question, Verdict, Word};

/// If this much work lists no word, the solver is asked whether there is any.
const QUICK_SAMPLING: u64 = 200_000_000;

/// Which words [`Model::sample`] gives.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sampling(sample::Options);

/// Different words that a model accepts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Samples {
    /// If there are fewer than were asked for and nothing [stopped](Self::stopped) the search, the
    /// model accepts no others.
    pub words: Vec<Word>,
    /// What ran out before enough were found.
    pub stopped: Option<String>,
}

/// What a language finds.
pub(crate) struct Sampled {
    pub words: Vec<Word>,
    pub stopped: Option<Stop>,
}

impl Sampled {
    pub fn over(alphabet: &Alphabet, found: sample::Samples) -> Self {
        let alphabet = Arc::new(alphabet.clone());
        let words = found
            .words
            .into_iter()
            .map(|events| Word::sharing(alphabet.clone(), events));
        Self {
            words: words.collect(),
            stopped: found.stopped,
        }
    }
}

impl From<Sampled> for Samples {
    fn from(Sampled { words, stopped }: Sampled) -> Self {
        let stopped = stopped.map(|stop| stop.to_string());
        Self { words, stopped }
    }
}

impl Sampling {
    /// So many words, short ones first.
    pub fn new(count: usize) -> Self {
        Self(sample::Options {
            count,
            ..sample::Options::default()
        })
    }

    /// Only words of exactly this many events.
    pub fn length(self, length: Option<usize>) -> Self {
        Self(sample::Options { length, ..self.0 })
    }

    /// Words at random. One seed always gives the same words.
    pub fn seed(self, seed: Option<u64>) -> Self {
        Self(sample::Options { seed, ..self.0 })
    }
}

impl Samples {
    /// CSV with the column `word` (its number, from 1), and then those of [`Word::to_csv`].
    pub fn to_csv(&self) -> String {
        let header = self.words.first().unwrap_or(&Word::default()).csv_header();
        let mut text = format!("word,{header}\n");
        for (number, word) in (1..).zip(&self.words) {
            text.extend(word.csv_rows().map(|row| format!("{number},{row}\n")));
        }
        text
    }
}

impl Model {
    /// Non-empty words that the model accepts, no two of which are the same up to a renaming of the values.
    ///
    /// ```
    /// use dataword::{Options, Sampling};
    ///
    /// let model = dataword::parse("tags a, b property p: forall x: matches /a(x) b(x)/")?;
    /// let samples = model.sample(&Sampling::new(10).length(Some(4)), &Options::new())?;
    /// assert_eq!(samples.words.len(), 3);
    /// # Ok::<(), dataword::Error>(())
    /// ```
    pub fn sample(&self, sampling: &Sampling, options: &Options) -> Result<Samples, Error> {
        if let Some(file) = self.with_fields() {
            let (words, stopped) = rules::logs(&Question::new(self), file, &sampling.0, options)?;
            return Ok(Samples { words, stopped });
        }
        let budget = options.budget();
        let quick = self.sampled(
            sampling,
            options,
            &mut budget.meter().with_work(QUICK_SAMPLING),
        );
        let has_words = match quick {
            Ok(found)
                if found
                    .stopped
                    .is_none_or(|stop| stop != Stop::Work && !found.words.is_empty()) =>
            {
                return Ok(found.into());
            }
            Err(error) if error.stop.is_none() => return Err(error),
            quick => quick.is_ok_and(|found| !found.words.is_empty()),
        };
        // Listing words never finds out that there are none, and may not reach a long one.
        let half = budget.time_left().map(|left| left / 2);
        let mut witness = None;
        if !has_words {
            let solution = self.solve(&options.clone().timeout(half))?;
            if solution.verdict() == Verdict::Empty {
                return Ok(Samples {
                    words: Vec::new(),
                    stopped: None,
                });
            }
            let word = solution
                .witness()
                .cloned()
                .or_else(|| solution.run()?.word().ok());
            witness = word.filter(|word| {
                !word.is_empty() && sampling.0.length.is_none_or(|length| length == word.len())
            });
        }
        if let (Some(word), 1, None) = (&witness, sampling.0.count, sampling.0.seed) {
            return Ok(Samples {
                words: vec![word.clone()],
                stopped: None,
            });
        }
        let mut samples = self.sampled(sampling, options, &mut budget.meter())?;
        if samples.words.is_empty() {
            samples.words.extend(witness);
        }
        Ok(samples.into())
    }

    fn sampled(
        &self,
        sampling: &Sampling,
        options: &Options,
        meter: &mut Meter,
    ) -> Result<Sampled, Error> {
        options.progress.begin("sampling");
        self.language().sample(self, &sampling.0, meter)
    }
}
