//! Assignments, increments, and expressions whose value is not used.

use dataword_ir::Operator;
use lang_c::ast::{BinaryOperatorExpression, Expression, UnaryOperator};
use lang_c::span::Node;

use super::arithmetic::Operation;
use super::state::{Lowering, Result};
use super::value::{Address, Needed, Value};
use crate::parse::is_omitted;
use crate::term::Term;

impl<'a> Lowering<'a> {
    /// Lowers an expression for its effects and guards alone.
    pub fn effect(&mut self, expression: &'a Node<Expression>) -> Result<()> {
        if self.code.unreachable || is_omitted(&expression.node) {
            return Ok(());
        }
        self.at(expression.span, |this| match &expression.node {
            Expression::StringLiteral(_) | Expression::SizeOfVal(_) => Ok(()),
            Expression::Identifier(identifier) if names_function(&identifier.node.name) => Ok(()),
            Expression::Comma(list) => list.iter().try_for_each(|operand| this.effect(operand)),
            Expression::Call(call) => this.call(&call.node, Needed::Nothing).map(drop),
            Expression::Statement(statement) => this.statement(statement),
            Expression::Conditional(conditional) => {
                let test = this.test(&conditional.node.condition)?;
                this.choose(
                    test,
                    |this| this.effect(&conditional.node.then_expression),
                    |this| this.effect(&conditional.node.else_expression),
                )
            }
            Expression::UnaryOperator(unary) => match step(&unary.node.operator.node) {
                Some(by) => this
                    .place(&unary.node.operand)
                    .and_then(|place| this.add_to(&place, by)),
                None => this.value(expression).map(drop),
            },
            Expression::BinaryOperator(binary) => match Operation::from(&binary.node.operator.node)
            {
                Operation::Assign | Operation::Update(_) => this.assign(expression, &binary.node),
                _ => this.value(expression).map(drop),
            },
            _ => this.value(expression).map(drop),
        })
    }

    /// An assignment whose value is not used. In `out[k++] = x`, the increment comes last.
    fn assign(
        &mut self,
        whole: &Node<Expression>,
        binary: &'a BinaryOperatorExpression,
    ) -> Result<()> {
        let postponing = has_no_sequence_point(&whole.node).then(Vec::new);
        let outer = std::mem::replace(&mut self.code.postponed, postponing);
        self.assignment(binary, false)?;
        let postponed = std::mem::replace(&mut self.code.postponed, outer);
        (postponed.into_iter().flatten())
            .try_for_each(|(place, by, span)| self.at(span, |this| this.add_to(&place, by)))
    }

    pub fn assignment(
        &mut self,
        binary: &'a BinaryOperatorExpression,
        used: bool,
    ) -> Result<Value> {
        let mut place = self.place(&binary.lhs)?;
        let start = self.code.statements.len();
        let mut value = self.keeping(place.terms(), |this| this.value(&binary.rhs))?;
        if let Operation::Update(operator) = Operation::from(&binary.operator.node) {
            let old = self.load(&place)?;
            value = self.compute(operator, old, value)?;
        }
        let changed = place.clone();
        let kept = if used { place.terms() } else { Vec::new() };
        self.keeping(kept, |this| this.store(&changed, value))?;
        self.shorten_input(start);
        if !used {
            return Ok(Value::Void);
        }
        self.load(&place)
    }

    /// `++x` or `--x`.
    pub fn increment(&mut self, operand: &'a Node<Expression>, by: i32) -> Result<Value> {
        let mut place = self.place(operand)?;
        let changed = place.clone();
        self.keeping(place.terms(), |this| this.add_to(&changed, by))?;
        self.load(&place)
    }

    /// `x++` or `x--`.
    pub fn post_increment(&mut self, operand: &'a Node<Expression>, by: i32) -> Result<Value> {
        let place = self.place(operand)?;
        let mut old = self.load(&place)?;
        match (&mut self.code.postponed, &operand.node) {
            (Some(postponed), Expression::Identifier(_)) => postponed.push((place, by, self.at)),
            _ => self.keeping(old.terms(), |this| this.add_to(&place, by))?,
        }
        Ok(old)
    }

    fn add_to(&mut self, place: &Address, by: i32) -> Result<()> {
        let old = self.load(place)?;
        let operator = if by > 0 {
            Operator::Add
        } else {
            Operator::Subtract
        };
        let new = self.compute(operator, old, Value::int(Term::constant(1)))?;
        self.store(place, new)
    }
}

pub fn names_function(name: &str) -> bool {
    matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__")
}

/// What an increment or a decrement adds.
fn step(operator: &UnaryOperator) -> Option<i32> {
    match operator {
        UnaryOperator::PreIncrement | UnaryOperator::PostIncrement => Some(1),
        UnaryOperator::PreDecrement | UnaryOperator::PostDecrement => Some(-1),
        _ => None,
    }
}

/// Whether C lets every effect of the expression happen at its end.
fn has_no_sequence_point(expression: &Expression) -> bool {
    match expression {
        Expression::Identifier(_) | Expression::Constant(_) => true,
        Expression::Member(member) => has_no_sequence_point(&member.node.expression.node),
        Expression::UnaryOperator(unary) => has_no_sequence_point(&unary.node.operand.node),
        Expression::Cast(cast) => has_no_sequence_point(&cast.node.expression.node),
        Expression::BinaryOperator(binary) => {
            let BinaryOperatorExpression { operator, lhs, rhs } = &binary.node;
            !matches!(
                Operation::from(&operator.node),
                Operation::And | Operation::Or
            ) && has_no_sequence_point(&lhs.node)
                && has_no_sequence_point(&rhs.node)
        }
        _ => false,
    }
}
