//! Different accepted words, for use as test data.
//!
//! Words are found one length at a time, by a depth-first search for runs of exactly that length
//! ([`search`]) in the abstract runs of an automaton or the runs of a machine. Values are numbered
//! from 1 in the order of their first events, so no two words are renamings of each other.

mod abstract_runs;
mod machine_runs;
mod search;
#[cfg(test)]
mod tests;

use abstract_runs::AbstractRuns;
use dataword_base::{Meter, Numbering, Stop};
use dataword_syntax::Event;
use fastrand::Rng;
use machine_runs::MachineRuns;
use search::{Outcome, Search, Space};

use crate::automaton::Factored;
use crate::machine::Machine;

/// Without a length, random words have one of this many lengths, the shortest that are left.
const RANDOM_LENGTHS: usize = 16;
/// After this many random words in a row that are not new, the rest of a length are listed.
const RANDOM_REPEATS: usize = 8;
/// A word may have exponentially many runs. After this many in a row that give no new word, the
/// rest of a length is given up.
const LISTED_REPEATS: usize = 20_000;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub count: usize,
    /// The number of events in each word.
    pub length: Option<usize>,
    /// Without one, short words come first.
    pub seed: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Samples {
    pub words: Vec<Vec<Event>>,
    /// Why there are fewer words than were asked for; `None` if the model accepts no others.
    pub stopped: Option<Stop>,
}

/// Adds `word` to `words` and says whether it is new. Memory is set aside for printing it, so that
/// what was found can still be shown when the search runs out.
pub fn keep(words: &mut Numbering<Vec<Event>>, word: Vec<Event>, meter: &mut Meter) -> bool {
    const BYTES_PER_WORD: usize = 256;
    const BYTES_PER_EVENT: usize = 128;
    let bytes = BYTES_PER_WORD + BYTES_PER_EVENT * word.len();
    let is_new = words.insert(word);
    meter.set_aside(if is_new { bytes } else { 0 });
    is_new
}

/// Words of an automaton.
pub fn words(automaton: &Factored, options: &Options, meter: &mut Meter) -> Samples {
    let mut words = Numbering::default();
    let result = AbstractRuns::new(automaton, meter)
        .and_then(|runs| Sampler::new(runs, options, &mut words).run(meter));
    samples(words, result, options)
}

/// Tag words of a machine, each event with the value 1. The empty word is no data word, and is
/// left out. Transitions that read nothing are followed further only while words are lacking.
pub fn tag_words(machine: &Machine, options: &Options, meter: &mut Meter) -> Samples {
    let mut words = Numbering::default();
    let mut reach = 64;
    let result = loop {
        let mut sampler = Sampler::new(MachineRuns::new(machine, reach), options, &mut words);
        let result = match meter.attempt(reach as u64 * 1_000_000, |meter| sampler.run(meter)) {
            Ok(Some(whole)) if sampler.is_full() || !sampler.search.space.fell_short => {
                Some(Ok(whole))
            }
            Ok(_) => None,
            Err(stop) => Some(Err(stop)),
        };
        match result {
            Some(result) => break result,
            None => reach = reach.saturating_mul(4).min(1 << 30),
        }
    };
    let mut samples = samples(words, result, options);
    if options.seed.is_none() {
        samples.words.sort_by_key(Vec::len);
    }
    samples
}

fn samples(words: Numbering<Vec<Event>>, whole: Result<bool, Stop>, options: &Options) -> Samples {
    let stopped = whole.map_or_else(Some, |whole| (!whole).then_some(Stop::Work));
    Samples {
        stopped: stopped.filter(|_| words.len() < options.count),
        words: words.into_iter().collect(),
    }
}

struct Sampler<'a, S: Space> {
    search: Search<S>,
    options: &'a Options,
    words: &'a mut Numbering<Vec<Event>>,
    /// Whether no length was given up.
    whole: bool,
}

impl<'a, S: Space> Sampler<'a, S> {
    fn new(space: S, options: &'a Options, words: &'a mut Numbering<Vec<Event>>) -> Self {
        Self {
            search: Search::new(space),
            options,
            words,
            whole: true,
        }
    }

    fn is_full(&self) -> bool {
        self.words.len() >= self.options.count
    }

    /// Adds words until there are enough or no more, and says whether no length was given up.
    fn run(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        let lengths = self
            .options
            .length
            .map_or(1..=usize::MAX, |length| length.max(1)..=length);
        match self.options.seed {
            Some(seed) => self.at_random(lengths, &mut Rng::with_seed(seed), meter)?,
            None => {
                for length in lengths {
                    if self.is_full() || self.list(length, meter)? == Outcome::NothingLonger {
                        break;
                    }
                }
            }
        }
        Ok(self.whole)
    }

    fn at_random(
        &mut self,
        mut lengths: std::ops::RangeInclusive<usize>,
        rng: &mut Rng,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (mut pool, mut ended) = (Vec::new(), false);
        while !self.is_full() {
            // Until there is a word, lengths are tried in order, since longer ones may be hard.
            let wanted = if self.words.is_empty() && pool.is_empty() {
                1
            } else {
                RANDOM_LENGTHS
            };
            pool.extend(
                lengths
                    .by_ref()
                    .take(if ended { 0 } else { wanted - pool.len() }),
            );
            if pool.is_empty() {
                break;
            }
            let index = rng.usize(..pool.len());
            if !self.draw(pool[index], rng, meter)? {
                ended |= self.list(pool.swap_remove(index), meter)? == Outcome::NothingLonger;
            }
        }
        Ok(())
    }

    /// Adds a random word of this length, and says whether it found a new one.
    fn draw(&mut self, length: usize, rng: &mut Rng, meter: &mut Meter) -> Result<bool, Stop> {
        for _ in 0..RANDOM_REPEATS {
            let (mut word, order) = (None, &mut rng.fork());
            self.search
                .runs(length, Some(order), meter, |space, run, meter| {
                    word = Some(space.word(run, &mut |choices| rng.usize(..choices), meter)?);
                    Ok(false)
                })?;
            let Some(word) = word else { break };
            if keep(self.words, word, meter) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds the words of this length, as far as they are wanted.
    fn list(&mut self, length: usize, meter: &mut Meter) -> Result<Outcome, Stop> {
        let (words, count, mut repeats) = (&mut *self.words, self.options.count, 0);
        // Words that were drawn before come again, each at least once.
        let patience = LISTED_REPEATS + words.len();
        let outcome = self.search.runs(length, None, meter, |space, run, meter| {
            let mut choices = Odometer::default();
            loop {
                let word = space.word(run, &mut |among| choices.read(among), meter)?;
                let new = keep(words, word, meter);
                repeats = if new { 0 } else { repeats + 1 };
                let wanted = words.len() < count && repeats < patience;
                if !wanted || !choices.advance() {
                    return Ok(wanted);
                }
            }
        })?;
        self.whole &= repeats < patience;
        Ok(outcome)
    }
}

/// Goes through all sequences of choices.
#[derive(Default)]
struct Odometer {
    /// Each choice and the number of its alternatives.
    digits: Vec<(usize, usize)>,
    position: usize,
}

impl Odometer {
    fn read(&mut self, among: usize) -> usize {
        if self.position == self.digits.len() {
            self.digits.push((0, among));
        }
        self.position += 1;
        self.digits[self.position - 1].0
    }

    /// Moves to the next sequence, if there is one.
    fn advance(&mut self) -> bool {
        self.position = 0;
        while let Some((choice, among)) = self.digits.pop() {
            if choice + 1 < among {
                self.digits.push((choice + 1, among));
                return true;
            }
        }
        false
    }
}
