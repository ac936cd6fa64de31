//! Tells that a time is no earlier than the one before it, without reading it.
//!
//! A *run* is a series of texts that differ only in the digits of their seconds, or for numbers in
//! their last digits but not the first. If the first can be read then all can, they are of one kind, and their
//! order as times is their order as bytes.

use std::ops::Range;

use wide::u8x32;

/// No longer text is in a run.
const WINDOW: usize = 32;
/// So many digits can be compared as one number.
pub const MOST_FREE: usize = 16;

pub struct Run {
    /// The least and the greatest byte that each position may have.
    low: u8x32,
    high: u8x32,
    length: usize,
    /// Where the bytes start that are compared, a mask of those in the text, and the last of them.
    compared: usize,
    mask: u128,
    last: u128,
}

impl Run {
    /// The run that starts with the time at `cell` of `text`, whose digits at `free` may change.
    /// The first of those can rise to `highest`.
    pub fn new(text: &[u8], cell: Range<usize>, free: Range<usize>, highest: u8) -> Option<Self> {
        let fits = cell.len() <= WINDOW && free.len() <= MOST_FREE;
        let first = window(text, cell.start).filter(|_| fits)?;
        let (mut low, mut high) = (*first, *first);
        low[cell.len()..].fill(u8::MIN);
        high[cell.len()..].fill(u8::MAX);
        for at in free.clone().filter(|&at| first[at].is_ascii_digit()) {
            (low[at], high[at]) = (b'0', if at == free.start { highest } else { b'9' });
        }
        let compared = free.end.saturating_sub(MOST_FREE);
        let mask = !(u128::MAX.unbounded_shr(8 * (free.end - compared) as u32));
        Some(Self {
            low: u8x32::from_array(low),
            high: u8x32::from_array(high),
            length: cell.len(),
            compared,
            mask,
            last: number(first, compared) & mask,
        })
    }

    /// Adds the time at `cell` of `text`, if it belongs to the run and is not earlier than its last.
    /// Otherwise the run is over.
    #[inline(always)]
    pub fn takes(&mut self, text: &[u8], cell: Range<usize>) -> bool {
        let Some(next) = window(text, cell.start) else {
            return false;
        };
        let (bytes, number) = (
            u8x32::from_array(*next),
            number(next, self.compared) & self.mask,
        );
        cell.end - cell.start == self.length
            && bytes.max(self.low).min(self.high) == bytes
            && number >= std::mem::replace(&mut self.last, number)
    }
}

#[inline(always)]
fn window(text: &[u8], start: usize) -> Option<&[u8; WINDOW]> {
    text.get(start..)?.first_chunk()
}

/// The bytes from `start` on as a number, which is ordered as they are.
#[inline(always)]
fn number(window: &[u8; WINDOW], start: usize) -> u128 {
    let bytes = window[start.min(WINDOW - MOST_FREE)..].first_chunk();
    bytes.map_or(0, |bytes| u128::from_be_bytes(*bytes))
}
