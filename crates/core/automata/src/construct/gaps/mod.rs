//! From extended data automata to data automata (Alur, Černý and Weinstein, 2009).
//!
//! Between two of its own events a class follows one zero-transition: along a tail, then round a
//! cycle. The new class cannot count that gap, so the transducer does it for all values.
//!
//! *On a cycle*, the transducer guesses the number of events left modulo the cycles' lengths, and
//! the class remembers the state that it would end the word in.
//!
//! *On a tail* there are at most as many values as the longest tail has steps. The transducer keeps
//! their states in as many slots, used in turn, and guesses what ends each stay:
//!
//! - The value's next event. Class and transducer both see fillings and clearings of a slot
//!   alternate, so the value that clears it is the one that filled it.
//! - The end of the word.
//! - The cycle. Then the value must not come back early, which a bit ensures, in the manner of
//!   Björklund and Schwentick's colours: when it comes back, its slot must not hold a value with
//!   the same bit. Each stay has at most one later stay to differ from, so such bits exist.
//!
//! A letter says what the class remembers before and after the event. The result is exponential
//! in the longest tail.

mod orbits;

use dataword_base::{Meter, Numbering, cost, graph};
use dataword_syntax::{Control, Side, UniqueNames};
use orbits::Orbits;

use super::write::{transducer_control, trimmed, written};
use super::{ConstructError, Constructed, Size};
use crate::automaton::{
    Automaton, ClassLabel, ClassState, Condition, Dfa, Edge, Factored, Fragment, Kind, Letter,
    Transducer, TransducerState, joined_name,
};

/// A data automaton with the same words, if the class condition is an extended one.
pub fn data_automaton(
    automaton: &Factored,
    limit: usize,
    meter: &mut Meter,
) -> Constructed<Automaton> {
    let size = &mut Size::new(limit, meter);
    let automaton = trimmed(automaton, size.meter)?;
    let condition = size.condition(&automaton)?;
    match Fragment::by_zero_transitions(&condition.dfa) {
        None => Err(ConstructError::NotExtended),
        Some(Fragment::Data) => written(&automaton, Some(Kind::Data), size),
        Some(_) => {
            let gaps = Gaps::new(&condition, size)?;
            let (transducer, changes) = gaps.transducer(&automaton.transducer, size)?;
            let (letters, class) = gaps.class(&changes);
            let transducer = transducer_control(transducer.trim(), &automaton.alphabet, &letters);
            Ok(Automaton {
                kind: Kind::Data,
                alphabet: automaton.alphabet,
                letters,
                transducer,
                class,
                stays: false,
            }
            .canonical())
        }
    }
}

/// What a class remembers after an event of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Memory {
    New,
    /// It is in this slot until its next event.
    Waiting(usize),
    /// It would end the word in this state. It reaches the cycle through this slot with this bit.
    Cycling(ClassState, Option<(usize, bool)>),
    /// The word ends while it is in a slot.
    Last,
}

/// What ends a value's stay in a slot.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Until {
    OwnEvent,
    Cycle(bool),
    End,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Node {
    transducer: TransducerState,
    unseen: ClassState,
    /// The events still to come, modulo the period.
    left: usize,
    /// The slot that the next event may fill.
    turn: usize,
    /// The slots that are filled, in order.
    slots: Vec<(usize, ClassState, Until)>,
}

struct Gaps<'a> {
    dfa: &'a Dfa,
    names: &'a [String],
    orbits: Orbits<'a>,
    live: Vec<bool>,
    /// The states from which a stay in a slot can last until an own event, or until the end.
    may_wait: Vec<bool>,
    may_end: Vec<bool>,
    /// The states whose cycle has one at which an own event does not kill.
    may_return: Vec<bool>,
    /// All that a class on a cycle can remember when it comes back.
    cycling: Vec<(ClassState, Option<(usize, bool)>)>,
    period: usize,
    slots: usize,
}

