//! Statements.

use dataword_ir::{self as ir, Action as Step, ArrayId, Check, Expr, Label, Range, VariableId};

use super::{CHOICE, Lowering, at_most, equal, one};
use crate::tree::{Action, Arm, Data, Index, Number, Statement};

impl Lowering<'_> {
    pub(super) fn statement(&mut self, statement: &Statement) {
        self.span = statement.span;
        let step = match &statement.action {
            Action::SetFlag(variable, test) => {
                Step::Assign(VariableId(*variable), self.test(test).to_number())
            }
            Action::SetIndex(variable, index) => {
                Step::Assign(VariableId(*variable), self.index(*index))
            }
            Action::SetData(variable, data) => {
                Step::Assign(VariableId(*variable), self.data(*data))
            }
            Action::SetNumber(variable, value) => {
                Step::Assign(VariableId(*variable), self.number(value))
            }
            Action::Store(array, index, value) => {
                Step::Store(ArrayId(*array), self.place(index), self.number(value))
            }
            Action::Assume(test) => Step::Assume(self.test(test), Check::Written),
            Action::Assert(test) => {
                let test = self.test(test);
                return self.require(test, Check::Written);
            }
            Action::Break => Step::Exit(*self.enclosing.last().expect("a `break` is in a loop")),
            Action::If(arms, otherwise) => self.conditional(arms, otherwise),
            Action::While(test, body) => {
                let (label, condition) = (self.label(), self.test(test));
                let mut body = self.loop_body(label, body);
                body.extend(self.nested(|lowering| drop(lowering.test(test))));
                Step::While(label, condition, body)
            }
            Action::For(repeated) => {
                let variable = self.result.add_variable(&repeated.variable, Range::ALL);
                self.loops.push(variable);
                let step = self.count(variable, [one(), self.length.into()], false, &repeated.body);
                self.loops.pop();
                step
            }
            Action::Range(range) => {
                let (first, mut last) = (self.number(&range.first), self.number(&range.last));
                let may_change = |part: &Number| {
                    matches!(
                        part,
                        Number::Variable(_)
                            | Number::Cell(..)
                            | Number::Index(Index::Variable(_))
                            | Number::Data(Data::Variable(_) | Data::Cell(_))
                    )
                };
                if range.last.parts().any(may_change) {
                    let bound = self
                        .result
                        .add_temporary(format!("last {}", range.variable), Range::ALL);
                    self.emit(Step::Assign(
                        bound,
                        std::mem::replace(&mut last, bound.into()),
                    ));
                }
                let variable = self.result.add_variable(&range.variable, Range::ALL);
                self.counters.push(variable);
                let step = self.count(variable, [first, last], range.descends, &range.body);
                self.counters.pop();
                step
            }
        };
        self.emit(step);
    }

    fn count(
        &mut self,
        variable: VariableId,
        [first, last]: [Expr; 2],
        descends: bool,
        body: &[Statement],
    ) -> Step {
        self.emit(Step::Assign(variable, first));
        let (label, counter) = (self.label(), Expr::from(variable));
        let (condition, next) = match descends {
            true => (
                counter.clone().compare(ir::Comparison::AtLeast, last),
                counter - one(),
            ),
            false => (at_most(counter.clone(), last), counter + one()),
        };
        let mut body = self.loop_body(label, body);
        body.push(Step::Assign(variable, next).at(self.span));
        Step::While(label, condition, body)
    }

    fn loop_body(&mut self, label: Label, body: &[Statement]) -> Vec<ir::Statement> {
        self.enclosing.push(label);
        let body = self.body(body);
        self.enclosing.pop();
        body
    }

    /// A chain of `else if` becomes one block that each arm leaves, so its length costs no stack.
    fn conditional(&mut self, arms: &[Arm], otherwise: &[Statement]) -> Step {
        if let [arm] = arms {
            return Step::If(
                self.condition(arm),
                self.body(&arm.body),
                self.body(otherwise),
            );
        }
        let label = self.label();
        let chain = self.nested(|lowering| {
            for arm in arms {
                let (condition, mut body) = (lowering.condition(arm), lowering.body(&arm.body));
                body.push(Step::Exit(label).at(arm.span));
                lowering.emit(Step::If(condition, body, Vec::new()));
            }
            otherwise
                .iter()
                .for_each(|statement| lowering.statement(statement));
        });
        Step::Block(label, chain)
    }

    fn condition(&mut self, arm: &Arm) -> ir::Test {
        self.span = arm.span;
        arm.test
            .as_ref()
            .map(|test| self.test(test))
            .unwrap_or_else(|| {
                let variable = self.result.add_temporary(CHOICE, Range::BOOLEAN);
                self.emit(Step::Input {
                    variable,
                    source: CHOICE.to_owned(),
                });
                equal(variable.into(), one())
            })
    }
}
