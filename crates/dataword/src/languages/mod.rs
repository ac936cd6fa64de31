//! The languages that a model can be written in.
//!
//! Each answers for itself through [`Language`], in a file of its own here. The rest of the library
//! asks the trait, and [`read`] is the only list of them.

mod automaton;
pub(crate) mod c;
mod logic;
mod machine;
mod net;
mod program;
pub(crate) mod properties;

use std::any::Any;
use std::borrow::Cow;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use dataword_automata::{Factored, sample};
use dataword_base::{Diagnostic, Meter};
use dataword_syntax::{Alphabet, Event, FileKind};

use crate::certificate::{Asked, Proof, Stored};
use crate::classify::of_automaton;
use crate::encoding::Encoding;
use crate::model::OVER_DATA_WORDS;
use crate::rules::Rules;
use crate::sample::Sampled;
use crate::solution::Evidence;
use crate::solve::Search;
use crate::source::Source;
use crate::{Classification, Error, Inputs, Model, ModelKind, Progress, Question, Word};

/// What the library asks of a parsed model.
///
/// `model` is the [`Model`] that holds `self`; it has the source text and the chosen goal. The
/// defaults serve a language over data words that has a class automaton.
pub(crate) trait Language: Any + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn kind(&self) -> ModelKind;

    /// Follows the file's name in a message: "is a program".
    fn description(&self) -> &'static str;

    /// `None` if it reads no words.
    fn alphabet(&self) -> Option<&Alphabet>;

    /// Whether the plain interpreter accepts a word that is not empty.
    fn interpret(&self, model: &Model, _word: &[Event], _: &mut Meter) -> Result<bool, Error> {
        Err(model.is_not(OVER_DATA_WORDS))
    }

    /// As [`Self::interpret`], for a language that reads more of `word` than its `events`.
    fn accepts(
        &self,
        model: &Model,
        _word: &Word,
        events: &[Event],
        meter: &mut Meter,
    ) -> Result<bool, Error> {
        self.interpret(model, events, meter)
    }

    /// Its class automaton.
    fn automaton(&self, model: &Model, _: &mut Meter) -> Result<Factored, Error> {
        Err(model.is_not(OVER_DATA_WORDS))
    }

    /// The counter system of the question whether it accepts anything, if that has one.
    fn encode(
        &self,
        model: &Model,
        meter: &mut Meter,
        progress: &Progress,
    ) -> Result<Option<Encoding>, Error> {
        Encoding::of_automaton(self.automaton(model, meter)?, meter, progress).map(Some)
    }

    /// Answers that question, in `search`.
    fn solve(&self, search: &mut Search) -> Result<Evidence, Error> {
        search.by_counter_system()
    }

    /// Reads a proof, if it is of a kind that this language accepts. An implication asks its premise.
    fn read_proof(&self, stored: &Stored, meter: &mut Meter) -> Result<Box<dyn Proof>, Error> {
        stored.read_standard(meter)
    }

    /// For a program: the intermediate form that fails exactly where the model meets its goal.
    fn intermediate(&self, model: &Model) -> Result<Cow<'_, dataword_ir::Program>, Error> {
        Err(model.is_not("a program"))
    }

    /// Replays a failing run of `program`, its intermediate form, and puts it in the user's terms.
    fn failing_run(
        &self,
        model: &Model,
        program: &dataword_ir::Program,
        run: dataword_ir::Inputs,
        meter: &mut Meter,
    ) -> Result<Evidence, Error> {
        let inputs = Inputs(run);
        let failure = inputs.replay(program, model.source(), meter)?;
        let failure =
            failure.ok_or_else(|| Error::refused("the program does not fail on these inputs"))?;
        Ok(Evidence::Inputs(inputs, failure))
    }

    /// Whether the text alone shows that question to be decidable.
    fn is_plainly_decidable(&self, _model: &Model) -> bool {
        false
    }

    /// That question, as a certificate records it.
    fn asked(&self, _model: &Model) -> Result<Asked, Error> {
        Ok(Asked::Accepts)
    }

    /// Its rules, if it is a list of named properties.
    fn rules(&self) -> Option<&dyn Rules> {
        None
    }

    fn classify(&self, model: &Model, meter: &mut Meter) -> Result<Classification, Error> {
        of_automaton(&self.automaton(model, meter)?, meter)
    }

    /// Different words that it accepts.
    fn sample(
        &self,
        model: &Model,
        wanted: &sample::Options,
        meter: &mut Meter,
    ) -> Result<Sampled, Error> {
        let found = sample::words(&model.exact_automaton(meter)?, wanted, meter);
        Ok(Sampled::over(model.alphabet()?, found))
    }

    fn draw(
        &self,
        model: &Model,
        format: dataword_draw::Format,
        meter: &mut Meter,
    ) -> Result<String, Error> {
        let automaton = self.automaton(model, meter)?;
        Ok(dataword_draw::automaton(&automaton, format, meter)?)
    }
}

/// A parsed model, and the warnings about its text.
pub(crate) type Read = (Box<dyn Language>, Vec<Diagnostic>);

/// Parses `source` in the language that its text shows. Only C is told by its name.
pub(crate) fn read(source: &Source) -> Result<Read, Error> {
    fn boxed((body, warnings): (impl Language, Vec<Diagnostic>)) -> Read {
        (Box::new(body), warnings)
    }
    if c::is_c(&source.name) {
        return c::read(source, &c::COptions::new()).map(|unit| boxed((unit, Vec::new())));
    }
    let text = source.text.as_str();
    if dataword_declare::is_declare(text) || source.name.ends_with(".decl") {
        let read = dataword_declare::parse(text).map(boxed);
        return read.map_err(|errors| source.error(errors));
    }
    if dataword_nets::Format::of(text).is_some() {
        return net::read(source).map(boxed);
    }
    match dataword_syntax::kind(text) {
        FileKind::Program => dataword_programs::Program::parse(text).map(boxed),
        FileKind::Automaton => dataword_automata::Automaton::parse(text).map(boxed),
        FileKind::Properties => dataword_properties::Properties::parse(text).map(boxed),
        FileKind::Logic => dataword_logic::Sentences::parse(text).map(boxed),
        FileKind::Machine => dataword_automata::machine::Machine::parse(text).map(boxed),
    }
    .map_err(|errors| source.error(errors))
}

impl Model {
    /// The parsed model, if it is written in the language `L`.
    pub(crate) fn get<L: Language>(&self) -> Option<&L> {
        (self.language() as &dyn Any).downcast_ref()
    }
}

impl Question {
    /// The parsed model, if it is written in `L` and the question is whether it accepts anything.
    pub(crate) fn about<L: Language>(&self) -> Option<&L> {
        self.model.get().filter(|_| self.conclusion.is_none())
    }
}
