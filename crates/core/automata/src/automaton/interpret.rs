//! What an automaton means: the transducer relabels the word, and beside it runs one copy of the
//! class condition, as written, for each value of the word.
//!
//! Copies in the same states are stepped together. Where the transducer has a choice, the search
//! is depth first and remembers what it has tried; it can take exponential time, as the problem is
//! NP-complete.

use std::collections::BTreeMap;

use dataword_base::{Meter, Numbering, Stop, cost, graph};
use dataword_syntax::{Event, Side};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::expand::Nfa;
use super::{Automaton, ClassState, Dfa, Edge, Factored, Letter, Transducer, TransducerState};

impl Automaton {
    /// Whether the word is accepted. The empty word is no data word, and never is.
    pub fn accepts(&self, word: &[Event], meter: &mut Meter) -> Result<bool, Stop> {
        Search::new(self, word, None, meter)?.run(meter)
    }

    /// Whether the word is accepted by a run in which the transducer emits `letters`.
    pub fn accepts_as(
        &self,
        word: &[Event],
        letters: &[Letter],
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        Ok(letters.len() == word.len()
            && Search::new(self, word, Some(letters), meter)?.run(meter)?)
    }
}

/// For each set of class states, the values whose copies are in it. A value that will not come
/// again is replaced by [`FINISHED`], since such values cannot be told apart.
type Copies = BTreeMap<Vec<ClassState>, FixedBitSet>;

const FINISHED: usize = 0;

/// How many events are read, the transducer's state and the copies.
type Configuration = (usize, TransducerState, Copies);

struct Search<'a> {
    automaton: &'a Automaton,
    condition: Nfa<'a>,
    /// For each position, the edges that may be taken there and still let the transducer accept.
    choices: Vec<Vec<(TransducerState, Edge)>>,
    transducer: Transducer,
    /// For each position, the number of its value, from 1.
    values: Vec<usize>,
    /// For each value, its last position.
    last: Vec<usize>,
    /// For each class state, whether events of other values can lead it to acceptance.
    may_rest: Vec<bool>,
}

impl<'a> Search<'a> {
    fn new(
        automaton: &'a Automaton,
        word: &[Event],
        letters: Option<&[Letter]>,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let transducer = automaton.expanded_transducer(meter)?;
        let mut numbers = Numbering::default();
        let number = |event: &Event| numbers.insert_full(event.value).0 + 1;
        let values: Vec<_> = word.iter().map(number).collect();
        let mut last = vec![0; numbers.len() + 1];
        (0..)
            .zip(&values)
            .for_each(|(position, &value)| last[value] = position);
        let condition = Nfa::new(automaton);
        Ok(Self {
            automaton,
            choices: useful_edges(&transducer, word, letters, meter)?,
            may_rest: graph::reaching(&condition.accepting, |state| {
                condition.written(state, Side::Other)
            }),
            condition,
            transducer,
            values,
            last,
        })
    }

    fn run(&self, meter: &mut Meter) -> Result<bool, Stop> {
        let mut all = FixedBitSet::with_capacity(self.last.len());
        all.insert_range(1..);
        let start = Copies::from([(self.automaton.class.initial.clone(), all)]);
        let initial = self.transducer.initial.iter();
        let mut pending: Vec<Configuration> =
            initial.map(|&state| (0, state, start.clone())).collect();
        let mut tried = FxHashSet::default();
        while let Some(configuration @ (position, state, _)) = &pending.pop() {
            let copies = &configuration.2;
            let Some(choices) = self.choices.get(*position) else {
                if *position > 0 && copies.keys().all(|states| self.condition.accepts(states)) {
                    return Ok(true);
                }
                continue;
            };
            meter.spend(choices.len())?;
            let edges = choices.iter().filter(|choice| choice.0 == *state);
            if edges.clone().count() > 1 && !tried.insert(configuration.clone()) {
                continue;
            }
            for (_, edge) in edges.rev() {
                let after = self.advance(copies, *position, edge.letter, meter)?;
                pending.extend(after.map(|after| (position + 1, edge.target, after)));
            }
        }
        Ok(false)
    }

