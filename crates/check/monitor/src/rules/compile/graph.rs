//! A formula as a graph of a few operators, in which equal parts are one node.

use dataword_base::Numbering;
use dataword_logs::Time;
use dataword_properties::Nfa;
use dataword_properties::formula::Bound;

use super::schema::{Column, Leaf};

/// A position in a [`Graph`]. An operand comes before its operator.
pub type NodeId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(bool),
    Leaf(Leaf),
    Not(NodeId),
    /// A conjunction if the flag is set, and otherwise a disjunction.
    Junction(bool, Vec<NodeId>),
    Next {
        operand: NodeId,
        awaited: Option<u32>,
    },
    /// `goal` holds at a row in the window ahead, and `hold` at every row before that one.
    Until {
        hold: NodeId,
        goal: NodeId,
        window: Window,
        /// Its truth if the log ends first. A weak one has no bound.
        is_weak: bool,
        awaited: Option<u32>,
    },
    Previously(NodeId),
    /// `hit` holds at `count` rows in the window behind, and `hold` at every row after each.
    Count {
        hold: NodeId,
        hit: NodeId,
        window: Window,
        /// At least 1. With more, `hold` is `true`.
        count: u64,
    },
    /// With the leaves that make up its slice.
    Matches(Nfa<NodeId>, Vec<NodeId>),
    /// It binds the next variable, counting from the outermost.
    Quantified {
        is_all: bool,
        range: Vec<Column>,
        body: NodeId,
    },
}

/// A [`Bound`] in the unit of times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub least: Time,
    pub most: Option<Time>,
}

#[derive(Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    /// Whether each depends on later rows.
    looks_ahead: Vec<bool>,
    /// The texts that `awaited` refers to.
    pub texts: Numbering<String>,
}

impl Window {
    pub const ANY: Self = Self {
        least: 0,
        most: None,
    };

    pub fn of(bound: Bound) -> Self {
        let (least, most) = bound.nanoseconds();
        Self { least, most }
    }

    pub fn has_closed(self, age: Time) -> bool {
        self.most.is_some_and(|most| age > most)
    }
}

impl Node {
    pub fn operands(&self) -> Vec<NodeId> {
        match *self {
            Self::Constant(_) | Self::Leaf(_) => Vec::new(),
            Self::Not(operand)
            | Self::Next { operand, .. }
            | Self::Previously(operand)
            | Self::Quantified { body: operand, .. } => vec![operand],
            Self::Junction(_, ref parts) | Self::Matches(_, ref parts) => parts.clone(),
            Self::Until { hold, goal, .. } => vec![hold, goal],
            Self::Count { hold, hit, .. } => vec![hold, hit],
        }
    }

    pub fn is_past(&self) -> bool {
        matches!(self, Self::Previously(_) | Self::Count { .. })
    }

    /// Whether it may have to wait for later rows, whatever its operands are.
    pub fn is_future(&self) -> bool {
        matches!(
            self,
            Self::Next { .. } | Self::Until { .. } | Self::Matches(..)
        )
    }
}

impl Graph {
    pub fn new(nodes: Numbering<Node>, texts: Numbering<String>) -> Self {
        let mut looks_ahead: Vec<bool> = Vec::new();
        for node in &nodes {
            let by_operand = node.operands().iter().any(|&it| looks_ahead[it]);
            looks_ahead.push(by_operand || node.is_future());
        }
        Self {
            nodes: nodes.into_iter().collect(),
            looks_ahead,
            texts,
        }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn looks_ahead(&self, node: NodeId) -> bool {
        self.looks_ahead[node]
    }

    pub fn leaf(&self, node: NodeId) -> Option<&Leaf> {
        match &self.nodes[node] {
            Node::Leaf(leaf) => Some(leaf),
            _ => None,
        }
    }

    pub fn leaves(&self) -> impl Iterator<Item = (NodeId, &Leaf)> {
        (0..self.nodes.len()).filter_map(|node| Some((node, self.leaf(node)?)))
    }

    /// The sorted nodes that `roots` reach, going below only those that it `enters`.
    pub fn reach(&self, roots: &[NodeId], enters: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let (mut reached, mut ahead) = (Numbering::default(), roots.to_vec());
        while let Some(node) = ahead.pop() {
            if reached.insert(node) && enters(node) {
                ahead.extend(self.nodes[node].operands());
            }
        }
        reached.sort_unstable();
        reached.into_iter().collect()
    }

    /// The text of what was `awaited`.
    pub fn text(&self, awaited: Option<u32>) -> Option<String> {
        Some(self.texts[awaited? as usize].clone())
    }
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node]
    }
}
