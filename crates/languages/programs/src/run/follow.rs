//! One run, statement by statement.

use std::mem;

use dataword_base::{Meter, Span, Stop, cost};
use dataword_ir::Int;

use super::evaluate::{Cells, Given, Halt, Scope, State};
use super::trace::Tracer;
use crate::Program;
use crate::tree::{Action, Arm, Kind, Loop, Range, Start, Statement, Test, Variable};

/// How a statement ends on one state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Next,
    Broke,
    /// An `assume` fails, or a loop is seen never to end.
    Discarded,
    Failed,
}

impl Flow {
    fn after_loop(self) -> Self {
        if self == Self::Broke {
            Self::Next
        } else {
            self
        }
    }
}

pub(super) struct Interpreter<'a, C> {
    pub scope: Scope<'a, C>,
    pub tracer: Option<Tracer<'a>>,
}

impl<'a, C: Cells> Interpreter<'a, C> {
    pub fn new(cells: &'a mut C, given: &'a Given, meter: &'a mut Meter) -> Self {
        Self {
            scope: Scope::new(cells, given, meter),
            tracer: None,
        }
    }

    pub fn start(&self, program: &Program) -> State {
        let (kinds, first) = (
            program.variables.iter().map(|it| it.kind),
            self.scope.cells.value(0),
        );
        let number = |kind| match kind {
            Kind::Number(Some(Start::FirstValue)) => first.into(),
            _ => Int::ONE,
        };
        let has_numbers = kinds.clone().any(|kind| matches!(kind, Kind::Number(_)));
        State {
            values: kinds
                .clone()
                .map(|kind| if kind == Kind::Data { first } else { 0 })
                .collect(),
            numbers: kinds.filter(|_| has_numbers).map(number).collect(),
            written: Default::default(),
        }
    }

    /// Takes one state through `block`. Only a tracer can say which way an `if *` goes.
    pub fn follow(&mut self, block: &'a [Statement], state: &mut State) -> Result<Flow, Stop> {
        for statement in block {
            self.scope
                .meter
                .spend(cost::SCAN + self.scope.cells.take_work())?;
            match self.statement(statement, state) {
                Ok(Flow::Next) => {}
                Ok(flow) => return Ok(flow),
                Err(halt) => return self.halted(statement.span, halt),
            }
        }
        Ok(Flow::Next)
    }

    fn halted(&mut self, span: Span, halt: Halt) -> Result<Flow, Stop> {
        match (halt, &mut self.tracer) {
            (Halt::Stopped(stop), _) => return Err(stop),
            (Halt::OutOfRange(array, index), Some(tracer)) => tracer.miss_cell(span, array, &index),
            (Halt::OutOfRange(..), None) => {}
        }
        Ok(Flow::Failed)
    }

    fn statement(&mut self, statement: &'a Statement, state: &mut State) -> Result<Flow, Halt> {
        let span = statement.span;
        match &statement.action {
            Action::SetFlag(variable, test) => {
                let value = self.scope.holds(test, state)?.into();
                self.assign(span, *variable, value, state);
            }
            Action::SetIndex(variable, index) => {
                let value = self.scope.position(*index, &state.values) as u64;
                self.assign(span, *variable, value, state);
            }
            Action::SetData(variable, data) => {
                let value = self.scope.value(*data, &state.values);
                self.assign(span, *variable, value, state);
            }
            Action::SetNumber(variable, number) => {
                state.numbers[*variable] = self.scope.number(number, state)?;
                if let Some(tracer) = &mut self.tracer {
                    tracer.assign(span, *variable, true, state);
                }
            }
            Action::Store(array, index, value) => {
                let position = self.scope.place(*array, index, state)?;
                let value = self.scope.number(value, state)?;
                if let Some(tracer) = &mut self.tracer {
                    tracer.store(span, *array, position, value.clone());
                }
                self.scope.meter.spend(cost::TERM)?;
                state.written.insert((*array, position), value);
            }
            Action::If(arms, otherwise) => return Ok(self.branch(arms, otherwise, state)?),
            Action::For(repeated) => return Ok(self.whole_array(repeated, state)?),
            Action::Range(range) => return self.range(range, state),
            Action::While(test, body) => {
                return self.while_loop(test, body, statement.chooses, state);
            }
            Action::Break => return Ok(Flow::Broke),
            Action::Assume(test) | Action::Assert(test) if self.scope.holds(test, state)? => {}
            Action::Assume(_) => return Ok(Flow::Discarded),
            Action::Assert(test) => {
                if let Some(tracer) = &mut self.tracer {
                    tracer.fail(span, test, state);
                }
                return Ok(Flow::Failed);
            }
        }
        Ok(Flow::Next)
    }

