//! The values of C expressions, and the memory model.
//!
//! Memory is a set of typed objects, never bytes. A pointer names its object and its path into it
//! statically. Only the indices along that path are values at run time.

use crate::term::Term;
use crate::types::{Integer, ObjectId, Type};

/// From a struct or an array to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field(usize),
    Element,
}

/// A part of an object, whatever the indices: `agenda[_].start`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub object: ObjectId,
    pub path: Vec<Step>,
}

/// One of the integers that a scalar consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// An integer itself. For a pointer, whether it is not null.
    Value,
    /// Whether a pointer was made from an object. One that was never written is not.
    Valid,
    /// One of a pointer's indices.
    Index(usize),
}

/// What becomes one variable or one array of the intermediate form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Leaf {
    pub slot: Slot,
    pub part: Part,
}

impl Slot {
    pub fn whole(object: ObjectId) -> Self {
        Self {
            object,
            path: Vec::new(),
        }
    }

    pub fn then(&self, step: Step) -> Self {
        let mut longer = self.clone();
        longer.path.push(step);
        longer
    }

    pub fn leaf(&self, part: Part) -> Leaf {
        Leaf {
            slot: self.clone(),
            part,
        }
    }
}

/// The value of a pointer, and also the place that an lvalue stands for.
#[derive(Clone, Debug)]
pub struct Address {
    /// The type of what it points to.
    pub ty: Type,
    /// `None` if it can point to nothing.
    pub target: Option<Slot>,
    /// One for the object and one for each step. An object or field counts as an array of one
    /// element, so pointer arithmetic always moves the last index.
    pub indices: Vec<Term>,
    pub non_null: Term,
    pub valid: Term,
    /// Whether it was kept in a pointer. Unlike `m[0][k]`, such an address may run on over rows.
    pub crosses_rows: bool,
}

impl Address {
    pub fn of(object: ObjectId, ty: Type) -> Self {
        Self {
            ty,
            target: Some(Slot::whole(object)),
            indices: vec![Term::constant(0)],
            non_null: Term::constant(1),
            valid: Term::constant(1),
            crosses_rows: false,
        }
    }

    pub fn null(ty: Type) -> Self {
        Self {
            ty,
            target: None,
            indices: vec![Term::constant(0)],
            non_null: Term::constant(0),
            valid: Term::constant(0),
            crosses_rows: false,
        }
    }

    /// The field, or the first element, which has the type `ty`.
    pub fn part(&self, step: Step, ty: &Type) -> Self {
        let mut part = self.clone();
        part.ty = ty.clone();
        part.crosses_rows = false;
        part.target = self.target.as_ref().map(|slot| slot.then(step));
        part.indices.push(Term::constant(0));
        part
    }

    pub fn offset(&self) -> &Term {
        &self.indices[self.indices.len() - 1]
    }

    pub fn moved(&self, by: Term) -> Self {
        let mut moved = self.clone();
        moved.indices[self.indices.len() - 1] =
            self.offset().clone().apply(dataword_ir::Operator::Add, by);
        moved
    }

    pub fn terms(&mut self) -> Vec<&mut Term> {
        let flags = [&mut self.non_null, &mut self.valid];
        self.indices.iter_mut().chain(flags).collect()
    }
}

/// How much of a call's result its caller needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Needed {
    Nothing,
    /// It is only compared with 0.
    Sign,
    /// It is only a condition.
    Truth,
    Value,
}

#[derive(Clone, Debug)]
pub enum Value {
    Void,
    Integer(Term, Integer),
    Pointer(Address),
    /// The struct at this place, which is copied when it is stored.
    Struct(Address),
}

impl Value {
    pub fn int(term: Term) -> Self {
        Self::Integer(term, Integer::INT)
    }

    pub fn ty(&self) -> Type {
        match self {
            Self::Void => Type::Void,
            Self::Integer(_, ty) => Type::Integer(*ty),
            Self::Pointer(address) => address.ty.clone().pointer(),
            Self::Struct(place) => place.ty.clone(),
        }
    }

    pub fn terms(&mut self) -> Vec<&mut Term> {
        match self {
            Self::Void => Vec::new(),
            Self::Integer(term, _) => vec![term],
            Self::Pointer(address) | Self::Struct(address) => address.terms(),
        }
    }
}
