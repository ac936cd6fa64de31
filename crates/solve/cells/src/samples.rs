//! States at the heads of loops, from random runs at small sizes.
//!
//! A run that an assumption discards is tried again with its last few choices drawn anew, so that
//! inputs which must be sorted or in range are still met.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Span, Stop, cost};
use dataword_ir::{
    ArrayId, Ending, Environment, Expr, Int, Label, Range, State, VariableId, run, statements,
};
use fastrand::Rng;

use crate::sizes::Shrunk;

/// The work of one run, and how often it is tried again.
const RUN_WORK: u64 = 400_000;
const RETRIES: usize = 120;
/// Sizes grow up to here while runs repeat each other.
const LARGEST: i64 = 16;
/// One in so many runs has sizes up to `LONG`, or the real ones.
const LONG_PERIOD: usize = 20;
const LONG: i64 = 150;
/// A run gives a loop its first and last state, and this many others.
const STATES_BETWEEN: usize = 4;

#[derive(Default)]
pub(crate) struct Samples {
    pub(crate) states: BTreeMap<Label, Vec<State>>,
    /// An assertion that failed in some run.
    pub(crate) failure: Option<Span>,
}

impl Samples {
    /// Tries to add `runs` runs that get as far as a loop.
    pub(crate) fn add(
        &mut self,
        shrunk: &Shrunk,
        runs: usize,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let constants = small_constants(shrunk);
        let mut seen = BTreeMap::<Vec<i64>, usize>::new();
        let (mut useful, mut useless, mut largest) = (0, 0, 9);
        let end = meter.spent() + runs as u64 * RUN_WORK / 2;
        while useful < runs && useless < runs / 3 && meter.spent() < end {
            useless += 1;
            // A few long runs refute what holds only of small numbers. They may be cut short.
            let is_long = (useful + useless) % LONG_PERIOD == 0;
            let size = if is_long { LONG } else { largest };
            let mut chooser = Chooser::new(shrunk, &constants, size, random.fork());
            if is_long && random.bool() {
                chooser.choices = shrunk.parameters.iter().map(|own| own.1 as i64).collect();
            }
            let ending = chooser.search(meter)?;
            match ending {
                Some(Ending::Failed(span, _)) => {
                    self.failure = Some(span);
                    continue;
                }
                None if !is_long => largest = (largest - 1).max(3),
                _ => {}
            }
            // The same run is used twice, since it gives other states.
            let uses = seen.entry(chooser.choices.clone()).or_default();
            *uses += 1;
            largest += i64::from(*uses > 2 && useless % 4 == 0 && largest < LARGEST);
            if chooser.visits.is_empty() || *uses > 2 {
                continue;
            }
            (useful, useless) = (useful + 1, 0);
            for (&label, &count) in &chooser.visits {
                let between = (0..STATES_BETWEEN).map(|_| random.usize(..count));
                let visits = between.chain([0, count - 1]).map(|visit| (label, visit));
                chooser.wanted.extend(visits);
            }
            chooser.replay(meter)?;
            for (label, state) in chooser.states {
                meter.spend(3 * cost::FORMULA)?;
                self.states.entry(label).or_default().push(state);
            }
        }
        self.states
            .values_mut()
            .for_each(|states| random.shuffle(states));
        Ok(())
    }
}

fn small_constants(shrunk: &Shrunk) -> Vec<i64> {
    let mut constants = BTreeSet::from([0]);
    for statement in statements(&shrunk.program.body) {
        statement.walk(&mut |expression| {
            if let Expr::Constant(constant) = expression {
                constants.extend(i16::try_from(constant).map(i64::from));
            }
        });
    }
    constants.into_iter().collect()
}

/// How the data of one run is drawn.
#[derive(Clone, Copy)]
enum Shape {
    Signed,
    Natural,
    Rising,
    Falling,
    MostlyEqual,
    /// Unsigned values are often so large that sums of them wrap around.
    Wrapping,
}

struct Chooser<'a> {
    shrunk: &'a Shrunk,
    constants: &'a [i64],
    random: Rng,
    shape: Shape,
    spread: i64,
    largest: i64,
    last: i64,
    /// The choices so far, which the next run starts with.
    choices: Vec<i64>,
    made: usize,
    visits: BTreeMap<Label, usize>,
    wanted: BTreeSet<(Label, usize)>,
    states: Vec<(Label, State)>,
}

