//! From a question to its counter system, and from a run of that back to a word.
//!
//! Only the system of a machine or a net is trusted. Any other proof carries its own automaton.

use dataword_automata::Automaton;
use dataword_automata::Factored;
use dataword_base::{Meter, limits};
use dataword_counter::{Int, Run, Step, System};
use dataword_lowering::{Lowered, lower};
use dataword_program_automata::{Outside, Translation};
use dataword_programs::Program;
use dataword_properties::Properties;
use dataword_property_automata::implication::{self, Operand};

use crate::question::Witness;
use crate::{Error, ErrorKind, Model, Progress, Question, Word};

/// The work spent on finding which values of a counterexample to a sentence are the premise's constants.
const NUMBERING: u64 = 300_000_000;
const LOWERING: &str = "building the counter system";

#[derive(Debug)]
pub(crate) enum Encoding {
    /// A machine or a net, whose runs are those of the system.
    Direct(System),
    Automaton(Factored, Lowered),
    Program(Translation, Lowered),
}

impl Question {
    /// `None` if the question has no counter system, so that only short words can be tried.
    pub(crate) fn encode(
        &self,
        meter: &mut Meter,
        progress: &Progress,
    ) -> Result<Option<Encoding>, Error> {
        progress.begin("building the automaton");
        let Some(conclusion) = &self.conclusion else {
            return self.model.language().encode(&self.model, meter, progress);
        };
        if self.model.names_values() && self.is_covered() {
            // Only this translation says which values of a counterexample are the constants.
            if self.model.outside().or(conclusion.outside()).is_some() || conclusion.names_values()
            {
                return Ok(None);
            }
            return match self.covering(meter, Translation::of) {
                Err(error) if error.kind() == ErrorKind::Refused => Ok(None),
                translation => Encoding::of_translation(translation?, meter, progress).map(Some),
            };
        }
        self.automaton(meter)?
            .map(|automaton| Encoding::of_automaton(automaton, meter, progress))
            .transpose()
    }

    /// The automaton of the words that answer the question, if there is one.
    pub(crate) fn automaton(&self, meter: &mut Meter) -> Result<Option<Factored>, Error> {
        match &self.conclusion {
            Some(_) if self.has_sentences() => {
                self.with_counterpart(self.translate_sentences(meter)?.1, meter)
            }
            Some(conclusion) => difference(&self.model, conclusion, meter),
            None => self.model.automaton(meter).map(Some),
        }
    }

    /// As [`Self::encode`], for a caller that cannot do without.
    pub(crate) fn encoding(
        &self,
        meter: &mut Meter,
        progress: &Progress,
    ) -> Result<Encoding, Error> {
        self.encode(meter, progress)?.ok_or_else(|| {
            let outside = self
                .model
                .outside()
                .map(|outside| self.model.no_automaton(&outside));
            outside.unwrap_or_else(|| Error::unsupported("this question has no counter system"))
        })
    }
}

impl Encoding {
    pub fn of_automaton(
        automaton: Factored,
        meter: &mut Meter,
        progress: &Progress,
    ) -> Result<Self, Error> {
        progress.begin(LOWERING);
        let lowered = lower(&automaton, meter)?;
        Ok(Self::Automaton(automaton, lowered))
    }

    pub fn of_translation(
        translation: Translation,
        meter: &mut Meter,
        progress: &Progress,
    ) -> Result<Self, Error> {
        progress.begin(LOWERING);
        let lowered = lower(&translation.automaton, meter)?;
        Ok(Self::Program(translation, lowered))
    }

    pub fn system(&self) -> &System {
        match self {
            Self::Direct(system) => system,
            Self::Automaton(_, lowered) | Self::Program(_, lowered) => &lowered.system,
        }
    }

    pub fn automaton(&self) -> Option<&Factored> {
        match self {
            Self::Direct(_) => None,
            Self::Automaton(automaton, _) => Some(automaton),
            Self::Program(translation, _) => Some(&translation.automaton),
        }
    }

