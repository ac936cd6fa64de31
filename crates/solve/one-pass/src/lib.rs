//! The one-pass route: plans how the loops of a program run side by side, and looks for invariants
//! of the integer programs that are left. Nothing here is trusted; `dataword-fusion` checks it all.

mod accesses;
mod explain;
mod planner;
mod shadows;

use std::collections::BTreeSet;

use dataword_base::{Meter, Span, Stop};
use dataword_fusion::{Pass, Plan, Proof, fuse, isolate, with_schedule, with_shadows, written};
use dataword_ir::{Action, Inputs, Label, Program, VariableId, statements};
use dataword_scalar::{Liveness, Outcome as Scalar, open_assertions, prove_or_confirm};

pub use explain::explain;
pub use planner::plan;

/// Neither a proof nor a run is checked yet.
#[derive(Clone, Debug)]
pub enum Outcome {
    Proved(Proof),
    Fails(Inputs),
    /// With the place of an assertion that may fail, as far as one pass can tell.
    Unproved(Option<Span>),
}

/// Looks for a proof that no run of `program` fails, until the meter stops it or none can exist.
///
/// Where a pass seems to fail, `failing_run` is asked for a run on arrays of the pass's length.
pub fn prove(
    program: &Program,
    mut failing_run: impl FnMut(usize, &mut Meter) -> Result<Option<Inputs>, Stop>,
    meter: &mut Meter,
) -> Result<Outcome, Stop> {
    let mut proof = Proof {
        plan: plan(program, meter)?,
        ..Proof::default()
    };
    let (mut failure, mut unproved) = (None, None);
    // The last assertion is likeliest to be the one that no pass proves.
    for assertion in open_assertions(program, meter)?.into_iter().rev() {
        let isolated = with_shadows(isolate(program, assertion), &proof.plan.shadows, meter)?;
        let live = live_results(&isolated, meter)?;
        let fused = fuse(isolated, &proof.plan, &live, meter)?;
        // A pass visits its head once more than it ticks, and its last tick may be past the array.
        let confirms = |visits: usize, meter: &mut Meter| {
            for length in (visits.saturating_sub(2)..visits).map(|length| length.max(1)) {
                failure = failure
                    .take()
                    .map_or_else(|| failing_run(length, meter), |run| Ok(Some(run)))?;
            }
            Ok(failure.is_some())
        };
        match (prove_or_confirm(&fused, confirms, meter)?, failure.take()) {
            (_, Some(run)) => return Ok(Outcome::Fails(run)),
            (Scalar::Proved(invariants), _) => proof.passes.insert(
                0,
                Pass {
                    assertion,
                    live,
                    invariants,
                },
            ),
            (Scalar::Unproved, _) => {
                unproved = Some(assertion);
                break;
            }
        }
    }
    if proof.passes.is_empty() {
        proof.plan = Plan::default();
    }
    let proved = proof.passes.iter().map(|pass| pass.assertion).collect();
    let mut assertions =
        statements(&program.body).filter(|it| matches!(it.action, Action::Assert(..)));
    Ok(
        match dataword_scalar::prove(&with_schedule(program, &proof.plan, &proved), meter)? {
            Scalar::Proved(rest) => Outcome::Proved(Proof { rest, ..proof }),
            Scalar::Unproved => {
                Outcome::Unproved(unproved.and_then(|at| Some(assertions.nth(at)?.span)))
            }
        },
    )
}

/// The variables that a loop changes, and that matter after it.
fn live_results(
    program: &Program,
    meter: &mut Meter,
) -> Result<BTreeSet<(Label, VariableId)>, Stop> {
    let (liveness, mut live) = (Liveness::new(program, meter)?, BTreeSet::new());
    for statement in statements(&program.body) {
        if let Action::While(label, _, body) = &statement.action
            && let Some(at_exit) = liveness.at_exit.get(label)
        {
            live.extend(
                at_exit
                    .intersection(&written(body))
                    .map(|&variable| (*label, variable)),
            );
        }
    }
    Ok(live)
}
