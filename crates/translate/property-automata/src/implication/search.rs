//! Looks for a counterexample among short words, where the conclusion has no complement.
//!
//! Words are tried in order of length and up to a renaming of values. The premise runs along each
//! prefix, so one that it cannot continue is cut off. This never proves an implication.

use std::collections::BTreeSet;

use dataword_automata::{ClassState, Dfa, Factored, Letter, TransducerState};
use dataword_base::{Meter, Stop, cost};
use dataword_syntax::{Alphabet, Event, Side, Tag};

use super::alphabets::{readings, translated};
use super::{Operand, joint_alphabet};

/// The search is exponential in the length, so it ends after a few seconds' work.
const WORK: u64 = 4_000_000_000;
/// Only a premise with very few words gets this far.
const LONGEST: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Searched {
    /// A shortest counterexample, over the [`joint_alphabet`].
    Found(Vec<Event>),
    Nothing {
        /// No word up to this length is a counterexample.
        length: usize,
        /// What ran out, unless the search came to its own bound.
        stop: Option<Stop>,
    },
}

/// Searches for a word of `premise` that the conclusion rejects. `accepts` is the conclusion's
/// interpreter, and gets words over `alphabet`; it must not tell values apart but by equality.
pub fn search(
    premise: Operand,
    alphabet: &Alphabet,
    mut accepts: impl FnMut(&[Event], &mut Meter) -> Result<bool, Stop>,
    meter: &mut Meter,
) -> Searched {
    let joint = joint_alphabet(premise.alphabet(), alphabet);
    let readings = readings(&joint, alphabet);
    let mut refutes = |word: &[Event], meter: &mut Meter| match translated(word, &readings) {
        Some(word) => Ok(!accepts(&word, meter)?),
        None => Ok(true),
    };
    let mut length = 0;
    let found = meter.attempt(WORK, |meter| {
        let automaton = premise.restricted(&joint, &[], meter)?;
        let mut walk = Walk::new(&automaton, &mut refutes);
        let start = walk.start();
        while length < LONGEST {
            if walk.extend(&start, 0, length + 1, meter)? {
                return Ok(Some(walk.word));
            }
            length += 1;
        }
        Ok(None)
    });
    match found {
        Ok(Some(Some(word))) => Searched::Found(word),
        ended => Searched::Nothing {
            length,
            stop: ended.err(),
        },
    }
}

/// Where one run of the premise stands.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Configuration {
    state: TransducerState,
    /// The state of each condition: for the values not seen yet, then for the values 1, 2, ….
    classes: Vec<ClassState>,
}

type Runs = BTreeSet<Configuration>;
type Test<'a> = &'a mut dyn FnMut(&[Event], &mut Meter) -> Result<bool, Stop>;

struct Walk<'a> {
    automaton: &'a Factored,
    live: Vec<Vec<bool>>,
    refutes: Test<'a>,
    word: Vec<Event>,
}

impl<'a> Walk<'a> {
    fn new(automaton: &'a Factored, refutes: Test<'a>) -> Self {
        Self {
            automaton,
            live: automaton.conditions.iter().map(Dfa::live).collect(),
            refutes,
            word: Vec::new(),
        }
    }

    fn start(&self) -> Runs {
        let start = |&state| Configuration {
            state,
            classes: vec![Dfa::INITIAL; self.live.len()],
        };
        self.automaton
            .transducer
            .initial
            .iter()
            .map(start)
            .collect()
    }

    /// Whether the word so far, which has `values` values, extends to a counterexample of
    /// `length` events. If so, it is left extended.
    fn extend(
        &mut self,
        runs: &Runs,
        values: u64,
        length: usize,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        if self.word.len() == length {
            let accepted = runs.iter().any(|run| self.accepts(run));
            return Ok(accepted && (self.refutes)(&self.word, meter)?);
        }
        for tag in self.automaton.alphabet.tags() {
            for value in 1..=values + 1 {
                let next = self.step(runs, tag, value as usize, meter)?;
                if next.is_empty() {
                    continue;
                }
                self.word.push(Event { tag, value });
                if self.extend(&next, values.max(value), length, meter)? {
                    return Ok(true);
                }
                self.word.pop();
            }
        }
        Ok(false)
    }

    fn step(&self, runs: &Runs, tag: Tag, value: usize, meter: &mut Meter) -> Result<Runs, Stop> {
        let mut next = Runs::new();
        for run in runs {
            let edges = &self.automaton.transducer.edges[run.state as usize];
            meter.spend(cost::LOOKUP + edges.len())?;
            for edge in edges.iter().filter(|edge| edge.tag == tag) {
                meter.spend(cost::ALLOCATION + cost::COPY * run.classes.len())?;
                let state = edge.target;
                let classes = self.moved(&run.classes, edge.letter, value);
                next.extend(classes.map(|classes| Configuration { state, classes }));
            }
        }
        Ok(next)
    }

    /// The classes after an event of `value`, unless a value that was seen can no longer accept.
    fn moved(
        &self,
        classes: &[ClassState],
        letter: Letter,
        value: usize,
    ) -> Option<Vec<ClassState>> {
        let width = self.live.len();
        let new = if classes.len() == value * width {
            &classes[..width]
        } else {
            &[]
        };
        let step = |(at, &state): (usize, &ClassState)| {
            let (owner, condition) = (at / width, at % width);
            let side = if owner == value {
                Side::Same
            } else {
                Side::Other
            };
            let state = self.automaton.conditions[condition].step(state, letter, side);
            (owner == 0 || self.live[condition][state as usize]).then_some(state)
        };
        classes.iter().chain(new).enumerate().map(step).collect()
    }

    fn accepts(&self, run: &Configuration) -> bool {
        let conditions = &self.automaton.conditions;
        let mut seen = run.classes[conditions.len()..]
            .iter()
            .zip(conditions.iter().cycle());
        self.automaton.transducer.accepting[run.state as usize]
            && seen.all(|(&state, condition)| condition.accepts(state))
    }
}
