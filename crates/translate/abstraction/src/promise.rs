//! Promises about the array as one position sees it, and the class conditions that check them.
//!
//! A promise is a DFA that reads the cells before the position with their sides, an advance for
//! the position itself, then the cells after it. One about a whole class has no advance. Promises
//! are minimal, so loops that ask the same question share one. A letter of the automaton is
//! a symbol with the promises made at it.
//!
//! The *monitor* of a promise is a class condition. It keeps the promise's state on the word so
//! far, and the set of states of the promises that the class has made and must still keep.

use std::collections::BTreeSet;
use std::hash::Hash;

use dataword_automata::{ClassState, Dfa, Letter};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_covering::format::{Label, Promise, PromiseId};
use dataword_covering::{Symbol, at_own};
use dataword_syntax::Side;

/// A position in the question's symbols.
pub type SymbolId = u32;

/// Numbers values from 0 as they are first met.
pub trait Number<T> {
    fn number(&mut self, item: T) -> u32;
}

impl<T: Eq + Hash> Number<T> for Numbering<T> {
    fn number(&mut self, item: T) -> u32 {
        self.insert_full(item).0 as u32
    }
}

/// Promises with more states are not searched for pairs that exclude each other.
const MOST_PAIRED: usize = 256;

/// The symbols, promises and letters of one translation.
pub struct Vocabulary {
    symbols: Vec<Symbol>,
    labels: Numbering<Label>,
    promises: Numbering<Dfa>,
    names: Vec<String>,
    /// Over two letters for each symbol: without the promise, and with it.
    monitors: Vec<Dfa>,
}

impl Vocabulary {
    pub(crate) fn new(symbols: Vec<Symbol>) -> Self {
        Self {
            symbols,
            labels: Numbering::default(),
            promises: Numbering::default(),
            names: Vec::new(),
            monitors: Vec::new(),
        }
    }

    pub fn symbols(&self) -> SymbolId {
        self.symbols.len() as SymbolId
    }

    pub fn symbol(&self, id: SymbolId) -> Symbol {
        self.symbols[id as usize]
    }

    pub(crate) fn finish(self) -> (Vec<Promise>, Vec<Label>) {
        let promises = self.names.into_iter().zip(self.promises).zip(self.monitors);
        let promises = promises.map(|((name, dfa), monitor)| Promise { name, dfa, monitor });
        (promises.collect(), self.labels.into_iter().collect())
    }

    pub fn promise(
        &mut self,
        dfa: &Dfa,
        name: String,
        meter: &mut Meter,
    ) -> Result<PromiseId, Stop> {
        let id = self.promises.number(dfa.minimize(meter)?);
        if id as usize == self.names.len() {
            let monitor = monitor(&self.promises[id as usize], self.symbols(), meter)?;
            self.monitors.push(monitor);
            self.names.push(name);
        }
        Ok(id)
    }

    pub fn name(&self, promise: PromiseId) -> &str {
        &self.names[promise as usize]
    }

    pub fn letter(&mut self, symbol: SymbolId, promises: BTreeSet<PromiseId>) -> Letter {
        self.labels.number(Label { symbol, promises })
    }

    pub fn label(&self, letter: Letter) -> &Label {
        &self.labels[letter as usize]
    }

    pub fn promises_of(&self, letters: &[Letter]) -> BTreeSet<PromiseId> {
        let promises = letters.iter().map(|&letter| &self.label(letter).promises);
        promises.flatten().copied().collect()
    }

    /// Whether the promise does not depend on which values are equal.
    pub fn ignores_values(&self, promise: PromiseId) -> bool {
        let dfa = &self.promises[promise as usize];
        dfa.next.chunks(2).all(|sides| sides[0] == sides[1])
    }

    pub fn monitor(&self, promise: PromiseId) -> &Dfa {
        &self.monitors[promise as usize]
    }

