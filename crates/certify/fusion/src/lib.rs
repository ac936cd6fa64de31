//! Proofs in one pass: the loops of a program run side by side, and no array is left.
//!
//! A [`Proof`] has one [`Pass`] for each assertion that needs it. All other assertions are proved on
//! the program itself, together with the schedule that the [`Plan`] promises. Take the first
//! assertion that fails in some run. All before it hold, so each part may assume the others.

mod fuse;
mod plan;
mod rewrite;
mod shadow;
mod stage;

use std::collections::BTreeSet;

use dataword_base::Meter;
use dataword_invariants::{Invariants, Refusal};
use dataword_ir::{Label, Program, VariableId};

pub use fuse::fuse;
pub use plan::{Plan, Shadow, Stage, WIDEST_WINDOW, Window};
pub use rewrite::{isolate, with_schedule, written};
pub use shadow::with_shadows;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proof {
    pub plan: Plan,
    /// Of the program that [`with_schedule`] gives.
    pub rest: Invariants,
    pub passes: Vec<Pass>,
}

/// The proof of one assertion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pass {
    /// Counted from 0, in the order of the text.
    pub assertion: usize,
    /// The variables whose values matter after each loop.
    pub live: BTreeSet<(Label, VariableId)>,
    /// Of the program that [`fuse`] gives.
    pub invariants: Invariants,
}

impl Proof {
    /// Confirms that no run of `program` fails.
    pub fn check(&self, program: &Program, meter: &mut Meter) -> Result<(), Refusal> {
        self.for_each_part(program, meter, |part, invariants, meter| {
            dataword_invariants::check(part, invariants, meter)
        })
    }

    /// Calls `visit` with programs, of which one fails if `program` does, and their invariants.
    pub fn for_each_part(
        &self,
        program: &Program,
        meter: &mut Meter,
        mut visit: impl FnMut(&Program, &Invariants, &mut Meter) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let plan = &self.plan;
        plan.validate(program, meter)?;
        let proved = self.passes.iter().map(|pass| pass.assertion).collect();
        visit(&with_schedule(program, plan, &proved), &self.rest, meter)?;
        for pass in &self.passes {
            let isolated = with_shadows(isolate(program, pass.assertion), &plan.shadows, meter)?;
            visit(
                &fuse(isolated, plan, &pass.live, meter)?,
                &pass.invariants,
                meter,
            )?;
        }
        Ok(())
    }
}
