//! A sliced outer loop as a DFA over everything that it reads.
//!
//! In one round the loop reads its own cell, then the whole array once for each inner loop. The
//! DFA reads just that: a symbol for the cell, then for each inner loop the cells before it with
//! their sides, an *advance* for the cell itself, the cells after it, and another advance. A run
//! that skips an inner loop waits while it is read.
//!
//! Determinising removes `if *`, and minimising removes every difference between states that
//! does not matter for the aim. A state that accepts all that another does is at least as good
//! for the aim, on every array; that is what lets promises be weak.

use std::cmp::Ordering;

use dataword_abstraction::promise::Number;
use dataword_automata::{ClassState, Dfa};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_syntax::Side;
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::liveness;
use super::slice::{Aim, FAILED, HEAD, Node, NodeId, Slice};
use super::symbols::{SymbolId, Symbols, View};

/// A state of the DFA.
pub(super) type Point = ClassState;

/// Where a run waits, and which of its live variables are true.
pub(super) type Waiting = (NodeId, FixedBitSet);

/// Past this many pairs, [`Nested::as_good`] gives up.
const MOST_PAIRS: usize = 2000;

pub(super) struct Nested {
    /// The letters are the symbols, then the advance. Steps lead to one state of each class of
    /// equivalent ones, so they never tell such states apart.
    dfa: Dfa,
    live: Vec<bool>,
    /// The state for each start that was asked for.
    pub entries: Vec<Point>,
    keys: Numbering<Key>,
    sets: Numbering<Vec<Waiting>>,
    compared: FxHashMap<(Point, Point), bool>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Key {
    /// A set of runs; 0 is the empty one.
    runs: u32,
    /// `None` between rounds.
    reading: Option<Reading>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Reading {
    own: SymbolId,
    inner_loop: usize,
    place: Ordering,
}

impl Nested {
    pub fn new(
        slice: &Slice,
        symbols: &Symbols,
        starts: impl Iterator<Item = FixedBitSet>,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let alike = slice.first_alike(symbols);
        let live = (0..).zip(&alike).map(|(own, &first)| {
            match own == first && !slice.inner_loops.is_empty() {
                true => liveness::in_round(slice, symbols.get(own), meter),
                false => Ok(Vec::new()),
            }
        });
        let mut runner = Runner {
            slice,
            symbols,
            live: live.collect::<Result<_, _>>()?,
            sets: Numbering::default(),
        };
        runner.sets.number(Vec::new());
        let (mut keys, mut entries) = (Numbering::default(), Vec::new());
        for flags in starts {
            meter.spend(cost::OBJECT)?;
            entries.push(keys.number(runner.key(vec![(HEAD, flags)], None)));
        }
        let mut dfa = Dfa {
            letters: symbols.count() as usize + 1,
            accepting: Vec::new(),
            next: Vec::new(),
        };
        while let Some(&key) = keys.get_index(dfa.states()) {
            dfa.accepting.push(runner.meets_aim(key));
            let row = dfa.next.len();
            meter.spend(4 * dfa.letters)?;
            for letter in 0..=symbols.count() {
                if let Some(&first) = alike.get(letter as usize).filter(|&&first| first != letter) {
                    let known = row + 2 * first as usize;
                    dfa.next.extend_from_within(known..known + 2);
                    continue;
                }
                for side in [Side::Other, Side::Same] {
                    let next = runner.step(key, letter, side, meter)?;
                    dfa.next.push(keys.number(next));
                }
            }
        }
        let mut first_of_class = FxHashMap::default();
        let classes = (0..).zip(dfa.classes(meter)?);
        let first: Vec<Point> = classes
            .map(|(point, class)| *first_of_class.entry(class).or_insert(point))
            .collect();
        for point in dfa.next.iter_mut().chain(&mut entries) {
            *point = first[*point as usize];
        }
        Ok(Self {
            live: dfa.live(),
            dfa,
            entries,
            keys,
            sets: runner.sets,
            compared: FxHashMap::default(),
        })
    }

    pub fn step(&self, point: Point, symbol: SymbolId, side: Side) -> Point {
        self.dfa.step(point, symbol, side)
    }

    pub fn advance(&self, point: Point) -> Point {
        self.step(point, self.dfa.letters as SymbolId - 1, Side::Same)
    }

    pub fn accepts(&self, point: Point) -> bool {
        self.dfa.accepts(point)
    }

    pub fn is_live(&self, point: Point) -> bool {
        self.live[point as usize]
    }

    /// The runs of one of the states that `point` stands for.
    pub fn runs(&self, point: Point) -> &[Waiting] {
        &self.sets[self.keys[point as usize].runs as usize]
    }

    /// Whether `better` is known to accept all that `worse` does.
    pub fn as_good(
        &mut self,
        better: Point,
        worse: Point,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let mut pairs = Numbering::default();
        pairs.number((better, worse));
        let mut done = 0;
        while let Some(&(high, low)) = pairs.get_index(done) {
            done += 1;
            meter.spend(cost::LOOKUP)?;
            let known = self.compared.get(&(high, low));
            if high == low || !self.is_live(low) || known == Some(&true) {
                continue;
            }
            let refuted = !self.is_live(high) || self.accepts(low) && !self.accepts(high);
            if refuted || known.is_some() || done > MOST_PAIRS {
                self.compared.insert((better, worse), false);
                return Ok(false);
            }
            meter.spend(cost::LOOKUP * self.dfa.letters)?;
            for letter in 0..self.dfa.letters as SymbolId {
                for side in [Side::Other, Side::Same] {
                    pairs.number((self.step(high, letter, side), self.step(low, letter, side)));
                }
            }
        }
        self.compared
            .extend(pairs.into_iter().map(|pair| (pair, true)));
        Ok(true)
    }
}

struct Runner<'a> {
    slice: &'a Slice<'a>,
    symbols: &'a Symbols,
    sets: Numbering<Vec<Waiting>>,
    /// For the first of each set of like symbols, the live variables at each node in a round on it.
    live: Vec<Vec<FixedBitSet>>,
}

impl Runner<'_> {
    fn meets_aim(&self, key: Key) -> bool {
        let meets = |(node, flags): &Waiting| match self.slice.aim {
            Aim::End { cube, .. } => cube.contains(flags),
            Aim::Fail(_) => *node == FAILED,
        };
        key.reading.is_none() && self.sets[key.runs as usize].iter().any(meets)
    }

