//! Paths of the symbolic search, solved exactly for how often each cycle is taken.

use std::rc::Rc;

use dataword_base::{Meter, Stop};
use dataword_counter::{Int, Step};

use super::cycle::Cycle;
use crate::arithmetic::integer::{Condition, Member, Region, Row};
use crate::arithmetic::moves::{Edge, Move};

#[derive(Clone)]
pub(super) enum Link<'a> {
    Once(&'a Edge),
    Repeat(Rc<Cycle>),
}

/// A path with a count for each of its cycles, and the values at its two ends.
pub(super) struct Instance<'a> {
    links: Vec<(Link<'a>, Int)>,
    pub(super) first: Vec<Int>,
    pub(super) last: Vec<Int>,
}

impl Link<'_> {
    pub(super) fn image(&self, region: &Region, meter: &mut Meter) -> Result<Option<Region>, Stop> {
        match self {
            Self::Once(edge) => edge.effect.image(region, meter),
            Self::Repeat(cycle) => cycle.image(region, meter),
        }
    }
}

impl<'a> Instance<'a> {
    /// A way along `links` from a member of `origin` that satisfies `first` to one of `last`.
    pub(super) fn find(
        origin: &Region,
        links: &[Link<'a>],
        [first, last]: [&Condition; 2],
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        let mut region = origin.clone();
        region.notes.clone_from(&origin.values);
        for link in links {
            match link.image(&region, meter)? {
                Some(image) => region = image,
                None => return Ok(None),
            }
        }
        let (length, began) = (region.values.len(), origin.values.len());
        region.values.extend(region.notes.drain(..began));
        let first = first.substitute(&|position| Row::variable(length + position));
        let Some(Member { mut values, notes }) = region.find(&[last, &first], meter)? else {
            return Ok(None);
        };
        let mut counts = notes.into_iter();
        let counted = links.iter().map(|link| match link {
            Link::Once(_) => (link.clone(), Int::ONE),
            Link::Repeat(_) => (link.clone(), counts.next().unwrap_or_default()),
        });
        Ok(Some(Self {
            links: counted.collect(),
            first: values.split_off(length),
            last: values,
        }))
    }

    /// A path without cycles, whose ends are left open.
    pub(super) fn plain(links: &[Link<'a>]) -> Self {
        Self {
            links: links.iter().map(|link| (link.clone(), Int::ONE)).collect(),
            first: Vec::new(),
            last: Vec::new(),
        }
    }

    pub(super) fn steps(&self) -> Vec<Step> {
        let steps = self.links.iter().flat_map(|(link, count)| match link {
            Link::Once(edge) => vec![Step::Fire(edge.id)],
            Link::Repeat(cycle) => Step::repeated(count, cycle.steps.clone()),
        });
        steps.collect()
    }

    /// The whole path as one move on vectors of this length.
    pub(super) fn effect(&self, length: usize, meter: &mut Meter) -> Result<Move, Stop> {
        let mut whole = Move::identity(length);
        for (link, count) in &self.links {
            meter.spend(6 * whole.cost())?;
            whole = match link {
                Link::Once(edge) => whole.then(&edge.effect),
                Link::Repeat(cycle) => whole.then(&cycle.rounds(&Row::constant(count - 1))),
            };
        }
        Ok(whole)
    }
}

/// The steps of a backward search, in the order of a run.
pub(super) fn reverse(steps: &mut [Step]) {
    steps.reverse();
    for step in steps {
        if let Step::Repeat { steps, .. } = step {
            reverse(steps);
        }
    }
}
