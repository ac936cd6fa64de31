//! The example points of one control state, grouped into the cells that its atoms cannot split.

use std::collections::BTreeMap;

use dataword_base::{Meter, Stop};
use dataword_counter::Int;
use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::features::Feature;
use dataword_base::cost::ALLOCATION;

#[derive(Default)]
pub(super) struct Table {
    pub(super) features: Vec<Feature>,
    /// The largest size of a threshold.
    reach: Int,
    /// Each cell is a key for each feature.
    cells: IndexSet<Vec<Int>, FxBuildHasher>,
    /// For each feature, the marks of its atoms, and the cells in which each atom holds.
    pub(super) atoms: Vec<BTreeMap<Int, FixedBitSet>>,
}

impl Table {
    pub(super) fn new(features: Vec<Feature>, reach: Int) -> Self {
        Self {
            atoms: vec![BTreeMap::new(); features.len()],
            features,
            reach,
            cells: IndexSet::default(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of the point's cell.
    pub(super) fn place(&mut self, values: &[Int], meter: &mut Meter) -> Result<usize, Stop> {
        meter.spend(ALLOCATION + self.features.iter().map(Feature::cost).sum::<usize>())?;
        let keys = self.features.iter().map(|own| own.key(values, &self.reach));
        let (cell, is_new) = self.cells.insert_full(keys.collect());
        if !is_new {
            return Ok(cell);
        }
        for (index, (feature, atoms)) in self.features.iter().zip(&mut self.atoms).enumerate() {
            let key = &self.cells[cell][index];
            let mut work = 100 + 12 * atoms.len();
            for mark in feature.marks(key, &self.reach) {
                atoms.entry(mark).or_insert_with_key(|mark| {
                    work += 100 + 10 * cell;
                    (0..cell)
                        .filter(|&old| feature.passes(&self.cells[old][index], mark))
                        .collect()
                });
            }
            for (_, cells) in atoms.iter_mut().filter(|atom| feature.passes(key, atom.0)) {
                cells.grow_and_insert(cell);
            }
            meter.spend(work)?;
        }
        Ok(cell)
    }
}
