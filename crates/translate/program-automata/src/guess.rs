//! The transducer of one outer loop, from one entry state and for one aim.
//!
//! Its states are those of the loop's [`Nested`] DFA between rounds. In a round it picks an exit
//! for each inner loop, and promises that the loop ends there *or in a better state*. The true run
//! is then always at least as good as the guessed one, and the true exit is always on offer, so
//! the guesses accept exactly the right arrays. The worst exit needs no promise at all, which is
//! why a search loop costs nothing where its result does not matter.

use std::collections::{BTreeMap, BTreeSet};

use dataword_abstraction::promise::Vocabulary;
use dataword_abstraction::transducers::{self, Draft};
use dataword_automata::{Dfa, Transducer};
use dataword_base::{Meter, Stop, cost};
use dataword_covering::format::{Derivation, Entry, PromiseId, Pruning};
use dataword_programs::Program;
use dataword_syntax::Side;
use rustc_hash::FxHashMap;

use super::names;
use super::nested::{Nested, Point};
use super::slice::Slice;
use super::symbols::SymbolId;

/// Where a guess leads, and the promises that it takes.
type Guess = (Point, BTreeSet<PromiseId>);

pub(super) struct Guesser<'a> {
    program: &'a Program,
    slice: &'a Slice<'a>,
    pub nested: Nested,
    /// By the state in which an inner loop starts.
    exits: FxHashMap<Point, Vec<Guess>>,
    /// The promises of those exits, by the number of their loop.
    asked: BTreeMap<usize, BTreeSet<PromiseId>>,
}

impl<'a> Guesser<'a> {
    pub fn new(program: &'a Program, slice: &'a Slice<'a>, nested: Nested) -> Self {
        Self {
            program,
            slice,
            nested,
            exits: FxHashMap::default(),
            asked: BTreeMap::new(),
        }
    }

    /// The transducer and its rounds. The caller adds their starts, and the automaton they lead to.
    pub fn transducer(
        &mut self,
        entry: Point,
        vocabulary: &mut Vocabulary,
        meter: &mut Meter,
    ) -> Result<(Transducer, Entry), Stop> {
        let guessing =
            transducers::build([entry], vocabulary, meter, |&head, vocabulary, meter| {
                let mut edges = Vec::new();
                for symbol in 0..vocabulary.symbols() {
                    for (next, promises) in self.round(head, symbol, vocabulary, meter)? {
                        edges.push((vocabulary.letter(symbol, promises), next));
                    }
                }
                Ok(Draft {
                    name: names::between_rounds(self.program, self.nested.runs(head)),
                    accepting: self.nested.accepts(head),
                    edges,
                })
            })?;
        let made = vocabulary.promises_of(&transducers::letters(&guessing));
        let asked = self
            .asked
            .iter()
            .map(|(&number, all)| (number, all & &made));
        let mut blind = made.clone();
        blind.retain(|&promise| vocabulary.ignores_values(promise));
        let recorded = Entry {
            starts: Vec::new(),
            asked: asked.filter(|it| !it.1.is_empty()).collect(),
            rounds: transducers::unnamed(&guessing),
            then: Derivation {
                pruning: blind.iter().copied().map(Pruning::Inlined).collect(),
                automaton: 0,
            },
        };
        Ok((
            check_in_place(guessing, &blind, vocabulary, meter)?,
            recorded,
        ))
    }

    /// The guesses for one round.
    fn round(
        &mut self,
        head: Point,
        symbol: SymbolId,
        vocabulary: &mut Vocabulary,
        meter: &mut Meter,
    ) -> Result<Vec<Guess>, Stop> {
        let mut guesses = vec![(self.nested.step(head, symbol, Side::Same), BTreeSet::new())];
        guesses.retain(|guess| self.nested.is_live(guess.0));
        for inner_loop in 0..self.slice.inner_loops.len() {
            let mut longer = Vec::new();
            for (entry, before) in &guesses {
                if !self.exits.contains_key(entry) {
                    let exits = self.exits_from(*entry, inner_loop, vocabulary, meter)?;
                    self.exits.insert(*entry, exits);
                }
                let number = self.slice.inner_loops[inner_loop].source.number;
                for (exit, promise) in &self.exits[entry] {
                    self.asked.entry(number).or_default().extend(promise);
                    longer.push((*exit, before | promise));
                }
            }
            longer.sort_by_key(|guess| guess.1.len());
            guesses.clear();
            for guess in longer {
                self.keep(guess, &mut guesses, meter)?;
            }
        }
        Ok(guesses)
    }

