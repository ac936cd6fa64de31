//! From class automata to counter systems, and from runs back to data words.
//!
//! The system's runs are the paper's *abstract runs* (section 4.1). A control state is a state of
//! the transducer beside the class state of a value that has not been seen yet, and a counter
//! says how many of the values seen so far are in one class state. A transition is one event: it
//! takes a new value or one from a counter, moves all the others along the letter's
//! zero-transitions, and puts the value back where its one-transition leads. A class state from
//! which some condition cannot accept has no counter, so a move into it is a zero test.
//!
//! The automaton accepts a word of `n` events exactly if the system has a run of `n` steps.
//! Nothing checks this translation, so it does no more than explore forwards. Its result depends
//! on the automaton alone, which a proof carries: its lemmas name the states and counters.

mod explore;
pub mod machine;
#[cfg(test)]
mod tests;
mod word;

use dataword_automata::classes::Class;
use dataword_automata::{Factored, Letter};
use dataword_base::{Meter, Stop, graph};
use dataword_counter::{
    Bound, Counter, Formula, Goal, Rest, Route, Start, State, System, Transfer, TransferId,
    Transition,
};
use dataword_syntax::{Side, Tag, UniqueNames};
use explore::Explored;
use rustc_hash::{FxHashMap, FxHashSet};

/// A counter system, and what its transitions mean in the automaton that it came from.
#[derive(Clone, Debug)]
pub struct Lowered {
    pub system: System,
    /// One for each transition.
    events: Vec<AbstractEvent>,
}

/// An event whose value is known only by its class state.
#[derive(Clone, Copy, Debug)]
struct AbstractEvent {
    tag: Tag,
    letter: Letter,
    /// `None` for a new value.
    from: Option<Counter>,
    to: Counter,
}

/// The counter system of `automaton`. Events with the same effect share one transition.
pub fn lower(automaton: &Factored, meter: &mut Meter) -> Result<Lowered, Stop> {
    let explored = Explored::new(automaton, meter)?;
    let mut builder = Builder::new(automaton, explored);
    for source in 0..builder.explored.controls.len() {
        builder.add_transitions(source, meter)?;
    }
    Ok(builder.finish())
}

struct Builder<'a> {
    automaton: &'a Factored,
    explored: Explored<'a>,
    /// The class state that each counter counts.
    counted: Vec<Class>,
    /// The counter of each class state, if it has one.
    counters: Vec<Option<u32>>,
    transfers: Vec<Transfer>,
    transfer_ids: FxHashMap<Transfer, TransferId>,
    transfer_of_letter: FxHashMap<Letter, Option<TransferId>>,
    transitions: Vec<Transition>,
    events: Vec<AbstractEvent>,
}

impl<'a> Builder<'a> {
    fn new(automaton: &'a Factored, explored: Explored<'a>) -> Self {
        let present = explored.controls.iter().flat_map(|state| &state.present);
        let mut counted: Vec<Class> = present.copied().collect();
        counted.sort_unstable();
        counted.dedup();
        let counters = graph::positions(explored.classes.count(), &counted);
        Self {
            automaton,
            explored,
            counters,
            counted,
            transfers: Vec::new(),
            transfer_ids: FxHashMap::default(),
            transfer_of_letter: FxHashMap::default(),
            transitions: Vec::new(),
            events: Vec::new(),
        }
    }

    /// The counter of a class state that is present somewhere.
    fn counter(&self, class: Class) -> Counter {
        Counter(self.counters[class as usize].expect("exploring met this class state"))
    }

