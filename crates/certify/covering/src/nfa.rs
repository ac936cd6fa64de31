//! Graphs that are explored from their starts, and the inclusion of one NFA in another.

use std::hash::Hash;

use dataword_base::{Meter, Numbering, Stop, graph};

use crate::format::{LabelId, Nfa};

/// The keys that `arcs` reaches from `starts`, the starts first, and the graph on them as an
/// automaton that accepts where `accepts` says so.
pub(crate) fn explore<K: Hash + Eq>(
    starts: impl IntoIterator<Item = K>,
    mut arcs: impl FnMut(&K) -> Vec<(LabelId, K)>,
    accepts: impl Fn(&K) -> bool,
    meter: &mut Meter,
) -> Result<(Nfa, Numbering<K>), Stop> {
    try_explore(starts, |key, _| Ok(arcs(key)), accepts, meter)
}

/// As [`explore`], where the arcs of one key can cost more than the proof is long.
pub(crate) fn try_explore<K: Hash + Eq>(
    starts: impl IntoIterator<Item = K>,
    mut arcs: impl FnMut(&K, &mut Meter) -> Result<Vec<(LabelId, K)>, Stop>,
    accepts: impl Fn(&K) -> bool,
    meter: &mut Meter,
) -> Result<(Nfa, Numbering<K>), Stop> {
    let mut keys = Numbering::default();
    for start in starts {
        meter.spend(20)?;
        keys.insert(start);
    }
    let initial = (0..keys.len() as u32).collect();
    let mut edges = Vec::new();
    while let Some(key) = keys.get_index(edges.len()) {
        let arcs = arcs(key, meter)?;
        meter.spend(100 + 100 * arcs.len())?;
        let number = |(label, key)| (label, keys.insert_full(key).0 as u32);
        edges.push(arcs.into_iter().map(number).collect());
    }
    let accepting = keys.iter().map(accepts).collect();
    Ok((
        Nfa {
            initial,
            accepting,
            edges,
        },
        keys,
    ))
}

impl Nfa {
    pub(crate) fn from(&self, state: u32) -> impl Iterator<Item = (LabelId, u32)> {
        self.edges[state as usize].iter().copied()
    }

    pub(crate) fn accepts(&self, state: u32) -> bool {
        self.accepting[state as usize]
    }

    /// The number of its states and edges.
    pub(crate) fn size(&self) -> usize {
        self.edges.iter().map(|edges| 1 + edges.len()).sum()
    }

    /// For each state, whether it accepts some word.
    pub(crate) fn live(&self) -> Vec<bool> {
        graph::reaching(&self.accepting, |state| self.from(state).map(|edge| edge.1))
    }

    /// Drops the edges that lie on no accepting run.
    pub(crate) fn trim(&mut self) {
        let initial = graph::marks(self.edges.len(), self.initial.iter().copied());
        let reached = graph::reachable(&initial, |state| self.from(state).map(|edge| edge.1));
        let live = self.live();
        self.initial.retain(|&state| live[state as usize]);
        for (edges, reached) in self.edges.iter_mut().zip(reached) {
            edges.retain(|edge| reached && live[edge.1 as usize]);
        }
    }

    /// Whether for each initial state, one of `wider` accepts all that it does. `self` is trim.
    pub(crate) fn is_within(&self, wider: &Nfa, meter: &mut Meter) -> Result<bool, Stop> {
        'starts: for &start in &self.initial {
            for &candidate in &wider.initial {
                if self.follows(start, wider, candidate, meter)? {
                    continue 'starts;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// The subset construction on `wider`. Edges that are out of order can only be missed.
    fn follows(
        &self,
        start: u32,
        wider: &Nfa,
        candidate: u32,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let mut stuck = false;
        let arcs = |(state, set): &(u32, Vec<u32>), meter: &mut Meter| {
            stuck |= set.is_empty();
            let arc = |(label, target)| {
                let targets = set.iter().flat_map(|&state| {
                    let edges = &wider.edges[state as usize];
                    let from = &edges[edges.partition_point(|edge| edge.0 < label)..];
                    from.iter().take_while(move |edge| edge.0 == label)
                });
                let targets = Vec::from_iter(targets.map(|edge| edge.1));
                meter.spend(10 * (set.len() + targets.len()))?;
                Ok((label, (target, sorted(targets))))
            };
            self.from(*state).filter(|_| !stuck).map(arc).collect()
        };
        let missed = |(state, set): &(u32, Vec<u32>)| {
            set.is_empty() || self.accepts(*state) && !set.iter().any(|&state| wider.accepts(state))
        };
        let (pairs, _) = try_explore([(start, vec![candidate])], arcs, missed, meter)?;
        Ok(!pairs.accepting.contains(&true))
    }
}

pub(crate) fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}
