//! Models of every kind: reading, printing and plain meaning.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use dataword_automata::machine::Machine;
use dataword_base::Meter;
use dataword_syntax::{Alphabet, Tag};

use crate::chosen::Chosen;
use crate::languages::{self, Language};
use crate::reading::{Reading, read_tags};
use crate::source::Source;
use crate::{Diagnostic, Error, ErrorKind, Options, Word};

/// For [`Model::is_not`].
pub(crate) const OVER_DATA_WORDS: &str = "an automaton, properties or a program";

/// A program, an automaton, properties, a counter machine or a net. Clones are cheap.
///
/// It displays as the text of its file, which reads back as the same model. A goal from
/// [`Model::with_goal`] is no part of that text.
#[derive(Clone, Debug)]
pub struct Model {
    parsed: Arc<Parsed>,
    /// The goal that replaces the file's own.
    pub(crate) goal: Option<Chosen>,
}

/// The language of a [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ModelKind {
    /// An array program.
    Program,
    /// A data, extended data or class automaton.
    Automaton,
    /// A list of properties.
    Properties,
    /// A counter machine.
    Machine,
    /// A Petri net, in any of its formats.
    Net,
    /// A C program.
    C,
    /// Sentences of two-variable logic.
    Logic,
}

#[derive(Debug)]
struct Parsed {
    source: Source,
    body: Box<dyn Language>,
    warnings: Vec<Diagnostic>,
}

/// Reads a model of any kind, which is told from the text.
///
/// ```
/// let model = dataword::parse("property once: forall x: matches /pay(x)?/")?;
/// assert_eq!(model.kind(), dataword::ModelKind::Properties);
/// # Ok::<(), dataword::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Input`], with each mistake found and its place.
pub fn parse(text: &str) -> Result<Model, Error> {
    Model::from_reader("<text>", text.as_bytes())
}

impl Model {
    /// Reads a model from a file, in any usual encoding and perhaps gzipped.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(Source::open(path.as_ref())?)
    }

    /// As [`Self::from_file`], from any bytes. Messages call them `name`.
    pub fn from_reader(name: &str, bytes: impl Read) -> Result<Self, Error> {
        Self::new(Source::decode(name, bytes)?)
    }

    /// The language that it is written in.
    pub fn kind(&self) -> ModelKind {
        self.language().kind()
    }

    /// What the text says that its writer may not have meant. For the result of a construction, what
    /// its caller may not expect.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.parsed.warnings
    }

    /// Whether the model accepts `word`. A program accepts the arrays on which it meets its goal,
    /// and a counter machine reads the tags alone. A tag outside a closed alphabet is rejected.
    ///
    /// ```
    /// use dataword::{Options, Word};
    ///
    /// let model = dataword::parse("property once: forall x: matches /pay(x)?/")?;
    /// let options = Options::new();
    /// assert!(model.accepts(&Word::from_iter([("pay", 1), ("pay", 2)]), &options)?);
    /// assert!(!model.accepts(&Word::from_iter([("pay", 1), ("pay", 1)]), &options)?);
    /// # Ok::<(), dataword::Error>(())
    /// ```
    pub fn accepts(&self, word: &Word, options: &Options) -> Result<bool, Error> {
        let budget = options.budget();
        let Some(machine) = self.get::<Machine>() else {
            return self.interpret(word, &mut budget.meter());
        };
        let Some(events) = word.over(machine.alphabet()) else {
            return Ok(false);
        };
        let tags: Vec<Tag> = events.iter().map(|event| event.tag).collect();
        Ok(read_tags(machine, &tags, options, &budget)? == Reading::Accepted)
    }

    /// Runs the model's own interpreter on a data word, which owes nothing to the translations.
    pub(crate) fn interpret(&self, word: &Word, meter: &mut Meter) -> Result<bool, Error> {
        if let Some(file) = self.with_fields() {
            return Ok(word
                .table(file)?
                .map_or(Ok(false), |it| file.accepts(&it, meter))?);
        }
        match word.over(self.alphabet()?) {
            Some(events) if !events.is_empty() => {
                self.language().accepts(self, word, &events, meter)
            }
            _ if self.kind() == ModelKind::Machine => Err(self.is_not(OVER_DATA_WORDS)),
            _ => Ok(false),
        }
    }

    pub(crate) fn new(source: Source) -> Result<Self, Error> {
        Self::read_by(source, languages::read)
    }

    pub(crate) fn read_by(
        source: Source,
        read: impl FnOnce(&Source) -> Result<languages::Read, Error>,
    ) -> Result<Self, Error> {
        let text = source.text.as_str();
        if text.trim().is_empty() {
            return Err(Error::new(
                ErrorKind::Input,
                format!("{} is empty", source.name),
            ));
        }
        let (body, warnings) = read(&source)?;
        let warnings = source.diagnostics(warnings);
        Ok(Self {
            parsed: Arc::new(Parsed {
                source,
                body,
                warnings,
            }),
            goal: None,
        })
    }

    /// A model that a construction made, together with its text.
    pub(crate) fn constructed(
        body: impl Language,
        text: String,
        warnings: Vec<Diagnostic>,
    ) -> Self {
        let source = Source::new("<constructed>", text);
        Self {
            parsed: Arc::new(Parsed {
                source,
                body: Box::new(body),
                warnings,
            }),
            goal: None,
        }
    }

    pub(crate) fn language(&self) -> &dyn Language {
        &*self.parsed.body
    }

    pub(crate) fn source(&self) -> &Source {
        &self.parsed.source
    }

    pub(crate) fn alphabet(&self) -> Result<&Alphabet, Error> {
        let alphabet = self.language().alphabet();
        alphabet.ok_or_else(|| self.is_not("a model that reads words"))
    }

    /// The error of an operation that does not apply, because the model is no `wanted`.
    pub(crate) fn is_not(&self, wanted: &str) -> Error {
        let is = self.language().description();
        Error::unsupported(format!(
            "{} {is}, but this needs {wanted}",
            self.source().name
        ))
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse(text)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source().text)
    }
}

impl fmt::Display for ModelKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Program => "program",
            Self::Automaton => "automaton",
            Self::Properties => "properties",
            Self::Machine => "machine",
            Self::Net => "net",
            Self::C => "C program",
            Self::Logic => "logic",
        })
    }
}
