//! Dense numbers for distinct texts, without an allocation for each.
//!
//! Most tags and ids are short, so a [`Key`] holds up to 15 bytes itself and is compared and hashed
//! as two words. A longer text lies in a store beside its key, which holds its hash and place.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::fast::{FixedState, RandomState};

/// The most bytes that a key holds itself; its last byte is their count.
const SHORT: usize = 15;
/// In `Key::high` of a long text: this flag, then the length, then the offset in the store.
const LONG: u64 = 1 << 63;
const OFFSET_BITS: u32 = 42;
const _: () = assert!(dataword_base::limits::LOG_FIELD_BYTES < 1 << (63 - OFFSET_BITS));

/// The mask of the first `n` bytes, at position `n`.
const MASKS: [u128; SHORT + 1] = {
    let mut masks = [0; SHORT + 1];
    let mut length = 0;
    while length <= SHORT {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

/// Seeded at random, so that no log can be made to collide. No output depends on a hash.
static LONG_HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);

/// A text, or a reference to one in a store.
#[derive(Clone, Copy, Debug, Eq)]
#[repr(align(8))]
pub struct Key([u8; 16]);

impl PartialEq for Key {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.bits() == other.bits()
    }
}

impl Key {
    /// The key of no text.
    pub const NONE: Self = Self::from_words(0, LONG);

    /// The key of `text`, which is added to `store` if it is long.
    #[inline]
    pub fn new(text: &str, store: &mut String) -> Self {
        let key = Self::at(text, store.len());
        if key.is_long() {
            store.push_str(text);
        }
        key
    }

    /// The key of `text` if it stood at `offset` of a store.
    #[inline]
    fn at(text: &str, offset: usize) -> Self {
        if text.len() > SHORT {
            let high = LONG | (text.len() as u64) << OFFSET_BITS | offset as u64;
            return Self::from_words(LONG_HASHER.hash_one(text), high);
        }
        let mut bytes = [0; SHORT + 1];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Self::short(u128::from_le_bytes(bytes), text.len())
    }

    /// The key of `text[bounds]` if that is short. One wide load replaces a copy of unpredictable
    /// length, so it also declines near the end of `text`.
    #[inline(always)]
    pub fn raw(text: &[u8], bounds: Range<usize>) -> Option<Self> {
        let length = bounds.end - bounds.start;
        let mask = MASKS.get(length)?;
        let window = text.get(bounds.start..)?.first_chunk()?;
        Some(Self::short(u128::from_le_bytes(*window) & mask, length))
    }

    /// The first and the last byte of a short text that is not empty.
    #[inline(always)]
    pub fn ends(&self) -> (u8, u8) {
        (
            self.0[0],
            self.0[usize::from(self.0[SHORT].wrapping_sub(1)) % self.0.len()],
        )
    }

    /// Whether a short text is ASCII.
    #[inline(always)]
    pub fn is_ascii(self) -> bool {
        (self.low() | self.high()) & u64::from_le_bytes([0x80; 8]) == 0
    }

    /// A quick hash for a cache, where a collision only costs time.
    #[inline(always)]
    pub fn fingerprint(self) -> u8 {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        ((self.low() ^ self.high().rotate_left(19)).wrapping_mul(GOLDEN_RATIO) >> 56) as u8
    }

    #[inline(always)]
    pub fn is_none(self) -> bool {
        self.high() == LONG
    }

    pub fn text(self, store: &str) -> String {
        self.as_str(store).to_owned()
    }

    /// The text, which is empty for [`Key::NONE`].
    #[inline]
    pub fn as_str<'a>(&'a self, store: &'a str) -> &'a str {
        if self.is_long() {
            return &store[self.stored()];
        }
        str::from_utf8(self.as_bytes(store)).unwrap_or_default()
    }

    #[inline]
    pub fn as_bytes<'a>(&'a self, store: &'a str) -> &'a [u8] {
        if self.is_long() {
            return &store.as_bytes()[self.stored()];
        }
        &self.0[..usize::from(self.0[SHORT])]
    }

    /// A hash of the text that is the same in every run, for a choice that output depends on.
    #[inline]
    pub fn digest(self, store: &str) -> u64 {
        if self.is_long() {
            return FixedState::with_seed(0).hash_one(&store[self.stored()]);
        }
        FixedState::with_seed(0).hash_one(self.bits())
    }

