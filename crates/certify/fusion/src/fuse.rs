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

use dataword_base::{Meter, Span, Stop};
use dataword_ir::{
    Action, ArrayId, Check, Expr, Label, Names, Program, Range, Statement, Test, VariableId,
    statements,
};

use crate::plan::Plan;
use crate::rewrite::{
    assume, blocks, equal, flat_map, fresh_label, input, labels, map_expressions, written,
};

/// A program with no arrays that fails if `program`, which has no assertion, can run to its end on
/// schedule. The plan must be valid.
pub fn fuse(
    mut program: Program,
    plan: &Plan,
    live: &BTreeSet<(Label, VariableId)>,
    meter: &mut Meter,
) -> Result<Program, Stop> {
    meter.spend(3000 * statements(&program.body).count())?;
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

struct Fusion<'a> {
    program: Program,
    plan: &'a Plan,
    live: &'a BTreeSet<(Label, VariableId)>,
    clock: VariableId,
    next_label: Label,
    span: Span,
    loops: usize,
    /// For each stream, the cell that is being handed on, and how many ticks it is behind the clock.
    streams: BTreeMap<ArrayId, (VariableId, usize)>,
    /// What runs between the prologue and the pass, and what runs at each tick.
    start: Vec<Statement>,
    tick: Vec<Statement>,
    /// The pass goes on while one of these holds.
    pending: Vec<Test>,
}

