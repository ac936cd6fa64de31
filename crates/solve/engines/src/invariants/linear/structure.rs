//! Traps and siphons that show a solution of the state equation to be no run.
//!
//! A *trap* is a set of places that stays marked once it is, and a *siphon* one that stays empty.
//! Here they need only be such for the transitions that the solution fires: the condition then says
//! "unless one of these others has fired". Each is found as the greatest one that the solution
//! violates, and then regrown from one place, because small sets make strong conditions.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop};
use dataword_counter::{Formula, TransitionId};

use crate::arithmetic::equation::net::{Column, Net, Place};
use crate::arithmetic::equation::{Equation, Quantity, Sum};

/// A row with less than this in it counts as zero.
const EMPTY: f64 = 1e-6;

pub(super) struct Structure {
    /// For each place, the columns that need it.
    needing: Vec<Vec<usize>>,
    /// For each place, the columns that leave it marked.
    filling: Vec<Vec<usize>>,
    /// For each place, the columns that take from it and may leave it empty.
    draining: Vec<Vec<usize>>,
    work: usize,
}

impl Structure {
    pub(super) fn new(net: &Net, meter: &mut Meter) -> Result<Self, Stop> {
        let lists = vec![Vec::new(); net.places()];
        let (mut needing, mut filling, mut draining) = (lists.clone(), lists.clone(), lists);
        let mut work = 30 * net.places();
        for (number, column) in net.columns.iter().enumerate() {
            column
                .needs
                .iter()
                .for_each(|&place| needing[place].push(number));
            column
                .fills
                .iter()
                .for_each(|&place| filling[place].push(number));
            drains(column).for_each(|place| draining[place].push(number));
            work += 20 * (column.owners.len() + column.needs.len() + column.fills.len());
        }
        meter.spend(2 * work)?;
        Ok(Self {
            needing,
            filling,
            draining,
            work,
        })
    }

    /// An inductive condition that the equation's solution falsifies.
    pub(super) fn violated(
        &self,
        equation: &mut Equation,
        meter: &mut Meter,
    ) -> Result<Option<Formula<Quantity>>, Stop> {
        meter.spend(self.work)?;
        let transitions = equation.net.scope.transitions();
        let used = equation.simplex().solution().filter(|entry| entry.1 > 1e-4);
        let fired: BTreeSet<_> = used
            .filter_map(|(column, _)| transitions.get(column).copied())
            .collect();
        let net = &equation.net;
        let is_active = |column: &Column| {
            column.owners.is_empty() || column.owners.iter().any(|id| fired.contains(id))
        };
        let active: Vec<bool> = net.columns.iter().map(is_active).collect();
        let empty: Vec<bool> = (0..net.places())
            .map(|place| equation.value(place) < EMPTY)
            .collect();
        let marked: Vec<bool> = (0..net.places())
            .map(|place| equation.value(place) > 1e-4)
            .collect();
        Ok(self
            .trap(net, &vec![true; active.len()], &fired, empty.clone())
            .or_else(|| self.siphon(net, &active, &fired, &marked))
            .or_else(|| self.trap(net, &active, &fired, empty)))
    }

    /// A trap of the `active` columns that has been marked, and lies within the `empty` places.
    fn trap(
        &self,
        net: &Net,
        active: &[bool],
        fired: &BTreeSet<TransitionId>,
        empty: Vec<bool>,
    ) -> Option<Formula<Quantity>> {
        let arcs = Arcs {
            net,
            active,
            offering: &self.filling,
            offers: |c| &c.fills,
        };
        let greatest = arcs.shrink(empty, drains);
        let initial = net.initial.iter().map(|entry| entry.0);
        let filled = fired
            .iter()
            .flat_map(|&id| &net.columns[net.column(id)].fills);
        let seed = initial
            .clone()
            .chain(filled.copied())
            .find(|&place| greatest[place])?;
        let (trap, exits) = arcs.grow(seed, &greatest, &self.draining);
        let never_marked = (!initial.clone().any(|place| trap.contains(&place)))
            .then(|| none(own(net, &trap, &self.filling)));
        let parts = [
            some(trap.iter().copied().map(Quantity::Tokens)),
            some(exits),
        ];
        Some(Formula::any(parts.into_iter().chain(never_marked)))
    }

