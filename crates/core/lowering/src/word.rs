//! From a run of the counter system back to a data word.

use std::collections::{BTreeMap, VecDeque};
use std::mem;

use dataword_automata::{Edge, Letter};
use dataword_base::{Meter, Stop, cost};
use dataword_counter::{Counter, Run, Step, System};
use dataword_syntax::Event;

/// A counter system, and what its transitions mean in the automaton that it came from.
#[derive(Clone, Debug)]
pub struct Lowered {
    pub system: System,
    /// For each transition: its edge, the counter of its value unless that is new, and the counter
    /// that the value goes to.
    pub(crate) events: Vec<(Edge, Option<Counter>, Counter)>,
}

impl Lowered {
    /// The data word that `run` stands for, with values from 1 in order of first use.
    ///
    /// `run` must be a run of [`Self::system`]. A word too long to hold is [`Stop::Memory`].
    pub fn word(&self, run: &Run, meter: &mut Meter) -> Result<Vec<Event>, Stop> {
        let mut word = room_for(run, meter)?;
        // The values that each counter counts.
        let mut groups: BTreeMap<Counter, VecDeque<u64>> = BTreeMap::new();
        let mut values = 0;
        Step::unroll(&run.steps, &mut |id| {
            meter.spend(cost::TERM)?;
            let ((edge, from, to), transition) =
                (self.events[id.index()], self.system.transition(id));
            let old = from.and_then(|from| groups.get_mut(&from));
            let value = old.and_then(VecDeque::pop_front).unwrap_or_else(|| {
                values += 1;
                values
            });
            if let Some(transfer) = self.system.transfer(transition) {
                meter.spend(cost::TERM * groups.len())?;
                for (from, group) in mem::take(&mut groups) {
                    if let (Some(&[to]), false) = (transfer.route(from), group.is_empty()) {
                        merge(groups.entry(to).or_default(), group);
                    }
                }
            }
            groups.entry(to).or_default().push_back(value);
            let tag = edge.tag;
            word.push(Event { tag, value });
            Ok(())
        })?;
        Ok(word)
    }

    /// What the transducer emits on [`Self::word`], in a run that accepts it.
    pub fn letters(&self, run: &Run, meter: &mut Meter) -> Result<Vec<Letter>, Stop> {
        let mut letters = room_for(run, meter)?;
        Step::unroll(&run.steps, &mut |id| {
            letters.push(self.events[id.index()].0.letter);
            meter.spend(cost::SCAN)
        })?;
        Ok(letters)
    }
}

/// An empty list that can hold an item for each step of `run`.
fn room_for<T>(run: &Run, meter: &Meter) -> Result<Vec<T>, Stop> {
    let length = usize::try_from(&Step::count(&run.steps)).map_err(|_| Stop::Memory)?;
    meter.reserve(length.saturating_mul(size_of::<T>()))?;
    let mut items = Vec::new();
    items.try_reserve_exact(length).map_err(|_| Stop::Memory)?;
    Ok(items)
}

/// Copies the smaller group, so that a value is copied only logarithmically often.
fn merge(into: &mut VecDeque<u64>, mut group: VecDeque<u64>) {
    if into.len() < group.len() {
        mem::swap(into, &mut group);
    }
    into.append(&mut group);
}
