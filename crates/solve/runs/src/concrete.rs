//! Runs on generated inputs: constant, rising, random or nearly constant sequences, of the sizes and
//! values that the program's own constants suggest.
//!
//! Short and long runs get equal shares of the work. Where even the shortest run is long, because
//! the source fixes a large size, a recipe is first tried on a scaled copy. A sum may overflow
//! at a size that no constant suggests, so arrays of extreme values are tried at growing sizes too.

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{ArrayId, Environment, Inputs, Int, Program, Range, VariableId};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::failure;
use crate::outline::Outline;
use crate::scale::Scale;

/// The work of a run that counts as short.
const SHORT: u64 = 300_000;
/// The work of the first long runs. It grows each time that one is cut off.
const FIRST_LONG: u64 = 250_000_000;
/// No size is tried near a constant above this.
const LARGEST: i64 = 50_000_000;
/// The number of short runs after which another is unlikely to help.
const ENOUGH: u64 = 20_000;
/// The sizes of arrays of extreme values. The last two take a sum of 16-bit cells past 32 bits.
const EXTREME_SIZES: [i64; 6] = [320, 1280, 5120, 20_480, 81_920, 327_680];
/// The work for each of their cells. A program that needs more is not tried at the next size.
const WORK_PER_CELL: u64 = 2000;

/// Looks for a failing run until the meter stops it or the recipes run out.
pub fn concrete(program: &Program, meter: &mut Meter) -> Result<Option<Inputs>, Stop> {
    let outline = Outline::of(program);
    let scaled = Scale::new(&outline, 6).map(|scale| scale.apply(program));
    let scaled = scaled
        .as_ref()
        .map(|program| (program, Outline::of(program)));
    let sizes = large_sizes(&outline);
    let (mut long, mut spent_on_long, mut long_runs) = (FIRST_LONG, 0, 0);
    let mut is_always_long = true;
    let (mut extremes, mut spent_on_extremes) = (extreme_runs(&outline), 0);
    for seed in 0..ENOUGH {
        if seed >= 20
            && spent_on_extremes <= meter.spent() / 4
            && let Some((size, extreme)) = extremes.pop()
        {
            let recipe = Recipe {
                extreme: Some(extreme),
                ..Recipe::new(program, &outline, seed, size)
            };
            let (before, work) = (meter.spent(), WORK_PER_CELL * size.unsigned_abs());
            match meter.attempt(work, |meter| failure(program, recipe, meter))? {
                Some(Some(inputs)) => return Ok(Some(inputs)),
                Some(None) => {}
                None => extremes.clear(),
            }
            spent_on_extremes += meter.spent() - before;
        }
        let size = 1 + Rng::with_seed(seed).i64(0..=(seed as i64 / 8).min(20));
        let short = |program, outline, meter: &mut Meter| {
            meter.spend(2 * cost::FORMULA)?;
            meter.attempt(SHORT, |meter| {
                failure(program, Recipe::new(program, outline, seed, size), meter)
            })
        };
        match short(program, &outline, meter)? {
            Some(Some(inputs)) => return Ok(Some(inputs)),
            Some(None) => is_always_long = false,
            None => {}
        }
        let is_promising = match &scaled {
            Some((scaled, outline)) if is_always_long => {
                short(scaled, outline, meter)?.flatten().is_some()
            }
            _ => false,
        };
        let allowed = if is_promising {
            u64::MAX
        } else {
            meter.spent() / 2
        };
        if seed < 20 && !is_promising || spent_on_long > allowed {
            continue;
        }
        // Recipes with the same size come in turn, the smaller sizes more often.
        long_runs += 1_usize;
        let size = sizes[long_runs.trailing_zeros() as usize % sizes.len()];
        let size = if seed % 2 == 0 {
            size
        } else {
            sizes[Rng::with_seed(seed).usize(..sizes.len())]
        };
        let before = meter.spent();
        match meter.attempt(long, |meter| {
            failure(program, Recipe::new(program, &outline, seed, size), meter)
        })? {
            Some(Some(inputs)) => return Ok(Some(inputs)),
            Some(None) => {}
            None => long += long / 4,
        }
        spent_on_long += meter.spent() - before;
    }
    Ok(None)
}

/// Sizes just past each constant, and past twice it, in increasing order.
fn large_sizes(outline: &Outline) -> Vec<i64> {
    let constants = outline
        .constants
        .iter()
        .filter_map(|it| i64::try_from(it).ok());
    let near = constants
        .filter(|it| (10..=LARGEST).contains(it))
        .flat_map(|it| [it - 1, it, it + 2, 2 * it + 3]);
    let mut sizes: Vec<i64> = near.chain([40, 300]).collect();
    sizes.sort_unstable();
    sizes.dedup();
    sizes
}

/// An end of the range that a cell may hold.
#[derive(Clone, Copy)]
enum Extreme {
    Least,
    Greatest,
}

