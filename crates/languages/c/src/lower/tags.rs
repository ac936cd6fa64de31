//! Structs and enums.

use dataword_ir::Int;
use lang_c::ast::{
    EnumType, Identifier, StructDeclaration, StructField, StructKind, StructType, TypeSpecifier,
};
use lang_c::span::{Node, Span};

use super::state::{Binding, Lowering, Result};
use crate::declarator::{self, Specifiers};
use crate::term::Term;
use crate::types::{Field, Integer, RecordId, Type};

impl<'a> Lowering<'a> {
    pub fn struct_type(&mut self, record: &'a Node<StructType>) -> Result<Type> {
        let tag = record.node.identifier.as_ref();
        if record.node.kind.node == StructKind::Union {
            return Ok(Type::unsupported("a union"));
        }
        let Some(members) = &record.node.declarations else {
            return self.tagged(tag);
        };
        let id = RecordId(record.span.start);
        let ty = self.define_tag(record, tag, Type::Struct(id));
        if self.frame.scopes.is_empty() && self.pass.records.contains_key(&id) {
            return Ok(ty);
        }
        self.pass.records.insert(id, false);
        let mut fields = Vec::new();
        for member in members {
            if let StructDeclaration::Field(field) = &member.node {
                self.at(field.span, |this| this.add_fields(&field.node, &mut fields))?;
            }
        }
        self.check_field_count(&fields)?;
        self.facts.records.insert(id, fields.into());
        self.pass.records.insert(id, true);
        Ok(ty)
    }

    fn add_fields(&mut self, field: &'a StructField, fields: &mut Vec<Field>) -> Result<()> {
        let specifiers = Specifiers::of_type(&field.specifiers);
        let base = self.base_type(&specifiers)?;
        let is_anonymous = specifiers.types.iter().any(|specifier| {
            matches!(&specifier.node, TypeSpecifier::Struct(it) if it.node.identifier.is_none())
        });
        if field.declarators.is_empty() && is_anonymous {
            let (name, ty) = (String::new(), base.ty.clone());
            fields.push(Field { name, ty });
        }
        for declared in &field.declarators {
            let declarator = declared.node.declarator.as_ref();
            let mut ty = self.declared_type(base.clone(), declarator)?.ty;
            if declared.node.bit_width.is_some() {
                ty = Type::unsupported("a bit-field");
            } else if !ty.is_fixed() {
                ty = Type::unsupported("a field without a fixed size");
            } else if self.leads_back(&ty) {
                ty = Type::unsupported("a linked structure");
            }
            let name = declarator.and_then(declarator::name);
            let name = name.map(|name| name.node.name.clone()).unwrap_or_default();
            fields.push(Field { name, ty });
        }
        Ok(())
    }

    /// Whether the type refers to a struct that is still being defined.
    fn leads_back(&self, ty: &Type) -> bool {
        match ty {
            Type::Pointer(inner) | Type::Array(inner, _) => self.leads_back(inner),
            Type::Struct(record) => self.pass.records.get(record) == Some(&false),
            _ => false,
        }
    }

    /// As in gcc, an enum is `unsigned` unless it has a negative value.
    pub fn enum_type(&mut self, list: &'a Node<EnumType>) -> Result<Type> {
        let tag = list.node.identifier.as_ref();
        if list.node.enumerators.is_empty() {
            return self.tagged(tag);
        }
        let (mut ty, mut next) = (Integer::INT.unsigned(), Term::constant(0));
        for Node { node, span } in &list.node.enumerators {
            if let Some(expression) = &node.expression {
                next = self.constant(expression)?;
            }
            if !Integer::INT.range().contains(&next.low) {
                return self.at(*span, |this| this.refuse("an enumerator outside `int`"));
            }
            ty.signed |= next.low < Int::ZERO;
            let binding = Binding::Enumerator(next.clone());
            self.scope()
                .names
                .insert(&node.identifier.node.name, binding);
            next = next.plus(1);
        }
        Ok(self.define_tag(list, tag, Type::Integer(ty)))
    }

    fn define_tag<T>(
        &mut self,
        definition: &Node<T>,
        tag: Option<&'a Node<Identifier>>,
        ty: Type,
    ) -> Type {
        let ty = self.unless_attributed(definition.span, ty);
        if let Some(tag) = tag {
            self.scope().tags.insert(&tag.node.name, ty.clone());
        }
        ty
    }

    /// `ty`, unless the declaration at `span` has an attribute that changes its meaning.
    pub fn unless_attributed(&self, span: Span, ty: Type) -> Type {
        let attribute = self.map.attribute(span);
        attribute.map_or(ty, |name| {
            Type::unsupported(format!("the attribute `{name}`"))
        })
    }

    fn tagged(&mut self, tag: Option<&'a Node<Identifier>>) -> Result<Type> {
        let name = tag.map_or("", |tag| &tag.node.name);
        let mut scopes = std::iter::once(&self.pass.globals)
            .chain(&self.frame.scopes)
            .rev();
        if let Some(ty) = scopes.find_map(|scope| scope.tags.get(name)) {
            return Ok(ty.clone());
        }
        let defined = match self.index.tags.get(name) {
            Some(&definition) => self.at_file_scope(|this| this.named_type(definition))?,
            None => None,
        };
        let incomplete = || Type::unsupported(format!("the incomplete type `{name}`"));
        Ok(defined.map_or_else(incomplete, |defined| defined.ty))
    }

    /// The way to the field `name` through anonymous structs: each position, and the type there.
    pub fn find_field(&self, ty: &Type, name: &str) -> Result<Vec<(usize, Type)>> {
        let record = match ty {
            Type::Struct(record) => self.fields(*record),
            Type::Unsupported { construct, .. } => return self.refuse(construct),
            _ => return self.error(format!("only a struct can have the field `{name}`")),
        };
        for (position, field) in record.iter().enumerate() {
            let mut way = vec![(position, field.ty.clone())];
            if field.name == name {
                return Ok(way);
            } else if field.name.is_empty()
                && let Ok(inner) = self.find_field(&field.ty, name)
            {
                way.extend(inner);
                return Ok(way);
            }
        }
        let hidden = record.iter().find(|field| field.name.is_empty());
        if let Some(Type::Unsupported { construct, .. }) = hidden.map(|field| &field.ty) {
            return self.refuse(construct);
        }
        let error = self.diagnostic(format!("this struct has no field `{name}`"));
        Err(error.suggesting(name, record.iter().map(|field| &*field.name)))
    }
}
