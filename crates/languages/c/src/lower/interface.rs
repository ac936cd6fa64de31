//! What a harness needs to know of the program, spelt as C. No verdict depends on it.

use dataword_ir::{Action, ArrayId, statements};
use lang_c::ast::StorageClassSpecifier;

use super::entry::Entry;
use super::library::{INPUT_PREFIX, input_type};
use super::state::{Binding, Lowering, Storage};
use super::value::{Part, Slot, Step};
use crate::declarator::Specifiers;
use crate::harness::{Call, Interface, Setting};
use crate::index::Global;
use crate::types::{Field, Length, ObjectId, Type};

const HELPERS: [(&str, &str); 4] = [
    (
        "__VERIFIER_assume",
        "void __VERIFIER_assume(int holds) { if (!holds) __builtin_exit(0); }",
    ),
    (
        "__VERIFIER_error",
        "void __VERIFIER_error(void) { __builtin_abort(); }",
    ),
    (
        "reach_error",
        "void reach_error(void) { __builtin_abort(); }",
    ),
    (
        "assert",
        "void (assert)(int holds) { if (!holds) __builtin_abort(); }",
    ),
];

impl<'a> Lowering<'a> {
    /// Call it after the last pass, once the prologue stands in the program's body.
    pub fn interface(&mut self, entry: &Entry<'a>, setup: usize) -> Interface {
        let words = self.map.text.split(' ');
        let mut lacking: Vec<&'a str> = words
            .filter(|word| word.starts_with(INPUT_PREFIX) || HELPERS.iter().any(|h| h.0 == *word))
            .filter(|word| word.chars().all(|c| c.is_alphanumeric() || c == '_'))
            .filter(|word| {
                matches!(
                    self.index.names.get(word),
                    None | Some(Global::Prototype(..))
                )
            })
            .collect();
        lacking.sort_unstable();
        lacking.dedup();
        let helpers = HELPERS.iter().filter(|(name, _)| lacking.contains(name));
        let inputs = lacking.iter().filter(|name| name.starts_with(INPUT_PREFIX));
        Interface {
            helpers: helpers.map(|(_, definition)| *definition).collect(),
            inputs: inputs
                .map(|name| (name.to_string(), self.input_spelling(name)))
                .collect(),
            call: self
                .options
                .function
                .as_ref()
                .map(|name| self.entry_call(name, entry, setup)),
        }
    }

    fn input_spelling(&mut self, name: &str) -> String {
        let declared = match self.index.names.get(name) {
            Some(&Global::Prototype(specifiers, it)) => self.result_type(specifiers, it).ok(),
            _ => input_type(name, self.options.data_model).map(Type::Integer),
        };
        self.spell(&declared.unwrap_or(Type::unsupported("")), "")
    }

    fn entry_call(&mut self, function: &str, entry: &Entry<'a>, setup: usize) -> Call {
        let mut call = Call {
            setup,
            has_main: self.index.function("main").is_some(),
            lengths: (entry.lengths.iter())
                .map(|(id, term)| (length_name(*id), term.expr.clone()))
                .collect(),
            ..Call::default()
        };
        let is_global = |object: &&ObjectId| {
            let binding = self.pass.globals.names.get(&*self.facts[**object].name);
            matches!(binding, Some(Binding::Object(global)) if global == *object)
        };
        let globals: Vec<_> = self.pass.open.iter().filter(is_global).copied().collect();
        let is_static = |name: &str| self.is_external(name) == Some(false);
        let sets_static = globals
            .iter()
            .any(|global| is_static(&self.facts[*global].name));
        if function == "main" || is_static(function) || sets_static {
            let names = self
                .index
                .names
                .keys()
                .filter(|name| self.is_external(name) == Some(true));
            call.included = Some(names.map(|name| name.to_string()).collect());
        }
        for global in globals {
            let (name, ty) = (
                self.facts[global].name.clone(),
                self.facts[global].ty.clone(),
            );
            match self.is_external(&name) {
                None => call
                    .declarations
                    .push(format!("{};", self.spell(&ty, &name))),
                Some(_) if call.included.is_some() => {}
                Some(_) => call
                    .declarations
                    .push(format!("extern {};", self.spell(&ty, &name))),
            }
            call.settings
                .extend((!ty.is_scalar()).then(|| Setting::Cleared(name.clone())));
            self.add_settings(global, &name, &mut call);
        }
        let (types, names): (Vec<_>, Vec<_>) = entry
            .arguments
            .iter()
            .map(|&it| self.add_argument(it, &mut call))
            .unzip();
        let result = self.result_type(&entry.function.specifiers, &entry.function.declarator);
        let (result, types) = (result.unwrap_or(Type::Void), types.join(", "));
        let callee = match (&call.included, function) {
            (Some(_), "main") => format!(
                "(({})harness_copy_main)",
                self.spell(&result, &format!("(*)({types})"))
            ),
            (Some(_), _) => format!(
                "(({}){function})",
                self.spell(&result, &format!("(*)({types})"))
            ),
            (None, _) => {
                let prototype = self.spell(&result, &format!("{function}({types})"));
                call.declarations.push(format!("extern {prototype};"));
                function.to_owned()
            }
        };
        call.statement = format!("{callee}({});", names.join(", "));
        call
    }

