//! What a formula does on a *quiet* row: one at which some of its leaves are known to be false.
//!
//! This is why a row can be skipped. If no waiting operator can be decided by it and no memory
//! changed, then the row might as well not be there.

use super::graph::{Graph, Node, NodeId};

/// What is known of one node at a quiet row.
#[derive(Clone, Copy)]
pub struct Trend {
    pub truth: Option<bool>,
    /// Whether it can be other than false, having been other than true at the row before.
    may_rise: bool,
    /// The reverse.
    may_fall: bool,
}

/// How many rows are quiet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Span {
    ThisRow,
    /// This row and all before it.
    SoFar,
    /// All rows.
    Ever,
}

/// A [`Trend`] for each node of a graph.
pub struct Trends(Vec<Trend>);

impl Trend {
    const UNKNOWN: Self = Self {
        truth: None,
        may_rise: true,
        may_fall: true,
    };

    fn now(truth: bool) -> Self {
        Self {
            truth: Some(truth),
            may_rise: truth,
            may_fall: !truth,
        }
    }
}

impl Trends {
    /// Of `scope`, which is sorted; nothing is known of the other nodes.
    pub fn new(
        graph: &Graph,
        scope: &[NodeId],
        span: Span,
        is_false: impl Fn(NodeId) -> bool,
    ) -> Self {
        let mut trends = Self(vec![Trend::UNKNOWN; graph.nodes().len()]);
        for &node in scope {
            trends.0[node] = match &graph[node] {
                Node::Leaf(_) if is_false(node) => Trend::now(false),
                other => trends.of(other, span),
            };
        }
        trends
    }

    pub fn is(&self, node: NodeId, truth: bool) -> bool {
        self.0[node].truth == Some(truth)
    }

    pub fn is_known(&self, node: NodeId) -> bool {
        self.0[node].truth.is_some()
    }

    /// Whether an operator that was waiting after the row before goes on waiting as it was.
    pub fn keeps_waiting(&self, node: &Node) -> bool {
        match *node {
            Node::Until {
                hold, goal, window, ..
            } => {
                let stays_false = window.least == 0 && !self.0[goal].may_rise;
                (stays_false || self.is(goal, false)) && !self.0[hold].may_fall
            }
            Node::Matches(_, ref slice) => slice.iter().all(|&leaf| self.is(leaf, false)),
            _ => false,
        }
    }

    fn of(&self, node: &Node, span: Span) -> Trend {
        let (so_far, ever) = (span != Span::ThisRow, span == Span::Ever);
        match *node {
            Node::Constant(truth) => Trend {
                truth: Some(truth),
                may_rise: false,
                may_fall: false,
            },
            Node::Not(operand) => Trend {
                truth: self.0[operand].truth.map(|truth| !truth),
                may_rise: self.0[operand].may_fall,
                may_fall: self.0[operand].may_rise,
            },
            Node::Junction(is_all, ref parts) => self.junction(is_all, parts),
            Node::Previously(hit) | Node::Count { hit, .. } if so_far && self.is(hit, false) => {
                Trend::now(false)
            }
            Node::Count {
                hold, hit, window, ..
            } => Trend {
                truth: None,
                may_rise: !self.is(hit, false) || window.least > 0,
                may_fall: !self.is(hold, true) || window.most.is_some(),
            },
            Node::Next { operand, .. } if ever && self.is(operand, false) => Trend::now(false),
            Node::Until {
                hold,
                goal,
                window,
                is_weak,
                ..
            } if ever => match () {
                () if self.is(goal, true) && window.least == 0 => Trend::now(true),
                () if self.is(hold, true) && is_weak => Trend::now(true),
                () if self.is(goal, false) && !is_weak => Trend::now(false),
                () => Trend::UNKNOWN,
            },
            Node::Matches(ref nfa, _) if ever && self.keeps_waiting(node) => {
                Trend::now(nfa.accepts(nfa.start()))
            }
            _ => Trend::UNKNOWN,
        }
    }

    fn junction(&self, is_all: bool, parts: &[NodeId]) -> Trend {
        let truth = if parts.iter().any(|&part| self.is(part, !is_all)) {
            Some(!is_all)
        } else {
            (parts.iter().all(|&part| self.is(part, is_all))).then_some(is_all)
        };
        Trend {
            truth,
            may_rise: truth != Some(false) && parts.iter().any(|&part| self.0[part].may_rise),
            may_fall: truth != Some(true) && parts.iter().any(|&part| self.0[part].may_fall),
        }
    }
}
