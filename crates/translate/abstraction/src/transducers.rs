//! Building and shrinking transducers whose letters are those of a [`Vocabulary`].

use std::hash::Hash;

use dataword_automata::{Edge, Letter, Transducer, TransducerState};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_covering::format::{Nfa, PromiseId};
use rustc_hash::FxHashMap;

use crate::promise::{Number, Vocabulary};

/// One state of a transducer under construction.
pub struct Draft<K> {
    pub name: String,
    pub accepting: bool,
    pub edges: Vec<(Letter, K)>,
}

/// The transducer that `describe` gives state by state, simplified.
pub fn build<K: Clone + Eq + Hash>(
    initial: impl IntoIterator<Item = K>,
    vocabulary: &mut Vocabulary,
    meter: &mut Meter,
    mut describe: impl FnMut(&K, &mut Vocabulary, &mut Meter) -> Result<Draft<K>, Stop>,
) -> Result<Transducer, Stop> {
    let mut keys = Numbering::default();
    let mut transducer = Transducer {
        initial: initial.into_iter().map(|key| keys.number(key)).collect(),
        ..Transducer::default()
    };
    while let Some(key) = keys.get_index(transducer.edges.len()) {
        let draft = describe(key, vocabulary, meter)?;
        meter.spend(cost::OBJECT + draft.name.len() + cost::TERM * draft.edges.len())?;
        let edge = |(letter, target)| Edge {
            tag: vocabulary.symbol(vocabulary.label(letter).symbol).tag,
            letter,
            target: keys.number(target),
        };
        transducer
            .edges
            .push(draft.edges.into_iter().map(edge).collect());
        transducer.names.push(draft.name);
        transducer.accepting.push(draft.accepting);
    }
    simplify(transducer, meter)
}

/// Accepts every word, and makes `promise` at each position if one is given.
pub(crate) fn everywhere(
    promise: Option<PromiseId>,
    vocabulary: &mut Vocabulary,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    build([()], vocabulary, meter, |(), vocabulary, _| {
        let symbols = 0..vocabulary.symbols();
        let edge = |symbol| (vocabulary.letter(symbol, promise.into_iter().collect()), ());
        Ok(Draft {
            name: String::new(),
            accepting: true,
            edges: symbols.map(edge).collect(),
        })
    })
}

/// Runs both on the same symbols, with the promises of both.
pub(crate) fn product(
    left: &Transducer,
    right: &Transducer,
    vocabulary: &mut Vocabulary,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    let initial = (left.initial.iter()).flat_map(|&l| right.initial.iter().map(move |&r| (l, r)));
    let mut joined: FxHashMap<(Letter, Letter), Option<Letter>> = FxHashMap::default();
    build(initial, vocabulary, meter, |&(l, r), vocabulary, meter| {
        let (l, r) = (l as usize, r as usize);
        let mut edges = Vec::new();
        for first in &left.edges[l] {
            meter.spend(cost::LOOKUP * right.edges[r].len())?;
            for second in right.edges[r].iter().filter(|edge| edge.tag == first.tag) {
                let letter = joined
                    .entry((first.letter, second.letter))
                    .or_insert_with(|| {
                        let [one, two] = [first, second].map(|edge| vocabulary.label(edge.letter));
                        let (symbol, promises) = (one.symbol, &one.promises | &two.promises);
                        (symbol == two.symbol).then(|| vocabulary.letter(symbol, promises))
                    });
                edges.extend(letter.map(|letter| (letter, (first.target, second.target))));
            }
        }
        Ok(Draft {
            name: format!("{} {}", left.names[l], right.names[r])
                .trim()
                .to_owned(),
            accepting: left.accepting[l] && right.accepting[r],
            edges,
        })
    })
}

/// Adds the states of `more` to `union`, with their letters as `rename` gives them.
pub(crate) fn append(union: &mut Transducer, more: Transducer, rename: impl Fn(Letter) -> Letter) {
    let offset = union.edges.len() as TransducerState;
    let moved = |edge: Edge| Edge {
        letter: rename(edge.letter),
        target: edge.target + offset,
        ..edge
    };
    union
        .initial
        .extend(more.initial.iter().map(|state| state + offset));
    union.names.extend(more.names);
    union.accepting.extend(more.accepting);
    let edges = more.edges.into_iter();
    union
        .edges
        .extend(edges.map(|edges| edges.into_iter().map(moved).collect()));
}

