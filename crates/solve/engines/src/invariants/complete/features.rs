//! The atoms from which candidates are built.
//!
//! [`enumerated`] lists every linear form and every modulus in the end, which makes the procedure
//! complete. [`suggested`] reads likely ones off the examples, which makes it quick.

use dashu_base::RemEuclid;
use dataword_base::{Meter, Stop};
use dataword_counter::{Formula, Int, Relation};

use crate::arithmetic::integer::{self, Condition, Region, Row};
use dataword_base::cost::{COPY, LOOKUP};

/// The work allowed for finding one separating hyperplane.
const PATIENCE: u64 = 2_000_000;
/// How many hyperplanes are suggested at once.
const PLANES: usize = 4;

/// A linear form, compared with thresholds near zero or taken modulo a number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Feature {
    form: Row,
    modulus: Option<Int>,
}

impl Feature {
    /// All that the feature's atoms can tell of a point, with thresholds up to `reach` in size.
    pub(super) fn key(&self, values: &[Int], reach: &Int) -> Int {
        let value = integer::value(&self.form, values);
        match &self.modulus {
            Some(modulus) => value.rem_euclid(modulus).into(),
            None => value.clamp(-reach, reach.clone()),
        }
    }

    /// The marks of the atoms that set this key apart from the others.
    pub(super) fn marks(&self, key: &Int, reach: &Int) -> Vec<Int> {
        let mut marks = vec![key.clone()];
        if self.modulus.is_none() {
            marks.push(key + 1);
            marks.retain(|mark| -reach < *mark && mark <= reach);
        }
        marks
    }

    /// Whether the atom with this mark holds of the points with this key.
    pub(super) fn passes(&self, key: &Int, mark: &Int) -> bool {
        match self.modulus {
            Some(_) => key == mark,
            None => key >= mark,
        }
    }

    pub(super) fn atom(&self, mark: &Int) -> Condition {
        let relation = (self.modulus.clone()).map_or(Relation::AtLeastZero, Relation::MultipleOf);
        Formula::atom(self.form.clone().plus(-mark), relation)
    }

    pub(super) fn cost(&self) -> usize {
        40 + 15 * self.form.terms().len()
    }

    /// The features that the atoms of a condition test.
    pub(super) fn of_atoms(condition: &Condition) -> impl Iterator<Item = Self> {
        condition.atoms().map(|atom| Self {
            form: atom.linear.clone(),
            modulus: match &atom.relation {
                Relation::MultipleOf(m) | Relation::NotMultipleOf(m) => Some(m.clone()),
                Relation::AtLeastZero | Relation::Zero => None,
            },
        })
    }
}

/// The first `count` features over so many counters, by weight: the sizes of the coefficients,
/// plus one less than the modulus. Of a form and its negation, one is listed.
pub(super) fn enumerated(counters: usize, count: usize) -> Vec<Feature> {
    let mut features = Vec::new();
    for weight in (1..).take_while(|_| counters > 0) {
        for own in (1..=weight).rev() {
            let modulus = (own < weight).then(|| Int::from(weight - own + 1));
            let mut take = |form: Row| {
                if modulus.is_some() || form.content().is_one() {
                    let modulus = modulus.clone();
                    features.push(Feature { form, modulus });
                }
                features.len() < count
            };
            if !forms(0..counters, own, &mut Vec::new(), &mut take) {
                return features;
            }
        }
    }
    features
}

/// Calls `take` on each way to spend `weight` more on `positions`, until it returns `false`.
fn forms(
    positions: std::ops::Range<usize>,
    weight: i64,
    terms: &mut Vec<(usize, i64)>,
    take: &mut impl FnMut(Row) -> bool,
) -> bool {
    if weight == 0 {
        return take(Row::new(terms.iter().copied(), 0));
    }
    let signs = if terms.is_empty() { &[1][..] } else { &[1, -1] };
    positions.clone().all(|position| {
        (1..=weight).all(|size| {
            signs.iter().all(|sign| {
                terms.push((position, sign * size));
                let more = forms(position + 1..positions.end, weight - size, terms, take);
                terms.pop();
                more
            })
        })
    })
}

/// The equations and congruences of either set of points, and hyperplanes between the two.
pub(super) fn suggested(
    inside: &[&[Int]],
    outside: &[&[Int]],
    meter: &mut Meter,
) -> Result<Vec<Feature>, Stop> {
    let mut features = Vec::new();
    let mut open = outside.to_vec();
    for (points, is_inside) in [(inside, true), (outside, false)] {
        let hull = hull(points, meter)?;
        features.extend(Feature::of_atoms(&hull));
        if is_inside {
            open.retain(|point| integer::holds(&hull, point));
        }
    }
    for _ in 0..PLANES {
        // One plane that cuts off many points is likelier to be a facet than one for each.
        let mut sizes = std::iter::successors(Some(open.len()), |size| Some(size / 4));
        let mut plane = None;
        while plane.is_none()
            && let Some(size) = sizes.next().filter(|&size| size > 0)
        {
            let far = &open[open.len() - size..];
            plane = (meter.attempt(PATIENCE, |meter| separator(inside, far, meter))?).flatten();
        }
        let Some(form) = plane else {
            break;
        };
        open.retain(|point| integer::value(&form, point) >= Int::ZERO);
        let modulus = None;
        features.push(Feature { form, modulus });
    }
    Ok(features)
}

/// The formula of the least coset of a lattice that holds the points.
fn hull(points: &[&[Int]], meter: &mut Meter) -> Result<Condition, Stop> {
    let (mut coset, mut condition) = (None, Formula::FALSE);
    for point in points {
        meter.spend(integer::cost(&condition))?;
        if !integer::holds(&condition, point) {
            let hull = Region::hull(coset.iter().chain([&Region::point(point)]), meter)?;
            meter.spend(6 * hull.cost())?;
            condition = hull.condition();
            coset = Some(hull);
        }
    }
    Ok(condition)
}

/// A form with small coefficients that is at least zero inside, and below zero outside.
fn separator(
    inside: &[&[Int]],
    outside: &[&[Int]],
    meter: &mut Meter,
) -> Result<Option<Row>, Stop> {
    let Some(counters) = inside.first().map(|point| point.len()) else {
        return Ok(None);
    };
    // The unknowns are the coefficients, and last the constant.
    let value = |point: &[Int]| Row::new(point.iter().cloned().chain([Int::ONE]).enumerate(), 0);
    let above = inside.iter().map(|point| value(point));
    let below = outside.iter().map(|point| value(point).negated().plus(-1));
    let demands: Vec<_> = above.chain(below).map(Formula::at_least_zero).collect();
    meter.spend(3 * demands.iter().map(integer::cost).sum::<usize>())?;
    let mut active: Vec<&Condition> = Vec::new();
    for size in [1, 2, 4, 12, 100] {
        let small = |at: usize| [Formula::at_least(at, -size), Formula::at_most(at, size)];
        let small = Formula::all((0..counters).flat_map(small));
        let mut unknowns = Region::integers(counters + 1);
        unknowns.assume(&small, meter)?;
        while let Some(member) = unknowns.find(&active, meter)? {
            meter.spend(demands.len() * (LOOKUP + COPY * counters))?;
            let mut unmet = demands.iter().rev();
            let Some(demand) = unmet.find(|own| !integer::holds(own, &member.values)) else {
                let mut factors = member.values;
                let constant = factors.pop().unwrap_or_default();
                return Ok(Some(Row::new(factors.into_iter().enumerate(), constant)));
            };
            active.push(demand);
        }
    }
    Ok(None)
}
