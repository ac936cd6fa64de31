//! Decision trees that agree with the examples (Garg, Neider, Madhusudan and Roth, POPL 2016).
//!
//! Cells that the examples force in or out are labelled first. A node without both labels becomes
//! a leaf, and its open cells take its label, along with all that this implies. That can never
//! clash, because the labels are closed under the implications at all times.

use dashu_base::Abs;
use dataword_base::{Meter, Stop};
use dataword_counter::Formula;
use fixedbitset::FixedBitSet;

use super::examples::Examples;
use super::table::Table;
use crate::arithmetic::integer::Condition;
use dataword_base::cost::{ALLOCATION, LOOKUP};

/// A tree deeper than this is written as a list of its paths, to keep formulas shallow.
const DEEPEST: usize = 20;

/// A control state, and a cell of its table.
pub(super) type Cell = (usize, usize);

/// For each label, the cells of each state that have it.
pub(super) struct Labels {
    sides: [Vec<FixedBitSet>; 2],
    /// For each label, the cells to which each cell passes it on.
    heirs: [Vec<Vec<Vec<Cell>>>; 2],
}

impl Labels {
    /// The labels that the examples force; `None` if some cell would need both.
    pub(super) fn new(tables: &[Table], cells: &[Cell], examples: &Examples) -> Option<Self> {
        let empty = |table: &Table| FixedBitSet::with_capacity(table.len());
        let lists = |table: &Table| vec![Vec::new(); table.len()];
        let mut labels = Self {
            sides: [(); 2].map(|()| tables.iter().map(empty).collect()),
            heirs: [(); 2].map(|()| tables.iter().map(lists).collect()),
        };
        for &(before, after, _) in &examples.implications {
            let (before, after) = (cells[before], cells[after]);
            labels.heirs[1][before.0][before.1].push(after);
            labels.heirs[0][after.0][after.1].push(before);
        }
        for (points, label) in [(&examples.positive, true), (&examples.negative, false)] {
            labels.spread(points.iter().map(|&point| cells[point]).collect(), label);
        }
        let [outside, inside] = &labels.sides;
        let consistent = inside.iter().zip(outside).all(|(a, b)| a.is_disjoint(b));
        consistent.then_some(labels)
    }

    fn spread(&mut self, mut pending: Vec<Cell>, label: bool) {
        let side = usize::from(label);
        while let Some((state, cell)) = pending.pop() {
            if !self.sides[side][state].put(cell) {
                pending.extend(&self.heirs[side][state][cell]);
            }
        }
    }

    /// A formula for one state that agrees with all labels, old and new.
    pub(super) fn fit(
        &mut self,
        state: usize,
        table: &Table,
        meter: &mut Meter,
    ) -> Result<Condition, Stop> {
        let mut all = FixedBitSet::with_capacity(table.len());
        all.insert_range(..);
        let tree = self.grow(state, table, all, meter)?;
        if tree.depth() <= DEEPEST {
            return Ok(tree.nested());
        }
        let mut paths = Vec::new();
        tree.paths(&mut Vec::new(), &mut paths);
        Ok(Formula::any(paths))
    }

    fn grow(
        &mut self,
        state: usize,
        table: &Table,
        cells: FixedBitSet,
        meter: &mut Meter,
    ) -> Result<Tree, Stop> {
        let [outside, inside] = [0, 1].map(|side| &self.sides[side][state] & &cells);
        let Some((atom, holds)) = best_split(table, &inside, &outside, meter)? else {
            let label = !inside.is_clear();
            meter.spend(ALLOCATION + LOOKUP * cells.count_ones(..))?;
            self.spread(cells.ones().map(|cell| (state, cell)).collect(), label);
            return Ok(Tree::Leaf(label));
        };
        let (mut yes, mut no) = (cells.clone(), cells);
        no.difference_with(holds);
        yes.difference_with(&no);
        // The side with the larger share of outside cells goes first, which keeps candidates small.
        let (atom, first, second) = match no.intersection_count(&outside) * inside.count_ones(..)
            > no.intersection_count(&inside) * outside.count_ones(..)
        {
            true => (atom.negated(), no, yes),
            false => (atom, yes, no),
        };
        let first = self.grow(state, table, first, meter)?;
        let second = self.grow(state, table, second, meter)?;
        Ok(Tree::Split(atom, Box::new([first, second])))
    }
}

/// The atom that leaves the least entropy, and the cells in which it holds; `None` if a label is
/// missing. Earlier features and smaller marks win ties.
fn best_split<'a>(
    table: &'a Table,
    inside: &FixedBitSet,
    outside: &FixedBitSet,
    meter: &mut Meter,
) -> Result<Option<(Condition, &'a FixedBitSet)>, Stop> {
    let totals = [inside, outside].map(|cells| cells.count_ones(..));
    if totals.contains(&0) {
        return Ok(None);
    }
    let mut best = None;
    for (index, atoms) in table.atoms.iter().enumerate() {
        meter.spend(atoms.len() * (LOOKUP + table.len() / 12))?;
        for (mark, holds) in atoms {
            let yes = [inside, outside].map(|cells| cells.intersection_count(holds));
            if yes == [0, 0] || yes == totals {
                continue;
            }
            let left = entropy(yes) + entropy([totals[0] - yes[0], totals[1] - yes[1]]);
            let rank = (left, index, mark.abs());
            if best.as_ref().is_none_or(|(least, _, _)| rank < *least) {
                best = Some((rank, mark, holds));
            }
        }
    }
    Ok(best.map(|(rank, mark, holds)| (table.features[rank.1].atom(mark), holds)))
}

/// Only the choice among valid trees rests on floating point.
fn entropy(counts: [usize; 2]) -> f64 {
    let weighted = |count: usize| count as f64 * (count.max(1) as f64).ln();
    weighted(counts[0] + counts[1]) - weighted(counts[0]) - weighted(counts[1])
}

enum Tree {
    Leaf(bool),
    /// The subtree where the atom holds, and the one where it does not.
    Split(Condition, Box<[Tree; 2]>),
}

impl Tree {
    fn depth(&self) -> usize {
        match self {
            Self::Leaf(_) => 0,
            Self::Split(_, sides) => 1 + sides[0].depth().max(sides[1].depth()),
        }
    }

    fn nested(&self) -> Condition {
        let (atom, sides) = match self {
            Self::Leaf(true) => return Formula::TRUE,
            Self::Leaf(false) => return Formula::FALSE,
            Self::Split(atom, sides) => (atom, sides),
        };
        match sides.each_ref().map(Self::nested) {
            [yes, no] if yes.is_true() => Formula::any([atom.clone(), no]),
            [yes, no] if no.is_true() => Formula::any([atom.negated(), yes]),
            [yes, no] => Formula::any([
                Formula::all([atom.clone(), yes]),
                Formula::all([atom.negated(), no]),
            ]),
        }
    }

    fn paths(&self, path: &mut Vec<Condition>, paths: &mut Vec<Condition>) {
        match self {
            Self::Leaf(label) => paths.extend(label.then(|| Formula::all(path.clone()))),
            Self::Split(atom, sides) => {
                for (test, side) in [atom.clone(), atom.negated()].into_iter().zip(&**sides) {
                    path.push(test);
                    side.paths(path, paths);
                    path.pop();
                }
            }
        }
    }
}
