//! The affine engine: equations and congruences in each control state (Karr 1976, Granger 1991).
//!
//! Each state gets the least coset of a lattice that holds the images of its neighbours' cosets.
//! Guards and zero tests cut a coset before it is mapped, and a transition that no natural point of
//! the coset enables is not taken. Chains of lattices are finite, so the iteration ends.

use std::collections::{BTreeMap, VecDeque};

use dataword_base::{Meter, Stop};
use dataword_counter::{Direction, Formula, Relation};

use crate::arithmetic::integer::{self, Condition, Region};
use crate::arithmetic::moves::Edge;
use crate::engine::{Context, Engine, Finding, Halt};

/// The work allowed for one question about inequalities. Past it, they are ignored.
const PATIENCE: u64 = 3_000_000;

pub(crate) struct Affine;

impl Engine for Affine {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let edges = context.edges(Direction::Forward)?;
        let starts = context.origins(Direction::Forward)?;
        let goals = context.origins(Direction::Backward)?;
        let facts = context.facts();
        let mut hulls = Hulls {
            known: context.known(&facts)?,
            cosets: vec![None; edges.len()],
            conditions: vec![Formula::FALSE; edges.len()],
            taken: vec![false; context.system.transitions.len()],
            queue: VecDeque::new(),
            queued: vec![false; edges.len()],
        };
        let meter = &mut *context.meter;
        for (state, start) in context.system.state_ids().zip(&starts) {
            if start.is_false() {
                continue;
            }
            let mut region = Region::naturals(context.scope.live(state).len());
            if region.assume(start, meter)? {
                hulls.join(state.index(), &[region], meter)?;
            }
        }
        while let Some(state) = hulls.queue.pop_front() {
            hulls.queued[state] = false;
            hulls.spread(state, &edges[state], meter)?;
        }

        let mut reached = false;
        for (state, goal) in goals.iter().enumerate() {
            if let Some(coset) = &hulls.cosets[state]
                && !goal.is_false()
                && !reached
            {
                let mut region = coset.clone();
                let conditions = [goal, &hulls.known[state]];
                reached = region.assume_natural()
                    && meter
                        .attempt(20 * PATIENCE, |meter| region.find(&conditions, meter))?
                        .is_none_or(|member| member.is_some());
            }
        }
        let lemma = context.lemma(Direction::Forward, hulls.conditions);
        if !reached {
            return Ok(context.proof(&facts, [lemma]));
        }
        context.board.share(lemma);
        Err(Halt::GaveUp("the goal fits every equation and congruence"))
    }
}

struct Hulls {
    known: Vec<Condition>,
    cosets: Vec<Option<Region>>,
    /// The formula of each coset.
    conditions: Vec<Condition>,
    /// The transitions that some natural point is known to enable.
    taken: Vec<bool>,
    queue: VecDeque<usize>,
    queued: Vec<bool>,
}

impl Hulls {
    fn spread(&mut self, state: usize, edges: &[Edge], meter: &mut Meter) -> Result<(), Stop> {
        let Some(coset) = self.cosets[state].clone() else {
            return Ok(());
        };
        let mut images = BTreeMap::<usize, Vec<Region>>::new();
        for edge in edges {
            let target = edge.far.index();
            let Some(image) = edge.effect.image(&coset, meter)? else {
                continue;
            };
            meter.spend(4 * integer::cost(&self.conditions[target]))?;
            if !image.plainly_satisfies(&self.conditions[target])
                && let Some(image) = self.natural_image(state, &coset, edge, image, meter)?
                && !image.plainly_satisfies(&self.conditions[target])
            {
                self.taken[edge.id.index()] = true;
                images.entry(target).or_default().push(image);
            }
        }
        images
            .into_iter()
            .try_for_each(|(target, images)| self.join(target, &images, meter))
    }

    /// The image of the natural points that the facts allow, or else `rough`, if that is too much
    /// work; `None` if there is none.
    fn natural_image(
        &self,
        state: usize,
        coset: &Region,
        edge: &Edge,
        rough: Region,
        meter: &mut Meter,
    ) -> Result<Option<Region>, Stop> {
        let mut atoms = edge.effect.guard.atoms();
        let tests = atoms.any(|atom| atom.relation == Relation::Zero);
        let exact = meter.attempt(PATIENCE, |meter| {
            let mut source = coset.clone();
            if !source.assume_natural() || !source.assume(&self.known[state], meter)? {
                return Ok(None);
            }
            let Some(mut image) = edge.effect.image(&source, meter)? else {
                return Ok(None);
            };
            // A zero test can force further counters to zero: x + y = 0 does.
            let possible = image.assume(&self.known[edge.far.index()], meter)?
                && match tests {
                    true => image.settle(meter)?,
                    false => self.taken[edge.id.index()] || image.find(&[], meter)?.is_some(),
                };
            Ok(possible.then_some(image))
        })?;
        Ok(exact.unwrap_or(Some(rough)))
    }

    fn join(&mut self, state: usize, images: &[Region], meter: &mut Meter) -> Result<(), Stop> {
        let hull = Region::hull(self.cosets[state].iter().chain(images), meter)?;
        meter.spend(6 * hull.cost())?;
        self.conditions[state] = hull.condition();
        self.cosets[state] = Some(hull);
        if !std::mem::replace(&mut self.queued[state], true) {
            self.queue.push_back(state);
        }
        Ok(())
    }
}
