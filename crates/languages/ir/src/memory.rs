//! The cells of one array. Only those near a cell that a run has touched take up room.

use dashu_int::IBig as Int;
use rustc_hash::FxHashMap;

const PAGE: i64 = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Memory {
    /// What a cell holds until it is touched. `None` leaves that to the environment.
    pub fill: Option<Int>,
    /// By the leading indices, and the last one divided by [`PAGE`].
    pages: FxHashMap<(Vec<Int>, i64), Vec<Option<Int>>>,
    /// The cells whose last index is too large for a page number.
    remote: FxHashMap<Vec<Int>, Option<Int>>,
}

impl Memory {
    pub fn new(fill: Option<Int>) -> Self {
        Self {
            fill,
            ..Self::default()
        }
    }

    /// `None` for a cell that was not touched and has no fill.
    pub fn get(&self, index: &[Int]) -> Option<&Int> {
        let touched = match paged(index) {
            Some((page, offset)) => self.pages.get(&page).map(|page| &page[offset]),
            None => self.remote.get(index),
        };
        touched.and_then(Option::as_ref).or(self.fill.as_ref())
    }

    pub fn set(&mut self, index: &[Int], value: Int) {
        let cell = match paged(index) {
            Some((page, offset)) => {
                let page = self.pages.entry(page);
                &mut page.or_insert_with(|| vec![None; PAGE as usize])[offset]
            }
            None => self.remote.entry(index.to_vec()).or_default(),
        };
        *cell = Some(value);
    }
}

fn paged(index: &[Int]) -> Option<((Vec<Int>, i64), usize)> {
    let (last, leading) = index.split_last()?;
    let last = i64::try_from(last).ok()?;
    Some((
        (leading.to_vec(), last.div_euclid(PAGE)),
        last.rem_euclid(PAGE) as usize,
    ))
}
