//! The engines, by name.

use std::fmt;
use std::str::FromStr;

use dataword_engines::EngineId;

use crate::methods::METHODS;
use crate::{Error, ErrorKind};

/// One way to search for a witness or a proof. Which engines exist may change between versions,
/// but `complete` stays.
///
/// ```
/// use dataword::{Engine, Options};
///
/// let options = Options::new().engine(Some("breadth".parse::<Engine>()?));
/// # Ok::<(), dataword::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Engine(pub(crate) Id);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Id {
    Counters(EngineId),
    /// A position in [`METHODS`].
    Program(usize),
}

impl Engine {
    /// Every engine.
    pub fn all() -> impl Iterator<Item = Self> {
        let for_programs = (0..METHODS.len()).map(Id::Program);
        EngineId::all()
            .map(Id::Counters)
            .chain(for_programs)
            .map(Self)
    }

    pub(crate) fn of_counters(engine: EngineId) -> Self {
        Self(Id::Counters(engine))
    }

    /// `None` if it works on programs, and not on counter systems.
    pub(crate) fn for_counters(self) -> Option<EngineId> {
        match self.0 {
            Id::Counters(engine) => Some(engine),
            Id::Program(_) => None,
        }
    }

    /// The name that `--engine` takes.
    pub fn name(self) -> &'static str {
        match self.0 {
            Id::Counters(engine) => engine.name(),
            Id::Program(position) => METHODS[position].name,
        }
    }

    /// The names that it had in earlier releases, which still parse.
    pub fn aliases(self) -> impl Iterator<Item = &'static str> {
        self.for_counters().into_iter().flat_map(EngineId::aliases)
    }

    /// What it does, in a line.
    pub fn summary(self) -> &'static str {
        match self.0 {
            Id::Counters(engine) => engine.summary(),
            Id::Program(position) => METHODS[position].summary,
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::all()
            .find(|engine| engine.name() == name || engine.aliases().any(|alias| alias == name))
            .ok_or_else(|| {
                let names: Vec<_> = Self::all().map(Self::name).collect();
                Error::new(ErrorKind::Input, format!("there is no engine `{name}`"))
                    .with_help(format!("the engines are {}", names.join(", ")))
            })
    }
}
