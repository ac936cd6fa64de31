//! Graphs that are explored from their starts, and the inclusion of one NFA in another.

use std::hash::Hash;

use dataword_automata::Dfa;
use dataword_base::{Meter, Numbering, Stop, cost, graph};
use dataword_syntax::Side;

use crate::format::{LabelId, Nfa};

/// The keys that `arcs` reaches from `starts`, and the graph on them as an automaton that accepts
/// where `accepts` says so.
pub(crate) fn explore<K: Hash + Eq>(
    starts: impl IntoIterator<Item = K>,
    mut arcs: impl FnMut(&K, &mut Meter) -> Result<Vec<(LabelId, K)>, Stop>,
    accepts: impl Fn(&K) -> bool,
    meter: &mut Meter,
) -> Result<(Nfa, Numbering<K>), Stop> {
    let (mut nfa, mut keys) = (Nfa::default(), Numbering::default());
    for start in starts {
        meter.spend(cost::LOOKUP)?;
        nfa.initial.push(keys.insert_full(start).0 as u32);
    }
    while let Some(key) = keys.get_index(nfa.edges.len()) {
        nfa.accepting.push(accepts(key));
        let arcs = arcs(key, meter)?;
        meter.spend(cost::ALLOCATION * (1 + arcs.len()))?;
        let number = |(label, key)| (label, keys.insert_full(key).0 as u32);
        nfa.edges.push(arcs.into_iter().map(number).collect());
    }
    Ok((nfa, keys))
}

/// Whether no word over this many letters, with any sides, leads from `start` to a `bad` key.
pub(crate) fn never<K: Hash + Eq>(
    (letters, start): (usize, K),
    step: impl FnMut(&K, u32, Side) -> K,
    bad: impl FnMut(&K) -> bool,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let (faults, _) = Dfa::explore(letters, start, step, bad, meter)?;
    Ok(!faults.accepting.contains(&true))
}

impl Nfa {
    pub(crate) fn from(&self, state: u32) -> impl Iterator<Item = (LabelId, u32)> {
        self.edges[state as usize].iter().copied()
    }

    pub(crate) fn accepts(&self, state: u32) -> bool {
        self.accepting[state as usize]
    }

    pub(crate) fn labels(&self) -> Vec<LabelId> {
        sorted(self.edges.iter().flatten().map(|edge| edge.0))
    }

    /// Without the edges that lie on no accepting run.
    pub(crate) fn trim(mut self, meter: &mut Meter) -> Result<Self, Stop> {
        meter.spend(cost::LOOKUP * self.edges.iter().map(|it| 1 + it.len()).sum::<usize>())?;
        let targets = |state| self.from(state).map(|edge| edge.1);
        let initial = graph::marks(self.edges.len(), self.initial.iter().copied());
        let reached = graph::reachable(&initial, targets);
        let live = graph::reaching(&self.accepting, targets);
        self.initial.retain(|&state| live[state as usize]);
        for (edges, reached) in self.edges.iter_mut().zip(reached) {
            edges.retain(|edge| reached && live[edge.1 as usize]);
        }
        Ok(self)
    }

    /// Whether for each initial state, one of `wider` accepts all that it does. `self` is trim.
    pub(crate) fn is_within(&self, wider: &Nfa, meter: &mut Meter) -> Result<bool, Stop> {
        let mut starts = self.initial.clone();
        for &candidate in &wider.initial {
            for start in std::mem::take(&mut starts) {
                let escapes = self.escapes(wider, (start, candidate), meter)?;
                starts.extend(escapes.then_some(start));
            }
        }
        Ok(starts.is_empty())
    }

    /// The subset construction on `wider`. Edges that are out of order can only be missed.
    fn escapes(&self, wider: &Nfa, starts: (u32, u32), meter: &mut Meter) -> Result<bool, Stop> {
        let (mut pairs, mut done) = (Numbering::from_iter([(starts.0, vec![starts.1])]), 0);
        while let Some((state, set)) = pairs.get_index(done).cloned() {
            meter.spend(cost::ALLOCATION)?;
            if set.is_empty() || self.accepts(state) && !set.iter().any(|&it| wider.accepts(it)) {
                return Ok(true);
            }
            for (label, target) in self.from(state) {
                let edges = set.iter().flat_map(|&state| {
                    let edges = &wider.edges[state as usize];
                    let later = &edges[edges.partition_point(|edge| edge.0 < label)..];
                    later.iter().take_while(move |edge| edge.0 == label)
                });
                let targets = Vec::from_iter(edges.map(|edge| edge.1));
                meter.spend(cost::ALLOCATION + cost::COPY * (set.len() + targets.len()))?;
                pairs.insert((target, sorted(targets)));
            }
            done += 1;
        }
        Ok(false)
    }
}

pub(crate) fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}