    /// Declares and sets one argument, and gives the type that it is passed as and its name.
    fn add_argument(&self, argument: ObjectId, call: &mut Call) -> (String, String) {
        let object = &self.facts[argument];
        let name = format!("argument{}_{}", call.arguments.len() + 1, object.name);
        self.add_settings(argument, &name, call);
        let (ty, declaration) = match &object.ty {
            Type::Array(element, length) => {
                let (pointer, length) = (
                    self.spell(element, &format!("(*{name})")),
                    spell_length(length),
                );
                let declaration =
                    format!("{pointer} = __builtin_calloc({length}, sizeof *{name});");
                ("void *".to_owned(), declaration)
            }
            Type::Struct(_) => {
                let alias = format!("{name}_type");
                call.declarations
                    .push(format!("typedef {};", self.spell(&object.ty, &alias)));
                (alias.clone(), format!("{alias} {name} = {{0}};"))
            }
            ty => (
                self.spell(ty, ""),
                format!("{} = 0;", self.spell(ty, &name)),
            ),
        };
        call.arguments.push(declaration);
        (ty, name)
    }

    /// Whether another file can name what the program defines as `name`; `None` if it does not.
    fn is_external(&self, name: &str) -> Option<bool> {
        let specifiers = match self.index.names.get(name)? {
            Global::Function(function) => &function.node.specifiers,
            Global::Variable(all, one) => {
                let specifiers = Specifiers::of_declaration(&all.node.specifiers);
                let defines = !specifiers.has(StorageClassSpecifier::Extern)
                    || one.node.initializer.is_some();
                defines.then_some(&all.node.specifiers)?
            }
            _ => return None,
        };
        Some(!Specifiers::of_declaration(specifiers).has(StorageClassSpecifier::Static))
    }

    fn add_settings(&self, object: ObjectId, name: &str, call: &mut Call) {
        let mut slots = Vec::new();
        self.scalars(Slot::whole(object), &self.facts[object].ty, &mut slots);
        for slot in slots
            .iter()
            .filter(|slot| matches!(self.shape(slot).0, Type::Integer(_)))
        {
            let lvalue = self.lvalue(slot, name);
            call.settings
                .extend(match self.pass.storage.get(&slot.leaf(Part::Value)) {
                    Some(&Storage::Variable(variable)) => Some(Setting::Variable(lvalue, variable)),
                    Some(&Storage::Array(array)) => Some(Setting::Cells {
                        lvalue,
                        name: self.pass.program[array].name.clone(),
                        position: self.earlier_namesakes(array),
                    }),
                    None => None,
                });
        }
    }

    /// How many arrays of the same name get open contents before this one.
    fn earlier_namesakes(&self, array: ArrayId) -> usize {
        let program = &self.pass.program;
        let opened = statements(&program.body).filter_map(|statement| match statement.action {
            Action::Allocate {
                array, fill: None, ..
            } => Some(array),
            _ => None,
        });
        let earlier = opened.take_while(|other| *other != array);
        earlier
            .filter(|other| program[*other].name == program[array].name)
            .count()
    }

    /// The slot in an object called `name`, with `{}` for each index that can vary.
    fn lvalue(&self, slot: &Slot, name: &str) -> String {
        let (mut text, mut outer) = (name.to_owned(), Slot::whole(slot.object));
        for &step in &slot.path {
            match (step, self.shape(&outer).0) {
                (Step::Field(field), Type::Struct(record)) => {
                    let field = &self.fields(record)[field].name;
                    text.extend([".", field].into_iter().filter(|_| !field.is_empty()));
                }
                (_, Type::Array(_, length)) if self.is_single(&length) => text += "[0]",
                _ => text += "[{}]",
            }
            outer.path.push(step);
        }
        text
    }

    /// A declaration of `declarator` with a type that has the layout of `ty`.
    fn spell(&self, ty: &Type, declarator: &str) -> String {
        let base = match ty {
            Type::Array(element, length) => {
                return self.spell(element, &format!("{declarator}[{}]", spell_length(length)));
            }
            Type::Void => "void".to_owned(),
            Type::Integer(integer) => integer.name(),
            Type::Struct(record) => {
                let field = |field: &Field| format!("{}; ", self.spell(&field.ty, &field.name));
                format!(
                    "struct {{ {}}}",
                    self.fields(*record).iter().map(field).collect::<String>()
                )
            }
            Type::Unsupported { bytes: Some(4), .. } => "float".to_owned(),
            Type::Unsupported { bytes: Some(8), .. } => "double".to_owned(),
            Type::Pointer(_) | Type::Unsupported { .. } => "void *".to_owned(),
        };
        format!("{base} {declarator}").trim_end().to_owned()
    }
}

fn length_name(object: ObjectId) -> String {
    format!("length{}", object.0)
}

fn spell_length(length: &Length) -> String {
    match length {
        Length::Fixed(length) => length.to_string(),
        Length::Variable(object) => length_name(*object),
        Length::Unknown => String::new(),
    }
}
