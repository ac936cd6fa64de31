//! A question, and the symbols that its words are read as.
//!
//! The word is read with all that a finite automaton cannot find out by itself: which values are
//! the data constants, which are the witnesses of the `exists`, and what an automaton emits.

use std::collections::BTreeSet;

use dataword_automata::Letter;
use dataword_base::{Meter, Stop, cost};
use dataword_checker::Refusal;
use dataword_programs::tree::{self, Data, Number};
use dataword_syntax::{Alphabet, Tag};

use crate::nfa::sorted;
use crate::requirement::{Model, Requirement, Role};

pub struct Question<'a> {
    /// The premise's tags and, if it takes any tag, the conclusion's.
    pub alphabet: Alphabet,
    pub symbols: Vec<Symbol>,
    pub requirement: Requirement<'a>,
    /// The marks are the data constants, then the witnesses.
    pub constants: Vec<u64>,
    pub marks: usize,
}

/// A position without its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub tag: Tag,
    /// The tag as the premise and the conclusion read it, if they can.
    pub(crate) read: [Option<Tag>; 2],
    /// Where the premise is an automaton, what it emits here on a run that accepts.
    pub letter: Letter,
    pub constant: Option<u64>,
    /// A bit for each witness that the value is.
    pub witnesses: usize,
}

impl Symbol {
    /// A tag that the model cannot read counts as its first: a leaf of its own covers such a word.
    pub fn tag_in(self, role: Role) -> Tag {
        self.read[role as usize].unwrap_or(Tag(0))
    }
}

impl<'a> Question<'a> {
    pub fn new(
        premise: Model<'a>,
        conclusion: Option<Model<'a>>,
        meter: &mut Meter,
    ) -> Result<Self, Refusal> {
        let models = [premise, conclusion.unwrap_or(premise)];
        let alphabets = models.map(|model| match model {
            Model::Program(program, _) => program.alphabet(),
            Model::Properties(file) => &file.alphabet,
            Model::Automaton(automaton) => automaton.alphabet(),
        });
        let mut alphabet = alphabets[0].joint(alphabets[1]);
        (alphabet.names).retain(|name| alphabets[0].read(name).is_some());
        let constants = sorted(models.into_iter().flat_map(constants));

        let mut parts = vec![Requirement::of(premise, Role::Premise)?];
        if let Some(conclusion) = conclusion {
            parts.push(Requirement::of(conclusion, Role::Conclusion)?);
        }
        let mut requirement = Requirement::All(parts);
        let marks = requirement.number(&mut 0, constants.len());
        let sets = 1_usize.checked_shl((marks - constants.len()) as u32);

        let mut events = BTreeSet::from_iter(alphabets[0].tags().map(|tag| (Some(tag), 0)));
        if let Model::Automaton(automaton) = premise {
            let edges = automaton.expanded_transducer(meter)?.edges.concat();
            events = edges.iter().map(|it| (Some(it.tag), it.letter)).collect();
        }
        let mut symbols = Vec::new();
        for witnesses in 0..sets.ok_or(Stop::Memory)? {
            for constant in std::iter::once(None).chain(constants.iter().copied().map(Some)) {
                meter.spend(cost::TERM * (1 + alphabet.names.len() + events.len()))?;
                for tag in alphabet.tags() {
                    let read = alphabets.map(|own| own.read(alphabet.name(tag)));
                    let emitted = events.range((read[0], 0)..=(read[0], Letter::MAX));
                    symbols.extend(emitted.map(|&(_, letter)| Symbol {
                        tag,
                        read,
                        letter,
                        constant,
                        witnesses,
                    }));
                }
            }
        }
        Ok(Self {
            alphabet,
            symbols,
            requirement,
            constants,
            marks,
        })
    }

    pub fn has_mark(&self, symbol: u32, mark: usize) -> bool {
        let symbol = self.symbols[symbol as usize];
        match self.constants.get(mark) {
            Some(&constant) => symbol.constant == Some(constant),
            None => symbol.witnesses >> (mark - self.constants.len()) & 1 == 1,
        }
    }
}

/// The constants that the tests of a program compare.
fn constants(model: Model) -> Vec<u64> {
    let Model::Program(program, _) = model else {
        return Vec::new();
    };
    let numbers = tree::tests(&program.body).flat_map(|(test, _)| test.numbers());
    (numbers.filter_map(constant).chain(program.constants())).collect()
}

pub(crate) fn constant(number: &Number) -> Option<u64> {
    match number {
        Number::Constant(constant) => constant.try_into().ok(),
        Number::Data(Data::Constant(constant)) => Some(*constant),
        _ => None,
    }
}
