//! Loading and storing values at addresses, with the guards that make an access defined.

use dataword_ir::{Action, Check, Comparison, Test};

use super::emit::read_by;
use super::facts::{Fact, Kind};
use super::state::{Lowering, Result, Storage};
use super::value::{Address, Leaf, Part, Slot, Step, Value};
use crate::term::Term;
use crate::types::{Integer, ObjectId, Type};

/// [`Lowering::write`] or [`Lowering::bind`].
type Writer<'a> = fn(&mut Lowering<'a>, &Leaf, &[Term], &Term);

impl<'a> Lowering<'a> {
    /// Makes the object of this kind that the present syntax declares, for the present scope.
    pub fn declare(&mut self, kind: Kind, name: &str, ty: Type) -> (ObjectId, Address) {
        let object = self.facts.object(self.site(), kind, name, ty.clone());
        self.pass.live.insert(object);
        self.scope().objects.push(object);
        (object, Address::of(object, ty))
    }

    /// Guards that `place` is a part of a living object, and gives its slot if it can be one.
    pub fn access(&mut self, place: &Address) -> Result<Option<Slot>> {
        let Some(slot) = &place.target else {
            self.guard(Check::Bounds, Test::Constant(false));
            return Ok(None);
        };
        let object = &self.facts[slot.object];
        if object.kind == Kind::Automatic && !self.pass.live.contains(&slot.object) {
            return self.refuse(&format!("a pointer to `{}` outside its scope", object.name));
        }
        let first_bounded = usize::from(object.pooled);
        self.guard(Check::Bounds, place.valid.truth());
        let freed = self.is_freed(slot.object, &place.indices[0]);
        self.guard(Check::Bounds, !freed);
        for (length, index) in self
            .shape(slot)
            .1
            .iter()
            .zip(&place.indices)
            .skip(first_bounded)
        {
            let length = self.length(length, &place.indices[0])?;
            let inside = [
                Term::constant(0).compare(Comparison::AtMost, index),
                index.compare(Comparison::Less, &length),
            ];
            self.guard(Check::Bounds, Test::all(inside));
        }
        Ok(Some(slot.clone()))
    }

    pub fn is_freed(&mut self, object: ObjectId, serial: &Term) -> Test {
        if !self.pass.freed.contains(&object) && !self.facts.knows(&Fact::FreedInLoop(object)) {
            return Test::Constant(false);
        }
        let flag = Slot::whole(self.facts.allocations[&object].freed).leaf(Part::Value);
        self.read(&flag, std::slice::from_ref(serial)).truth()
    }

    /// The value of an lvalue. That of an array is a pointer to its first element.
    pub fn load(&mut self, place: &Address) -> Result<Value> {
        self.pass.loads += 1;
        let place = &self.in_rows(place)?;
        Ok(match &place.ty {
            Type::Array(element, _) => Value::Pointer(place.part(Step::Element, element)),
            Type::Struct(_) => Value::Struct(place.clone()),
            Type::Integer(ty) => Value::Integer(self.load_integer(place)?, *ty),
            Type::Pointer(pointee) => {
                let mut pointer = Address::null(Type::clone(pointee));
                if let Some(slot) = self.access(place)? {
                    self.refuse_open_pointer(&slot)?;
                    pointer.target = self.target(&slot)?;
                    pointer.crosses_rows = true;
                    let count = pointer.target.as_ref().map(|target| target.path.len() + 1);
                    let mut read = |part| self.read(&slot.leaf(part), &place.indices);
                    (pointer.non_null, pointer.valid) = (read(Part::Value), read(Part::Valid));
                    if let Some(count) = count {
                        pointer.indices = (0..count).map(Part::Index).map(read).collect();
                    }
                }
                Value::Pointer(pointer)
            }
            Type::Unsupported { construct, .. } => return self.refuse(construct),
            Type::Void => return self.error("a `void` object has no value"),
        })
    }

    pub fn load_integer(&mut self, place: &Address) -> Result<Term> {
        let place = &self.in_rows(place)?;
        Ok(match self.access(place)? {
            None => Term::constant(0),
            Some(slot) => {
                // The object may have the same type with the other sign.
                let term = self.read(&slot.leaf(Part::Value), &place.indices);
                match place.ty {
                    Type::Integer(ty) => term.converted(ty),
                    _ => term,
                }
            }
        })
    }

