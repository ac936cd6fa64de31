//! Expressions. Each gives a pure value, and emits its effects and guards as statements before it.
//!
//! Operands are evaluated from left to right. A value stays right while later operands run, since
//! [`Lowering::keeping`] saves whatever they would change.

use dataword_ir::{Comparison, Operator, Test};
use lang_c::ast::{
    BinaryOperatorExpression, Constant, Expression, GenericAssociation, GenericSelection,
    MemberExpression, MemberOperator, UnaryOperator, UnaryOperatorExpression,
};
use lang_c::span::Node;

use super::arithmetic::Operation;
use super::facts::Kind;
use super::output::is_standard_stream;
use super::state::{Binding, Lowering, Result};
use super::value::{Address, Needed, Step, Value};
use crate::literal;
use crate::term::Term;
use crate::types::{Integer, Type};

/// A term with more nodes is saved in a variable, which bounds the size of every expression.
const LARGEST_TERM: usize = 120;

/// What an expression stands for before an lvalue is read.
enum Operand {
    Place(Address),
    Value(Value),
}

impl<'a> Lowering<'a> {
    pub fn value(&mut self, expression: &'a Node<Expression>) -> Result<Value> {
        self.value_for(Needed::Value, expression)
    }

    /// A value that agrees with that of the expression in what is `needed`.
    fn value_for(&mut self, needed: Needed, expression: &'a Node<Expression>) -> Result<Value> {
        self.at(expression.span, |this| {
            let operand = match &expression.node {
                Expression::Call(call) => Operand::Value(this.call(&call.node, needed)?),
                other => this.operand(other)?,
            };
            let mut value = match operand {
                Operand::Place(place) => this.load(&place)?,
                Operand::Value(value) => value,
            };
            for term in value.terms() {
                let size = term.size();
                this.spend(size / 8)?;
                if size > LARGEST_TERM {
                    this.save(term);
                }
            }
            Ok(value)
        })
    }

    pub fn place(&mut self, expression: &'a Node<Expression>) -> Result<Address> {
        self.at(expression.span, |this| {
            match this.operand(&expression.node)? {
                Operand::Place(place) => Ok(place),
                Operand::Value(_) => this.error("expected a variable, an element or a field"),
            }
        })
    }

    pub fn test(&mut self, expression: &'a Node<Expression>) -> Result<Test> {
        let value = self.value_for(Needed::Truth, expression)?;
        self.at(expression.span, |this| this.truth(&value))
    }

    pub fn integer(&mut self, expression: &'a Node<Expression>) -> Result<(Term, Integer)> {
        match self.value(expression)? {
            Value::Integer(term, ty) => Ok((term, ty)),
            _ => self.at(expression.span, |this| this.error("expected an integer")),
        }
    }

    pub fn constant(&mut self, expression: &'a Node<Expression>) -> Result<Term> {
        let (code, (term, _)) = self.fragment(|this| {
            this.code.unreachable = false;
            this.integer(expression)
        })?;
        match term.value().is_some() && code.statements.is_empty() {
            true => Ok(term),
            false => self.at(expression.span, |this| {
                this.error("expected an integer constant")
            }),
        }
    }

    /// The type of an expression that is not evaluated.
    pub fn type_of(&mut self, expression: &'a Node<Expression>) -> Result<Type> {
        let (postponed, loads) = (self.code.postponed.take(), self.pass.loads);
        let known = self.scope().objects.len();
        let (_, operand) = self.fragment(|this| {
            this.code.unreachable = true;
            this.at(expression.span, |this| this.operand(&expression.node))
        })?;
        (self.code.postponed, self.pass.loads) = (postponed, loads);
        // C would evaluate such a length after all.
        let declared = self.scope().objects[known..].to_vec();
        if declared
            .iter()
            .any(|&it| self.facts[it].kind == Kind::Length)
        {
            return self.refuse("a cast with a variable length inside `sizeof` or `typeof`");
        }
        Ok(match operand {
            Operand::Place(place) => place.ty,
            Operand::Value(value) => value.ty(),
        })
    }

