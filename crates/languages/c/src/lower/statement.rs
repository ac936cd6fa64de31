//! Statements. Code that no run reaches is not lowered, so it may hold anything that parses.

use dataword_ir::{Comparison, Label, Test};
use lang_c::ast::{
    self, BlockItem, Expression, ForInitializer, IfStatement, Statement, StaticAssert,
    SwitchStatement,
};
use lang_c::span::Node;

use super::emit::{Fragment, only_checks};
use super::items::{Item, cases, items};
use super::state::{Destination, Lowering, Result};
use super::value::Value;
use crate::term::Term;

/// The parts of `while`, `do` and `for`.
struct Loop<'a> {
    before: Option<&'a Node<Expression>>,
    body: &'a Node<Statement>,
    step: Option<&'a Node<Expression>>,
    after: Option<&'a Node<Expression>>,
}

impl<'a> Lowering<'a> {
    pub fn statement(&mut self, statement: &'a Node<Statement>) -> Result<()> {
        if self.code.unreachable {
            return Ok(());
        }
        self.at(statement.span, |this| this.reached_statement(statement))
    }

    fn reached_statement(&mut self, statement: &'a Node<Statement>) -> Result<()> {
        match &statement.node {
            Statement::Labeled(_) => self.sequence(&items(statement)),
            Statement::Compound(_) => self.scoped(|this| this.sequence(&items(statement))),
            Statement::Expression(None) => Ok(()),
            Statement::Expression(Some(expression)) => self.effect(expression),
            Statement::If(branches) => self.if_statement(&branches.node),
            Statement::Switch(switch) => self.switch(&switch.node),
            Statement::While(Node { node, .. }) => self.repeat(&Loop {
                before: Some(&node.expression),
                body: &node.statement,
                step: None,
                after: None,
            }),
            Statement::DoWhile(Node { node, .. }) => self.repeat(&Loop {
                before: None,
                body: &node.statement,
                step: None,
                after: Some(&node.expression),
            }),
            Statement::For(Node { node, .. }) => self.scoped(|this| {
                this.unless_seeking(|this| match &node.initializer.node {
                    ForInitializer::Empty => Ok(()),
                    ForInitializer::Expression(expression) => this.effect(expression),
                    ForInitializer::Declaration(declaration) => this.declaration(declaration),
                    ForInitializer::StaticAssert(assertion) => this.static_assert(assertion),
                })?;
                this.repeat(&Loop {
                    before: node.condition.as_deref(),
                    body: &node.statement,
                    step: node.step.as_deref(),
                    after: None,
                })
            }),
            Statement::Goto(name) => self.jump(Destination::Named(&name.node.name)),
            Statement::Continue => self.leave(self.frame.continues.last().copied(), "continue"),
            Statement::Break => self.leave(self.frame.breaks.last().copied(), "break"),
            Statement::Return(value) => self.return_statement(value.as_deref()),
            Statement::Asm(_) => self.refuse("inline assembly"),
        }
    }

    pub fn item(&mut self, item: &Item<'a>) -> Result<()> {
        match *item {
            Item::Statement(statement) => self.statement(statement),
            Item::Declaration(declaration) if !self.code.unreachable || self.may_be_skipped() => {
                self.declaration(declaration)
            }
            Item::StaticAssert(assertion) => self.static_assert(assertion),
            Item::Dispatch(switch) if !self.code.unreachable => self.dispatch(switch),
            _ => Ok(()),
        }
    }

    fn static_assert(&mut self, assertion: &'a Node<StaticAssert>) -> Result<()> {
        match self.constant(&assertion.node.expression)?.is(0) {
            true => self.at(assertion.span, |this| {
                this.error("this static assertion fails")
            }),
            false => Ok(()),
        }
    }

    /// gcc's `({ …; value; })`.
    pub fn statement_value(&mut self, statement: &'a Node<Statement>) -> Result<Value> {
        let mut all = items(statement);
        let last = match &statement.node {
            Statement::Compound(list) => match list.last().map(|item| &item.node) {
                Some(BlockItem::Statement(Node {
                    node: Statement::Expression(last),
                    ..
                })) => last.as_ref(),
                _ => None,
            },
            _ => None,
        };
        all.pop_if(|_| last.is_some());
        self.scoped(|this| {
            this.sequence(&all)?;
            last.map_or(Ok(Value::Void), |last| this.value(last))
        })
    }

