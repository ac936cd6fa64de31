//! Different accepted arrays of a basic program, for use as test data.
//!
//! Once a run is accepted, the search goes on to settle every tag and every comparison that the
//! program could make. So no two arrays are the same up to a renaming that keeps the constants,
//! and the order too where the program asks for it.

use dataword_automata::sample::{Options, Samples, keep};
use dataword_base::{Meter, Numbering, Stop, cost, limits};
use dataword_syntax::{Event, Tag};
use fastrand::Rng;

use super::{ArraySearch, OpenArray};
use crate::run::Cells;
use crate::tree::{self, Comparison};
use crate::{Goal, Program};

/// Without a length, random arrays have up to this many cells.
const RANDOM_LENGTHS: usize = 12;
/// After this many random tries in a row that give nothing new, the rest are listed.
const RANDOM_FAILURES: usize = 20;
/// The work of one random try, for each cell.
const TRY: u64 = 1_000_000;

/// What the search settles beyond the program's own questions.
#[derive(Clone, Debug)]
pub(super) struct Sampling {
    ordered: bool,
    /// Picks which answer to follow first, with the chance that a comparison holds.
    pub chance: Option<(Rng, f32)>,
}

impl Program {
    /// Arrays on which the program meets `goal`. Where the program has an automaton and no data
    /// constant, sampling that is much faster.
    pub fn samples(&self, goal: &Goal, options: &Options, meter: &mut Meter) -> Samples {
        let mut arrays = Numbering::default();
        let result = self.add_samples(goal, options, &mut arrays, meter);
        Samples {
            stopped: result.err(),
            words: arrays.into_iter().collect(),
        }
    }

    fn add_samples(
        &self,
        goal: &Goal,
        options: &Options,
        arrays: &mut Numbering<Vec<Event>>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if options.length > Some(limits::SEARCHED_CELLS) {
            return Err(Stop::Work);
        }
        let ordered = tree::tests(&self.body).any(|(test, _)| test.orders_values());
        let search = |length: Option<usize>, chance| ArraySearch {
            length: length.map_or(0, |length| length.saturating_sub(1)),
            longest: length.unwrap_or(limits::SEARCHED_CELLS),
            sampling: Some(Sampling { ordered, chance }),
            ..ArraySearch::new(self, goal)
        };
        if let Some(mut rng) = options.seed.map(Rng::with_seed) {
            let mut failures = 0;
            while arrays.len() < options.count && failures < RANDOM_FAILURES {
                let length = options
                    .length
                    .unwrap_or_else(|| rng.usize(1..=RANDOM_LENGTHS));
                let mut search = search(Some(length), Some((rng.fork(), rng.f32() / 2.0)));
                let found = meter.attempt(TRY * length as u64, |meter| search.resume(meter))?;
                let is_new = found
                    .flatten()
                    .is_some_and(|array| keep(arrays, array, meter));
                failures = if is_new { 0 } else { failures + 1 };
            }
        }
        let mut search = search(options.length, None);
        while arrays.len() < options.count {
            match search.resume(meter)? {
                Some(array) => _ = keep(arrays, array, meter),
                None if options.length.is_some() => break,
                None => return Err(Stop::Work),
            }
        }
        Ok(())
    }
}

impl OpenArray<'_> {
    /// Asks all that is still open about the array.
    pub(super) fn settle(&mut self, tags: usize, meter: &mut Meter) -> Result<(), Stop> {
        let Some(ordered) = self.sampling.as_ref().map(|sampling| sampling.ordered) else {
            return Ok(());
        };
        let cells = self.length();
        for cell in 0..cells {
            for tag in 0..tags as u32 {
                self.has_tag(cell, Tag(tag));
            }
            for other in (0..cell).chain(cells..cells + self.constants.len()) {
                meter.spend(cost::COPY + self.take_work())?;
                let (cell, other) = (cell as u64, other as u64);
                if !self.compare(Comparison::EQUAL, cell, other) && ordered {
                    self.compare(Comparison::LESS, cell, other);
                }
            }
        }
        Ok(())
    }
}
