//! The transducer of one outer loop, from one entry state and for one aim.
//!
//! Its states are those of the loop's [`Nested`] DFA between rounds. In a round it picks an exit
//! for each inner loop, and promises that the loop ends there *or in a better state*. The true run
//! is then always at least as good as the guessed one, and the true exit is always on offer, so
//! the guesses accept exactly the right arrays. The worst exit needs no promise at all, which is
//! why a search loop costs nothing where its result does not matter.

use std::collections::BTreeSet;

use dataword_abstraction::promise::{Number, Vocabulary};
use dataword_abstraction::transducers::{self, Draft};
use dataword_automata::{Dfa, Transducer};
use dataword_base::{Meter, Numbering, Stop};
use dataword_covering::format::{self, Derivation, Entry, PromiseId, Pruning, Round};
use dataword_programs::Program;
use dataword_syntax::Side;
use rustc_hash::FxHashMap;

use super::names;
use super::nested::{Nested, Point};
use super::slice::Slice;
use super::symbols::SymbolId;

/// Where a guess leads, and the promises that it takes.
type Guess = (Point, BTreeSet<PromiseId>);

/// In a recorded round, the first guess of each layer but the first has given up: it leads to the
/// first state, which never accepts. It stands for the runs that cannot meet the aim.
const GIVE_UP: (Option<PromiseId>, u32) = (None, 0);

pub(super) struct Guesser<'a> {
    program: &'a Program,
    slice: &'a Slice<'a>,
    pub nested: Nested,
    /// By the state in which an inner loop starts.
    exits: FxHashMap<Point, Vec<Guess>>,
}

impl<'a> Guesser<'a> {
    pub fn new(program: &'a Program, slice: &'a Slice<'a>, nested: Nested) -> Self {
        Self {
            program,
            slice,
            nested,
            exits: FxHashMap::default(),
        }
    }

    /// The transducer and its rounds. The caller adds their starts, and the automaton they lead to.
    pub fn transducer(
        &mut self,
        entry: Point,
        vocabulary: &mut Vocabulary,
        meter: &mut Meter,
    ) -> Result<(Transducer, Entry), Stop> {
        let inner = Vec::from_iter(self.slice.inner_loops.iter().map(|it| it.source.number));
        let given_up = vec![vec![given_up()]; inner.len() + 1];
        let mut rounds = vec![vec![given_up; vocabulary.symbols() as usize]];
        // `build` describes the states in the order in which they are first met, as `heads` does.
        let mut heads = Numbering::from_iter([entry]);
        let guessing =
            transducers::build([entry], vocabulary, meter, |&head, vocabulary, meter| {
                let (mut edges, mut by_symbol) = (Vec::new(), Vec::new());
                for symbol in 0..vocabulary.symbols() {
                    let (guesses, round) =
                        self.round(head, symbol, &mut heads, vocabulary, meter)?;
                    by_symbol.push(round);
                    for (next, promises) in guesses {
                        edges.push((vocabulary.letter(symbol, promises), next));
                    }
                }
                rounds.push(by_symbol);
                Ok(Draft {
                    name: names::between_rounds(self.program, self.nested.runs(head)),
                    accepting: self.nested.accepts(head),
                    edges,
                })
            })?;
        let mut blind = vocabulary.promises_of(&transducers::letters(&guessing));
        blind.retain(|&promise| vocabulary.ignores_values(promise));
        let accepting = heads.iter().map(|&head| self.nested.accepts(head));
        let recorded = Entry {
            starts: Vec::new(),
            inner,
            initial: 1,
            accepting: [false].into_iter().chain(accepting).collect(),
            rounds,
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

    /// The guesses for one round, and the round as it is recorded.
    fn round(
        &mut self,
        head: Point,
        symbol: SymbolId,
        heads: &mut Numbering<Point>,
        vocabulary: &mut Vocabulary,
        meter: &mut Meter,
    ) -> Result<(Vec<Guess>, Round), Stop> {
        let mut guesses = vec![(self.nested.step(head, symbol, Side::Same), BTreeSet::new())];
        guesses.retain(|guess| self.nested.is_live(guess.0));
        let mut round = vec![Vec::from_iter(guesses.is_empty().then(given_up))];
        for inner_loop in 0..self.slice.inner_loops.len() {
            let layer = &mut round[inner_loop];
            let mut longer = Vec::new();
            for (entry, before) in &guesses {
                if !self.exits.contains_key(entry) {
                    let exits = self.exits_from(*entry, inner_loop, vocabulary, meter)?;
                    self.exits.insert(*entry, exits);
                }
                let exits = self.exits[entry].iter();
                longer.extend(exits.map(|(exit, promise)| {
                    (
                        (*exit, before | promise),
                        layer.len(),
                        promise.first().copied(),
                    )
                }));
                layer.push(format::Guess(before.clone(), vec![GIVE_UP]));
            }
            longer.sort_by_key(|(guess, ..)| guess.1.len());
            guesses.clear();
            for (guess, source, promise) in longer {
                let kept = self.keep(guess, &mut guesses, meter)?;
                layer[source].1.push((promise, kept as u32 + 1));
            }
            round.push(vec![given_up()]);
        }
        let ending = |(next, made): &Guess| {
            format::Guess(made.clone(), vec![(None, heads.number(*next) + 1)])
        };
        round[self.slice.inner_loops.len()].extend(guesses.iter().map(ending));
        Ok((guesses, round))
    }

    /// Adds `guess` unless one of `kept` promises no more and gains no less, and says which stands for it.
    fn keep(
        &mut self,
        guess: Guess,
        kept: &mut Vec<Guess>,
        meter: &mut Meter,
    ) -> Result<usize, Stop> {
        meter.spend(100 + 10 * kept.len())?;
        for (position, (other, fewer)) in kept.iter().enumerate() {
            if fewer.is_subset(&guess.1) && self.nested.as_good(*other, guess.0, meter)? {
                return Ok(position);
            }
        }
        kept.push(guess);
        Ok(kept.len() - 1)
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
            meter.spend(10 + exits.len())?;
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

fn given_up() -> format::Guess {
    format::Guess(BTreeSet::new(), vec![GIVE_UP])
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
                meter.spend(200 + 20 * own.len())?;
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