    /// What the monitor of `promise` reads for `letter`.
    pub fn monitored(&self, promise: PromiseId, letter: Letter) -> Letter {
        let label = self.label(letter);
        2 * label.symbol + Letter::from(label.promises.contains(&promise))
    }

    /// A minimal condition for each promise made in `letters`, over positions in that list.
    pub fn conditions(&self, letters: &[Letter], meter: &mut Meter) -> Result<Vec<Dfa>, Stop> {
        let mut conditions = Vec::new();
        for promise in self.promises_of(letters) {
            let monitor = self.monitor(promise);
            let read: Vec<Letter> = letters
                .iter()
                .map(|&l| self.monitored(promise, l))
                .collect();
            let (condition, _) = monitor.over(&read, meter)?;
            conditions.push(condition.minimize(meter)?);
        }
        Ok(conditions)
    }
}

fn monitor(promise: &Dfa, symbols: SymbolId, meter: &mut Meter) -> Result<Dfa, Stop> {
    let compatible = Compatible::new(promise, meter)?;
    let kept_whatever_comes = |state: ClassState| {
        let mut successors = (0..symbols).flat_map(|symbol| {
            [Side::Other, Side::Same].map(|side| promise.step(state, symbol, side))
        });
        promise.accepts(state) && successors.all(|next| next == state)
    };
    let kept: Vec<bool> = (0..promise.states() as ClassState)
        .map(kept_whatever_comes)
        .collect();

    // `None` once some promise is broken.
    type Key = Option<(ClassState, Vec<ClassState>)>;
    let step = |key: &Key, letter: Letter, side| {
        let (so_far, open) = key.as_ref()?;
        let read = |&state| promise.step(state, letter / 2, side);
        let made = (letter % 2 == 1 && side == Side::Same)
            .then(|| at_own(promise, *so_far, letter / 2, symbols as usize));
        let mut open: Vec<ClassState> = open.iter().map(read).chain(made).collect();
        open.retain(|&state| !kept[state as usize]);
        open.sort_unstable();
        open.dedup();
        compatible.all(&open).then(|| (read(so_far), open))
    };
    let accepts = |key: &Key| {
        key.as_ref()
            .is_some_and(|(_, open)| open.iter().all(|&state| promise.accepts(state)))
    };
    let start = Some((Dfa::INITIAL, Vec::new()));
    let (monitor, _) = Dfa::explore(2 * symbols as usize, start, step, accepts, meter)?;
    monitor.minimize(meter)
}

/// Which states of a promise accept a common word. Without it, the monitor of a loop that counts
/// to `n` would meet all `2ⁿ` sets of states before minimising found most of them hopeless.
struct Compatible {
    live: Vec<bool>,
    /// For each pair of states; empty where the promise is too large.
    pairs: Vec<bool>,
}

impl Compatible {
    fn new(promise: &Dfa, meter: &mut Meter) -> Result<Self, Stop> {
        let (states, width) = (promise.states(), 2 * promise.letters);
        let mut pairs = Vec::new();
        if states <= MOST_PAIRED {
            let mut square = Dfa {
                letters: promise.letters,
                accepting: Vec::new(),
                next: Vec::new(),
            };
            let rows = || promise.next.chunks(width).zip(&promise.accepting);
            for ((left, left_accepts), (right, right_accepts)) in
                rows().flat_map(|left| rows().map(move |right| (left, right)))
            {
                meter.spend(cost::COPY * width)?;
                square.accepting.push(*left_accepts && *right_accepts);
                let successors = left.iter().zip(right);
                (square.next).extend(successors.map(|(l, r)| l * states as ClassState + r));
            }
            pairs = square.live();
        }
        let live = promise.live();
        Ok(Self { live, pairs })
    }

    fn all(&self, states: &[ClassState]) -> bool {
        let pair = |left: ClassState, right: ClassState| {
            self.pairs
                .get(left as usize * self.live.len() + right as usize)
                != Some(&false)
        };
        (states.iter())
            .all(|&left| self.live[left as usize] && states.iter().all(|&right| pair(left, right)))
    }
}
