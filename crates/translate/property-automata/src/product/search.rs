//! Best-first search in a product of DFAs, whose states are made as they are met.
//!
//! Before a state is expanded, the factors tell each other which letters can still occur: a letter
//! that one of them has no use for is closed to all, which may take the last use from another
//! letter, or the last accepted word from another factor. That loses no accepted word.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use dataword_automata::{ClassState, Dfa, Letter};
use dataword_base::{Meter, Numbering, Stop, cost};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::factor::{Columns, Factor, bit};

/// Which word a search gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    /// The first that a greedy search meets.
    Any,
    /// A shortest one, if it has at most this many letters.
    Shortest(usize),
}

/// A word that is not empty and that all the factors accept, if there is one.
pub(super) fn word(
    factors: &[&Factor],
    letters: usize,
    wanted: Wanted,
    meter: &mut Meter,
) -> Result<Option<Vec<Letter>>, Stop> {
    meter.spend(cost::SCAN * factors.len() * letters)?;
    let mut search = Search {
        factors,
        letters: distinct_letters(factors, letters),
        useful: FxHashMap::default(),
    };
    let mut states = Numbering::from_iter([vec![Dfa::INITIAL; factors.len()]]);
    // For each state, the length of the shortest known word to it, and that word's last step.
    let mut paths: Vec<(usize, Option<(usize, Letter)>)> = vec![(0, None)];
    let mut queue = BinaryHeap::from([(Reverse(0), 0, 0)]);
    while let Some((_, length, source)) = queue.pop() {
        let state = states[source].clone();
        if paths[source].0 < length {
            continue;
        }
        for letter in search.open_letters(&state, meter)?.ones() {
            meter.spend(cost::ALLOCATION + cost::COPY * factors.len())?;
            let origin = Some((source, letter as Letter));
            let step = |(factor, &at): (&&Factor, _)| factor.step(at, letter as Letter);
            let next: Vec<ClassState> = factors.iter().zip(&state).map(step).collect();
            let priority = match (search.estimate(&next, wanted), wanted) {
                (None, _) => continue,
                (Some(left), Wanted::Shortest(most)) if length + 1 + left > most => continue,
                (Some(0), _) => {
                    let steps = std::iter::successors(origin, |&(before, _)| paths[before].1);
                    let mut word: Vec<Letter> = steps.map(|step| step.1).collect();
                    word.reverse();
                    return Ok(Some(word));
                }
                (Some(left), Wanted::Any) => GREED * left + length + 1,
                (Some(left), Wanted::Shortest(_)) => left + length + 1,
            };
            match states.insert_full(next) {
                (target, true) => {
                    paths.push((length + 1, origin));
                    queue.push((Reverse(priority), length + 1, target));
                }
                (target, _) if wanted != Wanted::Any && length + 1 < paths[target].0 => {
                    paths[target] = (length + 1, origin);
                    queue.push((Reverse(priority), length + 1, target));
                }
                _ => {}
            }
        }
    }
    Ok(None)
}

/// How much more a step that remains counts than a step that was taken, in a greedy search.
const GREED: usize = 4;

struct Search<'a> {
    factors: &'a [&'a Factor],
    /// One of each set of letters that all factors read alike.
    letters: FixedBitSet,
    /// What [`Factor::useful_columns`] gave, by factor, state and open columns.
    useful: FxHashMap<(usize, ClassState, Columns), Option<Columns>>,
}

impl Search<'_> {
    /// The letters that may occur in a word accepted from `state`; none if there is no such word.
    fn open_letters(
        &mut self,
        state: &[ClassState],
        meter: &mut Meter,
    ) -> Result<FixedBitSet, Stop> {
        let mut open = self.letters.clone();
        let (count, mut unchanged) = (self.factors.len(), 0);
        for number in (0..count).cycle() {
            if unchanged == count {
                break;
            }
            let factor = self.factors[number];
            meter.spend(cost::LOOKUP + cost::SCAN * factor.letters.len())?;
            let columns = || factor.letters.iter().enumerate();
            let usable = columns().filter(|(_, letters)| !letters.is_disjoint(&open));
            let usable = usable.fold(0, |set, (column, _)| set | bit(column));
            let useful = match self.useful.entry((number, state[number], usable)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    *new.insert(factor.useful_columns(state[number], usable, meter)?)
                }
            };
            let Some(useful) = useful else {
                return Ok(FixedBitSet::new());
            };
            unchanged = if useful == usable { unchanged + 1 } else { 1 };
            for (_, letters) in columns().filter(|&(at, _)| usable & !useful & bit(at) != 0) {
                open.difference_with(letters);
            }
        }
        Ok(open)
    }

    /// How far `state` is from acceptance: 0 if it accepts, and `None` if a factor is dead.
    ///
    /// For a shortest word this is a lower bound, since factors that no one letter moves together
    /// each need letters of their own.
    fn estimate(&self, state: &[ClassState], wanted: Wanted) -> Option<usize> {
        let (mut sum, mut greatest, mut taken) = (0, 0, FixedBitSet::new());
        for (factor, &at) in self.factors.iter().zip(state) {
            let distance = factor.distances[at as usize]? as usize;
            greatest = greatest.max(distance);
            if wanted == Wanted::Any {
                sum += distance;
            } else if distance > 0 && taken.is_disjoint(&factor.moving) {
                taken.union_with(&factor.moving);
                sum += distance;
            }
        }
        Some(sum.max(greatest))
    }
}

fn distinct_letters(factors: &[&Factor], letters: usize) -> FixedBitSet {
    let mut seen: Numbering<Vec<u32>> = Numbering::default();
    let mut distinct = FixedBitSet::with_capacity(letters);
    for letter in 0..letters {
        let columns = factors.iter().map(|factor| factor.columns[letter]);
        distinct.set(letter, seen.insert(columns.collect()));
    }
    distinct
}
