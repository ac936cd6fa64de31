//! Declarations in blocks, and those of the file on their first use.

use lang_c::ast::{Declaration, InitDeclarator, StorageClassSpecifier};
use lang_c::span::Node;

use super::facts::{Kind, Site};
use super::initialiser::Initialiser;
use super::leaves::Contents;
use super::state::{Binding, Lowering, Qualified, Result};
use super::value::Address;
use crate::declarator::{self, Specifiers};
use crate::index::Global;
use crate::types::{ObjectId, Type};

impl<'a> Lowering<'a> {
    pub fn lookup(&mut self, name: &'a str) -> Result<Option<Binding<'a>>> {
        let mut scopes = self.frame.scopes.iter().rev();
        let local = scopes.find_map(|scope| scope.names.get(name));
        let local = local.filter(|binding| !matches!(binding, Binding::External));
        if let Some(binding) = local.or_else(|| self.pass.globals.names.get(name)) {
            return Ok(Some(binding.clone()));
        }
        match self.index.names.get(name) {
            None => {}
            Some(Global::Function(Node { node, .. })) => {
                return Ok(Some(Binding::Function(&node.specifiers, &node.declarator)));
            }
            Some(&Global::Prototype(specifiers, declarator)) => {
                return Ok(Some(Binding::Function(specifiers, declarator)));
            }
            Some(Global::Enumerator(list)) => {
                drop(self.at_file_scope(|this| this.enum_type(list))?)
            }
            Some(&(Global::Variable(all, one) | Global::Typedef(all, one))) => {
                self.at_file_scope(|this| this.declare_each(all, std::slice::from_ref(one)))?;
            }
        }
        Ok(self.pass.globals.names.get(name).cloned())
    }

    pub fn declaration(&mut self, declaration: &'a Node<Declaration>) -> Result<()> {
        self.declare_each(declaration, &declaration.node.declarators)
    }

    fn declare_each(
        &mut self,
        declaration: &'a Node<Declaration>,
        declarators: &'a [Node<InitDeclarator>],
    ) -> Result<()> {
        let specifiers = Specifiers::of_declaration(&declaration.node.specifiers);
        let mut base = self.at(declaration.span, |this| this.base_type(&specifiers))?;
        base.ty = self.unless_attributed(declaration.span, base.ty);
        let in_block = !self.frame.scopes.is_empty();
        for Node { node, span } in declarators {
            let Some(name) = declarator::name(&node.declarator).map(|name| &*name.node.name) else {
                continue;
            };
            let declared =
                |this: &mut Self| this.declared_type(base.clone(), Some(&node.declarator));
            let is_extern = specifiers.has(StorageClassSpecifier::Extern);
            let binding = if specifiers.has(StorageClassSpecifier::Typedef) {
                Binding::Typedef(self.at(*span, declared)?)
            } else if declarator::parameters(&node.declarator).is_some() {
                Binding::Function(&declaration.node.specifiers, &node.declarator)
            } else if is_extern && in_block {
                Binding::External
            } else {
                let given = node.initializer.as_ref().map(Initialiser::from);
                Binding::Object(self.at(*span, |this| {
                    let declared = declared(this)?;
                    if in_block && !specifiers.has(StorageClassSpecifier::Static) {
                        return this.automatic(name, declared.ty, given);
                    }
                    let is_open = this.options.function.is_some() && !declared.is_const;
                    let is_open = is_open || (is_extern && given.is_none());
                    this.in_prologue(|this| this.static_variable(name, declared, given, is_open))
                })?)
            };
            self.scope().names.insert(name, binding);
        }
        Ok(())
    }

    pub fn automatic(
        &mut self,
        name: &'a str,
        ty: Type,
        given: Option<Initialiser<'a>>,
    ) -> Result<ObjectId> {
        // The name is in scope in its own initialiser, as in `int *p = malloc(sizeof *p)`.
        let (object, _) = self.declare(Kind::Automatic, name, ty.clone());
        self.scope().names.insert(name, Binding::Object(object));
        let (ty, stores) = self.plan_initialiser(ty, given)?;
        self.facts.objects[object.0].ty = ty.clone();
        if self.may_be_skipped() && ty.is_fixed() {
            self.frame.skipped.push(object);
        }
        // Parts that a list or a string leaves out are zero.
        let is_whole =
            matches!(given, Some(Initialiser::Expression(_))) && !matches!(ty, Type::Array(..));
        let zeroed = given.is_some() && !is_whole;
        self.fill(
            object,
            if zeroed {
                Contents::Zero
            } else {
                Contents::Any
            },
        )?;
        if !self.code.unreachable {
            self.initialise(&Address::of(object, ty), stores)?;
        }
        Ok(object)
    }

    /// A variable that lives for the whole run. If it `is_open`, it starts with any value.
    fn static_variable(
        &mut self,
        name: &'a str,
        declared: Qualified,
        given: Option<Initialiser<'a>>,
        is_open: bool,
    ) -> Result<ObjectId> {
        let object = self.static_object(name, declared.ty.clone());
        self.scope().names.insert(name, Binding::Object(object));
        let (ty, stores) = self.plan_initialiser(declared.ty, given)?;
        self.facts.objects[object.0].ty = ty.clone();
        if !self.pass.live.insert(object) {
            return Ok(object);
        } else if is_open {
            self.pass.open.insert(object);
            self.fill(object, Contents::Any)?;
            return Ok(object);
        } else if stores.is_empty() || !ty.is_scalar() {
            self.fill(object, Contents::Zero)?;
        }
        self.initialise(&Address::of(object, ty), stores)?;
        if self.code.unreachable {
            return self.error("this initialiser has undefined behaviour");
        }
        Ok(object)
    }

    /// The object that the present syntax makes, which all calls of its function share.
    pub fn static_object(&mut self, name: &str, ty: Type) -> ObjectId {
        let site = Site {
            call: 0,
            ..self.site()
        };
        self.facts.object(site, Kind::Static, name, ty)
    }
}
