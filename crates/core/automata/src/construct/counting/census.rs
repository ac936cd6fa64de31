//! Where a machine keeps the values that it has seen, and how a letter moves them all at once.
//!
//! The general construction (section 4.1) has a counter for each class state, and empties one
//! counter after another into its successor, each with a zero test of its own. It turns a cycle
//! through a spare counter, where the paper renames the counters, which is exponential.
//!
//! The priority construction (section 4.2) holds the boundedly many values in 0-acyclic states in
//! the control. It turns cycles by renaming, which stays within a level, and drains the lowest
//! levels in one loop that one test of a prefix closes.
//!
//! Neither counts a dead state, so that a move into it is a bare zero test, nor a state whose
//! values no longer matter.

use dataword_base::{Numbering, cost, graph};
use dataword_syntax::Side;

use crate::automaton::{ClassState, Dfa, Letter, Levels, zero_tails};
use crate::construct::{Constructed, Size};
use crate::machine::Operation;

/// What the control knows about the values seen so far.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Store {
    /// The states of the values that have no counter, sorted.
    pub held: Vec<ClassState>,
    /// The number of the renaming in force; 0 renames nothing.
    renaming: usize,
}

/// A loop that moves or discards units, one at a time, until some counters are zero.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Drain {
    pub moves: Vec<(u32, Option<u32>)>,
    pub test: Vec<u32>,
}

/// What a letter does to the counters: it renames some, and then drains others.
pub(super) struct Sweep {
    renaming: usize,
    pub drains: Vec<Drain>,
}

/// A value to take: its state, the store without it, and what takes it from its counter.
type Taking = (ClassState, Store, Vec<Operation>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Dead,
    Forgotten,
    Held,
    /// The position in [`Census::counted`].
    Counted(usize),
}

pub(super) struct Census<'a> {
    pub dfa: &'a Dfa,
    /// `None` in the general construction.
    levels: Option<&'a Levels>,
    places: Vec<Place>,
    /// The states that have a counter, lowest level first.
    counted: Vec<ClassState>,
    /// For each renaming, the counter of each counted state.
    renamings: Numbering<Vec<u32>>,
    /// The counter after those of the counted states.
    spare: u32,
}

impl<'a> Census<'a> {
    /// Both constructors add the names of their counters to `counters`.
    pub fn general(dfa: &'a Dfa, names: &[String], counters: &mut Vec<String>) -> Self {
        let census = Self::new(dfa, None, names, counters);
        if dfa
            .letter_ids()
            .any(|letter| !census.cycles(letter).is_empty())
        {
            counters.push("spare".to_owned());
        }
        census
    }

    pub fn priority(
        dfa: &'a Dfa,
        levels: &'a Levels,
        names: &[String],
        counters: &mut Vec<String>,
    ) -> Self {
        Self::new(dfa, Some(levels), names, counters)
    }

    fn new(
        dfa: &'a Dfa,
        levels: Option<&'a Levels>,
        names: &[String],
        counters: &mut Vec<String>,
    ) -> Self {
        let (occupied, mut forgotten) = (dfa.occupied(), dfa.spent());
        // A value that is back where the unseen ones always are is as good as a new one.
        forgotten[0] |= dfa.accepts(Dfa::INITIAL)
            && dfa
                .zero_row(Dfa::INITIAL)
                .all(|state| state == Dfa::INITIAL);
        let level =
            |state: ClassState| levels.map_or(Some(0), |levels| levels.of_state[state as usize]);
        let place = |state: ClassState| match (occupied[state as usize], forgotten[state as usize])
        {
            (false, _) => Place::Dead,
            (true, true) => Place::Forgotten,
            (true, false) => Place::Held,
        };
        let mut places: Vec<_> = dfa.state_ids().map(place).collect();
        let needs_counter =
            |&state: &ClassState| places[state as usize] == Place::Held && level(state).is_some();
        let mut counted: Vec<_> = dfa.state_ids().filter(needs_counter).collect();
        counted.sort_by_key(|&state| level(state));
        let first = counters.len() as u32;
        for (position, &state) in counted.iter().enumerate() {
            places[state as usize] = Place::Counted(position);
            counters.push(names[state as usize].clone());
        }
        let spare = counters.len() as u32;
        Self {
            dfa,
            levels,
            places,
            counted,
            renamings: Numbering::from_iter([(first..spare).collect()]),
            spare,
        }
    }

