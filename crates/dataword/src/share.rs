//! Sharing the time of one call among the questions that it asks.

use dataword_base::Budget;

pub(crate) trait Share {
    /// The budget with one of so many equal parts of the time that is left.
    fn share(&self, parts: usize) -> Budget;
}

impl Share for Budget {
    fn share(&self, parts: usize) -> Budget {
        let parts = u32::try_from(parts).unwrap_or(u32::MAX).max(1);
        let part = self.time_left().map(|left| left / parts);
        part.into_iter().fold(self.clone(), Self::with_time)
    }
}
