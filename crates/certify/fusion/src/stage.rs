//! One outermost loop in the fusion: its start in the prologue, and its round at each tick.

use std::collections::{BTreeMap, BTreeSet};

use dataword_ir::{
    Action, ArrayId, Expr, Label, Names, Range, Statement, Test, VariableId, statements,
};

use crate::fuse::Fusion;
use crate::rewrite::{assume, equal, flat_map, input, labels, map_expressions, written};

/// For each array, the index and the register of each cell that a loop holds.
type Registers = BTreeMap<ArrayId, Vec<(Expr, VariableId)>>;

impl Fusion<'_> {
    /// Starts an outermost loop in the prologue `out`, and adds its round to the tick.
    pub(crate) fn stage(
        &mut self,
        label: Label,
        test: Test,
        body: Vec<Statement>,
        out: &mut Vec<Statement>,
    ) {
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
}
