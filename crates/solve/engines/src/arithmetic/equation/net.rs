//! A plain Petri net that can imitate every run of a system.
//!
//! It has a place for each control state, and one for each counter in each state where it is live.
//! A transition's own column moves the control token and the tokens that its guard asks for. All
//! other tokens follow by *flow* columns, which exist only where a token can cross: so zero tests
//! and transfers shape the net. For a system that is a Petri net, this is that net.

use std::ops::Range;

use dataword_base::{Meter, Stop};
use dataword_counter::{Counter, State, System, Transition, TransitionId};
use rustc_hash::FxHashMap;

use crate::engine::scope::Scope;
use dataword_base::cost::{ALLOCATION, LOOKUP, OBJECT, TERM};

pub(crate) type Place = usize;

pub(crate) struct Net<'a> {
    pub(crate) system: &'a System,
    pub(crate) scope: &'a Scope,
    /// The control place of each state, which its counters follow. After the last state comes a
    /// place whose token chooses among several start states.
    offsets: Vec<Place>,
    pub(crate) initial: Vec<(Place, i128)>,
    /// First those of the scope's transitions, in their order.
    pub(crate) columns: Vec<Column>,
}

#[derive(Default)]
pub(crate) struct Column {
    /// The transitions during which the column may fire; none if it sets up the start.
    pub(crate) owners: Vec<TransitionId>,
    /// The places that are marked whenever it fires.
    pub(crate) needs: Vec<Place>,
    /// The places that it leaves marked.
    pub(crate) fills: Vec<Place>,
    /// In order, with no amount zero.
    pub(crate) effect: Vec<(Place, i128)>,
}

impl Column {
    fn new(
        owners: Vec<TransitionId>,
        taken: Vec<(Place, i128)>,
        given: Vec<(Place, i128)>,
    ) -> Self {
        let given = summed(given);
        let taken_away = taken.iter().map(|&(place, amount)| (place, -amount));
        let marked = |arcs: &[(Place, i128)]| {
            arcs.iter()
                .filter(|arc| arc.1 > 0)
                .map(|arc| arc.0)
                .collect()
        };
        Self {
            owners,
            needs: marked(&taken),
            fills: marked(&given),
            effect: summed(taken_away.chain(given).collect()),
        }
    }
}

/// Adds up the amounts of each index, and drops those that come to zero.
pub(super) fn summed(mut entries: Vec<(usize, i128)>) -> Vec<(usize, i128)> {
    entries.sort_unstable();
    entries.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        kept.1 += if same { next.1 } else { 0 };
        same
    });
    entries.retain(|entry| entry.1 != 0);
    entries
}

impl<'a> Net<'a> {
    pub(crate) fn new(
        system: &'a System,
        scope: &'a Scope,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut offsets = vec![0];
        for state in system.state_ids() {
            offsets.push(offsets[state.index()] + 1 + scope.live(state).len());
        }
        let mut net = Self {
            system,
            scope,
            offsets,
            initial: Vec::new(),
            columns: Vec::new(),
        };
        meter.reserve(400 * net.places())?;
        for &id in scope.transitions() {
            let transition = system.transition(id);
            meter.spend(OBJECT + TERM * (transition.guard.len() + transition.change.len()))?;
            net.columns.push(net.own_column(id));
        }
        net.add_flows(meter)?;
        net.add_start(meter)?;
        Ok(net)
    }

    /// Of the transitions with one effect, leaves that effect to the first alone: the equation
    /// cannot tell them apart. Returns for each column the one that stands for it.
    pub(crate) fn merge_equal_effects(&mut self, meter: &mut Meter) -> Result<Vec<usize>, Stop> {
        let count = self.columns.len();
        let own = &mut self.columns[..self.scope.transitions().len()];
        meter.spend(ALLOCATION * own.len())?;
        let mut first = FxHashMap::default();
        let numbered = own.iter().enumerate();
        let duplicates: Vec<usize> = numbered
            .map(|(number, column)| *first.entry(&column.effect).or_insert(number))
            .chain(own.len()..count)
            .collect();
        for (number, column) in own.iter_mut().enumerate() {
            if duplicates[number] != number {
                column.effect.clear();
            }
        }
        Ok(duplicates)
    }

    pub(crate) fn places(&self) -> usize {
        self.chooser() + 1
    }

