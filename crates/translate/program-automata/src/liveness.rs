//! The live variables of one round, once the outer cell's symbol is known.
//!
//! An inner loop that gathers `n` facts has `2ⁿ` outcomes, yet a cell with a given tag mostly asks
//! for one or two of them. The others are dead for the length of that round.

use dataword_base::{Meter, Stop, cost};
use dataword_programs::tree::Test;
use fixedbitset::FixedBitSet;

use super::slice::{HEAD, Node, NodeId, Slice};
use super::symbols::Symbol;

/// For each node of `slice`, the variables that are live there in a round on `own`.
pub(super) fn in_round(
    slice: &Slice,
    own: Symbol,
    meter: &mut Meter,
) -> Result<Vec<FixedBitSet>, Stop> {
    let between_rounds = &slice.live[&HEAD];
    let mut live = vec![FixedBitSet::with_capacity(between_rounds.len()); slice.nodes.len()];
    live[HEAD] = between_rounds.clone();
    // The first node from each one on that does something. Nodes stand after their successors.
    let mut acting: Vec<NodeId> = (0..slice.nodes.len()).collect();
    loop {
        for (id, node) in slice.nodes.iter().enumerate() {
            meter.spend(cost::LOOKUP + between_rounds.len() / 8)?;
            acting[id] = match *node {
                Node::Wait | Node::Discard => continue,
                Node::Assign(variable, _, next) if !live[next][variable] => acting[next],
                Node::Assign(variable, test, next) => {
                    live[id] = live[next].clone();
                    live[id].remove(variable);
                    add_reads(test, own, &mut live[id]);
                    id
                }
                Node::Branch(test, yes, no) => match test.and_then(|test| own.decides(test)) {
                    Some(true) => acting[yes],
                    Some(false) => acting[no],
                    None if acting[yes] == acting[no] => acting[yes],
                    None => {
                        live[id] = &live[yes] | &live[no];
                        test.inspect(|test| add_reads(test, own, &mut live[id]));
                        id
                    }
                },
            };
            live[id] = live[acting[id]].clone();
        }
        let mut stable = true;
        for inner in &slice.inner_loops {
            let needed = &live[inner.body] | &live[inner.exit];
            stable &= needed.is_subset(&live[inner.head]);
            live[inner.head].union_with(&needed);
        }
        if stable {
            return Ok(live);
        }
    }
}

fn add_reads(test: &Test, own: Symbol, live: &mut FixedBitSet) {
    if let Test::Flag(variable) = test {
        live.insert(*variable);
    } else if own.decides(test).is_none() {
        test.children().for_each(|part| add_reads(part, own, live));
    }
}
