//! The fusion of loops, after the paper's transducer, with registers.
//!
//! The *prologue* is the program without its outermost loops. At a loop it copies the variables
//! that the loop uses, and guesses how the loop ends. It guesses each cell that it reads, and notes
//! its accesses. In the *pass* a clock then sweeps the indices. At each tick, one cell of every
//! stream goes through the noted accesses and the loops, in the order of the text, and each loop
//! that is due takes a round. A wrong guess ends the run.
//!
//! Take a run of the program that gets to its end and keeps the plan's schedule, and guess as that
//! run does. No loop writes a cell before it holds it or after it has handed it on, so each
//! register has the true value of its cell. Every assumption then holds, and the pass ends.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Span, Stop, cost};
use dataword_ir::{
    Action, ArrayId, Check, Expr, Label, Names, Program, Range, Statement, Test, VariableId,
    statements,
};

use crate::plan::Plan;
use crate::rewrite::{assume, blocks, equal, fresh_label, input, map_expressions};

/// A program with no arrays that fails if `program`, which has no assertion, can run to its end on
/// schedule. The plan must be valid.
pub fn fuse(
    mut program: Program,
    plan: &Plan,
    live: &BTreeSet<(Label, VariableId)>,
    meter: &mut Meter,
) -> Result<Program, Stop> {
    meter.spend(3 * cost::FORMULA * statements(&program.body).count())?;
    let mut fusion = Fusion {
        clock: program.add_variable("t", Range::ALL),
        next_label: fresh_label(&program),
        program: Program {
            body: Vec::new(),
            ..program.clone()
        },
        plan,
        live,
        span: Span::new(0, 0),
        loops: 0,
        streams: BTreeMap::new(),
        start: Vec::new(),
        tick: Vec::new(),
        pending: Vec::new(),
    };
    for &array in &plan.streams {
        let cell = fusion
            .program
            .add_temporary(&program[array].name, program[array].range.clone());
        fusion.streams.insert(array, (cell, 0));
        fusion.tick.push(fusion.set(cell, Expr::constant(0)));
    }
    let mut body = fusion.prologue(program.body);
    let (clock, label) = (fusion.clock, fusion.label());
    body.extend(plan.start.clone().map(|start| fusion.set(clock, start)));
    let step = fusion.set(
        clock,
        Expr::from(clock) + Expr::constant(if plan.descends { -1 } else { 1 }),
    );
    let pass = Action::While(
        label,
        Test::any(fusion.pending),
        [fusion.tick, vec![step]].concat(),
    );
    body.extend(fusion.start);
    body.extend(
        [pass, Action::Assert(Test::Constant(false), Check::Written)].map(|it| it.at(fusion.span)),
    );
    Ok(Program {
        variables: fusion.program.variables,
        arrays: Vec::new(),
        body,
    })
}

pub(crate) struct Fusion<'a> {
    pub(crate) program: Program,
    pub(crate) plan: &'a Plan,
    pub(crate) live: &'a BTreeSet<(Label, VariableId)>,
    pub(crate) clock: VariableId,
    pub(crate) next_label: Label,
    pub(crate) span: Span,
    pub(crate) loops: usize,
    /// For each stream, the cell that is being handed on, and how many ticks it is behind the clock.
    pub(crate) streams: BTreeMap<ArrayId, (VariableId, usize)>,
    /// What runs between the prologue and the pass, and what runs at each tick.
    pub(crate) start: Vec<Statement>,
    pub(crate) tick: Vec<Statement>,
    /// The pass goes on while one of these holds.
    pub(crate) pending: Vec<Test>,
}

impl Fusion<'_> {
    fn prologue(&mut self, block: Vec<Statement>) -> Vec<Statement> {
        let mut out = Vec::new();
        for mut statement in block {
            self.span = statement.span;
            if let Action::While(label, test, body) = statement.action {
                self.stage(label, test, body, &mut out);
                continue;
            }
            map_expressions(&mut statement, &mut |part| {
                let Expr::Read(array, index) = &part else {
                    return part;
                };
                let name = self.program.expression(&part).to_string();
                let value = self.guess(name, self.program[*array].range.clone(), &mut out);
                self.note(*array, index.first(), true, &mut out, |cell| {
                    assume(equal(cell, value))
                });
                value.into()
            });
            match statement.action {
                Action::Store(array, index, value) => {
                    self.write(array, index.first(), value, &mut out)
                }
                Action::Allocate {
                    array,
                    fill: Some(fill),
                    ..
                } => self.write(array, None, fill, &mut out),
                Action::Allocate { array, .. } => self.note(array, None, false, &mut out, input),
                _ => {
                    blocks(&mut statement).for_each(|it| *it = self.prologue(std::mem::take(it)));
                    out.push(statement);
                }
            }
        }
        out
    }

    fn write(
        &mut self,
        array: ArrayId,
        index: Option<&Expr>,
        value: Expr,
        out: &mut Vec<Statement>,
    ) {
        let value = self.keep("stored", value, out);
        self.note(array, index, false, out, |cell| {
            Action::Assign(cell, value.into())
        });
    }

    /// If the prologue gets here, the pass will `act` on the cell with this index, or on every cell.
    fn note(
        &mut self,
        array: ArrayId,
        index: Option<&Expr>,
        waits: bool,
        out: &mut Vec<Statement>,
        act: impl FnOnce(VariableId) -> Action,
    ) {
        let Some(&(cell, lag)) = self.streams.get(&array) else {
            return;
        };
        let mut applies = vec![equal(
            self.keep("reached", Expr::constant(1), out),
            Expr::constant(1),
        )];
        if let Some(index) = index {
            let (now, index) = (
                self.plan.before(self.clock.into(), lag),
                self.keep("index", index.clone(), out),
            );
            let is_ahead = self.plan.is_no_later(now.clone(), index.into());
            self.pending
                .extend(waits.then(|| Test::all([applies[0].clone(), is_ahead])));
            applies.push(equal(now, index));
        }
        self.tick
            .push(self.when(Test::all(applies), vec![act(cell).at(self.span)]));
    }

    pub(crate) fn guess(
        &mut self,
        name: String,
        range: Range,
        out: &mut Vec<Statement>,
    ) -> VariableId {
        let variable = self.program.add_variable(name, range);
        out.push(input(variable).at(self.span));
        variable
    }

    pub(crate) fn keep(&mut self, name: &str, value: Expr, out: &mut Vec<Statement>) -> VariableId {
        let variable = self.program.add_temporary(name, Range::ALL);
        out.push(self.set(variable, value));
        variable
    }

    pub(crate) fn label(&mut self) -> Label {
        self.next_label.0 += 1;
        self.next_label
    }

    pub(crate) fn set(&self, variable: VariableId, value: Expr) -> Statement {
        Action::Assign(variable, value).at(self.span)
    }

    pub(crate) fn when(&self, test: Test, then: Vec<Statement>) -> Statement {
        Action::If(test, then, Vec::new()).at(self.span)
    }
}
