//! Which object a stored pointer points into. That must be known wherever the pointer is read.
//!
//! Usually all the stores to a pointer agree, or are to heap objects that can share a pool. A
//! pointer variable may also be reused, as by `for (p = a; …) …; for (p = b; …) …`. It can then be
//! read only where every run has passed its latest change of target.

use super::state::{Lowering, Pointing, Result};
use super::value::Slot;

impl Lowering<'_> {
    /// What the pointer in this slot points into here, or `None` if that can only be nothing.
    pub fn target(&self, pointer: &Slot) -> Result<Option<Slot>> {
        let first = self.facts.target(pointer);
        let Some((first, second)) = first.zip(self.facts.second_target(pointer)) else {
            return Ok(first.cloned());
        };
        match self.pointing(pointer) {
            None if !self.code.unreachable => self.refuse_both(first, second),
            known => Ok(known.map(|known| known.target.clone())),
        }
    }

    /// Notes that a pointer into `target` is stored in this slot.
    pub fn set_target(&mut self, pointer: &Slot, target: Slot) -> Result<()> {
        let is_variable = self.shape(pointer).1.iter().all(|it| self.is_single(it));
        if is_variable && self.facts.second_target(pointer).is_some() {
            return self.retarget(pointer, target);
        }
        let Some(first) = self.facts.target(pointer).cloned() else {
            self.facts.set_target(pointer.clone(), target);
            return Ok(());
        };
        if first != target && is_variable && !self.can_share_pool(&first, &target) {
            // The next pass knows this, and so does not get here.
            self.facts
                .set_second_target(pointer.clone(), target.clone());
        }
        self.unify(&first, &target)
    }

    /// Requires that two targets of one pointer are the same. Heap objects can be made so.
    pub fn unify(&mut self, first: &Slot, second: &Slot) -> Result<()> {
        if first == second {
            return Ok(());
        }
        let refusal = self.refuse_both(first, second);
        if self.can_share_pool(first, second) {
            // The next pass finds them merged, and so does not get here.
            self.facts.merge(first.object, second.object);
        }
        refusal
    }

    fn retarget(&mut self, pointer: &Slot, target: Slot) -> Result<()> {
        let loops = self.code.loops;
        match self.pointing(pointer) {
            Some(known) if known.target == target => return Ok(()),
            // Earlier code of this loop relies on the old target, and runs again.
            Some(known) if known.loops < loops => {
                return self.unify(&known.target.clone(), &target);
            }
            _ => {}
        }
        for known in &mut self.code.pointing {
            known.take_if(|known| known.pointer == *pointer);
        }
        self.code.pointing.push(Some(Pointing {
            pointer: pointer.clone(),
            target,
            loops,
        }));
        self.spend(self.code.pointing.len() / 16)
    }

    fn pointing(&self, pointer: &Slot) -> Option<&Pointing> {
        let mut known = self.code.pointing.iter().flatten();
        known.rfind(|known| known.pointer == *pointer)
    }

    fn can_share_pool(&self, first: &Slot, second: &Slot) -> bool {
        let [a, b] = [first, second].map(|slot| self.facts.allocations.get(&slot.object));
        a.zip(b).is_some_and(|(a, b)| a.zeroed == b.zeroed) && first.path == second.path
    }

    fn refuse_both<T>(&self, first: &Slot, second: &Slot) -> Result<T> {
        self.refuse(&match [first, second].map(|slot| self.slot_name(slot)) {
            [a, b] if a == b => format!("a pointer that stands for more than one `{a}`"),
            [a, b] => format!("a pointer that stands for both `{a}` and `{b}`"),
        })
    }
}
