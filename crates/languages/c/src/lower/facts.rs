//! What one pass of the lowering learns for the next.
//!
//! A pass assumes the simplest case, such as that a variable only ever holds one constant, and
//! notes here whatever contradicts that. Only a pass that learns nothing is kept. So everything
//! that its output assumes was confirmed against all the code that it reached.

use std::ops::Index;
use std::rc::Rc;

use dataword_ir::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use super::value::{Leaf, Slot};
use crate::types::{Field, ObjectId, RecordId, Type};

/// A piece of syntax in one inlined call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    /// The number of the call. File scope has 0.
    pub call: usize,
    pub span: (usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A global, a static local or a string literal.
    Static,
    /// A local variable or a parameter.
    Automatic,
    /// The memory from a call of `malloc` or `calloc`.
    Heap,
    /// The result of a call or a conditional.
    Result,
    /// The length of an array.
    Length,
    /// Whether heap memory has been freed.
    Freed,
    /// How many allocations a pool has made.
    Count,
    /// How many bytes of heap memory follow its last whole cell, and what they hold.
    TailLength,
    Tail,
}

pub struct Object {
    pub name: String,
    pub kind: Kind,
    pub ty: Type,
    /// Whether it stands for many allocations, which the first index of an address tells apart.
    pub pooled: bool,
}

/// What the lowering keeps beside the memory of a heap object.
#[derive(Clone, Copy)]
pub struct Allocation {
    pub length: ObjectId,
    pub freed: ObjectId,
    pub count: ObjectId,
    pub tail_length: ObjectId,
    pub tail: ObjectId,
    pub zeroed: bool,
}

/// A simplification that turned out not to apply.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Fact {
    /// The leaf may be read before it is assigned.
    FirstValueRead(Leaf),
    /// The leaf needs a variable, as it or the expression that it was bound to changes.
    Copied(Leaf),
    /// A `free` of this object may run before code that stands earlier.
    FreedInLoop(ObjectId),
    /// A part of a cell of this heap object is accessed, which may lie in its tail.
    PartOfCell(ObjectId),
    /// The object is a string literal, so a write to it is undefined.
    Literal(ObjectId),
    /// The jumps of this inlined call do not fit nested blocks and loops.
    IrregularJumps(usize),
}

#[derive(Default)]
pub struct Facts {
    /// Whether the present pass has learnt anything.
    pub changed: bool,
    pub objects: Vec<Object>,
    pub allocations: FxHashMap<ObjectId, Allocation>,
    pub records: FxHashMap<RecordId, Rc<[Field]>>,
    sites: FxHashMap<(Site, Kind), ObjectId>,
    calls: FxHashMap<Site, usize>,
    known: FxHashSet<Fact>,
    /// For each leaf that is written, the constant that all writes agree on.
    values: FxHashMap<Leaf, Option<Int>>,
    /// What the pointers in each slot point to.
    targets: FxHashMap<Slot, Slot>,
    /// For each pointer variable that is reused, one more thing that it points to.
    second_targets: FxHashMap<Slot, Slot>,
}

impl Facts {
    pub fn knows(&self, fact: &Fact) -> bool {
        self.known.contains(fact)
    }

    pub fn learn(&mut self, fact: Fact) {
        self.changed |= self.known.insert(fact);
    }

    /// The number of the call that is made at `site`.
    pub fn call(&mut self, site: Site) -> usize {
        let next = self.calls.len() + 1;
        *self.calls.entry(site).or_insert(next)
    }

    /// The object of this kind that is made at `site`, which is the same in every pass.
    pub fn object(&mut self, site: Site, kind: Kind, name: &str, ty: Type) -> ObjectId {
        let next = ObjectId(self.objects.len());
        let object = *self.sites.entry((site, kind)).or_insert(next);
        if object == next {
            self.objects.push(Object {
                name: name.to_owned(),
                kind,
                ty,
                pooled: false,
            });
        } else if kind != Kind::Heap {
            self.objects[object.0].ty = ty;
        }
        object
    }

    pub fn constant(&self, leaf: &Leaf) -> Option<&Int> {
        self.values.get(leaf)?.as_ref()
    }

    /// Notes a write of this constant, or with `None` of some other value.
    pub fn written(&mut self, leaf: &Leaf, value: Option<&Int>) {
        let joined = match self.values.get(leaf) {
            Some(None) => return,
            Some(Some(old)) if Some(old) == value => return,
            Some(Some(_)) => None,
            None => value.cloned(),
        };
        self.values.insert(leaf.clone(), joined);
        self.changed = true;
    }

    pub fn target(&self, pointer: &Slot) -> Option<&Slot> {
        self.targets.get(pointer)
    }

    pub fn set_target(&mut self, pointer: Slot, target: Slot) {
        self.changed |= self.targets.insert(pointer, target).is_none();
    }

    pub fn second_target(&self, pointer: &Slot) -> Option<&Slot> {
        self.second_targets.get(pointer)
    }

    pub fn set_second_target(&mut self, pointer: Slot, target: Slot) {
        self.changed |= self.second_targets.insert(pointer, target).is_none();
    }

    /// Lets the heap object stand for many allocations.
    pub fn pool(&mut self, heap: ObjectId) {
        let it = self.allocations[&heap];
        for object in [heap, it.length, it.freed, it.tail_length, it.tail] {
            self.changed |= !std::mem::replace(&mut self.objects[object.0].pooled, true);
        }
    }

    /// Makes one pool of two heap objects, and forgets what was known about values.
    pub fn merge(&mut self, kept: ObjectId, other: ObjectId) {
        self.pool(kept);
        let sites = self.sites.values_mut();
        sites
            .filter(|object| **object == other)
            .for_each(|object| *object = kept);
        self.targets.clear();
        self.second_targets.clear();
        self.values.clear();
        self.changed = true;
    }
}

impl Index<ObjectId> for Facts {
    type Output = Object;

    fn index(&self, object: ObjectId) -> &Object {
        &self.objects[object.0]
    }
}
