//! Resolves names and checks types. After an error, any well-typed stand-in takes the place of
//! the faulty part, since the error discards the result.

mod expressions;
mod typed;

use dataword_base::{Diagnostic, Span};
use dataword_syntax::{Cursor, Name, Parsed, Tags};
use typed::Typed;

use super::outline::Outline;
use super::variables::Variables;
use super::written::{self, Expression};
use crate::tree::{Action, Arm, Kind, Loop, Range, Statement};
use crate::{Reach, print, unequal};

pub(super) struct Checker<'a, 's> {
    cursor: &'a mut Cursor<'s>,
    tags: &'a mut Tags,
    outline: &'a Outline,
    /// Whether statements were left out, so that a name may lack its assignment for that reason.
    incomplete: bool,
    variables: &'a Variables,
    /// The variables of the enclosing loops from 1 to the length, and of the other `for` loops.
    loops: Vec<String>,
    counters: Vec<String>,
    /// How many loops of any kind enclose the statement.
    depth: usize,
    loops_met: usize,
    in_reach: bool,
}

impl<'a, 's> Checker<'a, 's> {
    pub fn new(
        cursor: &'a mut Cursor<'s>,
        tags: &'a mut Tags,
        outline: &'a Outline,
        variables: &'a Variables,
    ) -> Self {
        Self {
            incomplete: cursor.has_errors(),
            cursor,
            tags,
            outline,
            variables,
            loops: Vec::new(),
            counters: Vec::new(),
            depth: 0,
            loops_met: 0,
            in_reach: false,
        }
    }

    pub fn block(&mut self, block: &[written::Statement]) -> Vec<Statement> {
        let check = |statement: &written::Statement| {
            Some(Statement::new(
                self.action(&statement.action, statement.span)?,
                statement.span,
            ))
        };
        block.iter().filter_map(check).collect()
    }

    pub fn reach(&mut self, condition: &Expression) -> Reach {
        self.in_reach = true;
        let test = self.test(condition);
        let text = match self.cursor.has_errors() {
            true => String::new(),
            false => print::condition(&test, &self.variables.declarations()),
        };
        Reach { test, text }
    }

    fn action(&mut self, action: &written::Action, span: Span) -> Option<Action> {
        Some(match action {
            written::Action::Assign(name, value) => self.assignment(name, value)?,
            written::Action::If(arms, otherwise) => {
                let arm = |arm: &written::Arm| Arm {
                    test: arm.test.as_ref().map(|test| self.test(test)),
                    span: arm.span,
                    body: self.block(&arm.body),
                };
                Action::conditional(arms.iter().map(arm).collect(), self.block(otherwise))
            }
            written::Action::Store(array, index, value) => {
                let (array, index, value) =
                    (self.array(array), self.number(index), self.number(value));
                Action::Store(array?, index, value)
            }
            written::Action::For(range) => self.repetition(range),
            written::Action::While(test, body) => {
                Action::While(self.test(test), self.loop_body(body))
            }
            written::Action::Break if self.depth == 0 => {
                self.cursor
                    .error(Diagnostic::error(span, "this `break` is in no loop"));
                return None;
            }
            written::Action::Break => Action::Break,
            written::Action::Assert(test) => Action::Assert(self.test(test)),
            written::Action::Assume(test) => Action::Assume(self.test(test)),
        })
    }

    fn repetition(&mut self, range: &written::Range) -> Action {
        let _ = self.writable(&range.variable);
        let (first, last) = (self.number(&range.first), self.number(&range.last));
        let variable = range.variable.text.clone();
        self.loops_met += 1;
        if !range.is_whole() {
            self.counters.push(variable.clone());
            let body = self.loop_body(&range.body);
            self.counters.pop();
            return Action::Range(Range {
                variable,
                first,
                last,
                descends: range.descends,
                body,
            });
        }
        let number = self.loops_met;
        self.loops.push(variable.clone());
        let body = self.loop_body(&range.body);
        self.loops.pop();
        Action::For(Loop {
            seeks_value: unequal::seeks_value(&body, self.loops.len()),
            variable,
            number,
            body,
        })
    }

    fn loop_body(&mut self, body: &[written::Statement]) -> Vec<Statement> {
        self.depth += 1;
        let body = self.block(body);
        self.depth -= 1;
        body
    }

    fn writable(&mut self, name: &Name) -> Parsed<()> {
        let (is, help) = if self.loops.contains(&name.text) || self.counters.contains(&name.text) {
            (
                "the variable of an enclosing loop",
                "a loop variable is read-only",
            )
        } else if self.variables.heading.inputs.contains(&name.text) {
            ("an input", "an input is read-only; copy it to a variable")
        } else {
            return Ok(());
        };
        let error = Diagnostic::error(name.span, format!("`{}` is {is}", name.text));
        Err(self.cursor.error(error.with_help(help)))
    }

    fn assignment(&mut self, name: &Name, value: &Expression) -> Option<Action> {
        let typed = self.typed(value);
        self.writable(name).ok()?;
        let variable = self.variables.names.get_index_of(&name.text)?;
        let (message, help) = match (
            self.variables.kinds[variable].unwrap_or(Kind::Boolean),
            typed,
        ) {
            (_, Typed::Faulty) => return None,
            (Kind::Boolean, Typed::Test(test)) => return Some(Action::SetFlag(variable, test)),
            (Kind::Index, Typed::Index(index)) => return Some(Action::SetIndex(variable, index)),
            (Kind::Data, Typed::Data(data)) => return Some(Action::SetData(variable, data)),
            (Kind::Number(_), typed) if typed.is_number() => {
                return Some(Action::SetNumber(variable, typed.into_number()?));
            }
            (_, Typed::TagAt(_)) => (
                "a variable cannot hold a tag".to_owned(),
                "keep the cell's index, or whether it has some tag",
            ),
            (kind, typed) => (
                format!(
                    "`{}` holds {}, but this is {}",
                    name.text,
                    kind.noun(),
                    typed.noun()
                ),
                "all assignments to a variable must give it the same type",
            ),
        };
        self.error(value.span, message, help);
        None
    }
}