impl<'a> Gaps<'a> {
    fn new(Condition { dfa, names }: &'a Condition, size: &mut Size) -> Constructed<Self> {
        let (orbits, live) = (Orbits::new(dfa), dfa.live());
        let own = |state| {
            dfa.letter_ids()
                .map(move |letter| dfa.step(state, letter, Side::Same))
        };
        let continues: Vec<_> = dfa
            .state_ids()
            .map(|state| own(state).any(|next| live[next as usize]))
            .collect();
        let returning = dfa
            .state_ids()
            .filter(|&state| orbits.depth(state) == 0 && continues[state as usize]);
        let may_return = graph::reaching(&graph::marks(dfa.states(), returning), |state| {
            std::iter::once(orbits.next(state))
        });

        let entered = graph::marks(
            dfa.states(),
            dfa.state_ids()
                .flat_map(own)
                .filter(|&state| live[state as usize]),
        );
        let slots = graph::members(&entered)
            .map(|state| orbits.depth(state))
            .max()
            .unwrap_or(0);
        // A cycle by its first state, and whether it is entered through a tail.
        let ways: Numbering<_> = graph::members(&entered)
            .map(|state| (orbits.cycle(state)[0], orbits.depth(state) > 0))
            .collect();
        let (mut period, mut cycling) = (1usize, Vec::new());
        for (first, through_tail) in ways {
            let cycle = orbits.cycle(first);
            let multiple = (1..=cycle.len())
                .map(|times| period.saturating_mul(times))
                .find(|multiple| multiple % cycle.len() == 0);
            period = multiple
                .filter(|&multiple| multiple <= size.limit)
                .ok_or_else(|| size.exceeded())?;
            let marks: Vec<_> = match through_tail {
                true => (0..slots)
                    .flat_map(|slot| [false, true].map(|bit| Some((slot, bit))))
                    .collect(),
                false => vec![None],
            };
            for &state in cycle.iter().filter(|&&state| may_return[state as usize]) {
                size.grow(marks.len())?;
                cycling.extend(marks.iter().map(|&mark| (state, mark)));
            }
        }
        Ok(Self {
            dfa,
            names,
            may_wait: orbits.on_tail(|state| continues[state as usize]),
            may_end: orbits.on_tail(|state| dfa.accepts(state)),
            may_return,
            orbits,
            live,
            cycling,
            period,
            slots,
        })
    }

    /// The new transducer, and for each of its letters what the class remembers before and after.
    fn transducer(
        &self,
        old: &Transducer,
        size: &mut Size,
    ) -> Constructed<(Transducer, Numbering<(Memory, Memory)>)> {
        size.grow(old.initial.len().saturating_mul(self.period))?;
        let start = |&transducer| {
            (0..self.period).map(move |left| Node {
                transducer,
                unseen: Dfa::INITIAL,
                left,
                turn: 0,
                slots: Vec::new(),
            })
        };
        let mut nodes: Numbering<_> = old.initial.iter().flat_map(start).collect();
        let mut new = Transducer {
            initial: (0..nodes.len() as u32).collect(),
            ..Transducer::default()
        };
        let (mut letters, mut names) = (Numbering::default(), UniqueNames::default());
        while let Some(node) = nodes.get_index(new.states()).cloned() {
            size.grow(node.slots.len())?;
            let ends =
                |&(_, state, until): &(_, _, Until)| until == Until::End && self.dfa.accepts(state);
            let accepting = old.accepting[node.transducer as usize]
                && node.left == 0
                && node.slots.iter().all(ends);
            let own = old.names[node.transducer as usize].as_str();
            let kept = node
                .slots
                .iter()
                .map(|slot| self.names[slot.1 as usize].as_str());
            let name = joined_name([own].into_iter().chain(kept)).unwrap_or_else(|| own.to_owned());
            let source = new.add_state(names.claim(name), accepting);
            for (before, state) in self.takings(&node) {
                size.meter.spend(
                    cost::ALLOCATION
                        + cost::LOOKUP
                            * (node.slots.len() + old.edges[node.transducer as usize].len()),
                )?;
                let Some(passed) = self.passing(&node, before) else {
                    continue;
                };
                for edge in &old.edges[node.transducer as usize] {
                    let state = self.dfa.step(state, edge.letter, Side::Same);
                    for (after, until) in self.futures(state, node.turn, passed.left) {
                        size.grow(1)?;
                        let mut next = Node {
                            transducer: edge.target,
                            ..passed.clone()
                        };
                        next.slots
                            .extend(until.map(|until| (node.turn, state, until)));
                        next.slots.sort_unstable_by_key(|slot| slot.0);
                        new.edges[source as usize].push(Edge {
                            tag: edge.tag,
                            letter: letters.insert_full((before, after)).0 as Letter,
                            target: nodes.insert_full(next).0 as TransducerState,
                        });
                    }
                }
            }
        }
        Ok((new, letters))
    }

