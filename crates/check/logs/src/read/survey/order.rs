//! Finds the first row that comes after a later one, where their order matters.
//!
//! A log that lists case after case goes back in time at each new case, which is harmless if each case
//! is checked by itself. So the last time of each group is kept, in bounded memory: once there are
//! too many groups, a fixed share of them is watched. A log that has long been in order needs no
//! groups at all, since any step back in it is worth a warning.

use std::sync::atomic::Ordering;

use rustc_hash::FxHashMap;

use crate::read::batch::Batch;
use crate::read::place::Place;
use crate::read::request::Order;
use crate::time::{Time, UNKNOWN};

/// After this many rows in order, groups are no longer told apart.
const LONG_IN_ORDER: u64 = 1 << 14;
const MOST_GROUPS: usize = 100_000;

pub struct OrderWatch<'a> {
    /// `None` if all rows are one group.
    groupings: Option<&'a [Vec<usize>]>,
    rows_in_order: u64,
    has_stepped_back: bool,
    last: Time,
    last_of_group: FxHashMap<u64, Time>,
    /// Only the groups whose digest has none of these bits are watched.
    unwatched: u64,
    /// The first row that is out of order.
    pub found: Option<Place>,
}

impl<'a> OrderWatch<'a> {
    pub fn new(order: &'a Order) -> Self {
        Self {
            groupings: match order {
                Order::Irrelevant => Some(&[]),
                Order::Within(groupings) => Some(groupings),
                Order::Whole => None,
            },
            rows_in_order: 0,
            has_stepped_back: false,
            last: UNKNOWN,
            last_of_group: FxHashMap::default(),
            unwatched: 0,
            found: None,
        }
    }

    pub fn add(&mut self, batch: &Batch) {
        let is_over = self.found.is_some() || self.groupings.is_some_and(<[_]>::is_empty);
        // The batch will be filled again, and need then not have every time.
        (batch.times.only_steps_matter)
            .store(is_over || self.groupings.is_none(), Ordering::Relaxed);
        if is_over {
            return;
        }
        let times = &batch.times.exact;
        if self.groupings.is_none()
            && (batch.times.is_surely_sorted() || times.is_sorted())
            && times.first().is_none_or(|&first| first >= self.last)
        {
            self.last = times.last().copied().unwrap_or(self.last);
            return;
        }
        for (row, &time) in times.iter().enumerate().filter(|it| *it.1 != UNKNOWN) {
            let steps_back = time < std::mem::replace(&mut self.last, time);
            let is_wrong = match self.groupings {
                Some(groupings) => self.is_wrong_in_a_group(groupings, batch, row, time),
                None => steps_back,
            };
            if is_wrong {
                self.found = Some(batch.place(row));
                return;
            }
            self.has_stepped_back |= steps_back;
            self.rows_in_order += u64::from(!self.has_stepped_back);
            if self.rows_in_order == LONG_IN_ORDER {
                self.groupings = None;
            }
        }
    }

    fn is_wrong_in_a_group(
        &mut self,
        groupings: &[Vec<usize>],
        batch: &Batch,
        row: usize,
        time: Time,
    ) -> bool {
        (0..).zip(groupings).any(|(number, fields): (u64, _)| {
            let value = fields.is_empty().then_some(batch.values[row]);
            let columns = fields.iter().map(|&field| batch.columns[field][row]);
            let digest = columns.chain(value).try_fold(number, |digest, key| {
                (!key.is_none()).then(|| digest.rotate_left(23) ^ key.digest(&batch.store))
            });
            let Some(digest) = digest.filter(|digest| digest & self.unwatched == 0) else {
                return false;
            };
            let last = self.last_of_group.insert(digest, time);
            if self.last_of_group.len() > MOST_GROUPS {
                self.unwatched = self.unwatched << 1 | 1;
                self.last_of_group
                    .retain(|digest, _| digest & self.unwatched == 0);
            }
            last.is_some_and(|last| time < last)
        })
    }
}
