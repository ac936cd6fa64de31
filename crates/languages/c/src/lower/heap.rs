//! `malloc`, `calloc` and `free`.
//!
//! Each call site makes one array, whose element type is that of the first pointer type that the
//! result is converted to. A site that can run twice makes a pool: an array with one more
//! dimension, which counts the allocations. Sites whose results meet in one pointer share a pool.

use dataword_ir::{Action, Check, Comparison, Int, Operator, Test};

use super::facts::{Allocation, Fact, Kind};
use super::leaves::Contents;
use super::state::{Lowering, Result};
use super::value::{Address, Part, Slot, Step};
use crate::term::Term;
use crate::types::{Integer, Length, ObjectId, Type};

/// The name of heap memory until it is stored in one of the user's pointers.
const UNNAMED: &str = "memory";

impl Lowering<'_> {
    pub fn allocate(&mut self, bytes: Term, contents: Contents) -> Result<Address> {
        let heap = self.heap_object(contents);
        if self.code.loops > 0 {
            self.facts.pool(heap);
        }
        let Allocation {
            length,
            freed,
            count,
            tail_length,
            tail,
            ..
        } = self.facts.allocations[&heap];
        let [length, freed, count, tail_length] =
            [length, freed, count, tail_length].map(|o| Slot::whole(o).leaf(Part::Value));
        let has_tail = self.facts.knows(&Fact::PartOfCell(heap));
        let fill = |this: &mut Self| {
            let mut objects = [heap].into_iter().chain(has_tail.then_some(tail));
            objects.try_for_each(|object| this.fill(object, contents))
        };
        let mut address = Address::of(heap, Type::Void).part(Step::Element, &Type::Void);
        if self.facts[heap].pooled {
            if self.pass.live.insert(heap) {
                self.in_prologue(|this| {
                    this.write(&count, &[], &Term::constant(0));
                    fill(this)
                })?;
            }
            let mut serial = self.read(&count, &[]);
            self.save(&mut serial);
            // No memory holds more allocations than this.
            let (next, most) = (serial.clone().plus(1), Integer::LONG_LONG.max());
            let fits = next.within(next.low.clone(), most.clone());
            self.check(fits, |fits| Action::Assume(fits, Check::Written));
            self.write(&count, &[], &next.narrowed(Int::ZERO, most));
            address.indices[0] = serial;
        }
        let element = self.really(address.clone()).ty;
        if element != Type::Void {
            let size = self.bytes(&element)?;
            let cells = bytes.exact_quotient(&size);
            if has_tail {
                let rest = match cells {
                    Some(_) => Term::constant(0),
                    None => bytes.clone().apply(Operator::Mod, size.clone()),
                };
                self.bind(&tail_length, &address.indices, &rest);
            }
            let cells = cells.unwrap_or_else(|| bytes.apply(Operator::Div, size));
            self.bind(&length, &address.indices, &cells);
        }
        self.write(&freed, &address.indices, &Term::constant(0));
        if !self.facts[heap].pooled {
            fill(self)?;
        }
        Ok(address)
    }

    fn heap_object(&mut self, contents: Contents) -> ObjectId {
        let site = self.site();
        let heap = self.facts.object(site, Kind::Heap, UNNAMED, Type::Void);
        if !self.facts.allocations.contains_key(&heap) {
            let size_type = self.size_type();
            let mut helper =
                |kind, name, ty| self.facts.object(site, kind, name, Type::Integer(ty));
            let allocation = Allocation {
                length: helper(Kind::Length, "length", size_type),
                freed: helper(Kind::Freed, "freed", Integer::BOOL),
                count: helper(Kind::Count, "allocations", Integer::LONG_LONG),
                tail_length: helper(Kind::TailLength, "tail_length", size_type),
                tail: helper(Kind::Tail, "tail", Integer::LONG_LONG),
                zeroed: contents == Contents::Zero,
            };
            self.facts.objects[heap.0].ty = Type::Void.array(Length::Variable(allocation.length));
            self.facts.allocations.insert(heap, allocation);
        }
        heap
    }

    /// Lets `act` access the first `count` bytes of the integer at `place`. If they are in the tail of
    /// heap memory, after its last whole cell, it gets an integer that stands for that tail.
    pub fn on_part_of_cell(
        &mut self,
        place: &Address,
        count: &Term,
        act: &dyn Fn(&mut Self, &Address) -> Result<()>,
    ) -> Result<()> {
        let heap = place
            .target
            .as_ref()
            .filter(|slot| slot.path == [Step::Element]);
        let found =
            heap.and_then(|slot| Some((slot.object, *self.facts.allocations.get(&slot.object)?)));
        let Some((heap, allocation)) = found else {
            return act(self, place);
        };
        if !self.facts.knows(&Fact::PartOfCell(heap)) {
            self.facts.learn(Fact::PartOfCell(heap));
            return act(self, place);
        }
        let [length, room] = [allocation.length, allocation.tail_length]
            .map(|object| self.read(&Slot::whole(object).leaf(Part::Value), &place.indices[..1]));
        let is_in_tail = Test::all([
            Test::Constant(!room.is(0)),
            place.offset().equals(&length),
            count.compare(Comparison::AtMost, &room),
        ]);
        let tail = Address {
            indices: place.indices[..1].to_vec(),
            valid: place.valid.clone(),
            ..Address::of(allocation.tail, Type::Integer(Integer::LONG_LONG))
        };
        let in_tail = |this: &mut Self| {
            let is_freed = this.is_freed(heap, &place.indices[0]);
            this.guard(Check::Bounds, !is_freed);
            act(this, &tail)
        };
        self.choose(is_in_tail, in_tail, |this| act(this, place))
    }

    /// Gives heap memory that has no element type yet this one.
    pub fn type_allocation(&mut self, object: ObjectId, ty: &Type) {
        if let Type::Array(element, _) = &mut self.facts.objects[object.0].ty
            && **element == Type::Void
        {
            *element = ty.clone().into();
            self.facts.changed = true;
        }
    }

    /// Names heap memory after the first of the user's pointers that holds it.
    pub fn name_allocation(&mut self, object: ObjectId, pointer: &Slot) {
        let Some(&allocation) = self.facts.allocations.get(&object) else {
            return;
        };
        let name = self.slot_name(pointer);
        let is_users = self.facts[pointer.object].kind != Kind::Result;
        if is_users && self.facts[object].name == UNNAMED && name != UNNAMED {
            for helper in [
                allocation.length,
                allocation.freed,
                allocation.count,
                allocation.tail_length,
                allocation.tail,
            ] {
                self.facts.objects[helper.0]
                    .name
                    .insert_str(0, &format!("{name}."));
            }
            self.facts.objects[object.0].name = name;
            self.facts.changed = true;
        }
    }

    pub fn free(&mut self, pointer: &Address) -> Result<()> {
        self.when(pointer.non_null.truth(), |this| {
            let heap = pointer.target.as_ref().map(|target| target.object);
            let found = heap.and_then(|heap| Some((heap, *this.facts.allocations.get(&heap)?)));
            let Some((heap, allocation)) = found else {
                this.guard(Check::Bounds, Test::Constant(false));
                return Ok(());
            };
            let at_start = pointer.indices[1..].iter().map(|index| !index.truth());
            let live = [
                pointer.valid.truth(),
                !this.is_freed(heap, &pointer.indices[0]),
            ];
            this.guard(Check::Bounds, Test::all(live.into_iter().chain(at_start)));
            this.pass.freed.insert(heap);
            if this.code.loops > 0 {
                this.facts.learn(Fact::FreedInLoop(heap));
            }
            let flag = Slot::whole(allocation.freed).leaf(Part::Value);
            this.write(&flag, &pointer.indices, &Term::constant(1));
            Ok(())
        })
    }
}
