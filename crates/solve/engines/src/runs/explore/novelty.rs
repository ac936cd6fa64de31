//! Novelty (Lipovetzky and Geffner): a way across the plateaus of a distance.
//!
//! A configuration is *novel* if it is the first at its distance to mark some pair of counters.
//! There are few of them, and they differ in kind rather than in the order of their steps.

use dataword_base::{Meter, Stop};
use dataword_counter::Transition;
use fixedbitset::FixedBitSet;

use super::cursor::Cursor;
use dataword_base::cost::{COPY, SCAN};

/// The pairs seen at each distance, hashed to one bit each.
pub(crate) struct Novelty(FixedBitSet);

impl Default for Novelty {
    fn default() -> Self {
        Self(FixedBitSet::with_capacity(Self::BITS))
    }
}

impl Novelty {
    const BITS: usize = 1 << 24;

    /// Notes the pairs that the transition may have just made, and returns whether one is new.
    pub(crate) fn record(
        &mut self,
        cursor: &Cursor,
        transition: &Transition,
        distance: u32,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let mix = |hash: u64, number: u64| {
            (hash.rotate_left(23) ^ number).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        let base = mix(mix(1, distance.into()), cursor.state().0.into());
        let mut see = |hash: u64| !self.0.put((hash >> (64 - Self::BITS.ilog2())) as usize);
        let mut is_novel = see(base);
        let entries = cursor.marking().entries();
        for &(counter, _) in transition.change.iter().filter(|change| change.1 > 0) {
            meter.spend(COPY + SCAN * entries.len())?;
            let first = mix(base, counter.0.into());
            entries
                .iter()
                .for_each(|entry| is_novel |= see(mix(first, entry.0.0.into())));
        }
        Ok(is_novel)
    }
}
