//! The finite control that transducers, class conditions and counter machines are written as.

use std::fmt;

use dataword_base::{Numbering, graph};

use crate::{quote, quoted_list};

/// Named states, and transitions that carry an `L`, in the order of the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Control<L> {
    /// Distinct names.
    pub states: Vec<String>,
    pub initial: Vec<u32>,
    pub accept: Vec<u32>,
    pub rules: Vec<Rule<L>>,
}

/// One written transition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule<L> {
    pub source: u32,
    pub target: u32,
    pub label: L,
}

impl<L> Default for Control<L> {
    fn default() -> Self {
        Self {
            states: Vec::new(),
            initial: Vec::new(),
            accept: Vec::new(),
            rules: Vec::new(),
        }
    }
}

impl<L> Control<L> {
    /// For each state, whether it accepts.
    pub fn accepting(&self) -> Vec<bool> {
        graph::marks(self.states.len(), self.accept.iter().copied())
    }

    /// For each state, the rules that leave it.
    pub fn leaving(&self) -> Vec<Vec<&Rule<L>>> {
        let mut leaving = vec![Vec::new(); self.states.len()];
        for rule in &self.rules {
            leaving[rule.source as usize].push(rule);
        }
        leaving
    }

    pub fn add(&mut self, source: u32, target: u32, label: L) {
        self.rules.push(Rule {
            source,
            target,
            label,
        });
    }

    /// For each state, whether a path leads from it to an accepting one.
    pub fn live(&self) -> Vec<bool> {
        let leaving = self.leaving();
        graph::reaching(&self.accepting(), |state| {
            leaving[state as usize].iter().map(|rule| rule.target)
        })
    }

    /// Keeps the rules that lie on a path from an initial state to an accepting one.
    pub fn trim(&mut self) {
        let leaving = self.leaving();
        let successors = |state: u32| leaving[state as usize].iter().map(|rule| rule.target);
        let initial = graph::marks(self.states.len(), self.initial.iter().copied());
        let reached = graph::reachable(&initial, successors);
        let live = self.live();
        self.rules
            .retain(|rule| reached[rule.source as usize] && live[rule.target as usize]);
        self.initial.retain(|&state| live[state as usize]);
        self.accept.retain(|&state| reached[state as usize]);
    }

    /// Numbers the states in the order in which they are printed, so that the printed text reads
    /// back as an equal value. A text needs an initial state, so an idle one is added if need be.
    pub fn canonical(mut self) -> Self {
        if self.initial.is_empty() {
            self = Self {
                states: vec!["start".to_owned()],
                initial: vec![0],
                ..Self::default()
            };
        }
        let mut order = Numbering::default();
        let mut number = |state: u32| order.insert_full(state).0 as u32;
        for list in [&mut self.initial, &mut self.accept] {
            list.iter_mut().for_each(|state| *state = number(*state));
            list.sort_unstable();
            list.dedup();
        }
        for rule in &mut self.rules {
            (rule.source, rule.target) = (number(rule.source), number(rule.target));
        }
        let name = |&old: &u32| std::mem::take(&mut self.states[old as usize]);
        self.states = order.iter().map(name).collect();
        self
    }

    /// The rule as it is written, given the text of its label.
    pub fn rule_text(&self, rule: &Rule<L>, label: &str) -> String {
        let [source, target] = [rule.source, rule.target].map(|q| quote(&self.states[q as usize]));
        let gap = if label.is_empty() { "" } else { " " };
        format!("{source} -> {target}{gap}{label}")
    }

    pub fn print(
        &self,
        out: &mut fmt::Formatter,
        indent: &str,
        label: impl Fn(&L) -> String,
    ) -> fmt::Result {
        for (keyword, states) in [("initial", &self.initial), ("accept", &self.accept)] {
            if !states.is_empty() {
                let names = states.iter().map(|&state| &self.states[state as usize]);
                writeln!(out, "{indent}{keyword} {}", quoted_list(names))?;
            }
        }
        for rule in &self.rules {
            writeln!(out, "{indent}{}", self.rule_text(rule, &label(&rule.label)))?;
        }
        Ok(())
    }
}
