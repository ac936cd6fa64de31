//! The bounds engine: an interval for each counter in each control state.
//!
//! This is interval analysis with widening (Cousot and Cousot 1977), forward from the start and
//! backward from the goal in turn. It seldom decides alone, but a bound such as "past 43 the goal
//! is out of reach" makes the searches that assume it finite.

use std::collections::VecDeque;

use dashu_base::DivEuclid;
use dataword_base::{Meter, Stop};
use dataword_counter::{Direction, Formula, Int, Relation};

use crate::arithmetic::integer::{Condition, Row};
use crate::arithmetic::moves::{Edge, Move};
use crate::engine::facts::Facts;
use crate::engine::{Context, Engine, Finding, Halt};
use dataword_base::cost::OBJECT;

const PASSES: usize = 4;
/// How often the intervals of a state may grow before the ends that still move are given up.
const JOINS: usize = 4;

pub(crate) struct Bounds;

impl Engine for Bounds {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let edges = context.edges(Direction::Forward)?;
        let ends = [Direction::Forward, Direction::Backward].map(|end| context.origins(end));
        let [starts, goals] = ends;
        let (mut near, mut far, mut direction) = (starts?, goals?, Direction::Forward);
        let whole = |state| {
            let ranges = vec![Range::default(); context.scope.live(state).len()];
            context.scope.has_state(state).then_some(Intervals(ranges))
        };
        let mut known: Vec<_> = context.system.state_ids().map(whole).collect();
        let mut lemmas = Vec::new();
        for pass in 0..PASSES {
            let found = fixpoint(&edges, direction, &near, &known, context.meter)?;
            let meets = |(intervals, end): (&Option<Intervals>, &Condition)| {
                intervals.clone().and_then(|own| own.within(end)).is_some()
            };
            let decided = !found.iter().zip(&far).any(meets);
            if found != known || decided {
                let news = found.iter().zip(&known).map(|both| match both {
                    (Some(new), Some(old)) => new.condition_beyond(old),
                    (None, Some(_)) => Formula::FALSE,
                    (_, None) => Formula::TRUE,
                });
                lemmas.push(context.lemma(direction, news));
            } else if pass > 0 {
                break;
            }
            if decided {
                return Ok(context.proof(&Facts::default(), lemmas));
            }
            (known, direction, near, far) = (found, direction.opposite(), far, near);
        }
        lemmas.into_iter().for_each(|own| context.board.share(own));
        Err(Halt::GaveUp("the goal is within every bound"))
    }
}

/// Boxes within `known` that hold the origins, and that no step in `direction` leaves.
fn fixpoint(
    edges: &[Vec<Edge>],
    direction: Direction,
    origins: &[Condition],
    known: &[Option<Intervals>],
    meter: &mut Meter,
) -> Result<Vec<Option<Intervals>>, Stop> {
    let mut leaving: Vec<Vec<(usize, &Move)>> = vec![Vec::new(); edges.len()];
    for (source, edge) in
        (edges.iter().enumerate()).flat_map(|(s, all)| all.iter().map(move |e| (s, e)))
    {
        match direction {
            Direction::Forward => leaving[source].push((edge.far.index(), &edge.effect)),
            Direction::Backward => leaving[edge.far.index()].push((source, &edge.effect)),
        }
    }
    let seed = |(intervals, origin): (&Option<Intervals>, _)| intervals.clone()?.within(origin);
    let mut found: Vec<_> = known.iter().zip(origins).map(seed).collect();
    let mut queued: Vec<_> = found.iter().map(Option::is_some).collect();
    let mut queue: VecDeque<_> = (0..found.len()).filter(|&state| queued[state]).collect();
    let mut joins = vec![0; found.len()];
    while let Some(state) = queue.pop_front() {
        queued[state] = false;
        joins[state] += 1;
        let Some(own) = found[state].clone() else {
            continue;
        };
        for &(far, effect) in &leaving[state] {
            meter.spend(OBJECT + 2 * effect.cost())?;
            let Some(limit) = &known[far] else {
                continue;
            };
            let image = match direction {
                Direction::Forward => own.image(effect, limit),
                Direction::Backward => own.preimage(effect, limit),
            };
            let grew = match (&mut found[far], image) {
                (_, None) => false,
                (Some(old), Some(image)) => old.join(image, (joins[far] >= JOINS).then_some(limit)),
                (slot, image) => std::mem::replace(slot, image).is_none(),
            };
            if grew && !std::mem::replace(&mut queued[far], true) {
                queue.push_back(far);
            }
        }
    }
    Ok(found)
}

