//! The general simplex, with bounds that can be retracted and that remember their reasons.
//!
//! A column is a variable or a sum of variables. Rows have integer coefficients and non-basic
//! columns rest on integers, so no fraction is stored. Bland's rule makes a repair end.

use dashu_base::{Abs, DivRemEuclid, Gcd};
use dataword_base::{Meter, Stop, cost};
use dataword_counter::{Int, Linear};
use rustc_hash::FxHashMap;

/// The value of a bound, and why it holds.
type Bound<Reason> = (Int, Reason);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Low,
    High,
}

impl Side {
    fn opposite(self) -> Self {
        match self {
            Self::Low => Self::High,
            Self::High => Self::Low,
        }
    }

    /// Whether `value` is strictly on the wrong side of `bound`.
    fn excludes(self, bound: &Int, value: &Int) -> bool {
        match self {
            Self::Low => value < bound,
            Self::High => value > bound,
        }
    }
}

struct Column<Reason> {
    /// In terms of the variables.
    sum: Linear<usize>,
    bounds: [Option<Bound<Reason>>; 2],
    /// The value, if it is not basic.
    value: Int,
    row: Option<usize>,
}

/// `scale · basic = sum`, with a positive scale and only non-basic columns in the sum.
struct Row {
    basic: usize,
    scale: Int,
    sum: Linear<usize>,
    /// The value of `sum`.
    value: Int,
}

pub(super) struct Tableau<Reason> {
    columns: Vec<Column<Reason>>,
    rows: Vec<Row>,
    sums: FxHashMap<Linear<usize>, usize>,
    /// The bounds that were replaced, oldest first.
    history: Vec<(usize, Side, Option<Bound<Reason>>)>,
    /// Holds at least the columns whose value is out of bounds.
    suspects: Vec<usize>,
}

impl<Reason> Default for Tableau<Reason> {
    fn default() -> Self {
        Self {
            columns: Vec::new(),
            rows: Vec::new(),
            sums: FxHashMap::default(),
            history: Vec::new(),
            suspects: Vec::new(),
        }
    }
}

impl<Reason: Copy> Tableau<Reason> {
    pub(super) fn add_variable(&mut self) -> usize {
        self.add_column(Linear::variable(self.columns.len()), None)
    }

    /// The column for a sum of variables that has no constant.
    pub(super) fn column_of(&mut self, sum: Linear<usize>) -> usize {
        if let Some(&column) = self.sums.get(&sum) {
            return column;
        }
        let mut row = Row {
            basic: self.columns.len(),
            scale: Int::ONE,
            sum: sum.clone(),
            value: Int::ZERO,
        };
        for (variable, _) in sum.terms() {
            if let Some(index) = self.columns[*variable].row {
                row.substitute(&self.rows[index]);
            }
        }
        row.value = self.evaluate(&row.sum);
        self.rows.push(row);
        self.add_column(sum, Some(self.rows.len() - 1))
    }

    /// Records a bound, unless a tighter one is there.
    pub(super) fn bound(&mut self, column: usize, side: Side, bound: Int, reason: Reason) {
        let slot = &mut self.columns[column].bounds[side as usize];
        if slot
            .as_ref()
            .is_none_or(|old| side.excludes(&bound, &old.0))
        {
            self.history
                .push((column, side, slot.replace((bound, reason))));
            self.suspects.push(column);
        }
    }

    pub(super) fn history(&self) -> usize {
        self.history.len()
    }

    pub(super) fn retract(&mut self, history: usize) {
        for (column, side, old) in self.history.drain(history..).rev() {
            self.columns[column].bounds[side as usize] = old;
        }
    }

    /// Brings every column within its bounds, or gives the reasons of bounds that contradict
    /// each other. The two bounds of one column must not cross.
    pub(super) fn repair(&mut self, meter: &mut Meter) -> Result<Option<Vec<Reason>>, Stop> {
        loop {
            meter.spend(cost::LOOKUP * self.suspects.len())?;
            let mut suspects = std::mem::take(&mut self.suspects);
            suspects.sort_unstable_by_key(|&column| (self.columns[column].row.is_some(), column));
            suspects.dedup();
            suspects.retain(|&column| self.violation(column).is_some());
            self.suspects = suspects;
            let first = self.suspects.first().copied();
            let Some((column, (side, bound, reason))) =
                first.and_then(|column| Some((column, self.violation(column)?)))
            else {
                return Ok(None);
            };
            if let Some(index) = self.columns[column].row {
                match self.entering(index, side) {
                    Ok(entering) => self.pivot(index, entering, bound, meter)?,
                    Err(reasons) => return Ok(Some([reasons, vec![reason]].concat())),
                }
                continue;
            }
            meter.spend(cost::COPY * self.rows.len())?;
            let change = &bound - &self.columns[column].value;
            self.columns[column].value = bound;
            for row in &mut self.rows {
                if let Some(factor) = row.sum.coefficient(column) {
                    row.value += factor * &change;
                    self.suspects.push(row.basic);
                }
            }
        }
    }