    #[inline(always)]
    fn short(bytes: u128, length: usize) -> Self {
        Self::from_words(bytes as u64, (bytes >> 64) as u64 | (length as u64) << 56)
    }

    #[inline(always)]
    const fn from_words(low: u64, high: u64) -> Self {
        Self(((high as u128) << 64 | low as u128).to_le_bytes())
    }

    #[inline(always)]
    fn low(self) -> u64 {
        self.bits() as u64
    }

    #[inline(always)]
    fn high(self) -> u64 {
        (self.bits() >> 64) as u64
    }

    #[inline(always)]
    pub(crate) fn is_long(self) -> bool {
        self.high() & LONG != 0
    }

    #[inline(always)]
    fn bits(self) -> u128 {
        u128::from_le_bytes(self.0)
    }

    /// Where a long text lies in its store.
    #[inline(always)]
    fn stored(self) -> Range<usize> {
        let length = ((self.high() & !LONG) >> OFFSET_BITS) as usize;
        let offset = (self.high() % (1 << OFFSET_BITS)) as usize;
        offset..offset + length
    }

    /// The same text, with `to` as its store.
    #[inline]
    pub(crate) fn moved(self, from: &str, to: &mut String) -> Self {
        if !self.is_long() || self.is_none() {
            return self;
        }
        let high = self.high() >> OFFSET_BITS << OFFSET_BITS | to.len() as u64;
        to.push_str(&from[self.stored()]);
        Self::from_words(self.low(), high)
    }

    #[inline(always)]
    fn hash(self, hasher: &RandomState) -> u32 {
        let hash = if self.is_long() {
            self.low()
        } else {
            hasher.hash_one(self.bits())
        };
        hash as u32
    }
}

/// Numbers texts from 0 in the order of their arrival.
///
/// The table is its own because no general hash map can look up many keys at once, as
/// [`Interner::intern_all`] does.
pub struct Interner {
    /// Probed linearly; the length is a power of two. A slot is [`FREE`], or has a number in the bits
    /// that a position takes up, and above them the same bits of its key's hash.
    slots: Vec<u32>,
    keys: Vec<Key>,
    store: String,
    hasher: RandomState,
}

/// No slot in use is all ones, because numbers stay well below the count of slots.
const FREE: u32 = u32::MAX;
/// How many keys are looked up together.
const AT_ONCE: usize = 64;
const FEWEST_SLOTS: usize = 64;
const SLOTS_FOR_EACH_KEY: usize = 4;

impl Default for Interner {
    fn default() -> Self {
        Self {
            slots: vec![FREE; FEWEST_SLOTS],
            keys: Vec::new(),
            store: String::new(),
            hasher: RandomState::default(),
        }
    }
}

impl Interner {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn text(&self, number: u32) -> String {
        self.keys[number as usize].text(&self.store)
    }

    pub(crate) fn bytes(&self, number: u32) -> &[u8] {
        self.keys[number as usize].as_bytes(&self.store)
    }

    /// Sets `numbers` to what [`Self::intern`] gives for each of `keys` in turn.
    ///
    /// Most keys are found in the first slot that is tried. The loops that try it have no branch to
    /// mispredict, and are so short that their waits for memory overlap.
    pub fn intern_all(&mut self, keys: &[Key], store: &str, numbers: &mut [u32]) {
        for (keys, numbers) in keys.chunks(AT_ONCE).zip(numbers.chunks_mut(AT_ONCE)) {
            if self.is_empty() {
                self.intern(keys[0], store);
            }
            let (mask, last) = (self.mask(), self.keys.len() as u32 - 1);
            for (number, key) in numbers.iter_mut().zip(keys) {
                *number = (self.slots[(key.hash(&self.hasher) & mask) as usize] & mask).min(last);
            }
            let (mut missed, mut count) = ([0_u8; AT_ONCE], 0);
            for (at, (&number, key)) in numbers.iter().zip(keys).enumerate() {
                missed[count % AT_ONCE] = at as u8;
                count += usize::from(!self.is_number_of(number, *key, store));
            }
            for at in missed[..count].iter().map(|&at| usize::from(at)) {
                numbers[at] = self.intern(keys[at], store);
            }
        }
    }

    /// The number of `key`, whose text lies in `store` if it is long.
    #[inline(always)]
    pub fn find(&self, key: Key, store: &str) -> Option<u32> {
        self.locate(key, store).ok()
    }

    #[inline]
    pub fn find_text(&self, text: &str) -> Option<u32> {
        self.find(Key::at(text, 0), text)
    }

