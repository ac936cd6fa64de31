//! Conversions, and the comparison and difference of pointers.

use dataword_ir::{Check, Comparison, Operator, Test};

use super::rows::same_row;
use super::state::{Lowering, Result};
use super::value::{Address, Step, Value};
use crate::term::Term;
use crate::types::{Integer, Length, Rank, Type};

impl Lowering<'_> {
    /// The conversion of an assignment or a cast.
    pub fn convert(&mut self, value: Value, to: &Type) -> Result<Value> {
        Ok(match (value, to) {
            (_, Type::Void) => Value::Void,
            (_, Type::Unsupported { construct, .. }) => return self.refuse(construct),
            (Value::Void, _) => return self.error("this expression has no value"),
            (Value::Integer(term, _), Type::Integer(ty)) => {
                Value::Integer(term.converted(*ty), *ty)
            }
            (Value::Pointer(pointer), Type::Integer(ty)) if ty.rank == Rank::Bool => {
                Value::Integer(pointer.non_null, *ty)
            }
            (Value::Pointer(_), Type::Integer(_)) => {
                return self.refuse("converting a pointer to an integer");
            }
            (Value::Integer(term, _), Type::Pointer(pointee)) if term.is(0) => {
                Value::Pointer(Address::null(Type::clone(pointee)))
            }
            (Value::Integer(..), Type::Pointer(_)) => {
                return self.refuse("converting an integer to a pointer");
            }
            (Value::Pointer(pointer), Type::Pointer(pointee)) => {
                Value::Pointer(self.retype(pointer, pointee)?)
            }
            (Value::Struct(place), _) if place.ty == *to => Value::Struct(place),
            _ => return self.error("this value cannot be converted to the type that is needed"),
        })
    }

    /// The pointer as one to `ty`, which must be `void` or what it really points to.
    fn retype(&mut self, mut pointer: Address, ty: &Type) -> Result<Address> {
        if let (Some(target), false) = (pointer.target.clone(), *ty == Type::Void) {
            if let Type::Unsupported { construct, .. } = ty {
                return self.refuse(construct);
            }
            self.type_allocation(target.object, ty);
            let mut real = self.shape(&target).0;
            // A pointer to an array is also one to its first element.
            while let Type::Array(element, _) = real.clone()
                && real.dimensions() > ty.dimensions()
            {
                (pointer, real) = (pointer.part(Step::Element, &element), Type::clone(&element));
                pointer.crosses_rows = true;
            }
            if !self.same_layout(&real, ty)? {
                let name = self.slot_name(&target);
                return self.refuse(&format!("a pointer to `{name}` as one to another type"));
            }
        }
        pointer.ty = ty.clone();
        Ok(pointer)
    }

    /// Whether an object of one type may be used as the other. Variable lengths are guarded.
    pub fn same_layout(&mut self, first: &Type, second: &Type) -> Result<bool> {
        Ok(match (first, second) {
            (Type::Integer(a), Type::Integer(b)) => a.bits == b.bits,
            (Type::Array(a, m), Type::Array(b, n)) => {
                if let (Length::Variable(_), Length::Variable(_) | Length::Fixed(_))
                | (Length::Fixed(_), Length::Variable(_)) = (m, n)
                {
                    let zero = Term::constant(0);
                    let equal = self.length(m, &zero)?.equals(&self.length(n, &zero)?);
                    self.guard(Check::Bounds, equal);
                } else if m != n {
                    return Ok(false);
                }
                self.same_layout(a, b)?
            }
            (Type::Pointer(a), Type::Pointer(b)) if !a.is_fixed() || !b.is_fixed() => {
                self.same_layout(a, b)?
            }
            _ => first == second,
        })
    }

    /// The pointer with the type of what it really points to, which is never `void`.
    pub fn really(&self, mut pointer: Address) -> Address {
        if let Some(target) = &pointer.target {
            pointer.ty = self.shape(target).0;
        }
        pointer
    }

    pub fn advance(&self, pointer: &Address, by: Term) -> Result<Address> {
        match &pointer.ty {
            Type::Void => self.refuse("arithmetic on a `void` pointer"),
            Type::Unsupported { construct, .. } => self.refuse(construct),
            _ => Ok(pointer.moved(by)),
        }
    }

    pub fn compare_pointers(
        &mut self,
        comparison: Comparison,
        left: &Address,
        right: &Address,
    ) -> Result<Test> {
        let [left, right] = &self.comparable(left, right)?;
        if !matches!(comparison, Comparison::Equal | Comparison::Different) {
            self.same_object(left, right)?;
            // The first index in which they differ decides.
            let outer = left.indices.iter().zip(&right.indices).rev().skip(1);
            let last = left.offset().compare(comparison, right.offset());
            return Ok(outer.fold(last, |inner, (a, b)| {
                Test::any([
                    Test::all([a.equals(b), inner]),
                    Test::all([!a.equals(b), a.compare(comparison, b)]),
                ])
            }));
        }
        let same_place = match (&left.target, &right.target) {
            (Some(a), Some(b)) if a == b => {
                let pairs = left.indices.iter().zip(&right.indices);
                Test::all(pairs.map(|(a, b)| a.equals(b)))
            }
            (Some(a), Some(b)) if a.object == b.object => {
                let differ = a.path.iter().zip(&b.path).any(|(a, b)| a != b);
                let into_array = [a, b].iter().any(|s| s.path.last() == Some(&Step::Element));
                if !differ || into_array {
                    return self.refuse("comparing pointers to different parts of one object");
                }
                Test::Constant(false)
            }
            _ => Test::Constant(false),
        };
        let (a, b) = (left.non_null.truth(), right.non_null.truth());
        let equal = Test::any([
            Test::all([!a.clone(), !b.clone()]),
            Test::all([a, b, same_place]),
        ]);
        Ok(if comparison == Comparison::Equal {
            equal
        } else {
            !equal
        })
    }

    pub fn pointer_difference(&mut self, left: &Address, right: &Address) -> Result<Value> {
        self.advance(left, Term::constant(0))?;
        let [left, right] = &self.comparable(left, right)?;
        self.same_object(left, right)?;
        self.guard(Check::Bounds, same_row(left, right));
        let difference = (left.offset().clone()).apply(Operator::Subtract, right.offset().clone());
        let ty = Integer::difference(self.options.data_model);
        Ok(Value::Integer(self.result(difference, ty), ty))
    }

    /// Guards that two pointers lead into one object, as ordering and subtracting them need.
    fn same_object(&mut self, left: &Address, right: &Address) -> Result<()> {
        if left
            .target
            .as_ref()
            .zip(right.target.as_ref())
            .is_some_and(|(a, b)| a != b)
        {
            return self.refuse("ordering or subtracting pointers into different arrays");
        }
        self.guard(
            Check::Bounds,
            Test::all([left.valid.truth(), right.valid.truth()]),
        );
        if (left.target.as_ref()).is_some_and(|target| self.facts[target.object].pooled) {
            self.guard(Check::Bounds, left.indices[0].equals(&right.indices[0]));
        }
        Ok(())
    }
}
