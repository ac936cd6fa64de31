//! What a statement can tell of the cells under its loops, and which cells a loop visits.
//!
//! A program with anything else is refused. So no index is out of range, and only an `assert` or
//! an `assume` can stop a run.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use dataword_checker::Refusal;
use dataword_ir::Operator;
use dataword_programs::tree::{
    Action, Comparison, Data, Index, Number, Statement, Test, statements,
};
use dataword_syntax::{Side, Tag};

use crate::question::constant;

/// The tag of a cell, and the constant that its value is.
pub(super) type Cell = (Tag, Option<u64>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct View {
    /// The number of loops around the statement.
    pub depth: usize,
    /// `Index::Loop` counts only the `For` loops around it, and `Number::Counter` only the ranges.
    outer_is_range: bool,
    /// The symbol under the outer loop.
    pub own: u32,
    /// The outer and the inner cell. Outside an inner loop they are the same.
    pub cells: [Cell; 2],
    /// How the inner cell stands to the outer.
    pub side: Side,
    pub place: Ordering,
}

/// A loop as a pass over all the cells, of which it may skip some.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub statement: &'a Statement,
    pub body: &'a [Statement],
    /// Where its first and its last cell may lie: before the outer cell, at it, or after it.
    pub places: [Ordering; 2],
    /// Whether it skips the first cell, and those after a `break`.
    pub skips: [bool; 2],
    pub skips_last: bool,
}

/// A loop is known by its depth, from 0.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Index(usize),
    Cell(usize),
    Constant(u64),
    Length,
}

pub(super) fn outside() -> Refusal {
    let cause = "the program has more than Boolean variables, equality and two nested loops";
    Refusal::Invalid(cause.to_owned())
}

impl View {
    pub const OUTSIDE: Self = Self {
        depth: 0,
        outer_is_range: false,
        own: 0,
        cells: [(Tag(0), None); 2],
        side: Side::Same,
        place: Equal,
    };

    /// In the body of an outer loop, on the symbol `own`. `cells` has one for each symbol.
    pub fn outer(pass: Pass, own: u32, cells: &[Cell]) -> Self {
        Self {
            depth: 1,
            outer_is_range: matches!(pass.statement.action, Action::Range(_)),
            own,
            cells: [cells[own as usize]; 2],
            ..Self::OUTSIDE
        }
    }

    /// The truth of a test that has no variable and no parts.
    pub fn decides(&self, test: &Test) -> Option<bool> {
        let tag = |at: &Number| Some(self.cells[self.depth_of(at)?].0);
        match *test {
            Test::Constant(truth) => Some(truth),
            Test::Indices(how, left, right) => self.compare(how, &[left, right].map(Number::Index)),
            Test::Values(how, left, right) => self.compare(how, &[left, right].map(Number::Data)),
            Test::Numbers(how, ref sides) => self.compare(how, sides),
            Test::HasTag(at, wanted) => Some(tag(&Number::Index(at))? == wanted),
            Test::HasTagAt(ref at, wanted) => Some(tag(at)? == wanted),
            Test::SameTag(one, two) => Some(tag(&Number::Index(one))? == tag(&Number::Index(two))?),
            Test::SameTagAt(ref sides) => Some(tag(&sides[0])? == tag(&sides[1])?),
            _ => None,
        }
    }

    fn compare(&self, how: Comparison, [left, right]: &[Number; 2]) -> Option<bool> {
        use Operand::{Cell, Constant, Index};
        let place = |depth: usize| [Equal, self.place][depth];
        let equal = match (self.operand(left)?, self.operand(right)?) {
            (Index(left), Index(right)) => return Some(how.holds(place(left).cmp(&place(right)))),
            (Constant(left), Constant(right)) => return Some(how.holds(left.cmp(&right))),
            (Cell(left), Cell(right)) => left == right || self.side == Side::Same,
            (Cell(at), Constant(it)) | (Constant(it), Cell(at)) => self.cells[at].1 == Some(it),
            _ => return None,
        };
        (!how.orders()).then(|| how.holds(if equal { Equal } else { Less }))
    }

    fn depth_of(&self, index: &Number) -> Option<usize> {
        match *index {
            Number::Index(Index::Loop(depth)) => Some(depth + usize::from(self.outer_is_range)),
            Number::Counter(depth) => Some(depth + usize::from(!self.outer_is_range)),
            _ => None,
        }
    }

    fn operand(&self, number: &Number) -> Option<Operand> {
        match number {
            Number::Length => Some(Operand::Length),
            Number::Cell(0, at) => self.depth_of(at).map(Operand::Cell),
            Number::Data(Data::Cell(at)) => self.depth_of(&Number::Index(*at)).map(Operand::Cell),
            _ if let Some(constant) = constant(number) => Some(Operand::Constant(constant)),
            _ => self.depth_of(number).map(Operand::Index),
        }
    }

    /// A loop from 1, 2, `i` or `i + 1` to the length, one less than that, `i` or `i - 1`.
    pub fn pass<'a>(&self, statement: &'a Statement) -> Result<Pass<'a>, Refusal> {
        use Operand::{Constant, Index, Length};
        // An operand, and whether the bound is one step from it.
        let bound = |number: &Number, step: Operator| match number {
            Number::Binary(operator, it) if *operator == step && constant(&it[1]) == Some(1) => {
                self.operand(&it[0]).zip(Some(true))
            }
            _ => self.operand(number).zip(Some(false)),
        };
        let (body, first, last) = match &statement.action {
            _ if self.depth > 1 => return Err(outside()),
            Action::For(it) => (&it.body, Some((Constant(1), false)), Some((Length, false))),
            Action::Range(it) if !it.descends => {
                let first = bound(&it.first, Operator::Add);
                (&it.body, first, bound(&it.last, Operator::Subtract))
            }
            _ => return Err(outside()),
        };
        let (from, skips_first) = match first {
            Some((Constant(number @ (1 | 2)), false)) => (Less, number == 2),
            Some((Index(0), moved)) => (if moved { Greater } else { Equal }, false),
            _ => return Err(outside()),
        };
        let (to, skips_last) = match last {
            Some((Length, moved)) if !moved || self.depth == 0 => (Greater, moved),
            Some((Index(0), moved)) => (if moved { Less } else { Equal }, false),
            _ => return Err(outside()),
        };
        let breaks = statements(body).any(|it| it.action == Action::Break);
        Ok(Pass {
            statement,
            body,
            places: [from, to],
            skips: [skips_first, breaks],
            skips_last,
        })
    }
}