    /// The column's value rounded down, and whether that is exact.
    pub(super) fn floor(&self, column: usize) -> (Int, bool) {
        let Some(index) = self.columns[column].row else {
            return (self.columns[column].value.clone(), true);
        };
        let (floor, rest) = (&self.rows[index].value).div_rem_euclid(&self.rows[index].scale);
        (floor, rest.is_zero())
    }

    /// The value of a sum of variables that has no constant, rounded down, unless it is an integer.
    pub(super) fn fractional(&self, sum: &Linear<usize>) -> Option<Int> {
        let (mut numerator, mut denominator, one) = (Int::ZERO, Int::ONE, Int::ONE);
        for (variable, factor) in sum.terms() {
            let column = &self.columns[*variable];
            let row = column.row.map(|index| &self.rows[index]);
            let (value, scale) = row.map_or((&column.value, &one), |row| (&row.value, &row.scale));
            numerator = numerator * scale + factor * value * &denominator;
            denominator *= scale;
        }
        let (floor, rest) = numerator.div_rem_euclid(denominator);
        (!rest.is_zero()).then_some(floor)
    }

    /// Each column's sum, with the number of its bounds that its value meets exactly.
    pub(super) fn columns(&self) -> impl Iterator<Item = (&Linear<usize>, usize)> {
        self.columns.iter().enumerate().map(|(index, column)| {
            let (value, is_exact) = self.floor(index);
            let bounds = column.bounds.iter().flatten();
            let met = bounds.filter(|bound| is_exact && bound.0 == value);
            (&column.sum, met.count())
        })
    }

    fn add_column(&mut self, sum: Linear<usize>, row: Option<usize>) -> usize {
        self.sums.insert(sum.clone(), self.columns.len());
        self.columns.push(Column {
            sum,
            bounds: [None, None],
            value: Int::ZERO,
            row,
        });
        self.columns.len() - 1
    }

    fn evaluate(&self, sum: &Linear<usize>) -> Int {
        sum.evaluate(&|column| self.columns[column].value.clone())
    }

    fn violation(&self, column: usize) -> Option<(Side, Int, Reason)> {
        let column = &self.columns[column];
        [Side::Low, Side::High].into_iter().find_map(|side| {
            let (bound, reason) = column.bounds[side as usize].as_ref()?;
            let is_violated = match column.row.map(|index| &self.rows[index]) {
                Some(row) => side.excludes(&(bound * &row.scale), &row.value),
                None => side.excludes(bound, &column.value),
            };
            is_violated.then(|| (side, bound.clone(), *reason))
        })
    }

    /// The first column that can move the row towards its violated bound, or why none can.
    fn entering(&self, index: usize, violated: Side) -> Result<usize, Vec<Reason>> {
        let mut reasons = Vec::new();
        for (position, factor) in self.rows[index].sum.terms() {
            let column = &self.columns[*position];
            let side = match *factor > Int::ZERO {
                true => violated.opposite(),
                false => violated,
            };
            match &column.bounds[side as usize] {
                Some((bound, reason)) if *bound == column.value => reasons.push(*reason),
                _ => return Ok(*position),
            }
        }
        Err(reasons)
    }

    /// Makes `entering` basic in the row, whose basic column comes to rest on `value`.
    fn pivot(
        &mut self,
        index: usize,
        entering: usize,
        value: Int,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let old = &self.rows[index];
        let factor = old.sum.coefficient(entering).cloned().unwrap_or_default();
        let zero = (old.sum).plus_multiple(&-&old.scale, &Linear::variable(old.basic));
        let scale = (&factor).abs();
        let sum = zero.times(&-factor.signum());
        let sum = sum.plus_multiple(&scale, &Linear::variable(entering));
        (self.columns[old.basic].value, self.columns[old.basic].row) = (value, None);
        self.columns[entering].row = Some(index);
        let new = Row {
            basic: entering,
            scale,
            value: self.evaluate(&sum),
            sum,
        };
        let mut work = cost::COPY * self.rows.len();
        for other in (0..self.rows.len()).filter(|&other| other != index) {
            if self.rows[other].substitute(&new) {
                self.rows[other].value = self.evaluate(&self.rows[other].sum);
                let row = &self.rows[other];
                work +=
                    cost::ALLOCATION * row.sum.terms().len() * row.scale.as_sign_words().1.len();
                self.suspects.push(row.basic);
            }
        }
        self.rows[index] = new;
        self.suspects.push(entering);
        meter.spend(work)
    }
}

impl Row {
    /// Replaces the basic column of `other` in the sum, and returns whether it was there.
    fn substitute(&mut self, other: &Row) -> bool {
        let Some(factor) = self.sum.coefficient(other.basic).cloned() else {
            return false;
        };
        let mut rest = (self.sum).plus_multiple(&-&factor, &Linear::variable(other.basic));
        if !other.scale.is_one() {
            rest = rest.times(&other.scale);
            self.scale *= &other.scale;
        }
        self.sum = rest.plus_multiple(&factor, &other.sum);
        if !self.scale.is_one() {
            let common = Int::from(self.sum.content().gcd(&self.scale));
            self.sum = self.sum.clone().divided(&common);
            self.scale /= common;
        }
        true
    }
}
