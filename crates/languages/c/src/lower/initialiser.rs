//! Initialisers, with designators and braces left out (C11, 6.7.9), and literals that are objects.

use dataword_ir::Int;
use lang_c::ast::{CompoundLiteral, Designator, Expression, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::facts::Fact;
use super::leaves::Contents;
use super::state::{Lowering, Result};
use super::value::{Address, Part, Slot, Step, Value};
use crate::literal;
use crate::term::Term;
use crate::types::{Integer, Length, Type};

#[derive(Clone, Copy)]
pub enum Initialiser<'a> {
    Expression(&'a Node<Expression>),
    List(&'a [Node<InitializerListItem>]),
}

impl<'a> From<&'a Node<Initializer>> for Initialiser<'a> {
    fn from(initializer: &'a Node<Initializer>) -> Self {
        match &initializer.node {
            Initializer::Expression(expression) => Self::Expression(expression),
            Initializer::List(items) => Self::List(items),
        }
    }
}

/// What an initialiser stores, and where: the position of a field or element at each level.
pub struct Store<'a>(Vec<usize>, Source<'a>);

enum Source<'a> {
    Expression(&'a Node<Expression>),
    Byte(u8),
}

impl<'a> Lowering<'a> {
    /// The stores of an initialiser, and the type with the length that it gives to an open array.
    pub fn plan_initialiser(
        &mut self,
        ty: Type,
        given: Option<Initialiser<'a>>,
    ) -> Result<(Type, Vec<Store<'a>>)> {
        let mut stores = Vec::new();
        let Some(given) = given else {
            return Ok((ty, stores));
        };
        let length = self.plan(&ty, &[], given, &mut stores)?;
        let ty = match ty {
            Type::Array(element, Length::Unknown) => {
                Type::Array(element, Length::Fixed(length.into()))
            }
            ty => ty,
        };
        Ok((ty, stores))
    }

    pub fn initialise(&mut self, object: &Address, stores: Vec<Store<'a>>) -> Result<()> {
        for Store(path, source) in stores {
            let mut place = object.clone();
            for position in path {
                let ty = self.part_type(&place.ty, position)?;
                place = match place.ty {
                    Type::Array(..) => place
                        .part(Step::Element, &ty)
                        .moved(Term::constant(position)),
                    _ => place.part(Step::Field(position), &ty),
                };
            }
            let start = self.code.statements.len();
            let value = match source {
                Source::Expression(expression) => self.value(expression)?,
                Source::Byte(byte) => Value::int(Term::constant(byte)),
            };
            self.store(&place, value)?;
            self.shorten_input(start);
        }
        Ok(())
    }

    /// Plans the part at `path`, which has the type `ty`, and counts the elements that it gets.
    fn plan(
        &mut self,
        ty: &Type,
        path: &[usize],
        given: Initialiser<'a>,
        stores: &mut Vec<Store<'a>>,
    ) -> Result<usize> {
        self.spend(1 + path.len())?;
        if let Some(pieces) = string_for(ty, given) {
            return self.plan_string(ty, path, pieces, stores);
        }
        let items = match given {
            Initialiser::Expression(expression) => {
                stores.push(Store(path.to_vec(), Source::Expression(expression)));
                return Ok(1);
            }
            Initialiser::List([only]) if ty.is_scalar() => {
                return self.plan(ty, path, (&*only.node.initializer).into(), stores);
            }
            Initialiser::List(items) => items,
        };
        // The way from this part to the next one to initialise: each aggregate and the position.
        let mut cursor = vec![(ty.clone(), 0)];
        let (mut length, mut may_override) = (0, false);
        for Node { node: item, span } in items {
            self.at(*span, |this| {
                let given = Initialiser::from(&*item.initializer);
                if !item.designation.is_empty() {
                    cursor = this.designated(ty, &item.designation)?;
                    may_override = true;
                }
                let part = this.descend(&mut cursor, given)?;
                let positions = cursor.iter().map(|(_, position)| *position);
                let path: Vec<_> = path.iter().copied().chain(positions).collect();
                if may_override {
                    this.spend(stores.len() / 64)?;
                    stores.retain(|Store(earlier, _)| !earlier.starts_with(&path));
                }
                this.plan(&part, &path, given, stores)
            })?;
            length = length.max(cursor[0].1 + 1);
            while let Some((aggregate, position)) = cursor.pop() {
                if cursor.is_empty() || self.part_type(&aggregate, position + 1).is_ok() {
                    cursor.push((aggregate, position + 1));
                    break;
                }
            }
        }
        Ok(length)
    }

