//! The tree of regions that acceleration explores.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use dataword_base::{Meter, Stop};
use dataword_counter::{Direction, Formula, Run, State};

use super::cycle::{self, Cycle};
use super::path::{self, Instance, Link};
use crate::arithmetic::integer::{Condition, Fit, Region};
use crate::arithmetic::moves::Edge;
use crate::engine::Context;
use dataword_base::cost::COPY;

/// How many earlier visits to a control state are tried as the beginning of a cycle.
const VISITS: usize = 3;
const LONGEST_CYCLE: usize = 2000;
/// The work allowed for a question whose answer can be done without.
const PATIENCE: u64 = 20_000_000;

pub(super) struct Node<'a> {
    pub(super) state: State,
    /// In normal form.
    pub(super) region: Region,
    /// Whether the path to the node reaches all of the region.
    fit: Fit,
    parent: Option<(usize, Link<'a>)>,
    depth: usize,
}

pub(super) struct Tree<'a> {
    /// The loosest kind of region that may stand in for others.
    tolerated: Fit,
    pub(super) nodes: Vec<Node<'a>>,
    /// Shallow nodes go first, and among those the ones of higher dimension.
    queue: BinaryHeap<(Reverse<usize>, usize, Reverse<usize>)>,
    /// For each state, the admitted nodes that stand in for others, with their negated formulas.
    admitted: Vec<Vec<(usize, Condition)>>,
    pub(super) known: Vec<Condition>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(known: Vec<Condition>, tolerated: Fit) -> Self {
        Self {
            tolerated,
            nodes: Vec::new(),
            queue: BinaryHeap::new(),
            admitted: vec![Vec::new(); known.len()],
            known,
        }
    }

    /// Queues the part of the region that the facts allow, if there is one.
    pub(super) fn offer(
        &mut self,
        state: State,
        mut region: Region,
        parent: Option<(usize, Link<'a>)>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        if !region.assume(&self.known[state.index()], meter)? {
            return Ok(false);
        }
        let Some(fit) = region.normalize(meter)? else {
            return Ok(false);
        };
        let above = parent.as_ref().map(|own| &self.nodes[own.0]);
        let (fit, depth) = above.map_or((fit, 0), |above| (fit.max(above.fit), above.depth + 1));
        let number = self.nodes.len();
        (self.queue).push((Reverse(depth), region.parameters(), Reverse(number)));
        self.nodes.push(Node {
            state,
            region,
            fit,
            parent,
            depth,
        });
        Ok(true)
    }

    /// Admits the next node that those admitted so far do not cover.
    pub(super) fn admit(&mut self, meter: &mut Meter) -> Result<Option<usize>, Stop> {
        while let Some((_, _, Reverse(number))) = self.queue.pop() {
            let node = &self.nodes[number];
            let admitted = &mut self.admitted[node.state.index()];
            if !is_covered(&node.region, admitted.iter(), meter)? {
                meter.spend(10 * node.region.cost())?;
                let stands_in = node.fit <= self.tolerated;
                admitted.extend(stands_in.then(|| (number, node.region.condition().negated())));
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// Offers the successor of a node, and the repetitions of the cycles that it closes.
    pub(super) fn follow(
        &mut self,
        number: usize,
        edge: &'a Edge,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let link = Link::Once(edge);
        let Some(image) = link.image(&self.nodes[number].region, meter)? else {
            return Ok(());
        };
        if !self.offer(edge.far, image, Some((number, link)), meter)? {
            return Ok(());
        }
        let child = self.nodes.len() - 1;
        let covering = self.admitted[edge.far.index()].iter();
        if is_covered(&self.nodes[child].region, covering, meter)? {
            return Ok(());
        }
        let ancestors = self.ancestry(child).take(LONGEST_CYCLE).map(|own| own.0);
        let visits = ancestors.filter(|&ancestor| self.nodes[ancestor].state == edge.far);
        meter.spend(COPY * self.nodes[child].depth.min(LONGEST_CYCLE))?;
        for visit in visits.take(VISITS).collect::<Vec<_>>() {
            let cycle = meter.attempt(PATIENCE, |meter| self.cycle(visit, child, meter))?;
            if let Some(cycle) = cycle.flatten()
                && let Some(image) = cycle.image(&self.nodes[visit].region, meter)?
                && cycle::goes_round_again(&image, meter)?
                && self.offer(
                    edge.far,
                    image,
                    Some((visit, Link::Repeat(Rc::new(cycle)))),
                    meter,
                )?
            {
                break;
            }
        }
        Ok(())
    }

    /// The path from `visit` to its descendant `child`, as a cycle that can be repeated.
    fn cycle(&self, visit: usize, child: usize, meter: &mut Meter) -> Result<Option<Cycle>, Stop> {
        let (region, reached) = (&self.nodes[visit].region, &self.nodes[child].region);
        let length = self.nodes[child].depth - self.nodes[visit].depth;
        let links = self.links(child, length);
        let instance = if links.iter().all(|link| matches!(link, Link::Once(_))) {
            Some(Instance::plain(&links))
        } else {
            // Inner counts are fixed at those of one instance, which is worth trying only where
            // the region has kept its shape.
            match reached.is_translate_of(region) {
                true => Instance::find(region, &links, [&Formula::TRUE; 2], meter)?,
                false => None,
            }
        };
        let Some(instance) = instance else {
            return Ok(None);
        };
        let round = instance.effect(region.values.len(), meter)?;
        Cycle::new(instance.steps(), round, region, meter)
    }

    /// The parent of a node with the link from it, then the parent's, and so on.
    fn ancestry(&self, number: usize) -> impl Iterator<Item = &(usize, Link<'a>)> {
        let parent = |number: usize| self.nodes[number].parent.as_ref();
        std::iter::successors(parent(number), move |own| parent(own.0))
    }

    /// The last `length` links of the path to a node.
    fn links(&self, number: usize, length: usize) -> Vec<Link<'a>> {
        let ancestry = self.ancestry(number).take(length);
        let mut links: Vec<_> = ancestry.map(|own| own.1.clone()).collect();
        links.reverse();
        links
    }

    /// A run along the path to a node, if the path has one.
    pub(super) fn run(
        &self,
        number: usize,
        direction: Direction,
        [origins, ends]: [&[Condition]; 2],
        context: &mut Context,
    ) -> Result<Option<Run>, Stop> {
        let node = &self.nodes[number];
        let root = &self.nodes[self.ancestry(number).last().map_or(number, |own| own.0)];
        let links = self.links(number, node.depth);
        let conditions = [&origins[root.state.index()], &ends[node.state.index()]];
        let found = context.meter.attempt(10 * PATIENCE, |meter| {
            Instance::find(&root.region, &links, conditions, meter)
        })?;
        Ok(found.flatten().and_then(|instance| {
            let mut steps = instance.steps();
            let (state, values) = match direction {
                Direction::Forward => (root.state, &instance.first),
                Direction::Backward => {
                    path::reverse(&mut steps);
                    (node.state, &instance.last)
                }
            };
            let marking = context.marking(state, values)?;
            Some(Run {
                state,
                marking,
                steps,
            })
        }))
    }

    /// The union of the admitted regions of each state, without those that the others cover.
    pub(super) fn invariant(mut self, meter: &mut Meter) -> Result<Vec<Condition>, Stop> {
        let mut invariant = Vec::new();
        for admitted in &mut self.admitted {
            let mut index = 0;
            while let Some((number, _)) = admitted.get(index) {
                let others = admitted.iter().filter(|other| other.0 != *number);
                match is_covered(&self.nodes[*number].region, others, meter)? {
                    true => drop(admitted.remove(index)),
                    false => index += 1,
                }
            }
            let regions = admitted.iter().map(|own| &self.nodes[own.0].region);
            invariant.push(Formula::any(regions.map(Region::condition)));
        }
        Ok(invariant)
    }
}

/// Whether no member of the region lies outside all the others; `false` if that is hard to tell.
fn is_covered<'a>(
    region: &Region,
    others: impl Iterator<Item = &'a (usize, Condition)>,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let outside: Vec<_> = others.map(|other| &other.1).collect();
    let found = meter.attempt(PATIENCE, |meter| region.find(&outside, meter))?;
    Ok(matches!(found, Some(None)))
}
