//! Which class states can hold a value in which control states.
//!
//! One class is followed beside the control state, forwards from the start, until nothing new is
//! met. Every configuration that a run reaches is covered: each of its values got to its class
//! state by the moves followed here. The cost is one step for each pair of a control state and a
//! class state, and each edge that leaves the former.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use dataword_automata::classes::{Class, Classes};
use dataword_automata::{Transducer, TransducerState};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_syntax::Side;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Control {
    pub state: TransducerState,
    /// The class state of the values not seen yet; `None` once none of them could be accepted.
    pub unseen: Option<Class>,
    /// Data words are not empty, so an accepting initial state gets a copy that does not accept.
    pub is_first: bool,
}

#[derive(Default)]
pub(super) struct Explored {
    pub controls: Numbering<Control>,
    /// This many of them, the first ones, are starts.
    pub starts: usize,
    /// For each control state, the class states that may hold a value there.
    pub present: Vec<Vec<Class>>,
    /// For each control state and position of an edge that some value can take, where that leads.
    pub targets: BTreeMap<(usize, usize), usize>,
}

impl Explored {
    pub fn new(
        transducer: &Transducer,
        classes: &mut Classes,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let (mut all, unseen) = (Self::default(), classes.initial());
        for &state in &transducer.initial {
            let is_first = transducer.accepting[state as usize];
            all.controls.insert(Control {
                state,
                unseen,
                is_first,
            });
        }
        all.starts = all.controls.len();
        // A control state with a class state that is present there, or `None` for a new value.
        let mut met = Numbering::from_iter((0..all.starts).map(|it| (it, None)));
        let mut done = 0;
        while let Some(&(source, held)) = met.get_index(done) {
            all.present.resize(all.controls.len(), Vec::new());
            all.present[source].extend(held);
            let Control { state, unseen, .. } = all.controls[source];
            for (position, edge) in transducer.edges[state as usize].iter().enumerate() {
                let mut step = |class: Option<Class>, side| classes.step(class?, edge.letter, side);
                let after = step(held.or(unseen), Side::Same);
                // Once some value can take an edge, all that are present can pass by.
                let (target, passing) = match all.targets.entry((source, position)) {
                    Entry::Occupied(known) => (*known.get(), held.as_slice()),
                    Entry::Vacant(_) if after.is_none() => (source, &[][..]),
                    Entry::Vacant(new) => {
                        let (target, _) = all.controls.insert_full(Control {
                            state: edge.target,
                            unseen: step(unseen, Side::Other),
                            is_first: false,
                        });
                        met.insert((target, None));
                        (*new.insert(target), &all.present[source][..])
                    }
                };
                let passed = passing.iter().filter_map(|&it| step(Some(it), Side::Other));
                met.extend(passed.chain(after).map(|class| (target, Some(class))));
                meter.spend(cost::TERM * (1 + passing.len()) + classes.take_work())?;
            }
            done += 1;
        }
        Ok(all)
    }
}
