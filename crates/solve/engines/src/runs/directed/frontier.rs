//! The steps that a directed search has not taken yet, in three orders that take turns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dataword_counter::TransitionId;

/// The number of a configuration, and a transition that is enabled there.
type Edge = (u32, TransitionId);

/// What each order charges for a step behind, and for a stalled step ahead; any step ahead costs 1.
/// The orders are greedy search, weighted A* and A*.
const ORDERS: [(f32, f32); 3] = [(0.0, 1.5), (0.5, 1.5), (1.0, 0.0)];
const TURNS: [usize; 5] = [0, 1, 0, 1, 2];

#[derive(Default)]
pub(super) struct Frontier {
    /// `None` once taken.
    edges: Vec<Option<Edge>>,
    /// The cost, what breaks ties, and the position of the edge.
    queues: [BinaryHeap<Reverse<(u32, u32, u32)>>; 3],
    turn: usize,
}

impl Frontier {
    pub(super) fn push(&mut self, edge: Edge, depth: u32, distance: f32, stalled: f32) {
        // Rounding makes ties of differences that are only noise in the costs.
        let quarters = |steps: f32| (4.0 * steps).round() as u32;
        for (queue, (behind, stall)) in self.queues.iter_mut().zip(ORDERS) {
            let cost = quarters(behind * depth as f32 + distance + stall * stalled);
            let tie = if behind > 0.0 {
                quarters(distance)
            } else {
                depth
            };
            queue.push(Reverse((cost, tie, self.edges.len() as u32)));
        }
        self.edges.push(Some(edge));
    }

    pub(super) fn pop(&mut self) -> Option<Edge> {
        let queue = &mut self.queues[TURNS[self.turn]];
        std::iter::from_fn(|| queue.pop())
            .find_map(|Reverse((_, _, at))| self.edges[at as usize].take())
    }

    pub(super) fn change_order(&mut self) {
        self.turn = (self.turn + 1) % TURNS.len();
    }
}
