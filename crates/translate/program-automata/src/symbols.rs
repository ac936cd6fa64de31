//! What a loop can tell about a cell, and about two cells together.

use std::cmp::Ordering;

pub(super) use dataword_abstraction::promise::SymbolId;
use dataword_covering::Question;
use dataword_covering::Role;
use dataword_programs::tree::{Data, Index, Test};
use dataword_syntax::{Side, Tag};
use fixedbitset::FixedBitSet;

/// A cell without its value: the tag, and the data constant that the value is, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Symbol {
    pub tag: Tag,
    pub mark: Option<u64>,
}

/// The symbols of the question, as one of its programs reads them.
pub(super) struct Symbols {
    all: Vec<Symbol>,
}

impl Symbol {
    /// The value of `test`, where it plainly follows from the outer cell having this symbol.
    pub fn decides(self, test: &Test) -> Option<bool> {
        const OUTER: Index = Index::Loop(0);
        test.decided(&|atom| match *atom {
            Test::HasTag(OUTER, _)
            | Test::Values(_, Data::Cell(OUTER), Data::Constant(_))
            | Test::Values(_, Data::Constant(_), Data::Cell(OUTER)) => {
                Some(View::own(self).holds(atom, &FixedBitSet::new()))
            }
            _ => None,
        })
    }
}

impl Symbols {
    pub fn new(question: &Question, role: Role) -> Self {
        let symbol = |it: &dataword_covering::Symbol| Symbol {
            tag: it.tag_in(role),
            mark: it.constant,
        };
        let all = question.symbols.iter().map(symbol).collect();
        Self { all }
    }

    pub fn count(&self) -> SymbolId {
        self.all.len() as SymbolId
    }

    pub fn get(&self, id: SymbolId) -> Symbol {
        self.all[id as usize]
    }
}

/// The cells under the outer and the inner loop.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub outer: Symbol,
    pub inner: Symbol,
    /// Whether the two values are equal.
    pub side: Side,
    /// Where the inner position is, from the outer one.
    pub place: Ordering,
}

impl View {
    /// Both loops are at the same cell. It serves outside the inner loop too.
    pub fn own(symbol: Symbol) -> Self {
        Self {
            outer: symbol,
            inner: symbol,
            side: Side::Same,
            place: Ordering::Equal,
        }
    }

    /// `test` must be of a program that has an automaton.
    pub fn holds(&self, test: &Test, flags: &FixedBitSet) -> bool {
        match *test {
            Test::Constant(truth) => truth,
            Test::Flag(variable) => flags[variable],
            Test::Not(ref inner) => !self.holds(inner, flags),
            Test::All(ref parts) => parts.iter().all(|part| self.holds(part, flags)),
            Test::Any(ref parts) => parts.iter().any(|part| self.holds(part, flags)),
            Test::Equivalent(ref left, ref right) => {
                self.holds(left, flags) == self.holds(right, flags)
            }
            Test::Indices(comparison, left, right) => {
                comparison.holds(self.position(left).cmp(&self.position(right)))
            }
            Test::Values(comparison, Data::Constant(left), Data::Constant(right)) => {
                comparison.holds(left.cmp(&right))
            }
            Test::Values(comparison, left, right) => {
                self.equal(left, right) == comparison.holds(Ordering::Equal)
            }
            Test::HasTag(index, tag) => self.cell(index).tag == tag,
            Test::SameTag(left, right) => self.cell(left).tag == self.cell(right).tag,
            Test::Numbers(..) | Test::HasTagAt(..) | Test::SameTagAt(_) => {
                unreachable!("a program with arithmetic is not translated")
            }
        }
    }

    fn equal(&self, left: Data, right: Data) -> bool {
        match (left, right) {
            (Data::Cell(left), Data::Cell(right)) => left == right || self.side == Side::Same,
            (Data::Cell(index), Data::Constant(constant))
            | (Data::Constant(constant), Data::Cell(index)) => {
                self.cell(index).mark == Some(constant)
            }
            _ => unreachable!("a program with data variables is not translated"),
        }
    }

    fn position(&self, index: Index) -> Ordering {
        match index {
            Index::Loop(0) => Ordering::Equal,
            _ => self.place,
        }
    }

    fn cell(&self, index: Index) -> Symbol {
        match index {
            Index::Loop(0) => self.outer,
            _ => self.inner,
        }
    }
}