    /// A pointer that the caller sets may point anywhere, which no slot stands for.
    fn refuse_open_pointer(&self, slot: &Slot) -> Result<()> {
        let assigned = self.code.assigned.contains(&slot.leaf(Part::Value));
        if self.pass.open.contains(&slot.object) && !assigned {
            let name = self.slot_name(slot);
            return self.refuse(&format!(
                "the pointer `{name}`, which may point anywhere at the start,"
            ));
        }
        Ok(())
    }

    /// Assigns `value`, converted to the type of `place`.
    pub fn store(&mut self, place: &Address, value: Value) -> Result<()> {
        self.store_by(Self::write, place, value)
    }

    /// Passes `value` to the parameter at `place`.
    pub fn pass_argument(&mut self, place: &Address, value: Value) -> Result<()> {
        self.store_by(Self::bind, place, value)
    }

    fn store_by(&mut self, write: Writer<'a>, place: &Address, value: Value) -> Result<()> {
        let (value, place) = (self.convert(value, &place.ty)?, &self.in_rows(place)?);
        let Some(slot) = self.access(place)? else {
            return Ok(());
        };
        if self.facts.knows(&Fact::Literal(slot.object)) && !self.pass.is_filling_literal {
            self.guard(Check::Bounds, Test::Constant(false));
        }
        let mut parts = match value {
            Value::Void => return self.error("a `void` object has no value"),
            Value::Struct(source) => return self.copy(place.clone(), source),
            Value::Integer(term, _) => match self.shape(&slot).0 {
                Type::Integer(stored) => vec![(Part::Value, term.converted(stored))],
                _ => vec![(Part::Value, term)],
            },
            Value::Pointer(pointer) => self.pointer_parts(&slot, pointer)?,
        };
        let mut indices = place.indices.clone();
        while let Some((part, term)) = parts.pop() {
            let at = indices.clone();
            let later = indices.iter_mut().filter(|_| !parts.is_empty());
            let mut later: Vec<_> = later.collect();
            later.extend(parts.iter_mut().map(|(_, term)| term));
            self.keeping(later, |this| {
                write(this, &slot.leaf(part), &at, &term);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The parts of a pointer that is stored in `slot`.
    fn pointer_parts(&mut self, slot: &Slot, pointer: Address) -> Result<Vec<(Part, Term)>> {
        let mut parts = vec![
            (Part::Value, pointer.non_null),
            (Part::Valid, pointer.valid),
        ];
        let Some(target) = pointer.target else {
            return Ok(parts);
        };
        self.name_allocation(target.object, slot);
        self.set_target(slot, target)?;
        for (position, index) in pointer.indices.into_iter().enumerate() {
            // No pointer gets this far from its array.
            let (low, high) = (Integer::LONG_LONG.min(), Integer::LONG_LONG.max());
            self.check(index.within(low.clone(), high.clone()), |fits| {
                Action::Assume(fits, Check::Bounds)
            });
            parts.push((Part::Index(position), index.narrowed(low, high)));
        }
        Ok(parts)
    }

    /// Copies an object to another of the same type.
    pub fn copy(&mut self, mut to: Address, mut from: Address) -> Result<()> {
        self.spend(1)?;
        (to, from) = (self.in_rows(&to)?, self.in_rows(&from)?);
        match (to.ty.clone(), from.ty.clone()) {
            (Type::Struct(record), _) => {
                for (position, field) in self.fields(record).iter().enumerate() {
                    let [a, b] = [&to, &from].map(|p| p.part(Step::Field(position), &field.ty));
                    let later = to.terms().into_iter().chain(from.terms()).collect();
                    self.keeping(later, |this| this.copy(a, b))?;
                }
                Ok(())
            }
            (Type::Array(element, length), Type::Array(source, _)) => {
                for term in to.terms().into_iter().chain(from.terms()) {
                    if read_by(term)
                        .iter()
                        .any(|read| matches!(read, Storage::Array(_)))
                    {
                        self.save(term);
                    }
                }
                let length = self.length(&length, &Term::constant(0))?;
                self.count_up(&length, |this, index| {
                    let to = to.part(Step::Element, &element).moved(index.clone());
                    this.copy(to, from.part(Step::Element, &source).moved(index))
                })
            }
            // No run can read such a field, so only its bounds matter.
            (Type::Unsupported { .. }, _) => self.access(&from).and(self.access(&to)).map(drop),
            _ => {
                let value = self.load(&from)?;
                self.store(&to, value)
            }
        }
    }
}
