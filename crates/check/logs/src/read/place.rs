//! Where an event stands among several logs.

/// A line of one of the logs that are read one after the other. Places are ordered as events are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(u64);

/// Enough for lines that take years to read, and for more logs than a command line holds.
const LINE_BITS: u32 = 44;

impl Place {
    pub const MOST_LOGS: usize = 1 << (u64::BITS - LINE_BITS);
    /// The first line of the first log. The default comes before it, and is no place.
    pub const FIRST: Self = Self(1);

    #[inline(always)]
    pub(super) fn new(log: usize, line: u64) -> Self {
        Self(((log as u64) << LINE_BITS) + line)
    }

    pub(crate) fn to_bits(self) -> u64 {
        self.0
    }

    /// The position of the log, from 0.
    pub fn log(self) -> usize {
        (self.0 >> LINE_BITS) as usize
    }

    /// From 1.
    pub fn line(self) -> u64 {
        self.0 % (1 << LINE_BITS)
    }
}
