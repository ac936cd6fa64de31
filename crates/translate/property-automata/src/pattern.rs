//! From a pattern to a DFA: Thompson's construction, then subsets.
//!
//! An event that matches nothing written in the pattern is outside its slice, and changes no state.

use dataword_automata::{Dfa, Letter};
use dataword_base::{Meter, Stop};
use dataword_properties::formula::{Atom, Pattern};
use dataword_syntax::Tag;
use rustc_hash::FxHashSet;

/// A DFA for `matches /pattern/`. Its n-th letter acts as `tags[n]`.
pub(super) fn dfa(pattern: &Pattern, tags: &[Tag], meter: &mut Meter) -> Result<Dfa, Stop> {
    let mut nfa = Nfa {
        nodes: vec![Node::Accept],
    };
    let start = nfa.add(pattern, Nfa::ACCEPT);
    meter.spend(20 * nfa.nodes.len())?;
    let written: FxHashSet<Atom> = pattern.atoms().into_iter().collect();
    let start = nfa.closure(vec![start], meter)?;
    let step = |subset: &Vec<usize>, letter: Letter, side, meter: &mut Meter| {
        let tag = tags[letter as usize];
        meter.spend(3 * subset.len())?;
        let spellings =
            [Some(tag), None].map(|tag| [Some(side), None].map(|side| Atom { tag, side }));
        if !spellings
            .as_flattened()
            .iter()
            .any(|atom| written.contains(atom))
        {
            return Ok(subset.clone());
        }
        let moved = subset.iter().filter_map(|&node| match nfa.nodes[node] {
            Node::Read(atom, next) if atom.matches(tag, side) => Some(next),
            _ => None,
        });
        nfa.closure(moved.collect(), meter)
    };
    let accepting = |subset: &Vec<usize>| subset.first() == Some(&Nfa::ACCEPT);
    Ok(Dfa::try_explore(tags.len(), start, step, accepting, meter)?.0)
}

#[derive(Clone, Copy)]
enum Node {
    Accept,
    Read(Atom, usize),
    Either(usize, usize),
}

struct Nfa {
    nodes: Vec<Node>,
}

impl Nfa {
    const ACCEPT: usize = 0;

    /// The node from which a match of `pattern` leads to `next`.
    fn add(&mut self, pattern: &Pattern, next: usize) -> usize {
        match pattern {
            Pattern::Event(atom) => self.push(Node::Read(*atom, next)),
            Pattern::Test(_) => unreachable!("only plain properties are compiled"),
            Pattern::Sequence(parts) => parts.iter().rfold(next, |next, part| self.add(part, next)),
            Pattern::Choice(parts) => {
                let first = self.add(&parts[0], next);
                parts[1..].iter().fold(first, |others, part| {
                    let this = self.add(part, next);
                    self.push(Node::Either(others, this))
                })
            }
            Pattern::Repeat { item, least, most } => {
                let (tail, required) = match most {
                    Some(most) => {
                        let optional = (*least..*most).fold(next, |tail, _| {
                            let once_more = self.add(item, tail);
                            self.push(Node::Either(once_more, next))
                        });
                        (optional, *least)
                    }
                    None => {
                        let fork = self.push(Node::Either(next, next));
                        let body = self.add(item, fork);
                        self.nodes[fork] = Node::Either(body, next);
                        least.checked_sub(1).map_or((fork, 0), |rest| (body, rest))
                    }
                };
                (0..required).fold(tail, |tail, _| self.add(item, tail))
            }
        }
    }

    fn push(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The nodes that read or accept among those that `pending` reach without reading, sorted.
    fn closure(&self, mut pending: Vec<usize>, meter: &mut Meter) -> Result<Vec<usize>, Stop> {
        let (mut seen, mut subset) = (FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop() {
            meter.spend(30)?;
            if seen.insert(node) {
                match self.nodes[node] {
                    Node::Either(left, right) => pending.extend([left, right]),
                    Node::Accept | Node::Read(..) => subset.push(node),
                }
            }
        }
        subset.sort_unstable();
        Ok(subset)
    }
}
