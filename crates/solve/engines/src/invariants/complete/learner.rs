//! The learner: proposes a candidate that agrees with the examples, from a finite set of atoms.
//!
//! The atoms belong to a *level*. It rises only when they cannot tell apart two points that the
//! examples need apart, and between two rises the atoms change finitely often.

use dataword_base::{Meter, Stop};
use dataword_counter::Int;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::examples::Examples;
use super::features::{self, Feature};
use super::table::Table;
use super::tree::{Cell, Labels};
use crate::arithmetic::integer::Condition;
use crate::engine::Context;
use dataword_base::cost::{ALLOCATION, OBJECT};

/// Suggestions are taken in each round of a level whose number is a power of two, up to this one.
const LAST_SUGGESTION: usize = 1024;

pub(super) struct Learner {
    level: usize,
    /// The candidates proposed at this level.
    rounds: usize,
    /// For each state, the features that guards and examples have suggested.
    suggested: Vec<IndexSet<Feature, FxBuildHasher>>,
    tables: Vec<Table>,
    /// The cell of each example point.
    cells: Vec<Cell>,
}

impl Learner {
    /// `tested` holds, for each state, the conditions that the system tests there.
    pub(super) fn new(tested: &[Condition]) -> Self {
        let mentioned = |own| Feature::of_atoms(own).collect();
        Self {
            level: 0,
            rounds: 0,
            suggested: tested.iter().map(mentioned).collect(),
            tables: Vec::new(),
            cells: Vec::new(),
        }
    }

    pub(super) fn level(&self) -> usize {
        self.level
    }

    pub(super) fn raise(&mut self) {
        (self.level, self.rounds) = (self.level + 1, 0);
    }

    /// A formula for each state; `None` if the atoms of this level allow none.
    pub(super) fn propose(
        &mut self,
        examples: &Examples,
        context: &mut Context,
    ) -> Result<Option<Vec<Condition>>, Stop> {
        let is_due = self.rounds.is_power_of_two() && (4..=LAST_SUGGESTION).contains(&self.rounds);
        if self.rounds == 0 || is_due {
            self.suggest(examples, context.meter)?;
            self.lay_tables(context)?;
        }
        self.rounds += 1;
        let meter = &mut *context.meter;
        for (state, values) in examples.points.iter().skip(self.cells.len()) {
            let cell = self.tables[state.index()].place(values, meter)?;
            self.cells.push((state.index(), cell));
        }
        meter.spend(OBJECT * self.tables.len() + ALLOCATION * examples.implications.len())?;
        let Some(mut labels) = Labels::new(&self.tables, &self.cells, examples) else {
            return Ok(None);
        };
        let trees = self.tables.iter().enumerate();
        let trees = trees.map(|(state, table)| labels.fit(state, table, meter));
        trees.collect::<Result<_, _>>().map(Some)
    }

    fn suggest(&mut self, examples: &Examples, meter: &mut Meter) -> Result<(), Stop> {
        meter.spend(OBJECT * examples.points.len())?;
        let mut sides = vec![[Vec::new(), Vec::new()]; self.suggested.len()];
        for (side, forced) in examples.forced().into_iter().enumerate() {
            for (state, values) in forced.ones().map(|point| &examples.points[point]) {
                sides[state.index()][side].push(values.as_slice());
            }
        }
        for ([inside, outside], known) in sides.iter().zip(&mut self.suggested) {
            known.extend(features::suggested(inside, outside, meter)?);
        }
        Ok(())
    }

    /// Single counters come first, so that they win ties, and then the newest suggestions.
    fn lay_tables(&mut self, context: &mut Context) -> Result<(), Stop> {
        let reach = Int::from(2) << self.level;
        self.cells.clear();
        self.tables.clear();
        for (state, suggested) in context.system.state_ids().zip(&self.suggested) {
            let counters = context.scope.live(state).len();
            let count = counters + 6 * self.level * self.level;
            context.meter.spend(OBJECT * (count + suggested.len()))?;
            let mut listed = features::enumerated(counters, count);
            let others = listed.split_off(counters);
            let all = listed.into_iter().chain(suggested.iter().rev().cloned());
            let all: IndexSet<_, FxBuildHasher> = all.chain(others).collect();
            (self.tables).push(Table::new(all.into_iter().collect(), reach.clone()));
        }
        Ok(())
    }
}
