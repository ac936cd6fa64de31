//! Chooses an inequality that cuts off a fractional solution whichever way it is decided.
//!
//! Any sum of variables with integer coefficients is sound to branch on. Single variables alone can
//! go on for ever, as in `2x = 2y + 1`. So Euclid's algorithm on the constraints that are met
//! exactly finds a sum that they fix at a fraction (Dillig, Dillig and Aiken, CAV 2009).

use dashu_base::{DivEuclid, UnsignedAbs};
use dataword_base::{Meter, Stop, cost};
use dataword_counter::Linear;
use rustc_hash::FxHashMap;

use super::tableau::Tableau;

/// One in so many branches is on a single variable.
const PERIOD: usize = 3;

/// A sum that lies strictly between -1 and 0, or `None` if every variable is an integer.
pub(super) fn choose<Reason: Copy>(
    tableau: &Tableau<Reason>,
    earlier_branches: usize,
    meter: &mut Meter,
) -> Result<Option<Linear<usize>>, Stop> {
    let mut columns: Vec<_> = tableau.columns().collect();
    meter.spend(cost::ALLOCATION * columns.len())?;
    let branch_on = |sum: &Linear<usize>| Some(sum.clone().plus(-tableau.fractional(sum)? - 1));
    let variables = columns.iter().filter(|column| column.0.terms().len() == 1);
    let plain: Vec<_> = variables.filter_map(|column| branch_on(column.0)).collect();
    let plain = plain.get(earlier_branches / PERIOD % plain.len().max(1));
    if plain.is_none() || earlier_branches.is_multiple_of(PERIOD) {
        return Ok(plain.cloned());
    }

    // Equations come last, and are taken first.
    columns.retain(|column| column.1 > 0);
    columns.sort_by_key(|column| column.1);
    let mut rows: Vec<Linear<usize>> = columns.iter().map(|column| column.0.clone()).collect();
    // What each variable of the rows stands for, after the changes of variables so far.
    let mut meanings = FxHashMap::<usize, Linear<usize>>::default();
    while let Some(row) = rows.last() {
        let least = row
            .terms()
            .iter()
            .min_by_key(|term| (&term.1).unsigned_abs());
        let Some((variable, least)) = least.cloned() else {
            rows.pop();
            continue;
        };
        meter.spend(cost::OBJECT + cost::LOOKUP * rows.len())?;
        let meaning = |own| meanings.get(&own).cloned().unwrap_or(Linear::variable(own));
        let shift = if row.terms().len() == 1 {
            if let Some(branch) = branch_on(&meaning(variable)) {
                return Ok(Some(branch));
            }
            Linear::variable(variable)
        } else {
            let others = row.terms().iter().filter(|term| term.0 != variable);
            let shift = Linear::new(others.map(|(own, k)| (*own, k.div_euclid(&least))), 0);
            let changed = meaning(variable).minus(&shift.substitute(meaning).negated());
            meanings.insert(variable, changed);
            shift
        };
        for row in &mut rows {
            if let Some(factor) = row.coefficient(variable) {
                *row = row.plus_multiple(&-factor, &shift);
            }
        }
    }
    Ok(plain.cloned())
}