    fn step(
        &mut self,
        key: Key,
        letter: SymbolId,
        side: Side,
        meter: &mut Meter,
    ) -> Result<Key, Stop> {
        meter.spend(cost::LOOKUP)?;
        let symbol = (letter < self.symbols.count()).then(|| self.symbols.get(letter));
        let start_of = |own, inner_loop| {
            let place = Ordering::Less;
            (inner_loop < self.slice.inner_loops.len()).then_some(Reading {
                own,
                inner_loop,
                place,
            })
        };
        // The runs that wait at one node go on from another, and the rest stay.
        let (waiting, from, view, reading) = match (key.reading, symbol) {
            (None, None) => return Ok(Key::default()),
            (None, Some(own)) => (HEAD, self.slice.body, View::own(own), start_of(letter, 0)),
            (Some(reading), symbol) => {
                let inner = &self.slice.inner_loops[reading.inner_loop];
                let own = View::own(self.symbols.get(reading.own));
                match (symbol, reading.place) {
                    (Some(cell), place) => {
                        let view = View {
                            inner: cell,
                            side,
                            place,
                            ..own
                        };
                        (inner.head, inner.body, view, Some(reading))
                    }
                    (None, Ordering::Less) => {
                        let place = Ordering::Greater;
                        (
                            inner.head,
                            inner.body,
                            own,
                            Some(Reading { place, ..reading }),
                        )
                    }
                    (None, _) => {
                        let next = start_of(reading.own, reading.inner_loop + 1);
                        (inner.head, inner.exit, own, next)
                    }
                }
            }
        };
        let runs = &self.sets[key.runs as usize];
        if runs.iter().all(|run| run.0 != waiting) && !runs.is_empty() {
            return Ok(Key { reading, ..key });
        }
        let moved =
            |(node, flags): &Waiting| (if *node == waiting { from } else { *node }, flags.clone());
        let runs = self.run(runs.iter().map(moved).collect(), view, meter)?;
        Ok(self.key(runs, reading))
    }

    /// Follows `running` until each run waits.
    fn run(
        &self,
        mut running: Vec<Waiting>,
        view: View,
        meter: &mut Meter,
    ) -> Result<Vec<Waiting>, Stop> {
        let (mut waiting, mut choices) = (Vec::new(), FxHashSet::default());
        while let Some((node, mut flags)) = running.pop() {
            meter.spend(cost::TERM)?;
            match self.slice.nodes[node] {
                Node::Wait => waiting.push((node, flags)),
                Node::Discard => {}
                Node::Assign(variable, test, next) => {
                    flags.set(variable, view.holds(test, &flags));
                    running.push((next, flags));
                }
                Node::Branch(Some(test), yes, no) => {
                    running.push((if view.holds(test, &flags) { yes } else { no }, flags));
                }
                Node::Branch(None, yes, no) => {
                    if choices.insert((node, flags.clone())) {
                        running.extend([(yes, flags.clone()), (no, flags)]);
                    }
                }
            }
        }
        Ok(waiting)
    }

    fn key(&mut self, mut runs: Vec<Waiting>, reading: Option<Reading>) -> Key {
        if runs.iter().any(|run| run.0 == FAILED) {
            runs.retain(|run| run.0 == FAILED);
        }
        for (node, flags) in &mut runs {
            flags.intersect_with(match reading {
                Some(reading) => &self.live[reading.own as usize][*node],
                None => &self.slice.live[node],
            });
        }
        runs.sort_unstable();
        runs.dedup();
        match self.sets.number(runs) {
            0 => Key::default(),
            runs => Key { runs, reading },
        }
    }
}
