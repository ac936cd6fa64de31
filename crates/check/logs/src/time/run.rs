//! Tells that a time is no earlier than the one before it, without reading it.
//!
//! A *run* is a series of texts that differ only in the digits of their seconds, or for numbers in
//! any digit but the first. If the first can be read then all can, they are of one kind, and their
//! order as times is their order as bytes.

use std::ops::Range;

use wide::u8x32;

/// No longer text is in a run.
const WINDOW: usize = 32;

pub struct Run {
    /// The least and the greatest byte that each position may have.
    low: u8x32,
    high: u8x32,
    last: u8x32,
    length: usize,
}

impl Run {
    /// The run that starts with the time at `cell` of `text`, whose digits at `free` may change.
    /// The first of those can rise to `highest`.
    pub(super) fn new(
        text: &[u8],
        cell: Range<usize>,
        free: Range<usize>,
        highest: u8,
    ) -> Option<Self> {
        let first = window(text, cell.start).filter(|_| cell.len() <= WINDOW)?;
        let (mut low, mut high) = (first, first);
        for at in free.clone().filter(|&at| first[at].is_ascii_digit()) {
            (low[at], high[at]) = (b'0', if at == free.start { highest } else { b'9' });
        }
        Some(Self {
            low: u8x32::from_array(low),
            high: u8x32::from_array(high),
            last: u8x32::from_array(first),
            length: cell.len(),
        })
    }

    /// Adds the time at `cell` of `text`, if it belongs to the run and is not earlier than its last.
    /// Otherwise the run is over.
    #[inline(always)]
    pub fn takes(&mut self, text: &[u8], cell: Range<usize>) -> bool {
        let Some(next) = window(text, cell.start).map(u8x32::from_array) else {
            return false;
        };
        let within = ((1_u64 << self.length) - 1) as u32;
        let strays = !next.max(self.low).min(self.high).simd_eq(next).to_bitmask();
        let differs = !next.simd_eq(self.last).to_bitmask() & within;
        let falls = !next.max(self.last).simd_eq(next).to_bitmask();
        let first_difference = differs & differs.wrapping_neg();
        self.last = next;
        cell.len() == self.length && (strays & within) | (falls & first_difference) == 0
    }
}

#[inline(always)]
fn window(text: &[u8], start: usize) -> Option<[u8; WINDOW]> {
    text.get(start..)?.first_chunk().copied()
}
