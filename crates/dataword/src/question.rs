//! What is asked, and the replay of a witness to it on the user's own models.

use dataword_automata::Automaton;
use dataword_automata::Letter;
use dataword_base::Meter;
use dataword_programs as program;
use dataword_programs::Program;
use dataword_properties::Properties;

use crate::{Claim, Error, FailedAssert, Goal, Model, Options, Solution, Word};

/// Whether some input is accepted by a model or, for an implication, by one model and not by
/// another. [`Model::solve`] and its siblings are shorthands for the usual cases.
///
/// ```
/// use dataword::{Options, Question, Verdict, parse};
///
/// let strict = parse("property p: forall x: matches /(open(x) close(x))*/")?;
/// let loose = parse("property q: forall x: always (open(x) implies eventually close(x))")?;
/// let (question, options) = (Question::implies(&strict, &loose), Options::new());
///
/// let certificate = question.solve(&options)?.certificate().unwrap();
/// assert_eq!(question.certify(&certificate, &options)?.verdict(), Verdict::Empty);
/// assert!(question.obligations(&certificate, &options)?.contains("(check-sat)"));
/// # Ok::<(), dataword::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Question {
    pub(crate) model: Model,
    /// The model that must reject the input.
    pub(crate) conclusion: Option<Model>,
}

/// A data word that answers a question.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub word: Word,
    /// What an automaton's transducer emits on it, which saves the replay a search.
    pub letters: Option<Vec<Letter>>,
}

impl From<Word> for Witness {
    fn from(word: Word) -> Self {
        let letters = None;
        Self { word, letters }
    }
}

/// The result of running the user's models on a [`Witness`].
pub(crate) enum Replay {
    Confirmed(Option<FailedAssert>),
    Denied(String),
}

impl Question {
    /// Does `model` accept any input?
    pub fn new(model: &Model) -> Self {
        Self {
            model: model.clone(),
            conclusion: None,
        }
    }

    /// Is there a word that `premise` accepts and `conclusion` does not? The implication holds if
    /// the verdict is [`Empty`](crate::Verdict::Empty).
    pub fn implies(premise: &Model, conclusion: &Model) -> Self {
        Self {
            model: premise.clone(),
            conclusion: Some(conclusion.clone()),
        }
    }

    /// The question with only the `kept` ones of the model's properties.
    pub(crate) fn assuming(&self, all: &Properties, kept: &[usize]) -> Self {
        let some = all.only(kept);
        let text = some.to_string();
        Self {
            model: Model::constructed(some, text, Vec::new()),
            conclusion: self.conclusion.clone(),
        }
    }

    pub(crate) fn replay(&self, witness: &Witness, meter: &mut Meter) -> Result<Replay, Error> {
        let (model, word) = (&self.model, &witness.word);
        if self.lacks_numbers(word) {
            let cause = "the program needs natural numbers, and the witness has other values";
            return Ok(Replay::Denied(cause.to_owned()));
        }
        let mut failure = None;
        let events = word
            .over(model.alphabet()?)
            .filter(|events| !events.is_empty());
        let accepted = match (model.get::<Program>(), events, &witness.letters) {
            (_, None, _) => false,
            (Some(program), Some(array), _) => {
                let goal = model.program_goal()?;
                let execution = program.run_with(&array, &word.given_to(program)?, &goal, meter)?;
                failure = execution.failure.filter(|_| goal == program::Goal::Asserts);
                execution.accepted
            }
            (_, Some(events), Some(letters)) if let Some(automaton) = model.get::<Automaton>() => {
                letters.len() == events.len() && automaton.accepts_as(&events, letters, meter)?
            }
            _ => model.interpret(word, meter)?,
        };
        if !accepted {
            return Ok(Replay::Denied(format!(
                "{} does not accept the witness",
                model.source().name
            )));
        }
        if let Some(per) = self.missing_groups(word).first() {
            return Ok(Replay::Denied(format!(
                "the witness has no group of `per {}`",
                per.join(", ")
            )));
        }
        if let Some(conclusion) = &self.conclusion
            && conclusion.interpret(word, meter)?
        {
            let name = &conclusion.source().name;
            return Ok(Replay::Denied(format!("{name} accepts the counterexample")));
        }
        Ok(Replay::Confirmed(failure.map(|failure| {
            FailedAssert::new(model.source(), &failure)
        })))
    }
}

impl Model {
    /// Does the model accept any input? See [`Question::solve`].
    pub fn solve(&self, options: &Options) -> Result<Solution, Error> {
        Question::new(self).solve(options)
    }

    /// Can an `assert` of this program fail? It is safe, for arrays of every length, if the verdict
    /// is [`Empty`](crate::Verdict::Empty). A `reach` line plays no part.
    pub fn verify(&self, options: &Options) -> Result<Solution, Error> {
        self.with_goal(Goal::Asserts)?.solve(options)
    }

    /// Does every word that this model accepts satisfy `conclusion`? It does if the verdict is
    /// [`Empty`](crate::Verdict::Empty); a witness is a counterexample.
    pub fn implies(&self, conclusion: &Model, options: &Options) -> Result<Solution, Error> {
        Question::implies(self, conclusion).solve(options)
    }

    /// Rechecks a certificate of [`Self::solve`] or [`Self::verify`]. See [`Question::certify`].
    pub fn certify(&self, certificate: &str, options: &Options) -> Result<Claim, Error> {
        Question::new(self).certify(certificate, options)
    }
}
