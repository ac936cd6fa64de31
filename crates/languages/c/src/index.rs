//! The file-scope declarations by name. Lowering looks up only those that a run can use, so the
//! rest may hold anything that parses.

use std::collections::BTreeMap;

use dataword_base::Diagnostic;
use lang_c::ast::{
    Declaration, DeclarationSpecifier, Declarator, EnumType, ExternalDeclaration,
    FunctionDefinition, InitDeclarator, StorageClassSpecifier, StructDeclaration, TypeSpecifier,
};
use lang_c::span::Node;

use crate::declarator::{self, Specifiers};
use crate::parse::Syntax;

/// The precedence of a declaration with a body or an initialiser.
const DEFINITION: u8 = 2;

#[derive(Clone, Copy)]
pub enum Global<'a> {
    Function(&'a Node<FunctionDefinition>),
    Prototype(&'a [Node<DeclarationSpecifier>], &'a Node<Declarator>),
    Variable(&'a Node<Declaration>, &'a Node<InitDeclarator>),
    Typedef(&'a Node<Declaration>, &'a Node<InitDeclarator>),
    Enumerator(&'a Node<EnumType>),
}

impl Global<'_> {
    /// Of several declarations of one name, the first that says most counts.
    fn precedence(self) -> u8 {
        match self {
            Self::Function(_) => DEFINITION,
            Self::Variable(_, declared) if declared.node.initializer.is_some() => DEFINITION,
            Self::Variable(declaration, _) => {
                let specifiers = Specifiers::of_declaration(&declaration.node.specifiers);
                u8::from(!specifiers.has(StorageClassSpecifier::Extern))
            }
            _ => 0,
        }
    }
}

#[derive(Default)]
pub struct Index<'a> {
    pub names: BTreeMap<&'a str, Global<'a>>,
    /// The definitions of structs, unions and enums.
    pub tags: BTreeMap<&'a str, &'a Node<TypeSpecifier>>,
}

impl<'a> Index<'a> {
    pub fn new(syntax: &'a Syntax) -> Result<Self, Diagnostic> {
        let mut index = Self::default();
        for item in &syntax.unit.0 {
            let mut declared = Vec::new();
            let specifiers = match &item.node {
                ExternalDeclaration::StaticAssert(_) => continue,
                ExternalDeclaration::FunctionDefinition(function) => {
                    declared.push((&function.node.declarator, Global::Function(function)));
                    &function.node.specifiers
                }
                ExternalDeclaration::Declaration(declaration) => {
                    let each = declaration.node.declarators.iter();
                    declared.extend(each.map(|d| (&d.node.declarator, global(declaration, d))));
                    &declaration.node.specifiers
                }
            };
            index.add_types(&Specifiers::of_declaration(specifiers));
            for (declarator, new) in declared {
                let Some(name) = declarator::name(declarator) else {
                    continue;
                };
                let old = index
                    .names
                    .get(&*name.node.name)
                    .map(|old| old.precedence());
                if old == Some(DEFINITION) && new.precedence() == DEFINITION {
                    let message = format!("`{}` is defined twice", name.node.name);
                    return Err(syntax.map.origin(name.span).error(message));
                }
                if old < Some(new.precedence()) {
                    index.names.insert(&name.node.name, new);
                }
            }
        }
        Ok(index)
    }

    pub fn function(&self, name: &str) -> Option<&'a Node<FunctionDefinition>> {
        match self.names.get(name)? {
            Global::Function(function) => Some(function),
            _ => None,
        }
    }

    fn add_types(&mut self, specifiers: &Specifiers<'a>) {
        for &specifier in &specifiers.types {
            let tag = match &specifier.node {
                TypeSpecifier::Struct(record) if record.node.declarations.is_some() => {
                    for member in record.node.declarations.iter().flatten() {
                        if let StructDeclaration::Field(field) = &member.node {
                            self.add_types(&Specifiers::of_type(&field.node.specifiers));
                        }
                    }
                    &record.node.identifier
                }
                TypeSpecifier::Enum(list) if !list.node.enumerators.is_empty() => {
                    for enumerator in &list.node.enumerators {
                        let name = &enumerator.node.identifier.node.name;
                        self.names.insert(name, Global::Enumerator(list));
                    }
                    &list.node.identifier
                }
                _ => continue,
            };
            if let Some(tag) = tag {
                self.tags.insert(&tag.node.name, specifier);
            }
        }
    }
}

fn global<'a>(declaration: &'a Node<Declaration>, one: &'a Node<InitDeclarator>) -> Global<'a> {
    let specifiers = &declaration.node.specifiers;
    if Specifiers::of_declaration(specifiers).has(StorageClassSpecifier::Typedef) {
        Global::Typedef(declaration, one)
    } else if declarator::parameters(&one.node.declarator).is_some() {
        Global::Prototype(specifiers, &one.node.declarator)
    } else {
        Global::Variable(declaration, one)
    }
}
