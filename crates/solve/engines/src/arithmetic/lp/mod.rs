//! A dual simplex in floating point, for long series of programs that differ in their bounds.
//!
//! It minimises `cost · x` over `x >= 0` with each row of `A x` between two bounds. It only guides:
//! [`crate::arithmetic::equation`] rechecks in integers whatever a proof rests on.
//!
//! It is written here because the pure Rust solver `microlp` cannot be paused by a `Meter`, keeps
//! its Farkas multipliers to itself, and took from 3 to 150 ms to follow one step of a net with
//! some thousands of transitions, where a directed search can afford about a tenth of one.
//!
//! Each row has a slack variable, with `A x + s = 0`. No cost is negative, so the slacks are a dual
//! feasible basis, and every optimal basis stays one when bounds move.

mod factors;
mod pivoting;
#[cfg(test)]
mod tests;

use factors::Factors;
pub(crate) use factors::Sparse;
use factors::TINY;

/// How far a value may lie outside its bounds, and the least size of a pivot.
const TOLERANCE: f64 = 1e-7;

pub(crate) enum Outcome {
    Optimal,
    /// Multipliers `y` of the rows, with `y A <= 0`, and `y r > 0` for all `r` within the bounds.
    Infeasible(Sparse),
    /// Rounding errors got in the way.
    Stuck,
}

#[derive(Clone, Copy)]
struct Variable {
    low: f64,
    high: f64,
    value: f64,
    cost: f64,
    reduced: f64,
    is_basic: bool,
}

pub(crate) struct Simplex {
    costs: Vec<f64>,
    columns: Vec<Sparse>,
    rows: Vec<Sparse>,
    /// The columns, then the slacks.
    variables: Vec<Variable>,
    /// The basic variable of each row.
    basis: Vec<usize>,
    factors: Factors,
    /// The pivots since the basis was factored.
    age: usize,
    random: fastrand::Rng,
    /// Scratch space, all zero between uses: one number for each row, and for each column.
    by_row: Vec<f64>,
    by_column: Vec<f64>,
}

impl Variable {
    fn new(low: f64, is_basic: bool) -> Self {
        Self {
            low,
            high: f64::INFINITY,
            value: 0.0,
            cost: 0.0,
            reduced: 0.0,
            is_basic,
        }
    }

    /// Puts a non-basic variable at the bound that its reduced cost asks for. Where that bound is
    /// missing the cost changes instead, which gives up optimality but not feasibility.
    fn rest(&mut self) {
        let (wanted, other) = if self.reduced >= 0.0 {
            (self.low, self.high)
        } else {
            (self.high, self.low)
        };
        self.value = wanted;
        if wanted.is_infinite() {
            let reduced = if other.is_finite() {
                -self.reduced
            } else {
                0.0
            };
            self.value = if other.is_finite() { other } else { 0.0 };
            self.cost += reduced - self.reduced;
            self.reduced = reduced;
        }
    }

    /// How far the value is below its bounds, or above them if negative.
    fn shortfall(&self) -> f64 {
        (self.low - self.value).max(0.0) - (self.value - self.high).max(0.0)
    }
}

impl Simplex {
    /// A program with columns of these costs, and no row yet.
    pub(crate) fn new(costs: Vec<f64>) -> Self {
        let mut simplex = Self {
            columns: vec![Vec::new(); costs.len()],
            rows: Vec::new(),
            variables: vec![Variable::new(0.0, false); costs.len()],
            basis: Vec::new(),
            factors: Factors::default(),
            age: 0,
            random: fastrand::Rng::with_seed(0),
            by_row: Vec::new(),
            by_column: vec![0.0; costs.len()],
            costs,
        };
        simplex.restart(0.0);
        simplex
    }

    /// Adds a row without bounds.
    pub(crate) fn add_row(&mut self, entries: Sparse) {
        for &(column, value) in &entries {
            self.columns[column as usize].push((self.rows.len() as u32, value));
        }
        self.rows.push(entries);
        self.basis.push(self.variables.len());
        self.variables.push(Variable::new(f64::NEG_INFINITY, true));
        self.by_row.push(0.0);
        self.age = usize::MAX;
    }

    pub(crate) fn set_bounds(&mut self, row: usize, low: f64, high: f64) {
        let slack = &mut self.variables[self.columns.len() + row];
        (slack.low, slack.high) = (-high, -low);
    }

    /// Forgets the basis and every change of cost, so that the next solution is optimal. Each cost
    /// is raised by a random part of itself, up to `variety`.
    pub(crate) fn restart(&mut self, variety: f64) {
        for (index, variable) in self.variables.iter_mut().enumerate() {
            variable.is_basic = index >= self.costs.len();
            // Distinct costs also keep the many ties of a net from stalling the method.
            let noise = |cost: &f64| cost + (1e-4 + variety * cost) * self.random.f64();
            variable.cost = self.costs.get(index).map_or(0.0, noise);
        }
        self.basis = (self.columns.len()..self.variables.len()).collect();
        self.age = usize::MAX;
    }

    /// Makes a column basic in place of a row's slack. Solutions may then not be optimal.
    pub(crate) fn prefer(&mut self, column: usize, row: usize) {
        self.variables[self.basis[row]].is_basic = false;
        self.variables[column].is_basic = true;
        self.basis[row] = column;
        self.age = usize::MAX;
    }

    pub(crate) fn row_value(&self, row: usize) -> f64 {
        -self.variables[self.columns.len() + row].value
    }

    /// The columns that are not zero in the solution.
    pub(crate) fn solution(&self) -> impl Iterator<Item = (usize, f64)> {
        let columns = self
            .basis
            .iter()
            .filter(|&&basic| basic < self.columns.len());
        let values = columns.map(|&column| (column, self.variables[column].value));
        values.filter(|entry| entry.1 > TOLERANCE)
    }

    /// The dual solution: what one more unit in each row would cost.
    pub(crate) fn prices(&self) -> impl Iterator<Item = f32> {
        let slacks = self.variables[self.columns.len()..].iter();
        slacks.map(|slack| {
            if slack.is_basic {
                0.0
            } else {
                -slack.reduced as f32
            }
        })
    }

    /// The least that the optimum with these prices grows if the column must have one unit.
    pub(crate) fn surcharge(&self, column: usize, prices: &[f32]) -> f32 {
        let worth: f32 = self.columns[column]
            .iter()
            .map(|&(row, value)| value as f32 * prices[row as usize])
            .sum();
        (self.variables[column].cost as f32 - worth).max(0.0)
    }
}