/// Natural numbers from `low` up to `high`, if there is one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Range {
    low: Int,
    high: Option<Int>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Intervals(Vec<Range>);

impl Range {
    /// Narrows the range, and returns whether anything is left of it.
    fn meet(&mut self, low: Option<Int>, high: Option<Int>) -> bool {
        self.low = low.into_iter().fold(self.low.clone(), Int::max);
        self.high = self.high.take().into_iter().chain(high).min();
        self.high.as_ref().is_none_or(|high| self.low <= *high)
    }
}

impl Intervals {
    /// The greatest value of one term; `None` if it has none.
    fn peak(&self, (position, factor): &(usize, Int)) -> Option<Int> {
        let Range { low, high } = &self.0[*position];
        Some(
            factor
                * if *factor > Int::ZERO {
                    high.as_ref()?
                } else {
                    low
                },
        )
    }

    fn greatest(&self, row: &Row) -> Option<Int> {
        let peaks = row.terms().iter().map(|term| self.peak(term));
        Some(peaks.sum::<Option<Int>>()? + &row.constant)
    }

    /// Narrows the box towards the points where `row >= 0`; `None` if it has none.
    fn narrow(&mut self, row: &Row) -> Option<()> {
        let peaks: Vec<_> = row.terms().iter().map(|term| self.peak(term)).collect();
        let open = peaks.iter().filter(|peak| peak.is_none()).count();
        let total = peaks.iter().flatten().sum::<Int>() + &row.constant;
        (open > 0 || total >= Int::ZERO).then_some(())?;
        for ((position, factor), peak) in row.terms().iter().zip(peaks) {
            if open > usize::from(peak.is_none()) {
                continue;
            }
            let others = &total - peak.unwrap_or_default();
            let left = match *factor > Int::ZERO {
                true => self.0[*position].meet(Some(-others.div_euclid(factor)), None),
                false => self.0[*position].meet(None, Some(others.div_euclid(-factor))),
            };
            left.then_some(())?;
        }
        Some(())
    }

    /// A box around the points of this one that satisfy the condition.
    fn within(mut self, condition: &Condition) -> Option<Self> {
        for conjunct in condition.conjuncts() {
            match conjunct {
                Formula::Atom(atom) if atom.relation == Relation::AtLeastZero => {
                    self.narrow(&atom.linear)?;
                }
                Formula::Atom(atom) if atom.relation == Relation::Zero => {
                    self.narrow(&atom.linear)?;
                    self.narrow(&atom.linear.negated())?;
                }
                other if other.is_false() => return None,
                _ => {}
            }
        }
        Some(self)
    }

    fn image(&self, effect: &Move, limit: &Self) -> Option<Self> {
        let (enabled, mut image) = (self.clone().within(&effect.guard)?, limit.clone());
        for (range, row) in image.0.iter_mut().zip(&effect.after) {
            let low = enabled.greatest(&row.negated()).map(|peak| -peak);
            range.meet(low, enabled.greatest(row)).then_some(())?;
        }
        Some(image)
    }

    fn preimage(&self, effect: &Move, limit: &Self) -> Option<Self> {
        let mut preimage = limit.clone().within(&effect.guard)?;
        for (Range { low, high }, row) in self.0.iter().zip(&effect.after) {
            if let Some(high) = high {
                preimage.narrow(&row.negated().plus(high.clone()))?;
            }
            if !low.is_zero() {
                preimage.narrow(&row.clone().plus(-low))?;
            }
        }
        Some(preimage)
    }

    /// Grows to hold `other`, each end that moves going as far as `limit` if one is given.
    fn join(&mut self, other: Self, limit: Option<&Self>) -> bool {
        let mut grew = false;
        for (position, (own, new)) in self.0.iter_mut().zip(other.0).enumerate() {
            let ends = limit.map_or(&new, |limit| &limit.0[position]);
            if new.low < own.low {
                (own.low, grew) = (ends.low.clone(), true);
            }
            if own.high.is_some() && (new.high.is_none() || new.high > own.high) {
                (own.high, grew) = (ends.high.clone(), true);
            }
        }
        grew
    }

    /// The bounds that are tighter than those of `old`.
    fn condition_beyond(&self, old: &Self) -> Condition {
        let ranges = self.0.iter().zip(&old.0).enumerate();
        Formula::all(ranges.flat_map(|(position, (new, old))| {
            let low = (new.low != old.low).then(|| Formula::at_least(position, new.low.clone()));
            let high = new.high.clone().filter(|_| new.high != old.high);
            low.into_iter()
                .chain(high.map(|high| Formula::at_most(position, high)))
        }))
    }
}
