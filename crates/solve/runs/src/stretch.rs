//! From a failing run of a scaled copy to one of the program itself.
//!
//! Every array and every sequence of inputs is cut at one position, and the gap is filled by going on
//! as the values before the cut do. A way to do that is first tried on a copy that is only a little
//! larger, since a run at the real size is slow.

use std::collections::BTreeMap;

use dataword_base::{Meter, Stop};
use dataword_ir::{ArrayId, Environment, Inputs, Int, Program, Replay, VariableId};

use crate::failure;
use crate::outline::Outline;
use crate::scale::Scale;

/// How much larger the unit of the middle copy is. Every period divides it.
const GROWTH: i64 = 6;
const MIDDLE_WORK: u64 = 3_000_000;
const REAL_WORK: u64 = 2_000_000_000;
/// How many ways are tried at the real size.
const REAL_TRIES: usize = 3;

type Sequence = BTreeMap<i64, Int>;

/// `small` fails on the copy of `program` with this `unit`.
pub(crate) fn stretch(
    program: &Program,
    outline: &Outline,
    unit: i64,
    small: &Inputs,
    meter: &mut Meter,
) -> Result<Option<Inputs>, Stop> {
    let Some((scale, middle)) = Scale::new(outline, unit).zip(Scale::new(outline, unit + GROWTH))
    else {
        return Ok(None);
    };
    let (copy, middle_copy) = (scale.apply(program), middle.apply(program));
    let mut seen = Sequences {
        replay: Replay::new(&copy, small),
        inputs: BTreeMap::new(),
        arrays: BTreeMap::new(),
    };
    dataword_ir::run(&copy, &mut seen, meter)?;
    let sequences = seen.inputs.values().chain(seen.arrays.values());
    let end = sequences
        .filter_map(|it| it.last_key_value())
        .map(|(last, _)| last + 1)
        .max()
        .unwrap_or(0);

    let mut tries = 0;
    for ((real, small), (_, between)) in scale
        .pairs()
        .zip(middle.pairs())
        .collect::<Vec<_>>()
        .into_iter()
        .rev()
    {
        for way in Way::all(end.min(64)) {
            let stretched = |constant: i64| Stretched {
                seen: &seen,
                outline,
                way,
                small,
                growth: constant - small,
                given: BTreeMap::new(),
            };
            let tried = meter.attempt(MIDDLE_WORK, |meter| {
                failure(&middle_copy, stretched(between), meter)
            })?;
            if tried.flatten().is_none() {
                continue;
            }
            tries += 1;
            let found = meter
                .attempt(REAL_WORK, |meter| failure(program, stretched(real), meter))?
                .flatten();
            if found.is_some() || tries == REAL_TRIES {
                return Ok(found);
            }
        }
    }
    Ok(None)
}

#[derive(Clone, Copy)]
struct Way {
    /// The position before which the gap is made.
    cut: i64,
    /// The gap repeats this many values from before the cut.
    period: i64,
    /// Whether each repetition adds what the last one did.
    rises: bool,
    /// Whether single inputs near the small constant grow with it, as the sizes do.
    moves_values: bool,
}

impl Way {
    fn all(end: i64) -> impl Iterator<Item = Self> {
        let kinds = [(1, false), (1, true), (2, false), (3, false)].into_iter();
        kinds.flat_map(move |(period, rises)| {
            (period..=end.max(1)).rev().flat_map(move |cut| {
                [false, true].map(|moves_values| Self {
                    cut,
                    period,
                    rises,
                    moves_values,
                })
            })
        })
    }
}

/// Notes the values of a run by variable and by array. Only the last index of a cell counts.
struct Sequences<'a> {
    replay: Replay<'a>,
    inputs: BTreeMap<VariableId, Sequence>,
    arrays: BTreeMap<ArrayId, Sequence>,
}

impl Environment for Sequences<'_> {
    fn input(&mut self, variable: VariableId, source: &str) -> Int {
        let (value, sequence) = (
            self.replay.input(variable, source),
            self.inputs.entry(variable).or_default(),
        );
        sequence.insert(sequence.len() as i64, value.clone());
        value
    }

    fn cell(&mut self, array: ArrayId, index: &[Int]) -> Int {
        let value = self.replay.cell(array, index);
        self.arrays
            .entry(array)
            .or_default()
            .insert(position(index), value.clone());
        value
    }

    fn allocated(&mut self, array: ArrayId) {
        self.replay.allocated(array);
    }
}

fn position(index: &[Int]) -> i64 {
    index
        .last()
        .and_then(|last| i32::try_from(last).ok())
        .map_or(0, i64::from)
}

struct Stretched<'a> {
    seen: &'a Sequences<'a>,
    outline: &'a Outline,
    way: Way,
    /// The constant in the small copy, and how much larger it is here.
    small: i64,
    growth: i64,
    /// How many values each input has given.
    given: BTreeMap<VariableId, i64>,
}

impl Stretched<'_> {
    /// With a period of two, say, every second value may be what the program counts.
    fn gap(&self) -> i64 {
        self.growth
            * if self.outline.sizes.is_empty() {
                1
            } else {
                self.way.period
            }
    }

    fn at(&self, sequence: Option<&Sequence>, position: i64) -> Int {
        let Way {
            cut, period, rises, ..
        } = self.way;
        let old = |position: i64| {
            sequence
                .and_then(|it| it.get(&position))
                .cloned()
                .unwrap_or_default()
        };
        let step = if rises {
            old(cut - 1) - old(cut - 2)
        } else {
            Int::ZERO
        };
        match position - cut {
            ..0 => old(position),
            past if past < self.gap() => old(cut - period + past % period) + step * (past + 1),
            _ => old(position - self.gap()) + step * self.gap(),
        }
    }
}

impl Environment for Stretched<'_> {
    fn input(&mut self, variable: VariableId, _: &str) -> Int {
        let sequence = self.seen.inputs.get(&variable);
        if self.outline.streams.contains(&variable) {
            let given = self
                .given
                .entry(variable)
                .and_modify(|given| *given += 1)
                .or_default();
            let position = *given;
            return self.at(sequence, position);
        }
        let value = sequence
            .and_then(|it| it.get(&0))
            .cloned()
            .unwrap_or_default();
        match self.outline.sizes.contains(&variable) {
            true => value + self.gap(),
            false if self.way.moves_values && value >= Int::from(self.small - 1) => {
                value + self.growth
            }
            false => value,
        }
    }

    fn cell(&mut self, array: ArrayId, index: &[Int]) -> Int {
        self.at(self.seen.arrays.get(&array), position(index))
    }
}
