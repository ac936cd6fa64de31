//! The steps of the dual simplex: choose a variable that is out of bounds, and one to replace it.

use dataword_base::{Meter, Stop};

use super::factors::drain;
use super::{Outcome, Simplex, Sparse, TINY, TOLERANCE};
use dataword_base::cost::{ALLOCATION, COPY, SCAN};

const PIVOTS_BETWEEN_FACTORINGS: usize = 40;

impl Simplex {
    pub(crate) fn solve(&mut self, meter: &mut Meter) -> Result<Outcome, Stop> {
        if self.age >= PIVOTS_BETWEEN_FACTORINGS {
            self.refactor(meter)?;
        }
        self.place(meter)?;
        // Devex estimates of the lengths of the inverse's rows.
        let mut weights = vec![1.0; self.rows.len()];
        for _ in 0..1000 + 30 * self.rows.len() {
            meter.spend(ALLOCATION + SCAN * self.rows.len())?;
            let Some((row, shortfall)) = self.leaving(&weights) else {
                return Ok(Outcome::Optimal);
            };
            self.by_row[row] = shortfall.signum();
            meter.spend(self.factors.solve_transposed(&mut self.by_row))?;
            let multipliers = drain(&mut self.by_row);
            let slopes = self.slopes(&multipliers, meter)?;
            let Some((entering, slope)) = self.entering(&slopes) else {
                return Ok(Outcome::Infeasible(
                    multipliers.into_iter().map(|(row, y)| (row, -y)).collect(),
                ));
            };
            let column = self.image(entering, meter)?;
            let pivot = column
                .iter()
                .find(|entry| entry.0 as usize == row)
                .map_or(0.0, |entry| entry.1);
            let is_accurate = (pivot * shortfall.signum() - slope).abs() <= 1e-6 * slope.abs();
            if is_accurate {
                let weight = weights[row] / (pivot * pivot);
                for &(other, value) in &column {
                    weights[other as usize] =
                        f64::max(weights[other as usize], value * value * weight);
                }
                weights[row] = weight.max(1.0);
                self.shift_costs(entering, slope, &slopes, (row, shortfall));
                self.exchange(entering, pivot, column, (row, shortfall));
            } else if self.age == 0 {
                break;
            }
            if !is_accurate || self.age >= PIVOTS_BETWEEN_FACTORINGS {
                self.refactor(meter)?;
                self.place(meter)?;
                weights.fill(1.0);
            }
        }
        self.restart(0.0);
        Ok(Outcome::Stuck)
    }

    /// The row whose basic variable is furthest out of bounds, and that variable's shortfall.
    fn leaving(&self, weights: &[f64]) -> Option<(usize, f64)> {
        let (mut worst, mut found) = (0.0, None);
        for (row, (&basic, weight)) in self.basis.iter().zip(weights).enumerate() {
            let variable = &self.variables[basic];
            let shortfall = variable.shortfall();
            if shortfall.abs() > TOLERANCE + TINY * variable.value.abs()
                && shortfall * shortfall / weight >= worst
            {
                (worst, found) = (shortfall * shortfall / weight, Some((row, shortfall)));
            }
        }
        found
    }

    /// The combination of the rows, at each non-basic variable.
    fn slopes(&mut self, multipliers: &Sparse, meter: &mut Meter) -> Result<Sparse, Stop> {
        let rows = || {
            multipliers
                .iter()
                .map(|&(row, multiplier)| (row, &self.rows[row as usize], multiplier))
        };
        let mut entries = 0;
        for (_, row, multiplier) in rows() {
            row.iter()
                .for_each(|&(column, value)| self.by_column[column as usize] += multiplier * value);
            entries += 8 + row.len();
        }
        let mut slopes = if 4 * entries > self.columns.len() {
            drain(&mut self.by_column)
        } else {
            let touched = rows().flat_map(|(_, row, _)| row);
            let sums = touched
                .map(|&(column, _)| (column, std::mem::take(&mut self.by_column[column as usize])));
            sums.filter(|entry| entry.1.abs() > TINY).collect()
        };
        slopes.extend(
            rows().map(|(row, _, multiplier)| (self.columns.len() as u32 + row, multiplier)),
        );
        slopes.retain(|entry| !self.variables[entry.0 as usize].is_basic);
        meter.spend(SCAN * entries + COPY * slopes.len())?;
        Ok(slopes)
    }

