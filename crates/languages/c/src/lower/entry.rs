//! The start of a run: `main`, or a function whose arguments are any that its parameters allow.

use dataword_base::{Diagnostic, Span};
use dataword_ir::{Action, Check, Int, Statement};
use lang_c::ast::{FunctionDefinition, ParameterDeclaration};
use lang_c::span::Node;

use super::call::parameter_name;
use super::facts::Kind;
use super::leaves::Contents;
use super::state::{Binding, Lowering, Result};
use super::value::{Address, Step, Value};
use crate::declarator::{self, Specifiers};
use crate::index::Global;
use crate::term::Term;
use crate::types::{Integer, Length, ObjectId, Type};

/// How the entry function is called.
pub struct Entry<'a> {
    pub function: &'a FunctionDefinition,
    pub arguments: Vec<ObjectId>,
    /// The variable lengths of the arguments, each with its value at the start.
    pub lengths: Vec<(ObjectId, Term)>,
    /// How many statements give the arguments their values.
    pub setup: usize,
}

impl<'a> Lowering<'a> {
    /// Lowers the whole run.
    pub fn entry(&mut self) -> Result<Entry<'a>> {
        let name = self.options.function.as_deref().unwrap_or("main");
        let function = self
            .index
            .function(name)
            .ok_or_else(|| self.no_entry(name))?;
        self.at = function.node.declarator.span;
        self.frame.call = self.facts.call(self.site());
        self.pass.calls.push((name, self.at));
        let parameters = self.parameters(&function.node)?;
        self.check_length_flags(name, parameters)?;
        self.scoped(|this| {
            // Scalars come first, since the length of an array may be a later parameter.
            let mut arguments = vec![ObjectId(0); parameters.len()];
            for arrays in [false, true] {
                for (parameter, argument) in parameters.iter().zip(&mut arguments) {
                    if this.is_array(&parameter.node)? == arrays {
                        let open = if arrays {
                            Self::open_array
                        } else {
                            Self::open_scalar
                        };
                        *argument = this.at(parameter.span, |this| open(this, &parameter.node))?;
                    }
                }
            }
            let mut lengths = Vec::new();
            for object in this.scope().objects.clone() {
                if this.facts[object].kind == Kind::Length {
                    lengths.push((
                        object,
                        this.length(&Length::Variable(object), &Term::constant(0))?,
                    ));
                }
            }
            let setup = this.code.statements.len();
            let last = this.body(&function.node.statement)?;
            last.iter().try_for_each(|last| this.effect(last))?;
            Ok(Entry {
                function: &function.node,
                arguments,
                lengths,
                setup,
            })
        })
    }

    fn no_entry(&self, name: &str) -> Diagnostic {
        let names = self.index.names.iter();
        let defined = names.filter(|(_, global)| matches!(global, Global::Function(_)));
        let defined: Vec<_> = defined.map(|(name, _)| *name).collect();
        let error = Diagnostic::error(
            Span::default(),
            format!("there is no function `{name}` with a body"),
        );
        match defined.len() {
            0 => error,
            count => {
                const LISTED: usize = 8;
                let list = defined[..count.min(LISTED)].join(", ");
                let more = if count > LISTED { ", …" } else { "" };
                let help = format!("name the function to start from with --function: {list}{more}");
                error.with_help(help).suggesting(name, defined)
            }
        }
    }

    fn check_length_flags(
        &mut self,
        function: &str,
        parameters: &'a [Node<ParameterDeclaration>],
    ) -> Result<()> {
        for (position, (array, _)) in self.options.lengths.iter().enumerate() {
            let found = parameters.iter().find(|p| parameter_name(&p.node) == array);
            if !found.map_or(Ok(false), |parameter| self.is_array(&parameter.node))? {
                let message = format!(
                    "--length names `{array}`, which is no pointer parameter of `{function}`"
                );
                let names = parameters.iter().map(|p| parameter_name(&p.node));
                return Err(self.diagnostic(message).suggesting(array, names));
            }
            if self.options.lengths[..position]
                .iter()
                .any(|(earlier, _)| earlier == array)
            {
                return self.error(format!("--length names `{array}` twice"));
            }
        }
        Ok(())
    }

    fn is_array(&mut self, parameter: &'a ParameterDeclaration) -> Result<bool> {
        let is_derived = !declarator::derivations(parameter.declarator.as_ref()).is_empty();
        Ok(is_derived || matches!(self.parameter_type(parameter)?, Type::Pointer(_)))
    }

    fn open_scalar(&mut self, parameter: &'a ParameterDeclaration) -> Result<ObjectId> {
        let ty = self.parameter_type(parameter)?;
        let (object, place) = self.parameter(parameter, ty);
        self.pass.open.insert(object);
        self.fill(object, Contents::Any)?;
        if let (None, Type::Integer(ty)) = (&self.options.function, &place.ty) {
            let argument_count = self.load_integer(&place)?;
            self.assume(argument_count.within(0, ty.max()));
        }
        Ok(object)
    }

    fn open_array(&mut self, parameter: &'a ParameterDeclaration) -> Result<ObjectId> {
        let name = parameter_name(parameter);
        if self.options.function.is_none() {
            return Ok(self
                .parameter(
                    parameter,
                    Type::unsupported("reading the arguments of `main`"),
                )
                .0);
        }
        let start = self.code.statements.len();
        let base = self.base_type(&Specifiers::of_declaration(&parameter.specifiers))?;
        let declared = self.declared_type(base, parameter.declarator.as_ref())?.ty;
        let flag = self.options.lengths.iter().find(|(array, _)| array == name);
        let (element, length) = match (declared, flag) {
            (Type::Array(ty, _) | Type::Pointer(ty), _)
                if matches!(*ty, Type::Unsupported { .. }) =>
            {
                return Ok(self.parameter(parameter, Type::clone(&ty)).0);
            }
            (ty @ Type::Unsupported { .. }, _) => return Ok(self.parameter(parameter, ty).0),
            (Type::Pointer(ty), _) if *ty == Type::Void => {
                return Ok(self
                    .parameter(parameter, Type::unsupported("a `void *` argument"))
                    .0);
            }
            (Type::Array(element, _) | Type::Pointer(element), Some((_, length))) => {
                (element, self.given_length(length)?)
            }
            (Type::Array(element, length), None) if length != Length::Unknown => (element, length),
            _ => {
                let help =
                    format!("give it with --length {name}=N, where N is a parameter or a number");
                return Err(self
                    .diagnostic(format!("the length of `{name}` is not known"))
                    .with_help(help));
            }
        };
        self.limit_length(&element, &length)?;
        // The lengths are a promise of the caller's, and so no fault of the function's.
        for Statement { action, .. } in &mut self.code.statements[start..] {
            if let Action::Assert(test, _) | Action::Assume(test, _) = action {
                *action = Action::Assume(test.clone(), Check::Written);
            }
        }
        let (object, array) =
            self.declare(Kind::Static, name, Type::Array(element.clone(), length));
        self.pass.open.insert(object);
        self.fill(object, Contents::Any)?;
        let (_, pointer) = self.parameter(parameter, Type::Pointer(element.clone()));
        self.pass_argument(
            &pointer,
            Value::Pointer(array.part(Step::Element, &element)),
        )?;
        Ok(object)
    }

    /// The length that `--length` gives: a number, or the name of an integer.
    fn given_length(&mut self, text: &'a str) -> Result<Length> {
        if let Ok(number @ 1..) = text.parse::<u64>() {
            return Ok(Length::Fixed(number.into()));
        }
        let value = match self.lookup(text)? {
            Some(Binding::Object(id)) => self.load(&Address::of(id, self.facts[id].ty.clone()))?,
            Some(Binding::Enumerator(value)) => Value::int(value),
            _ => Value::Void,
        };
        match value {
            Value::Integer(length, ty) => Ok(self.variable_length(length, ty)),
            _ => self.error(format!(
                "--length gives `{text}`, which is no integer parameter or positive number"
            )),
        }
    }

    /// Assumes that the array fits in memory: its size in bytes is a `ptrdiff_t`.
    fn limit_length(&mut self, element: &Type, length: &Length) -> Result<()> {
        if let Ok(size) = self.bytes(element)
            && let Some(size) = size.value().filter(|size| **size > Int::ZERO)
        {
            let most = Integer::difference(self.options.data_model).max() / size;
            let length = self.length(length, &Term::constant(0))?;
            self.assume(length.within(length.low.clone(), most));
        }
        Ok(())
    }
}
