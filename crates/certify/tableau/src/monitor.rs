//! The deterministic automata that hold a run to what it demands.

use dataword_logic::modal::{Direction, Window};
use serde::{Deserialize, Serialize};

/// What a monitor remembers: the distances from the next position back to the earlier ones that
/// still matter, in increasing order. It starts empty.
pub type Memory = Vec<u64>;

/// Checks that each position with a demand has an offer somewhere in its window, or if
/// `is_universal` everywhere in it.
#[derive(Clone, Copy, Debug)]
pub struct Monitor {
    pub window: Window,
    pub is_universal: bool,
}

/// What one class is held to.
#[derive(Clone, Copy, Debug)]
pub enum Condition {
    /// A monitor that reads only the class's own positions.
    Modality(Monitor),
    /// The class is not said both to have a mark and to lack it. Only the class in which the mark is
    /// claimed first may have it.
    Mark,
}

/// What a position tells one condition of its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Signal {
    Modality { demand: bool, offer: bool },
    FirstMarked,
    Marked,
    Unmarked,
}

impl Monitor {
    /// Reads one position; `None` if a demand can no longer be met.
    pub fn step(self, memory: &[u64], demand: bool, offer: bool) -> Option<Memory> {
        let Window { least, most, .. } = self.window;
        let is_within = |distance: &u64| *distance >= least;
        let any_within = memory.iter().any(is_within);
        let (fails, is_remembered) = match (self.window.direction, self.is_universal) {
            (Direction::Later, false) => (
                !offer && most.is_some_and(|it| memory.contains(&it)),
                demand,
            ),
            (Direction::Later, true) => (!offer && any_within, demand),
            (Direction::Earlier, false) => (demand && !any_within, offer),
            (Direction::Earlier, true) => (demand && any_within, !offer),
        };
        if fails {
            return None;
        }
        let is_met = |distance: &u64| self.owes() && offer && is_within(distance);
        let kept = memory.iter().copied().filter(|distance| !is_met(distance));
        let next = is_remembered.then_some(0).into_iter().chain(kept);
        Some(self.essential(next.map(|distance| distance.saturating_add(1)).collect()))
    }

    pub fn accepts(self, memory: &[u64]) -> bool {
        memory.is_empty() || !self.owes()
    }

    /// Whether it remembers demands that wait for an offer.
    fn owes(self) -> bool {
        self.window.direction == Direction::Later && !self.is_universal
    }

    /// Forgets the positions that others imply.
    fn essential(self, mut memory: Memory) -> Memory {
        let Window { least, most, .. } = self.window;
        let Some(most) = most else {
            // The latest demand is the last to be met; any other position is the first to count.
            let decisive = if self.owes() {
                memory.first()
            } else {
                memory.last()
            };
            return Vec::from_iter(decisive.map(|&distance| distance.min(least)));
        };
        memory.retain(|&distance| distance <= most);
        // Within the window, the oldest demand expires first; any other position counts the longer
        // the younger it is.
        let within = memory.split_off(memory.partition_point(|&distance| distance < least));
        memory.extend(if self.owes() {
            within.last()
        } else {
            within.first()
        });
        memory
    }
}

impl Condition {
    /// The memories of [`Self::Mark`], beside the empty one.
    pub const MARKED: &[u64] = &[1];
    const UNMARKED: &[u64] = &[0];

    /// Reads a position. One of another class has no signal.
    pub fn step(self, memory: &[u64], signal: Option<Signal>) -> Option<Memory> {
        match (self, signal) {
            (Self::Modality(monitor), Some(Signal::Modality { demand, offer })) => {
                monitor.step(memory, demand, offer)
            }
            (Self::Modality(monitor), _) => monitor.step(memory, false, monitor.is_universal),
            (Self::Mark, Some(Signal::FirstMarked)) => {
                memory.is_empty().then(|| Self::MARKED.to_vec())
            }
            (Self::Mark, Some(Signal::Marked)) => {
                (memory == Self::MARKED).then(|| Self::MARKED.to_vec())
            }
            (Self::Mark, Some(Signal::Unmarked)) => {
                (memory != Self::MARKED).then(|| Self::UNMARKED.to_vec())
            }
            (Self::Mark, _) => Some(memory.to_vec()),
        }
    }

    pub fn accepts(self, memory: &[u64]) -> bool {
        match self {
            Self::Modality(monitor) => monitor.accepts(memory),
            Self::Mark => true,
        }
    }
}
