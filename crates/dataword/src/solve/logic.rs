//! Answers a question that has two-variable logic on either side.
//!
//! Short words are tried first. Then a small automaton is solved as a whole, and a large one with as
//! few of the assumed sentences as it takes: the search adds one that the last witness breaks. Fewer
//! sentences have more words, so a proof for some is a proof for all, and a shortest witness for some
//! that satisfies all is a shortest one for all.

use std::time::Instant;

use dataword_base::{Meter, Stop};
use dataword_counter::Proof;
use dataword_engines::Outcome;
use dataword_logic::{Evaluator, Sentences};
use dataword_logic_automata::shortest_word;
use dataword_syntax::Event;
use dataword_tableau::Cover;

use super::culprit::{culprit, events_of};
use super::{LONG_CLASSIFYING, MILLISECOND, Search};
use crate::certificate::{LogicAutomata, LogicProof};
use crate::encoding::Encoding;
use crate::question::Witness;
use crate::solution::Evidence;
use crate::{Error, ErrorKind, Question, Word};

/// The work spent on trying short words.
const LOOK: u64 = 20 * MILLISECOND;
/// A counter system that is built with this much work is solved as a whole.
const SMALL: u64 = 5 * MILLISECOND;

/// The counter system of the question with some of its assumed sentences.
struct Part {
    kept: Vec<usize>,
    question: Question,
    cover: Cover,
    encoding: Encoding,
}

