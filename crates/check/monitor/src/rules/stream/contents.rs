//! All that one instance of a layer knows, and what a row does to it.

use dataword_base::{Meter, Stop};
use dataword_logs::{Place, Time};

use super::memory::Memory;
use super::residual::{Progression, Residual, Wait};
use crate::rules::compile::graph::{Graph, Node, NodeId, Window};
use crate::rules::compile::layer::{EVERY_ROW, Inputs, Layer};
use crate::rules::verdict::Moment;

/// More hits count as several clocks even if their times are equal, or each number of them would be
/// copied and hashed as a shape.
const MOST_HITS_AT_ONCE: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contents {
    /// Whether the root has yet to be asked, at the group's first row.
    is_new: bool,
    /// The conjuncts that the rest of the group must satisfy. A table has none.
    conjuncts: Vec<Residual>,
    /// One for each of the layer's past operators and patterns; none once nothing is left to ask.
    memories: Vec<Memory>,
}

/// The times that some contents hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clocks {
    None,
    /// All are this time, and every deadline was set at this place. With none, it is the default.
    One(Time, Place),
    Several,
}

impl Clocks {
    fn add(&mut self, time: Time, place: Place) {
        let none = Place::default();
        *self = match *self {
            Self::None => Self::One(time, place),
            Self::One(since, origin)
                if since == time && (origin == place || origin == none || place == none) =>
            {
                Self::One(since, origin.max(place))
            }
            _ => Self::Several,
        };
    }
}

/// Runs one layer on [`Contents`].
pub struct Stepper<'a> {
    graph: &'a Graph,
    layer: &'a Layer,
    is_table: bool,
    /// The nodes of its inputs, in the order of their bits.
    inputs: Vec<NodeId>,
    /// The operators that are decided by the rows so far, and the patterns.
    present: Vec<NodeId>,
    remembering: Vec<NodeId>,
    truth: Vec<bool>,
    stack: Vec<Residual>,
}

impl Contents {
    /// Becomes a copy, in the buffers that it has.
    pub fn copy(&mut self, source: &Self) {
        self.is_new = source.is_new;
        self.conjuncts.clone_from(&source.conjuncts);
        self.memories.clone_from(&source.memories);
    }

    pub fn clocks(&self) -> Clocks {
        let mut clocks = Clocks::None;
        for memory in &self.memories {
            if memory.recent.len() > MOST_HITS_AT_ONCE {
                return Clocks::Several;
            }
            // They are in order, so the others lie between these.
            let ends = memory
                .recent
                .front()
                .into_iter()
                .chain(memory.recent.back());
            ends.for_each(|&time| clocks.add(time, Place::default()));
        }
        self.for_each_wait(|wait| {
            if let Some((since, origin)) = wait.clock() {
                clocks.add(since, origin);
            }
        });
        clocks
    }

    /// Makes it as if all its clocks had been started by the row at `place`.
    pub fn set_clocks(&mut self, now: Time, place: Place) {
        (self.conjuncts.iter_mut()).for_each(|it| it.set_clocks(now, place));
        let hits = self.memories.iter_mut().flat_map(|it| &mut it.recent);
        hits.for_each(|time| *time = now);
    }

    /// Reads a word of its own or else of its buffers, to bring that into the cache.
    #[inline(always)]
    pub fn touch(&self, is_of_buffers: bool) -> usize {
        if !is_of_buffers {
            return self.conjuncts.len() ^ self.memories.len();
        }
        let last = matches!(self.conjuncts.last(), Some(Residual::Wait(_)));
        usize::from(last) ^ self.memories.first().map_or(0, |it| it.recent.len())
    }

    fn for_each_wait(&self, mut visit: impl FnMut(&Wait)) {
        (self.conjuncts.iter()).for_each(|it| it.for_each_wait(&mut visit));
    }
}

