//! The comparisons that are made between the terms of a [`Vocabulary`], each with its cost.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop, cost};
use dataword_ir::Operator;

use super::{SUGGESTED, Vocabulary};
use crate::atom::{Atoms, Cost};
use crate::harvest::place;
use crate::templates::bound;
use crate::term::{Leaf, Term};

/// The cost of a bound on a quantified variable.
const RANGE: Cost = 3;
/// The cost of a comparison that neither the program nor its runs suggest.
const OTHER: Cost = 12;
/// Residues are told apart up to this modulus.
const LARGEST_MODULUS: i128 = 8;

impl Vocabulary<'_> {
    pub(crate) fn atoms(&self, meter: &mut Meter) -> Result<Atoms, Stop> {
        let mut atoms = Atoms::default();
        for &difference in &self.differences {
            meter.spend(5 * cost::FORMULA)?;
            let reach = i128::from(!difference.has_cell());
            atoms.compare(difference, reach, SUGGESTED);
            // A claim about the whole array may hold of the part that a counter has covered.
            let limits = difference.outer_leaves().filter(|_| self.arity == 0);
            for limit in limits.filter(|own| matches!(own, Leaf::Variable(_))) {
                let own = Term::from(limit.clone());
                if !self.scope.changes(&own) && self.is_index(&own) {
                    for counter in self.counters() {
                        atoms.compare(&difference.replace(limit, counter), 0, OTHER);
                    }
                }
            }
        }
        for test in self.index_tests() {
            atoms.compare(&test, 0, SUGGESTED + 1);
        }
        let operands = self
            .cells
            .iter()
            .chain(&self.variables)
            .chain(&self.fixed_cells);
        let operands: Vec<&Term> = operands.collect();

        for (position, &left) in operands.iter().enumerate() {
            if self.arity > 0 && self.fixed_cells.contains(left) {
                break;
            }
            atoms.compare(left, i128::from(!left.has_cell()), SUGGESTED + 1);
            for &right in &operands[position + 1..] {
                meter.spend(2 * cost::FORMULA)?;
                let is_wanted = self.arity == 0 || left.has_bound() || !right.has_cell();
                if is_wanted && self.are_related(left, right) {
                    let reach = i128::from(!left.has_cell() && !right.has_cell());
                    atoms.compare(&(left - right), reach, OTHER);
                }
            }
        }
        for flag in self
            .variables
            .iter()
            .filter(|own| self.arity > 0 && self.is_flag(own))
        {
            atoms.compare(flag, 0, RANGE + 1);
        }
        if self.arity == 0 {
            self.slopes(&mut atoms);
        }
        for own in self.counters() {
            self.residues(own, OTHER, &mut atoms);
        }
        for position in 0..self.arity {
            self.ranges(position, &mut atoms, meter)?;
        }
        Ok(atoms)
    }

    /// Bounds on a sum by its counter, times what a round may add, or a cell may hold or is
    /// compared with.
    fn slopes(&self, atoms: &mut Atoms) {
        let compared = self.harvest.differences.iter().filter(|own| own.has_cell());
        let mut slopes: BTreeSet<i128> = compared
            .flat_map(|own| [own.constant(), own.constant().wrapping_neg()])
            .collect();
        slopes.extend(self.limits.iter().chain(&self.harvest.addends));
        let is_sum = |own: &&Term| {
            own.as_leaf()
                .and_then(place)
                .is_some_and(|own| self.harvest.accumulators.contains(&own))
        };
        for sum in self
            .variables
            .iter()
            .filter(is_sum)
            .filter(|own| self.scope.changes(own))
        {
            for (counter, &slope) in self
                .counters()
                .flat_map(|own| slopes.iter().map(move |slope| (own, slope)))
            {
                atoms.compare(
                    &(sum - &counter.plus(-self.harvest.first_index).times(slope)),
                    0,
                    OTHER,
                );
            }
        }
    }

    /// The bounds on one quantified variable.
    fn ranges(&self, position: usize, atoms: &mut Atoms, meter: &mut Meter) -> Result<(), Stop> {
        let own = Term::from(Leaf::Bound(position));
        let ends = self.harvest.ends.iter().map(|end| &end.1);
        let indices = self.variables.iter().filter(|own| self.is_index(own));
        let zero = Term::default();
        let others = indices
            .chain(ends)
            .chain([&zero])
            .map(|limit| (limit, RANGE + 1));
        for (limit, cost) in self.anchors[position]
            .iter()
            .map(|own| (own, RANGE))
            .chain(others)
        {
            meter.spend(3 * cost::FORMULA)?;
            if self.scope.admits(limit) {
                let stride = limit
                    .linear()
                    .map(|own| own.1.wrapping_abs())
                    .max()
                    .unwrap_or(1);
                atoms.compare(&(&own - limit), stride.clamp(1, LARGEST_MODULUS), cost);
            }
        }
        for test in self
            .templates
            .index_tests
            .iter()
            .filter(|own| own.0 == self.arity || own.0 == 1)
        {
            meter.spend(3 * cost::FORMULA)?;
            let test = if test.0 == 1 {
                test.1.replace(&Leaf::Bound(0), &own)
            } else {
                test.1.clone()
            };
            if self.scope.admits(&test) {
                atoms.compare(&test, 0, RANGE + 1);
            }
        }
        for other in bound(0..position) {
            atoms.compare(&(&own - &other), 0, RANGE + 1);
        }
        for cell in self
            .cells
            .iter()
            .filter(|cell| self.arity == 1 && self.is_index(cell))
        {
            atoms.compare(&(cell - &own), 0, OTHER);
        }
        self.residues(&own, RANGE + 2, atoms);
        Ok(())
    }

    fn residues(&self, term: &Term, cost: Cost, atoms: &mut Atoms) {
        let indices = self.harvest.cells.iter().flat_map(|own| &own.1);
        let strides = indices
            .flat_map(Term::linear)
            .map(|own| own.1.wrapping_abs());
        let moduli: BTreeSet<i128> = strides.chain(self.harvest.steps.iter().copied()).collect();
        for &modulus in moduli.range(2..=LARGEST_MODULUS) {
            let residue = Term::operation(Operator::Mod, term, &modulus.into());
            (0..modulus).for_each(|own| atoms.compare(&residue.plus(-own), 0, cost));
        }
    }
}
