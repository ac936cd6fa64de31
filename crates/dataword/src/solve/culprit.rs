//! Which property to add next, where a question is solved with as few of them as it takes.

use std::cmp::Reverse;

use dataword_base::Stop;
use dataword_syntax::{Alphabet, Event};

use crate::Error;
use crate::question::Witness;

/// Of the properties that the last witness violates, the one that the most witnesses have, as counted
/// in `violations`. Taking the first would follow a chain of rules to its end, past the one that
/// forbids its start.
pub fn culprit(
    violations: &mut [usize],
    mut holds: impl FnMut(usize) -> Result<bool, Stop>,
) -> Result<Option<usize>, Stop> {
    let mut violated = Vec::new();
    for (position, count) in violations.iter_mut().enumerate() {
        if !holds(position)? {
            *count += 1;
            violated.push((Reverse(*count), position));
        }
    }
    Ok(violated.into_iter().min().map(|(_, position)| position))
}

pub fn events_of(witness: &Witness, alphabet: &Alphabet) -> Result<Vec<Event>, Error> {
    (witness.word.over(alphabet)).ok_or_else(|| Error::internal("a witness has a foreign tag"))
}
