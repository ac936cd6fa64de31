//! A failed `assert` and the steps that led to it.

use dataword_base::Span;
use dataword_ir::Int;
use dataword_programs as program;
use dataword_programs::Effect;
use serde::Serialize;

use crate::source::Source;

/// The `assert`, or the other statement, that fails on a witness.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FailedAssert {
    /// Its line, from 1.
    pub line: usize,
    /// The statement, on one line.
    pub text: String,
    /// What goes wrong there, unless it is an assertion that does not hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The variables of the loops around it and those that it reads, each as `name = value`.
    pub state: Vec<String>,
    /// The last choices and changes before it, oldest first.
    pub steps: Vec<TraceStep>,
    /// Whether these are all the choices and changes since the program began.
    pub complete: bool,
}

/// An assignment that changed its variable, or the choice of an `if *`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TraceStep {
    /// The line of the statement, from 1.
    pub line: usize,
    /// The variables of the loops around it, each as `name = position`.
    pub loops: Vec<String>,
    /// What happened, such as `found := true`.
    pub effect: String,
}

impl FailedAssert {
    pub(crate) fn new(source: &Source, failure: &program::Failure) -> Self {
        Self::showing(source, failure, |value| value.to_string())
    }

    /// With `show` to spell the values of variables.
    pub(crate) fn showing(
        source: &Source,
        failure: &program::Failure,
        show: impl Fn(&program::Value) -> String,
    ) -> Self {
        let positions = |loops: &[(String, Int)]| -> Vec<String> {
            loops
                .iter()
                .map(|(name, position)| format!("{name} = {position}"))
                .collect()
        };
        let step = |step: &program::TraceStep| {
            let effect = match &step.effect {
                Effect::Assigned { changed: false, .. } => return None,
                Effect::Assigned {
                    variable, value, ..
                } => format!("{variable} := {}", show(value)),
                Effect::Chose { then: true } => "`if *` takes `then`".to_owned(),
                Effect::Chose { then: false } => "`if *` passes over `then`".to_owned(),
            };
            Some(TraceStep {
                line: step.span.line(&source.text),
                loops: positions(&step.loops),
                effect,
            })
        };
        let mut state = positions(&failure.loops);
        state.extend(
            failure
                .variables
                .iter()
                .map(|(name, value)| format!("{name} = {}", show(value))),
        );
        Self {
            cause: failure
                .missing_cell
                .as_ref()
                .map(|cell| format!("there is no cell {cell}")),
            state,
            steps: failure.steps.iter().filter_map(step).collect(),
            complete: failure.omitted == 0,
            ..Self::at(source, failure.span)
        }
    }

    /// With no more than its place.
    pub(crate) fn at(source: &Source, span: Span) -> Self {
        let statement = source.text.get(span.start..span.end).unwrap_or_default();
        Self {
            line: span.line(&source.text),
            text: statement
                .lines()
                .map(str::trim)
                .collect::<Vec<_>>()
                .join(" "),
            cause: None,
            state: Vec::new(),
            steps: Vec::new(),
            complete: false,
        }
    }
}
