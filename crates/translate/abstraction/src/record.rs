//! The parts of a question so far, and the evidence for them.

use std::collections::{BTreeMap, BTreeSet};

use dataword_automata::Transducer;
use dataword_base::Numbering;
use dataword_covering::Question;
use dataword_covering::format::{Abstraction, Case, Derivation, Nfa, NfaId, Pruning};

use crate::promise::{Number, Vocabulary};
use crate::prune::Thresholds;
use crate::transducers::unnamed;

pub struct Record<'q> {
    pub question: &'q Question<'q>,
    pub vocabulary: Vocabulary,
    pub thresholds: Thresholds,
    /// It lacks the promises, labels and automata until it is finished.
    pub abstraction: Abstraction,
    /// Transducers that differ only in their names are one.
    automata: Numbering<Nfa>,
    pub(crate) parts: BTreeMap<NfaId, Part>,
}

pub(crate) struct Part {
    pub transducer: Transducer,
    /// The marks that it relies on.
    pub marks: BTreeSet<usize>,
}

impl<'q> Record<'q> {
    pub(crate) fn new(question: &'q Question, thresholds: Thresholds) -> Self {
        Self {
            question,
            vocabulary: Vocabulary::new(question.symbols.clone()),
            thresholds,
            abstraction: Abstraction::default(),
            automata: Numbering::default(),
            parts: BTreeMap::new(),
        }
    }

    /// Notes that `pruning` has led to `transducer`.
    pub fn derivation(&mut self, transducer: &Transducer, pruning: Vec<Pruning>) -> Derivation {
        let mut nfa = unnamed(transducer);
        nfa.edges.iter_mut().for_each(|edges| edges.sort_unstable());
        let automaton = self.automata.number(nfa);
        if transducer.initial.is_empty() {
            self.abstraction.covered.insert(automaton);
        }
        Derivation { pruning, automaton }
    }

    /// The parts that stand for `transducer`, which `then` has led to: none if it accepts
    /// everything, and `None` if nothing.
    pub fn part(
        &mut self,
        transducer: Transducer,
        then: &Derivation,
        marks: impl IntoIterator<Item = usize>,
    ) -> Option<Case> {
        let initial = *transducer.initial.first()?;
        let idle = transducer.edges[initial as usize].iter().filter(|edge| {
            edge.target == initial && self.vocabulary.label(edge.letter).promises.is_empty()
        });
        if transducer.accepting[initial as usize] && idle.count() == self.question.symbols.len() {
            return Some(Case::new());
        }
        let part = Part {
            transducer,
            marks: BTreeSet::new(),
        };
        self.parts
            .entry(then.automaton)
            .or_insert(part)
            .marks
            .extend(marks);
        Some(Case::from([then.automaton]))
    }

    pub(crate) fn finish(self) -> Abstraction {
        let (promises, labels) = self.vocabulary.finish();
        let automata = self.automata.into_iter().collect();
        Abstraction {
            promises,
            labels,
            automata,
            ..self.abstraction
        }
    }
}
