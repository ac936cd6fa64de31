//! From a program to a class automaton that accepts the same arrays (the paper's section 5).
//!
//! The transducer runs the outer loops side by side. It cannot run an inner loop, so it guesses
//! how the loop ends and writes that guess on the position as a *promise*; the class of the
//! position's value sees which cells equal it, and checks the promise. The steps are:
//!
//! 1. [`cases`] carries the goal backwards through the text and splits it into cases. A case says,
//!    for some outer loops, where each starts and what it must achieve.
//! 2. [`mod@slice`] keeps of a loop only what bears on that, and [`nested`] turns the rest into a
//!    minimal DFA, from which [`guess`] reads a transducer and its promises.
//! 3. `dataword-abstraction` joins these parts into one automaton.
//!
//! Nothing here is trusted: each transducer is recorded, and `dataword-covering` checks the record.
//!
//! The worst case is doubly exponential in the number of Boolean variables.

mod cases;
mod conditions;
mod cube;
mod guess;
mod known;
mod liveness;
mod names;
mod narrow;
mod nested;
mod outside;
mod part;
mod reachable;
mod rejecting;
mod slice;
mod symbols;
#[cfg(test)]
mod tests;

pub use conditions::{Conditions, Fault, conditions, is_plainly_decidable};
use dataword_abstraction::{Built, Record, Thresholds};
use dataword_automata::Factored;
use dataword_base::{Meter, Stop};
use dataword_checker::Refusal;
use dataword_counter::Run;
use dataword_covering::format::{Abstraction, Case};
use dataword_covering::{Model, Question, Runs};
use dataword_lowering::Lowered;
use dataword_programs::{Goal, Program};
use dataword_syntax::Event;
pub use narrow::narrowed;
pub use outside::{Obstacle, Outside, outside};
use part::Parts;
pub use reachable::loop_invariants;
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
    /// The same automaton, with the evidence that it covers the program.
    pub abstraction: Box<Abstraction>,
    /// For each letter, the constant that it marks its value as.
    marks: Vec<Option<u64>>,
    constants: Vec<u64>,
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
    let translation = Question::new(Model::Program(program, goal), None, meter)
        .and_then(|question| Translation::with(&question, thresholds, meter));
    match translation {
        Ok(translation) => Ok(translation),
        Err(Refusal::Stopped(stop)) => Err(stop.into()),
        Err(Refusal::Invalid(cause)) => {
            unreachable!("only properties and automata are refused: {cause}")
        }
    }
}

/// The automaton of any question whose programs are not [`outside()`] the fragment.
pub fn abstraction(question: &Question, meter: &mut Meter) -> Result<Built, Refusal> {
    dataword_abstraction::build(question, cases, Thresholds::USUAL, meter)
}

fn cases(runs: Runs, record: &mut Record, meter: &mut Meter) -> Result<Vec<Case>, Stop> {
    let (mut program, mut goal) = (narrowed(runs.program).into_owned(), runs.goal);
    if let Some(takes) = runs.misses_with {
        (program, goal) = (rejecting::rejecting(program, goal, takes), &Goal::Asserts);
    }
    cases::split(
        &program,
        goal,
        &mut Parts::new(&program, runs, record),
        meter,
    )
}

impl Translation {
    /// As [`abstraction`], with the means to turn a run into an array.
    pub fn of(question: &Question, meter: &mut Meter) -> Result<Self, Refusal> {
        Self::with(question, Thresholds::USUAL, meter)
    }

    fn with(
        question: &Question,
        thresholds: Thresholds,
        meter: &mut Meter,
    ) -> Result<Self, Refusal> {
        let built = dataword_abstraction::build(question, cases, thresholds, meter)?;
        Ok(Self {
            automaton: built.automaton,
            abstraction: Box::new(built.abstraction),
            marks: built.marks,
            constants: question.constants.clone(),
        })
    }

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
