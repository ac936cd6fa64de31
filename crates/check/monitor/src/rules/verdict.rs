//! Truth values that say when they became certain.
//!
//! They form a chain: false early, false late, true late, true early. `and` is the minimum, `or`
//! the maximum and `not` the mirror image, so a conjunction fails when its first part does and a
//! disjunction when its last does. That is Kleene's three-valued logic at every prefix of the log
//! at once. It does not see that a formula such as `eventually false` is hopeless before the end.

use std::cmp::Reverse;

use dataword_logs::Time;

/// When something became certain. `At` names a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment<At> {
    /// Whether it took the end of the log.
    pub is_end: bool,
    /// That of the row, or of the deadline.
    pub time: Time,
    /// A deadline passes after the rows of its time.
    pub is_deadline: bool,
    /// The row itself, or the row that set the deadline.
    pub at: At,
    /// What was waited for in vain, as a position among the rule's texts.
    pub awaited: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict<At> {
    False(Moment<At>),
    True(Reverse<Moment<At>>),
}

impl<At: Copy + Default + Ord> Moment<At> {
    pub fn row(time: Time, at: At) -> Self {
        Self {
            is_end: false,
            time,
            is_deadline: false,
            at,
            awaited: None,
        }
    }

    pub fn end(awaited: Option<u32>) -> Self {
        Self {
            is_end: true,
            awaited,
            ..Self::row(Time::MAX, At::default())
        }
    }

    /// The passing of a deadline, in a log that has reached the time `now`.
    pub fn deadline(due: Time, set_at: At, awaited: Option<u32>, now: Time) -> Self {
        Self {
            is_end: now <= due,
            is_deadline: true,
            awaited,
            ..Self::row(due, set_at)
        }
    }

    /// Whether `at` means anything.
    pub fn has_row(&self) -> bool {
        self.is_deadline || !self.is_end
    }
}

impl<At: Copy + Default + Ord> Verdict<At> {
    pub fn new(truth: bool, moment: Moment<At>) -> Self {
        match truth {
            true => Self::True(Reverse(moment)),
            false => Self::False(moment),
        }
    }

    /// The top or the bottom of the chain.
    pub fn extreme(truth: bool) -> Self {
        Self::new(truth, Moment::row(Time::MIN, At::default()))
    }

    pub fn negated(self) -> Self {
        match self {
            Self::False(moment) => Self::True(Reverse(moment)),
            Self::True(Reverse(moment)) => Self::False(moment),
        }
    }

    pub fn not_before(self, earliest: Moment<At>) -> Self {
        self.clamp(Self::False(earliest), Self::new(true, earliest))
    }

    pub fn failure(self) -> Option<Moment<At>> {
        match self {
            Self::False(moment) => Some(moment),
            Self::True(_) => None,
        }
    }

    /// The conjunction or the disjunction of two.
    pub fn joined(self, other: Self, is_all: bool) -> Self {
        if is_all {
            self.min(other)
        } else {
            self.max(other)
        }
    }
}