    /// A siphon of the `active` columns that starts empty, yet is needed or ends `marked`.
    fn siphon(
        &self,
        net: &Net,
        active: &[bool],
        fired: &BTreeSet<TransitionId>,
        marked: &[bool],
    ) -> Option<Formula<Quantity>> {
        let arcs = Arcs {
            net,
            active,
            offering: &self.needing,
            offers: |c| &c.needs,
        };
        let mut unmarked = vec![true; net.places()];
        net.initial
            .iter()
            .for_each(|entry| unmarked[entry.0] = false);
        let greatest = arcs.shrink(unmarked, |column| column.fills.iter().copied());
        let needed = fired
            .iter()
            .flat_map(|&id| &net.columns[net.column(id)].needs);
        let seed = needed
            .copied()
            .chain((0..net.places()).filter(|&place| marked[place]))
            .find(|&place| greatest[place])?;
        let (siphon, entries) = arcs.grow(seed, &greatest, &self.filling);
        let unused =
            siphon
                .iter()
                .copied()
                .map(Quantity::Tokens)
                .chain(own(net, &siphon, &self.needing));
        Some(Formula::any([none(unused), some(entries)]))
    }
}

fn drains(column: &Column) -> impl Iterator<Item = Place> {
    let taken = column
        .effect
        .iter()
        .filter(|entry| entry.1 < 0)
        .map(|entry| entry.0);
    taken.filter(|place| !column.fills.contains(place))
}

/// The counts of the transitions whose own columns are listed under one of the places.
fn own(net: &Net, places: &BTreeSet<Place>, lists: &[Vec<usize>]) -> BTreeSet<Quantity> {
    let columns = places.iter().flat_map(|&place| &lists[place]);
    columns
        .filter_map(|&column| {
            net.scope
                .transitions()
                .get(column)
                .copied()
                .map(Quantity::Fired)
        })
        .collect()
}

fn some(quantities: impl IntoIterator<Item = Quantity>) -> Formula<Quantity> {
    Formula::at_least_zero(Sum::new(
        quantities.into_iter().map(|quantity| (quantity, 1)),
        -1,
    ))
}

fn none(quantities: impl IntoIterator<Item = Quantity>) -> Formula<Quantity> {
    some(quantities).negated()
}

/// What traps and siphons share: a set is *closed* if each active column that threatens one of its
/// places also offers one. A trap is threatened by draining and kept by filling, and a siphon is
/// threatened by filling and kept by needing.
struct Arcs<'a> {
    net: &'a Net<'a>,
    active: &'a [bool],
    offering: &'a [Vec<usize>],
    offers: fn(&Column) -> &[Place],
}

impl<'a> Arcs<'a> {
    /// The greatest closed subset.
    fn shrink<I: Iterator<Item = Place>>(
        &self,
        mut set: Vec<bool>,
        threatens: impl Fn(&'a Column) -> I,
    ) -> Vec<bool> {
        let offered = |column| {
            (self.offers)(column)
                .iter()
                .filter(|&&place| set[place])
                .count()
        };
        let mut offered: Vec<usize> = self.net.columns.iter().map(offered).collect();
        let mut pending: Vec<usize> = (0..offered.len())
            .filter(|&column| offered[column] == 0)
            .collect();
        while let Some(column) = pending.pop() {
            for place in threatens(&self.net.columns[column]).filter(|_| self.active[column]) {
                if std::mem::take(&mut set[place]) {
                    for &other in &self.offering[place] {
                        offered[other] -= 1;
                        pending.extend((offered[other] == 0).then_some(other));
                    }
                }
            }
        }
        set
    }

    /// A small closed subset of `greatest` with `seed` in it, and the counts of the inactive
    /// transitions that break it.
    fn grow(
        &self,
        seed: Place,
        greatest: &[bool],
        threatening: &[Vec<usize>],
    ) -> (BTreeSet<Place>, BTreeSet<Quantity>) {
        let (mut set, mut pending, mut threats) = (BTreeSet::from([seed]), vec![seed], Vec::new());
        let is_met = |set: &BTreeSet<Place>, column| {
            (self.offers)(column)
                .iter()
                .any(|place| set.contains(place))
        };
        while let Some(place) = pending.pop() {
            for &number in &threatening[place] {
                let column = &self.net.columns[number];
                if !self.active[number] {
                    threats.push(column);
                } else if !is_met(&set, column) {
                    let offers = (self.offers)(column)
                        .iter()
                        .copied()
                        .filter(|&place| greatest[place]);
                    let chosen = offers.min_by_key(|&place| threatening[place].len());
                    set.extend(chosen);
                    pending.extend(chosen);
                }
            }
        }
        let breaking = threats.into_iter().filter(|column| !is_met(&set, column));
        let counts = breaking
            .flat_map(|column| &column.owners)
            .copied()
            .map(Quantity::Fired)
            .collect();
        (set, counts)
    }
}
