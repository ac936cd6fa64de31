//! Cycles that shift a region by a constant, and their repetition any number of times.
//!
//! Let a round map `x` to `x + d`, and let its linear part fix `d`. Then round `k` starts at
//! `x + (k - 1)·d`. The guard of a round is convex, zero tests included, so all rounds are enabled
//! once the first and the last are.

use dataword_base::{Meter, Stop};
use dataword_counter::{Formula, Int, Step};

use crate::arithmetic::integer::{self, Region, Row};
use crate::arithmetic::moves::Move;

pub(super) struct Cycle {
    /// One round, in the direction of the search.
    pub(super) steps: Vec<Step>,
    round: Move,
    shift: Vec<Int>,
}

impl Cycle {
    /// The cycle, if `round` shifts every member of `region` that enables it by one constant.
    pub(super) fn new(
        steps: Vec<Step>,
        round: Move,
        region: &Region,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        meter.spend(2 * region.cost() + 2 * round.cost())?;
        let mut enabled = region.clone();
        if !enabled.assume(&round.guard, meter)? {
            return Ok(None);
        }
        let distance = |(row, own): (&Row, &Row)| {
            let distance = enabled.evaluate(row).minus(own);
            distance.terms().is_empty().then_some(distance.constant)
        };
        let distances = round.after.iter().zip(&enabled.values).map(distance);
        let Some(shift) = distances.collect::<Option<Vec<Int>>>() else {
            return Ok(None);
        };
        let fixes = |(row, own): (&Row, &Int)| integer::value(row, &shift) - &row.constant == *own;
        let repeats = round.after.iter().zip(&shift).all(fixes);
        Ok(
            (repeats && !shift.iter().all(Int::is_zero)).then_some(Self {
                steps,
                round,
                shift,
            }),
        )
    }

    /// The exact image of the region under one or more rounds. Their number is its last note.
    pub(super) fn image(&self, region: &Region, meter: &mut Meter) -> Result<Option<Region>, Stop> {
        let count = self.shift.len();
        let mut region = region.clone();
        region.push_natural();
        let mut rounds = self.rounds(&Row::variable(count));
        rounds.after.push(Row::variable(count).plus(1));
        let Some(mut image) = rounds.image(&region, meter)? else {
            return Ok(None);
        };
        image.notes.extend(image.values.pop());
        Ok(Some(image))
    }

    /// The move that takes one round, and then `further` more.
    pub(super) fn rounds(&self, further: &Row) -> Move {
        let shifted = |position: usize, rounds: &Row| {
            Row::variable(position).plus_multiple(&self.shift[position], rounds)
        };
        let positions = 0..self.shift.len();
        let shifts = positions.clone().map(|position| {
            let expected = shifted(position, &Row::constant(1));
            Formula::zero(self.round.after[position].minus(&expected))
        });
        let first = self.round.guard.clone();
        let last = first.substitute(&|position| shifted(position, further));
        let all = further.clone().plus(1);
        Move {
            guard: Formula::all([first, last].into_iter().chain(shifts)),
            after: positions.map(|position| shifted(position, &all)).collect(),
        }
    }
}

/// Whether some member of a cycle's image took more than one round.
pub(super) fn goes_round_again(image: &Region, meter: &mut Meter) -> Result<bool, Stop> {
    let mut counts = image.clone();
    counts.values = image.notes.last().into_iter().cloned().collect();
    Ok(counts
        .find(&[&Formula::at_least(0usize, 2)], meter)?
        .is_some())
}
