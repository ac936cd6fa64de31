//! The program's own comparisons and assignments, with indices replaced by quantified variables.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop, cost};
use dataword_ir::Operator;

use crate::harvest::{Harvest, place};
use crate::liveness::Place;
use crate::term::{Leaf, MOST_DIMENSIONS, Term};

/// What all loops of a program share.
pub(crate) struct Templates {
    /// For each number of quantified variables, the program's differences with that many.
    pub(crate) differences: [BTreeSet<Term>; MOST_DIMENSIONS + 1],
    /// What the program asks of a cell's indices, with quantified variables for them, and how many.
    pub(crate) index_tests: BTreeSet<(usize, Term)>,
    /// Places that are compared or assigned, directly or not, are in one class. `None` is any index.
    classes: BTreeMap<Option<Place>, Option<Place>>,
}

impl Templates {
    pub(crate) fn new(harvest: &Harvest, meter: &mut Meter) -> Result<Self, Stop> {
        let mut templates = Self {
            differences: Default::default(),
            index_tests: BTreeSet::new(),
            classes: BTreeMap::new(),
        };
        let indices = harvest.cells.iter().flat_map(|own| &own.1);
        for index in indices.chain(harvest.ends.iter().map(|own| &own.1)) {
            templates.relate(places(index).map(Some).chain([None]));
        }
        templates.relate(harvest.counters.iter().copied().map(Some).chain([None]));
        for difference in &harvest.differences {
            templates.relate(places(difference).map(Some));
            let mut pending = vec![(difference.clone(), 0)];
            while let Some((term, arity)) = pending.pop() {
                meter.spend(10 * cost::FORMULA)?;
                if templates.differences[arity].insert(term.clone()) && arity < MOST_DIMENSIONS {
                    pending.extend(quantified(&term, arity, harvest));
                }
            }
        }
        let indices: BTreeSet<&Vec<Term>> = harvest.cells.iter().map(|own| &own.1).collect();
        for difference in harvest.differences.iter().filter(|own| !own.has_cell()) {
            for index in &indices {
                meter.spend(3 * cost::FORMULA)?;
                let tests = solved(difference.clone(), index, 0, harvest).into_iter();
                let is_inexact = |leaf: &Leaf| matches!(leaf, Leaf::Operation(Operator::Div, own, _) if own.has_bound());
                let tests = tests.filter(|own| own.has_bound() && !own.has(is_inexact));
                templates
                    .index_tests
                    .extend(tests.map(|own| (index.len(), own)));
            }
        }
        Ok(templates)
    }

    pub(crate) fn class(&self, mut own: Option<Place>) -> Option<Place> {
        while let Some(&parent) = self.classes.get(&own) {
            own = parent;
        }
        own
    }

    fn relate(&mut self, places: impl Iterator<Item = Option<Place>>) {
        let classes: BTreeSet<_> = places.map(|own| self.class(own)).collect();
        for &other in classes.iter().skip(1) {
            self.classes
                .insert(other, classes.first().copied().flatten());
        }
    }

    pub(crate) fn class_of(&self, term: &Term) -> Option<Place> {
        self.class(places(term).next())
    }
}

/// The variables and arrays whose values make up the term's value.
fn places(term: &Term) -> impl Iterator<Item = Place> {
    let operands = term.outer_leaves().flat_map(|leaf| match leaf {
        Leaf::Operation(_, own, _) | Leaf::Wrap(own, ..) => own.outer_leaves().collect(),
        _ => vec![leaf],
    });
    operands.filter_map(place)
}

/// Each way to make all indices of one cell of `term` new quantified variables.
fn quantified(term: &Term, arity: usize, harvest: &Harvest) -> Vec<(Term, usize)> {
    let mut results = Vec::new();
    for leaf in term.leaves().into_iter().collect::<BTreeSet<_>>() {
        let Leaf::Cell(array, index) = leaf else {
            continue;
        };
        let more = arity + index.len();
        if !index.iter().any(Term::has_bound) && more <= index.len().clamp(2, MOST_DIMENSIONS) {
            let plain = term.replace(leaf, &Leaf::Cell(*array, bound(arity..more)).into());
            let variants = solved(plain.clone(), index, arity, harvest);
            results.extend(variants.into_iter().chain([plain]).map(|own| (own, more)));
        }
    }
    results
}

/// Where a part of `index` is `c · counter + rest` and its quantified variable is `k`, the counter
/// is `(k - rest) / c`. These are the ways to put that into `term`.
fn solved(term: Term, index: &[Term], first_bound: usize, harvest: &Harvest) -> Vec<Term> {
    let is_counter = |leaf: &Leaf| match leaf {
        Leaf::Variable(own) => harvest.changing.contains(&Place::Variable(*own)),
        _ => matches!(leaf, Leaf::Input(_)),
    };
    let mut variants = vec![term];
    for (own, variable) in index.iter().zip(bound(first_bound..MOST_DIMENSIONS)) {
        let mut next = Vec::new();
        for (counter, factor) in own.linear().filter(|own| is_counter(own.0)) {
            let multiple = &(&variable - own) + &Term::from(counter.clone()).times(factor);
            let (multiple, size) = (multiple.times(factor.signum()), factor.wrapping_abs());
            let value = Term::operation(Operator::Div, &multiple, &size.into());
            let exact = variants
                .iter()
                .map(|own| replace_multiple(own, counter, size, &multiple));
            next.extend(exact.map(|own| own.replace(counter, &value)));
        }
        if !next.is_empty() {
            variants = next;
        }
    }
    variants
}

/// Replaces `size · counter` by `multiple` wherever the counter's coefficient allows.
fn replace_multiple(term: &Term, counter: &Leaf, size: i128, multiple: &Term) -> Term {
    let inner = term.substitute(&|leaf| match leaf {
        Leaf::Cell(array, index) => {
            let index = index
                .iter()
                .map(|own| replace_multiple(own, counter, size, multiple));
            Some(Leaf::Cell(*array, index.collect()).into())
        }
        _ => None,
    });
    match inner
        .linear()
        .find(|own| own.0 == counter && own.1 % size == 0)
    {
        Some((_, factor)) => {
            &(&inner - &Term::from(counter.clone()).times(factor)) + &multiple.times(factor / size)
        }
        None => inner.clone(),
    }
}

pub(crate) fn bound(positions: std::ops::Range<usize>) -> Vec<Term> {
    positions.map(|own| Leaf::Bound(own).into()).collect()
}
