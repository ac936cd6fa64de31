//! Whether an automaton with a nondeterministic transducer accepts a word. This is NP-complete.
//!
//! The search is depth first over the transducer's runs. A choice is dropped if the event's value,
//! or a finished one, could not be accepted along any run on the rest of the word, so choices that
//! concern one value each are never taken back. A configuration that comes up twice is not followed
//! again; it names the state of each unfinished value, and only the set of states of the others.

mod classes;
mod lookahead;
mod nfa;
#[cfg(test)]
mod tests;
mod view;

use classes::{NO_SLOTS, Slots, Tries};
use dataword_automata::{ClassState, Dfa, Edge, TransducerState};
use dataword_base::{Meter, Stop, cost};
use dataword_syntax::{Event, Side};
use lookahead::{Lookahead, Whose};
use rustc_hash::{FxBuildHasher, FxHashSet};
pub use view::View;

/// Between choices, only every so many configurations are remembered.
const MILESTONE: usize = 16;

type Numbering<K> = indexmap::IndexSet<K, FxBuildHasher>;

impl View {
    /// Whether the automaton accepts `word`, whose values are numbered from 0 without gaps.
    pub fn accepts(&self, word: &[Event], meter: &mut Meter) -> Result<bool, Stop> {
        meter.reserve(size_of_val(word))?;
        let allocation = SlotAllocation::new(word);
        let mut search = Search {
            view: self,
            word,
            lookahead: Lookahead::new(self, word, allocation.slot_of.len(), meter)?,
            tries: Tries::new(&self.condition, allocation.slots),
            sets: Numbering::from_iter([Vec::new()]),
            allocation,
        };
        Ok(!word.is_empty() && search.run(meter)?)
    }
}

/// Gives each value a slot from its first event to its last, after which another may have it.
struct SlotAllocation {
    slot_of: Vec<u32>,
    last_event: Vec<usize>,
    slots: usize,
    /// From this event on, no new value comes.
    all_seen: usize,
}

impl SlotAllocation {
    fn new(word: &[Event]) -> Self {
        let values = word
            .iter()
            .map(|event| event.value as usize + 1)
            .max()
            .unwrap_or(0);
        let mut last_event = vec![0; values];
        for (at, event) in word.iter().enumerate() {
            last_event[event.value as usize] = at;
        }
        let (mut slot_of, mut free) = (vec![u32::MAX; values], Vec::new());
        let (mut slots, mut all_seen) = (0, 0);
        for (at, event) in word.iter().enumerate() {
            let slot = &mut slot_of[event.value as usize];
            if *slot == u32::MAX {
                *slot = free.pop().unwrap_or(slots);
                (slots, all_seen) = (slots.max(*slot + 1), at + 1);
            }
            if last_event[event.value as usize] == at {
                free.push(*slot);
            }
        }
        Self {
            slot_of,
            last_event,
            slots: slots as usize,
            all_seen,
        }
    }
}

/// All that the rest of the word can tell about a run on the events before `at`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Configuration {
    at: usize,
    state: TransducerState,
    unseen: ClassState,
    unfinished: Slots,
    /// The number of a set of states.
    finished: u32,
}

struct Search<'a> {
    view: &'a View,
    word: &'a [Event],
    allocation: SlotAllocation,
    lookahead: Lookahead<'a>,
    tries: Tries<'a>,
    sets: Numbering<Vec<ClassState>>,
}

impl<'a> Search<'a> {
    fn run(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        let mut pending = Vec::new();
        for &state in &self.view.transducer.initial {
            let start = Configuration {
                at: 0,
                state,
                unseen: Dfa::INITIAL,
                unfinished: NO_SLOTS,
                finished: 0,
            };
            self.add_choices(start, &mut pending);
        }
        let mut met = FxHashSet::default();
        while let Some((from, edge, own)) = pending.pop() {
            let edges = self.view.transducer.edges[edge.target as usize].len();
            let classes = self.sets[from.finished as usize].len();
            meter.spend(
                cost::ALLOCATION
                    + 2 * edges
                    + cost::LOOKUP * classes
                    + cost::TERM * std::mem::take(&mut self.tries.work),
            )?;
            let Some(next) = self.take(from, edge, own) else {
                continue;
            };
            if next.at == self.word.len() {
                if self.is_accepting(next) {
                    return Ok(true);
                }
                continue;
            }
            let before = pending.len();
            self.add_choices(next, &mut pending);
            if (pending.len() > before + 1 || next.at % MILESTONE == 0) && !met.insert(next) {
                pending.truncate(before);
            }
        }
        Ok(false)
    }

    /// Adds the edges that suit the next event's value, each with the state it gives that value.
    fn add_choices(
        &self,
        from: Configuration,
        pending: &mut Vec<(Configuration, &'a Edge, ClassState)>,
    ) {
        let event = self.word[from.at];
        let slot = self.allocation.slot_of[event.value as usize];
        let class = self.tries.get(from.unfinished, slot).unwrap_or(from.unseen);
        let edges = &self.view.transducer.edges[from.state as usize];
        for edge in edges.iter().filter(|edge| edge.tag == event.tag) {
            let own = self.view.condition.step(class, edge.letter, Side::Same);
            if self.lookahead.allows(from.at, Whose::Own, edge.target, own) {
                pending.push((from, edge, own));
            }
        }
    }

    /// `None` if the edge dooms some other value.
    fn take(&mut self, from: Configuration, edge: &Edge, own: ClassState) -> Option<Configuration> {
        let value = self.word[from.at].value as usize;
        let other = |&class: &ClassState| self.view.condition.step(class, edge.letter, Side::Other);
        let mut finished: Vec<_> = self.sets[from.finished as usize]
            .iter()
            .map(other)
            .collect();
        let is_allowed = |&class| {
            self.lookahead
                .allows(from.at, Whose::Finished, edge.target, class)
        };
        if !finished.iter().all(is_allowed) {
            return None;
        }
        let is_last = self.allocation.last_event[value] == from.at;
        finished.extend(is_last.then_some(own));
        finished.sort_unstable();
        finished.dedup();
        let (at, slot) = (from.at + 1, self.allocation.slot_of[value]);
        Some(Configuration {
            at,
            state: edge.target,
            unseen: if at < self.allocation.all_seen {
                other(&from.unseen)
            } else {
                Dfa::INITIAL
            },
            unfinished: self.tries.step(
                from.unfinished,
                edge.letter,
                slot,
                (!is_last).then_some(own),
            )?,
            finished: self.sets.insert_full(finished).0 as u32,
        })
    }

    fn is_accepting(&self, end: Configuration) -> bool {
        let mut classes = self.sets[end.finished as usize].iter();
        self.view.transducer.accepting[end.state as usize]
            && classes.all(|&class| self.view.condition.accepts(class))
    }
}