pub(crate) fn edge_count(transducer: &Transducer) -> usize {
    transducer.edges.iter().map(Vec::len).sum()
}

/// The letters that some edge emits, in order.
pub fn letters(transducer: &Transducer) -> Vec<Letter> {
    let edges = transducer.edges.iter().flatten();
    let mut letters: Vec<Letter> = edges.map(|edge| edge.letter).collect();
    letters.sort_unstable();
    letters.dedup();
    letters
}

/// A transducer with the same outputs and one run for each, if that takes fewer states. Cases
/// that run the same loops towards different ends become one again.
pub(crate) fn determinized(
    transducer: &Transducer,
    meter: &mut Meter,
) -> Result<Option<Transducer>, Stop> {
    let mut sets = Numbering::from_iter([transducer.initial.clone()]);
    let mut result = Transducer {
        initial: vec![0],
        ..Transducer::default()
    };
    while let Some(set) = sets.get_index(result.states()) {
        if sets.len() >= transducer.states() {
            return Ok(None);
        }
        let members = || set.iter().map(|&state| state as usize);
        let mut edges: Vec<Edge> = members()
            .flat_map(|state| &transducer.edges[state])
            .copied()
            .collect();
        meter.spend(cost::OBJECT + cost::TERM * edges.len())?;
        edges.sort_unstable();
        edges.dedup();
        let name = members()
            .next()
            .map(|first| transducer.names[first].clone());
        let state = result.add_state(
            name.unwrap_or_default(),
            members().any(|state| transducer.accepting[state]),
        );
        let merged = |alike: &[Edge]| Edge {
            target: sets.number(alike.iter().map(|edge| edge.target).collect()),
            ..alike[0]
        };
        result.edges[state as usize] = edges
            .chunk_by(|one, other| one.letter == other.letter)
            .map(merged)
            .collect();
    }
    simplify(result, meter).map(Some)
}

/// Drops the states that lie on no accepting run, and merges the bisimilar ones.
pub(crate) fn simplify(transducer: Transducer, meter: &mut Meter) -> Result<Transducer, Stop> {
    let transducer = transducer.trim();
    let mut blocks: Vec<u32> = transducer.accepting.iter().map(|&a| a.into()).collect();
    let mut count = 0;
    let signatures = loop {
        let mut signatures = Numbering::default();
        let mut refined = Vec::with_capacity(blocks.len());
        for (edges, &block) in transducer.edges.iter().zip(&blocks) {
            meter.spend(cost::ALLOCATION + cost::LOOKUP * edges.len())?;
            let to_block = |edge: &Edge| Edge {
                target: blocks[edge.target as usize],
                ..*edge
            };
            let mut edges: Vec<Edge> = edges.iter().map(to_block).collect();
            edges.sort_unstable();
            edges.dedup();
            refined.push(signatures.number((block, edges)));
        }
        blocks = refined;
        // Blocks are numbered by their first states, so a round that splits none renumbers none.
        if signatures.len() == count {
            break signatures;
        }
        count = signatures.len();
    };
    let mut merged = Transducer {
        initial: (transducer
            .initial
            .iter()
            .map(|&state| blocks[state as usize]))
        .collect(),
        edges: signatures.into_iter().map(|(_, edges)| edges).collect(),
        ..Transducer::default()
    };
    merged.initial.sort_unstable();
    merged.initial.dedup();
    for ((name, accepting), block) in transducer
        .names
        .into_iter()
        .zip(transducer.accepting)
        .zip(blocks)
    {
        if block as usize == merged.names.len() {
            merged.names.push(name);
            merged.accepting.push(accepting);
        }
    }
    Ok(merged)
}

/// As a proof holds it.
pub fn unnamed(transducer: &Transducer) -> Nfa {
    let edges = transducer.edges.iter();
    Nfa {
        initial: transducer.initial.clone(),
        accepting: transducer.accepting.clone(),
        edges: edges
            .map(|edges| {
                edges
                    .iter()
                    .map(|edge| (edge.letter, edge.target))
                    .collect()
            })
            .collect(),
    }
}