/// For each array, the index and the register of each cell that a loop holds.
type Registers = BTreeMap<ArrayId, Vec<(Expr, VariableId)>>;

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

    /// Starts an outermost loop in the prologue `out`, and adds its round to the tick.
    fn stage(&mut self, label: Label, test: Test, body: Vec<Statement>, out: &mut Vec<Statement>) {
        self.loops += 1;
        let (plan, span, clock, number) = (self.plan, self.span, self.clock, self.loops);
        let (changed, inner, [again, ended]) =
            (written(&body), labels(&body), [self.label(), self.label()]);
        let running = self
            .program
            .add_variable(format!("running#{number}"), Range::BOOLEAN);
        let is_running = equal(running, Expr::constant(1));
        out.push(self.set(running, Expr::constant(1)));
        self.pending.push(is_running.clone());

        let outer = statements(&body).filter_map(|statement| match statement.action {
            Action::Exit(target) if target != label && !inner.contains(&target) => Some(target),
            _ => None,
        });
        let outer = Vec::from_iter(outer.collect::<BTreeSet<_>>());
        let way = self.guess(
            format!("exit#{number}"),
            Range::between(0, outer.len()),
            out,
        );
        let leaves_by = |code: usize| equal(way, Expr::constant(code));

        let mut copies = BTreeMap::new();
        let time = plan
            .stages
            .get(&label)
            .map(|it| it.time.map(&mut |part| self.private(part, &mut copies)));
        let registers = self.registers(label);
        let round = vec![self.when(test, [body, vec![Action::Exit(again).at(span)]].concat())];
        let round = flat_map(round, &mut |statement| match statement.action {
            Action::Exit(target) if let Ok(at) = outer.binary_search(&target) => {
                vec![
                    assume(leaves_by(at + 1)).at(span),
                    Action::Exit(ended).at(span),
                ]
            }
            _ => self.in_round(statement, &registers, &mut copies),
        });
        out.extend(
            copies
                .iter()
                .map(|(&shared, &copy)| self.set(copy, shared.into())),
        );

        let round = vec![
            Action::Block(label, round).at(span),
            assume(leaves_by(0)).at(span),
        ];
        let mut round = vec![
            Action::Block(ended, round).at(span),
            self.set(running, Expr::constant(0)),
        ];
        for variable in changed {
            let (name, range) = (
                &self.program[variable].name,
                self.program[variable].range.clone(),
            );
            let guess = self.guess(format!("last({name}#{number})"), range, out);
            out.push(self.set(variable, guess.into()));
            let matters = self.live.contains(&(label, variable));
            round.extend(matters.then(|| assume(equal(copies[&variable], guess)).at(span)));
            round.push(self.set(copies[&variable], Expr::constant(0)));
        }
        let ways = outer.iter().zip(1..);
        out.extend(ways.map(|(&target, code)| {
            self.when(leaves_by(code), vec![Action::Exit(target).at(span)])
        }));

        let mut round = vec![Action::Block(again, round).at(span)];
        if let Some(time) = time {
            let is_not_late = plan.is_no_later(clock.into(), time.clone());
            let is_earlier = Test::all([is_running.clone(), !is_not_late.clone()]);
            self.start
                .push(self.when(is_earlier, vec![self.set(clock, time.clone())]));
            round = vec![
                assume(is_not_late).at(span),
                self.when(equal(time, clock), round),
            ];
        }
        self.tick.push(self.when(is_running, round));
        for (array, window) in plan
            .stages
            .get(&label)
            .iter()
            .flat_map(|stage| &stage.windows)
        {
            let (cell, passed) = (
                self.streams[array].0,
                registers[array][window.writable - window.newest].1,
            );
            self.tick.push(self.set(cell, passed.into()));
            self.streams.insert(*array, (cell, window.writable));
        }
    }

    /// Makes the registers of a loop's windows, and shifts the next cell into each at every tick.
    fn registers(&mut self, label: Label) -> Registers {
        let mut registers = Registers::new();
        for (&array, window) in self
            .plan
            .stages
            .get(&label)
            .iter()
            .flat_map(|stage| &stage.windows)
        {
            let (mut newer, shifts) = (self.streams[&array].0, self.tick.len());
            for age in window.newest..=window.oldest {
                let index = self.plan.before(self.clock.into(), age);
                let last = self.plan.before(self.clock.into(), age + 1);
                let name = format!(
                    "{}#{}[{}]",
                    self.program[array].name,
                    self.loops,
                    self.program.expression(&last)
                );
                let register = self
                    .program
                    .add_variable(name, self.program[array].range.clone());
                self.start.push(input(register).at(self.span));
                self.tick.insert(shifts, self.set(register, newer.into()));
                registers.entry(array).or_default().push((index, register));
                newer = register;
            }
        }
        registers
    }

    /// One statement of a loop, on the loop's own variables and registers. A cell that the loop
    /// does not hold reads as anything.
    fn in_round(
        &mut self,
        mut statement: Statement,
        registers: &Registers,
        copies: &mut BTreeMap<VariableId, VariableId>,
    ) -> Vec<Statement> {
        let (mut out, span) = (Vec::new(), statement.span);
        let held = |array: &ArrayId| registers.get(array).into_iter().flatten().cloned();
        map_expressions(&mut statement, &mut |part| {
            let Expr::Read(array, index) = &part else {
                return self.private(part, copies);
            };
            let any = self.guess(
                "any".to_owned(),
                self.program[*array].range.clone(),
                &mut out,
            );
            let index = self.keep("index", index[0].clone(), &mut out);
            held(array).fold(any.into(), |rest, (at, register)| {
                equal(index, at).select(register.into(), rest)
            })
        });
        match &mut statement.action {
            Action::Assign(variable, _) | Action::Input { variable, .. } => {
                *variable = self.copy(*variable, copies)
            }
            Action::Store(array, index, value) => {
                let [index, value] =
                    [&index[0], value].map(|it| self.keep("stored", it.clone(), &mut out));
                let write = |(at, register)| {
                    self.when(equal(index, at), vec![self.set(register, value.into())])
                };
                out.extend(held(array).map(write));
                return out;
            }
            Action::Allocate { .. } => return Vec::new(),
            Action::While(label, test, body) => {
                let ends = !std::mem::replace(test, Test::Constant(true));
                out.push(self.when(ends, vec![Action::Exit(*label).at(span)]));
                body.splice(..0, out.drain(..));
            }
            _ => {}
        }
        [out, vec![statement]].concat()
    }

    fn private(&mut self, part: Expr, copies: &mut BTreeMap<VariableId, VariableId>) -> Expr {
        if let Expr::Variable(shared) = part {
            self.copy(shared, copies).into()
        } else {
            part
        }
    }

    fn copy(
        &mut self,
        shared: VariableId,
        copies: &mut BTreeMap<VariableId, VariableId>,
    ) -> VariableId {
        *copies.entry(shared).or_insert_with(|| {
            let name = format!("{}#{}", self.program[shared].name, self.loops);
            self.program
                .add_variable(name, self.program[shared].range.clone())
        })
    }

    fn guess(&mut self, name: String, range: Range, out: &mut Vec<Statement>) -> VariableId {
        let variable = self.program.add_variable(name, range);
        out.push(input(variable).at(self.span));
        variable
    }

    fn keep(&mut self, name: &str, value: Expr, out: &mut Vec<Statement>) -> VariableId {
        let variable = self.program.add_temporary(name, Range::ALL);
        out.push(self.set(variable, value));
        variable
    }

    fn label(&mut self) -> Label {
        self.next_label.0 += 1;
        self.next_label
    }

    fn set(&self, variable: VariableId, value: Expr) -> Statement {
        Action::Assign(variable, value).at(self.span)
    }

    fn when(&self, test: Test, then: Vec<Statement>) -> Statement {
        Action::If(test, then, Vec::new()).at(self.span)
    }
}
