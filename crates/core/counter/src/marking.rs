//! Sparse vectors of counter values.

use crate::{Atom, Counter, Formula, Int};

/// The counters that are not zero, in order, with their values.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Marking(Vec<(Counter, u64)>);

impl Marking {
    /// Stands for "any number" in a [`Fact::Below`](crate::Fact::Below), and is no real value.
    pub const OMEGA: u64 = u64::MAX;

    /// Sums the entries of each counter; `None` if a sum reaches [`Self::OMEGA`].
    pub fn from_sums(mut entries: Vec<(Counter, u64)>) -> Option<Self> {
        entries.retain(|&(_, value)| value != 0);
        entries.sort_unstable();
        entries.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = kept.1.saturating_add(next.1);
            }
            same
        });
        let fits = entries.iter().all(|&(_, value)| value != Self::OMEGA);
        fits.then_some(Self(entries))
    }

    pub fn entries(&self) -> &[(Counter, u64)] {
        &self.0
    }

    #[inline]
    pub fn get(&self, counter: Counter) -> u64 {
        let found = self
            .0
            .binary_search_by_key(&counter, |&(counter, _)| counter);
        found.map_or(0, |at| self.0[at].1)
    }

    pub fn set(&mut self, counter: Counter, value: u64) {
        match self
            .0
            .binary_search_by_key(&counter, |&(counter, _)| counter)
        {
            Ok(at) if value == 0 => drop(self.0.remove(at)),
            Ok(at) => self.0[at].1 = value,
            Err(_) if value == 0 => {}
            Err(at) => self.0.insert(at, (counter, value)),
        }
    }

    /// Whether the formula holds of these values, before any transition has fired.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        formula.holds_by(&mut |atom| self.satisfies_atom(atom))
    }

    pub fn satisfies_atom(&self, atom: &Atom) -> bool {
        let terms = atom.linear.terms().iter().filter_map(|(variable, factor)| {
            let value = self.get(variable.counter()?);
            (value != 0).then(|| factor * value)
        });
        atom.relation
            .holds(&(terms.sum::<Int>() + &atom.linear.constant))
    }

    /// Whether every counter is at least what it is in `smaller`.
    pub fn covers(&self, smaller: &Marking) -> bool {
        let mut own = self.0.iter();
        smaller.0.len() <= self.0.len()
            && smaller.0.iter().all(|&(counter, value)| {
                let entry = own.find(|entry| entry.0 >= counter);
                entry.is_some_and(|entry| entry.0 == counter && entry.1 >= value)
            })
    }
}

/// A counter that is listed twice keeps its last value.
impl FromIterator<(Counter, u64)> for Marking {
    fn from_iter<I: IntoIterator<Item = (Counter, u64)>>(entries: I) -> Self {
        Self::ordered(entries.into_iter().collect())
    }
}

impl Marking {
    // Apart from `from_iter`, so that the sort is not compiled again for each caller.
    fn ordered(mut entries: Vec<(Counter, u64)>) -> Self {
        if !entries.is_sorted_by(|first, second| first.0 < second.0) {
            entries.reverse();
            entries.sort_by_key(|&(counter, _)| counter);
            entries.dedup_by_key(|&mut (counter, _)| counter);
        }
        entries.retain(|&(_, value)| value != 0);
        Self(entries)
    }
}
