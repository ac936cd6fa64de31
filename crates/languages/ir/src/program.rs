//! Programs and their statements.

use std::ops::Index;

use dataword_base::Span;

use crate::expression::{ArrayId, Expr, Range, Test, VariableId};

/// Every variable and every cell starts at 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub arrays: Vec<Array>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// As the source spells it, so two variables may share one.
    pub name: String,
    /// The lowering assigns no value outside it, and a proof may rely on that.
    pub range: Range,
    /// Whether the lowering made it up, so that a report should leave it out.
    pub is_temporary: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Array {
    /// As the source spells it, so two arrays may share one.
    pub name: String,
    /// At least 1.
    pub dimensions: usize,
    /// The lowering stores no value outside it, and a proof may rely on that.
    pub range: Range,
}

/// Names one loop or block. No two in a program have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub usize);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub action: Action,
    /// The source text that it comes from. For a compound statement, that is its head.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Assign(VariableId, Expr),
    /// Writes the cell with these indices.
    Store(ArrayId, Vec<Expr>, Expr),
    /// Gives the variable any value of its range.
    Input {
        variable: VariableId,
        /// What the source calls the input: a function such as `__VERIFIER_nondet_int`, or a
        /// parameter or variable. A failing run lists its values under this name, in order.
        source: String,
    },
    /// Gives every cell of the array the value of `fill`, or with no `fill` any value of its range.
    Allocate {
        array: ArrayId,
        /// For each dimension, the first index in use and the one after the last. They guide
        /// searches and reports, and have no meaning: the lowering checks bounds by statements.
        extents: Vec<(Expr, Expr)>,
        fill: Option<Expr>,
    },
    /// Unless the test holds, the run ends without failing.
    Assume(Test, Check),
    /// Unless the test holds, the run fails.
    Assert(Test, Check),
    If(Test, Vec<Statement>, Vec<Statement>),
    /// Runs the body again and again while the test holds. A run that never ends does not fail.
    While(Label, Test, Vec<Statement>),
    /// Runs the body once. It is there to be left: `continue`, `return` and `goto` exit a block.
    Block(Label, Vec<Statement>),
    /// Goes on after the enclosing loop or block that has this label.
    Exit(Label),
}

/// Why an assumption or assertion is there. It only words a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Check {
    /// The source says so, by `assert`, `assume`, `exit` or the like.
    Written,
    /// An index is in range, a pointer is valid, or a length is at least 1.
    Bounds,
    /// A signed result fits its type, a divisor is not 0, or a shift is in range.
    Overflow,
}

impl Program {
    pub fn add_variable(&mut self, name: impl Into<String>, range: Range) -> VariableId {
        self.variables.push(Variable {
            name: name.into(),
            range,
            is_temporary: false,
        });
        VariableId(self.variables.len() - 1)
    }

    pub fn add_temporary(&mut self, name: impl Into<String>, range: Range) -> VariableId {
        let variable = self.add_variable(name, range);
        self.variables[variable.0].is_temporary = true;
        variable
    }

    pub fn add_array(
        &mut self,
        name: impl Into<String>,
        dimensions: usize,
        range: Range,
    ) -> ArrayId {
        self.arrays.push(Array {
            name: name.into(),
            dimensions,
            range,
        });
        ArrayId(self.arrays.len() - 1)
    }
}

impl Index<VariableId> for Program {
    type Output = Variable;

    fn index(&self, variable: VariableId) -> &Variable {
        &self.variables[variable.0]
    }
}

impl Index<ArrayId> for Program {
    type Output = Array;

    fn index(&self, array: ArrayId) -> &Array {
        &self.arrays[array.0]
    }
}

impl Action {
    pub fn at(self, span: Span) -> Statement {
        Statement { action: self, span }
    }
}

impl Statement {
    /// The statements directly inside this one, in order.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Statement> {
        let (first, second): (&[_], &[_]) = match &self.action {
            Action::If(_, then, otherwise) => (then, otherwise),
            Action::While(_, _, body) | Action::Block(_, body) => (body, &[]),
            _ => (&[], &[]),
        };
        first.iter().chain(second)
    }

    /// [`Expr::walk`] over the expressions of this statement, and not those of its children.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        match &self.action {
            Action::Assign(_, value) => value.walk(visit),
            Action::Store(_, index, value) => index
                .iter()
                .chain([value])
                .for_each(|part| part.walk(visit)),
            Action::Allocate { extents, fill, .. } => {
                let bounds = extents.iter().flat_map(|(first, end)| [first, end]);
                bounds.chain(fill).for_each(|part| part.walk(visit));
            }
            Action::Assume(test, _)
            | Action::Assert(test, _)
            | Action::If(test, ..)
            | Action::While(_, test, _) => test.walk(visit),
            Action::Input { .. } | Action::Block(..) | Action::Exit(_) => {}
        }
    }
}

/// Every statement of `block` at any depth, in the order of the text.
pub fn statements(block: &[Statement]) -> impl Iterator<Item = &Statement> {
    let mut pending: Vec<&Statement> = block.iter().rev().collect();
    std::iter::from_fn(move || {
        let statement = pending.pop()?;
        pending.extend(statement.children().rev());
        Some(statement)
    })
}