    pub(crate) fn control(&self, state: State) -> Place {
        self.offsets[state.index()]
    }

    pub(crate) fn place(&self, state: State, counter: Counter) -> Option<Place> {
        let position = self.scope.live(state).binary_search(&counter).ok()?;
        Some(self.control(state) + 1 + position)
    }

    /// The control place of `state`, and those of its counters.
    pub(crate) fn places_of(&self, state: State) -> Range<Place> {
        self.control(state)..self.offsets[state.index() + 1]
    }

    /// The column of a transition of the scope.
    pub(crate) fn column(&self, id: TransitionId) -> usize {
        self.scope
            .transitions()
            .partition_point(|&other| other < id)
    }

    fn chooser(&self) -> Place {
        self.offsets[self.system.states.len()]
    }

    fn own_column(&self, id: TransitionId) -> Column {
        let transition = self.system.transition(id);
        let Transition { source, target, .. } = *transition;
        let (mut taken, mut given) = (
            vec![(self.control(source), 1)],
            vec![(self.control(target), 1)],
        );
        for bound in &transition.guard {
            let low = i128::from(bound.low);
            taken.extend(self.place(source, bound.counter).map(|place| (place, low)));
            let destinations = self
                .system
                .destinations(transition, &bound.counter)
                .unwrap_or_default();
            given.extend(
                destinations
                    .iter()
                    .filter_map(|&to| Some((self.place(target, to)?, low))),
            );
        }
        let changes = transition.change.iter();
        given.extend(
            changes.filter_map(|&(counter, amount)| {
                Some((self.place(target, counter)?, amount.into()))
            }),
        );
        Column::new(vec![id], taken, given)
    }

    fn add_flows(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let (system, scope) = (self.system, self.scope);
        let mut known = FxHashMap::<_, usize>::default();
        for &id in scope.transitions() {
            let transition = system.transition(id);
            let Transition { source, target, .. } = *transition;
            if source == target && transition.transfer.is_none() {
                continue;
            }
            meter.spend(TERM * scope.live(source).len())?;
            for (from, counter) in (self.control(source) + 1..).zip(scope.live(source)) {
                let is_fixed = transition
                    .bound(*counter)
                    .is_some_and(|bound| bound.high == Some(bound.low));
                let Some(destinations) = system
                    .destinations(transition, counter)
                    .filter(|_| !is_fixed)
                else {
                    continue;
                };
                let is_lost =
                    |&to: &Counter| !scope.is_live(target, to) && transition.change_to(to) >= 0;
                let to: Vec<Place> = destinations
                    .iter()
                    .filter_map(|&to| self.place(target, to))
                    .collect();
                if destinations.iter().any(is_lost) || to == [from] {
                    continue;
                }
                let column = *known.entry((from, to)).or_insert_with_key(|(_, to)| {
                    let given = to.iter().map(|&place| (place, 1)).collect();
                    self.columns
                        .push(Column::new(Vec::new(), vec![(from, 1)], given));
                    self.columns.len() - 1
                });
                self.columns[column].owners.push(id);
            }
        }
        Ok(())
    }

    fn add_start(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let start = &self.system.start;
        for &state in &start.states {
            meter.spend(TERM + LOOKUP * start.bounds.len())?;
            let mut given = vec![(self.control(state), 1)];
            for bound in &start.bounds {
                let Some(place) = self.place(state, bound.counter) else {
                    continue;
                };
                given.push((place, bound.low.into()));
                if bound.high != Some(bound.low) {
                    self.columns
                        .push(Column::new(Vec::new(), Vec::new(), vec![(place, 1)]));
                }
            }
            if start.states.len() == 1 {
                self.initial = summed(given);
            } else {
                self.initial = vec![(self.chooser(), 1)];
                self.columns
                    .push(Column::new(Vec::new(), self.initial.clone(), given));
            }
        }
        Ok(())
    }

    /// The state of a place and, unless it is the control place, its counter.
    pub(crate) fn meaning(&self, place: Place) -> Option<(State, Option<Counter>)> {
        (place < self.chooser()).then(|| {
            let state = State::new(self.offsets.partition_point(|&offset| offset <= place) - 1);
            let position = (place - self.control(state)).checked_sub(1);
            (
                state,
                position.map(|position| self.scope.live(state)[position]),
            )
        })
    }
}
