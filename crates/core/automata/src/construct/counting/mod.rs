//! From class automata to counter machines with the same tag words (the paper's section 4).
//!
//! The machine follows an abstract run. Its control holds the transducer's state and the class
//! state of the values not seen yet, and it counts the others by class state. For each event it
//! takes one value, moves all the rest along the letter's zero-transitions, and puts the value
//! back. At the end it discards the values that are accepted and tests that none is left.
//!
//! The two constructions differ in how they move the rest, which [`census`] describes.

mod census;

use census::{Census, Drain, Store};
use dataword_base::{Meter, Numbering, cost, graph};
use dataword_syntax::{Control, Side, Tag, UniqueNames};
use rustc_hash::FxHashMap;

use super::{ConstructError, Constructed, Size};
use crate::automaton::{
    Block, ClassState, Condition, Dfa, Factored, Letter, Levels, Transducer, TransducerState,
    joined_name,
};
use crate::machine::{Action, Machine, Operation};

/// A machine with the tag words of any class automaton. Its size is polynomial in that of the
/// transducer and the minimal class condition, but its zero tests need not nest.
pub fn counter_machine(
    automaton: &Factored,
    limit: usize,
    meter: &mut Meter,
) -> Constructed<Machine> {
    let size = &mut Size::new(limit, meter);
    let automaton = super::write::trimmed(automaton, size.meter)?;
    let Condition { dfa, names } = size.condition(&automaton)?;
    let mut builder = Builder::default();
    let census = Census::general(&dfa, &names, &mut builder.counters);
    builder.simulate(&automaton.transducer, census, &names, size)?;
    Ok(builder.finish(&automaton))
}

/// A priority machine with the tag words of a priority automaton. Each block of letters gets its
/// own states and counters; those of earlier blocks stay zero, so its tests may include them.
pub fn priority_machine(
    automaton: &Factored,
    limit: usize,
    meter: &mut Meter,
) -> Constructed<Machine> {
    let size = &mut Size::new(limit, meter);
    let condition = size.condition(automaton)?;
    let mut builder = Builder::default();
    let mut blocks = Vec::new();
    for block in Block::all(&condition.dfa, size.meter)? {
        let Ok(levels) = Levels::of(&block.dfa, size.meter)? else {
            let classification = condition.classify(&automaton.letters, size.meter)?;
            return Err(ConstructError::NotPriority(classification.clash));
        };
        blocks.push((block, levels));
    }
    for (block, levels) in &blocks {
        let transducer = emitting(automaton, &block.letters, size)?;
        if transducer.edges.iter().all(Vec::is_empty) || !block.dfa.live()[0] {
            continue;
        }
        let names: Vec<_> = block
            .origins
            .iter()
            .map(|&state| condition.names[state as usize].clone())
            .collect();
        let census = Census::priority(&block.dfa, levels, &names, &mut builder.counters);
        builder.simulate(&transducer, census, &names, size)?;
    }
    Ok(builder.finish(automaton))
}

/// The runs of the transducer that emit these letters alone, numbered by their position.
fn emitting(automaton: &Factored, letters: &[Letter], size: &mut Size) -> Constructed<Transducer> {
    let numbers = graph::positions(automaton.letters.len(), letters);
    let mut transducer = automaton.transducer.clone();
    for edges in &mut transducer.edges {
        size.meter
            .spend(cost::OBJECT + cost::LOOKUP * edges.len())?;
        edges.retain_mut(|edge| {
            numbers[edge.letter as usize]
                .map(|letter| edge.letter = letter)
                .is_some()
        });
    }
    Ok(transducer.trim())
}

/// The finite part of an abstract run, between two events.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Node {
    transducer: TransducerState,
    unseen: ClassState,
    store: Store,
    /// Whether the word may end here. It may not at the start, since data words are not empty.
    may_end: bool,
}

#[derive(Default)]
struct Builder {
    counters: Vec<String>,
    control: Control<Action>,
    /// The state that runs the first of some drains, then some operations, on the way to a target.
    draining: FxHashMap<(Drain, Vec<Operation>, u32), u32>,
    done: Option<u32>,
}

