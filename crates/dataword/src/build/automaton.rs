//! The builder of automata.

use dataword_syntax::quote;

use super::{list, owned, parsed};
use crate::{Error, Model, ModelKind};

/// What the class condition of an automaton may see of other values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AutomatonKind {
    /// Nothing.
    Data,
    /// That an event took place, but not its letter.
    Extended,
    /// The letter of each event.
    Class,
}

/// What a transition reads. A `&str` converts to a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum On<'a> {
    /// One tag or letter.
    Name(&'a str),
    /// Every one.
    Any,
}

/// Builds a data, extended data or class automaton. States exist by being named.
///
/// ```
/// use dataword::{AutomatonBuilder, AutomatonKind, On, Options};
///
/// // Each value is opened and then closed, and no other value is opened in between.
/// let automaton = AutomatonBuilder::new(AutomatonKind::Class)
///     .tags(["open", "close"])
///     .initial("new")
///     .accept("done")
///     .other("new", "new", On::Any)
///     .same("new", "busy", "open")
///     .same("busy", "done", "close")
///     .other("done", "done", On::Any)
///     .build()?;
/// let solution = automaton.solve(&Options::new())?;
/// assert_eq!(solution.witness().unwrap().to_csv(), "tag,value\nopen,1\nclose,1\n");
/// # Ok::<(), dataword::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct AutomatonBuilder {
    kind: AutomatonKind,
    tags: Vec<String>,
    transducer: Block,
    class: Block,
    stays: bool,
}

#[derive(Clone, Debug, Default)]
struct Block {
    initial: Vec<String>,
    accept: Vec<String>,
    rules: String,
}

impl AutomatonBuilder {
    /// An automaton with no states. Unless a transducer is given, each tag is its own letter.
    pub fn new(kind: AutomatonKind) -> Self {
        Self {
            kind,
            tags: Vec::new(),
            transducer: Block::default(),
            class: Block::default(),
            stays: false,
        }
    }

    /// Fixes the alphabet. Without it, that is the tags mentioned and `_`.
    pub fn tags(mut self, tags: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.tags.extend(owned(tags));
        self
    }

    /// Adds an initial state of the class condition.
    pub fn initial(mut self, state: &str) -> Self {
        self.class.initial.push(state.to_owned());
        self
    }

    /// Adds an accepting state of the class condition.
    pub fn accept(mut self, state: &str) -> Self {
        self.class.accept.push(state.to_owned());
        self
    }

    /// Adds a transition of the class condition on an event of the class's own value.
    pub fn same<'a>(mut self, source: &str, target: &str, letter: impl Into<On<'a>>) -> Self {
        let side = if self.kind == AutomatonKind::Class {
            "same "
        } else {
            ""
        };
        self.class
            .rule(source, target, &format!("{side}{}", letter.into().text()));
        self
    }

    /// Adds a transition of the class condition on an event of another value. An extended data
    /// automaton takes [`On::Any`] alone here, and a data automaton nothing.
    pub fn other<'a>(mut self, source: &str, target: &str, letter: impl Into<On<'a>>) -> Self {
        let label = match (self.kind, letter.into()) {
            (AutomatonKind::Extended, On::Any) => "other".to_owned(),
            (_, letter) => format!("other {}", letter.text()),
        };
        self.class.rule(source, target, &label);
        self
    }

    /// Where the class condition has no transition, it stays in place of rejecting.
    pub fn otherwise_stay(self) -> Self {
        Self {
            stays: true,
            ..self
        }
    }

    /// Adds an initial state of the transducer.
    pub fn transducer_initial(mut self, state: &str) -> Self {
        self.transducer.initial.push(state.to_owned());
        self
    }

    /// Adds an accepting state of the transducer.
    pub fn transducer_accept(mut self, state: &str) -> Self {
        self.transducer.accept.push(state.to_owned());
        self
    }

    /// Adds a transition of the transducer that emits the tag which it reads.
    pub fn copy<'a>(mut self, source: &str, target: &str, tag: impl Into<On<'a>>) -> Self {
        self.transducer.rule(source, target, &tag.into().text());
        self
    }

    /// Adds a transition of the transducer that emits `letter`.
    pub fn emit<'a>(
        mut self,
        source: &str,
        target: &str,
        tag: impl Into<On<'a>>,
        letter: &str,
    ) -> Self {
        self.transducer.rule(
            source,
            target,
            &format!("{} emit {}", tag.into().text(), quote(letter)),
        );
        self
    }

    /// The automaton, or the mistakes that its file would have.
    pub fn build(&self) -> Result<Model, Error> {
        let mut text = String::from(match self.kind {
            AutomatonKind::Data => "data automaton\n",
            AutomatonKind::Extended => "extended data automaton\n",
            AutomatonKind::Class => "class automaton\n",
        });
        text += &list("tags", &self.tags);
        let transducer = self.transducer.text();
        if !transducer.is_empty() {
            text += &format!("transducer {{\n{transducer}}}\n");
        }
        let otherwise = if self.stays { "  otherwise stay\n" } else { "" };
        text += &format!("class {{\n{}{otherwise}}}\n", self.class.text());
        parsed(text, ModelKind::Automaton)
    }
}

impl Block {
    fn rule(&mut self, source: &str, target: &str, label: &str) {
        self.rules += &format!("  {} -> {} on {label}\n", quote(source), quote(target));
    }

    fn text(&self) -> String {
        list("  initial", &self.initial) + &list("  accept", &self.accept) + &self.rules
    }
}

impl On<'_> {
    fn text(self) -> String {
        match self {
            Self::Name(name) => quote(name).into_owned(),
            Self::Any => "any".to_owned(),
        }
    }
}

impl<'a> From<&'a str> for On<'a> {
    fn from(name: &'a str) -> Self {
        Self::Name(name)
    }
}
