//! How to fuse the loops. A plan is not trusted: a bad one is refused, or leaves nothing provable.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, cost};
use dataword_invariants::Refusal;
use dataword_ir::{Action, ArrayId, Comparison, Expr, Label, Program, Test, statements};

/// The greatest distance from the clock at which a cell can be held.
pub const WIDEST_WINDOW: usize = 16;
/// The greatest [`size`] of an index that has a shadow, or is compared with one.
pub(crate) const LARGEST_INDEX: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// Whether the clock counts down.
    pub descends: bool,
    /// The clock starts no later than this, nor than any loop. `None` stands for 0.
    pub start: Option<Expr>,
    /// The arrays that pass through the loops cell by cell. Of the others, only shadows are kept.
    pub streams: BTreeSet<ArrayId>,
    pub shadows: Vec<Shadow>,
    /// An outermost loop with no stage takes a round at every tick, and holds no cells.
    pub stages: BTreeMap<Label, Stage>,
}

/// A variable that is kept equal to one cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shadow {
    pub array: ArrayId,
    pub index: Vec<Expr>,
    /// The outermost loop in which it is kept, or else the whole program.
    pub within: Option<Label>,
    /// Whether every read compares its index with this one, and not only those that are spelt alike.
    pub compares: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stage {
    /// The tick at which the loop takes its next round. Every round must make it later.
    pub time: Expr,
    pub windows: BTreeMap<ArrayId, Window>,
}

/// The cells that a loop holds, by how many ticks ago the clock was at their index. It may write
/// from `newest` to `writable`, and hands the cell at `writable` on to the next loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub newest: usize,
    pub writable: usize,
    pub oldest: usize,
}

impl Plan {
    /// The tick that comes `ticks` before `time`.
    pub(crate) fn before(&self, time: Expr, ticks: usize) -> Expr {
        match ticks {
            0 => time,
            _ if self.descends => time + Expr::constant(ticks),
            _ => time - Expr::constant(ticks),
        }
    }

    pub(crate) fn is_no_later(&self, time: Expr, other: Expr) -> Test {
        time.compare(
            if self.descends {
                Comparison::AtLeast
            } else {
                Comparison::AtMost
            },
            other,
        )
    }

    /// Refuses a plan that does not fit the program.
    pub fn validate(&self, program: &Program, meter: &mut Meter) -> Result<(), Refusal> {
        let dimensions = |array: &ArrayId| program.arrays.get(array.0).map(|it| it.dimensions);
        let mut fits = self
            .streams
            .iter()
            .all(|array| dimensions(array) == Some(1))
            && self.shadows.iter().all(|it| {
                dimensions(&it.array) == Some(it.index.len()) && size(&it.index) <= LARGEST_INDEX
            });
        let times = self
            .stages
            .values()
            .map(|stage| &stage.time)
            .chain(&self.start);
        for expression in times.chain(self.shadows.iter().flat_map(|shadow| &shadow.index)) {
            expression.walk(&mut |part| match part {
                Expr::Variable(variable) => fits &= variable.0 < program.variables.len(),
                Expr::Read(..) => fits = false,
                Expr::Wrap { low, high, .. } => fits &= low <= high,
                _ => {}
            });
        }
        let mut lags: BTreeMap<_, _> = self.streams.iter().map(|array| (array, 0)).collect();
        for statement in statements(&program.body) {
            let Action::While(label, _, body) = &statement.action else {
                continue;
            };
            for (array, window) in self
                .stages
                .get(label)
                .iter()
                .flat_map(|stage| &stage.windows)
            {
                fits &= lags.insert(array, window.writable) == Some(window.newest)
                    && [window.newest, window.writable, window.oldest, WIDEST_WINDOW].is_sorted();
            }
            for inner in statements(body) {
                meter.spend(cost::TERM)?;
                fits &= match &inner.action {
                    Action::While(inner, ..) => !self.stages.contains_key(inner),
                    Action::Allocate { array, .. } => !self.streams.contains(array),
                    _ => true,
                };
            }
        }
        let refusal = || Refusal::Invalid("the plan does not fit the program".to_owned());
        fits.then_some(()).ok_or_else(refusal)
    }
}

/// The number of operators and operands in an index.
pub(crate) fn size(index: &[Expr]) -> usize {
    let mut parts = 0;
    index.iter().for_each(|it| it.walk(&mut |_| parts += 1));
    parts
}
