//! A program as constrained Horn clauses over integers and arrays, for solvers such as Spacer.
//!
//! Each place where paths meet is a predicate over all variables and arrays, and each straight run
//! of statements is a clause. There is one query, and the clauses are satisfiable exactly if no
//! run fails.

mod terms;
#[cfg(test)]
mod tests;

use dataword_base::{Meter, Span, Stop, cost};
use dataword_ir::{Action, ArrayId, Expr, Label, Program, Statement, Test};

use crate::terms::{Body, DEFINITIONS, filled, sort};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// With the place of its statement.
    #[error("Horn clauses over the integers cannot express this bitwise operation")]
    Bitwise(Span),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// An SMT-LIB script that is `sat` if no run of the program fails.
pub fn horn_clauses(program: &Program, meter: &mut Meter) -> Result<String, Error> {
    let dimensions = program
        .variables
        .iter()
        .map(|_| 0)
        .chain(program.arrays.iter().map(|it| it.dimensions));
    let state = dimensions
        .clone()
        .map(|dimensions| filled(dimensions, "0".to_owned()))
        .collect();
    let script = format!("(set-logic HORN)\n{DEFINITIONS}(declare-fun fails () Bool)\n");
    let mut writer = Writer {
        program,
        sorts: dimensions.map(sort).collect(),
        script,
        places: 0,
        exits: Vec::new(),
        meter,
    };
    writer.block(
        &program.body,
        Body {
            program,
            state,
            declarations: Vec::new(),
            conjuncts: Vec::new(),
        },
    )?;
    Ok(writer.script + "(assert (=> fails false))\n(check-sat)\n")
}

struct Writer<'a> {
    program: &'a Program,
    sorts: Vec<String>,
    script: String,
    places: usize,
    /// The place after each enclosing loop or block.
    exits: Vec<(Label, usize)>,
    meter: &'a mut Meter,
}

impl<'a> Writer<'a> {
    /// Returns the clause that is open at the end of the block, if a path gets there.
    fn block(
        &mut self,
        block: &[Statement],
        mut body: Body<'a>,
    ) -> Result<Option<Body<'a>>, Error> {
        for statement in block {
            let bitwise = Error::Bitwise(statement.span);
            // The clause so far, where the test holds and where it does not.
            let split = |test: &Test, mut body: Body<'a>| {
                let test = body.formula(test).ok_or(bitwise)?;
                Ok::<_, Error>([test.clone(), format!("(not {test})")].map(|conjunct| {
                    let mut side = body.clone();
                    side.conjuncts.push(conjunct);
                    side
                }))
            };
            body = match &statement.action {
                Action::Assert(test, _) => {
                    let [holds, fails] = split(test, body)?;
                    self.clause(&fails, "fails")?;
                    holds
                }
                Action::If(test, then, otherwise) => {
                    let ([holds, fails], after) = (split(test, body)?, self.place());
                    self.block_to(then, holds, after)?;
                    self.block_to(otherwise, fails, after)?;
                    self.start_at(after)
                }
                Action::While(label, test, inner) => {
                    let (head, after) = (self.place(), self.place());
                    self.block_to(&[], body, head)?;
                    let [holds, fails] = split(test, self.start_at(head))?;
                    self.exits.push((*label, after));
                    self.block_to(inner, holds, head)?;
                    self.block_to(&[], fails, after)?;
                    self.start_at(after)
                }
                Action::Block(label, inner) => {
                    let after = self.place();
                    self.exits.push((*label, after));
                    self.block_to(inner, body, after)?;
                    self.start_at(after)
                }
                Action::Exit(label) => {
                    if let Some(&(_, after)) = self.exits.iter().rfind(|exit| exit.0 == *label) {
                        self.block_to(&[], body, after)?;
                    }
                    return Ok(None);
                }
                action => self.straight(action, body).ok_or(bitwise)?,
            };
        }
        Ok(Some(body))
    }

    /// A statement that does not branch.
    fn straight(&self, action: &Action, mut body: Body<'a>) -> Option<Body<'a>> {
        let slot = |array: &ArrayId| self.program.variables.len() + array.0;
        let (slot, term) = match action {
            Action::Assign(variable, value) => (variable.0, body.term(value)?),
            Action::Input { variable, .. } => {
                let name = body.declare("Int");
                body.restrict(&name, &self.program[*variable].range);
                (variable.0, name)
            }
            Action::Store(array, index, value) => (
                slot(array),
                stored(body.state[slot(array)].clone(), index, value, &mut body)?,
            ),
            Action::Allocate {
                array, fill: None, ..
            } => (slot(array), body.declare(&self.sorts[slot(array)])),
            Action::Allocate {
                array,
                fill: Some(fill),
                ..
            } => (
                slot(array),
                filled(self.program[*array].dimensions, body.term(fill)?),
            ),
            Action::Assume(test, _) => {
                let test = body.formula(test)?;
                body.conjuncts.push(test);
                return Some(body);
            }
            _ => return Some(body),
        };
        body.state[slot] = if term.starts_with('(') {
            body.define(&self.sorts[slot], &term)
        } else {
            term
        };
        Some(body)
    }

    fn block_to(&mut self, block: &[Statement], body: Body<'a>, place: usize) -> Result<(), Error> {
        match self.block(block, body)? {
            Some(body) => self.clause(&body, &application(place, &body.state)),
            None => Ok(()),
        }
    }

    fn place(&mut self) -> usize {
        self.places += 1;
        self.script += &format!(
            "(declare-fun at{} ({}) Bool)\n",
            self.places,
            self.sorts.join(" ")
        );
        self.places
    }

    fn start_at(&self, place: usize) -> Body<'a> {
        let mut body = Body {
            program: self.program,
            state: Vec::new(),
            declarations: Vec::new(),
            conjuncts: Vec::new(),
        };
        body.state = self.sorts.iter().map(|sort| body.declare(sort)).collect();
        body.conjuncts.push(application(place, &body.state));
        body
    }

    fn clause(&mut self, body: &Body, head: &str) -> Result<(), Error> {
        let rule = format!("(=> (and true {}) {head})", body.conjuncts.join(" "));
        self.meter.spend(cost::LOOKUP * rule.len())?;
        self.script += &match body.declarations.join(" ") {
            none if none.is_empty() => format!("(assert {rule})\n"),
            declarations => format!("(assert (forall ({declarations})\n  {rule}))\n"),
        };
        Ok(())
    }
}

fn application(place: usize, state: &[String]) -> String {
    if state.is_empty() {
        format!("at{place}")
    } else {
        format!("(at{place} {})", state.join(" "))
    }
}

/// `array` with one cell replaced.
fn stored(array: String, index: &[Expr], value: &Expr, body: &mut Body) -> Option<String> {
    let Some((first, rest)) = index.split_first() else {
        return body.term(value);
    };
    let first = body.term(first)?;
    let inner = stored(format!("(select {array} {first})"), rest, value, body)?;
    Some(format!("(store {array} {first} {inner})"))
}