    fn branch(
        &mut self,
        arms: &'a [Arm],
        otherwise: &'a [Statement],
        state: &mut State,
    ) -> Result<Flow, Stop> {
        for arm in arms {
            let enters = match (&arm.test, &mut self.tracer) {
                (Some(test), _) => self.scope.holds(test, state),
                (None, Some(tracer)) => Ok(tracer.choose(arm.span)),
                (None, None) => unreachable!("a statement that chooses is run on a set of states"),
            };
            match enters {
                Ok(false) => {}
                Ok(true) => return self.follow(&arm.body, state),
                Err(halt) => return self.halted(arm.span, halt),
            }
        }
        self.follow(otherwise, state)
    }

    fn whole_array(&mut self, repeated: &'a Loop, state: &mut State) -> Result<Flow, Stop> {
        let depth = self.scope.loops.len();
        let (mut flow, mut position) = (Flow::Next, self.scope.next(repeated, depth, None));
        while flow == Flow::Next && position < self.scope.cells.length() {
            self.scope.loops.push(position);
            flow = self.round(
                &repeated.variable,
                || (position + 1).into(),
                &repeated.body,
                state,
            )?;
            self.scope.loops.pop();
            position = self.scope.next(repeated, depth, Some(position));
        }
        Ok(flow.after_loop())
    }

    fn range(&mut self, range: &'a Range, state: &mut State) -> Result<Flow, Halt> {
        let bounds = [
            self.scope.number(&range.first, state)?,
            self.scope.number(&range.last, state)?,
        ];
        for counter in counters(bounds, range.descends) {
            self.scope.counters.push(counter.clone());
            let flow = self.round(&range.variable, || counter, &range.body, state)?;
            self.scope.counters.pop();
            if flow != Flow::Next {
                return Ok(flow.after_loop());
            }
        }
        Ok(Flow::Next)
    }

    fn round(
        &mut self,
        variable: &'a str,
        value: impl FnOnce() -> Int,
        body: &'a [Statement],
        state: &mut State,
    ) -> Result<Flow, Stop> {
        self.scope.meter.spend(4)?;
        if let Some(tracer) = &mut self.tracer {
            tracer.enter_round(variable, value());
        }
        let flow = self.follow(body, state);
        if let Some(tracer) = &mut self.tracer {
            tracer.leave_round();
        }
        flow
    }

    /// A loop that makes no choice and comes back to a state never ends. Brent's method finds that
    /// out, by keeping the state of each round whose number is a power of two.
    fn while_loop(
        &mut self,
        test: &Test,
        body: &'a [Statement],
        chooses: bool,
        state: &mut State,
    ) -> Result<Flow, Halt> {
        const FIRST_KEPT: u64 = 64;
        let (mut rounds, mut kept) = (0_u64, None);
        while self.scope.holds(test, state)? {
            let flow = self.follow(body, state)?;
            if flow != Flow::Next {
                return Ok(flow.after_loop());
            }
            if kept.as_ref() == Some(state) {
                return Ok(Flow::Discarded);
            }
            rounds += 1;
            if !chooses && rounds >= FIRST_KEPT && rounds.is_power_of_two() {
                self.scope.meter.spend(state.size())?;
                kept = Some(state.clone());
            }
        }
        Ok(Flow::Next)
    }

    fn assign(&mut self, span: Span, variable: Variable, value: u64, state: &mut State) {
        let before = mem::replace(&mut state.values[variable], value);
        if let Some(tracer) = &mut self.tracer {
            tracer.assign(span, variable, before != value, state);
        }
    }
}

/// The values that the variable of a loop takes between these bounds.
pub(super) fn counters([first, last]: [Int; 2], descends: bool) -> impl Iterator<Item = Int> {
    let step = if descends { Int::NEG_ONE } else { Int::ONE };
    std::iter::successors(Some(first), move |counter| Some(counter + &step)).take_while(
        move |counter| {
            if descends {
                *counter >= last
            } else {
                *counter <= last
            }
        },
    )
}