    /// Adds `guess` unless one of `kept` promises no more and gains no less.
    fn keep(&mut self, guess: Guess, kept: &mut Vec<Guess>, meter: &mut Meter) -> Result<(), Stop> {
        meter.spend(cost::ALLOCATION + cost::COPY * kept.len())?;
        for (other, fewer) in kept.iter() {
            if fewer.is_subset(&guess.1) && self.nested.as_good(*other, guess.0, meter)? {
                return Ok(());
            }
        }
        kept.push(guess);
        Ok(())
    }

    fn exits_from(
        &mut self,
        entry: Point,
        inner_loop: usize,
        vocabulary: &mut Vocabulary,
        meter: &mut Meter,
    ) -> Result<Vec<Guess>, Stop> {
        let advance = vocabulary.symbols();
        // A key says whether the position itself has been read; `None` that it was read twice.
        let step = |key: &Option<(Point, bool)>, letter, side| {
            let (point, passed) = (*key)?;
            let own = letter == advance;
            (!(own && passed)).then(|| (self.nested.step(point, letter, side), own || passed))
        };
        let start = Some((entry, false));
        let (mut dfa, keys) = Dfa::explore(advance as usize + 1, start, step, |_| false, meter)?;
        let last: Vec<Option<Point>> = (keys.into_iter())
            .map(|key| key.and_then(|(point, passed)| passed.then_some(point)))
            .collect();

        let mut exits: Vec<Guess> = Vec::new();
        for &example in last.iter().flatten() {
            let exit = self.nested.advance(example);
            meter.spend(cost::COPY + exits.len())?;
            if !self.nested.is_live(exit) || exits.iter().any(|known| known.0 == exit) {
                continue;
            }
            let mut sure = true;
            for (accepting, point) in dfa.accepting.iter_mut().zip(&last) {
                if let Some(point) = *point {
                    *accepting = self
                        .nested
                        .as_good(self.nested.advance(point), exit, meter)?;
                    sure &= *accepting;
                }
            }
            let mut promises = BTreeSet::new();
            if !sure {
                let name = names::promise(
                    self.program,
                    self.slice,
                    inner_loop,
                    self.nested.runs(example),
                );
                promises.insert(vocabulary.promise(&dfa, name, meter)?);
            }
            exits.push((exit, promises));
        }
        Ok(exits)
    }
}

/// Lets the transducer check `own`, the promises that ignore the values. All classes would
/// agree on those, and as class conditions they could put a decidable program outside the fragment.
fn check_in_place(
    transducer: Transducer,
    own: &BTreeSet<PromiseId>,
    vocabulary: &mut Vocabulary,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    if own.is_empty() {
        return Ok(transducer);
    }
    let live: Vec<Vec<bool>> = own.iter().map(|&p| vocabulary.monitor(p).live()).collect();
    let initial =
        (transducer.initial.iter()).map(|&state| (state as usize, vec![Dfa::INITIAL; own.len()]));
    transducers::build(
        initial,
        vocabulary,
        meter,
        |(state, monitors), vocabulary, meter| {
            let watched = || own.iter().copied().zip(monitors.iter().copied());
            let mut edges = Vec::new();
            for edge in &transducer.edges[*state] {
                meter.spend(cost::OBJECT + cost::LOOKUP * own.len())?;
                let step = |(promise, state)| {
                    let letter = vocabulary.monitored(promise, edge.letter);
                    vocabulary.monitor(promise).step(state, letter, Side::Same)
                };
                let next: Vec<_> = watched().map(step).collect();
                if live
                    .iter()
                    .zip(&next)
                    .all(|(live, &state)| live[state as usize])
                {
                    let label = vocabulary.label(edge.letter);
                    let letter = vocabulary.letter(label.symbol, &label.promises - own);
                    edges.push((letter, (edge.target as usize, next)));
                }
            }
            let kept = watched().all(|(promise, state)| vocabulary.monitor(promise).accepts(state));
            Ok(Draft {
                name: transducer.names[*state].clone(),
                accepting: transducer.accepting[*state] && kept,
                edges,
            })
        },
    )
}
