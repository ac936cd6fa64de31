//! The names of a net's places or transitions.

use std::collections::HashMap;

use dataword_base::{Diagnostic, Span};

use crate::read::quoted;

#[derive(Clone, Debug)]
pub(crate) struct Names {
    kind: &'static str,
    list: Vec<String>,
    positions: HashMap<String, usize>,
    /// What an editor shows in place of a name; `None` where several items show the same.
    labels: HashMap<String, Option<usize>>,
    longest: usize,
}

impl Names {
    pub fn new(kind: &'static str) -> Self {
        Self {
            kind,
            list: Vec::new(),
            positions: HashMap::new(),
            labels: HashMap::new(),
            longest: 0,
        }
    }

    pub fn list(&self) -> &[String] {
        &self.list
    }

    /// The length in bytes of the longest name or label.
    pub fn longest(&self) -> usize {
        self.longest
    }

    pub fn declare(&mut self, name: &str, span: Span) -> Result<usize, Diagnostic> {
        let position = self.list.len();
        if self.positions.insert(name.into(), position).is_some() {
            let message = format!("the {} {} is declared twice", self.kind, quoted(name));
            return Err(Diagnostic::error(span, message));
        }
        self.list.push(name.into());
        self.longest = self.longest.max(name.len());
        Ok(position)
    }

    /// Lets a question call the item at `position` by `label`, unless that is some item's name.
    pub fn label(&mut self, position: usize, label: &str) {
        if label != self.list[position] {
            let entry = self.labels.entry(label.into());
            entry
                .and_modify(|one| *one = None)
                .or_insert(Some(position));
            self.longest = self.longest.max(label.len());
        }
    }

    pub fn knows(&self, name: &str) -> bool {
        self.positions.contains_key(name) || self.labels.contains_key(name)
    }

    pub fn find(&self, name: &str, span: Span) -> Result<usize, Diagnostic> {
        self.find_without_advice(name, span)
            .map_err(|error| match self.knows(name) {
                true => error.with_help(format!("use the {}'s `id`", self.kind)),
                false => error.suggesting(name, self.list.iter().map(String::as_str)),
            })
    }

    pub fn find_without_advice(&self, name: &str, span: Span) -> Result<usize, Diagnostic> {
        if let Some(&position) = self.positions.get(name) {
            return Ok(position);
        }
        let message = match self.labels.get(name) {
            Some(&Some(position)) => return Ok(position),
            Some(None) => format!("several {}s are labelled {}", self.kind, quoted(name)),
            None => format!("the net has no {} {}", self.kind, quoted(name)),
        };
        Err(Diagnostic::error(span, message))
    }
}