/// The runs on arrays of one extreme value, the first to try last. They need a size to choose.
fn extreme_runs(outline: &Outline) -> Vec<(i64, Extreme)> {
    let sizes = EXTREME_SIZES.into_iter().rev();
    sizes
        .filter(|_| !outline.sizes.is_empty())
        .flat_map(|size| [(size, Extreme::Least), (size, Extreme::Greatest)])
        .collect()
}

/// The values of one array, or of one input in a loop, by position.
enum Pattern {
    Ramp {
        start: Int,
        step: i64,
    },
    /// `usual` everywhere but at one position.
    Spike {
        usual: Int,
        position: Int,
        other: Int,
    },
    Among(Vec<Int>),
    Between(i64, i64),
}

/// All the choices of a run, as a function of a seed and a size.
struct Recipe<'a> {
    program: &'a Program,
    outline: &'a Outline,
    rng: Rng,
    size: i64,
    /// Whether values beyond a few small ones are used, which make a witness harder to read.
    is_bold: bool,
    /// What every cell holds, where its range has that end.
    extreme: Option<Extreme>,
    /// With how many values each has given.
    streams: FxHashMap<VariableId, (Pattern, i64)>,
    arrays: FxHashMap<ArrayId, Pattern>,
}

impl<'a> Recipe<'a> {
    fn new(program: &'a Program, outline: &'a Outline, seed: u64, size: i64) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self {
            program,
            outline,
            is_bold: seed >= 10 && rng.bool(),
            extreme: None,
            rng,
            size,
            streams: FxHashMap::default(),
            arrays: FxHashMap::default(),
        }
    }

    fn value(&mut self, range: &Range) -> Int {
        let nudge = Int::from([0, 0, 1, -1][self.rng.usize(..4)]);
        let value = match self.rng.u8(..if self.is_bold { 8 } else { 3 }) {
            0 | 1 => self.rng.i64(0..=2).into(),
            2 => self.rng.i64(-1..=self.size).into(),
            3..=5 => {
                self.rng
                    .choice(&self.outline.constants)
                    .cloned()
                    .unwrap_or_default()
                    + nudge
            }
            6 => range.high.clone().unwrap_or(self.size.into()) + nudge,
            _ => range.low.clone().unwrap_or((-self.size).into()) + nudge,
        };
        range.clamp_value(value)
    }

    fn pattern(&mut self, range: &Range) -> Pattern {
        let end = self.extreme.and_then(|extreme| match extreme {
            Extreme::Least => range.low.clone(),
            Extreme::Greatest => range.high.clone(),
        });
        if let Some(start) = end {
            return Pattern::Ramp { start, step: 0 };
        }
        let start = self.value(range);
        match self.rng.u8(..8) {
            0 | 1 => Pattern::Ramp { start, step: 0 },
            2 => Pattern::Ramp { start, step: 1 },
            3 if range.contains(&Int::NEG_ONE) => Pattern::Ramp { start, step: -1 },
            3 => Pattern::Ramp {
                start: self.size.into(),
                step: -1,
            },
            4 => Pattern::Spike {
                usual: start,
                position: self.rng.i64(0..=self.size).into(),
                other: self.value(range),
            },
            5 => Pattern::Among(vec![start, self.value(range), self.value(range)]),
            6 => Pattern::Between(0, 3),
            _ => Pattern::Between(if range.contains(&Int::NEG_ONE) { -5 } else { 0 }, 9),
        }
    }
}

impl Pattern {
    fn at(&self, position: &Int, rng: &mut Rng) -> Int {
        match self {
            Self::Ramp { start, step } => start + position * step,
            Self::Spike {
                position: spike,
                other,
                ..
            } if spike == position => other.clone(),
            Self::Spike { usual, .. } => usual.clone(),
            Self::Among(values) => values[rng.usize(..values.len())].clone(),
            Self::Between(low, high) => rng.i64(low..=high).into(),
        }
    }
}

impl Environment for Recipe<'_> {
    fn input(&mut self, variable: VariableId, _: &str) -> Int {
        if let Some((pattern, given)) = self.streams.get_mut(&variable) {
            *given += 1;
            return pattern.at(&Int::from(*given - 1), &mut self.rng);
        }
        let range = &self.program[variable].range;
        if self.outline.streams.contains(&variable) {
            let pattern = self.pattern(range);
            self.streams.insert(variable, (pattern, 0));
            return self.input(variable, "");
        }
        match (
            self.outline.sizes.contains(&variable),
            self.outline.sizes.len(),
        ) {
            (false, _) => self.value(range),
            (true, 2..) if self.extreme.is_none() && self.rng.bool() => {
                self.rng.i64(1..=self.size).into()
            }
            (true, _) => self.size.into(),
        }
    }

    fn cell(&mut self, array: ArrayId, index: &[Int]) -> Int {
        let pattern = self.arrays.get(&array).zip(index.last());
        pattern.map_or(Int::ZERO, |(pattern, position)| {
            pattern.at(position, &mut self.rng)
        })
    }

    fn allocated(&mut self, array: ArrayId) {
        let pattern = self.pattern(&self.program[array].range);
        self.arrays.insert(array, pattern);
    }
}
