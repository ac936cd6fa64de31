//! Calls, which are inlined.

use dataword_ir::{Action, Check, Test};
use lang_c::ast::{
    CallExpression, DeclarationSpecifier, Declarator, DerivedDeclarator, Expression,
    FunctionDefinition, ParameterDeclaration, Statement,
};
use lang_c::span::Node;

use super::facts::{Fact, Kind};
use super::items::{Item, items};
use super::leaves::Contents;
use super::state::{Binding, Frame, Lowering, Result};
use super::value::{Address, Needed, Value};
use crate::declarator::{self, Specifiers};
use crate::types::{ObjectId, Type};

impl<'a> Lowering<'a> {
    pub fn call(&mut self, call: &'a CallExpression, needed: Needed) -> Result<Value> {
        let Expression::Identifier(callee) = &call.callee.node else {
            return self.refuse("a call through a function pointer");
        };
        let name = &*callee.node.name;
        let declared = match self.lookup(name)? {
            Some(Binding::Function(specifiers, declarator)) => Some((specifiers, declarator)),
            Some(_) => return self.refuse("a call through a function pointer"),
            None => None,
        };
        if matches!(name, "reach_error" | "__VERIFIER_error" | "__assert_fail") {
            self.assert(Test::Constant(false));
            return Ok(Value::Void);
        }
        let Some(function) = self.index.function(name) else {
            let declared = declared.map(|(specifiers, it)| self.result_type(specifiers, it));
            return self.library(name, &call.arguments, declared.transpose()?, needed);
        };
        if self.pass.calls.iter().any(|(open, _)| *open == name) {
            return self.refuse(&format!("recursion, as in this call of `{name}`,"));
        }
        let arguments = self.arguments(&call.arguments)?;
        let (start, span) = (self.code.statements.len(), self.span());
        let result = self.inline(name, &function.node, arguments, needed != Needed::Nothing)?;
        // A function that only asserts or assumes is a check, and is reported where it is called.
        if let [only] = &mut self.code.statements[start..]
            && matches!(
                only.action,
                Action::Assert(_, Check::Written) | Action::Assume(_, Check::Written)
            )
        {
            only.span = span;
        }
        Ok(result)
    }

    /// The values of arguments. As gcc does on x86, this evaluates the last one first.
    pub fn arguments(&mut self, arguments: &'a [Node<Expression>]) -> Result<Vec<Value>> {
        let mut values: Vec<Value> = Vec::new();
        for argument in arguments.iter().rev() {
            self.spend(values.len())?;
            let earlier = values.iter_mut().flat_map(Value::terms).collect();
            let value = self.keeping(earlier, |this| this.value(argument))?;
            values.push(value);
        }
        values.reverse();
        Ok(values)
    }

    pub fn result_type(
        &mut self,
        specifiers: &'a [Node<DeclarationSpecifier>],
        declarator: &'a Node<Declarator>,
    ) -> Result<Type> {
        let mut steps = declarator::derivations(Some(declarator));
        steps.pop();
        self.at_file_scope(|this| {
            let base = this.base_type(&Specifiers::of_declaration(specifiers))?;
            Ok(this.derive(base, &steps)?.ty)
        })
    }

