//! The variables of a program, with the types that their assignments give them.

use std::collections::VecDeque;

use dataword_base::Numbering;
use rustc_hash::{FxHashMap, FxHashSet};

use super::heading::Heading;
use super::written::{Action, Expression, Form, Range, Statement};
use crate::tree::{Declaration, Kind, Start, Variable};

#[derive(Default)]
pub(super) struct Variables {
    pub heading: Heading,
    /// Whether some statement writes to `A`, whose cells then hold any integers.
    pub writes_values: bool,
    pub names: Numbering<String>,
    /// `None` for a variable that is assigned only its like, or only what is faulty.
    pub kinds: Vec<Option<Kind>>,
    /// The names of loop variables.
    pub of_loops: FxHashSet<String>,
}

/// What an assignment gives its variable.
enum Source<'a> {
    /// A kind, and the start value that a variable with only such assignments has.
    Direct(Kind, Option<Start>),
    Copy(&'a str),
    /// A cell of `A` at the position in this variable, or at a loop variable if there is none.
    Cell(Option<&'a str>),
}

/// What all the assignments to one variable give it.
#[derive(Clone, Copy, Default, PartialEq)]
struct Joined {
    kind: Option<Kind>,
    gets_index: bool,
    gets_value: bool,
}

const NUMBER: Kind = Kind::Number(None);

impl Joined {
    fn of(kind: Kind, start: Option<Start>) -> Self {
        Self {
            kind: Some(kind),
            gets_index: start == Some(Start::FirstIndex),
            gets_value: start == Some(Start::FirstValue),
        }
    }

    /// Different numeric kinds make a number. Otherwise the first stays, and the other is an error.
    fn with(self, other: Self) -> Self {
        let kind = match (self.kind, other.kind) {
            (Some(own), Some(new)) if own != new && ![own, new].contains(&Kind::Boolean) => {
                Some(NUMBER)
            }
            (own, new) => own.or(new),
        };
        Self {
            kind,
            gets_index: self.gets_index || other.gets_index,
            gets_value: self.gets_value || other.gets_value,
        }
    }

    fn kind(self) -> Option<Kind> {
        Some(match (self.kind?, self.gets_index, self.gets_value) {
            (NUMBER, true, false) => Kind::Number(Some(Start::FirstIndex)),
            (NUMBER, false, true) => Kind::Number(Some(Start::FirstValue)),
            (kind, ..) => kind,
        })
    }
}

impl Variables {
    /// Gives each variable the narrowest kind that holds all that is assigned to it.
    pub fn infer(body: &[Statement], heading: Heading) -> Self {
        let mut found = Self {
            heading,
            ..Self::default()
        };
        let mut assignments = Vec::new();
        found.gather(body, &mut Vec::new(), &mut assignments);

        let mut readers: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (position, (_, source)) in assignments.iter().enumerate() {
            if let Source::Copy(name) | Source::Cell(Some(name)) = source {
                readers.entry(name).or_default().push(position);
            }
        }
        let mut joined = vec![Joined::default(); found.names.len()];
        let mut pending: VecDeque<usize> = (0..assignments.len()).collect();
        while let Some((target, source)) = pending.pop_front().map(|at| &assignments[at]) {
            let known = |name: &str| {
                found
                    .names
                    .get_index_of(name)
                    .map_or_else(Joined::default, |at| joined[at])
            };
            let given = match *source {
                Source::Direct(kind, start) => Joined::of(kind, start),
                Source::Copy(name) => known(name),
                Source::Cell(index) => {
                    let is_plain = index
                        .is_none_or(|name| matches!(known(name).kind, None | Some(Kind::Index)));
                    let kind = if is_plain && !found.writes_values {
                        Kind::Data
                    } else {
                        NUMBER
                    };
                    Joined::of(kind, Some(Start::FirstValue))
                }
            };
            let widened = joined[*target].with(given);
            if std::mem::replace(&mut joined[*target], widened) != widened {
                pending.extend(
                    readers
                        .get(found.names[*target].as_str())
                        .into_iter()
                        .flatten(),
                );
            }
        }
        found.kinds = joined.into_iter().map(Joined::kind).collect();
        found
    }

    pub fn declared(declarations: &[Declaration]) -> Self {
        Self {
            names: declarations
                .iter()
                .map(|known| known.name.clone())
                .collect(),
            kinds: declarations.iter().map(|known| Some(known.kind)).collect(),
            ..Self::default()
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

    /// Lists the assignments of `block`, which lies in `loops`.
    fn gather<'a>(
        &mut self,
        block: &'a [Statement],
        loops: &mut Vec<&'a Range>,
        into: &mut Vec<(Variable, Source<'a>)>,
    ) {
        for statement in block {
            match &statement.action {
                Action::Assign(name, _) if self.fixed(&name.text, loops).is_some() => {}
                Action::Assign(name, value) => {
                    let (variable, _) = self.names.insert_full(name.text.clone());
                    into.extend(self.source(value, loops).map(|source| (variable, source)));
                }
                Action::Store(array, ..) => self.writes_values |= array.text == "A",
                Action::If(arms, otherwise) => {
                    arms.iter()
                        .for_each(|arm| self.gather(&arm.body, loops, into));
                    self.gather(otherwise, loops, into);
                }
                Action::For(range) => {
                    self.of_loops.insert(range.variable.text.clone());
                    loops.push(range);
                    self.gather(&range.body, loops, into);
                    loops.pop();
                }
                Action::While(_, body) => self.gather(body, loops, into),
                Action::Break | Action::Assert(_) | Action::Assume(_) => {}
            }
        }
    }

    /// The source that a loop variable or an input is, if `name` is one.
    fn fixed(&self, name: &str, loops: &[&Range]) -> Option<Source<'static>> {
        match loops.iter().rfind(|range| range.variable.text == name) {
            Some(range) if range.is_whole() => {
                Some(Source::Direct(Kind::Index, Some(Start::FirstIndex)))
            }
            Some(_) => Some(Source::Direct(NUMBER, Some(Start::FirstIndex))),
            None => self
                .heading
                .inputs
                .contains(name)
                .then_some(Source::Direct(NUMBER, None)),
        }
    }

    fn source<'a>(&self, value: &'a Expression, loops: &[&Range]) -> Option<Source<'a>> {
        let other_value = Source::Direct(NUMBER, Some(Start::FirstValue));
        Some(match &value.form {
            Form::TagAt(..) => return None,
            Form::Name(name) => self
                .fixed(&name.text, loops)
                .unwrap_or(Source::Copy(&name.text)),
            Form::Digits(digits) if digits.parse::<u64>().is_ok() => {
                Source::Direct(Kind::Data, Some(Start::FirstValue))
            }
            Form::ValueAt(array, index) if array.text == "A" => match self.source(index, loops) {
                Some(Source::Copy(name)) => Source::Cell(Some(name)),
                Some(Source::Direct(Kind::Index, _)) => Source::Cell(None),
                _ => other_value,
            },
            Form::Digits(_) | Form::ValueAt(..) => other_value,
            Form::Length(_) | Form::Negated(_) | Form::Binary(..) => Source::Direct(NUMBER, None),
            _ => Source::Direct(Kind::Boolean, None),
        })
    }
}
