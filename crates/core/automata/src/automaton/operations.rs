//! Building complete DFAs: by exploring a step function, and from other DFAs.
//!
//! Everything here yields reachable states alone, numbered breadth first, at a cost linear in
//! the table that results.

use std::hash::Hash;

use dataword_base::{Meter, Numbering, Stop, graph};
use dataword_syntax::Side;

use super::{ClassState, Dfa, Letter};

/// The work of finding the number of one successor.
const TRANSITION: usize = 60;

impl Dfa {
    /// The DFA whose states are the keys that `step` reaches from `start`, and those keys.
    pub fn explore<K: Hash + Eq>(
        letters: usize,
        start: K,
        step: impl FnMut(&K, Letter, Side) -> K,
        accepting: impl FnMut(&K) -> bool,
        meter: &mut Meter,
    ) -> Result<(Dfa, Vec<K>), Stop> {
        let most = ClassState::MAX as usize;
        Self::explore_up_to(most, letters, start, step, accepting, meter)?.ok_or(Stop::Memory)
    }

    /// Like [`Dfa::explore`], but gives `None` once there are more than `most` states.
    pub fn explore_up_to<K: Hash + Eq>(
        most: usize,
        letters: usize,
        start: K,
        mut step: impl FnMut(&K, Letter, Side) -> K,
        accepting: impl FnMut(&K) -> bool,
        meter: &mut Meter,
    ) -> Result<Option<(Dfa, Vec<K>)>, Stop> {
        let step = |key: &K, letter, side, _: &mut Meter| Ok(step(key, letter, side));
        Self::try_explore_up_to(most, letters, start, step, accepting, meter)
    }

    /// Like [`Dfa::explore`], for a step that may be long and spends from the meter itself. With
    /// sets of states as keys, this is the subset construction.
    pub fn try_explore<K: Hash + Eq>(
        letters: usize,
        start: K,
        step: impl FnMut(&K, Letter, Side, &mut Meter) -> Result<K, Stop>,
        accepting: impl FnMut(&K) -> bool,
        meter: &mut Meter,
    ) -> Result<(Dfa, Vec<K>), Stop> {
        let most = ClassState::MAX as usize;
        Self::try_explore_up_to(most, letters, start, step, accepting, meter)?.ok_or(Stop::Memory)
    }

    fn try_explore_up_to<K: Hash + Eq>(
        most: usize,
        letters: usize,
        start: K,
        mut step: impl FnMut(&K, Letter, Side, &mut Meter) -> Result<K, Stop>,
        accepting: impl FnMut(&K) -> bool,
        meter: &mut Meter,
    ) -> Result<Option<(Dfa, Vec<K>)>, Stop> {
        let mut keys = Numbering::from_iter([start]);
        let mut next = Vec::new();
        let mut state = 0;
        while state < keys.len() {
            for (letter, side) in labels(letters) {
                meter.spend(TRANSITION)?;
                let target = step(&keys[state], letter, side, meter)?;
                next.push(keys.insert_full(target).0 as ClassState);
            }
            if keys.len() > most {
                return Ok(None);
            }
            state += 1;
        }
        let accepting = keys.iter().map(accepting).collect();
        Ok(Some((
            Dfa {
                letters,
                accepting,
                next,
            },
            keys.into_iter().collect(),
        )))
    }

    /// The DFA that accepts every word.
    pub fn universal(letters: usize) -> Dfa {
        Dfa {
            letters,
            accepting: vec![true],
            next: vec![Self::INITIAL; 2 * letters],
        }
    }

    /// Runs both DFAs side by side; `combine` gives acceptance from theirs.
    pub fn product(
        &self,
        other: &Dfa,
        combine: impl Fn(bool, bool) -> bool,
        meter: &mut Meter,
    ) -> Result<Dfa, Stop> {
        let explored = Self::explore(
            self.letters,
            (Self::INITIAL, Self::INITIAL),
            |&(p, q), letter, side| (self.step(p, letter, side), other.step(q, letter, side)),
            |&(p, q)| combine(self.accepts(p), other.accepts(q)),
            meter,
        )?;
        Ok(explored.0)
    }

    pub fn complement(&self) -> Dfa {
        let accepting = self.accepting.iter().map(|accepts| !accepts).collect();
        Dfa {
            letters: self.letters,
            accepting,
            next: self.next.clone(),
        }
    }

    /// The DFA whose n-th letter acts as `letters[n]` does here, and the old number of each state.
    pub fn over(
        &self,
        letters: &[Letter],
        meter: &mut Meter,
    ) -> Result<(Dfa, Vec<ClassState>), Stop> {
        Self::explore(
            letters.len(),
            Self::INITIAL,
            |&state, letter, side| self.step(state, letters[letter as usize], side),
            |&state| self.accepts(state),
            meter,
        )
    }

    /// For each state, whether it accepts some word. The others are dead.
    pub fn live(&self) -> Vec<bool> {
        graph::reaching(&self.accepting, |state| self.row(state).iter().copied())
    }

    /// For each state, whether a value in it is done with: it is accepted whatever other values
    /// do, and another event of its own would have it rejected.
    pub(crate) fn spent(&self) -> Vec<bool> {
        let live = self.live();
        let active = |state| {
            let mut own = self
                .letter_ids()
                .map(|letter| self.step(state, letter, Side::Same));
            !self.accepts(state) || own.any(|target| live[target as usize])
        };
        let active: Vec<_> = self.state_ids().map(active).collect();
        let unspent = graph::reaching(&active, |state| self.zero_row(state));
        unspent.into_iter().map(|unspent| !unspent).collect()
    }

    /// For each state, whether it is live and a value can be in it after an event of its own. All
    /// states must be reachable.
    pub(crate) fn occupied(&self) -> Vec<bool> {
        let own = self.next.iter().copied().skip(1).step_by(2);
        let seen = graph::reachable(&graph::marks(self.states(), own), |state| {
            self.zero_row(state)
        });
        seen.into_iter()
            .zip(self.live())
            .map(|(seen, live)| seen && live)
            .collect()
    }

    pub fn state_ids(&self) -> std::ops::Range<ClassState> {
        0..self.states() as ClassState
    }

    pub fn letter_ids(&self) -> std::ops::Range<Letter> {
        0..self.letters as Letter
    }

    /// The successors of `state`, in the order of [`labels`].
    pub fn row(&self, state: ClassState) -> &[ClassState] {
        &self.next[state as usize * 2 * self.letters..][..2 * self.letters]
    }

    /// The targets of the zero-transitions that leave `state`, in the order of the letters.
    pub fn zero_row(&self, state: ClassState) -> impl Iterator<Item = ClassState> + Clone {
        self.row(state).iter().copied().step_by(2)
    }
}

/// All labels of a class condition over this many letters.
pub fn labels(letters: usize) -> impl Iterator<Item = (Letter, Side)> + Clone {
    (0..letters as Letter).flat_map(|letter| Side::BOTH.map(|side| (letter, side)))
}
