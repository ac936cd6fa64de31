//! Drops the states of a transducer that cannot reach acceptance, and merges bisimilar ones.
//!
//! States start in two blocks, by acceptance, and a block is split by where its members' edges lead
//! until none splits. Each round is linear in the edges.

use dataword_automata::{Edge, Transducer, TransducerState};
use dataword_base::{Meter, Numbering, Stop, graph};

/// The work on one state or edge in one round.
const ITEM: usize = 40;

/// The smaller transducer, and the state in it of each state that is kept.
pub(crate) fn reduced(
    whole: &Transducer,
    meter: &mut Meter,
) -> Result<(Transducer, Vec<Option<TransducerState>>), Stop> {
    let successors = |state: u32| whole.edges[state as usize].iter().map(|edge| edge.target);
    let is_live = graph::reaching(&whole.accepting, successors);
    let mut blocks: Vec<_> = is_live.iter().map(|&live| live.then_some(0)).collect();
    loop {
        let (mut signatures, mut refined) = (Numbering::default(), vec![None; blocks.len()]);
        for state in graph::members(&is_live).map(|state| state as usize) {
            meter.spend(ITEM * (1 + whole.edges[state].len()))?;
            let into_block = |edge: &Edge| {
                let target = blocks[edge.target as usize]?;
                Some(Edge { target, ..*edge })
            };
            let mut edges: Vec<Edge> = whole.edges[state].iter().filter_map(into_block).collect();
            edges.sort_unstable();
            edges.dedup();
            let (block, _) = signatures.insert_full((blocks[state], whole.accepting[state], edges));
            refined[state] = Some(block as TransducerState);
        }
        // Blocks are numbered by their first members, so equal partitions are equal lists.
        if refined != blocks {
            blocks = refined;
            continue;
        }
        let mut merged = Transducer::default();
        for (_, accepting, edges) in signatures {
            let state = merged.add_state(String::new(), accepting);
            merged.edges[state as usize] = edges;
        }
        merged.initial = whole
            .initial
            .iter()
            .filter_map(|&it| blocks[it as usize])
            .collect();
        merged.initial.sort_unstable();
        merged.initial.dedup();
        return Ok((merged, blocks));
    }
}
