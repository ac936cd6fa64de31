//! From a program to its intermediate form, which has a failing run exactly where the program
//! meets its goal. Proofs rest on this, so it is a plain translation.
//!
//! A run of the result takes the length from the input [`LENGTH`], the tags from the array
//! [`TAGS`], and everything else under its own name.

use dataword_base::Span;
use dataword_ir::{self as ir, Action as Step, ArrayId, Check, Expr, Label, Range, VariableId};

use crate::tree::{
    Action, Arm, Comparison, Data, Index, Kind, Number, Start, Statement, Test, statements,
};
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

    fn statement(&mut self, statement: &Statement) {
        self.span = statement.span;
        let step = match &statement.action {
            Action::SetFlag(variable, test) => {
                Step::Assign(VariableId(*variable), self.test(test).to_number())
            }
            Action::SetIndex(variable, index) => {
                Step::Assign(VariableId(*variable), self.index(*index))
            }
            Action::SetData(variable, data) => {
                Step::Assign(VariableId(*variable), self.data(*data))
            }
            Action::SetNumber(variable, value) => {
                Step::Assign(VariableId(*variable), self.number(value))
            }
            Action::Store(array, index, value) => {
                Step::Store(ArrayId(*array), self.place(index), self.number(value))
            }
            Action::Assume(test) => Step::Assume(self.test(test), Check::Written),
            Action::Assert(test) => {
                let test = self.test(test);
                return self.require(test, Check::Written);
            }
            Action::Break => Step::Exit(*self.enclosing.last().expect("a `break` is in a loop")),
            Action::If(arms, otherwise) => self.conditional(arms, otherwise),
            Action::While(test, body) => {
                let (label, condition) = (self.label(), self.test(test));
                let mut body = self.loop_body(label, body);
                body.extend(self.nested(|lowering| drop(lowering.test(test))));
                Step::While(label, condition, body)
            }
            Action::For(repeated) => {
                let variable = self.result.add_variable(&repeated.variable, Range::ALL);
                self.loops.push(variable);
                let step = self.count(variable, [one(), self.length.into()], false, &repeated.body);
                self.loops.pop();
                step
            }
            Action::Range(range) => {
                let (first, mut last) = (self.number(&range.first), self.number(&range.last));
                let may_change = |part: &Number| {
                    matches!(
                        part,
                        Number::Variable(_)
                            | Number::Cell(..)
                            | Number::Index(Index::Variable(_))
                            | Number::Data(Data::Variable(_) | Data::Cell(_))
                    )
                };
                if range.last.parts().any(may_change) {
                    let bound = self
                        .result
                        .add_temporary(format!("last {}", range.variable), Range::ALL);
                    self.emit(Step::Assign(
                        bound,
                        std::mem::replace(&mut last, bound.into()),
                    ));
                }
                let variable = self.result.add_variable(&range.variable, Range::ALL);
                self.counters.push(variable);
                let step = self.count(variable, [first, last], range.descends, &range.body);
                self.counters.pop();
                step
            }
        };
        self.emit(step);
    }

    fn count(
        &mut self,
        variable: VariableId,
        [first, last]: [Expr; 2],
        descends: bool,
        body: &[Statement],
    ) -> Step {
        self.emit(Step::Assign(variable, first));
        let (label, counter) = (self.label(), Expr::from(variable));
        let (condition, next) = match descends {
            true => (
                counter.clone().compare(ir::Comparison::AtLeast, last),
                counter - one(),
            ),
            false => (at_most(counter.clone(), last), counter + one()),
        };
        let mut body = self.loop_body(label, body);
        body.push(Step::Assign(variable, next).at(self.span));
        Step::While(label, condition, body)
    }

    fn loop_body(&mut self, label: Label, body: &[Statement]) -> Vec<ir::Statement> {
        self.enclosing.push(label);
        let body = self.body(body);
        self.enclosing.pop();
        body
    }

    /// A chain of `else if` becomes one block that each arm leaves, so its length costs no stack.
    fn conditional(&mut self, arms: &[Arm], otherwise: &[Statement]) -> Step {
        if let [arm] = arms {
            return Step::If(
                self.condition(arm),
                self.body(&arm.body),
                self.body(otherwise),
            );
        }
        let label = self.label();
        let chain = self.nested(|lowering| {
            for arm in arms {
                let (condition, mut body) = (lowering.condition(arm), lowering.body(&arm.body));
                body.push(Step::Exit(label).at(arm.span));
                lowering.emit(Step::If(condition, body, Vec::new()));
            }
            otherwise
                .iter()
                .for_each(|statement| lowering.statement(statement));
        });
        Step::Block(label, chain)
    }

    fn condition(&mut self, arm: &Arm) -> ir::Test {
        self.span = arm.span;
        arm.test
            .as_ref()
            .map(|test| self.test(test))
            .unwrap_or_else(|| {
                let variable = self.result.add_temporary(CHOICE, Range::BOOLEAN);
                self.emit(Step::Input {
                    variable,
                    source: CHOICE.to_owned(),
                });
                equal(variable.into(), one())
            })
    }

    /// Also emits the checks that its indices are in range.
    fn test(&mut self, test: &Test) -> ir::Test {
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

    fn number(&mut self, number: &Number) -> Expr {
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
    fn place(&mut self, index: &Number) -> Vec<Expr> {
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

    fn index(&self, index: Index) -> Expr {
        match index {
            Index::Loop(depth) => self.loops[depth].into(),
            Index::Variable(variable) => VariableId(variable).into(),
        }
    }

    fn data(&self, data: Data) -> Expr {
        match data {
            Data::Constant(constant) => Expr::constant(constant),
            Data::Variable(variable) => VariableId(variable).into(),
            Data::Cell(index) => Expr::Read(ArrayId(0), vec![self.index(index)]),
        }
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