    /// The values that can take part in an event with this letter, a new one first.
    pub fn takings(
        &self,
        unseen: ClassState,
        store: &Store,
        letter: Letter,
        size: &mut Size,
    ) -> Constructed<Vec<Taking>> {
        size.meter.spend(
            cost::ALLOCATION
                + cost::COPY * self.counted.len()
                + cost::LOOKUP * store.held.len().pow(2),
        )?;
        let survives =
            |state| self.places[self.dfa.step(state, letter, Side::Same) as usize] != Place::Dead;
        let mut takings =
            Vec::from_iter(survives(unseen).then(|| (unseen, store.clone(), Vec::new())));
        for (index, &state) in store.held.iter().enumerate() {
            if survives(state) && store.held.get(index + 1) != Some(&state) {
                let mut rest = store.clone();
                rest.held.remove(index);
                takings.push((state, rest, Vec::new()));
            }
        }
        for (&state, &counter) in self.counted.iter().zip(&self.renamings[store.renaming]) {
            if survives(state) {
                takings.push((state, store.clone(), vec![Operation::Subtract(counter, 1)]));
            }
        }
        Ok(takings)
    }

    /// What `letter` does to the counters.
    pub fn sweep(&mut self, store: &Store, letter: Letter, size: &mut Size) -> Constructed<Sweep> {
        size.meter
            .spend(cost::ALLOCATION + cost::LOOKUP * self.dfa.states())?;
        match self.levels {
            Some(levels) => self.drain_levels(store.renaming, levels, letter, size),
            None => Ok(Sweep {
                renaming: 0,
                drains: self.drain_in_turn(letter),
            }),
        }
    }

    /// The store after `letter` and its sweep, with one more value in the state `back`, and what
    /// adds the values that leave the control to their counters; `None` if one of them would die.
    pub fn settle(
        &self,
        store: &Store,
        letter: Letter,
        sweep: &Sweep,
        back: ClassState,
    ) -> Option<(Store, Vec<Operation>)> {
        let (mut held, mut arrivals, renaming) = (Vec::new(), Vec::new(), sweep.renaming);
        let moved = store.held.iter().map(|&state| self.after(state, letter));
        for state in moved.chain([back]) {
            match self.places[state as usize] {
                Place::Dead => return None,
                Place::Forgotten => {}
                Place::Held => held.push(state),
                Place::Counted(position) => {
                    arrivals.push(Operation::Add(self.renamings[renaming][position], 1))
                }
            }
        }
        held.sort_unstable();
        Some((Store { held, renaming }, arrivals))
    }

    /// The drain that ends when all values are accepted; `None` if one in the control is not.
    pub fn ending(&self, store: &Store) -> Option<Drain> {
        if !store.held.iter().all(|&state| self.dfa.accepts(state)) {
            return None;
        }
        let counters = self.counted.iter().zip(&self.renamings[store.renaming]);
        let rejected = counters
            .clone()
            .filter(|&(&state, _)| !self.dfa.accepts(state));
        let Some(levels) = self.levels else {
            return Some(Drain {
                moves: Vec::new(),
                test: rejected.map(|(_, &counter)| counter).collect(),
            });
        };
        let tested = rejected
            .filter_map(|(&state, _)| levels.of_state[state as usize])
            .max();
        let below = self.below(levels, tested.map_or(0, |level| level + 1));
        let accepted = counters
            .take(below)
            .filter(|&(&state, _)| self.dfa.accepts(state));
        Some(Drain {
            moves: accepted.map(|(_, &counter)| (counter, None)).collect(),
            test: self.prefix(below),
        })
    }

