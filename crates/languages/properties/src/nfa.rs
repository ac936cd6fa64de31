//! A pattern as a nondeterministic automaton, by Thompson's construction.

use dataword_base::{Meter, Stop, cost};
use rustc_hash::FxHashSet;

use crate::formula::Pattern;

/// A run is in a sorted set of states. Once that is empty, no continuation matches.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Nfa<Label> {
    nodes: Vec<Node<Label>>,
    start: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Node<Label> {
    Accept,
    Read(Label, usize),
    Either(usize, usize),
}

const ACCEPT: usize = 0;

impl<Label: Copy> Nfa<Label> {
    /// `label` is asked about each [`Pattern::Event`] and [`Pattern::Test`].
    pub fn new(pattern: &Pattern, label: &mut dyn FnMut(&Pattern) -> Label) -> Self {
        let mut nfa = Self {
            nodes: vec![Node::Accept],
            start: Vec::new(),
        };
        let first = nfa.add(pattern, ACCEPT, label);
        nfa.start = nfa.closure(vec![first]).0;
        nfa
    }

    pub fn start(&self) -> &[usize] {
        &self.start
    }

    /// The states after an event, of which `passes` says what labels it has.
    pub fn step(
        &self,
        states: &[usize],
        passes: impl Fn(Label) -> bool,
        meter: &mut Meter,
    ) -> Result<Vec<usize>, Stop> {
        let targets = states.iter().filter_map(|&state| match self.nodes[state] {
            Node::Read(label, next) if passes(label) => Some(next),
            _ => None,
        });
        let (next, visited) = self.closure(targets.collect());
        meter
            .spend(2 * states.len() + cost::LOOKUP * visited)
            .map(|()| next)
    }

    pub fn accepts(&self, states: &[usize]) -> bool {
        states.first() == Some(&ACCEPT)
    }

    /// The node from which a match of `pattern` leads to `next`.
    fn add(
        &mut self,
        pattern: &Pattern,
        next: usize,
        label: &mut dyn FnMut(&Pattern) -> Label,
    ) -> usize {
        match pattern {
            Pattern::Event(_) | Pattern::Test(_) => self.push(Node::Read(label(pattern), next)),
            Pattern::Sequence(parts) => {
                (parts.iter()).rfold(next, |next, part| self.add(part, next, label))
            }
            Pattern::Choice(parts) => {
                let first = self.add(&parts[0], next, label);
                parts[1..].iter().fold(first, |others, part| {
                    let this = self.add(part, next, label);
                    self.push(Node::Either(others, this))
                })
            }
            Pattern::Repeat { item, least, most } => {
                let (tail, required) = match most {
                    Some(most) => {
                        let optional = (*least..*most).fold(next, |tail, _| {
                            let once_more = self.add(item, tail, label);
                            self.push(Node::Either(once_more, next))
                        });
                        (optional, *least)
                    }
                    None => {
                        let fork = self.push(Node::Either(next, next));
                        let body = self.add(item, fork, label);
                        self.nodes[fork] = Node::Either(body, next);
                        least.checked_sub(1).map_or((fork, 0), |rest| (body, rest))
                    }
                };
                (0..required).fold(tail, |tail, _| self.add(item, tail, label))
            }
        }
    }

    fn push(&mut self, node: Node<Label>) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The nodes that read or accept among those that `pending` reach without reading, sorted,
    /// and how many nodes that took.
    fn closure(&self, mut pending: Vec<usize>) -> (Vec<usize>, usize) {
        let (mut seen, mut subset) = (FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                match self.nodes[node] {
                    Node::Either(left, right) => pending.extend([left, right]),
                    Node::Accept | Node::Read(..) => subset.push(node),
                }
            }
        }
        subset.sort_unstable();
        (subset, seen.len())
    }
}
