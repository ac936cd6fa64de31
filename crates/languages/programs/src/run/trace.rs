//! The steps of a run that fails an `assert`.

use std::collections::VecDeque;
use std::fmt;

use dataword_base::Span;
use dataword_ir::Int;

use super::choices::Choices;
use super::evaluate::State;
use crate::Program;
use crate::tree::{Data, Index, Kind, Number, Test, Variable};

/// How many of the last steps a trace keeps.
const KEPT: usize = 1000;

/// A failed `assert` or an index out of range, and how a run got there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub span: Span,
    /// The variable of each enclosing loop, with its value.
    pub loops: Vec<(String, Int)>,
    /// The cell that does not exist, such as `A[0]`, unless an `assert` fails.
    pub missing_cell: Option<String>,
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
    /// The variable of each enclosing loop, with its value.
    pub loops: Vec<(String, Int)>,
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

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Boolean(bool),
    /// From 1.
    Index(u64),
    Data(u64),
    Number(Int),
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(truth) => truth.fmt(out),
            Self::Index(number) | Self::Data(number) => number.fmt(out),
            Self::Number(number) => number.fmt(out),
        }
    }
}

/// A step before it is put in words: a long run makes millions, and few are kept.
struct Noted<'a> {
    span: Span,
    loops: Vec<(&'a str, Int)>,
    act: Act,
}

enum Act {
    Assigned {
        variable: Variable,
        value: Value,
        changed: bool,
    },
    Stored {
        array: usize,
        position: usize,
        value: Int,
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
    loops: Vec<(&'a str, Int)>,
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
            loops: Vec::new(),
            steps: VecDeque::new(),
            omitted: 0,
            failure: None,
        }
    }

    pub fn enter_round(&mut self, variable: &'a str, value: Int) {
        self.loops.push((variable, value));
    }

    pub fn leave_round(&mut self) {
        self.loops.pop();
    }

    pub fn choose(&mut self, span: Span) -> bool {
        let number = self.choices_made;
        self.choices_made += 1;
        let then = self.to_take.pop_if(|next| *next == number).is_some();
        self.note(span, Act::Chose { then });
        then
    }

    /// `state` is that after the assignment.
    pub fn assign(&mut self, span: Span, variable: Variable, changed: bool, state: &State) {
        let value = self.value(variable, state);
        self.note(
            span,
            Act::Assigned {
                variable,
                value,
                changed,
            },
        );
    }

    pub fn store(&mut self, span: Span, array: usize, position: usize, value: Int) {
        self.note(
            span,
            Act::Stored {
                array,
                position,
                value,
            },
        );
    }

    pub fn fail(&mut self, span: Span, test: &Test, state: &State) {
        let numbers = test.parts().flat_map(Test::numbers).flat_map(Number::parts);
        let mut read: Vec<Variable> = test.parts().flat_map(variables_of).flatten().collect();
        read.extend(numbers.filter_map(variable_of));
        read.sort_unstable();
        read.dedup();
        let named = |variable| (self.name(variable), self.value(variable, state));
        self.failure = Some(Failure {
            variables: read.into_iter().map(named).collect(),
            ..self.failure_at(span)
        });
    }

    pub fn miss_cell(&mut self, span: Span, array: usize, index: &Int) {
        let missing_cell = Some(format!("{}[{index}]", self.program.arrays[array]));
        self.failure = Some(Failure {
            missing_cell,
            ..self.failure_at(span)
        });
    }

    pub fn finish(self) -> Option<Failure> {
        self.failure
    }

    fn failure_at(&self, span: Span) -> Failure {
        Failure {
            span,
            loops: named(&self.loops),
            missing_cell: None,
            variables: Vec::new(),
            steps: self.steps.iter().map(|noted| self.step(noted)).collect(),
            omitted: self.omitted,
        }
    }

    fn note(&mut self, span: Span, act: Act) {
        let oldest = (self.steps.len() == KEPT)
            .then(|| self.steps.pop_front())
            .flatten();
        self.omitted += u64::from(oldest.is_some());
        let mut loops = oldest.map_or_else(Vec::new, |oldest| oldest.loops);
        loops.clone_from(&self.loops);
        self.steps.push_back(Noted { span, loops, act });
    }

    fn step(&self, noted: &Noted) -> TraceStep {
        let effect = match &noted.act {
            Act::Chose { then } => Effect::Chose { then: *then },
            Act::Assigned {
                variable,
                value,
                changed,
            } => Effect::Assigned {
                variable: self.name(*variable),
                value: value.clone(),
                changed: *changed,
            },
            Act::Stored {
                array,
                position,
                value,
            } => Effect::Assigned {
                variable: format!("{}[{}]", self.program.arrays[*array], position + 1),
                value: Value::Number(value.clone()),
                changed: true,
            },
        };
        TraceStep {
            span: noted.span,
            loops: named(&noted.loops),
            effect,
        }
    }

    fn name(&self, variable: Variable) -> String {
        self.program.variables[variable].name.clone()
    }

    fn value(&self, variable: Variable, state: &State) -> Value {
        let held = state.values[variable];
        match self.program.variables[variable].kind {
            Kind::Boolean => Value::Boolean(held != 0),
            Kind::Index => Value::Index(held + 1),
            Kind::Data => Value::Data(held),
            Kind::Number(_) => Value::Number(state.numbers[variable].clone()),
        }
    }
}

fn named(loops: &[(&str, Int)]) -> Vec<(String, Int)> {
    loops
        .iter()
        .map(|(name, value)| ((*name).to_owned(), value.clone()))
        .collect()
}

fn variable_of(number: &Number) -> Option<Variable> {
    match *number {
        Number::Variable(variable)
        | Number::Index(Index::Variable(variable))
        | Number::Data(Data::Variable(variable) | Data::Cell(Index::Variable(variable))) => {
            Some(variable)
        }
        _ => None,
    }
}

/// The variables that `test` itself reads.
fn variables_of(test: &Test) -> [Option<Variable>; 2] {
    let of_index = |index| variable_of(&Number::Index(index));
    let of_data = |data| variable_of(&Number::Data(data));
    match *test {
        Test::Flag(variable) => [Some(variable), None],
        Test::HasTag(index, _) => [of_index(index), None],
        Test::Indices(_, left, right) | Test::SameTag(left, right) => [left, right].map(of_index),
        Test::Values(_, left, right) => [left, right].map(of_data),
        _ => [None, None],
    }
}
