//! Counter machines: the paper's multicounter automata, with several operations in a transition.

mod classification;
mod interpret;
mod parse;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
#[cfg(test)]
mod tests;

use std::fmt;

pub use classification::{MachineClass, ZeroTest};
use dataword_syntax::{Alphabet, Control, Tag, quote, quoted_list};
pub use interpret::{Configuration, Values, add};

/// A counter machine. It prints as a `.dw` file that reads back equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    pub(crate) alphabet: Alphabet,
    pub(crate) counters: Vec<String>,
    pub(crate) control: Control<Action>,
}

/// What a transition reads and does.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Action {
    pub tag: Option<Tag>,
    /// They run from left to right. What they add to one counter is at most [`i64::MAX`] in all,
    /// and so is what they subtract.
    pub operations: Vec<Operation>,
}

/// An operation on the counter with this position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Add(u32, u64),
    /// Blocks where the counter would go below zero.
    Subtract(u32, u64),
    /// Blocks unless the counter is zero.
    Zero(u32),
}

impl Operation {
    pub fn counter(self) -> u32 {
        let (Self::Add(counter, _) | Self::Subtract(counter, _) | Self::Zero(counter)) = self;
        counter
    }

    /// The distinct counters of these operations, sorted.
    pub(crate) fn counters(operations: &[Self]) -> Vec<u32> {
        let mut counters: Vec<_> = operations
            .iter()
            .map(|operation| operation.counter())
            .collect();
        counters.sort_unstable();
        counters.dedup();
        counters
    }

    /// The same operation on another counter.
    pub(crate) fn on(self, counter: u32) -> Self {
        match self {
            Self::Add(_, amount) => Self::Add(counter, amount),
            Self::Subtract(_, amount) => Self::Subtract(counter, amount),
            Self::Zero(_) => Self::Zero(counter),
        }
    }
}

impl Machine {
    /// Numbers the states as the printed text will.
    pub(crate) fn new(
        mut alphabet: Alphabet,
        counters: Vec<String>,
        control: Control<Action>,
    ) -> Self {
        if alphabet.names.is_empty() {
            alphabet.names.push(Alphabet::REST.to_owned());
        }
        Self {
            alphabet,
            counters,
            control: control.canonical(),
        }
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub fn counters(&self) -> &[String] {
        &self.counters
    }

    /// The states, and the transitions in the order of the file.
    pub fn control(&self) -> &Control<Action> {
        &self.control
    }

    /// The transition at this position, as it is written.
    pub fn transition_text(&self, position: usize) -> String {
        let rule = &self.control.rules[position];
        self.control.rule_text(rule, &self.action_text(&rule.label))
    }

    /// The `on` and `do` parts of a transition.
    pub fn action_text(&self, action: &Action) -> String {
        let text = |&operation: &Operation| {
            let counter = quote(&self.counters[operation.counter() as usize]);
            match operation {
                Operation::Add(_, amount) => format!("{counter} += {amount}"),
                Operation::Subtract(_, amount) => format!("{counter} -= {amount}"),
                Operation::Zero(_) => format!("{counter} == 0"),
            }
        };
        let operations: Vec<_> = action.operations.iter().map(text).collect();
        let reads = action
            .tag
            .map(|tag| format!("on {}", quote(self.alphabet.name(tag))));
        let does = (!operations.is_empty()).then(|| format!("do {}", operations.join(", ")));
        reads.into_iter().chain(does).collect::<Vec<_>>().join(" ")
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            out,
            "counter machine\ntags {}",
            quoted_list(&self.alphabet.names)
        )?;
        if !self.counters.is_empty() {
            writeln!(out, "counters {}", quoted_list(&self.counters))?;
        }
        self.control
            .print(out, "", |action| self.action_text(action))
    }
}