impl<'a> Stepper<'a> {
    pub fn new(graph: &'a Graph, layer: &'a Layer, is_table: bool) -> Self {
        let is_pattern = |node: NodeId| matches!(graph[node], Node::Matches(..));
        let operators = |is_kept: &dyn Fn(NodeId) -> bool| {
            (layer.operators.iter().copied().filter(|&it| is_kept(it))).collect()
        };
        let tables = layer.tables.iter().map(|table| table.root);
        Self {
            graph,
            layer,
            is_table,
            inputs: layer.leaves.iter().copied().chain(tables).collect(),
            present: operators(&|node| !graph.looks_ahead(node) || is_pattern(node)),
            remembering: operators(&|node| graph[node].is_past() || is_pattern(node)),
            truth: vec![false; graph.nodes().len()],
            stack: Vec::new(),
        }
    }

    /// The contents before the first row. Where a row with no true input leaves the root waiting
    /// just as it was asked, they are the contents after such a row, which then need not be read.
    pub fn initial(&mut self, meter: &mut Meter) -> Result<Contents, Stop> {
        let memory = |&node: &NodeId| match &self.graph[node] {
            Node::Matches(nfa, _) => Memory {
                states: nfa.start().to_vec(),
                ..Memory::default()
            },
            _ => Memory::default(),
        };
        let new = Contents {
            is_new: !self.is_table,
            conjuncts: Vec::new(),
            memories: self.remembering.iter().map(memory).collect(),
        };
        let mut rested = new.clone();
        let is_alive = self.step(&mut rested, 0, 0, Place::default(), meter)?;
        let rests =
            is_alive && rested.memories == new.memories && self.keeps_asking(self.layer.root);
        Ok(if rests { rested } else { new })
    }

    /// Whether a formula is a Boolean combination of operators without a clock, each of which the
    /// last row has left as it was.
    fn keeps_asking(&mut self, node: NodeId) -> bool {
        match self.graph[node] {
            Node::Constant(_) => true,
            Node::Junction(is_all, ref parts)
                if self.graph[parts[0]] == Node::Constant(!is_all) =>
            {
                true
            }
            Node::Not(_) | Node::Junction(..) => {
                (self.graph[node].operands().into_iter()).all(|it| self.keeps_asking(it))
            }
            Node::Matches(..)
            | Node::Until {
                window: Window::ANY,
                ..
            } => {
                let alone = [Residual::Wait(Wait::new(node, true))];
                self.progression(true, 0, Place::default())
                    .run(None, &alone)
                    && self.stack == alone
            }
            _ => false,
        }
    }

    /// Reads a row at which these inputs are true, and says whether the root can still hold. If it
    /// cannot, the conjuncts are left as they were.
    pub fn step(
        &mut self,
        contents: &mut Contents,
        letter: Inputs,
        now: Time,
        place: Place,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        if self.is_settled(contents) {
            return Ok(true);
        }
        self.evaluate(contents, letter, now);
        self.remember(contents, now, meter)?;
        if self.is_table {
            return Ok(true);
        }
        let root = contents.is_new.then_some(self.layer.root);
        let mut progression = self.progression(true, now, place);
        let (is_alive, work) = (progression.run(root, &contents.conjuncts), progression.work);
        meter.spend(20 * work + 3 * self.present.len())?;
        if is_alive {
            contents.is_new = false;
            self.take_conjuncts(contents);
        }
        Ok(is_alive)
    }

    /// The truth of a table's root at a row that has not been read yet.
    pub fn peek(&mut self, contents: &Contents, letter: Inputs, now: Time) -> bool {
        self.evaluate(contents, letter, now);
        self.truth[self.layer.root]
    }

    /// Lets the time pass until `now`, and says whether the root can still hold.
    pub fn age(&mut self, contents: &mut Contents, now: Time) -> bool {
        for (memory, &node) in contents.memories.iter_mut().zip(&self.remembering) {
            if let Node::Count { window, count, .. } = self.graph[node] {
                memory.age(window, count, now);
            }
        }
        let is_alive =
            (self.progression(false, now, Place::default())).run(None, &contents.conjuncts);
        if is_alive {
            self.take_conjuncts(contents);
        }
        is_alive
    }

    /// How the root fails if no row comes before the log ends, at the time `now`.
    pub fn failure(&self, contents: &Contents, now: Time) -> Option<Moment<Place>> {
        let matches = |node| match (&self.graph[node], self.remembering.binary_search(&node)) {
            (Node::Matches(nfa, _), Ok(at)) => nfa.accepts(&contents.memories[at].states),
            _ => false,
        };
        Residual::outlook(&contents.conjuncts, true, self.graph, now, &matches).failure()
    }