    fn after(&self, state: ClassState, letter: Letter) -> ClassState {
        self.dfa.step(state, letter, Side::Other)
    }

    /// The move of a unit from a counter to `target`, unless it would die.
    fn moving(
        &self,
        from: u32,
        target: ClassState,
        renaming: &[u32],
    ) -> Option<(u32, Option<u32>)> {
        match self.places[target as usize] {
            Place::Dead => None,
            Place::Counted(position) => Some((from, Some(renaming[position]))),
            Place::Forgotten => Some((from, None)),
            Place::Held => unreachable!("zero-transitions keep a state 0-cyclic"),
        }
    }

    /// How many counted states lie below `level`.
    fn below(&self, levels: &Levels, level: usize) -> usize {
        self.counted
            .partition_point(|&state| levels.of_state[state as usize] < Some(level))
    }

    /// The first `length` counters of the block and all of earlier blocks, or none.
    fn prefix(&self, length: usize) -> Vec<u32> {
        let last = length.checked_sub(1).map(|last| self.renamings[0][last]);
        last.map_or_else(Vec::new, |last| (0..=last).collect())
    }

    fn drain_levels(
        &mut self,
        renaming: usize,
        levels: &Levels,
        letter: Letter,
        size: &mut Size,
    ) -> Constructed<Sweep> {
        let drained = self.below(levels, levels.drained_by[letter as usize]);
        let old = &self.renamings[renaming];
        let mut new = old.clone();
        for (&state, &counter) in self.counted.iter().zip(old).skip(drained) {
            if let Place::Counted(position) = self.places[self.after(state, letter) as usize] {
                new[position] = counter;
            }
        }
        let sources = self.counted.iter().zip(old).take(drained);
        let moves = sources
            .filter_map(|(&state, &from)| self.moving(from, self.after(state, letter), &new));
        let drain = Drain {
            moves: moves.collect(),
            test: self.prefix(drained),
        };
        let (renaming, fresh) = self.renamings.insert_full(new);
        size.grow(if fresh { self.counted.len() } else { 0 })?;
        Ok(Sweep {
            renaming,
            drains: vec![drain],
        })
    }

    /// Each counter is emptied into its successor once that has been emptied itself.
    fn drain_in_turn(&self, letter: Letter) -> Vec<Drain> {
        let drain = |from, step: Option<_>| Drain {
            moves: Vec::from_iter(step),
            test: vec![from],
        };
        let pour = |from, to| drain(from, Some((from, Some(to))));
        let mut drains = Vec::new();
        for cycle in self.cycles(letter) {
            let through_spare = [&[self.spare][..], &cycle, &[self.spare]].concat();
            drains.extend(
                through_spare
                    .windows(2)
                    .rev()
                    .map(|pair| pour(pair[0], pair[1])),
            );
        }
        for state in zero_tails(self.dfa, letter).into_iter().rev() {
            if let Place::Counted(position) = self.places[state as usize] {
                let from = self.renamings[0][position];
                drains.push(drain(
                    from,
                    self.moving(from, self.after(state, letter), &self.renamings[0]),
                ));
            }
        }
        drains
    }

    /// The counters along each zero-cycle of `letter` that has more than one state.
    fn cycles(&self, letter: Letter) -> Vec<Vec<u32>> {
        let mut seen = graph::marks(self.dfa.states(), zero_tails(self.dfa, letter));
        let mut cycles = Vec::new();
        for &(mut state) in &self.counted {
            let mut cycle = Vec::new();
            while let Place::Counted(position) = self.places[state as usize]
                && !std::mem::replace(&mut seen[state as usize], true)
            {
                cycle.push(self.renamings[0][position]);
                state = self.after(state, letter);
            }
            cycles.extend((cycle.len() > 1).then_some(cycle));
        }
        cycles
    }
}