    pub fn parameters(
        &self,
        function: &'a FunctionDefinition,
    ) -> Result<&'a [Node<ParameterDeclaration>]> {
        let list = declarator::derivations(Some(&function.declarator)).pop();
        let is_old_style = list.is_some_and(
            |list| matches!(&list.node, DerivedDeclarator::KRFunction(names) if !names.is_empty()),
        );
        match declarator::parameters(&function.declarator) {
            Some(parameters) if !is_old_style => Ok(parameters),
            _ => self.refuse("a function with an old-style parameter list"),
        }
    }

    /// The type of a parameter, for which an array is a pointer.
    pub fn parameter_type(&mut self, parameter: &'a ParameterDeclaration) -> Result<Type> {
        let base = self.base_type(&Specifiers::of_declaration(&parameter.specifiers))?;
        let mut steps = declarator::derivations(parameter.declarator.as_ref());
        let array = steps.pop_if(|step| matches!(step.node, DerivedDeclarator::Array(_)));
        Ok(match self.derive(base, &steps)?.ty {
            ty if array.is_some() => ty.pointer(),
            Type::Array(element, _) => Type::Pointer(element),
            ty => ty,
        })
    }

    /// Declares the parameter in the present scope.
    pub fn parameter(
        &mut self,
        parameter: &'a ParameterDeclaration,
        ty: Type,
    ) -> (ObjectId, Address) {
        let name = parameter_name(parameter);
        let (object, place) = self.declare(Kind::Automatic, name, ty);
        self.scope().names.insert(name, Binding::Object(object));
        (object, place)
    }

    fn inline(
        &mut self,
        name: &'a str,
        function: &'a FunctionDefinition,
        arguments: Vec<Value>,
        used: bool,
    ) -> Result<Value> {
        let parameters = self.parameters(function)?;
        let (wanted, given) = (parameters.len(), arguments.len());
        if given < wanted {
            return self.error(format!("`{name}` takes {wanted} arguments, not {given}"));
        }
        let ty = self.result_type(&function.specifiers, &function.declarator)?;
        let ty = if used { ty } else { Type::Void };
        let (object, result) = self.declare(Kind::Result, name, ty.clone());
        let label = self.label();
        let callee = Frame {
            call: self.facts.call(self.site()),
            exit: Some((label, result.clone())),
            ..Frame::default()
        };
        let caller = std::mem::replace(&mut self.frame, callee);
        self.pass.calls.push((name, self.at));
        let direct = self.scoped(|this| {
            for (parameter, argument) in parameters.iter().zip(arguments) {
                let place = this.at(parameter.span, |this| {
                    let ty = this.parameter_type(&parameter.node)?;
                    Ok(this.parameter(&parameter.node, ty).1)
                })?;
                this.pass_argument(&place, argument)?;
            }
            this.block(label, |this| {
                let Some(last) = this.body(&function.statement)? else {
                    // A function that ends without `return` gives any value.
                    if !this.code.unreachable {
                        this.fill(object, Contents::Any)?;
                    }
                    return Ok(None);
                };
                if ty.is_scalar() && this.pass.exits[label.0] == 0 {
                    let value = this.value(last)?;
                    return this
                        .at(last.span, |this| this.convert(value, &ty))
                        .map(Some);
                }
                this.return_statement(Some(last)).map(|()| None)
            })
        })?;
        self.pass.calls.pop();
        self.frame = caller;
        match direct {
            _ if ty == Type::Void => Ok(Value::Void),
            Some(value) if self.pass.exits[label.0] == 0 => Ok(value),
            Some(_) => self.refuse("a `return` inside the expression of another"),
            None => self.load(&result),
        }
    }

    /// Lowers the body of a function up to a final `return`, whose expression it gives back.
    pub fn body(&mut self, body: &'a Node<Statement>) -> Result<Option<&'a Node<Expression>>> {
        if self.facts.knows(&Fact::IrregularJumps(self.frame.call)) {
            return self.body_with_dispatch(body).map(|()| None);
        }
        let mut all = items(body);
        let last = match all.last() {
            Some(Item::Statement(Node {
                node: Statement::Return(last),
                ..
            })) => last.as_deref(),
            _ => None,
        };
        all.pop_if(|_| last.is_some());
        self.sequence(&all)?;
        Ok(last.filter(|_| !self.code.unreachable))
    }

    pub fn return_statement(&mut self, value: Option<&'a Node<Expression>>) -> Result<()> {
        match (value, self.frame.exit.clone()) {
            (Some(value), Some((_, result))) if result.ty != Type::Void => {
                let returned = self.value(value)?;
                self.at(value.span, |this| this.store(&result, returned))?;
            }
            (None, Some((_, result))) if result.ty != Type::Void => {
                return self.error("this `return` needs a value");
            }
            _ => value.iter().try_for_each(|value| self.effect(value))?,
        }
        match self.frame.exit {
            Some((label, _)) => self.exit(label),
            // A run that leaves the entry function has not failed, and never will.
            None => self.assume(Test::Constant(false)),
        }
        Ok(())
    }
}

pub fn parameter_name(parameter: &ParameterDeclaration) -> &str {
    let name = parameter.declarator.as_ref().and_then(declarator::name);
    name.map_or("", |name| &name.node.name)
}
