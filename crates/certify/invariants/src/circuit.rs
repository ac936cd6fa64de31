//! Terms and formulas as one shared graph, with polynomials in normal form.
//!
//! Equal nodes are stored once, and a node comes after all those that it is made of.

use std::ops::{Index, Not};

use dashu_base::BitTest;
use dataword_base::Numbering;
use dataword_counter::{Int, Linear};
use dataword_ir::{ArrayId, Operator, Range};

/// A product stays opaque if it would pass this many terms, this degree or this many bits.
const PRODUCT_TERMS: usize = 400;
const PRODUCT_DEGREE: usize = 8;
const PRODUCT_BITS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub usize);

/// A polynomial: a linear sum of nodes that are integers.
pub type Sum = Linear<Id>;

/// A node that is a truth value, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    pub node: Id,
    pub holds: bool,
}

impl Fact {
    /// The empty conjunction, which is the first node of every circuit.
    pub const TRUE: Self = Self {
        node: Id(0),
        holds: true,
    };
}

impl Not for Fact {
    type Output = Self;

    fn not(self) -> Self {
        let (node, holds) = (self.node, !self.holds);
        Self { node, holds }
    }
}

/// A `usize` in a node only makes it differ from all others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    // Truth values.
    Proposition(usize),
    AtLeastZero(Sum),
    All(Vec<Fact>),
    // Integers.
    Unknown(usize, Range),
    /// At least two factors, in order, none of them a product.
    Product(Vec<Id>),
    Select(Fact, Sum, Sum),
    /// [`Operator::Div`].
    Floor(Sum, Sum),
    /// An operation that is known to be a function, and little more.
    Opaque(Operator, Sum, Sum),
    /// A cell of some contents of this array.
    Read(ArrayId, Id, Vec<Sum>),
    // The contents of an array.
    Open(usize, Range),
    Filled(Sum),
    Stored(Id, Vec<Sum>, Sum),
    Merged(Fact, Id, Id),
}

pub struct Circuit(Numbering<Node>);

impl Default for Circuit {
    fn default() -> Self {
        Self([Node::All(Vec::new())].into_iter().collect())
    }
}

impl Index<Id> for Circuit {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.0[id.0]
    }
}

impl Circuit {
    pub(crate) fn add(&mut self, node: Node) -> Id {
        Id(self.0.insert_full(node).0)
    }

    pub(crate) fn integer(&mut self, node: Node) -> Sum {
        Sum::variable(self.add(node))
    }

    fn fact(&mut self, node: Node) -> Fact {
        let node = self.add(node);
        Fact { node, holds: true }
    }

    pub fn proposition(&mut self) -> Fact {
        self.fact(Node::Proposition(self.0.len()))
    }

    pub(crate) fn unknown(&mut self, range: &Range) -> Sum {
        self.integer(Node::Unknown(self.0.len(), range.clone()))
    }

    pub(crate) fn unknowns(&mut self, count: usize) -> Vec<Sum> {
        (0..count).map(|_| self.unknown(&Range::ALL)).collect()
    }

    pub(crate) fn open(&mut self, range: &Range) -> Id {
        self.add(Node::Open(self.0.len(), range.clone()))
    }

    pub(crate) fn at_least(&mut self, left: &Sum, right: &Sum) -> Fact {
        let sum = left.minus(right);
        match sum.terms().first() {
            None if sum.constant >= Int::ZERO => Fact::TRUE,
            None => !Fact::TRUE,
            Some((_, factor)) if *factor < Int::ZERO => !self.at_least(&Sum::constant(-1), &sum),
            Some(_) => {
                let content = sum.content();
                self.fact(Node::AtLeastZero(sum.divided(&content)))
            }
        }
    }

    pub(crate) fn equal(&mut self, left: &Sum, right: &Sum) -> Fact {
        let sides = [self.at_least(left, right), self.at_least(right, left)];
        self.all(sides)
    }

    pub(crate) fn all_equal(&mut self, left: &[Sum], right: &[Sum]) -> Fact {
        let pairs = left.iter().zip(right);
        let parts: Vec<Fact> = pairs.map(|(left, right)| self.equal(left, right)).collect();
        self.all(parts)
    }

    pub(crate) fn all(&mut self, parts: impl IntoIterator<Item = Fact>) -> Fact {
        let mut parts: Vec<Fact> = parts.into_iter().filter(|&own| own != Fact::TRUE).collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [first, ..] if first == !Fact::TRUE => first,
            [only] => only,
            _ => self.fact(Node::All(parts)),
        }
    }

    pub(crate) fn any(&mut self, parts: impl IntoIterator<Item = Fact>) -> Fact {
        !self.all(parts.into_iter().map(Not::not))
    }

    pub(crate) fn select(&mut self, condition: Fact, then: Sum, otherwise: Sum) -> Sum {
        match condition {
            _ if condition == Fact::TRUE || then == otherwise => then,
            _ if condition == !Fact::TRUE => otherwise,
            _ => self.integer(Node::Select(condition, then, otherwise)),
        }
    }

    /// The factors of an integer node.
    pub fn factors(&self, id: Id) -> Vec<Id> {
        match &self[id] {
            Node::Product(factors) => factors.clone(),
            _ => vec![id],
        }
    }

    pub(crate) fn monomial(&mut self, mut factors: Vec<Id>) -> Sum {
        factors.sort_unstable();
        match factors[..] {
            [] => Sum::constant(1),
            [only] => Sum::variable(only),
            _ => self.integer(Node::Product(factors)),
        }
    }

    pub(crate) fn multiply(&mut self, left: &Sum, right: &Sum) -> Sum {
        let [first, second] = [left, right].map(|sum| {
            let terms = sum.terms().iter();
            let terms = terms.map(|(id, factor)| (self.factors(*id), factor.clone()));
            let constant = (!sum.constant.is_zero()).then(|| (Vec::new(), sum.constant.clone()));
            terms.chain(constant).collect::<Vec<_>>()
        });
        let mut terms = first.iter().chain(&second);
        if first.len().saturating_mul(second.len()) > PRODUCT_TERMS
            || terms.any(|term| term.0.len() >= PRODUCT_DEGREE || term.1.bit_len() > PRODUCT_BITS)
        {
            return self.integer(Node::Opaque(
                Operator::Multiply,
                left.clone(),
                right.clone(),
            ));
        }
        let mut product = Sum::constant(0);
        for (own, other) in first
            .iter()
            .flat_map(|own| second.iter().map(move |o| (own, o)))
        {
            let monomial = self.monomial([&own.0[..], &other.0[..]].concat());
            product = product.plus_multiple(&(&own.1 * &other.1), &monomial);
        }
        product
    }

    /// The nodes that `id` is made of. Those of an array come in as its cells are defined.
    pub(crate) fn parts(&self, id: Id) -> Vec<Id> {
        let of = |sum: &Sum| sum.terms().iter().map(|term| term.0).collect::<Vec<_>>();
        match &self[id] {
            Node::AtLeastZero(sum) => of(sum),
            Node::All(parts) => parts.iter().map(|part| part.node).collect(),
            Node::Product(factors) => factors.clone(),
            Node::Opaque(_, left, right) => [of(left), of(right)].concat(),
            Node::Read(_, _, index) => index.iter().flat_map(of).collect(),
            _ => Vec::new(),
        }
    }
}
