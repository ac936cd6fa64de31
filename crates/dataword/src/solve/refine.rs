//! Answers a question about many properties with as few of them as it takes.
//!
//! The counter system of a file is the product of those of its properties, but most questions
//! depend on a few. So the search starts with none, and adds one that the last witness violates.
//! Fewer properties have more words: a proof for some is a proof for all, and a shortest witness
//! for some that satisfies all is a shortest one for all.

use dataword_base::Stop;
use dataword_properties::Properties;

use super::culprit::{culprit, events_of};
use super::product::{Conjuncts, Hint};
use super::{LONG_CLASSIFYING, MILLISECOND, QUICK_CLASSIFYING, Search};
use crate::question::Witness;
use crate::solution::Evidence;
use crate::{Error, Stats};

/// A counter system that is built with this much work is solved as a whole.
const SMALL: u64 = MILLISECOND;
/// The work spent on a part that is not known to be decidable, since the whole may be.
const UNDECIDABLE_PART: u64 = 2000 * MILLISECOND;
/// The work for each part on the way to a shorter witness than a product gave.
const SHORTENING: u64 = 100 * MILLISECOND;

impl Search<'_> {
    /// `None` leaves the question to be solved as a whole.
    pub(super) fn refine(&mut self, all: &Properties) -> Result<Option<Evidence>, Error> {
        match self.encode(SMALL) {
            Ok(Some(encoding)) => return self.run_engines(encoding).map(Some),
            Err(error) if error.stop == Some(Stop::Work) => {}
            other => return other.map(|_| None),
        }
        let conjuncts = self.conjuncts(all)?;
        let is_finite = conjuncts.as_ref().is_some_and(|it| it.ignore_values());
        self.set_decidable(is_finite);
        let classified = is_finite || self.classify_whole(QUICK_CLASSIFYING);
        let evidence = self.without_the_whole(all, conjuncts.as_ref())?;
        if !classified && evidence.is_some() && self.shortest_within > 0 {
            self.classify_whole(LONG_CLASSIFYING);
        }
        Ok(evidence)
    }

    /// Tries the quick ways first, and then adds one property after the other.
    fn without_the_whole(
        &mut self,
        all: &Properties,
        conjuncts: Option<&Conjuncts>,
    ) -> Result<Option<Evidence>, Error> {
        let (mut kept, mut found) = (Vec::new(), None);
        if let Some(conjuncts) = conjuncts {
            match self.one_value(conjuncts)? {
                Some(Hint::Word(word)) => found = Some(word),
                Some(Hint::Clash(clash)) => {
                    let work = if conjuncts.ignore_values() {
                        u64::MAX
                    } else {
                        UNDECIDABLE_PART
                    };
                    match self.solve_part(all, &clash, 0, work) {
                        Ok(proof @ Some(Evidence::Proof(..))) => {
                            self.assumed = Some(clash);
                            return Ok(proof);
                        }
                        Ok(Some(Evidence::Word(..))) => (kept, self.shortest) = (clash, false),
                        Err(error) if error.stop != Some(Stop::Work) => return Err(error),
                        _ => {}
                    }
                }
                None => {}
            }
            if found.is_none() {
                found = self.more_values(conjuncts)?;
            }
        }
        let found = match found {
            Some(word) => Some(self.replayed(word.into(), &mut self.begin_replay())?),
            None => self.by_parts(all)?,
        };
        let is_final = self.shortest
            || self.shortest_within == 0
            || conjuncts.is_some_and(Conjuncts::ignore_values);
        let (mut found, work) = match found {
            Some(Evidence::Word(witness, _)) if !is_final => (Some(witness), SHORTENING),
            None => (None, u64::MAX),
            evidence => return Ok(evidence),
        };
        Ok(
            match (self.add_properties(all, kept, &mut found, work), found) {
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
            },
        )
    }

    /// Showing that no witness is shorter is slow, so it waits until one that satisfies all the
    /// properties is `found`.
    fn add_properties(
        &mut self,
        all: &Properties,
        mut kept: Vec<usize>,
        found: &mut Option<Witness>,
        work: u64,
    ) -> Result<Option<Evidence>, Error> {
        let mut violations = vec![0; all.properties.len()];
        loop {
            let shortest_within = if found.is_some() {
                self.shortest_within
            } else {
                0
            };
            let witness = match self.solve_part(all, &kept, shortest_within, work)? {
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
            let (events, meter) = (
                events_of(&witness, &all.alphabet)?,
                &mut self.budget.meter(),
            );
            match culprit(&mut violations, |at| {
                all.properties[at].holds(&events, meter)
            })? {
                Some(next) => kept.insert(kept.partition_point(|&at| at < next), next),
                None if self.shortest || found.is_some() => {
                    return Ok(Some(Evidence::Word(witness, None)));
                }
                None => *found = Some(witness),
            }
        }
    }

    /// The evidence for the question about the `kept` properties, if that has a counter system.
    /// Building that, and each engine, may take `work`.
    fn solve_part(
        &mut self,
        all: &Properties,
        kept: &[usize],
        shortest_within: usize,
        work: u64,
    ) -> Result<Option<Evidence>, Error> {
        let question = &self.question.assuming(all, kept);
        let limited = |most: u64| {
            let limit = self.options.work_limit.map_or(most, |it| it.min(most));
            self.options
                .clone()
                .work_limit((limit < u64::MAX).then_some(limit))
        };
        let (usual, limited) = (limited(work), limited(work.min(UNDECIDABLE_PART)));
        let mut part = Search::new(question, &usual, self.budget.clone());
        part.shortest_within = shortest_within;
        let Some(encoding) = part.encode(work)? else {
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
