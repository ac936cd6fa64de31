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
mod names;
#[cfg(test)]
mod tests;
mod word;

use std::iter;

use dataword_automata::classes::{Class, Classes};
use dataword_automata::{Factored, Letter};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_counter::{
    Bound, Counter, Formula, Goal, Rest, Route, Start, State, System, Transfer, TransferId,
    Transition,
};
use dataword_syntax::Side;
use explore::Explored;
use rustc_hash::{FxHashMap, FxHashSet};
pub use word::Lowered;

/// The counter system of `automaton`. Events with the same effect share one transition.
pub fn lower(automaton: &Factored, meter: &mut Meter) -> Result<Lowered, Stop> {
    let transducer = &automaton.transducer;
    let classes = &mut Classes::new(&automaton.conditions, meter)?;
    let explored = Explored::new(transducer, classes, meter)?;
    let (controls, present) = (explored.controls, explored.present);
    let mut counted = Numbering::from_iter(present.iter().flatten().copied());
    counted.sort_unstable();
    let counter = |class: Class| Counter::new(counted.get_index_of(&class).expect("it is present"));
    let (mut transfers, mut transfer_of) = (Numbering::default(), FxHashMap::default());
    let (mut transitions, mut events, mut effects) = (Vec::new(), Vec::new(), FxHashSet::default());
    for ((source, edge), target) in explored.targets {
        let (control, states) = (controls[source], [source, target].map(State::new));
        let edge = transducer.edges[control.state as usize][edge];
        if !transfer_of.contains_key(&edge.letter) {
            meter.spend(cost::ALLOCATION * counted.len())?;
        }
        let transfer = *transfer_of.entry(edge.letter).or_insert_with(|| {
            let moves = transfer(classes, &counted, edge.letter)?;
            Some(TransferId::new(transfers.insert_full(moves).0))
        });
        for taken in iter::once(None).chain(present[source].iter().copied().map(Some)) {
            meter.spend(cost::OBJECT + classes.take_work())?;
            let mut step = |class: Option<Class>, side| classes.step(class?, edge.letter, side);
            let after = step(taken.or(control.unseen), Side::Same);
            let Some(after) = after.filter(|&it| effects.insert((states, transfer, taken, it)))
            else {
                continue;
            };
            // The transfer moves the event's own value too, so it is taken out afterwards.
            let (from, moved) = (taken.map(counter), step(taken, Side::Other).map(counter));
            let guard = Vec::from_iter(from.map(|from| match moved {
                Some(_) => Bound::at_least(from, 1),
                None => Bound::exactly(from, 1),
            }));
            let mut change = vec![(counter(after), 1)];
            change.extend(moved.map(|moved| (moved, -1)));
            let transition = Transition::new(states[0], states[1], guard, transfer, change);
            transitions.push(transition.expect("two changes of one token cannot overflow"));
            events.push((edge, from, counter(after)));
        }
    }
    let accepting =
        |&n: &usize| !controls[n].is_first && transducer.accepting[controls[n].state as usize];
    let unfinished = counted.iter().filter(|&&class| !classes.accepts(class));
    let condition = Formula::all(unfinished.map(|&class| Formula::equals(counter(class), 0)));
    let states = Vec::from_iter((0..controls.len()).filter(accepting).map(State::new));
    let system = System {
        states: names::states(automaton, classes, &controls),
        counters: names::counters(automaton, classes, &counted),
        start: Start {
            states: (0..explored.starts).map(State::new).collect(),
            bounds: Vec::new(),
        },
        goal: Goal { states, condition },
        transitions,
        transfers: transfers.into_iter().collect(),
    };
    Ok(Lowered { system, events })
}

/// The zero-transitions of `letter`; `None` if they move nothing.
fn transfer(classes: &mut Classes, counted: &Numbering<Class>, letter: Letter) -> Option<Transfer> {
    let route = |(from, &class): (usize, &Class)| {
        // With no counter to go to, `from` is empty wherever this letter is read.
        let to = counted.get_index_of(&classes.step(class, letter, Side::Other)?);
        let (from, to) = (Counter::new(from), vec![Counter::new(to.unwrap_or(from))]);
        Some(Route { from, to })
    };
    let routes = Vec::from_iter(counted.iter().enumerate().filter_map(route));
    let rest = Rest::Empty;
    let staying = routes.iter().filter(|route| route.to == [route.from]);
    (staying.count() < counted.len()).then_some(Transfer { routes, rest })
}
