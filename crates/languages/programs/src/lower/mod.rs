//! From a program to its intermediate form, which has a failing run exactly where the program
//! meets its goal. Proofs rest on this, so it is a plain translation.
//!
//! A run of the result takes the length from the input [`LENGTH`], the tags from the array
//! [`TAGS`], and everything else under its own name.

mod expressions;
mod statements;

use dataword_base::Span;
use dataword_ir::{self as ir, Action as Step, ArrayId, Check, Expr, Label, Range, VariableId};

use crate::tree::{Action, Kind, Number, Start, Statement, Test, statements};
use crate::{Goal, Program};

/// No name in a program is spelt like these, unless it is quoted; see [`Program::lowered_name`].
pub const LENGTH: &str = "length(A)";
pub const TAGS: &str = "A.s";
const CHOICE: &str = "if *";

/// Each index check repeats the earlier parts of its `and` or `or`. More than this many are kept
/// in a variable, so that the result does not grow with the square of their number.
const REPEATED_PARTS: usize = 16;

struct Lowering<'a> {
    result: ir::Program,
    goal: &'a Goal,
    length: VariableId,
    /// The program's variables come first, so they keep their positions.
    inputs: Vec<VariableId>,
    tags: ArrayId,
    /// The variables of the enclosing loops from 1 to the length, and of the other `for` loops.
    loops: Vec<VariableId>,
    counters: Vec<VariableId>,
    /// The labels of all the enclosing loops.
    enclosing: Vec<Label>,
    labels: usize,
    /// The block that is being written, and the place that its next statements come from.
    block: Vec<ir::Statement>,
    span: Span,
    /// The conditions under which `and` and `or` skip the expression that is being lowered.
    skipped: Vec<ir::Test>,
}

impl Program {
    pub fn lower(&self, goal: &Goal) -> ir::Program {
        let mut result = ir::Program::default();
        let numbers = if statements(&self.body).any(may_assign_negative) {
            Range::ALL
        } else {
            Range::NATURALS
        };
        for variable in &self.variables {
            let range = match variable.kind {
                Kind::Boolean => Range::BOOLEAN,
                Kind::Index | Kind::Data => Range::NATURALS,
                Kind::Number(_) => numbers.clone(),
            };
            result.add_variable(&variable.name, range);
        }
        for (position, name) in self.arrays.iter().enumerate() {
            let is_stored =
                |it: &Statement| matches!(it.action, Action::Store(array, ..) if array == position);
            let is_written = statements(&self.body).any(is_stored);
            result.add_array(
                Self::lowered_name(name),
                1,
                if is_written {
                    numbers.clone()
                } else {
                    Range::NATURALS
                },
            );
        }
        let mut lowering = Lowering {
            length: result.add_variable(LENGTH, Range::NATURALS),
            inputs: self
                .inputs
                .iter()
                .map(|name| result.add_variable(Self::lowered_name(name), Range::NATURALS))
                .collect(),
            tags: result.add_array(
                TAGS,
                1,
                Range::between(0, self.alphabet.names.len().max(1) - 1),
            ),
            result,
            goal,
            loops: Vec::new(),
            counters: Vec::new(),
            enclosing: Vec::new(),
            labels: 0,
            block: Vec::new(),
            span: Span::default(),
            skipped: Vec::new(),
        };
        lowering.start(self);
        self.body
            .iter()
            .for_each(|statement| lowering.statement(statement));
        if let Goal::Reach(reach) = goal {
            let reached = lowering.test(&reach.test);
            lowering.emit(Step::Assert(!reached, Check::Written));
        }
        ir::Program {
            body: lowering.block,
            ..lowering.result
        }
    }

    /// The name of an array or input in the intermediate form.
    pub fn lowered_name(name: &str) -> String {
        match name.chars().all(dataword_syntax::is_plain) {
            true => name.to_owned(),
            false => dataword_syntax::quote(name).into_owned(),
        }
    }
}

