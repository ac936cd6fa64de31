//! Rewrites in the paper's grammar a program that only looks wider.
//!
//! A loop from `1`, `2`, `i` or `i + 1` to `length(A)`, `length(A) - 1`, `i` or `i - 1` becomes a
//! loop over all cells whose body is guarded, and `break` sets a variable that guards all the rest.
//! Such a loop stays inside the array, so its cells are read without failing. The result has the
//! same runs, with the same values in the program's own variables.
//!
//! Loops keep their numbers in the order of the text. The one that looks for a later cell, where a loop
//! stops before the last, shares the number of that loop.

use std::borrow::Cow;

use dataword_base::Span;
use dataword_ir::Operator;
use dataword_programs::Program;
use dataword_programs::tree::{
    Action, Arm, Comparison, Data, Declaration, Index, Kind, Loop, Number, Statement, Test,
    Variable,
};

/// An equivalent basic program, or the same one if it is basic or needs more than that.
pub fn narrowed(program: &Program) -> Cow<'_, Program> {
    if program.is_basic() || program.arrays.len() > 1 || !program.inputs.is_empty() {
        return Cow::Borrowed(program);
    }
    let mut narrower = Narrower {
        variables: program.variables.clone(),
        loops: Vec::new(),
        count: 0,
    };
    let Some(body) = narrower.block(&program.body) else {
        return Cow::Borrowed(program);
    };
    let mut narrow = program.clone();
    (narrow.body, narrow.variables) = (body, narrower.variables);
    Cow::Owned(narrow)
}

struct Narrower {
    variables: Vec<Declaration>,
    /// For each enclosing loop: whether it was a range, and the variable that its `break` sets.
    loops: Vec<(bool, Variable)>,
    count: usize,
}

impl Narrower {
    fn block(&mut self, block: &[Statement]) -> Option<Vec<Statement>> {
        let (mut narrow, mut may_have_left) = (Vec::new(), false);
        for statement in block {
            let own = self.statement(statement)?;
            match may_have_left {
                true => narrow.push(guarded(
                    vec![Test::Flag(self.loops.last()?.1).negated()],
                    own,
                    statement.span,
                )),
                false => narrow.extend(own),
            }
            may_have_left |= breaks(statement);
        }
        Some(narrow)
    }

    fn statement(&mut self, statement: &Statement) -> Option<Vec<Statement>> {
        let span = statement.span;
        let action = match &statement.action {
            Action::SetFlag(variable, test) => Action::SetFlag(*variable, self.test(test)?),
            Action::Assert(test) => Action::Assert(self.test(test)?),
            Action::Assume(test) => Action::Assume(self.test(test)?),
            Action::Break => return Some(vec![set(self.loops.last()?.1, true, span)]),
            Action::If(arms, otherwise) => {
                let mut arm = |arm: &Arm| {
                    let test = arm
                        .test
                        .as_ref()
                        .map_or(Some(None), |test| self.test(test).map(Some))?;
                    Some(Arm {
                        test,
                        span: arm.span,
                        body: self.block(&arm.body)?,
                    })
                };
                Action::If(
                    arms.iter().map(&mut arm).collect::<Option<_>>()?,
                    self.block(otherwise)?,
                )
            }
            Action::For(it) => return self.repeat(&it.variable, None, &it.body, span),
            Action::Range(it) if !it.descends => {
                return self.repeat(&it.variable, Some([&it.first, &it.last]), &it.body, span);
            }
            _ => return None,
        };
        Some(vec![Statement::new(action, span)])
    }

    fn repeat(
        &mut self,
        name: &str,
        bounds: Option<[&Number; 2]>,
        body: &[Statement],
        span: Span,
    ) -> Option<Vec<Statement>> {
        self.count += 1;
        let number = self.count;
        let (own, left) = (
            Index::Loop(self.loops.len()),
            self.flag(format!("{name}_has_left")),
        );
        let (mut before, mut round) = (vec![set(left, false, span)], Vec::new());
        let (mut guards, mut closing) = (vec![Test::Flag(left).negated()], None);
        if let Some([first, last]) = bounds {
            match first {
                _ if is(first, 1) => {}
                _ if is(first, 2) => {
                    let started = self.flag(format!("{name}_has_started"));
                    before.push(set(started, false, span));
                    guards.push(Test::Flag(started));
                    closing = Some(set(started, true, span));
                }
                Number::Binary(Operator::Add, sides) if is(&sides[1], 1) => guards.push(
                    Test::Indices(Comparison::GREATER, own, self.index(&sides[0])?),
                ),
                _ => guards.push(Test::Indices(Comparison::AT_LEAST, own, self.index(first)?)),
            }
            match last {
                Number::Length => {}
                Number::Binary(Operator::Subtract, sides)
                    if sides[0] == Number::Length && is(&sides[1], 1) =>
                {
                    let more = self.flag(format!("{name}_is_not_last"));
                    let later =
                        Test::Indices(Comparison::GREATER, Index::Loop(self.loops.len() + 1), own);
                    let look = guarded(vec![later], vec![set(more, true, span)], span);
                    round = vec![
                        set(more, false, span),
                        each_cell(&format!("{name}_later"), number, vec![look], span),
                    ];
                    guards.push(Test::Flag(more));
                }
                Number::Binary(Operator::Subtract, sides) if is(&sides[1], 1) => {
                    guards.push(Test::Indices(Comparison::LESS, own, self.index(&sides[0])?))
                }
                _ => guards.push(Test::Indices(Comparison::AT_MOST, own, self.index(last)?)),
            }
        }
        self.loops.push((bounds.is_some(), left));
        round.push(guarded(guards, self.block(body)?, span));
        self.loops.pop();
        round.extend(closing);
        before.push(each_cell(name, number, round, span));
        Some(before)
    }

