//! The rule of a property, unless its DFA is too large to be worth waiting for.

use dataword_base::{Budget, Stop};
use dataword_monitor::Rule;
use dataword_properties::Property;
use dataword_syntax::Alphabet;

/// Compiling may always spend this much work, about a second's.
const LEAST_WORK: u64 = 1_000_000_000;
/// A time limit that is this many times longer allows it more.
const WORK_SHARE: u32 = 30;

/// `None` if the property is to be interpreted instead. At least half of the time and of the memory
/// are left for that.
pub fn rule(
    property: &Property,
    alphabet: &Alphabet,
    budget: &Budget,
) -> Result<Option<Rule>, Stop> {
    let (mut share, mut work) = (budget.clone(), u64::MAX);
    if let Some(time) = budget.time_left() {
        share = share.with_time(time / 2);
        work = u64::try_from((time / WORK_SHARE).as_nanos()).unwrap_or(work);
    }
    if let Some(bytes) = budget.memory() {
        share = share.with_memory(bytes / 2);
    }
    let meter = &mut share.meter().with_work(work.max(LEAST_WORK));
    let claim = dataword_property_automata::compile(property, alphabet, meter);
    match claim.and_then(|claim| Rule::from_claim(claim, meter)) {
        Ok(rule) => Ok(Some(rule)),
        Err(_) => budget.check_time().map(|()| None),
    }
}