    #[inline(always)]
    pub fn intern(&mut self, key: Key, store: &str) -> u32 {
        self.locate(key, store)
            .unwrap_or_else(|free| self.add(key, store, free))
    }

    pub fn intern_text(&mut self, text: &str) -> u32 {
        self.intern(Key::at(text, 0), text)
    }

    /// Forgets the texts that are not to be kept, and renumbers the others in the same order.
    pub fn retain(&mut self, keep: &[bool]) {
        let old_store = std::mem::take(&mut self.store);
        retain(&mut self.keys, keep);
        for key in &mut self.keys {
            *key = key.moved(&old_store, &mut self.store);
        }
        self.make_room(keep.len());
    }

    #[inline(always)]
    fn mask(&self) -> u32 {
        (self.slots.len() - 1) as u32
    }

    #[inline(always)]
    fn locate(&self, key: Key, store: &str) -> Result<u32, usize> {
        self.probe(key.hash(&self.hasher), |number| {
            self.is_number_of(number, key, store)
        })
    }

    #[inline(always)]
    fn is_number_of(&self, number: u32, key: Key, store: &str) -> bool {
        let known = &self.keys[number as usize];
        match key.is_long() {
            false => *known == key,
            true => {
                known.is_long()
                    && known.low() == key.low()
                    && known.as_bytes(&self.store) == key.as_bytes(store)
            }
        }
    }

    /// The first number under `hash` that `is_wanted`, or else the position of a free slot for it.
    #[inline(always)]
    fn probe(&self, hash: u32, is_wanted: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mask = self.mask();
        let mut at = hash & mask;
        loop {
            let slot = self.slots[at as usize];
            if slot == FREE {
                return Err(at as usize);
            }
            if (slot ^ hash) <= mask && is_wanted(slot & mask) {
                return Ok(slot & mask);
            }
            at = (at + 1) & mask;
        }
    }

    fn add(&mut self, key: Key, store: &str, free: usize) -> u32 {
        let number = self.keys.len() as u32;
        self.slots[free] = key.hash(&self.hasher) & !self.mask() | number;
        self.keys.push(key.moved(store, &mut self.store));
        if self.keys.len() * SLOTS_FOR_EACH_KEY > self.slots.len() {
            self.make_room(self.keys.len());
        }
        number
    }

    /// Builds the table anew, large enough for this many keys.
    fn make_room(&mut self, keys: usize) {
        self.slots.clear();
        let slots = keys * SLOTS_FOR_EACH_KEY;
        self.slots
            .resize(slots.next_power_of_two().max(FEWEST_SLOTS), FREE);
        for (number, key) in (0..).zip(&self.keys) {
            let hash = key.hash(&self.hasher);
            if let Err(free) = self.probe(hash, |_| false) {
                self.slots[free] = hash & !self.mask() | number;
            }
        }
    }
}

/// Keeps the items whose flag is set, without a branch on the flags.
pub fn retain<T: Copy>(items: &mut Vec<T>, keep: &[bool]) {
    let mut kept = 0;
    for (at, &keep) in keep.iter().enumerate() {
        items[kept] = items[at];
        kept += usize::from(keep);
    }
    items.truncate(kept);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_those_of_a_plain_list() {
        let (mut interner, mut list) = (Interner::default(), indexmap::IndexSet::<String>::new());
        let mut rng = fastrand::Rng::with_seed(0);
        for round in 0..3 {
            for _ in 0..100 {
                let (count, mut store) = (rng.usize(..200), String::new());
                let text = |_| format!("{:\0<width$}", rng.u32(..2000), width = rng.usize(13..19));
                let texts = Vec::from_iter((0..count).map(text));
                let keys = Vec::from_iter(texts.iter().map(|text| Key::new(text, &mut store)));
                let mut numbers = vec![0; count];
                interner.intern_all(&keys, &store, &mut numbers);
                for (text, number) in texts.into_iter().zip(numbers) {
                    assert_eq!(interner.find_text(&text), Some(number));
                    assert_eq!(number as usize, list.insert_full(text).0);
                }
            }
            let keep: Vec<bool> = list.iter().map(|_| rng.u32(..3) < round).collect();
            let mut flags = keep.iter();
            list.retain(|_| flags.next() == Some(&true));
            interner.retain(&keep);
            assert!(
                (0..)
                    .zip(&list)
                    .all(|(number, text)| interner.text(number) == *text)
            );
        }
    }
}