impl Search<'_> {
    pub fn logic(&mut self) -> Result<Evidence, Error> {
        let [assumed, _] = self.question.sentences();
        let all = Vec::from_iter(0..self.question.assumed_sentences().len());
        let may_refine = self.options.engine.is_none();
        if self.question.counterpart().is_none() {
            self.set_decidable(true);
            if may_refine && let Some(word) = self.short_word()? {
                self.shortest = true;
                let letters = None;
                return self.replayed(Witness { word, letters }, &mut self.begin_replay());
            }
        }
        let refinable = assumed.filter(|_| may_refine && all.len() > 1);
        match (
            self.part(&all, refinable.map_or(u64::MAX, |_| SMALL)),
            refinable,
        ) {
            (Ok(Some(whole)), _) => self.solve_sentences(whole),
            (Ok(None), _) => self.short_counterexamples(),
            (Err(error), Some(assumed)) if error.stop == Some(Stop::Work) => {
                self.add_sentences(assumed)
            }
            (Err(error), _) => Err(error),
        }
    }

    /// A shortest answer, if a short look finds one.
    fn short_word(&self) -> Result<Option<Word>, Error> {
        self.options.progress.begin("trying short words");
        let alphabet = self.question.answer_alphabet()?;
        let found = self.budget.meter().attempt(LOOK, |meter| {
            let mut sides = Vec::new();
            for (file, must_accept) in self.question.sentences().into_iter().zip([true, false]) {
                if let Some(file) = file {
                    sides.push((Evaluator::over(file, &alphabet, meter)?, must_accept));
                }
            }
            let is_answer = |word: &[Event], meter: &mut Meter| {
                for (evaluator, must_accept) in &sides {
                    if evaluator.accepts(word, meter)? != *must_accept {
                        return Ok(false);
                    }
                }
                Ok(true)
            };
            shortest_word(&alphabet, is_answer, meter)
        })?;
        Ok(found.map(|events| Word::new(&alphabet, events)))
    }

    /// Showing that no witness is shorter is slow, so it waits until one satisfies all sentences.
    fn add_sentences(&mut self, all: &Sentences) -> Result<Evidence, Error> {
        let (mut kept, shortest_within) = (Vec::new(), std::mem::take(&mut self.shortest_within));
        let found = match self.until_all_hold(all, &mut kept)? {
            Evidence::Word(found, _) if !self.shortest => found,
            evidence => return Ok(evidence),
        };
        self.shortest_within = shortest_within.min(found.word.len());
        match self.until_all_hold(all, &mut kept) {
            Ok(Evidence::Word(other, _)) if other.word.len() <= found.word.len() => {
                Ok(Evidence::Word(other, None))
            }
            Ok(Evidence::Proof(..)) => Err(Error::internal("an answer was proved not to exist")),
            Err(error) if error.stop.is_none() => Err(error),
            _ => {
                self.shortest = false;
                Ok(Evidence::Word(found, None))
            }
        }
    }

    /// Adds to the `kept` sentences until they have no witness, or one that satisfies them `all`.
    fn until_all_hold(
        &mut self,
        all: &Sentences,
        kept: &mut Vec<usize>,
    ) -> Result<Evidence, Error> {
        let mut breaches = vec![0_usize; all.properties.len()];
        loop {
            let Some(part) = self.part(kept, u64::MAX)? else {
                return self.short_counterexamples();
            };
            let evidence = self.solve_sentences(part)?;
            let Evidence::Word(witness, _) = &evidence else {
                return Ok(evidence);
            };
            let (events, meter) = (events_of(witness, &all.alphabet)?, &mut self.begin_replay());
            let holds = |at: usize| all.properties[at].holds(&events, meter);
            let Some(next) = culprit(&mut breaches, holds)? else {
                return Ok(evidence);
            };
            kept.insert(kept.partition_point(|&at| at < next), next);
        }
    }

    /// `None` if the other side of an implication has no automaton.
    fn part(&mut self, kept: &[usize], work: u64) -> Result<Option<Part>, Error> {
        let (began, progress) = (Instant::now(), &self.options.progress);
        progress.begin("building the automaton");
        let meter = &mut self.budget.meter().with_work(work);
        let question = self.question.assuming_sentences(kept);
        let (cover, automaton) = question.translate_sentences(meter)?;
        let Some(automaton) = question.with_counterpart(automaton, meter)? else {
            return Ok(None);
        };
        let encoding = Encoding::of_automaton(automaton, meter, progress)?;
        self.stats.translation += began.elapsed();
        Ok(Some(Part {
            kept: kept.to_vec(),
            question,
            cover,
            encoding,
        }))
    }

    /// A witness is replayed on the part's own question.
    fn solve_sentences(&mut self, part: Part) -> Result<Evidence, Error> {
        if !self.decidable {
            self.classify(&part.encoding, LONG_CLASSIFYING);
        }
        match self.solve_system(part.encoding.system())? {
            Outcome::Run(run) => Search::new(&part.question, self.options, self.budget.clone())
                .lift(&part.encoding, &run),
            Outcome::Proof(invariant) => self.prove_part(part, invariant),
            Outcome::Unknown(stop) => Ok(Evidence::Lacking(self.how_far(stop))),
        }
    }

    /// `invariant` is one of the part's counter system. The translation of another language keeps no
    /// record for the checker, so a counterpart's automaton is built and proved again.
    fn prove_part(&mut self, part: Part, mut invariant: Proof) -> Result<Evidence, Error> {
        let sentences = part.question.assumed_sentences().iter();
        let mut automata = LogicAutomata {
            sentences: sentences.map(|it| it.name.clone()).collect(),
            automaton: part.cover,
            counterpart: None,
        };
        let mut system = part.encoding.system().clone();
        if let Some(counterpart) = self.question.counterpart() {
            self.options.progress.begin("building the proof");
            let meter = &mut self.budget.meter();
            let built = counterpart.covering(meter, dataword_program_automata::abstraction);
            let checked = built.and_then(|built| {
                automata.counterpart = Some(built.abstraction);
                automata.checked_system(self.question, meter)
            });
            system = match checked {
                Err(error) if error.kind() == ErrorKind::Refused => return Ok(self.withheld(error)),
                checked => checked?,
            };
            invariant = match self.solve_system(&system)? {
                Outcome::Proof(invariant) => invariant,
                Outcome::Run(_) => return Ok(self.covered_too_widely()),
                Outcome::Unknown(stop) => return Ok(Evidence::Lacking(self.how_far(stop))),
            };
        } else if self.question.conclusion.is_none() {
            self.assumed = Some(part.kept);
        }
        self.proved(LogicProof {
            automata,
            system,
            invariant,
        })
    }
}
