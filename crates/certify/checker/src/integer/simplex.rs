//! Feasibility of linear inequalities over the rationals.
//!
//! This is the general simplex of Dutertre and de Moura (CAV 2006), with Bland's rule so that it
//! ends. Rows have integer coefficients and non-basic variables rest on integers, so no fraction
//! is ever stored.

use std::collections::BTreeMap;

use dashu_base::{Abs, DivEuclid, Gcd};
use dataword_base::{Meter, Stop, cost};
use dataword_counter::{Int, Linear};

pub(super) enum Outcome {
    Infeasible,
    /// Two inequalities say that this expression is zero.
    Pinned(Linear<usize>),
    /// A solution, and the narrowest strip that two inequalities form, if any do.
    Feasible(Point, Option<Strip>),
}

/// `0 <= offset <= width`.
pub(super) struct Strip {
    pub(super) offset: Linear<usize>,
    pub(super) width: Int,
}

/// Rational values with a common positive denominator.
pub(super) struct Point {
    pub(super) numerators: Vec<Int>,
    pub(super) denominator: Int,
}

impl Point {
    /// The first variable whose value is no integer, and that value rounded down.
    pub(super) fn fraction(&self) -> Option<(usize, Int)> {
        let mut values = self.numerators.iter();
        let variable = values.position(|value| !(value % &self.denominator).is_zero())?;
        Some((
            variable,
            (&self.numerators[variable]).div_euclid(&self.denominator),
        ))
    }
}

/// Looks for values of `variables` variables that make every row at least zero. Each row has a
/// variable, and coprime coefficients.
pub(super) fn solve(
    variables: usize,
    rows: &[Linear<usize>],
    meter: &mut Meter,
) -> Result<Outcome, Stop> {
    let mut ranges = BTreeMap::<Linear<usize>, Range>::new();
    for row in rows {
        meter.spend(cost::ALLOCATION + cost::LOOKUP * row.terms().len())?;
        let sum = row.clone().plus(-&row.constant);
        if sum.terms()[0].1 > Int::ZERO {
            let low = &mut ranges.entry(sum).or_default().low;
            *low = low.take().max(Some(-&row.constant));
        } else {
            let high = &mut ranges.entry(sum.negated()).or_default().high;
            *high = high.take().into_iter().chain([row.constant.clone()]).min();
        }
    }
    let mut tableau = Tableau {
        ranges: vec![Range::default(); variables],
        values: Vec::new(),
        rows: Vec::new(),
    };
    let mut narrowest: Option<Strip> = None;
    for (sum, range) in ranges {
        if let (Some(low), Some(high)) = (&range.low, &range.high)
            && narrowest
                .as_ref()
                .is_none_or(|strip| high - low < strip.width)
        {
            let (offset, width) = (sum.clone().plus(-low), high - low);
            narrowest = Some(Strip { offset, width });
        }
        tableau.constrain(sum, range);
    }
    Ok(match narrowest {
        Some(strip) if strip.width < Int::ZERO => Outcome::Infeasible,
        Some(strip) if strip.width.is_zero() => Outcome::Pinned(strip.offset),
        _ if tableau.make_feasible(meter)? => {
            Outcome::Feasible(tableau.point(variables), narrowest)
        }
        _ => Outcome::Infeasible,
    })
}

#[derive(Clone, Default)]
struct Range {
    low: Option<Int>,
    high: Option<Int>,
}

/// `scale · basic = sum`, with a positive scale and only non-basic variables in the sum.
struct Row {
    basic: usize,
    scale: Int,
    sum: Linear<usize>,
    /// The value of `sum`.
    value: Int,
}

struct Tableau {
    ranges: Vec<Range>,
    /// The values of the non-basic variables, each within its range.
    values: Vec<Int>,
    rows: Vec<Row>,
}

impl Tableau {
    fn constrain(&mut self, sum: Linear<usize>, range: Range) {
        if let [(variable, _)] = sum.terms() {
            self.ranges[*variable] = range;
            return;
        }
        let (basic, scale, value) = (self.ranges.len(), Int::ONE, Int::ZERO);
        self.ranges.push(range);
        self.rows.push(Row {
            basic,
            scale,
            sum,
            value,
        });
    }

    fn make_feasible(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        let resting = |range: &Range| range.low.clone().or_else(|| range.high.clone());
        self.values = self
            .ranges
            .iter()
            .map(|range| resting(range).unwrap_or_default())
            .collect();
        for row in &mut self.rows {
            row.value = row.sum.evaluate(&|variable| self.values[variable].clone());
        }
        loop {
            meter.spend(cost::TERM + cost::LOOKUP * self.rows.len())?;
            let violations = self.rows.iter().enumerate().filter_map(|(index, row)| {
                let Range { low, high } = &self.ranges[row.basic];
                let low = low.as_ref().filter(|&low| row.value < low * &row.scale);
                let high = high.as_ref().filter(|&high| row.value > high * &row.scale);
                Some((row.basic, index, low.is_some(), low.or(high)?.clone()))
            });
            let Some((_, index, must_rise, bound)) = violations.min() else {
                return Ok(true);
            };
            let entering = self.rows[index]
                .sum
                .terms()
                .iter()
                .find(|(variable, factor)| {
                    let Range { low, high } = &self.ranges[*variable];
                    let limit = if must_rise == (*factor > Int::ZERO) {
                        high
                    } else {
                        low
                    };
                    limit.as_ref() != Some(&self.values[*variable])
                });
            let Some((entering, factor)) = entering.cloned() else {
                return Ok(false);
            };
            self.values[self.rows[index].basic] = bound;
            self.pivot(index, entering, factor, meter)?;
        }
    }

    fn pivot(
        &mut self,
        index: usize,
        entering: usize,
        factor: Int,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Row {
            basic, scale, sum, ..
        } = self.rows.swap_remove(index);
        // The row as an expression that is zero, in which `entering` has the factor -|factor|.
        let zero = sum
            .minus(&Linear::new([(basic, scale)], 0))
            .times(&-factor.signum());
        let scale = factor.abs();
        let value = |sum: &Linear<usize>| sum.evaluate(&|variable| self.values[variable].clone());
        for row in &mut self.rows {
            let Some(own) = row.sum.coefficient(entering) else {
                continue;
            };
            let sum = row.sum.times(&scale).plus_multiple(own, &zero);
            let product = &row.scale * &scale;
            meter.spend(cost::TERM * sum.terms().len() * product.as_sign_words().1.len())?;
            let common = Int::from(sum.content().gcd(&product));
            (row.sum, row.scale) = (sum.divided(&common), product / common);
            row.value = value(&row.sum);
        }
        let sum = zero.plus_multiple(&scale, &Linear::variable(entering));
        self.rows.push(Row {
            basic: entering,
            scale,
            value: value(&sum),
            sum,
        });
        Ok(())
    }

    fn point(mut self, variables: usize) -> Point {
        self.rows.retain(|row| row.basic < variables);
        let denominator = self.rows.iter().fold(Int::ONE, |multiple, row| {
            let common = Int::from((&multiple).gcd(&row.scale));
            multiple / common * &row.scale
        });
        let mut numerators: Vec<Int> = self.values[..variables]
            .iter()
            .map(|value| value * &denominator)
            .collect();
        for row in self.rows {
            numerators[row.basic] = row.value * (&denominator / row.scale);
        }
        Point {
            numerators,
            denominator,
        }
    }
}
