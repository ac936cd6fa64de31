//! The variables of a program, with the types that their assignments give them.

use dataword_base::Numbering;
use rustc_hash::{FxHashMap, FxHashSet};

use super::written::{Action, Form, Statement};
use crate::tree::{Declaration, Kind, Variable};

#[derive(Default)]
pub(super) struct Variables {
    pub names: Numbering<String>,
    /// `None` for a variable that is assigned only its like, or only what is faulty.
    pub kinds: Vec<Option<Kind>>,
    /// The names of loop variables.
    pub of_loops: FxHashSet<String>,
}

impl Variables {
    /// Gives each variable the kind of its first assignment that has one, or else that of a
    /// variable that is copied to it.
    pub fn infer(body: &[Statement]) -> Self {
        let (mut found, mut copies) = (Self::default(), FxHashMap::default());
        found.gather(body, &mut Vec::new(), &mut copies);
        let mut typed: Vec<Variable> = (0..found.kinds.len()).collect();
        typed.retain(|&variable| found.kinds[variable].is_some());
        while let Some(source) = typed.pop() {
            for target in copies.remove(&found.names[source]).unwrap_or_default() {
                if found.kinds[target].is_none() {
                    found.kinds[target] = found.kinds[source];
                    typed.push(target);
                }
            }
        }
        found
    }

    pub fn declared(declarations: &[Declaration]) -> Self {
        Self {
            names: declarations
                .iter()
                .map(|known| known.name.clone())
                .collect(),
            kinds: declarations.iter().map(|known| Some(known.kind)).collect(),
            of_loops: FxHashSet::default(),
        }
    }

    pub fn declarations(&self) -> Vec<Declaration> {
        let declaration = |(name, kind): (&String, &Option<Kind>)| Declaration {
            name: name.clone(),
            kind: kind.unwrap_or(Kind::Boolean),
        };
        self.names
            .iter()
            .zip(&self.kinds)
            .map(declaration)
            .collect()
    }

    /// `copies` lists, for each name, the variables that it is assigned to.
    fn gather(
        &mut self,
        block: &[Statement],
        loops: &mut Vec<String>,
        copies: &mut FxHashMap<String, Vec<Variable>>,
    ) {
        for statement in block {
            match &statement.action {
                Action::Assign(name, _) if loops.contains(&name.text) => {}
                Action::Assign(name, value) => {
                    let (variable, _) = self.names.insert_full(name.text.clone());
                    self.kinds.resize(self.names.len(), None);
                    let kind = match &value.form {
                        Form::Name(source) if loops.contains(&source.text) => Kind::Index,
                        Form::Name(source) => {
                            copies
                                .entry(source.text.clone())
                                .or_default()
                                .push(variable);
                            continue;
                        }
                        Form::TagAt(_) => continue,
                        Form::Digits(_) | Form::ValueAt(_) => Kind::Data,
                        _ => Kind::Boolean,
                    };
                    self.kinds[variable].get_or_insert(kind);
                }
                Action::If(arms, otherwise) => {
                    arms.iter()
                        .for_each(|arm| self.gather(&arm.body, loops, copies));
                    self.gather(otherwise, loops, copies);
                }
                Action::For(variable, body) => {
                    self.of_loops.insert(variable.text.clone());
                    loops.push(variable.text.clone());
                    self.gather(body, loops, copies);
                    loops.pop();
                }
                Action::Assert(_) | Action::Assume(_) => {}
            }
        }
    }
}
