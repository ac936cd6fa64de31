//! The names of a net's places or transitions.

use std::collections::HashMap;

use dataword_base::{Diagnostic, Span};

use crate::input::quoted;

#[derive(Clone, Debug)]
pub(crate) struct Names {
    kind: &'static str,
    list: Vec<String>,
    positions: HashMap<String, usize>,
    /// What an editor shows in place of a name; `None` where several items show the same.
    labels: HashMap<String, Option<usize>>,
    label_at: HashMap<usize, String>,
    longest: usize,
}

impl Names {
    pub fn new(kind: &'static str) -> Self {
        Self {
            kind,
            list: Vec::new(),
            positions: HashMap::new(),
            labels: HashMap::new(),
            label_at: HashMap::new(),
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
            self.label_at.insert(position, label.into());
            self.longest = self.longest.max(label.len());
        }
    }

    pub fn caption(&self, position: usize) -> String {
        let name = &self.list[position];
        let is_unique = |label| self.position(label).is_none() && self.labels[label].is_some();
        match self.label_at.get(&position).map(String::as_str) {
            None => name.clone(),
            Some(label) if !holds_uuid(name) => format!("{name} ({label})"),
            Some(label) if is_unique(label) => label.into(),
            Some(label) => format!("{label} ({name})"),
        }
    }

    /// The position of the item with this name, whatever the labels.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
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

/// Some tools put a prefix before the UUID.
fn holds_uuid(name: &str) -> bool {
    const SHAPE: &[u8] = b"00000000-0000-0000-0000-000000000000";
    let shape = |byte: &u8| {
        if byte.is_ascii_hexdigit() {
            b'0'
        } else {
            *byte
        }
    };
    let mut windows = name.as_bytes().windows(SHAPE.len());
    windows.any(|window| window.iter().map(shape).eq(SHAPE.iter().copied()))
}