    /// The word that `run` stands for; `None` for a machine or a net.
    pub fn witness(
        &self,
        question: &Question,
        run: &Run,
        meter: &mut Meter,
    ) -> Result<Option<Witness>, Error> {
        let Some(automaton) = self.automaton() else {
            return Ok(None);
        };
        let length = Step::count(&run.steps);
        if length > Int::from(limits::WITNESS_EVENTS) {
            let message = format!("a witness of {length} events was found, too long to replay");
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let (events, letters) = match (self, question.about::<Automaton>()) {
            (Self::Program(translation, lowered), ..) => {
                (translation.array(lowered, run, meter)?, None)
            }
            (Self::Automaton(_, lowered), Some(_)) => (
                lowered.word(run, meter)?,
                Some(lowered.letters(run, meter)?),
            ),
            (Self::Automaton(_, lowered), ..) => (lowered.word(run, meter)?, None),
            (Self::Direct(_), ..) => return Ok(None),
        };
        let (mut word, premise) = (Word::new(&automaton.alphabet, events), &question.model);
        if matches!(self, Self::Automaton(..)) && premise.names_values() {
            let meter = &mut meter.budget().meter().with_work(NUMBERING);
            let accepted = |word: &Word, meter: &mut Meter| premise.interpret(word, meter);
            word = word
                .find_numbering(&premise.constants(), meter, accepted)?
                .ok_or_else(|| Error::internal("the premise accepts no renaming of the word"))?;
        }
        Ok(Some(Witness { word, letters }))
    }
}

/// One side of an implication.
pub(crate) enum Side<'a> {
    Written(Operand<'a>),
    Built(Factored),
}

impl Side<'_> {
    pub fn operand(&self) -> Operand<'_> {
        match self {
            Self::Written(operand) => *operand,
            Self::Built(automaton) => Operand::Automaton(automaton),
        }
    }
}

/// The automaton of the words that `premise` accepts and `conclusion` does not, if there is one.
///
/// A conclusion that has a [`Side`] is blind to a renaming of the values, so the premise's automaton
/// need only be right up to one: the premise may have data constants.
fn difference(
    premise: &Model,
    conclusion: &Model,
    meter: &mut Meter,
) -> Result<Option<Factored>, Error> {
    if premise.outside().is_some() {
        return Ok(None);
    }
    let Some(conclusion) = conclusion.side(meter)? else {
        return Ok(None);
    };
    let premise = match premise.side(meter)? {
        Some(side) => side,
        None => Side::Built(premise.automaton(meter)?),
    };
    Ok(implication::difference(
        premise.operand(),
        conclusion.operand(),
        meter,
    )?)
}

impl Model {
    /// The model's class automaton. For a program with data constants, it accepts the program's
    /// arrays up to a renaming of the values.
    pub(crate) fn automaton(&self, meter: &mut Meter) -> Result<Factored, Error> {
        self.language().automaton(self, meter)
    }

    /// An automaton that accepts exactly what the model does.
    pub(crate) fn exact_automaton(&self, meter: &mut Meter) -> Result<Factored, Error> {
        if self.outside().is_none() && self.names_values() {
            let name = &self.source().name;
            let message =
                format!("{name} has data constants, and an automaton cannot name a value");
            return Err(
                Error::unsupported(message).with_help("`solve` and `verify` take it as it is")
            );
        }
        self.automaton(meter)
    }

    /// `None` for a program whose arrays no automaton accepts exactly.
    pub(crate) fn side(&self, meter: &mut Meter) -> Result<Option<Side<'_>>, Error> {
        Ok(match self.get::<Properties>() {
            Some(properties) => {
                crate::logs::require_plain(properties)?;
                Some(Side::Written(Operand::Properties(properties)))
            }
            _ if self.outside().is_some() || self.names_values() => None,
            _ => Some(Side::Built(self.automaton(meter)?)),
        })
    }

    /// What leaves a program without an automaton.
    pub(crate) fn outside(&self) -> Option<Outside> {
        dataword_program_automata::outside(self.get()?)
    }

    /// Whether it is a program with an `if *`.
    pub(crate) fn chooses(&self) -> bool {
        (self.get::<Program>()).is_some_and(|program| program.body.iter().any(|it| it.chooses))
    }

    pub(crate) fn names_values(&self) -> bool {
        !self.constants().is_empty()
    }

    /// A program's data constants, in increasing order.
    pub(crate) fn constants(&self) -> Vec<u64> {
        let narrowed = self.get().map(dataword_program_automata::narrowed);
        narrowed.map(|it| it.constants()).unwrap_or_default()
    }

    pub(crate) fn no_automaton(&self, outside: &Outside) -> Error {
        Error::unsupported(format!("the program has no class automaton: {outside}"))
            .at(self.source().locate(outside.span))
    }
}