    /// Harris's ratio test: of the variables that can repair the row about as cheaply as any, the
    /// one with the steepest slope.
    fn entering(&self, slopes: &Sparse) -> Option<(usize, f64)> {
        let (mut limit, mut candidates) = (f64::INFINITY, Vec::new());
        for &(index, slope) in slopes {
            let variable = &self.variables[index as usize];
            let has_room = if slope < 0.0 {
                variable.value < variable.high
            } else {
                variable.value > variable.low
            };
            let cost = variable.reduced.abs();
            if has_room && slope.abs() > TOLERANCE && cost <= limit * slope.abs() {
                limit = limit.min((cost + 1e-9) / slope.abs());
                candidates.push((index as usize, slope, cost));
            }
        }
        let cheap = candidates
            .into_iter()
            .filter(|&(_, slope, cost)| cost <= limit * slope.abs());
        let steepest = cheap.max_by(|first, second| first.1.abs().total_cmp(&second.1.abs()));
        steepest.map(|(index, slope, _)| (index, slope))
    }

    /// The variable's column in terms of the basis.
    fn image(&mut self, variable: usize, meter: &mut Meter) -> Result<Sparse, Stop> {
        match self.columns.get(variable) {
            Some(column) => column
                .iter()
                .for_each(|&(row, value)| self.by_row[row as usize] = value),
            None => self.by_row[variable - self.columns.len()] = 1.0,
        }
        let work = self.factors.solve(&mut self.by_row);
        let column = drain(&mut self.by_row);
        meter.spend(work + COPY * column.len())?;
        Ok(column)
    }

    fn shift_costs(
        &mut self,
        entering: usize,
        slope: f64,
        slopes: &Sparse,
        (row, shortfall): (usize, f64),
    ) {
        let step = self.variables[entering].reduced / slope;
        for &(variable, slope) in slopes {
            self.variables[variable as usize].reduced -= step * slope;
        }
        self.variables[entering].reduced = 0.0;
        self.variables[self.basis[row]].reduced = -step * shortfall.signum();
    }

    fn exchange(
        &mut self,
        entering: usize,
        pivot: f64,
        column: Sparse,
        (row, shortfall): (usize, f64),
    ) {
        let step = -shortfall / pivot;
        for &(other, value) in &column {
            self.variables[self.basis[other as usize]].value -= step * value;
        }
        let leaving = &mut self.variables[self.basis[row]];
        leaving.value = if shortfall > 0.0 {
            leaving.low
        } else {
            leaving.high
        };
        leaving.is_basic = false;
        self.variables[entering].value += step;
        self.variables[entering].is_basic = true;
        self.basis[row] = entering;
        self.factors.push(row, column);
        self.age += 1;
    }

    /// Computes the values of all variables from the bounds.
    fn place(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let slacks = &mut self.variables[self.columns.len()..];
        for (slack, sum) in slacks
            .iter_mut()
            .zip(&mut self.by_row)
            .filter(|entry| !entry.0.is_basic)
        {
            slack.rest();
            *sum = -slack.value;
        }
        let work = self.factors.solve(&mut self.by_row);
        for (&basic, value) in self.basis.iter().zip(&mut self.by_row) {
            self.variables[basic].value = std::mem::take(value);
        }
        meter.spend(work + COPY * self.rows.len())
    }

    /// Factors the basis afresh, and computes the reduced costs from it.
    fn refactor(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let count = self.columns.len();
        let basic: Vec<usize> = self
            .basis
            .iter()
            .copied()
            .filter(|&basic| basic < count)
            .collect();
        let columns: Vec<&Sparse> = basic.iter().map(|&column| &self.columns[column]).collect();
        let free = self.variables[count..]
            .iter()
            .map(|slack| !slack.is_basic)
            .collect();
        let (rows, mut work) = self.factors.rebuild(&columns, free);
        self.basis
            .iter()
            .for_each(|&old| self.variables[old].is_basic = false);
        self.basis = (count..self.variables.len()).collect();
        for (column, row) in basic.into_iter().zip(rows) {
            row.into_iter().for_each(|row| self.basis[row] = column);
        }
        for (&basic, price) in self.basis.iter().zip(&mut self.by_row) {
            self.variables[basic].is_basic = true;
            *price = self.variables[basic].cost;
        }
        work += self.factors.solve_transposed(&mut self.by_row);
        for (variable, column) in self.variables.iter_mut().zip(&self.columns) {
            let price: f64 = column
                .iter()
                .map(|&(row, value)| value * self.by_row[row as usize])
                .sum();
            variable.reduced = if variable.is_basic {
                0.0
            } else {
                variable.cost - price
            };
            variable.rest();
            work += 6 + 2 * column.len();
        }
        for (slack, price) in self.variables[count..].iter_mut().zip(&mut self.by_row) {
            slack.reduced = slack.cost - std::mem::take(price);
        }
        self.age = 0;
        meter.spend(work)
    }
}
