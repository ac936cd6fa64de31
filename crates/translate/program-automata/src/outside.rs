//! What leaves a program without a class automaton.

use dataword_base::Span;
use dataword_programs::Program;
use dataword_programs::tree::{Action, Statement, Test, statements};

use crate::narrow::narrowed;

/// A place that puts a program outside the translated fragment.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{obstacle}")]
pub struct Outside {
    pub obstacle: Obstacle,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("it compares values by order")]
    DataOrder,
    #[error("it keeps a value in the variable `{0}`")]
    DataVariable(String),
    #[error("it keeps an index in the variable `{0}`")]
    IndexVariable(String),
    #[error("it nests three loops")]
    DeepLoop,
    #[error("it does more than scan one array and compare its values")]
    Wider,
}

/// The first reason why the program has no class automaton, or `None` if it has one.
pub fn outside(program: &Program) -> Option<Outside> {
    obstacles(&narrowed(program)).into_iter().next()
}

pub(crate) fn obstacles(program: &Program) -> Vec<Outside> {
    let mut found = Vec::new();
    if !program.is_basic() {
        let wider = statements(&program.body).find(|statement| !statement.is_basic());
        let span = wider.map(|statement| statement.span).unwrap_or_default();
        found.push(Outside {
            obstacle: Obstacle::Wider,
            span,
        });
    }
    for statement in &program.body {
        obstacles_in(program, statement, 0, &mut found);
    }
    found.sort_by_key(|outside| outside.span.start);
    found
}

fn obstacles_in(program: &Program, statement: &Statement, loops: usize, found: &mut Vec<Outside>) {
    let name = |variable: usize| program.variables[variable].name.clone();
    let own = match statement.action {
        Action::SetData(variable, _) => Some(Obstacle::DataVariable(name(variable))),
        Action::SetIndex(variable, _) => Some(Obstacle::IndexVariable(name(variable))),
        Action::For(_) if loops == 2 => Some(Obstacle::DeepLoop),
        _ => None,
    };
    let own = own.map(|obstacle| (obstacle, statement.span));
    let ordered = (statement.tests())
        .filter(|(test, _)| test.parts().any(Test::orders_values))
        .map(|(_, span)| (Obstacle::DataOrder, span));
    found.extend(
        own.into_iter()
            .chain(ordered)
            .map(|(obstacle, span)| Outside { obstacle, span }),
    );
    let loops = loops + usize::from(matches!(statement.action, Action::For(_)));
    for child in statement.children() {
        obstacles_in(program, child, loops, found);
    }
}