    /// The first deadline that has not passed at the time `now`.
    pub fn next_due(&self, contents: &Contents, now: Time) -> Option<Time> {
        let mut first = None;
        contents.for_each_wait(|wait| {
            let due = wait.due(self.graph).filter(|&due| due >= now);
            first = first.into_iter().chain(due).min();
        });
        first
    }

    /// The inputs, apart from the full leaves, without which a row leaves the contents as they are.
    pub fn triggers(&self, contents: &Contents) -> Inputs {
        let mut triggers = if contents.is_new { EVERY_ROW } else { 0 };
        contents.for_each_wait(|wait| triggers |= self.layer.triggers[wait.node].waiting);
        for (memory, &node) in contents.memories.iter().zip(&self.remembering) {
            let count = match self.graph[node] {
                Node::Count { count, .. } => count,
                _ => 1,
            };
            triggers |= self.layer.triggers[node].memory[memory.fullness(count)];
        }
        triggers
    }

    fn is_settled(&self, contents: &Contents) -> bool {
        !self.is_table && !contents.is_new && contents.conjuncts.is_empty()
    }

    fn take_conjuncts(&mut self, contents: &mut Contents) {
        contents.conjuncts.clear();
        contents.conjuncts.append(&mut self.stack);
        if self.is_settled(contents) {
            contents.memories.clear();
        }
    }

    fn progression(&mut self, has_row: bool, now: Time, place: Place) -> Progression<'_> {
        Progression {
            graph: self.graph,
            truth: has_row.then_some(&self.truth),
            now,
            place,
            stack: &mut self.stack,
            work: 0,
        }
    }

    fn evaluate(&mut self, contents: &Contents, letter: Inputs, now: Time) {
        let (truth, mut memories) = (&mut self.truth, contents.memories.iter());
        for (bit, &input) in self.inputs.iter().enumerate() {
            truth[input] = letter >> bit & 1 == 1;
        }
        for &node in &self.present {
            truth[node] = match self.graph[node] {
                Node::Constant(constant) => constant,
                Node::Not(operand) => !truth[operand],
                Node::Junction(true, ref parts) => parts.iter().all(|&part| truth[part]),
                Node::Junction(false, ref parts) => parts.iter().any(|&part| truth[part]),
                Node::Count {
                    hold,
                    hit,
                    window,
                    count,
                } => {
                    let earlier = memories.next().filter(|_| truth[hold]);
                    let earlier = earlier.map_or(0, |memory| memory.hits(window, now));
                    earlier + u64::from(truth[hit] && window.least == 0) >= count
                }
                // `previously`. The truth of a pattern is set once it has read the row.
                _ => memories.next().is_some_and(|memory| memory.lasting > 0),
            };
        }
    }

    fn remember(
        &mut self,
        contents: &mut Contents,
        now: Time,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let truth = &mut self.truth;
        for (memory, &node) in contents.memories.iter_mut().zip(&self.remembering) {
            match self.graph[node] {
                Node::Previously(operand) => memory.lasting = truth[operand].into(),
                Node::Count {
                    hold,
                    hit,
                    window,
                    count,
                } => {
                    memory.record([truth[hold], truth[hit]], window, count, now);
                }
                Node::Matches(ref nfa, ref slice) => {
                    if slice.iter().any(|&leaf| truth[leaf]) {
                        memory.states = nfa.step(&memory.states, |leaf| truth[leaf], meter)?;
                    }
                    truth[node] = !memory.states.is_empty();
                }
                _ => {}
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_few_hits_at_one_time_are_one_clock() {
        let clocks = |times: &[Time]| {
            let memory = Memory {
                recent: times.iter().copied().collect(),
                ..Memory::default()
            };
            let memories = vec![memory];
            Contents {
                memories,
                ..Contents::default()
            }
            .clocks()
        };
        assert_eq!(clocks(&[]), Clocks::None);
        assert_eq!(clocks(&[5; 3]), Clocks::One(5, Place::default()));
        assert_eq!(clocks(&[5, 5, 6]), Clocks::Several);
        assert_eq!(clocks(&[5; 100]), Clocks::Several);
    }
}
