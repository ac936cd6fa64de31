//! The product of an automaton's conditions, formed as far as it is asked for.

use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_syntax::Side;

use crate::automaton::{ClassState, Dfa, Letter};

/// A state of the product in which each condition alone can still accept.
pub type Class = u32;

const UNASKED: Class = Class::MAX;
const DEAD: Class = Class::MAX - 1;

pub struct Classes<'a> {
    conditions: &'a [Dfa],
    /// For each condition, the states from which it can accept.
    live: Vec<Vec<bool>>,
    tuples: Numbering<Vec<ClassState>>,
    /// For each class state, where each letter and side leads, as far as they have been asked for.
    steps: Vec<Vec<Class>>,
    /// The work done since it was last asked for.
    work: usize,
}

impl<'a> Classes<'a> {
    pub fn new(conditions: &'a [Dfa], meter: &mut Meter) -> Result<Self, Stop> {
        meter.spend(conditions.iter().map(Dfa::pass_work).sum())?;
        let live = conditions.iter().map(Dfa::live).collect();
        let (tuples, steps, work) = Default::default();
        Ok(Self {
            conditions,
            live,
            tuples,
            steps,
            work,
        })
    }

    pub fn initial(&mut self) -> Option<Class> {
        self.intern(vec![Dfa::INITIAL; self.live.len()])
    }

    /// `None` where some condition can no longer accept.
    pub fn step(&mut self, class: Class, letter: Letter, side: Side) -> Option<Class> {
        let label = 2 * letter as usize + side as usize;
        let row = &mut self.steps[class as usize];
        if row.len() <= label {
            self.work += label + 1 - row.len();
            row.resize(label + 1, UNASKED);
        }
        if row[label] == UNASKED {
            self.work += cost::ALLOCATION + cost::LOOKUP * self.live.len();
            let step = |(condition, state): (&Dfa, _)| condition.step(state, letter, side);
            let next = self.parts(class).map(step).collect();
            self.steps[class as usize][label] = self.intern(next).unwrap_or(DEAD);
        }
        Some(self.steps[class as usize][label]).filter(|&next| next != DEAD)
    }

    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub fn accepts(&self, class: Class) -> bool {
        self.parts(class)
            .all(|(condition, state)| condition.accepts(state))
    }

    pub fn parts(&self, class: Class) -> impl Iterator<Item = (&Dfa, ClassState)> {
        let tuple = self.tuples[class as usize].iter().copied();
        self.conditions.iter().zip(tuple)
    }

    fn intern(&mut self, tuple: Vec<ClassState>) -> Option<Class> {
        let mut parts = self.live.iter().zip(&tuple);
        if !parts.all(|(live, &state)| live[state as usize]) {
            return None;
        }
        let (class, _) = self.tuples.insert_full(tuple);
        self.steps.resize(self.tuples.len(), Vec::new());
        Some(class as Class)
    }
}