    fn operand(&mut self, expression: &'a Expression) -> Result<Operand> {
        let size_type = self.size_type();
        Ok(Operand::Value(match expression {
            Expression::Identifier(identifier) => return self.identifier(&identifier.node.name),
            Expression::Member(member) => return self.member(&member.node).map(Operand::Place),
            Expression::UnaryOperator(unary) => return self.unary(&unary.node),
            Expression::BinaryOperator(binary) => return self.binary(&binary.node),
            Expression::GenericSelection(generic) => return self.generic(&generic.node),
            Expression::StringLiteral(text) => return self.string(&text.node).map(Operand::Place),
            Expression::CompoundLiteral(literal) => {
                return self.compound_literal(&literal.node).map(Operand::Place);
            }
            Expression::Constant(constant) => match &constant.node {
                Constant::Integer(integer) => self.integer_constant(integer)?,
                Constant::Float(_) => return self.refuse("floating point"),
                Constant::Character(text) => {
                    let value = literal::character(text).or_else(|what| self.refuse(what))?;
                    Value::int(Term::constant(value))
                }
            },
            Expression::Call(call) => self.call(&call.node, Needed::Value)?,
            Expression::SizeOfTy(operand) => {
                let ty = self.type_name(&operand.node.0)?;
                Value::Integer(self.size_of(&ty)?, size_type)
            }
            Expression::SizeOfVal(operand) => {
                let ty = self.type_of(&operand.node.0)?;
                Value::Integer(self.size_of(&ty)?, size_type)
            }
            Expression::AlignOf(operand) => {
                let ty = self.type_name(&operand.node.0)?;
                Value::Integer(Term::constant(self.alignment(&ty)?), size_type)
            }
            Expression::Cast(cast) => match self.type_name(&cast.node.type_name)? {
                Type::Void => self.effect(&cast.node.expression).map(|()| Value::Void)?,
                ty => {
                    let value = self.value(&cast.node.expression)?;
                    self.convert(value, &ty)?
                }
            },
            Expression::Conditional(conditional) => self.conditional(&conditional.node)?,
            Expression::Comma(list) => {
                let (last, earlier) = list.split_last().expect("a comma has operands");
                earlier
                    .iter()
                    .try_for_each(|operand| self.effect(operand))?;
                self.value(last)?
            }
            Expression::Statement(statement) => self.statement_value(statement)?,
            Expression::OffsetOf(_) => return self.refuse("`offsetof`"),
            Expression::VaArg(_) => return self.refuse("a variable argument list"),
        }))
    }

    fn identifier(&mut self, name: &'a str) -> Result<Operand> {
        match self.lookup(name)? {
            Some(Binding::Object(id)) => {
                Ok(Operand::Place(Address::of(id, self.facts[id].ty.clone())))
            }
            Some(Binding::Enumerator(value)) => Ok(Operand::Value(Value::int(value))),
            Some(Binding::Function(..)) => self.refuse("a function pointer"),
            _ if name == "__func__" => self.refuse("`__func__` as a value"),
            _ if is_standard_stream(name) => self.refuse(&format!("`{name}` as a value")),
            _ => {
                let locals = self
                    .frame
                    .scopes
                    .iter()
                    .flat_map(|scope| scope.names.keys());
                let known = locals.chain(self.index.names.keys()).copied();
                Err(self
                    .diagnostic(format!("`{name}` is not declared"))
                    .suggesting(name, known))
            }
        }
    }

    fn member(&mut self, member: &'a MemberExpression) -> Result<Address> {
        let mut place = match (&member.operator.node, self.value(&member.expression)?) {
            (MemberOperator::Direct, Value::Struct(place))
            | (MemberOperator::Indirect, Value::Pointer(place)) => place,
            (MemberOperator::Direct, _) => return self.error("expected a struct before `.`"),
            (MemberOperator::Indirect, _) => return self.error("expected a pointer before `->`"),
        };
        place = self.in_rows(&place)?;
        for (position, ty) in self.find_field(&place.ty, &member.identifier.node.name)? {
            place = place.part(Step::Field(position), &ty);
        }
        Ok(place)
    }

