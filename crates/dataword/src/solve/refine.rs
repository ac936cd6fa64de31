//! Answers a question about many properties with as few of them as it takes.
//!
//! The counter system of a file is the product of those of its properties, but most questions
//! depend on a few. So the search starts with none, and adds one that the last witness violates.
//! Fewer properties have more words: a proof for some is a proof for all, and a shortest witness
//! for some that satisfies all is a shortest one for all.

use std::cmp::Reverse;

use dataword_base::Stop;
use dataword_properties::Properties;
use dataword_property_automata::implication::word_of_one_value;

use super::{LONG_CLASSIFYING, MILLISECOND, QUICK_CLASSIFYING, Search};
use crate::question::Witness;
use crate::solution::Evidence;
use crate::{Error, Stats, Word};

/// A counter system that is built with this much work is solved as a whole.
const SMALL: u64 = MILLISECOND;
/// The work spent on a part that is not known to be decidable, since the whole may be.
const UNDECIDABLE_PART: u64 = 2000 * MILLISECOND;
/// Once a part has this many transitions, words of one value are tried, with the work of `LOOK`.
const LARGE: usize = 2000;
const LOOK: u64 = 300 * MILLISECOND;

impl Search<'_> {
    /// `None` leaves the question to be solved as a whole.
    pub(super) fn refine(&mut self, all: &Properties) -> Result<Option<Evidence>, Error> {
        match self.encode(SMALL) {
            Ok(Some(encoding)) => return self.run_engines(encoding).map(Some),
            Err(error) if error.stop == Some(Stop::Work) => {}
            other => return other.map(|_| None),
        }
        let classified = self.classify_whole(QUICK_CLASSIFYING);
        let mut found = None;
        let evidence = match (self.add_properties(all, &mut found), found) {
            (Ok(Some(evidence @ Evidence::Word(..))), _) => Some(evidence),
            (Ok(Some(Evidence::Proof(..))), Some(_)) => {
                return Err(Error::internal(
                    "properties with a witness were proved to have none",
                ));
            }
            (Err(error), _) if error.stop.is_none() => return Err(error),
            (_, Some(found)) => {
                self.shortest = false;
                Some(Evidence::Word(found, None))
            }
            (evidence, None) => evidence?,
        };
        if !classified && evidence.is_some() {
            self.classify_whole(LONG_CLASSIFYING);
        }
        Ok(evidence)
    }

    /// Showing that no witness is shorter is slow, so it waits until one that satisfies all the
    /// properties is `found`.
    fn add_properties(
        &mut self,
        all: &Properties,
        found: &mut Option<Witness>,
    ) -> Result<Option<Evidence>, Error> {
        let (mut kept, mut violations) = (Vec::new(), vec![0; all.properties.len()]);
        let mut tried_one_value = false;
        loop {
            let shortest_within = if found.is_some() {
                self.shortest_within
            } else {
                0
            };
            let witness = match self.solve_part(all, &kept, shortest_within)? {
                Some(Evidence::Word(witness, _)) => witness,
                Some(proof @ Evidence::Proof(..)) => {
                    self.assumed = Some(kept);
                    return Ok(Some(proof));
                }
                lacking => return Ok(lacking.filter(|_| self.budget.check_time().is_err())),
            };
            let length = witness.word.len();
            if let Some(found) =
                found.take_if(|found| length >= found.word.len().min(shortest_within + 1))
            {
                self.shortest &= length == found.word.len();
                return Ok(Some(Evidence::Word(found, None)));
            }
            match self.culprit(all, &witness.word, &mut violations)? {
                Some(next) => kept.insert(kept.partition_point(|&at| at < next), next),
                None if self.shortest || found.is_some() => {
                    return Ok(Some(Evidence::Word(witness, None)));
                }
                None => *found = Some(witness),
            }
            if found.is_none() && !tried_one_value && self.stats.transitions > LARGE {
                tried_one_value = true;
                *found = self.witness_of_one_value()?;
            }
        }
    }

    /// A replayed witness to the whole question, if a short look at words of one value finds one.
    fn witness_of_one_value(&self) -> Result<Option<Witness>, Error> {
        let meter = &mut self.budget.meter().with_work(LOOK);
        let Ok(Some(automaton)) = self.question.automaton(meter) else {
            return Ok(None);
        };
        let Ok(Some(events)) = word_of_one_value(&automaton, meter) else {
            return Ok(None);
        };
        let witness = Witness {
            word: Word::new(&automaton.alphabet, events),
            letters: None,
        };
        self.replayed(witness.clone(), &mut self.budget.meter())?;
        Ok(Some(witness))
    }

    /// The evidence for the question about the `kept` properties, if that has a counter system.
    fn solve_part(
        &mut self,
        all: &Properties,
        kept: &[usize],
        shortest_within: usize,
    ) -> Result<Option<Evidence>, Error> {
        let question = &self.question.assuming(all, kept);
        let work = self
            .options
            .work_limit
            .map_or(UNDECIDABLE_PART, |work| work.min(UNDECIDABLE_PART));
        let limited = self.options.clone().work_limit(Some(work));
        let mut part = Search::new(question, self.options, self.budget.clone());
        part.shortest_within = shortest_within;
        let Some(encoding) = part.encode(u64::MAX)? else {
            return Ok(None);
        };
        part.classify(&encoding, QUICK_CLASSIFYING);
        if !part.decidable {
            part.options = &limited;
        }
        let evidence = part.run_engines(encoding);
        let translation = self.stats.translation + part.stats.translation;
        part.stats.faults.append(&mut self.stats.faults);
        self.stats = Stats {
            translation,
            ..part.stats
        };
        self.shortest = part.shortest;
        self.set_decidable(self.decidable);
        evidence.map(Some)
    }

    /// Of the properties that `word` violates, the one that the most witnesses have. Taking the
    /// first would follow a chain of rules to its end, past the one that forbids its start.
    fn culprit(
        &self,
        all: &Properties,
        word: &Word,
        violations: &mut [usize],
    ) -> Result<Option<usize>, Error> {
        let meter = &mut self.budget.meter();
        let events = word.over(&all.alphabet);
        let events = events.ok_or_else(|| Error::internal("a witness has a foreign tag"))?;
        let mut violated = Vec::new();
        for (position, property) in all.properties.iter().enumerate() {
            if !property.holds(&events, meter)? {
                violations[position] += 1;
                violated.push(position);
            }
        }
        Ok(violated
            .into_iter()
            .min_by_key(|&at| Reverse(violations[at])))
    }

    /// Finds out whether the whole question is decidable, and says if `work` was enough for that.
    fn classify_whole(&mut self, work: u64) -> bool {
        let meter = &mut self.budget.meter().with_work(work);
        let decidable = self
            .question
            .automaton(meter)
            .and_then(|automaton| match automaton {
                Some(automaton) => Ok(automaton.is_decidable(meter)?),
                None => Ok(false),
            });
        self.set_decidable(matches!(decidable, Ok(true)));
        decidable.is_ok()
    }
}