    fn leave(&mut self, label: Option<Label>, keyword: &str) -> Result<()> {
        let outside = || self.diagnostic(format!("this `{keyword}` is outside a loop"));
        self.exit(label.ok_or_else(outside)?);
        Ok(())
    }

    fn if_statement(&mut self, branches: &'a IfStatement) -> Result<()> {
        let test = self.condition(&branches.condition, &branches.then_statement)?;
        self.at(branches.condition.span, |this| {
            this.choose(
                test,
                |this| this.substatement(&branches.then_statement),
                |this| {
                    branches
                        .else_statement
                        .iter()
                        .try_for_each(|s| this.substatement(s))
                },
            )
        })
    }

    fn repeat(&mut self, parts: &Loop<'a>) -> Result<()> {
        let (label, next) = (self.label(), self.label());
        let (mut prelude, test) = self.repeated(|this| match parts.before {
            Some(before) => this.condition(before, parts.body),
            None => Ok(Test::Constant(true)),
        })?;
        if test == Test::Constant(false) || prelude.unreachable {
            self.append(prelude);
            return Ok(());
        }
        let (mut body, again) = self.repeated(|this| {
            this.frame.breaks.push(label);
            this.frame.continues.push(next);
            this.block(next, |this| this.substatement(parts.body))?;
            this.frame.breaks.pop();
            this.frame.continues.pop();
            parts.step.iter().try_for_each(|step| this.effect(step))?;
            match parts.after.filter(|_| !this.code.unreachable) {
                Some(after) => this.test(after),
                None => Ok(Test::Constant(true)),
            }
        })?;
        if again == Test::Constant(false) {
            // `do … while (0)` runs once.
            return self.block(label, |this| {
                this.append(body);
                Ok(())
            });
        }
        self.exit_unless(again, label, &mut body)?;
        let head = parts
            .before
            .or(parts.after)
            .map_or(self.at, |head| head.span);
        self.at(head, |this| {
            if only_checks(&prelude.statements) {
                // The guards of the condition run before each time that it is tested.
                if !body.unreachable {
                    body.statements.extend(prelude.statements.iter().cloned());
                }
                this.append(prelude);
                this.emit_loop(label, test, body.statements);
            } else {
                this.exit_unless(test, label, &mut prelude)?;
                prelude.statements.extend(body.statements);
                this.emit_loop(label, Test::Constant(true), prelude.statements);
            }
            Ok(())
        })
    }

    fn exit_unless(&mut self, test: Test, label: Label, code: &mut Fragment) -> Result<()> {
        let (exit, ()) = self.fragment(|this| {
            this.when(!test, |this| {
                this.exit(label);
                Ok(())
            })
        })?;
        code.statements.extend(exit.statements);
        Ok(())
    }

    fn switch(&mut self, switch: &'a SwitchStatement) -> Result<()> {
        let label = self.label();
        let all = [vec![Item::Dispatch(switch)], items(&switch.statement)].concat();
        self.frame.breaks.push(label);
        self.block(label, |this| this.scoped(|this| this.sequence(&all)))?;
        self.frame.breaks.pop();
        Ok(())
    }

    /// The jump from the head of a `switch` to its case.
    fn dispatch(&mut self, switch: &'a SwitchStatement) -> Result<()> {
        let (selector, ty) = self.integer(&switch.expression)?;
        let mut default = None;
        for case in cases(&switch.statement) {
            let destination = Destination::Case(case.span.start);
            let mut constant =
                |value| Result::<Term>::Ok(self.constant(value)?.converted(ty.promoted()));
            let test = match &case.node {
                ast::Label::Case(value) => selector.compare(Comparison::Equal, &constant(value)?),
                ast::Label::CaseRange(range) => selector.within(
                    constant(&range.node.low)?.low,
                    constant(&range.node.high)?.low,
                ),
                _ => {
                    default = Some(destination);
                    continue;
                }
            };
            self.when(test, |this| this.jump(destination))?;
        }
        match default {
            Some(destination) => self.jump(destination),
            None => self.leave(self.frame.breaks.last().copied(), "switch"),
        }
    }
}
