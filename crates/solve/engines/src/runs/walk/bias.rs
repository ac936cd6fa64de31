//! How one walk chooses its steps. Uniform walks stay near the typical markings, so each walk draws
//! a bias of its own.

use dataword_counter::TransitionId;
use fastrand::Rng;

/// The most enabled transitions that are compared for one step.
pub(super) const COMPARED: usize = 24;

/// Which enabled transition a walk prefers.
#[derive(Clone, Copy)]
enum Preference {
    /// The first in a random order of all transitions, which this number stands for.
    Ranked(u64),
    /// The one enabled last, so that one process runs far ahead of the others.
    Newest,
    /// The one that all walks so far have fired least.
    Rarest,
}

pub(super) struct Bias {
    preference: Preference,
    /// The chances of taking the preferred transition, of repeating the last one, and of refusing
    /// a step that leads away from the goal.
    prefer: f32,
    pub(super) repeat: f32,
    pub(super) refuse: f32,
}

impl Bias {
    /// For a walk of `length` steps, in which the rarest choices should come a few times.
    pub(super) fn new(length: usize, random: &mut Rng) -> Self {
        let nearly_always = 1.0 - 4.0 / length as f32;
        let mut chance = || [0.0, 0.0, 0.5, 0.9, 0.99, nearly_always][random.usize(..6)];
        Self {
            prefer: chance(),
            repeat: chance(),
            refuse: chance(),
            preference: match random.u8(..4) {
                0 => Preference::Newest,
                1 => Preference::Rarest,
                _ => Preference::Ranked(random.u64(..) | 1),
            },
        }
    }

    /// One of `enabled`, given how often each transition has fired. After a refused step the
    /// preference is passed over, since it would choose that step again.
    pub(super) fn choose(
        &self,
        enabled: &[TransitionId],
        fired: &[u64],
        was_refused: bool,
        random: &mut Rng,
    ) -> Option<TransitionId> {
        let first = random.choice(0..enabled.len())?;
        if was_refused || random.f32() >= self.prefer {
            return Some(enabled[first]);
        }
        let (before, after) = enabled.split_at(first);
        let compared = after.iter().chain(before).copied().take(COMPARED);
        match self.preference {
            Preference::Newest => enabled.last().copied(),
            Preference::Rarest => compared.min_by_key(|id| fired[id.index()]),
            Preference::Ranked(order) => compared.min_by_key(|id| {
                let hash = (u64::from(id.0) + 1).wrapping_mul(order);
                (hash ^ hash >> 32).wrapping_mul(order)
            }),
        }
    }
}
