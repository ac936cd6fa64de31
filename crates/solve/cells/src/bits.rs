//! Sets of rows.

/// Sets that are combined must be over the same number of rows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bits(Vec<u64>);

impl Bits {
    pub(crate) fn of<T>(rows: &[T], is_member: impl Fn(&T) -> bool) -> Self {
        let word = |chunk: &[T]| {
            let rows = chunk.iter().rev();
            rows.fold(0, |word, row| word << 1 | u64::from(is_member(row)))
        };
        Self(rows.chunks(64).map(word).collect())
    }

    pub(crate) fn full(rows: usize) -> Self {
        let word = |start: usize| u64::MAX >> (start + 64).saturating_sub(rows);
        Self((0..rows).step_by(64).map(word).collect())
    }

    /// Appends the row with this number, which must be the next.
    pub(crate) fn push(&mut self, row: usize, is_member: bool) {
        self.0.resize(row / 64 + 1, 0);
        self.0[row / 64] |= u64::from(is_member) << (row % 64);
    }

    pub(crate) fn intersect(&mut self, other: &Self) {
        self.0
            .iter_mut()
            .zip(&other.0)
            .for_each(|(own, other)| *own &= other);
    }

    pub(crate) fn subtract(&mut self, other: &Self) {
        self.0
            .iter_mut()
            .zip(&other.0)
            .for_each(|(own, other)| *own &= !other);
    }

    pub(crate) fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub(crate) fn count_outside(&self, other: &Self) -> u32 {
        let words = self.0.iter().zip(&other.0);
        words.map(|(own, other)| (own & !other).count_ones()).sum()
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.0
            .iter()
            .zip(&other.0)
            .any(|(own, other)| own & other != 0)
    }

    pub(crate) fn is_subset(&self, other: &Self) -> bool {
        self.0
            .iter()
            .zip(&other.0)
            .all(|(own, other)| own & !other == 0)
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = usize> {
        (0..64 * self.0.len()).filter(|row| self.0[row / 64] >> (row % 64) & 1 == 1)
    }
}
