//! Sampled states, each with a few values for the quantified variables, evaluated by columns.

use std::rc::Rc;

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{ArrayId, Int, State, VariableId};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::atom::Relation;
use crate::bits::Bits;
use crate::term::{Leaf, MOST_DIMENSIONS, Term, Valuation};
use crate::vocabulary::Vocabulary;

/// No sampled array is taken to be longer.
const LONGEST: i128 = 64;
/// How far outside the array a quantified variable is tried, so that every residue is met there.
const FAR: i128 = 6;
/// Sampled values are cut off here, so that sums of them seldom overflow.
const LARGEST: i128 = 1 << 40;

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    state: &'a State,
    bound: [i128; MOST_DIMENSIONS],
}

impl<'a> Row<'a> {
    pub(crate) fn of(state: &'a State) -> Self {
        let bound = [0; MOST_DIMENSIONS];
        Self { state, bound }
    }
}

impl Valuation for Row<'_> {
    fn variable(&self, variable: VariableId) -> Option<i128> {
        (&self.state.variables[variable.0]).try_into().ok()
    }

    fn bound(&self, position: usize) -> Option<i128> {
        Some(self.bound[position])
    }

    fn cell(&self, array: ArrayId, index: &[i128]) -> Option<i128> {
        let point: [Int; MOST_DIMENSIONS] =
            std::array::from_fn(|at| index.get(at).map_or(Int::ZERO, |&own| own.into()));
        self.state
            .cell(array, &point[..index.len()])?
            .try_into()
            .ok()
    }
}

/// A term's value in each row. A cell that the run has not touched is not known.
pub(crate) struct Column {
    pub(crate) values: Vec<i64>,
    pub(crate) known: Bits,
}

impl Column {
    /// The rows where the term is in the relation, and those where it is not. An untouched cell
    /// could hold anything, so its row is in neither.
    pub(crate) fn split(&self, relation: Relation) -> [Bits; 2] {
        let (Relation::AtLeast(bound) | Relation::Equal(bound)) = relation;
        let bound = bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let mut inside = match relation {
            Relation::AtLeast(_) => Bits::of(&self.values, |&own| own >= bound),
            Relation::Equal(_) => Bits::of(&self.values, |&own| own == bound),
        };
        inside.intersect(&self.known);
        let mut outside = self.known.clone();
        outside.subtract(&inside);
        [inside, outside]
    }
}

pub(crate) struct Rows<'a> {
    rows: Vec<Row<'a>>,
    /// The rows whose quantified variables are near no end of an array and no index in use.
    pub(crate) interior: Bits,
    leaves: FxHashMap<Leaf, Rc<Column>>,
}

impl<'a> Rows<'a> {
    /// Up to `each` rows for each state. Quantified variables fall near the indices in use, or anywhere.
    pub(crate) fn new(
        states: &'a [State],
        vocabulary: &Vocabulary,
        each: usize,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let arity = vocabulary.arity;

        let mut rows = Vec::new();
        for state in states {
            meter.spend(2 * cost::FORMULA + cost::ALLOCATION * each)?;
            let row = Row::of(state);
            let mut points = vec![(row.bound, true); each];
            for (position, anchors) in vocabulary.anchors.iter().enumerate() {
                let near: Vec<i128> = anchors
                    .iter()
                    .filter_map(|own| own.evaluate(&row))
                    .collect();
                let ends = vocabulary.harvest.ends.iter();
                let ends = ends.filter(|end| end.0 == position || arity <= 2);
                let ends = ends.filter_map(|end| end.1.evaluate(&row));
                let end = ends
                    .chain(near.iter().copied())
                    .max()
                    .unwrap_or(0)
                    .clamp(1, LONGEST);
                for (point, is_interior) in &mut points {
                    let anchor = random.choice(&near).copied().unwrap_or(0);
                    point[position] = match random.usize(..6 + 2 * arity) {
                        0 => random.i128(-FAR..=end + FAR),
                        1 => [-1, 0, end - 1, end][random.usize(..4)],
                        2 | 3 => anchor.saturating_add(random.i128(-2..=1)),
                        other if other % 2 == 0 || other < 8 => random.i128(0..end),
                        _ => anchor,
                    };
                    let mut landmarks = near
                        .iter()
                        .copied()
                        .chain([vocabulary.harvest.first_index, end - 1]);
                    *is_interior &= landmarks.all(|own| own.abs_diff(point[position]) > 1);
                }
            }
            points.sort_unstable();
            points.dedup();
            rows.extend(
                points
                    .into_iter()
                    .map(|(bound, is_interior)| (Row { state, bound }, is_interior)),
            );
        }
        random.shuffle(&mut rows);
        let leaves = FxHashMap::default();
        let interior = Bits::of(&rows, |own| own.1);
        let rows = rows.into_iter().map(|own| own.0).collect();
        Ok(Self {
            rows,
            interior,
            leaves,
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn row(&self, position: usize) -> Row<'a> {
        self.rows[position]
    }

    pub(crate) fn column(&mut self, term: &Term, meter: &mut Meter) -> Result<Column, Stop> {
        let (mut values, mut known) = (vec![0i64; self.len()], Bits::full(self.len()));
        for (factors, coefficient) in term.monomials() {
            meter.spend(cost::OBJECT + self.len() * (1 + factors.len()))?;
            let mut product = vec![*coefficient as i64; self.len()];
            for factor in factors {
                let factor = self.leaf(factor, meter)?;
                known.intersect(&factor.known);
                for (own, factor) in product.iter_mut().zip(&factor.values) {
                    *own = own.wrapping_mul(*factor);
                }
            }
            for (own, product) in values.iter_mut().zip(product) {
                *own = own.wrapping_add(product);
            }
        }
        Ok(Column { values, known })
    }

    fn leaf(&mut self, leaf: &Leaf, meter: &mut Meter) -> Result<Rc<Column>, Stop> {
        if let Some(column) = self.leaves.get(leaf) {
            return Ok(column.clone());
        }
        meter.spend(cost::LOOKUP * self.len() * Term::from(leaf.clone()).leaves().len())?;
        let values: Vec<_> = self.rows.iter().map(|row| leaf.evaluate(row)).collect();
        let cut_off = |own: &Option<i128>| own.unwrap_or(0).clamp(-LARGEST, LARGEST) as i64;
        let column = Rc::new(Column {
            known: Bits::of(&values, Option::is_some),
            values: values.iter().map(cut_off).collect(),
        });
        self.leaves.insert(leaf.clone(), column.clone());
        Ok(column)
    }
}