    fn unary(&mut self, unary: &'a UnaryOperatorExpression) -> Result<Operand> {
        let operand = &unary.operand;
        Ok(Operand::Value(match unary.operator.node {
            UnaryOperator::Indirection => return self.value(operand).and_then(|v| self.pointee(v)),
            UnaryOperator::Address => Value::Pointer(self.place(operand)?),
            UnaryOperator::PreIncrement => self.increment(operand, 1)?,
            UnaryOperator::PreDecrement => self.increment(operand, -1)?,
            UnaryOperator::PostIncrement => self.post_increment(operand, 1)?,
            UnaryOperator::PostDecrement => self.post_increment(operand, -1)?,
            UnaryOperator::Negate => Value::int(Term::of_test(!self.test(operand)?)),
            UnaryOperator::Plus | UnaryOperator::Minus | UnaryOperator::Complement => {
                let (term, ty) = self.integer(operand)?;
                let ty = ty.promoted();
                let from = |value: Term| value.apply(Operator::Subtract, term.clone());
                let exact = match unary.operator.node {
                    UnaryOperator::Minus => from(Term::constant(0)),
                    UnaryOperator::Complement => from(Term::constant(ty.min() + ty.max())),
                    _ => term,
                };
                Value::Integer(self.result(exact, ty), ty)
            }
        }))
    }

    fn pointee(&self, value: Value) -> Result<Operand> {
        match value {
            Value::Pointer(address) => Ok(Operand::Place(address)),
            _ => self.error("expected an array or a pointer"),
        }
    }

    fn binary(&mut self, binary: &'a BinaryOperatorExpression) -> Result<Operand> {
        let operation = Operation::from(&binary.operator.node);
        let needed = match operation {
            Operation::Compare(Comparison::Equal | Comparison::Different)
                if is_zero(&binary.rhs) =>
            {
                Needed::Truth
            }
            Operation::Compare(_) if is_zero(&binary.rhs) => Needed::Sign,
            _ => Needed::Value,
        };
        let mut operands = || {
            let mut left = self.value_for(needed, &binary.lhs)?;
            let right = self.keeping(left.terms(), |this| this.value(&binary.rhs))?;
            Result::<_>::Ok((left, right))
        };
        Ok(Operand::Value(match operation {
            Operation::Index => {
                let (left, right) = operands()?;
                return self
                    .compute(Operator::Add, left, right)
                    .and_then(|v| self.pointee(v));
            }
            Operation::Compute(operator) => {
                let (left, right) = operands()?;
                self.compute(operator, left, right)?
            }
            Operation::Compare(comparison) => {
                let (left, right) = operands()?;
                Value::int(Term::of_test(self.compare(comparison, left, right)?))
            }
            Operation::And => Value::int(self.short_circuit(binary, true)?),
            Operation::Or => Value::int(self.short_circuit(binary, false)?),
            Operation::Assign | Operation::Update(_) => self.assignment(binary, true)?,
        }))
    }

    fn generic(&mut self, selection: &'a GenericSelection) -> Result<Operand> {
        let ty @ Type::Integer(_) = self.type_of(&selection.expression)? else {
            return self.refuse("`_Generic` on anything but an integer");
        };
        let mut chosen = None;
        for association in &selection.associations {
            match &association.node {
                GenericAssociation::Type(case) if self.type_name(&case.node.type_name)? == ty => {
                    chosen = Some(&case.node.expression);
                }
                GenericAssociation::Type(_) => {}
                GenericAssociation::Default(expression) => chosen = chosen.or(Some(expression)),
            }
        }
        match chosen {
            Some(chosen) => self.at(chosen.span, |this| this.operand(&chosen.node)),
            None => self.error("no case of this `_Generic` has the type of its operand"),
        }
    }
}

fn is_zero(expression: &Node<Expression>) -> bool {
    matches!(&expression.node, Expression::Constant(constant)
        if matches!(&constant.node, Constant::Integer(integer) if &*integer.number == "0"))
}
