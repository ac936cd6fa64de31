//! Random walks, which store nothing and so reach deep.
//!
//! Uniform walks stay near the typical markings. So each walk draws its own length and bias: how
//! much it favours some transitions over others, repeats itself, and shuns steps away from the goal.

use dataword_base::{Meter, Stop};
use dataword_counter::TransitionId;
use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::engine::cost::{ALLOCATION, LOOKUP, OBJECT, SCAN};
use crate::engine::{Context, Halt};
use crate::runs::explore::Cursor;
use crate::runs::reduced::Search;

/// Walks have up to 2 to the power of this many steps.
const LONGEST: u32 = 20;

pub(crate) struct Walk;

impl Search for Walk {
    fn steps(&self, context: &mut Context) -> Result<Vec<TransitionId>, Halt> {
        let mut cursor = Cursor::new(context)?;
        let (mut random, mut steps) = (Rng::with_seed(0), Vec::new());
        // Walks twice as long come half as often, so each length gets the same work.
        for count in 1_u64.. {
            let length = 1 << (5 + count.trailing_zeros()).min(LONGEST);
            if Bias::new(&mut random).walk(
                &mut cursor,
                length,
                &mut steps,
                &mut random,
                context.meter,
            )? {
                break;
            }
            if count.is_power_of_two() {
                context.progress = format!("no run in {count} random walks");
            }
        }
        Ok(without_loops(&mut cursor, &steps, context.meter)?)
    }
}

struct Bias {
    /// Ranks the transitions.
    ranking: u64,
    /// The chances, out of 256, of taking the enabled transition of highest rank, of repeating the
    /// last one, and of undoing a step that led away from the goal.
    favour: u8,
    repeat: u8,
    undo: u8,
}

impl Bias {
    fn new(random: &mut Rng) -> Self {
        let mut chance = || [0, 0, 128, 230, 253][random.usize(..5)];
        Self {
            favour: chance(),
            repeat: chance(),
            undo: chance(),
            ranking: random.u64(..) | 1,
        }
    }

    /// Walks from the start, and returns whether `steps` now lead to the goal.
    fn walk(
        &self,
        cursor: &mut Cursor,
        length: usize,
        steps: &mut Vec<TransitionId>,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        cursor.restart();
        steps.clear();
        meter.spend(OBJECT + LOOKUP * cursor.marking().entries().len())?;
        let (mut enabled, mut distance) = (Vec::new(), cursor.distance(meter)?);
        let (mut last, mut is_listed) = (None, false);
        for _ in 0..length {
            if cursor.is_goal(distance, meter)? {
                return Ok(true);
            }
            let repeated = last
                .take()
                .filter(|&id| random.u8(..) < self.repeat && cursor.meets_guard(id));
            if repeated.is_none() && !std::mem::replace(&mut is_listed, true) {
                cursor.enabled(&mut enabled, meter)?;
            }
            meter.spend(LOOKUP + SCAN * enabled.len())?;
            let Some(id) = repeated.or_else(|| self.choose(&mut enabled, random)) else {
                break;
            };
            let (state, may_undo) = (cursor.state(), random.u8(..) < self.undo);
            let before =
                (may_undo && (!is_listed || !enabled.is_empty())).then(|| cursor.marking().clone());
            meter.spend(
                before
                    .as_ref()
                    .map_or(0, |marking| LOOKUP + marking.entries().len()),
            )?;
            if !cursor.fire(id, meter)? {
                continue;
            }
            let after = cursor.distance(meter)?;
            match before {
                Some(marking) if after > distance => cursor.move_to((state, marking)),
                _ => {
                    steps.push(id);
                    (distance, is_listed) = (after, false);
                    last = Some(id).filter(|_| cursor.state() == state);
                }
            }
        }
        cursor.is_goal(distance, meter)
    }

    /// Removes one transition from the list.
    fn choose(&self, enabled: &mut Vec<TransitionId>, random: &mut Rng) -> Option<TransitionId> {
        let rank = |&index: &usize| {
            let hash = (u64::from(enabled[index].0) + 1).wrapping_mul(self.ranking);
            (hash ^ hash >> 32).wrapping_mul(self.ranking)
        };
        let index = if random.u8(..) < self.favour {
            (0..enabled.len()).max_by_key(rank)
        } else {
            random.choice(0..enabled.len())
        };
        Some(enabled.swap_remove(index?))
    }
}

/// The walk without the stretches that return to where they began.
fn without_loops(
    cursor: &mut Cursor,
    steps: &[TransitionId],
    meter: &mut Meter,
) -> Result<Vec<TransitionId>, Stop> {
    // A collision of 128 bits would only make the replay fail.
    let fingerprint = |cursor: &Cursor| {
        let mix = |hash: u128, number: u64| {
            (hash.rotate_left(47) ^ u128::from(number))
                .wrapping_mul(0x2360_ED05_1FC6_5DA4_4385_DF64_9FCC_F645)
        };
        let entries = cursor.marking().entries().iter();
        entries.fold(mix(1, cursor.state().0.into()), |hash, entry| {
            mix(mix(hash, entry.0.0.into()), entry.1)
        })
    };
    cursor.restart();
    let mut visited = vec![fingerprint(cursor)];
    for &id in steps {
        cursor.fire(id, meter)?;
        meter.spend(ALLOCATION + SCAN * cursor.marking().entries().len())?;
        visited.push(fingerprint(cursor));
    }
    let last_visit: FxHashMap<u128, usize> = visited.iter().copied().zip(0..).collect();
    let positions = std::iter::successors(Some(last_visit[&visited[0]]), |at| {
        visited.get(at + 1).map(|next| last_visit[next])
    });
    Ok(positions.filter_map(|at| steps.get(at).copied()).collect())
}
