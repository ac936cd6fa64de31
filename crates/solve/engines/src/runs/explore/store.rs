//! A set of configurations, packed into a few bytes each and numbered in order of arrival.

use std::hash::BuildHasher;

use dataword_base::{Meter, Stop};
use dataword_counter::{Counter, Marking, State};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use dataword_base::cost::{COPY, TERM};

#[derive(Default)]
pub(crate) struct Store {
    bytes: Vec<u8>,
    /// Where each configuration ends in `bytes`.
    ends: Vec<usize>,
    /// A number, and half of its configuration's hash so that growing never rereads `bytes`.
    table: HashTable<(u32, u32)>,
}

impl Store {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Adds the configuration as number [`Self::len`], unless it is there already.
    pub(crate) fn insert(
        &mut self,
        state: State,
        marking: &Marking,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        meter.spend(TERM + COPY * marking.entries().len())?;
        let number = u32::try_from(self.len()).map_err(|_| Stop::Memory)?;
        if self.table.len() == self.table.capacity() {
            meter.reserve(2 * self.table.allocation_size())?;
        }
        let start = self.bytes.len();
        pack(&mut self.bytes, state.0.into());
        let mut previous = 0;
        for &(counter, value) in marking.entries() {
            pack(&mut self.bytes, (counter.0 - previous).into());
            pack(&mut self.bytes, value);
            previous = counter.0;
        }
        let packed = &self.bytes[start..];
        let half = FxBuildHasher.hash_one(packed) as u32;
        let same = |entry: &(u32, u32)| entry.1 == half && self.packed(entry.0 as usize) == packed;
        if self.table.find(spread(half), same).is_some() {
            self.bytes.truncate(start);
            return Ok(false);
        }
        self.ends.push(self.bytes.len());
        self.table
            .insert_unique(spread(half), (number, half), |entry| spread(entry.1));
        Ok(true)
    }

    pub(crate) fn get(&self, number: usize) -> (State, Marking) {
        let mut bytes = self.packed(number).iter().copied();
        let state = State(unpack(&mut bytes).unwrap_or_default() as u32);
        let mut counter = 0;
        let entries = std::iter::from_fn(|| {
            counter += unpack(&mut bytes)? as u32;
            Some((Counter(counter), unpack(&mut bytes)?))
        });
        (state, entries.collect())
    }

    fn packed(&self, number: usize) -> &[u8] {
        let start = number
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous]);
        &self.bytes[start..self.ends[number]]
    }
}

/// The table takes its bucket from the low bits and its tag from the high ones.
fn spread(half: u32) -> u64 {
    u64::from(half).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// Seven bits a byte; the high bit says that more follow.
fn pack(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

fn unpack(bytes: &mut impl Iterator<Item = u8>) -> Option<u64> {
    let mut value = 0;
    for (index, byte) in bytes.enumerate() {
        value |= u64::from(byte & 0x7F) << (7 * index);
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}
