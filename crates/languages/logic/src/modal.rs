//! Formulas about one position, with modalities in place of variables.
//!
//! They are kept in one table, in which equal formulas have equal numbers and an operand comes
//! before whatever uses it. So they are traversed by loops, however deep they are.

use std::ops::Not;

use dataword_base::Numbering;
use dataword_syntax::Tag;
use fixedbitset::FixedBitSet;

/// A node of a [`Table`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The position has one of these tags. The first tag is never among them: such a set is kept as
    /// the negation of its complement.
    Tags(FixedBitSet),
    /// The position's value is the one that this mark singles out. Only the tableau uses marks.
    Marked(usize),
    /// The operands are sorted.
    And(Vec<Literal>),
    /// The body holds at some position of the word.
    Somewhere(Literal),
    /// The body holds at some position in the window whose value has the relation to this one's.
    Exists(Window, Relation, Literal),
}

/// The positions on one side of the present one whose distance from it lies in a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub direction: Direction,
    /// At least 1.
    pub least: u64,
    pub most: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Earlier,
    Later,
}

/// What is asked of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Any,
    Same,
    Other,
}

#[derive(Clone, Debug)]
pub struct Table {
    tags: usize,
    nodes: Numbering<Node>,
}

impl Literal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(truth: bool) -> Self {
        Self(truth.into())
    }

    /// The node with this number, not negated.
    pub fn of(node: usize) -> Self {
        Self(2 * node)
    }

    pub fn node(self) -> usize {
        self.0 / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// A number below twice the size of the table.
    pub fn index(self) -> usize {
        self.0
    }

    #[must_use]
    pub fn negated_if(self, negated: bool) -> Self {
        Self(self.0 ^ usize::from(negated))
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

impl Node {
    pub fn operands(&self) -> &[Literal] {
        match self {
            Self::Tags(_) | Self::Marked(_) => &[],
            Self::And(operands) => operands,
            Self::Somewhere(body) | Self::Exists(.., body) => std::slice::from_ref(body),
        }
    }
}

impl Window {
    /// All positions on one side.
    pub fn all(direction: Direction) -> Self {
        Self {
            direction,
            least: 1,
            most: None,
        }
    }
}

impl Table {
    /// A table over this many tags. Its first node is `false`, the empty set of tags.
    pub fn new(tags: usize) -> Self {
        let nodes = Numbering::from_iter([Node::Tags(FixedBitSet::with_capacity(tags))]);
        Self { tags, nodes }
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn tag_count(&self) -> usize {
        self.tags
    }

    pub fn node(&self, literal: Literal) -> &Node {
        &self.nodes[literal.node()]
    }

    /// The nodes that `roots` are made of, not negated, operands first.
    pub fn below(&self, roots: &[Literal]) -> Vec<Literal> {
        let (mut seen, mut pending) = (FixedBitSet::with_capacity(self.size()), roots.to_vec());
        while let Some(literal) = pending.pop() {
            if !seen.put(literal.node()) {
                pending.extend(self.node(literal).operands());
            }
        }
        seen.ones().map(Literal::of).collect()
    }

    pub fn tags(&mut self, tags: impl IntoIterator<Item = Tag>) -> Literal {
        let mut set = FixedBitSet::with_capacity(self.tags);
        set.extend(tags.into_iter().map(Tag::index));
        self.tag_set(set)
    }

    pub fn marked(&mut self, mark: usize) -> Literal {
        self.add(Node::Marked(mark))
    }

    /// Nested conjunctions are flattened, sets of tags intersected, and plain contradictions found.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Literal>) -> Literal {
        let (mut flat, mut pending) = (Vec::new(), Vec::from_iter(operands));
        let mut tags = FixedBitSet::with_capacity(self.tags);
        tags.insert_range(..);
        while let Some(operand) = pending.pop() {
            match (self.node(operand), operand.is_negated()) {
                (Node::Tags(set), false) => tags.intersect_with(set),
                (Node::Tags(set), true) => tags.difference_with(set),
                (Node::And(inner), false) => pending.extend(inner),
                _ => flat.push(operand),
            }
        }
        flat.extend(Some(self.tag_set(tags)).filter(|&tags| tags != Literal::TRUE));
        flat.sort_unstable();
        flat.dedup();
        let has = |literal: &Literal| flat.binary_search(literal).is_ok();
        let is_denied = |&operand: &Literal| match self.node(operand) {
            Node::And(denied) => denied.iter().all(has),
            _ => operand == Literal::FALSE || has(&!operand),
        };
        match flat[..] {
            _ if flat.iter().any(is_denied) => Literal::FALSE,
            [] => Literal::TRUE,
            [only] => only,
            _ => self.add(Node::And(flat)),
        }
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Literal>) -> Literal {
        !self.and(operands.into_iter().map(Not::not))
    }

    /// Words are not empty, so a constant holds somewhere exactly if it holds.
    pub fn somewhere(&mut self, body: Literal) -> Literal {
        match body {
            Literal::FALSE | Literal::TRUE => body,
            _ => self.add(Node::Somewhere(body)),
        }
    }

    pub fn exists(&mut self, window: Window, relation: Relation, body: Literal) -> Literal {
        match body {
            Literal::FALSE => body,
            _ => self.add(Node::Exists(window, relation, body)),
        }
    }

    fn tag_set(&mut self, mut set: FixedBitSet) -> Literal {
        let negated = set.contains(0);
        if negated {
            set.toggle_range(..);
        }
        self.add(Node::Tags(set)).negated_if(negated)
    }

    fn add(&mut self, node: Node) -> Literal {
        Literal::of(self.nodes.insert_full(node).0)
    }
}
