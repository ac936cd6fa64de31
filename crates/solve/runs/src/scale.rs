//! A copy of a program whose large constants are small.
//!
//! The copy is another program, so a run of it shows nothing. It only suggests inputs to try.

use std::collections::BTreeMap;

use dataword_ir::{Action, Expr, Int, Program, Statement};

use crate::outline::{Outline, guards_overflow};

/// The constants that may be sizes or thresholds. A smaller one can be unrolled as it is, and no
/// run is as long as a larger one.
const LARGE: std::ops::RangeInclusive<i64> = 48..=200_000_000;
/// Constants that differ by at most this much, such as `N` and `N - 1`, keep their difference.
const NEAR: i64 = 4;

/// Maps each large constant to a small one, in the same order.
pub(crate) struct Scale(BTreeMap<i64, i64>);

impl Scale {
    /// The least large constant becomes `unit`, and each next one is about that much larger.
    /// `None` if there is no large constant.
    pub fn new(outline: &Outline, unit: i64) -> Option<Self> {
        let mut map: BTreeMap<i64, i64> = BTreeMap::new();
        let numbers = outline
            .constants
            .iter()
            .filter_map(|it| i64::try_from(it).ok());
        for constant in numbers.filter(|it| LARGE.contains(it)) {
            let small = match map.last_key_value() {
                None => unit,
                Some((last, small)) if constant - last <= NEAR => small + constant - last,
                Some((_, small)) => {
                    let half = map
                        .get(&(constant / 2))
                        .filter(|half| constant % 2 == 0 && 2 * *half > *small);
                    half.map_or(small + unit, |half| 2 * half)
                }
            };
            map.insert(constant, small);
        }
        (!map.is_empty()).then_some(Self(map))
    }

    /// Each large constant with its small one, in increasing order.
    pub fn pairs(&self) -> impl DoubleEndedIterator<Item = (i64, i64)> {
        self.0.iter().map(|(&large, &small)| (large, small))
    }

    pub fn apply(&self, program: &Program) -> Program {
        let mut copy = program.clone();
        self.block(&mut copy.body);
        copy
    }

    fn block(&self, block: &mut [Statement]) {
        let shrink = &mut |expression: Expr| match &expression {
            Expr::Constant(constant) => self.small(constant).map_or(expression, Expr::constant),
            _ => expression,
        };
        for statement in block.iter_mut().filter(|it| !guards_overflow(it)) {
            let expressions: Vec<&mut Expr> = match &mut statement.action {
                Action::Assign(_, value) => vec![value],
                Action::Store(_, index, value) => index.iter_mut().chain([value]).collect(),
                Action::Allocate { extents, fill, .. } => {
                    extents.iter_mut().map(|(_, end)| end).chain(fill).collect()
                }
                Action::Assume(test, _)
                | Action::Assert(test, _)
                | Action::If(test, ..)
                | Action::While(_, test, _) => {
                    *test = test.map(shrink);
                    Vec::new()
                }
                Action::Input { .. } | Action::Block(..) | Action::Exit(_) => Vec::new(),
            };
            expressions
                .into_iter()
                .for_each(|expression| *expression = expression.map(shrink));
            match &mut statement.action {
                Action::If(_, then, otherwise) => [then, otherwise]
                    .into_iter()
                    .for_each(|body| self.block(body)),
                Action::While(_, _, body) | Action::Block(_, body) => self.block(body),
                _ => {}
            }
        }
    }

    fn small(&self, constant: &Int) -> Option<i64> {
        self.0.get(&i64::try_from(constant).ok()?).copied()
    }
}
