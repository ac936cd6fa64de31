//! The table of engines, and each one's place in the portfolio.

use dataword_counter::{Direction, System};

use crate::engine::Engine;
use crate::invariants::accelerate::Accelerate;
use crate::invariants::affine::Affine;
use crate::invariants::antichain::Antichain;
use crate::invariants::backward::Backward;
use crate::invariants::bounds::Bounds;
use crate::invariants::complete::Complete;
use crate::invariants::integer_equation::IntegerEquation;
use crate::invariants::linear::Linear;
use crate::prepare::trim::Trim;
use crate::runs::breadth::Breadth;
use crate::runs::directed::Directed;
use crate::runs::greedy::Greedy;
use crate::runs::reduced::Reduced;
use crate::runs::reverse::Reversed;
use crate::runs::walk::Walk;

pub(crate) struct Entry {
    name: &'static str,
    summary: &'static str,
    pub(crate) engine: &'static dyn Engine,
    /// The engine first runs once the others have had this much work for each share.
    pub(crate) delay: u64,
    /// Its part of the work, relative to the other engines'; 0 keeps it out of the race.
    share: u64,
    /// Its share on a large net, where the engines on sparse markings do nearly all the work.
    net_share: u64,
    /// Its share for one of many goals on a large net, after the searches that serve them all.
    batch_share: u64,
}

/// A system with one control state and more transitions than this is a large net.
const LARGE_NET: usize = 100;

impl Entry {
    pub(crate) fn share(&self, system: &System) -> u64 {
        if is_large_net(system) {
            self.net_share
        } else {
            self.share
        }
    }

    pub(crate) fn share_in_batch(&self, system: &System) -> u64 {
        if is_large_net(system) || self.batch_share == 0 {
            self.batch_share
        } else {
            self.share
        }
    }
}

fn is_large_net(system: &System) -> bool {
    system.states.len() == 1 && system.transitions.len() > LARGE_NET
}

const MICROSECOND: u64 = 1000;

/// Engines that always end soon have the largest shares, which the others then inherit.
const ROSTER: &[Entry] = &[
    Entry {
        name: "trim",
        summary: "which counters can be non-zero in each control state",
        engine: &Trim,
        delay: 0,
        share: 0,
        net_share: 0,
        batch_share: 0,
    },
    Entry {
        name: "breadth",
        summary: "breadth-first search: shortest witnesses, and finite state spaces",
        engine: &Breadth,
        delay: 0,
        share: 3,
        net_share: 1,
        batch_share: 0,
    },
    Entry {
        name: "antichain",
        summary: "the minimal counter vectors of each control state",
        engine: &Antichain,
        delay: 100 * MICROSECOND,
        share: 5,
        net_share: 2,
        batch_share: 1,
    },
    Entry {
        name: "bounds",
        summary: "an interval for each counter in each control state",
        engine: &Bounds,
        delay: 150 * MICROSECOND,
        share: 5,
        net_share: 2,
        batch_share: 1,
    },
    Entry {
        name: "affine",
        summary: "equations and congruences in each control state",
        engine: &Affine,
        delay: 200 * MICROSECOND,
        share: 8,
        net_share: 3,
        batch_share: 1,
    },
    Entry {
        name: "integer",
        summary: "the state equation over the integers, for small systems",
        engine: &IntegerEquation,
        delay: 600 * MICROSECOND,
        share: 1,
        net_share: 1,
        batch_share: 1,
    },
    Entry {
        name: "accelerate",
        summary: "sets of configurations, with cycles taken any number of times at once",
        engine: &Accelerate(Direction::Forward),
        delay: 500 * MICROSECOND,
        share: 3,
        net_share: 1,
        batch_share: 1,
    },
    Entry {
        name: "rewind",
        summary: "acceleration, backward from the goal",
        engine: &Accelerate(Direction::Backward),
        delay: 1000 * MICROSECOND,
        share: 1,
        net_share: 1,
        batch_share: 1,
    },
    Entry {
        name: "complete",
        summary: "runs and learnt Presburger invariants: ends on every decidable model",
        engine: &Complete,
        delay: 2000 * MICROSECOND,
        share: 2,
        net_share: 1,
        batch_share: 1,
    },
    Entry {
        name: "linear",
        summary: "the state equation with traps and siphons, and inequalities from its multipliers",
        engine: &Linear,
        delay: 500 * MICROSECOND,
        share: 2,
        net_share: 4,
        batch_share: 64,
    },
    Entry {
        name: "directed",
        summary: "A* and greedy search with the state equation as distance",
        engine: &Reduced(Directed),
        delay: 1500 * MICROSECOND,
        share: 2,
        net_share: 4,
        batch_share: 12,
    },
    Entry {
        name: "greedy",
        summary: "best-first search with stubborn sets",
        engine: &Reduced(Greedy),
        delay: 1500 * MICROSECOND,
        share: 1,
        net_share: 4,
        batch_share: 12,
    },
    Entry {
        name: "retrace",
        summary: "best-first search from an exact goal back to the start",
        engine: &Reversed(Reduced(Greedy)),
        delay: 2000 * MICROSECOND,
        share: 1,
        net_share: 4,
        batch_share: 4,
    },
    Entry {
        name: "walk",
        summary: "random walks",
        engine: &Reduced(Walk),
        delay: 3000 * MICROSECOND,
        share: 1,
        net_share: 1,
        batch_share: 4,
    },
    Entry {
        name: "backward",
        summary: "backward coverability, pruned by the state equation",
        engine: &Backward,
        delay: 1500 * MICROSECOND,
        share: 2,
        net_share: 6,
        batch_share: 4,
    },
];

/// The names of earlier releases, each with the engine that now answers to it.
const ALIASES: &[(&str, &str)] = &[("tally", "integer"), ("cover", "backward")];

/// One of the engines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EngineId(usize);

impl EngineId {
    pub(crate) const TRIM: Self = Self(0);
    pub(crate) const BREADTH: Self = Self(1);
    pub(crate) const WALK: Self = Self(13);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..ROSTER.len()).map(Self)
    }

    pub fn name(self) -> &'static str {
        self.entry().name
    }

    pub fn aliases(self) -> impl Iterator<Item = &'static str> {
        let own = ALIASES.iter().filter(move |alias| alias.1 == self.name());
        own.map(|alias| alias.0)
    }

    pub fn summary(self) -> &'static str {
        self.entry().summary
    }

    pub(crate) fn entry(self) -> &'static Entry {
        &ROSTER[self.0]
    }
}
