//! Files of two-variable logic, and the implications that have one on either side.
//!
//! Such a question has two halves. The sentences, assumed or denied, are a [`Tableau`]. A model of
//! another language on the other side is the question's *counterpart*. The answers are the words
//! that the automata of both accept.

use dataword_automata::{Factored, construct};
use dataword_base::Meter;
use dataword_logic::{Property, Sentences};
use dataword_properties::Properties;
use dataword_syntax::{Alphabet, Event};
use dataword_tableau::{Cover, Tableau};

use super::Language;
use crate::rules::Rules;
use crate::solution::Evidence;
use crate::solve::Search;
use crate::{Error, Model, ModelKind, Question};

impl Language for Sentences {
    fn kind(&self) -> ModelKind {
        ModelKind::Logic
    }

    fn description(&self) -> &'static str {
        "holds two-variable logic"
    }

    fn alphabet(&self) -> Option<&Alphabet> {
        Some(&self.alphabet)
    }

    fn interpret(&self, _: &Model, word: &[Event], meter: &mut Meter) -> Result<bool, Error> {
        Ok(self.accepts(word, meter)?)
    }

    fn automaton(&self, model: &Model, meter: &mut Meter) -> Result<Factored, Error> {
        Ok(Question::new(model).translate_sentences(meter)?.1)
    }

    fn solve(&self, search: &mut Search) -> Result<Evidence, Error> {
        search.logic()
    }

    fn is_plainly_decidable(&self, _: &Model) -> bool {
        true
    }

    fn rules(&self) -> Option<&dyn Rules> {
        Some(self)
    }
}

impl Rules for Sentences {
    fn names(&self) -> Vec<&str> {
        self.properties.iter().map(|it| it.name.as_str()).collect()
    }

    fn only(&self, positions: &[usize]) -> Model {
        let some = self.only(positions);
        let text = some.to_string();
        Model::constructed(some, text, Vec::new())
    }
}

impl Question {
    /// The sentences that an answer satisfies, and those that it breaks.
    pub(crate) fn sentences(&self) -> [Option<&Sentences>; 2] {
        [Some(&self.model), self.conclusion.as_ref()].map(|model| model?.get())
    }

    pub(crate) fn assumed_sentences(&self) -> &[Property] {
        self.model
            .get::<Sentences>()
            .map_or(&[], |it| &it.properties)
    }

    pub(crate) fn has_sentences(&self) -> bool {
        self.sentences().iter().any(Option::is_some)
    }

    /// The question with only the `kept` ones of the sentences that it assumes.
    pub(crate) fn assuming_sentences(&self, kept: &[usize]) -> Self {
        let mut question = self.clone();
        if let Some(some) = self.model.get::<Sentences>().map(|all| all.only(kept)) {
            let text = some.to_string();
            question.model = Model::constructed(some, text, Vec::new());
        }
        question
    }

    /// The tags that an answer may have, as far as either side tells them apart.
    pub(crate) fn answer_alphabet(&self) -> Result<Alphabet, Error> {
        let own = self.model.alphabet()?;
        let other = self.conclusion.as_ref().map(Model::alphabet).transpose()?;
        let other = other.filter(|_| own.find(Alphabet::REST).is_some());
        Ok(other.map_or_else(|| own.clone(), |other| own.joint(other)))
    }

    pub(crate) fn tableau(&self, meter: &mut Meter) -> Result<Tableau, Error> {
        let [assumed, denied] = self.sentences();
        Ok(Tableau::new(
            &self.answer_alphabet()?,
            assumed,
            denied,
            meter,
        )?)
    }

    /// The automaton of the tableau, with and without its meanings.
    pub(crate) fn translate_sentences(
        &self,
        meter: &mut Meter,
    ) -> Result<(Cover, Factored), Error> {
        let tableau = self.tableau(meter)?;
        let cover = dataword_logic_automata::translate(&tableau, meter)?;
        let automaton = cover.automaton(tableau.alphabet());
        let automaton = automaton.ok_or_else(|| Error::internal("a translation is malformed"))?;
        Ok((cover, automaton))
    }

    /// What an answer must be besides a word of the tableau, as a question with no sentences.
    pub(crate) fn counterpart(&self) -> Option<Question> {
        match (self.sentences(), &self.conclusion) {
            ([None, _], _) => Some(Question::new(&self.model)),
            ([Some(assumed), None], Some(conclusion)) => {
                let every_word = Properties {
                    alphabet: assumed.alphabet.clone(),
                    properties: Vec::new(),
                };
                let text = every_word.to_string();
                let premise = Model::constructed(every_word, text, Vec::new());
                Some(Question::implies(&premise, conclusion))
            }
            _ => None,
        }
    }

    /// The words of `automaton` that also answer the counterpart; `None` if that has no automaton.
    pub(crate) fn with_counterpart(
        &self,
        automaton: Factored,
        meter: &mut Meter,
    ) -> Result<Option<Factored>, Error> {
        let Some(counterpart) = self.counterpart() else {
            return Ok(Some(automaton));
        };
        if self.model.outside().is_some() {
            return Ok(None);
        }
        let other = counterpart.automaton(meter)?;
        let both = other.map(|other| construct::product(&other, &automaton, usize::MAX, meter));
        both.transpose().map_err(crate::construct::failed)
    }
}