    /// The copies after the event at `position`, unless one of them can no longer accept.
    fn advance(
        &self,
        copies: &Copies,
        position: usize,
        letter: Letter,
        meter: &mut Meter,
    ) -> Result<Option<Copies>, Stop> {
        let own = self.values[position];
        let nobody = || FixedBitSet::with_capacity(self.last.len());
        let mut after = Copies::new();
        for (states, values) in copies {
            meter.spend(cost::OBJECT + self.last.len() / 16)?;
            let mut others = values.clone();
            others.remove(own);
            if !others.is_clear() {
                let states = self.condition.step(states, letter, Side::Other, meter)?;
                after
                    .entry(states)
                    .or_insert_with(nobody)
                    .union_with(&others);
            }
            if values.contains(own) {
                let states = self.condition.step(states, letter, Side::Same, meter)?;
                let value = if self.last[own] == position {
                    FINISHED
                } else {
                    own
                };
                after.entry(states).or_insert_with(nobody).insert(value);
            }
        }
        let hopeful = after.iter().all(|(states, values)| {
            let finished = values.contains(FINISHED);
            states
                .iter()
                .any(|&state| !finished || self.may_rest[state as usize])
        });
        Ok(hopeful.then_some(after))
    }
}

/// For each position, the edges on the transducer's accepting runs over the word, with their sources.
fn useful_edges(
    transducer: &Transducer,
    word: &[Event],
    letters: Option<&[Letter]>,
    meter: &mut Meter,
) -> Result<Vec<Vec<(TransducerState, Edge)>>, Stop> {
    let mut states = transducer.initial.clone();
    let mut layers = Vec::new();
    for (position, event) in word.iter().enumerate() {
        let mut layer = Vec::new();
        for &state in &states {
            for &edge in transducer.reading(state, event.tag) {
                meter.spend(cost::TERM)?;
                if letters.is_none_or(|letters| letters[position] == edge.letter) {
                    layer.push((state, edge));
                }
            }
        }
        states = layer.iter().map(|(_, edge)| edge.target).collect();
        states.sort_unstable();
        states.dedup();
        layers.push(layer);
    }
    states.retain(|&state| transducer.accepting[state as usize]);
    for layer in layers.iter_mut().rev() {
        layer.retain(|(_, edge)| states.binary_search(&edge.target).is_ok());
        states = layer.iter().map(|&(source, _)| source).collect();
    }
    Ok(layers)
}

impl Factored {
    /// Whether the word is accepted, by following all runs at once. It is meant for short words.
    pub fn accepts(&self, word: &[Event], meter: &mut Meter) -> Result<bool, Stop> {
        let values: Numbering<u64> = word.iter().map(|event| event.value).collect();
        let copies = || {
            values
                .iter()
                .flat_map(|&value| self.conditions.iter().map(move |dfa| (value, dfa)))
        };
        let start: Vec<_> = copies().map(|_| Dfa::INITIAL).collect();
        let initial = self.transducer.initial.iter();
        let mut runs: FxHashSet<_> = initial.map(|&state| (state, start.clone())).collect();
        for event in word {
            let mut following = FxHashSet::default();
            for (state, states) in &runs {
                let edges = self.transducer.edges[*state as usize].iter();
                for edge in edges.filter(|edge| edge.tag == event.tag) {
                    meter.spend(cost::ALLOCATION + cost::SCAN * states.len())?;
                    let step = |((value, dfa), &state): ((u64, &Dfa), _)| {
                        let side = if value == event.value {
                            Side::Same
                        } else {
                            Side::Other
                        };
                        dfa.step(state, edge.letter, side)
                    };
                    following.insert((edge.target, copies().zip(states).map(step).collect()));
                }
            }
            runs = following;
        }
        let accepting = |(state, states): &(TransducerState, Vec<ClassState>)| {
            self.transducer.accepting[*state as usize]
                && copies()
                    .zip(states)
                    .all(|((_, dfa), &state)| dfa.accepts(state))
        };
        Ok(!word.is_empty() && runs.iter().any(accepting))
    }
}