impl Lowering<'_> {
    fn start(&mut self, program: &Program) {
        for variable in [self.length].into_iter().chain(self.inputs.clone()) {
            let source = self.result[variable].name.clone();
            self.emit(Step::Input { variable, source });
        }
        let length = Expr::from(self.length);
        self.emit(Step::Assume(at_most(one(), length.clone()), Check::Written));
        let reads_tags = |(test, _): (&Test, _)| {
            matches!(
                test,
                Test::HasTag(..) | Test::SameTag(..) | Test::HasTagAt(..) | Test::SameTagAt(_)
            )
        };
        let arrays =
            program.arrays.len() + usize::from(crate::tree::tests(&program.body).any(reads_tags));
        for array in (0..arrays).map(ArrayId) {
            self.emit(Step::Allocate {
                array,
                extents: vec![(one(), length.clone() + one())],
                fill: None,
            });
            if self.result[array].range == Range::ALL {
                self.assume_naturals(array);
            }
        }
        for (position, variable) in program.variables.iter().enumerate() {
            let start = match variable.kind {
                Kind::Index | Kind::Number(Some(Start::FirstIndex)) => one(),
                Kind::Data | Kind::Number(Some(Start::FirstValue)) => {
                    Expr::Read(ArrayId(0), vec![one()])
                }
                Kind::Boolean | Kind::Number(None) => continue,
            };
            self.emit(Step::Assign(VariableId(position), start));
        }
    }

    /// An array starts with naturals, even where it may hold negative numbers later.
    fn assume_naturals(&mut self, array: ArrayId) {
        let (index, label) = (self.result.add_temporary("cell", Range::ALL), self.label());
        let natural = at_most(Expr::constant(0), Expr::Read(array, vec![index.into()]));
        let body = [
            Step::Assume(natural, Check::Written),
            Step::Assign(index, Expr::from(index) + one()),
        ];
        self.emit(Step::Assign(index, one()));
        self.emit(Step::While(
            label,
            at_most(index.into(), self.length.into()),
            body.map(|step| step.at(self.span)).into(),
        ));
    }

    /// Where the goal is a `reach` line, a run that fails merely does not get there.
    fn require(&mut self, test: ir::Test, check: Check) {
        self.emit(match self.goal {
            Goal::Asserts => Step::Assert(test, check),
            Goal::Reach(_) => Step::Assume(test, check),
        });
    }

    fn body(&mut self, body: &[Statement]) -> Vec<ir::Statement> {
        self.nested(|lowering| {
            body.iter()
                .for_each(|statement| lowering.statement(statement))
        })
    }

    /// The statements that `write` emits.
    fn nested(&mut self, write: impl FnOnce(&mut Self)) -> Vec<ir::Statement> {
        let (outer, span) = (std::mem::take(&mut self.block), self.span);
        write(self);
        self.span = span;
        std::mem::replace(&mut self.block, outer)
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    fn emit(&mut self, step: Step) {
        self.block.push(step.at(self.span));
    }
}

/// Whether it may put a negative number in a variable or cell, if none holds one so far.
fn may_assign_negative(statement: &Statement) -> bool {
    fn subtracts(number: &Number) -> bool {
        match number {
            Number::Negated(_) | Number::Binary(ir::Operator::Subtract, _) => true,
            Number::Binary(_, sides) => sides.iter().any(subtracts),
            _ => false,
        }
    }
    match &statement.action {
        Action::SetNumber(_, value) | Action::Store(_, _, value) => subtracts(value),
        Action::Range(range) => subtracts(if range.descends {
            &range.last
        } else {
            &range.first
        }),
        _ => false,
    }
}

fn one() -> Expr {
    Expr::constant(1)
}

fn equal(left: Expr, right: Expr) -> ir::Test {
    left.compare(ir::Comparison::Equal, right)
}

fn at_most(left: Expr, right: Expr) -> ir::Test {
    left.compare(ir::Comparison::AtMost, right)
}