impl<'a> Chooser<'a> {
    fn new(shrunk: &'a Shrunk, constants: &'a [i64], largest: i64, mut random: Rng) -> Self {
        use Shape::*;
        let shapes = [
            Signed,
            Signed,
            Natural,
            Natural,
            Natural,
            Rising,
            Falling,
            MostlyEqual,
            Wrapping,
        ];
        let largest = if random.u8(..4) == 0 {
            largest * 5 / 2
        } else {
            largest
        };
        let sizes = shrunk.parameters.iter().map(|_| random.i64(1..=largest));
        let mut choices: Vec<i64> = sizes.collect();
        choices.sort_unstable();
        for position in 1..choices.len() {
            choices[position] = choices[position].max(choices[position - 1] + 1);
        }
        Self {
            shrunk,
            constants,
            shape: shapes[random.usize(..shapes.len())],
            spread: [1, 2, 3, 5, 9, 30][random.usize(..6)],
            largest,
            last: random.i64(-2..8),
            random,
            choices,
            made: 0,
            visits: BTreeMap::new(),
            wanted: BTreeSet::new(),
            states: Vec::new(),
        }
    }

    /// Runs until no assumption discards the run. `None` is a run that was too long.
    fn search(&mut self, meter: &mut Meter) -> Result<Option<Ending>, Stop> {
        let mut ending = self.replay(meter)?;
        let (mut farthest, mut stuck) = (0, 0);
        let end = meter.spent() + 3 * RUN_WORK;
        for _ in 0..RETRIES {
            stuck = if self.made > farthest { 0 } else { stuck + 1 };
            farthest = farthest.max(self.made);
            let is_discarded = matches!(ending, Some(Ending::Discarded(..)));
            if !is_discarded || stuck > RETRIES / 6 || meter.spent() > end {
                break;
            }
            let kept = self
                .made
                .saturating_sub(self.random.usize(1..=1 + stuck / 3));
            self.choices
                .truncate(kept.max(self.shrunk.parameters.len()));
            self.spread += i64::from(stuck > 2);
            ending = self.replay(meter)?;
        }
        Ok(ending)
    }

    fn replay(&mut self, meter: &mut Meter) -> Result<Option<Ending>, Stop> {
        self.made = 0;
        self.visits.clear();
        meter.spend(cost::FORMULA)?;
        let program = &self.shrunk.program;
        let outcome = meter.attempt(RUN_WORK, |meter| run(program, self, meter))?;
        Ok(outcome.map(|outcome| outcome.0))
    }

    fn choose(&mut self, range: &Range, may_be_size: bool) -> Int {
        if self.made == self.choices.len() {
            let top = range
                .high
                .as_ref()
                .and_then(|high| u32::try_from(high).ok());
            let wraps = matches!(self.shape, Shape::Wrapping) && range.low == Some(Int::ZERO);
            let choice = match top {
                Some(top) if wraps && self.random.bool() => i64::from(top) - self.datum(),
                _ if may_be_size && self.random.u8(..5) > 0 => self.random.i64(0..=self.largest),
                _ => self.datum(),
            };
            self.choices.push(choice);
        }
        self.made += 1;
        self.choices[self.made - 1].into()
    }

    fn datum(&mut self) -> i64 {
        let (random, spread) = (&mut self.random, self.spread);
        self.last = match self.shape {
            Shape::Rising => self.last + random.i64(0..=spread.min(3)),
            Shape::Falling => self.last - random.i64(0..=spread.min(3)),
            Shape::MostlyEqual if random.u8(..12) > 0 => self.last,
            _ if random.u8(..6) == 0 => {
                self.constants[random.usize(..self.constants.len())] + random.i64(-2..=2) / 2
            }
            Shape::Signed => random.i64(-spread..=spread),
            _ => random.i64(0..=spread),
        };
        self.last
    }
}

impl Environment for Chooser<'_> {
    fn input(&mut self, variable: VariableId, _: &str) -> Int {
        self.choose(&self.shrunk.program[variable].range, self.visits.is_empty())
    }

    fn cell(&mut self, array: ArrayId, _: &[Int]) -> Int {
        self.choose(&self.shrunk.program[array].range, false)
    }

    fn at_loop(&mut self, label: Label, state: &State) {
        let visit = self.visits.entry(label).or_default();
        if self.wanted.contains(&(label, *visit)) {
            self.states.push((label, state.clone()));
        }
        *visit += 1;
    }
}
