//! The builder of counter machines.

use dataword_syntax::quote;

use super::{list, owned, parsed};
use crate::{Error, Model, ModelKind};

/// What a transition does to the counter with this name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation<'a> {
    /// `x += n`.
    Add(&'a str, u64),
    /// `x -= n`, which blocks below zero.
    Subtract(&'a str, u64),
    /// `x == 0`.
    Zero(&'a str),
}

/// Builds a counter machine. States exist by being named.
///
/// ```
/// use dataword::{MachineBuilder, Operation, Options, Verdict};
///
/// // Steps of two never make an odd number.
/// let machine = MachineBuilder::new()
///     .counters(["x"])
///     .initial("p")
///     .accept("f")
///     .transition("p", "p", Some("a"), &[Operation::Add("x", 2)])
///     .transition("p", "f", None, &[Operation::Subtract("x", 7), Operation::Zero("x")])
///     .build()?;
/// assert_eq!(machine.solve(&Options::new())?.verdict(), Verdict::Empty);
/// # Ok::<(), dataword::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MachineBuilder {
    tags: Vec<String>,
    counters: Vec<String>,
    initial: Vec<String>,
    accept: Vec<String>,
    transitions: String,
}

impl MachineBuilder {
    /// A machine with no states.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fixes the alphabet. Without it, that is the tags mentioned and `_`.
    pub fn tags(mut self, tags: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.tags.extend(owned(tags));
        self
    }

    /// Declares counters, which start at zero.
    pub fn counters(mut self, counters: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.counters.extend(owned(counters));
        self
    }

    /// Adds an initial state.
    pub fn initial(mut self, state: &str) -> Self {
        self.initial.push(state.to_owned());
        self
    }

    /// Adds an accepting state.
    pub fn accept(mut self, state: &str) -> Self {
        self.accept.push(state.to_owned());
        self
    }

    /// Adds a transition that reads `tag`, or nothing. Its operations run in order.
    pub fn transition(
        mut self,
        source: &str,
        target: &str,
        tag: Option<&str>,
        operations: &[Operation<'_>],
    ) -> Self {
        self.transitions += &format!("{} -> {}", quote(source), quote(target));
        if let Some(tag) = tag {
            self.transitions += &format!(" on {}", quote(tag));
        }
        for (position, operation) in operations.iter().enumerate() {
            self.transitions += if position == 0 { " do " } else { ", " };
            self.transitions += &match *operation {
                Operation::Add(counter, amount) => format!("{} += {amount}", quote(counter)),
                Operation::Subtract(counter, amount) => format!("{} -= {amount}", quote(counter)),
                Operation::Zero(counter) => format!("{} == 0", quote(counter)),
            };
        }
        self.transitions.push('\n');
        self
    }

    /// The machine, or the mistakes that its file would have.
    pub fn build(&self) -> Result<Model, Error> {
        let lists = [
            ("tags", &self.tags),
            ("counters", &self.counters),
            ("initial", &self.initial),
            ("accept", &self.accept),
        ];
        let lists = lists.map(|(keyword, names)| list(keyword, names)).concat();
        parsed(
            format!("counter machine\n{lists}{}", self.transitions),
            ModelKind::Machine,
        )
    }
}
