//! States at loop heads, from short runs on small random inputs.

use std::collections::BTreeMap;

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{
    ArrayId, Ending, Environment, Int, Label, Program, Range, State, VariableId, run, statements,
};
use fastrand::Rng;

/// Runs go on until this many have got to a loop, or this many were tried.
const USEFUL_RUNS: usize = 24;
const MOST_RUNS: usize = 400;
/// The states that one run gives of one loop.
const ROUNDS: usize = 12;

#[derive(Default)]
pub(crate) struct Samples {
    /// The values of all variables.
    pub(crate) states: BTreeMap<Label, Vec<Vec<Int>>>,
    pub(crate) has_failure: bool,
}

struct Random<'a> {
    program: &'a Program,
    rng: Rng,
    states: BTreeMap<Label, Vec<Vec<Int>>>,
}

impl Samples {
    pub(crate) fn new(program: &Program, meter: &mut Meter) -> Result<Self, Stop> {
        let (mut samples, mut useful) = (Self::default(), 0);
        let mut random = Random {
            program,
            rng: Rng::with_seed(0),
            states: BTreeMap::new(),
        };
        let work = 40 * ROUNDS * statements(&program.body).count();
        for _ in 0..MOST_RUNS {
            let ran = meter.attempt(work as u64, |meter| run(program, &mut random, meter))?;
            samples.has_failure |= matches!(ran, Some((Ending::Failed(..), _)));
            useful += usize::from(random.states.values().any(|states| states.len() > 2));
            for (label, states) in std::mem::take(&mut random.states) {
                meter.spend(cost::COPY * program.variables.len() * states.len())?;
                let all = samples.states.entry(label).or_default();
                all.extend(
                    states
                        .into_iter()
                        .take((USEFUL_RUNS * ROUNDS).saturating_sub(all.len())),
                );
            }
            if useful == USEFUL_RUNS {
                break;
            }
        }
        Ok(samples)
    }
}

impl Random<'_> {
    fn value(&mut self, range: &Range) -> Int {
        let end = |end: &Option<Int>| end.as_ref().and_then(|it| i8::try_from(it).ok());
        self.rng
            .i8(end(&range.low).unwrap_or(-2).max(-2)..=end(&range.high).unwrap_or(10).min(10))
            .into()
    }
}

impl Environment for Random<'_> {
    fn input(&mut self, variable: VariableId, _: &str) -> Int {
        self.value(&self.program[variable].range)
    }

    fn cell(&mut self, array: ArrayId, _: &[Int]) -> Int {
        self.value(&self.program[array].range)
    }

    fn at_loop(&mut self, label: Label, state: &State) {
        let states = self.states.entry(label).or_default();
        if states.len() < ROUNDS {
            states.push(state.variables.clone());
        }
    }
}
