//! Which class states can hold a value in which control states.
//!
//! One class is followed beside the control state, forwards from the start, until nothing new is
//! met. Every configuration that a run reaches is covered: each of its values got to its class
//! state by the moves followed here. The cost is one step for each pair of a control state and a
//! class state, and each edge that leaves the former.

use std::collections::VecDeque;

use dataword_automata::classes::{Class, Classes};
use dataword_automata::{Edge, Factored, TransducerState};
use dataword_base::{Meter, Stop};
use dataword_syntax::Side;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ControlKey {
    pub transducer: TransducerState,
    /// The class state of the values not seen yet; `None` once none of them could be accepted.
    pub unseen: Option<Class>,
    /// Data words are not empty, so an accepting initial state gets a copy that does not accept.
    pub before_first_event: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Control {
    pub key: ControlKey,
    /// The class states that may hold a value here.
    pub present: Vec<Class>,
    /// Where each edge of the transducer's state leads; `None` if no value can take it.
    pub targets: Vec<Option<usize>>,
}

pub(super) struct Explored<'a> {
    pub classes: Classes<'a>,
    pub controls: Vec<Control>,
    pub start: Vec<usize>,
    automaton: &'a Factored,
    ids: FxHashMap<ControlKey, usize>,
    /// For each control state, its present class states as a set.
    seen: Vec<FixedBitSet>,
    /// A control state with a class state that is present there, or `None` for a new value.
    pending: VecDeque<(usize, Option<Class>)>,
}

impl<'a> Explored<'a> {
    pub fn new(automaton: &'a Factored, meter: &mut Meter) -> Result<Self, Stop> {
        let mut explored = Self {
            classes: Classes::new(automaton, meter)?,
            controls: Vec::new(),
            start: Vec::new(),
            automaton,
            ids: FxHashMap::default(),
            seen: Vec::new(),
            pending: VecDeque::new(),
        };
        let unseen = explored.classes.initial();
        for &transducer in &automaton.transducer.initial {
            let control = explored.control(ControlKey {
                transducer,
                unseen,
                before_first_event: automaton.transducer.accepting[transducer as usize],
            });
            explored.start.push(control);
        }
        explored.start.sort_unstable();
        explored.start.dedup();
        while let Some((control, class)) = explored.pending.pop_front() {
            explored.follow(control, class, meter)?;
        }
        Ok(explored)
    }

    /// Follows one value over every edge, both as the event's own and as a bystander.
    fn follow(
        &mut self,
        source: usize,
        seen_class: Option<Class>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let key = self.controls[source].key;
        let Some(class) = seen_class.or(key.unseen) else {
            return Ok(());
        };
        let edges = &self.automaton.transducer.edges[key.transducer as usize];
        for (index, edge) in edges.iter().enumerate() {
            meter.spend(30 + self.classes.take_work())?;
            if let Some(after) = self.classes.step(class, edge.letter, Side::Same) {
                let target = match self.controls[source].targets[index] {
                    Some(target) => target,
                    None => self.open(source, index, edge, meter)?,
                };
                self.place(target, after);
            }
            if let (Some(target), Some(class)) = (self.controls[source].targets[index], seen_class)
            {
                self.pass_by(class, edge, target);
            }
        }
        Ok(())
    }

    /// Records that some value can take an edge, and lets all present values pass by.
    fn open(
        &mut self,
        source: usize,
        index: usize,
        edge: &Edge,
        meter: &mut Meter,
    ) -> Result<usize, Stop> {
        let unseen = self.controls[source].key.unseen;
        let unseen = unseen.and_then(|class| self.classes.step(class, edge.letter, Side::Other));
        let target = self.control(ControlKey {
            transducer: edge.target,
            unseen,
            before_first_event: false,
        });
        self.controls[source].targets[index] = Some(target);
        for class in self.controls[source].present.clone() {
            meter.spend(15 + self.classes.take_work())?;
            self.pass_by(class, edge, target);
        }
        Ok(target)
    }

    fn pass_by(&mut self, class: Class, edge: &Edge, target: usize) {
        if let Some(moved) = self.classes.step(class, edge.letter, Side::Other) {
            self.place(target, moved);
        }
    }

    fn place(&mut self, control: usize, class: Class) {
        self.seen[control].grow(class as usize + 1);
        if !self.seen[control].put(class as usize) {
            self.controls[control].present.push(class);
            self.pending.push_back((control, Some(class)));
        }
    }

    fn control(&mut self, key: ControlKey) -> usize {
        *self.ids.entry(key).or_insert_with(|| {
            let edges = self.automaton.transducer.edges[key.transducer as usize].len();
            self.pending.push_back((self.controls.len(), None));
            self.seen.push(FixedBitSet::new());
            self.controls.push(Control {
                key,
                present: Vec::new(),
                targets: vec![None; edges],
            });
            self.controls.len() - 1
        })
    }
}