    fn plan_string(
        &mut self,
        ty: &Type,
        path: &[usize],
        pieces: &[String],
        stores: &mut Vec<Store<'a>>,
    ) -> Result<usize> {
        let bytes = literal::string(pieces).or_else(|what| self.refuse(what))?;
        self.spend(bytes.len())?;
        for (position, &byte) in bytes.iter().enumerate().filter(|(_, byte)| **byte != 0) {
            self.part_type(ty, position)?;
            stores.push(Store([path, &[position]].concat(), Source::Byte(byte)));
        }
        Ok(bytes.len())
    }

    /// Where braces are left out, moves the cursor down to the part that `given` is for.
    fn descend(&mut self, cursor: &mut Vec<(Type, usize)>, given: Initialiser<'a>) -> Result<Type> {
        loop {
            let (aggregate, position) = &cursor[cursor.len() - 1];
            let part = self.part_type(aggregate, *position)?;
            let fits = match (given, &part) {
                (Initialiser::Expression(_), Type::Array(..)) => string_for(&part, given).is_some(),
                (Initialiser::Expression(value), Type::Struct(_)) => self.type_of(value)? == part,
                _ => true,
            };
            if fits {
                return Ok(part);
            }
            cursor.push((part, 0));
        }
    }

    fn designated(
        &mut self,
        ty: &Type,
        designators: &'a [Node<Designator>],
    ) -> Result<Vec<(Type, usize)>> {
        let (mut cursor, mut ty) = (Vec::new(), ty.clone());
        for designator in designators {
            let way = match &designator.node {
                Designator::Member(name) => self.find_field(&ty, &name.node.name)?,
                Designator::Index(index) => {
                    let Ok(index) = u32::try_from(self.constant(index)?.low) else {
                        return self.error("this index is outside the array");
                    };
                    vec![(index as usize, self.part_type(&ty, index as usize)?)]
                }
                Designator::Range(_) => return self.refuse("a range in a designator"),
            };
            for (position, part) in way {
                cursor.push((std::mem::replace(&mut ty, part), position));
            }
        }
        Ok(cursor)
    }

    fn part_type(&self, aggregate: &Type, position: usize) -> Result<Type> {
        let part = match aggregate {
            Type::Array(_, Length::Fixed(length)) if Int::from(position) >= *length => None,
            Type::Array(_, Length::Variable(_)) => {
                return self.error("an array of variable length cannot have an initialiser");
            }
            Type::Array(element, _) => Some(Type::clone(element)),
            Type::Struct(record) => self.fields(*record).get(position).map(|f| f.ty.clone()),
            Type::Unsupported { construct, .. } => return self.refuse(construct),
            _ => None,
        };
        part.ok_or_else(|| self.diagnostic("this initialiser has too many values"))
    }

    pub fn string(&mut self, pieces: &[String]) -> Result<Address> {
        let (char, mut stores) = (Type::Integer(Integer::CHAR), Vec::new());
        let length = self.plan_string(
            &char.clone().array(Length::Unknown),
            &[],
            pieces,
            &mut stores,
        )?;
        let ty = char.array(Length::Fixed(length.into()));
        let object = self.static_object("string literal", ty.clone());
        let place = Address::of(object, ty);
        // One that is only tested, as in `assert(n > 0 && "empty")`, needs no cells.
        let cells = Slot::whole(object).then(Step::Element).leaf(Part::Value);
        if self.facts.knows(&Fact::FirstValueRead(cells)) && self.pass.live.insert(object) {
            self.pass.is_filling_literal = true;
            self.in_prologue(|this| {
                this.fill(object, Contents::Zero)?;
                this.initialise(&place, stores)
            })?;
            self.pass.is_filling_literal = false;
        }
        self.facts.learn(Fact::Literal(object));
        Ok(place)
    }

    pub fn compound_literal(&mut self, literal: &'a CompoundLiteral) -> Result<Address> {
        let ty = self.type_name(&literal.type_name)?;
        let given = Initialiser::List(&literal.initializer_list);
        // No identifier has a space, so this name hides none.
        let object = self.automatic("compound literal", ty, Some(given))?;
        Ok(Address::of(object, self.facts[object].ty.clone()))
    }
}

/// The string literal, with or without braces, that initialises a whole array of characters.
fn string_for<'a>(ty: &Type, given: Initialiser<'a>) -> Option<&'a [String]> {
    let Type::Array(element, _) = ty else {
        return None;
    };
    match (&**element, given) {
        (Type::Integer(Integer { bits: 8, .. }), Initialiser::Expression(expression)) => {
            match &expression.node {
                Expression::StringLiteral(pieces) => Some(&pieces.node),
                _ => None,
            }
        }
        (_, Initialiser::List([only])) => string_for(ty, (&*only.node.initializer).into()),
        _ => None,
    }
}
