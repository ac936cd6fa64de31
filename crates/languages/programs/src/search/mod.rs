//! A search for a shortest accepted array, for every basic program.
//!
//! For each length in turn, the interpreter runs on an array of which nothing is known. Where the
//! program asks something that the earlier answers leave open, one answer is taken and the other
//! is put aside for a later run. So arrays that the program cannot tell apart are tried once, and
//! a failed `assume` rules out all the arrays that agree so far. The number of runs is still
//! exponential in the length. The search can find an array, and never proves that there is none.

mod knowledge;
mod numbers;
mod samples;

use dataword_base::{Meter, Stop, cost, limits};
use dataword_syntax::{Event, Tag};
use knowledge::Knowledge;
use samples::Sampling;

use super::run::Cells;
use super::tree::Comparison;
use super::{Given, Goal, Program};

/// The budget is looked at between statements. One that takes more work than this stops asking,
/// and the run starts again from what it has learnt.
const UNMETERED: usize = 1_000_000;

/// Keeps its place when the budget stops it, so it can be resumed.
#[derive(Clone, Debug)]
pub struct ArraySearch<'a> {
    program: &'a Program,
    goal: &'a Goal,
    /// In increasing order.
    constants: Vec<u64>,
    length: usize,
    longest: usize,
    sampling: Option<Sampling>,
    /// Together these describe the arrays of this length that have not been tried.
    pending: Vec<Knowledge>,
}

impl<'a> ArraySearch<'a> {
    pub fn new(program: &'a Program, goal: &'a Goal) -> Self {
        Self {
            program,
            goal,
            constants: program.constants(),
            length: 0,
            longest: limits::SEARCHED_CELLS,
            sampling: None,
            pending: Vec::new(),
        }
    }

    /// A shortest accepted array, or `None` if none has up to [`limits::SEARCHED_CELLS`] cells.
    pub fn resume(&mut self, meter: &mut Meter) -> Result<Option<Vec<Event>>, Stop> {
        loop {
            let Some(knowledge) = self.pending.pop() else {
                if self.length == self.longest {
                    return Ok(None);
                }
                let (length, tags) = (self.length + 1, self.program.alphabet.names.len());
                meter.reserve(length.saturating_mul(length + tags + self.constants.len()))?;
                self.pending = vec![Knowledge::new(length, tags, &self.constants)];
                self.length = length;
                continue;
            };
            let mut cells = OpenArray {
                knowledge,
                constants: &self.constants,
                pending: &mut self.pending,
                sampling: self.sampling.as_mut(),
                work: 0,
                cut_short: false,
            };
            match cells.accepted(self.program, self.goal, meter) {
                Ok(_) if cells.cut_short => cells.pending.push(cells.knowledge),
                Ok(None) => {}
                Ok(Some(array)) if cells.sampling.is_some() => return Ok(Some(array)),
                found_or_stopped => {
                    cells.pending.push(cells.knowledge);
                    return found_or_stopped;
                }
            }
        }
    }

    /// No array of this length or less is accepted.
    #[cfg(test)]
    pub(crate) fn exhausted_length(&self) -> usize {
        self.length - usize::from(!self.pending.is_empty())
    }
}

/// An array that is decided as the program reads it. A value stands as its point in [`Knowledge`].
struct OpenArray<'a> {
    knowledge: Knowledge,
    constants: &'a [u64],
    pending: &'a mut Vec<Knowledge>,
    sampling: Option<&'a mut Sampling>,
    work: usize,
    /// Whether a question got no true answer, so that the run must be made again.
    cut_short: bool,
}

impl OpenArray<'_> {
    fn accepted(
        &mut self,
        program: &Program,
        goal: &Goal,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Event>>, Stop> {
        let accepted = program
            .execute(self, &Given::default(), goal, meter)?
            .accepted;
        meter.spend(cost::OBJECT + self.take_work())?;
        if !accepted || self.cut_short {
            return Ok(None);
        }
        self.settle(program.alphabet.names.len(), meter)?;
        let values = numbers::choose(&self.knowledge, self.constants, meter)?;
        let event = |(cell, value)| Event {
            tag: self.knowledge.first_tag(cell),
            value,
        };
        Ok(values.map(|values| values.into_iter().enumerate().map(event).collect()))
    }

    /// Whether a question that is open gets the answer yes first; `usual` but for random samples.
    fn prefers_yes(&mut self, usual: bool) -> bool {
        let chance = self
            .sampling
            .as_mut()
            .and_then(|sampling| sampling.chance.as_mut());
        chance.map_or(usual, |(rng, yes)| {
            rng.f32() < if usual { 0.5 } else { *yes }
        })
    }

    fn copy(&mut self) -> Knowledge {
        self.work += cost::ALLOCATION + self.knowledge.size();
        self.knowledge.clone()
    }
}

impl Cells for OpenArray<'_> {
    fn length(&self) -> usize {
        self.knowledge.cells()
    }

    fn value(&self, position: usize) -> u64 {
        position as u64
    }

    fn constant(&self, constant: u64) -> u64 {
        (self.length() + self.constants.partition_point(|&less| less < constant)) as u64
    }

    fn compare(&mut self, comparison: Comparison, left: u64, right: u64) -> bool {
        let (left, right) = (left as usize, right as usize);
        let known = self.knowledge.relation(left, right);
        if known.implies(comparison) || known.implies(comparison.negated()) {
            return known.implies(comparison);
        }
        self.cut_short |= self.work > UNMETERED;
        if self.cut_short {
            return false;
        }
        let (mut yes, mut no) = (self.copy(), self.copy());
        let may_hold = yes.relate(left, right, comparison, &mut self.work);
        let may_fail = no.relate(left, right, comparison.negated(), &mut self.work);
        let answer = !may_fail || may_hold && self.prefers_yes(false);
        let (now, later) = if answer { (yes, no) } else { (no, yes) };
        self.pending.extend((may_hold && may_fail).then_some(later));
        self.knowledge = now;
        answer
    }

    fn has_tag(&mut self, position: usize, tag: Tag) -> bool {
        self.knowledge.has_tag(position, tag).unwrap_or_else(|| {
            let (answer, mut later) = (self.prefers_yes(true), self.copy());
            later.settle_tag(position, tag, !answer);
            self.pending.push(later);
            self.knowledge.settle_tag(position, tag, answer);
            answer
        })
    }

    fn same_tag(&mut self, left: usize, right: usize) -> bool {
        if left == right {
            return true;
        }
        loop {
            let tag = self.knowledge.first_tag(left);
            if self.has_tag(left, tag) {
                return self.has_tag(right, tag);
            }
        }
    }

    fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }
}
