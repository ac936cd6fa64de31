//! Natural numbers that fit what is known of an array's values.

use dataword_base::{Meter, Stop, cost};

use super::knowledge::Knowledge;
use crate::tree::Comparison;

/// A value for each cell, or `None` if the gaps between the constants are too narrow. Values are
/// small, and differ from each other and from the constants where they may.
pub(super) fn choose(
    knowledge: &Knowledge,
    constants: &[u64],
    meter: &mut Meter,
) -> Result<Option<Vec<u64>>, Stop> {
    let cells = knowledge.cells();
    // Any solution can be packed downwards until each value is this close above a constant or 0.
    let near = |base: u64| (0..=cells as u64).filter_map(move |step| base.checked_add(step));
    let mut candidates: Vec<u64> = constants
        .iter()
        .copied()
        .chain([0])
        .flat_map(near)
        .collect();
    candidates.sort_unstable();
    candidates.dedup();

    // Cells come after those below them, and the tightly bounded first, where a miss is cheap.
    let at_most = |left, right| knowledge.relation(left, right).implies(Comparison::AT_MOST);
    let mut order: Vec<usize> = (0..cells).collect();
    order.sort_by_cached_key(|&cell| {
        let not_above = (0..constants.len()).filter(|rank| !at_most(cell, cells + rank));
        let below = (0..cells).filter(|&other| at_most(other, cell));
        (not_above.count(), below.count())
    });

    let points = (cells..).zip(constants.iter().copied());
    let mut placed: Vec<(usize, u64)> = points.collect();
    if !place(knowledge, &order, &candidates, &mut placed, meter)? {
        return Ok(None);
    }
    placed.sort_unstable();
    Ok(Some(placed[..cells].iter().map(|point| point.1).collect()))
}

/// Extends `placed`, a list of points with their values, to `cells` by backtracking.
fn place(
    knowledge: &Knowledge,
    cells: &[usize],
    candidates: &[u64],
    placed: &mut Vec<(usize, u64)>,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let Some((&cell, rest)) = cells.split_first() else {
        return Ok(true);
    };
    meter.spend(cost::SCAN * candidates.len() * (placed.len() + 1))?;
    let fits = |value: &u64| {
        (placed.iter())
            .all(|(point, other)| knowledge.relation(cell, *point).holds(value.cmp(other)))
    };
    let mut fitting: Vec<u64> = candidates.iter().copied().filter(fits).collect();
    fitting.sort_by_cached_key(|&value| value == 0 || placed.iter().any(|point| point.1 == value));
    for value in fitting {
        placed.push((cell, value));
        if place(knowledge, rest, candidates, placed, meter)? {
            return Ok(true);
        }
        placed.pop();
    }
    Ok(false)
}
