//! The affine hull of some points, as the equations that they all satisfy (Karr, 1976).

use dashu_base::{Gcd, Signed};
use dataword_counter::Linear;
use dataword_ir::Int;

/// A linear expression over the coordinates.
pub(crate) type Row = Linear<usize>;

/// The last coordinate of each equation has a positive coefficient, and occurs in no other.
/// Equations are in the order of those coordinates.
pub(crate) struct Hull {
    pub(crate) equations: Vec<Row>,
}

impl Hull {
    pub(crate) fn point(point: &[Int]) -> Self {
        let equation = |(at, value): (usize, &Int)| Row::variable(at).plus(-value);
        Self {
            equations: point.iter().enumerate().map(equation).collect(),
        }
    }

    /// Returns whether the hull grew.
    pub(crate) fn add(&mut self, point: &[Int]) -> bool {
        let error = |row: &Row| row.evaluate(&|at| point[at].clone());
        let Some(first) = self.equations.iter().position(|row| !error(row).is_zero()) else {
            return false;
        };
        let lost = self.equations.remove(first);
        for row in &mut self.equations[first..] {
            *row = cancelled(row, &error(row), &lost, &error(&lost));
        }
        true
    }

    /// A row over the free coordinates that has the same sign throughout the hull.
    pub(crate) fn reduced(&self, row: &Row) -> Row {
        row.terms()
            .iter()
            .fold(row.clone(), |row, (coordinate, _)| {
                let last = |equation: &Row| equation.terms().last().map(|term| term.0);
                let found = self
                    .equations
                    .binary_search_by_key(&Some(*coordinate), last)
                    .ok();
                let equation = found.map(|at| &self.equations[at]);
                match equation.and_then(|it| {
                    Some((
                        it,
                        row.coefficient(*coordinate)?,
                        it.coefficient(*coordinate)?,
                    ))
                }) {
                    Some((equation, own, other)) => cancelled(&row, own, equation, other),
                    None => row,
                }
            })
    }
}

/// A positive multiple of `row - own / other * by`, in lowest terms.
fn cancelled(row: &Row, own: &Int, by: &Row, other: &Int) -> Row {
    if own.is_zero() {
        return row.clone();
    }
    let sum = row.times(other).plus_multiple(&-own, by);
    let sum = if other.is_negative() {
        sum.negated()
    } else {
        sum
    };
    match sum.terms() {
        [] => sum,
        _ => {
            let divisor = sum.content().gcd(&sum.constant).into();
            sum.divided(&divisor)
        }
    }
}
