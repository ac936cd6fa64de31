//! The evidence for a fragment, as JSON and as text.

use std::fmt;

use dataword_automata as automaton;
use dataword_automata::Label;
use dataword_property_automata::Sharding;
use dataword_syntax::quoted_list;
use serde::Serialize;

/// A longer list is cut short in the text; the JSON has all of it.
const LISTED: usize = 24;

/// Each kind of model fills its own fields.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Details {
    /// Of the minimal class condition.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub states: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub partition: Vec<Block>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub patterns: Vec<Pattern>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conditions: Option<Conditions>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub properties: Vec<Sharded>,
    /// Of a machine's counters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tested_prefixes: Vec<usize>,
    /// The two that do not nest.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tests: Vec<Test>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Block {
    order: Vec<String>,
    levels: Vec<Level>,
    acyclic: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
struct Level {
    states: Vec<String>,
    drained_by: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Pattern {
    letters: [String; 2],
    states: [String; 4],
    prefix: Vec<String>,
    cycle: Vec<String>,
    between: Vec<String>,
    text: String,
}

/// The syntactic conditions on programs.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Conditions {
    pub older: Condition,
    pub priority: Condition,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Condition {
    pub met: bool,
    pub faults: Vec<Faulty>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Faulty {
    pub line: usize,
    pub reason: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Sharded {
    name: String,
    shards: &'static str,
    #[serde(skip)]
    text: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Test {
    pub transition: usize,
    pub counters: Vec<String>,
}

impl Details {
    pub fn of_condition(found: automaton::Classification) -> Self {
        let level = |level: automaton::Level| Level {
            states: level.states,
            drained_by: level.drained_by,
        };
        let block = |block: automaton::OrderedBlock| Block {
            order: block.order,
            levels: block.levels.into_iter().map(level).collect(),
            acyclic: block.acyclic,
        };
        let word = |labels: &[Label]| labels.iter().map(Label::to_string).collect();
        let pattern = |pattern: automaton::Pattern| Pattern {
            text: pattern.to_string(),
            prefix: word(&pattern.prefix),
            cycle: word(&pattern.cycle),
            between: word(&pattern.between),
            letters: [pattern.first, pattern.second],
            states: pattern.states,
        };
        Self {
            states: found.states,
            partition: found.blocks.into_iter().map(block).collect(),
            patterns: found.clash.into_iter().map(pattern).collect(),
            ..Self::default()
        }
    }
}

impl Sharded {
    pub fn new(name: &str, sharding: Sharding) -> Self {
        let shards = match sharding {
            Sharding::Every => "every",
            Sharding::Some => "some",
            Sharding::Whole => "whole",
        };
        Self {
            name: name.to_owned(),
            shards,
            text: sharding.to_string(),
        }
    }
}

fn listed(names: &[String]) -> String {
    match names.split_at_checked(LISTED) {
        Some((shown, rest @ [_, ..])) => format!("{} and {} more", quoted_list(shown), rest.len()),
        _ => quoted_list(names),
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.states.is_empty() {
            writeln!(
                f,
                "\nstates of the minimal class condition: {}",
                listed(&self.states)
            )?;
        }
        for (number, block) in (1..).zip(&self.partition).take(LISTED) {
            writeln!(
                f,
                "block {number} of {} in the partition of the letters",
                self.partition.len()
            )?;
            block.fmt(f)?;
        }
        for pattern in &self.patterns {
            writeln!(f, "{}", pattern.text.replace("; ", ";\n  "))?;
        }
        if let Some(Conditions { older, priority }) = &self.conditions {
            write!(f, "\nthe older condition (P3 does not read A[j]): {older}")?;
            write!(f, "the paper's 0-priority condition: {priority}")?;
        }
        if !self.properties.is_empty() {
            writeln!(f, "\non a log that is split into shards by value:")?;
        }
        for property in &self.properties {
            writeln!(f, "  {}: {}", quoted_list([&property.name]), property.text)?;
        }
        if let Some(order) = self
            .order
            .as_ref()
            .filter(|_| !self.tested_prefixes.is_empty())
        {
            writeln!(f, "\norder of the counters: {}", listed(order))?;
            for &length in self.tested_prefixes.iter().take(LISTED) {
                writeln!(f, "  tested together: {}", listed(&order[..length]))?;
            }
        }
        self.tests.iter().try_for_each(|test| {
            writeln!(
                f,
                "  transition {} tests {}",
                test.transition,
                listed(&test.counters)
            )
        })
    }
}

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "  letter order: {}", listed(&self.order))?;
        for (number, level) in (1..).zip(&self.levels) {
            write!(
                f,
                "  0-cyclic states of level {number}: {}",
                listed(&level.states)
            )?;
            if !level.drained_by.is_empty() {
                write!(f, " (drained by {})", listed(&level.drained_by))?;
            }
            writeln!(f)?;
        }
        if !self.acyclic.is_empty() {
            writeln!(f, "  0-acyclic states: {}", listed(&self.acyclic))?;
        }
        Ok(())
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", if self.met { "met" } else { "not met" })?;
        let mut faults = self.faults.iter().take(LISTED);
        faults.try_for_each(|fault| writeln!(f, "  line {}: {}", fault.line, fault.reason))
    }
}
