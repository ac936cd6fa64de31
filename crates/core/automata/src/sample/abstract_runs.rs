//! The abstract runs of an automaton, which count the values in each class state.
//!
//! Two bounds keep the search on course: the transducer must be able to accept after exactly the
//! events that are left, and these must suffice for the own events that the values still need.

use std::collections::{BTreeMap, VecDeque};

use dataword_base::{Meter, Numbering, Stop, cost, graph};
use dataword_syntax::{Event, Side};

use super::search::Space;
use crate::automaton::{Dfa, Edge, Factored, Transducer, TransducerState, labels};
use crate::classes::{Class, Classes};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Configuration {
    transducer: TransducerState,
    /// `None` once a new value could not be accepted.
    unseen: Option<Class>,
    /// Sorted, and without the values that are done with.
    counts: Vec<(Class, usize)>,
}

#[derive(Clone)]
pub(super) struct Move {
    edge: Edge,
    /// `None` takes a new value.
    taken: Option<Class>,
}

/// What is known about each state of one condition.
struct Prospects {
    /// The fewest own events before it can accept.
    needed: Vec<usize>,
    /// Whether it accepts whatever other values do.
    safe: Vec<bool>,
    spent: Vec<bool>,
}

pub(super) struct AbstractRuns<'a> {
    transducer: Transducer,
    classes: Classes<'a>,
    prospects: Vec<Prospects>,
    /// The states of the transducer that can accept after exactly 0, 1, 2, … events.
    finishing: Numbering<Vec<bool>>,
    /// The entry of `finishing` that follows the last, once they repeat.
    repeats_from: Option<usize>,
}

impl Prospects {
    fn of(dfa: &Dfa) -> Self {
        let mut predecessors = vec![Vec::new(); dfa.states()];
        for state in dfa.state_ids() {
            for ((_, side), &target) in labels(dfa.letters).zip(dfa.row(state)) {
                predecessors[target as usize].push((state, side));
            }
        }
        let mut needed = vec![usize::MAX; dfa.states()];
        let mut pending: VecDeque<_> = graph::members(&dfa.accepting)
            .map(|state| (state, 0))
            .collect();
        while let Some((state, events)) = pending.pop_front() {
            if events < needed[state as usize] {
                needed[state as usize] = events;
                for &(source, side) in &predecessors[state as usize] {
                    match side {
                        Side::Other => pending.push_front((source, events)),
                        Side::Same => pending.push_back((source, events + 1)),
                    }
                }
            }
        }
        let at_risk = graph::reaching(&dfa.complement().accepting, |state| dfa.zero_row(state));
        Self {
            needed,
            safe: at_risk.iter().map(|risk| !risk).collect(),
            spent: dfa.spent(),
        }
    }
}

impl<'a> AbstractRuns<'a> {
    pub fn new(automaton: &'a Factored, meter: &mut Meter) -> Result<Self, Stop> {
        let transducer = automaton.transducer.trim();
        let prospects = |dfa: &Dfa| {
            meter
                .spend(5 * dfa.pass_work())
                .map(|()| Prospects::of(dfa))
        };
        Ok(Self {
            prospects: automaton
                .conditions
                .iter()
                .map(prospects)
                .collect::<Result<_, _>>()?,
            classes: Classes::new(&automaton.conditions, meter)?,
            finishing: Numbering::from_iter([transducer.accepting.clone()]),
            repeats_from: None,
            transducer,
        })
    }

    fn parts(&self, class: Class) -> impl Iterator<Item = (&Prospects, usize)> {
        self.prospects
            .iter()
            .zip(self.classes.parts(class).map(|(_, state)| state as usize))
    }

    /// Whether values in this state can be forgotten.
    fn is_spent(&self, class: Class) -> bool {
        self.parts(class).all(|(part, state)| part.safe[state])
            && self.parts(class).any(|(part, state)| part.spent[state])
    }

    fn finishing(&mut self, left: usize, meter: &mut Meter) -> Result<&[bool], Stop> {
        while self.finishing.len() <= left && self.repeats_from.is_none() {
            let later = &self.finishing[self.finishing.len() - 1];
            let finishes = |edges: &Vec<Edge>| {
                meter.spend(cost::SCAN + 2 * edges.len())?;
                Ok(edges.iter().any(|edge| later[edge.target as usize]))
            };
            let earlier = self
                .transducer
                .edges
                .iter()
                .map(finishes)
                .collect::<Result<_, Stop>>()?;
            let (index, new) = self.finishing.insert_full(earlier);
            self.repeats_from = (!new).then_some(index);
        }
        Ok(match self.repeats_from {
            Some(first) if left > first => {
                &self.finishing[first + (left - first) % (self.finishing.len() - first)]
            }
            _ => &self.finishing[left],
        })
    }
}

