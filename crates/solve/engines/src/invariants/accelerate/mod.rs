//! The acceleration engine: a search over regions that takes a cycle any number of times at once.
//!
//! Whenever a path returns to a control state and has shifted its region by a constant, the cycle
//! is repeated symbolically (Boigelot and Wolper 1994; Bardin, Finkel, Leroux and Schnoebelen 2005).
//! A cycle may contain repeats of its own. Regions may be larger than what is reachable, so a path
//! that meets the far end is solved again exactly, and gives a run in compressed form. If every
//! successor lies within the regions found and none meets the far end, their union is an invariant.

mod cycle;
mod path;
mod tree;

use dataword_counter::Direction;

use crate::arithmetic::integer::{Fit, Region};
use crate::arithmetic::moves::Edge;
use crate::engine::{Context, Engine, Finding, Halt};
use tree::{Node, Tree};

pub(crate) struct Accelerate(pub(crate) Direction);

impl Engine for Accelerate {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let edges = context.edges(self.0)?;
        // A loose region can hide the path that has a run, so a second search trusts none.
        for tolerated in [Fit::Loose, Fit::Exact] {
            if let Some(finding) = search(context, self.0, &edges, tolerated)? {
                return Ok(finding);
            }
        }
        Err(Halt::GaveUp(
            "the regions grew larger than what is reachable",
        ))
    }
}

fn search(
    context: &mut Context,
    direction: Direction,
    edges: &[Vec<Edge>],
    tolerated: Fit,
) -> Result<Option<Finding>, Halt> {
    let origins = context.origins(direction)?;
    let ends = context.origins(direction.opposite())?;
    let mut facts = context.facts();
    let mut tree = Tree::new(context.known(&facts)?, tolerated);
    for (state, origin) in context.system.state_ids().zip(&origins) {
        for case in origin.disjuncts() {
            let mut region = Region::naturals(context.scope.live(state).len());
            if region.assume(case, context.meter)? {
                tree.offer(state, region, None, context.meter)?;
            }
        }
    }

    let mut may_prove = tolerated == Fit::Loose;
    while let Some(number) = tree.admit(context.meter)? {
        let Node { state, region, .. } = &tree.nodes[number];
        let end = &ends[state.index()];
        if !end.is_false() && region.find(&[end], context.meter)?.is_some() {
            if let Some(run) = tree.run(number, direction, [&origins, &ends], context)? {
                return Ok(Some(Finding::Run(run)));
            }
            may_prove = false;
        }
        for edge in &edges[state.index()] {
            tree.follow(number, edge, context.meter)?;
        }
        context.progress = format!("no run through {} sets of configurations", tree.nodes.len());
        if context.facts().lemmas().len() > facts.lemmas().len() {
            facts = context.facts();
            tree.known = context.known(&facts)?;
        }
    }
    if !may_prove {
        return Ok(None);
    }
    let invariant = tree.invariant(context.meter)?;
    Ok(Some(
        context.proof(&facts, [context.lemma(direction, invariant)]),
    ))
}
