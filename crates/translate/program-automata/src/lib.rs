//! From a program to a class automaton that accepts the same arrays (the paper's section 5).
//!
//! The transducer runs the outer loops side by side. It cannot run an inner loop, so it guesses
//! how the loop ends and writes that guess on the position as a *promise*; the class of the
//! position's value sees which cells equal it, and checks the promise. The steps are:
//!
//! 1. [`cases`] carries the goal backwards through the text and splits it into cases. A case says,
//!    for some outer loops, where each starts and what it must achieve.
//! 2. [`mod@slice`] keeps of a loop only what bears on that, and [`nested`] turns the rest into a
//!    minimal DFA, from which [`guess`] reads a transducer and its [`promise`]s.
//! 3. [`assemble`] multiplies the parts of each case, lets [`prune`] drop impossible guesses where
//!    the product is large, and joins the cases over disjoint alphabets.
//!
//! The worst case is doubly exponential in the number of Boolean variables.

mod assemble;
mod cases;
mod conditions;
mod constants;
mod cube;
mod guess;
mod known;
mod liveness;
mod names;
mod nested;
mod outside;
mod part;
mod promise;
mod prune;
mod slice;
mod symbols;
#[cfg(test)]
mod tests;
mod transducers;

pub use conditions::{Conditions, Fault, conditions, is_plainly_decidable};
use dataword_automata::Factored;
use dataword_base::{Meter, Stop};
use dataword_counter::Run;
use dataword_lowering::Lowered;
use dataword_programs::{Goal, Program};
use dataword_syntax::Event;
pub use outside::{Obstacle, Outside, outside};
use part::Parts;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TranslateError {
    #[error(transparent)]
    Outside(#[from] Outside),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// A program's class automaton.
#[derive(Clone, Debug)]
pub struct Translation {
    /// Without data constants, it accepts exactly the arrays that the program accepts. An
    /// automaton cannot name a value, so with them it accepts those arrays up to a renaming of
    /// the values, and its letters say which value stands for which constant.
    pub automaton: Factored,
    /// For each letter, the constant that it marks its value as.
    marks: Vec<Option<u64>>,
    constants: Vec<u64>,
}

/// The sizes at which the translation changes its method. No choice of them changes the arrays
/// that the automaton accepts.
#[derive(Clone, Copy, Debug)]
struct Thresholds {
    /// Up to this many unknown variables, all entry states of a loop are compared with each other.
    /// Beyond it, variables are settled one at a time, which often makes others dead.
    tabulated: usize,
    /// Up to this many edges times class states, nothing is pruned.
    small: usize,
    /// Two conditions are multiplied if the table of their product cannot have more rows.
    product_rows: usize,
    /// A transducer with more states is worth some work to avoid.
    few_states: usize,
}

impl Thresholds {
    const USUAL: Self = Self {
        tabulated: 6,
        small: 1000,
        product_rows: 1 << 18,
        few_states: 64,
    };
}

/// The class automaton of the arrays on which the program meets `goal`.
pub fn translate(
    program: &Program,
    goal: &Goal,
    meter: &mut Meter,
) -> Result<Translation, TranslateError> {
    translate_with(program, goal, Thresholds::USUAL, meter)
}

fn translate_with(
    program: &Program,
    goal: &Goal,
    thresholds: Thresholds,
    meter: &mut Meter,
) -> Result<Translation, TranslateError> {
    if let Some(outside) = outside(program) {
        return Err(outside.into());
    }
    let mut parts = Parts::new(program, thresholds, meter)?;
    let cases = cases::split(program, goal, &mut parts, meter)?;
    let (automaton, marks) = assemble::assemble(program, &cases, parts, meter)?;
    Ok(Translation {
        automaton,
        marks,
        constants: program.constants(),
    })
}

impl Translation {
    /// The array that `run` stands for, where `lowered` is the counter system of the automaton.
    pub fn array(
        &self,
        lowered: &Lowered,
        run: &Run,
        meter: &mut Meter,
    ) -> Result<Vec<Event>, Stop> {
        let word = lowered.word(run, meter)?;
        if self.constants.is_empty() {
            return Ok(word);
        }
        meter.reserve(word.len().saturating_mul(64))?;
        let letters = lowered.letters(run, meter)?.into_iter();
        let marks: Vec<_> = letters.map(|letter| self.marks[letter as usize]).collect();
        Ok(self.with_constants(word, &marks))
    }

    /// Gives each marked value its constant, and the others the least numbers from 1 that are free.
    fn with_constants(&self, mut word: Vec<Event>, marks: &[Option<u64>]) -> Vec<Event> {
        let mut ordinary = (1..).filter(|value| self.constants.binary_search(value).is_err());
        let mut renamed = FxHashMap::default();
        for (cell, mark) in word.iter_mut().zip(marks) {
            let number = || mark.or_else(|| ordinary.next()).unwrap_or_default();
            cell.value = *renamed.entry(cell.value).or_insert_with(number);
        }
        word
    }
}
