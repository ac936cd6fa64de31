//! Expressions, and the checks that their indices are in range.

use dataword_ir::{self as ir, Action as Step, ArrayId, Check, Expr, Range, VariableId};

use super::{Lowering, REPEATED_PARTS, at_most, equal, one};
use crate::tree::{Comparison, Data, Index, Number, Test};

impl Lowering<'_> {
    /// Also emits the checks that its indices are in range.
    pub(super) fn test(&mut self, test: &Test) -> ir::Test {
        match test {
            Test::Constant(truth) => ir::Test::Constant(*truth),
            Test::Flag(variable) => equal(VariableId(*variable).into(), one()),
            Test::Not(inner) => !self.test(inner),
            Test::All(parts) => ir::Test::all(
                self.until_true(parts, |part| !part)
                    .into_iter()
                    .map(|part| !part),
            ),
            Test::Any(parts) => ir::Test::any(self.until_true(parts, |part| part)),
            Test::Equivalent(left, right) => {
                equal(self.test(left).to_number(), self.test(right).to_number())
            }
            Test::Indices(comparison, left, right) => {
                compare(*comparison, self.index(*left), self.index(*right))
            }
            Test::Values(comparison, left, right) => {
                compare(*comparison, self.data(*left), self.data(*right))
            }
            Test::Numbers(comparison, sides) => {
                compare(*comparison, self.number(&sides[0]), self.number(&sides[1]))
            }
            Test::HasTag(index, tag) => {
                equal(self.tag(&Number::Index(*index)), Expr::constant(tag.0))
            }
            Test::HasTagAt(index, tag) => equal(self.tag(index), Expr::constant(tag.0)),
            Test::SameTag(left, right) => equal(
                self.tag(&Number::Index(*left)),
                self.tag(&Number::Index(*right)),
            ),
            Test::SameTagAt(sides) => equal(self.tag(&sides[0]), self.tag(&sides[1])),
        }
    }

    /// The parts, each through `sign`. A part is evaluated only where none before it is true.
    fn until_true(&mut self, parts: &[Test], sign: fn(ir::Test) -> ir::Test) -> Vec<ir::Test> {
        let (outer, unchecked) = (self.skipped.len(), self.block.len());
        let mut lowered = Vec::new();
        for part in parts {
            let part = sign(self.test(part));
            self.skipped.push(part.clone());
            lowered.push(part);
            if self.skipped.len() > outer + REPEATED_PARTS && self.block.len() > unchecked {
                let variable = self.result.add_temporary("skipped", Range::BOOLEAN);
                let earlier = ir::Test::any(self.skipped.split_off(outer));
                self.emit(Step::Assign(variable, earlier.to_number()));
                self.skipped.push(equal(variable.into(), one()));
            }
        }
        self.skipped.truncate(outer);
        lowered
    }

    pub(super) fn number(&mut self, number: &Number) -> Expr {
        match number {
            Number::Constant(constant) => Expr::Constant(constant.clone()),
            Number::Index(index) => self.index(*index),
            Number::Data(data) => self.data(*data),
            Number::Variable(variable) => VariableId(*variable).into(),
            Number::Input(input) => self.inputs[*input].into(),
            Number::Counter(depth) => self.counters[*depth].into(),
            Number::Length => self.length.into(),
            Number::Cell(array, index) => Expr::Read(ArrayId(*array), self.place(index)),
            Number::Negated(inner) => Expr::constant(0) - self.number(inner),
            Number::Binary(operator, sides) => {
                Expr::binary(*operator, self.number(&sides[0]), self.number(&sides[1]))
            }
        }
    }

    fn tag(&mut self, index: &Number) -> Expr {
        Expr::Read(self.tags, self.place(index))
    }

    /// An index, which is checked unless its type keeps it in range.
    pub(super) fn place(&mut self, index: &Number) -> Vec<Expr> {
        let value = self.number(index);
        if !matches!(index, Number::Index(_)) {
            let in_range = ir::Test::all([
                at_most(one(), value.clone()),
                at_most(value.clone(), self.length.into()),
            ]);
            self.require(
                ir::Test::any(self.skipped.iter().cloned().chain([in_range])),
                Check::Bounds,
            );
        }
        vec![value]
    }

    pub(super) fn index(&self, index: Index) -> Expr {
        match index {
            Index::Loop(depth) => self.loops[depth].into(),
            Index::Variable(variable) => VariableId(variable).into(),
        }
    }

    pub(super) fn data(&self, data: Data) -> Expr {
        match data {
            Data::Constant(constant) => Expr::constant(constant),
            Data::Variable(variable) => VariableId(variable).into(),
            Data::Cell(index) => Expr::Read(ArrayId(0), vec![self.index(index)]),
        }
    }
}

fn compare(comparison: Comparison, left: Expr, right: Expr) -> ir::Test {
    let lowered = match comparison {
        Comparison::LESS => ir::Comparison::Less,
        Comparison::AT_MOST => ir::Comparison::AtMost,
        Comparison::EQUAL => ir::Comparison::Equal,
        Comparison::DIFFERENT => ir::Comparison::Different,
        Comparison::AT_LEAST => ir::Comparison::AtLeast,
        Comparison::GREATER => ir::Comparison::Greater,
        constant => return ir::Test::Constant(constant == Comparison::ALWAYS),
    };
    left.compare(lowered, right)
}
