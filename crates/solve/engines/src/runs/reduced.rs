//! Running a search on the reduced system, and lifting its run back.

use dataword_counter::{System, TransitionId};

use crate::engine::{Context, Engine, Finding, Halt};
use crate::prepare::reduce::Reduction;
use crate::prepare::trim::trim;

/// A search for a run in a system that has one start configuration.
pub(crate) trait Search: Sync {
    fn steps(&self, context: &mut Context) -> Result<Vec<TransitionId>, Halt>;
}

/// The engine that runs a search on the reduced system.
pub(crate) struct Reduced<S>(pub(crate) S);

impl<S: Search> Engine for Reduced<S> {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let reduction = Reduction::new(context.system, context.scope, context.meter)?;
        let steps = search_trimmed(context, &reduction.system, |inner| self.0.steps(inner))?;
        Ok(Finding::Run(reduction.lift(context.system, &steps)))
    }
}

/// Trims another system and lets `search` look for a run in it, with the context's budget.
pub(crate) fn search_trimmed<T>(
    context: &mut Context,
    system: &System,
    search: impl FnOnce(&mut Context) -> Result<T, Halt>,
) -> Result<T, Halt> {
    let (scope, is_empty) = trim(system, context.meter)?;
    if is_empty {
        return Err(Halt::GaveUp("found no run"));
    }
    let board = Default::default();
    let mut inner = Context::new(system, &scope, &board, context.meter);
    let found = search(&mut inner);
    context.progress = inner.progress;
    found
}