    fn add_transitions(&mut self, source: usize, meter: &mut Meter) -> Result<(), Stop> {
        let control = self.explored.controls[source].clone();
        let edges = &self.automaton.transducer.edges[control.key.transducer as usize];
        let mut effects = FxHashSet::default();
        for (edge, target) in edges.iter().zip(control.targets) {
            let Some(target) = target else { continue };
            let transfer = self.transfer(edge.letter, meter)?;
            let new = control.key.unseen.map(|class| (None, class));
            let old = control.present.iter().map(|&class| (Some(class), class));
            for (taken, class) in new.into_iter().chain(old) {
                meter.spend(300)?;
                let Some(after) = self.explored.classes.step(class, edge.letter, Side::Same) else {
                    continue;
                };
                if !effects.insert((target, transfer, taken, after)) {
                    continue;
                }
                let to = self.counter(after);
                let (mut guard, mut change) = (Vec::new(), vec![(to, 1)]);
                let from = taken.map(|class| self.counter(class));
                if let Some(from) = from {
                    // The transfer moves the event's own value too, so it is taken out afterwards.
                    match self.explored.classes.step(class, edge.letter, Side::Other) {
                        Some(moved) => {
                            guard.push(Bound::at_least(from, 1));
                            change.push((self.counter(moved), -1));
                        }
                        None => guard.push(Bound::exactly(from, 1)),
                    }
                }
                let (source, target) = (State::new(source), State::new(target));
                let transition = Transition::new(source, target, guard, transfer, change);
                self.transitions
                    .push(transition.expect("two changes of one token cannot overflow"));
                self.events.push(AbstractEvent {
                    tag: edge.tag,
                    letter: edge.letter,
                    from,
                    to,
                });
            }
        }
        Ok(())
    }

    /// The zero-transitions of `letter`; `None` if they move nothing.
    fn transfer(&mut self, letter: Letter, meter: &mut Meter) -> Result<Option<TransferId>, Stop> {
        if let Some(&known) = self.transfer_of_letter.get(&letter) {
            return Ok(known);
        }
        meter.spend(100 * self.counted.len() + self.explored.classes.take_work())?;
        let mut routes = Vec::with_capacity(self.counted.len());
        for (from, &class) in self.counted.iter().enumerate() {
            let from = Counter::new(from);
            if let Some(moved) = self.explored.classes.step(class, letter, Side::Other) {
                // With no counter to go to, `from` is empty wherever this letter is read.
                let to = vec![
                    self.counters
                        .get(moved as usize)
                        .copied()
                        .flatten()
                        .map_or(from, Counter),
                ];
                routes.push(Route { from, to });
            }
        }
        let staying = routes.iter().filter(|route| route.to == [route.from]);
        let id = (staying.count() < self.counted.len()).then(|| {
            let rest = Rest::Empty;
            let known = self.transfer_ids.entry(Transfer { routes, rest });
            *known.or_insert_with_key(|transfer| {
                self.transfers.push(transfer.clone());
                TransferId::new(self.transfers.len() - 1)
            })
        });
        self.transfer_of_letter.insert(letter, id);
        Ok(id)
    }

    fn finish(self) -> Lowered {
        let Explored {
            classes, controls, ..
        } = &self.explored;
        let accepting = controls.iter().enumerate().filter(|(_, control)| {
            !control.key.before_first_event
                && self.automaton.transducer.accepting[control.key.transducer as usize]
        });
        let unfinished = self
            .counted
            .iter()
            .filter(|&&class| !classes.accepts(class));
        let emptied = unfinished.map(|class| Formula::equals(self.counter(*class), 0));
        let system = System {
            states: self.state_names(),
            counters: UniqueNames::all(self.counted.iter().map(|&class| classes.name(class))),
            start: Start {
                states: self.explored.start.iter().map(|&n| State::new(n)).collect(),
                bounds: Vec::new(),
            },
            goal: Goal {
                states: accepting.map(|(n, _)| State::new(n)).collect(),
                condition: Formula::all(emptied),
            },
            transitions: self.transitions,
            transfers: self.transfers,
        };
        let events = self.events;
        Lowered { system, events }
    }

    fn state_names(&self) -> Vec<String> {
        let keys = || self.explored.controls.iter().map(|control| control.key);
        let unseen_moves = keys().any(|key| key.unseen != self.explored.controls[0].key.unseen);
        UniqueNames::all(keys().map(|key| {
            let name = &self.automaton.transducer.names[key.transducer as usize];
            match key.unseen {
                _ if key.before_first_event => format!("{name} at the start"),
                _ if !unseen_moves => name.clone(),
                Some(class) => format!("{name}, unseen in {}", self.explored.classes.name(class)),
                None => format!("{name}, no new values"),
            }
        }))
    }
}
