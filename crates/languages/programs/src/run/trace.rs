//! The steps of a run that fails an `assert`.

use std::collections::VecDeque;
use std::fmt;

use dataword_base::Span;

use super::choices::Choices;
use crate::Program;
use crate::tree::{Data, Index, Kind, Test, Variable};

/// How many of the last steps a trace keeps.
const KEPT: usize = 1000;

/// A failed `assert`, and how a run got there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub span: Span,
    /// The variable of each enclosing loop, with its position from 1.
    pub loops: Vec<(String, usize)>,
    /// The other variables that the `assert` reads.
    pub variables: Vec<(String, Value)>,
    /// The last assignments and choices before it, oldest first.
    pub steps: Vec<TraceStep>,
    /// How many earlier steps are left out.
    pub omitted: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceStep {
    pub span: Span,
    /// The variable of each enclosing loop, with its position from 1.
    pub loops: Vec<(String, usize)>,
    pub effect: Effect,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    Assigned {
        variable: String,
        value: Value,
        /// Whether the variable held another value before.
        changed: bool,
    },
    /// An `if *` took its `then` branch, or did not.
    Chose { then: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Boolean(bool),
    /// From 1.
    Index(u64),
    Data(u64),
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(truth) => truth.fmt(out),
            Self::Index(number) | Self::Data(number) => number.fmt(out),
        }
    }
}

/// A step before it is put in words: a long run makes millions, and few are kept.
struct Noted<'a> {
    span: Span,
    loops: Vec<(&'a str, usize)>,
    act: Act,
}

#[derive(Clone, Copy)]
enum Act {
    Assigned {
        variable: Variable,
        old: u64,
        new: u64,
    },
    Chose {
        then: bool,
    },
}

/// Steers one run by recorded choices, and notes what it does.
pub(super) struct Tracer<'a> {
    program: &'a Program,
    /// The choices still to take `then`, the next one last.
    to_take: Vec<u64>,
    choices_made: u64,
    loop_names: Vec<&'a str>,
    steps: VecDeque<Noted<'a>>,
    omitted: u64,
    failure: Option<Failure>,
}

impl<'a> Tracer<'a> {
    pub fn new(program: &'a Program, choices: &Choices) -> Self {
        Self {
            program,
            to_take: choices.taken(),
            choices_made: 0,
            loop_names: Vec::new(),
            steps: VecDeque::new(),
            omitted: 0,
            failure: None,
        }
    }

    pub fn enter_loop(&mut self, depth: usize, variable: &'a str) {
        self.loop_names.truncate(depth);
        self.loop_names.push(variable);
    }

    pub fn choose(&mut self, span: Span, loops: &[usize]) -> bool {
        let number = self.choices_made;
        self.choices_made += 1;
        let then = self.to_take.pop_if(|next| *next == number).is_some();
        self.note(span, loops, Act::Chose { then });
        then
    }

    pub fn assign(&mut self, span: Span, loops: &[usize], variable: Variable, old: u64, new: u64) {
        self.note(span, loops, Act::Assigned { variable, old, new });
    }

    pub fn fail(&mut self, span: Span, test: &Test, loops: &[usize], values: &[u64]) {
        let mut read: Vec<Variable> = test.parts().flat_map(variables_of).flatten().collect();
        read.sort_unstable();
        read.dedup();
        self.failure = Some(Failure {
            span,
            loops: named(self.loop_names.iter().copied().zip(loops.iter().copied())),
            variables: read.iter().map(|&v| self.variable(v, values[v])).collect(),
            steps: self.steps.iter().map(|noted| self.step(noted)).collect(),
            omitted: self.omitted,
        });
    }

    pub fn finish(self) -> Option<Failure> {
        self.failure
    }

    fn note(&mut self, span: Span, positions: &[usize], act: Act) {
        let oldest = (self.steps.len() == KEPT)
            .then(|| self.steps.pop_front())
            .flatten();
        self.omitted += u64::from(oldest.is_some());
        let mut loops = oldest.map_or_else(Vec::new, |oldest| oldest.loops);
        loops.clear();
        loops.extend(
            self.loop_names
                .iter()
                .copied()
                .zip(positions.iter().copied()),
        );
        self.steps.push_back(Noted { span, loops, act });
    }

    fn step(&self, noted: &Noted) -> TraceStep {
        let effect = match noted.act {
            Act::Chose { then } => Effect::Chose { then },
            Act::Assigned { variable, old, new } => {
                let (variable, value) = self.variable(variable, new);
                Effect::Assigned {
                    variable,
                    value,
                    changed: old != new,
                }
            }
        };
        TraceStep {
            span: noted.span,
            loops: named(noted.loops.iter().copied()),
            effect,
        }
    }

    fn variable(&self, variable: Variable, held: u64) -> (String, Value) {
        let declaration = &self.program.variables[variable];
        let value = match declaration.kind {
            Kind::Boolean => Value::Boolean(held != 0),
            Kind::Index => Value::Index(held + 1),
            Kind::Data => Value::Data(held),
        };
        (declaration.name.clone(), value)
    }
}

fn named<'a>(loops: impl Iterator<Item = (&'a str, usize)>) -> Vec<(String, usize)> {
    loops.map(|(name, at)| (name.to_owned(), at + 1)).collect()
}

/// The variables that `test` itself reads.
fn variables_of(test: &Test) -> [Option<Variable>; 2] {
    let of_index = |index| match index {
        Index::Variable(variable) => Some(variable),
        Index::Loop(_) => None,
    };
    let of_data = |data| match data {
        Data::Variable(variable) => Some(variable),
        Data::Cell(index) => of_index(index),
        Data::Constant(_) => None,
    };
    match *test {
        Test::Flag(variable) => [Some(variable), None],
        Test::HasTag(index, _) => [of_index(index), None],
        Test::Indices(_, left, right) | Test::SameTag(left, right) => [left, right].map(of_index),
        Test::Values(_, left, right) => [left, right].map(of_data),
        _ => [None, None],
    }
}