impl Space for AbstractRuns<'_> {
    type Configuration = Configuration;
    type Move = Move;

    fn starts(&mut self) -> Vec<Configuration> {
        let unseen = self.classes.initial();
        let start = |&transducer| Configuration {
            transducer,
            unseen,
            counts: Vec::new(),
        };
        self.transducer.initial.iter().map(start).collect()
    }

    fn moves(&mut self, from: &Configuration, meter: &mut Meter) -> Result<Vec<Move>, Stop> {
        let mut moves = Vec::new();
        for &edge in &self.transducer.edges[from.transducer as usize] {
            meter.spend(cost::LOOKUP * (1 + from.counts.len()))?;
            for taken in from
                .counts
                .iter()
                .map(|&(class, _)| Some(class))
                .chain([None])
            {
                let class = taken.or(from.unseen);
                if class
                    .and_then(|class| self.classes.step(class, edge.letter, Side::Same))
                    .is_some()
                {
                    moves.push(Move { edge, taken });
                }
            }
        }
        Ok(moves)
    }

    fn after(
        &mut self,
        from: &Configuration,
        &Move { edge, taken }: &Move,
        meter: &mut Meter,
    ) -> Result<Option<Configuration>, Stop> {
        meter.spend((cost::TERM + cost::COPY * self.prospects.len()) * (2 + from.counts.len()))?;
        let others = from.counts.iter().map(|&(class, count)| {
            (
                Some(class),
                Side::Other,
                count - usize::from(taken == Some(class)),
            )
        });
        let mut counts = BTreeMap::new();
        for (class, side, count) in others
            .chain([(taken.or(from.unseen), Side::Same, 1)])
            .filter(|group| group.2 > 0)
        {
            match class.and_then(|class| self.classes.step(class, edge.letter, side)) {
                None => return Ok(None),
                Some(class) if self.is_spent(class) => {}
                Some(class) => *counts.entry(class).or_default() += count,
            }
        }
        let unseen = from
            .unseen
            .and_then(|class| self.classes.step(class, edge.letter, Side::Other));
        Ok(Some(Configuration {
            transducer: edge.target,
            unseen,
            counts: counts.into_iter().collect(),
        }))
    }

    fn may_accept(
        &mut self,
        at: &Configuration,
        left: usize,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let needed = |&(class, count): &(Class, usize)| {
            count
                * self
                    .parts(class)
                    .map(|(part, state)| part.needed[state])
                    .max()
                    .unwrap_or(0)
        };
        let classes_may = match left {
            0 => at
                .counts
                .iter()
                .all(|&(class, _)| self.classes.accepts(class)),
            _ => at.counts.iter().map(needed).sum::<usize>() <= left,
        };
        Ok(classes_may && self.finishing(left, meter)?[at.transducer as usize])
    }

    fn is_beyond(&mut self, length: usize, meter: &mut Meter) -> Result<bool, Stop> {
        Ok(!self.finishing(length, meter)?.contains(&true))
    }

    fn word(
        &mut self,
        run: &[Move],
        choose: &mut dyn FnMut(usize) -> usize,
        meter: &mut Meter,
    ) -> Result<Vec<Event>, Stop> {
        let (mut groups, mut word) = (BTreeMap::<Class, Vec<u64>>::new(), Vec::new());
        let (mut unseen, mut seen) = (self.classes.initial(), 0);
        for &Move { edge, taken } in run {
            meter.spend(cost::ALLOCATION * (1 + groups.len()))?;
            let value = match taken.and_then(|class| groups.get_mut(&class)) {
                Some(values) => values.swap_remove(choose(values.len())),
                None => {
                    seen += 1;
                    seen
                }
            };
            word.push(Event {
                tag: edge.tag,
                value,
            });
            let own = taken
                .or(unseen)
                .map(|class| (class, Side::Same, vec![value]));
            let others = std::mem::take(&mut groups)
                .into_iter()
                .map(|(class, values)| (class, Side::Other, values));
            for (class, side, mut values) in others.chain(own) {
                if let Some(class) = self
                    .classes
                    .step(class, edge.letter, side)
                    .filter(|_| !values.is_empty())
                {
                    let group = groups.entry(class).or_default();
                    if group.len() < values.len() {
                        std::mem::swap(group, &mut values);
                    }
                    group.append(&mut values);
                }
            }
            unseen = unseen.and_then(|class| self.classes.step(class, edge.letter, Side::Other));
        }
        Ok(word)
    }
}
