//! The types that specifiers and declarators name.

use dataword_ir::{Check, Int};
use lang_c::ast::{
    ArraySize, Declarator, DerivedDeclarator, Expression, Extension, PointerQualifier,
    TS18661FloatFormat, TypeName, TypeOf, TypeQualifier, TypeSpecifier,
};
use lang_c::span::Node;

use super::facts::Kind;
use super::state::{Binding, Lowering, Qualified, Result};
use super::value::{Part, Slot};
use crate::declarator::{self, Specifiers};
use crate::term::Term;
use crate::types::{Integer, Length, Rank, Type};

impl<'a> Lowering<'a> {
    pub fn type_name(&mut self, name: &'a Node<TypeName>) -> Result<Type> {
        let base = self.base_type(&Specifiers::of_type(&name.node.specifiers))?;
        Ok(self.declared_type(base, name.node.declarator.as_ref())?.ty)
    }

    pub fn base_type(&mut self, specifiers: &Specifiers<'a>) -> Result<Qualified> {
        let mut base = match specifiers.types[..] {
            [only] => self.at(only.span, |this| this.named_type(only))?,
            _ => None,
        }
        .unwrap_or_else(|| Qualified {
            ty: self.keyword_type(&specifiers.types),
            is_const: false,
        });
        base.is_const |= specifiers.qualifiers.contains(&&TypeQualifier::Const);
        base.ty = self.with_mode(base.ty, specifiers.extensions.iter().copied());
        if specifiers.qualifiers.contains(&&TypeQualifier::Atomic) {
            base.ty = Type::unsupported("a type for threads");
        }
        Ok(base)
    }

    /// The type of a specifier that is more than a keyword.
    pub fn named_type(&mut self, specifier: &'a Node<TypeSpecifier>) -> Result<Option<Qualified>> {
        let ty = match &specifier.node {
            TypeSpecifier::Struct(record) => self.struct_type(record)?,
            TypeSpecifier::Enum(list) => self.enum_type(list)?,
            TypeSpecifier::Atomic(_) => Type::unsupported("a type for threads"),
            TypeSpecifier::TypeOf(operand) => match &operand.node {
                TypeOf::Expression(expression) => self.type_of(expression)?,
                TypeOf::Type(name) => self.type_name(name)?,
            },
            TypeSpecifier::TypedefName(name) => match self.lookup(&name.node.name)? {
                Some(Binding::Typedef(qualified)) => return Ok(Some(qualified)),
                _ => Type::unsupported(format!("the type `{}`", name.node.name)),
            },
            _ => return Ok(None),
        };
        Ok(Some(Qualified {
            ty,
            is_const: false,
        }))
    }

    fn keyword_type(&self, keywords: &[&Node<TypeSpecifier>]) -> Type {
        use TypeSpecifier::*;
        let count = |wanted: TypeSpecifier| keywords.iter().filter(|k| k.node == wanted).count();
        let floating = |bytes| Type::Unsupported {
            construct: "floating point".into(),
            bytes: Some(bytes).filter(|_| keywords.len() == 1),
        };
        let mut rank = [Rank::Int, Rank::Long, Rank::LongLong][count(Long).min(2)];
        for keyword in keywords {
            match &keyword.node {
                Void => return Type::Void,
                Bool => return Type::Integer(Integer::BOOL),
                Char if keywords.len() == 1 => rank = Rank::PlainChar,
                Char => rank = Rank::Char,
                Short => rank = Rank::Short,
                Int | Long | Signed | Unsigned => {}
                Float => return floating(4),
                Double => return floating(8),
                // The predefined macros spell `__int128` so.
                TS18661Float(float) if float.format == TS18661FloatFormat::DecimalExtended => {
                    return Type::unsupported("a 128-bit integer");
                }
                _ => return Type::unsupported("floating point"),
            }
        }
        Type::Integer(Integer::new(
            rank,
            count(Unsigned) == 0,
            self.options.data_model,
        ))
    }

    /// Applies gcc's `mode` attribute, by which older headers define `int8_t` and its like.
    fn with_mode(
        &self,
        ty: Type,
        mut extensions: impl Iterator<Item = &'a Node<Extension>>,
    ) -> Type {
        let mode = extensions.find_map(|extension| match &extension.node {
            Extension::Attribute(it) if it.name.node.contains("mode") => it.arguments.first(),
            _ => None,
        });
        let (Some(Expression::Identifier(mode)), Type::Integer(integer)) =
            (mode.map(|m| &m.node), &ty)
        else {
            return ty;
        };
        let rank = match mode.node.name.trim_matches('_') {
            "QI" | "byte" => Rank::Char,
            "HI" => Rank::Short,
            "SI" => Rank::Int,
            "DI" => Rank::LongLong,
            "word" | "pointer" => Rank::Long,
            other => return Type::unsupported(format!("the integer mode `{other}`")),
        };
        Type::Integer(Integer::new(rank, integer.signed, self.options.data_model))
    }

    pub fn declared_type(
        &mut self,
        mut base: Qualified,
        declarator: Option<&'a Node<Declarator>>,
    ) -> Result<Qualified> {
        base.ty = self.with_mode(base.ty, declarator.iter().flat_map(|d| &d.node.extensions));
        self.derive(base, &declarator::derivations(declarator))
    }

    pub fn derive(
        &mut self,
        mut base: Qualified,
        steps: &[&'a Node<DerivedDeclarator>],
    ) -> Result<Qualified> {
        for step in steps {
            base.ty = match &step.node {
                DerivedDeclarator::Pointer(qualifiers) => {
                    base.is_const = qualifiers.iter().any(|qualifier| {
                        matches!(&qualifier.node, PointerQualifier::TypeQualifier(q) if q.node == TypeQualifier::Const)
                    });
                    base.ty.pointer()
                }
                DerivedDeclarator::Array(_) if base.ty == Type::Void => {
                    return self.error("the elements of an array cannot be `void`");
                }
                DerivedDeclarator::Array(array) => base.ty.array(match &array.node.size {
                    ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size) => {
                        self.at(size.span, |this| this.array_length(size))?
                    }
                    ArraySize::Unknown | ArraySize::VariableUnknown => Length::Unknown,
                }),
                _ => Type::unsupported("a function pointer"),
            };
        }
        Ok(base)
    }

    fn array_length(&mut self, size: &'a Node<Expression>) -> Result<Length> {
        let loads = self.pass.loads;
        let (length, ty) = self.integer(size)?;
        match length.value().filter(|_| loads == self.pass.loads) {
            Some(length) if *length < Int::ZERO => self.error("this array has a negative length"),
            Some(length) if length.is_zero() => Ok(Length::Unknown),
            Some(length) => Ok(Length::Fixed(length.clone())),
            None => Ok(self.variable_length(length, ty)),
        }
    }

    pub fn variable_length(&mut self, length: Term, ty: Integer) -> Length {
        self.guard(Check::Bounds, length.within(1, ty.max()));
        let (object, _) = self.declare(Kind::Length, "length", Type::Integer(ty));
        let length = length.narrowed(Int::ONE, ty.max());
        self.bind(&Slot::whole(object).leaf(Part::Value), &[], &length);
        Length::Variable(object)
    }
}
