//! A target as a union of boxes, the only kind that `.spec` has.

use dataword_base::limits::TARGET_BOUNDS;
use dataword_base::{Meter, cost};
use dataword_counter::{Atom, Bound, Counter, Formula, Int, Linear, Relation, Variable};

use super::output::{Output, WriteError};
use crate::describe::describe;
use crate::input::quoted;

/// Each box is in place order, names a place at most once, and is not empty.
pub(super) fn boxes(
    target: &Formula,
    places: &[String],
    meter: &mut Meter,
) -> Result<Vec<Vec<Bound>>, WriteError> {
    let boxes = expand(target, places, meter)?.into_iter().map(merged);
    let inhabited = |bounds: &Vec<Bound>| bounds.iter().all(|bound| bound.admits(bound.low));
    Ok(boxes.filter(inhabited).collect())
}

fn merged(mut bounds: Vec<Bound>) -> Vec<Bound> {
    bounds.sort_unstable();
    let groups = bounds.chunk_by(|first, second| first.counter == second.counter);
    let tightest = |group: &[Bound]| Bound {
        high: group.iter().filter_map(|bound| bound.high).min(),
        ..group[group.len() - 1]
    };
    groups.map(tightest).collect()
}

fn expand(
    formula: &Formula,
    places: &[String],
    meter: &mut Meter,
) -> Result<Vec<Vec<Bound>>, WriteError> {
    let size = |boxes: &[Vec<Bound>]| {
        boxes
            .iter()
            .map(|bounds| bounds.len().max(1))
            .sum::<usize>()
    };
    let mut total = 0usize;
    match formula {
        Formula::Atom(atom) => atom_boxes(atom).ok_or_else(|| {
            let atom = quoted(&describe(formula, places));
            let what = format!("the target {atom}, since it bounds each variable on its own");
            Output::Spec.cannot_express(what)
        }),
        Formula::Any(parts) => {
            let mut union = Vec::new();
            for part in parts {
                let boxes = expand(part, places, meter)?;
                total = within_limit(total + size(&boxes))?;
                union.extend(boxes);
            }
            Ok(union)
        }
        Formula::All(parts) => {
            let mut product = vec![Vec::new()];
            for part in parts {
                let boxes = expand(part, places, meter)?;
                let old = total.saturating_mul(boxes.len());
                total =
                    within_limit(old.saturating_add(size(&boxes).saturating_mul(product.len())))?;
                if let [only] = &boxes[..] {
                    meter.spend(cost::ALLOCATION + cost::COPY * product.len() * only.len())?;
                    product.iter_mut().for_each(|bounds| bounds.extend(only));
                    continue;
                }
                meter.spend(cost::TERM * total)?;
                let both = |old: &Vec<Bound>| {
                    Vec::from_iter(boxes.iter().map(|new| [&old[..], new].concat()))
                };
                product = product.iter().flat_map(both).collect();
            }
            Ok(product)
        }
    }
}

fn within_limit(bounds: usize) -> Result<usize, WriteError> {
    if bounds > TARGET_BOUNDS {
        let what = format!("this target within the limit of {TARGET_BOUNDS} constraints");
        return Err(Output::Spec.cannot_express(what));
    }
    Ok(bounds)
}

fn atom_boxes(Atom { linear, relation }: &Atom) -> Option<Vec<Vec<Bound>>> {
    match relation {
        Relation::AtLeastZero => inequality(linear),
        Relation::Zero => {
            let (above, below) = (inequality(linear)?, inequality(&linear.negated())?);
            let pairs = above.iter().flat_map(|a| below.iter().map(move |b| (a, b)));
            Some(pairs.map(|(a, b)| [&a[..], b].concat()).collect())
        }
        Relation::MultipleOf(_) | Relation::NotMultipleOf(_) => None,
    }
}

/// `linear >= 0`, where it speaks of one place, or only of whether places are empty.
fn inequality(linear: &Linear) -> Option<Vec<Vec<Bound>>> {
    let constant = &linear.constant;
    let place = |&(variable, _): &(Variable, Int)| match variable {
        Variable::Counter(counter) => Some(counter),
        Variable::Fired(_) => None,
    };
    let places: Vec<Counter> = linear.terms().iter().map(place).collect::<Option<_>>()?;
    let factors = || linear.terms().iter().map(|term| &term.1);
    let limits = places.iter().copied().zip(factors());
    if factors().all(|factor| *factor > Int::ZERO) {
        if *constant >= Int::ZERO {
            return Some(vec![Vec::new()]);
        }
        let at_least = limits.map(|(place, factor)| {
            let low = u64::try_from((factor - constant - 1) / factor).ok()?;
            (low == 1 || places.len() == 1).then(|| vec![Bound::at_least(place, low)])
        });
        at_least.collect()
    } else if factors().all(|factor| *factor < Int::ZERO) {
        if *constant < Int::ZERO {
            return Some(Vec::new());
        }
        let at_most = limits.map(|(counter, factor)| {
            let (low, high) = (0, Some(u64::try_from(constant / -factor).ok()?));
            (high == Some(0) || places.len() == 1).then_some(Bound { counter, low, high })
        });
        Some(vec![at_most.collect::<Option<_>>()?])
    } else {
        None
    }
}
