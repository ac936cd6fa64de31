//! The shape of objects: their fields, dimensions, sizes and names.

use std::rc::Rc;

use dataword_ir::{Action, Check, Int, Operator};

use super::state::{Lowering, Result};
use super::value::{Part, Slot, Step};
use crate::limits::FIELDS;
use crate::term::Term;
use crate::types::{Field, Length, RecordId, Type};

impl Lowering<'_> {
    pub fn fields(&self, record: RecordId) -> Rc<[Field]> {
        self.facts.records.get(&record).cloned().unwrap_or_default()
    }

    /// The type of a slot, and for each index of its addresses the length that bounds it.
    pub fn shape(&self, slot: &Slot) -> (Type, Vec<Length>) {
        let single = Length::Fixed(Int::ONE);
        let object = &self.facts[slot.object];
        let mut ty = object.ty.clone();
        let mut lengths = vec![if object.pooled {
            Length::Unknown
        } else {
            single.clone()
        }];
        for step in &slot.path {
            let (inner, length) = match (step, &ty) {
                (Step::Element, Type::Array(element, length)) => (Type::clone(element), length),
                (Step::Field(field), Type::Struct(id)) => {
                    (self.fields(*id)[*field].ty.clone(), &single)
                }
                _ => unreachable!("a path follows the type of its object"),
            };
            lengths.push(length.clone());
            ty = inner;
        }
        (ty, lengths)
    }

    /// Whether an index under this length can only be 0, and so needs no dimension.
    pub fn is_single(&self, length: &Length) -> bool {
        match length {
            Length::Fixed(length) => length.is_one(),
            Length::Variable(object) => {
                let leaf = Slot::whole(*object).leaf(Part::Value);
                self.facts.constant(&leaf).is_some_and(Int::is_one)
            }
            Length::Unknown => false,
        }
    }

    /// The value of a length. In a pool it is that of the allocation `serial`.
    pub fn length(&mut self, length: &Length, serial: &Term) -> Result<Term> {
        match length {
            Length::Fixed(length) => Ok(Term::constant(length.clone())),
            Length::Variable(object) => {
                let leaf = Slot::whole(*object).leaf(Part::Value);
                Ok(self.read(&leaf, std::slice::from_ref(serial)))
            }
            Length::Unknown => self.refuse("an array of unknown length"),
        }
    }

    /// The slots of the integers and pointers in `slot`, which has the type `ty`.
    pub fn scalars(&self, slot: Slot, ty: &Type, found: &mut Vec<Slot>) {
        match ty {
            Type::Integer(_) | Type::Pointer(_) => found.push(slot),
            Type::Array(_, Length::Unknown) | Type::Void | Type::Unsupported { .. } => {}
            Type::Array(element, _) => self.scalars(slot.then(Step::Element), element, found),
            Type::Struct(record) => {
                for (position, field) in self.fields(*record).iter().enumerate() {
                    self.scalars(slot.then(Step::Field(position)), &field.ty, found);
                }
            }
        }
    }

    /// Refuses a struct so large that walking its fields would take too long.
    pub fn check_field_count(&self, fields: &[Field]) -> Result<()> {
        let mut pending: Vec<Type> = fields.iter().map(|field| field.ty.clone()).collect();
        for _ in 0..=FIELDS {
            match pending.pop() {
                None => return Ok(()),
                Some(Type::Array(element, _)) => pending.push(Type::clone(&element)),
                Some(Type::Struct(id)) => {
                    pending.extend(self.fields(id).iter().map(|f| f.ty.clone()))
                }
                Some(_) => {}
            }
        }
        self.refuse(&format!("a struct with more than {FIELDS} fields"))
    }

    /// The slot as the user would write it, without its indices: `agenda.start`.
    pub fn slot_name(&self, slot: &Slot) -> String {
        let mut name = self.facts[slot.object].name.clone();
        let mut outer = Slot::whole(slot.object);
        for &step in &slot.path {
            if let (Step::Field(field), Type::Struct(record)) = (step, self.shape(&outer).0) {
                let field = &self.fields(record)[field].name;
                name.extend([".", field].into_iter().filter(|_| !field.is_empty()));
            }
            outer.path.push(step);
        }
        name
    }

    /// `sizeof`. No object is too large for `size_t`, so a run with one ends here.
    pub fn size_of(&mut self, ty: &Type) -> Result<Term> {
        let size = self.bytes(ty)?;
        let most = self.size_type().max();
        if size.low > most {
            return self.error("the size of this type does not fit `size_t`");
        }
        if size.high > most {
            let fits = size.within(size.low.clone(), most.clone());
            self.check(fits, |fits| Action::Assume(fits, Check::Bounds));
        }
        Ok(size.narrowed(Int::ZERO, most))
    }

    pub fn bytes(&mut self, ty: &Type) -> Result<Term> {
        Ok(match ty {
            Type::Integer(integer) => Term::constant(integer.bytes()),
            Type::Pointer(_) => Term::constant(self.size_type().bytes()),
            Type::Array(element, length) => {
                let length = self.length(length, &Term::constant(0))?;
                length.apply(Operator::Multiply, self.bytes(element)?)
            }
            Type::Struct(record) => {
                let padded = |size: Int, to: u32| (size + (to - 1)) / to * to;
                let mut size = Int::ZERO;
                for field in self.fields(*record).iter() {
                    size = padded(size, self.alignment(&field.ty)?) + self.bytes(&field.ty)?.high;
                }
                Term::constant(padded(size, self.alignment(ty)?))
            }
            Type::Unsupported {
                bytes: Some(bytes), ..
            } => Term::constant(*bytes),
            Type::Unsupported { construct, .. } => return self.refuse(construct),
            Type::Void => return self.error("`void` has no size"),
        })
    }

    /// As in the System V ABIs of x86, where nothing here is aligned beyond a pointer.
    pub fn alignment(&mut self, ty: &Type) -> Result<u32> {
        match ty {
            Type::Array(element, _) => self.alignment(element),
            Type::Struct(record) => (self.fields(*record).iter())
                .try_fold(1, |most, field| Ok(self.alignment(&field.ty)?.max(most))),
            _ => {
                let pointer = self.size_type().bytes();
                Ok(u32::try_from(self.bytes(ty)?.high).map_or(pointer, |size| size.min(pointer)))
            }
        }
    }
}