impl Builder {
    fn simulate(
        &mut self,
        transducer: &Transducer,
        mut census: Census,
        names: &[String],
        size: &mut Size,
    ) -> Constructed<()> {
        let (dfa, mut nodes, mut states) = (census.dfa, Numbering::default(), Vec::new());
        let mut state_of = |this: &mut Self, nodes: &mut Numbering<Node>, node: Node| {
            let (index, new) = nodes.insert_full(node);
            if new {
                states.push(this.state(nodes[index].name(transducer, names)));
            }
            states[index]
        };
        for &start in &transducer.initial {
            let node = Node {
                transducer: start,
                unseen: Dfa::INITIAL,
                store: Store::default(),
                may_end: false,
            };
            let state = state_of(self, &mut nodes, node);
            self.control.initial.push(state);
        }
        for index in 0.. {
            let Some(node) = nodes.get_index(index).cloned() else {
                break;
            };
            let source = state_of(self, &mut nodes, node.clone());
            for edge in &transducer.edges[node.transducer as usize] {
                let sweep = census.sweep(&node.store, edge.letter, size)?;
                for (taken, store, before) in
                    census.takings(node.unseen, &node.store, edge.letter, size)?
                {
                    let back = dfa.step(taken, edge.letter, Side::Same);
                    size.meter.spend(cost::OBJECT)?;
                    let Some((store, arrivals)) = census.settle(&store, edge.letter, &sweep, back)
                    else {
                        continue;
                    };
                    let next = Node {
                        transducer: edge.target,
                        unseen: dfa.step(node.unseen, edge.letter, Side::Other),
                        store,
                        may_end: transducer.accepting[edge.target as usize],
                    };
                    let target = state_of(self, &mut nodes, next);
                    let (target, operations) = self.path(&sweep.drains, arrivals, target, size)?;
                    self.add(
                        source,
                        target,
                        Some(edge.tag),
                        [before, operations].concat(),
                        size,
                    )?;
                }
            }
            if node.may_end
                && let Some(drain) = census.ending(&node.store)
            {
                self.end(source, drain, size)?;
            }
        }
        Ok(())
    }

    fn end(&mut self, source: u32, drain: Drain, size: &mut Size) -> Constructed<()> {
        if drain.test.is_empty() {
            self.control.accept.push(source);
            return Ok(());
        }
        let done = self.done.unwrap_or_else(|| self.state("done".to_owned()));
        if self.done.replace(done).is_none() {
            self.control.accept.push(done);
        }
        let (target, operations) = self.path(&[drain], Vec::new(), done, size)?;
        self.add(source, target, None, operations, size)
    }

    /// Builds, from its end, the way through `drains` and then `operations` to `target`. Returns
    /// what the transition that enters it must do, and where it must go.
    fn path(
        &mut self,
        drains: &[Drain],
        mut operations: Vec<Operation>,
        mut target: u32,
        size: &mut Size,
    ) -> Constructed<(u32, Vec<Operation>)> {
        for drain in drains.iter().rev() {
            size.meter.spend(
                cost::ALLOCATION
                    + cost::LOOKUP * (drain.moves.len() + drain.test.len() + operations.len()),
            )?;
            operations.splice(..0, drain.test.iter().copied().map(Operation::Zero));
            if drain.moves.is_empty() {
                continue;
            }
            let key = (drain.clone(), std::mem::take(&mut operations), target);
            if let Some(&known) = self.draining.get(&key) {
                target = known;
                continue;
            }
            let after = &self.control.states[target as usize];
            let name = joined_name(["to", after.strip_prefix("to_").unwrap_or(after)]);
            let state = self.state(name.unwrap_or_else(|| "drain".to_owned()));
            for &(from, to) in &key.0.moves {
                let arrival = to.map(|to| Operation::Add(to, 1));
                self.add(
                    state,
                    state,
                    None,
                    [Operation::Subtract(from, 1)]
                        .into_iter()
                        .chain(arrival)
                        .collect(),
                    size,
                )?;
            }
            self.add(state, target, None, key.1.clone(), size)?;
            self.draining.insert(key, state);
            target = state;
        }
        Ok((target, operations))
    }

    fn state(&mut self, name: String) -> u32 {
        self.control.states.push(name);
        self.control.states.len() as u32 - 1
    }

    fn add(
        &mut self,
        source: u32,
        target: u32,
        tag: Option<Tag>,
        operations: Vec<Operation>,
        size: &mut Size,
    ) -> Constructed<()> {
        size.grow(1 + operations.len())?;
        self.control.add(source, target, Action { tag, operations });
        Ok(())
    }

    fn finish(mut self, automaton: &Factored) -> Machine {
        self.control.trim();
        let distinct = self
            .control
            .rules
            .into_iter()
            .map(|rule| (rule.source, rule.target, rule.label));
        let distinct: Numbering<_> = distinct.collect();
        self.control.rules = Vec::new();
        for (source, target, action) in distinct {
            self.control.add(source, target, action);
        }
        self.control.rules.sort_by_key(|rule| rule.source);
        let mut machine = Machine::new(
            automaton.alphabet.clone(),
            UniqueNames::all(self.counters),
            self.control,
        );
        machine.control.states = UniqueNames::all(machine.control.states);
        machine
    }
}

impl Node {
    /// The transducer's state, and the class states that the control holds.
    fn name(&self, transducer: &Transducer, names: &[String]) -> String {
        if transducer.accepting[self.transducer as usize] && !self.may_end {
            return "start".to_owned();
        }
        let own = transducer.names[self.transducer as usize].as_str();
        let unseen = Some(self.unseen).filter(|&state| state != Dfa::INITIAL);
        let held = unseen
            .iter()
            .chain(&self.store.held)
            .map(|&state| names[state as usize].as_str());
        joined_name([own].into_iter().chain(held)).unwrap_or_else(|| own.to_owned())
    }
}