    fn flag(&mut self, name: String) -> Variable {
        self.variables.push(Declaration {
            name,
            kind: Kind::Boolean,
        });
        self.variables.len() - 1
    }

    fn test(&self, test: &Test) -> Option<Test> {
        let each = |parts: &[Test]| {
            parts
                .iter()
                .map(|part| self.test(part))
                .collect::<Option<_>>()
        };
        let (index, value) = (
            |it| self.index(&Number::Index(it)),
            |it| self.value(&Number::Data(it)),
        );
        Some(match test {
            Test::Constant(_) | Test::Flag(_) => test.clone(),
            Test::Not(inner) => self.test(inner)?.negated(),
            Test::All(parts) => Test::All(each(parts)?),
            Test::Any(parts) => Test::Any(each(parts)?),
            Test::Equivalent(left, right) => {
                Test::Equivalent(self.test(left)?.into(), self.test(right)?.into())
            }
            Test::Indices(how, left, right) => Test::Indices(*how, index(*left)?, index(*right)?),
            Test::Values(how, left, right) => Test::Values(*how, value(*left)?, value(*right)?),
            Test::HasTag(at, tag) => Test::HasTag(index(*at)?, *tag),
            Test::SameTag(left, right) => Test::SameTag(index(*left)?, index(*right)?),
            Test::HasTagAt(at, tag) => Test::HasTag(self.index(at)?, *tag),
            Test::SameTagAt(sides) => Test::SameTag(self.index(&sides[0])?, self.index(&sides[1])?),
            Test::Numbers(how, sides) => match self.index(&sides[0]).zip(self.index(&sides[1])) {
                Some((left, right)) => Test::Indices(*how, left, right),
                None => Test::Values(*how, self.value(&sides[0])?, self.value(&sides[1])?),
            },
        })
    }

    /// The variable of an enclosing loop. Ranges and other loops count their depths apart.
    fn index(&self, number: &Number) -> Option<Index> {
        let (is_range, depth) = match *number {
            Number::Index(Index::Loop(depth)) => (false, depth),
            Number::Counter(depth) => (true, depth),
            _ => return None,
        };
        let mut alike = (0..self.loops.len()).filter(|&at| self.loops[at].0 == is_range);
        alike.nth(depth).map(Index::Loop)
    }

    fn value(&self, number: &Number) -> Option<Data> {
        match number {
            Number::Constant(constant) => u64::try_from(constant).ok().map(Data::Constant),
            Number::Data(constant @ Data::Constant(_)) => Some(*constant),
            Number::Data(Data::Cell(index)) => self.index(&Number::Index(*index)).map(Data::Cell),
            Number::Cell(0, index) => self.index(index).map(Data::Cell),
            _ => None,
        }
    }
}

fn each_cell(name: &str, number: usize, body: Vec<Statement>, span: Span) -> Statement {
    let repeated = Loop {
        variable: name.to_owned(),
        number,
        seeks_value: false,
        body,
    };
    Statement::new(Action::For(repeated), span)
}

fn is(number: &Number, wanted: u64) -> bool {
    *number == Number::Constant(wanted.into()) || *number == Number::Data(Data::Constant(wanted))
}

/// Whether it may leave the loop around it.
fn breaks(statement: &Statement) -> bool {
    match statement.action {
        Action::If(..) => statement.children().any(breaks),
        _ => statement.action == Action::Break,
    }
}

fn set(variable: Variable, value: bool, span: Span) -> Statement {
    Statement::new(Action::SetFlag(variable, Test::Constant(value)), span)
}

fn guarded(guards: Vec<Test>, body: Vec<Statement>, span: Span) -> Statement {
    let test = Some(Test::All(guards));
    Statement::new(Action::If(vec![Arm { test, span, body }], Vec::new()), span)
}