    /// What the class of the next event may remember, and the state that it is in.
    fn takings(&self, node: &Node) -> impl Iterator<Item = (Memory, ClassState)> {
        let waiting = node.slots.iter().filter(|slot| slot.2 == Until::OwnEvent);
        let may_be_early = |(slot, bit)| {
            node.slots
                .iter()
                .any(|filled| (filled.0, filled.2) == (slot, Until::Cycle(bit)))
        };
        let cycling = self
            .cycling
            .iter()
            .filter(move |(_, mark)| !mark.is_some_and(may_be_early));
        std::iter::once((Memory::New, node.unseen))
            .chain(waiting.map(|&(slot, state, _)| (Memory::Waiting(slot), state)))
            .chain(cycling.map(|&(end, mark)| {
                (
                    Memory::Cycling(end, mark),
                    self.orbits.earlier(end, node.left),
                )
            }))
    }

    /// The node after all values but the taken one have seen an event, if the guesses still hold.
    fn passing(&self, node: &Node, taken: Memory) -> Option<Node> {
        let mut slots = Vec::new();
        for &(slot, state, until) in node
            .slots
            .iter()
            .filter(|slot| taken != Memory::Waiting(slot.0))
        {
            let state = self.orbits.next(state);
            match until {
                Until::OwnEvent if !self.may_wait[state as usize] => return None,
                Until::End if !self.may_end[state as usize] => return None,
                Until::Cycle(_) if self.orbits.depth(state) == 0 => {}
                _ => slots.push((slot, state, until)),
            }
        }
        Some(Node {
            transducer: node.transducer,
            unseen: self.orbits.next(node.unseen),
            left: (node.left + self.period - 1) % self.period,
            turn: (node.turn + 1) % self.slots.max(1),
            slots,
        })
    }

    /// The guesses for a value that an own event has put in `state`, with `left` events to come.
    fn futures(&self, state: ClassState, slot: usize, left: usize) -> Vec<(Memory, Option<Until>)> {
        let mut futures = Vec::new();
        let (end, returns) = (
            self.orbits.eventually(state, left),
            self.may_return[state as usize],
        );
        if !self.live[state as usize] {
            return futures;
        }
        if returns || self.dfa.accepts(end) {
            if self.orbits.depth(state) == 0 {
                futures.push((Memory::Cycling(end, None), None));
            } else {
                let bits = [false, true].into_iter().take(if returns { 2 } else { 1 });
                futures.extend(bits.map(|bit| {
                    (
                        Memory::Cycling(end, returns.then_some((slot, bit))),
                        Some(Until::Cycle(bit)),
                    )
                }));
            }
        }
        futures.extend(
            self.may_wait[state as usize].then_some((Memory::Waiting(slot), Some(Until::OwnEvent))),
        );
        futures.extend(self.may_end[state as usize].then_some((Memory::Last, Some(Until::End))));
        futures
    }

    /// The names of the letters, and the class condition, which has one transition for each.
    fn class(
        &self,
        changes: &Numbering<(Memory, Memory)>,
    ) -> (Vec<String>, Control<Vec<ClassLabel>>) {
        let ends = changes.iter().flat_map(|&(before, after)| [before, after]);
        let memories: Numbering<_> = std::iter::once(Memory::New).chain(ends).collect();
        let name = |memory: &Memory| match *memory {
            Memory::New => "new".to_owned(),
            Memory::Waiting(slot) => format!("slot{slot}"),
            Memory::Cycling(end, None) => self.names[end as usize].clone(),
            Memory::Cycling(end, Some((slot, bit))) => format!(
                "{}_slot{slot}_bit{}",
                self.names[end as usize],
                u8::from(bit)
            ),
            Memory::Last => "last".to_owned(),
        };
        let accepts = |&state: &u32| match memories[state as usize] {
            Memory::New | Memory::Waiting(_) => false,
            Memory::Cycling(end, _) => self.dfa.accepts(end),
            Memory::Last => true,
        };
        let mut class = Control {
            states: UniqueNames::all(memories.iter().map(name)),
            initial: vec![0],
            accept: (0..memories.len() as u32).filter(accepts).collect(),
            rules: Vec::new(),
        };
        let mut letters = Vec::new();
        for (letter, (before, after)) in (0..).zip(changes) {
            let [source, target] =
                [before, after].map(|memory| memories.get_index_of(memory).expect("it is listed"));
            letters.push(format!(
                "{}_to_{}",
                class.states[source], class.states[target]
            ));
            class.add(
                source as u32,
                target as u32,
                vec![ClassLabel {
                    side: Side::Same,
                    letter: Some(letter),
                }],
            );
        }
        (UniqueNames::all(letters), class)
    }
}
