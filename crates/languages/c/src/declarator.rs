//! Plain views of the parser's declarators and specifiers.

use lang_c::ast::{
    DeclarationSpecifier, Declarator, DeclaratorKind, DerivedDeclarator, Extension, Identifier,
    ParameterDeclaration, SpecifierQualifier, StorageClassSpecifier, TypeQualifier, TypeSpecifier,
};
use lang_c::span::Node;

/// What stands before the declarators of a declaration.
#[derive(Default)]
pub struct Specifiers<'a> {
    pub types: Vec<&'a Node<TypeSpecifier>>,
    pub qualifiers: Vec<&'a TypeQualifier>,
    pub storage: Vec<&'a StorageClassSpecifier>,
    pub extensions: Vec<&'a Node<Extension>>,
}

impl<'a> Specifiers<'a> {
    pub fn of_declaration(list: &'a [Node<DeclarationSpecifier>]) -> Self {
        let mut all = Self::default();
        for specifier in list {
            match &specifier.node {
                DeclarationSpecifier::TypeSpecifier(node) => all.types.push(node),
                DeclarationSpecifier::TypeQualifier(node) => all.qualifiers.push(&node.node),
                DeclarationSpecifier::StorageClass(node) => all.storage.push(&node.node),
                DeclarationSpecifier::Extension(nodes) => all.extensions.extend(nodes),
                DeclarationSpecifier::Function(_) | DeclarationSpecifier::Alignment(_) => {}
            }
        }
        all
    }

    pub fn of_type(list: &'a [Node<SpecifierQualifier>]) -> Self {
        let mut all = Self::default();
        for specifier in list {
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(node) => all.types.push(node),
                SpecifierQualifier::TypeQualifier(node) => all.qualifiers.push(&node.node),
                SpecifierQualifier::Extension(nodes) => all.extensions.extend(nodes),
            }
        }
        all
    }

    pub fn has(&self, storage: StorageClassSpecifier) -> bool {
        self.storage.contains(&&storage)
    }
}

pub fn name(declarator: &Node<Declarator>) -> Option<&Node<Identifier>> {
    match &declarator.node.kind.node {
        DeclaratorKind::Abstract => None,
        DeclaratorKind::Identifier(identifier) => Some(identifier),
        DeclaratorKind::Declarator(inner) => name(inner),
    }
}

/// The steps from the specifiers' type to the declared one: for `*a[3]`, pointer and then array.
pub fn derivations(declarator: Option<&Node<Declarator>>) -> Vec<&Node<DerivedDeclarator>> {
    let mut steps = Vec::new();
    let mut next = declarator;
    while let Some(Node { node, .. }) = next {
        let is_prefix = |step: &&Node<_>| matches!(step.node, DerivedDeclarator::Pointer(_));
        steps.extend(node.derived.iter().filter(is_prefix));
        steps.extend(node.derived.iter().rev().filter(|step| !is_prefix(step)));
        next = match &node.kind.node {
            DeclaratorKind::Declarator(inner) => Some(inner),
            _ => None,
        };
    }
    steps
}

/// The parameters, if a function is declared. `(void)` and `()` have none.
pub fn parameters(declarator: &Node<Declarator>) -> Option<&[Node<ParameterDeclaration>]> {
    match &derivations(Some(declarator)).pop()?.node {
        DerivedDeclarator::Function(function) => {
            let list = &function.node.parameters[..];
            let is_void = matches!(list, [only] if only.node.declarator.is_none()
                && Specifiers::of_declaration(&only.node.specifiers).types.iter()
                    .any(|specifier| specifier.node == TypeSpecifier::Void));
            Some(if is_void { &[] } else { list })
        }
        DerivedDeclarator::KRFunction(_) => Some(&[]),
        _ => None,
    }
}
