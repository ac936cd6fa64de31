//! The typed syntax tree of a program.
//!
//! The paper's own grammar keeps its own types: an [`Index`] is always in range, and [`Data`] is
//! only copied and compared. A program that has nothing else is *basic*. Everything that goes beyond
//! them is a [`Number`].

use dataword_base::Span;
use dataword_ir::{Int, Operator};
use dataword_syntax::Tag;

pub use crate::comparison::Comparison;

/// A position in [`Program::variables`](super::Program).
pub type Variable = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub name: String,
    pub kind: Kind,
}

/// What a variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Boolean,
    Index,
    Data,
    /// Any integer. It starts as an index or a value would, or else is assigned before it is read.
    Number(Option<Start>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// 1.
    FirstIndex,
    /// `A[1]`.
    FirstValue,
}

#[derive(Clone, Debug, Eq)]
pub struct Statement {
    pub action: Action,
    /// The whole of a simple statement, and the head of an `if` or a loop.
    pub span: Span,
    /// Whether it holds an `if *`.
    pub chooses: bool,
}

/// Braces and `skip` leave no trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    SetFlag(Variable, Test),
    SetIndex(Variable, Index),
    SetData(Variable, Data),
    SetNumber(Variable, Number),
    /// The array, the index and the value.
    Store(usize, Number, Number),
    /// A chain of `else if` is one list, so its length costs no stack.
    If(Vec<Arm>, Vec<Statement>),
    /// A loop from 1 to the length.
    For(Loop),
    Range(Range),
    While(Test, Vec<Statement>),
    Break,
    Assert(Test),
    Assume(Test),
}

#[derive(Clone, Debug, Eq)]
pub struct Arm {
    /// `None` for `if *`.
    pub test: Option<Test>,
    pub span: Span,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    pub variable: String,
    /// Loops are numbered from 1 in the order of the text.
    pub number: usize,
    /// Whether the body does nothing but at cells with the value of the enclosing loop's cell.
    pub seeks_value: bool,
    pub body: Vec<Statement>,
}

/// A loop between any bounds, which are included and evaluated once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    pub variable: String,
    pub first: Number,
    pub last: Number,
    /// Whether it is written with `downto`.
    pub descends: bool,
    pub body: Vec<Statement>,
}

/// A Boolean expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Constant(bool),
    Flag(Variable),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
    Equivalent(Box<Test>, Box<Test>),
    Indices(Comparison, Index, Index),
    Values(Comparison, Data, Data),
    HasTag(Index, Tag),
    SameTag(Index, Index),
    Numbers(Comparison, Box<[Number; 2]>),
    HasTagAt(Box<Number>, Tag),
    SameTagAt(Box<[Number; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Index {
    /// The variable of the enclosing [`Loop`] at this depth, counting such loops alone from 0.
    Loop(usize),
    Variable(Variable),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Data {
    Constant(u64),
    Variable(Variable),
    Cell(Index),
}

/// An integer of any size and sign.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    Constant(Int),
    Index(Index),
    Data(Data),
    Variable(Variable),
    /// A position in [`Program::inputs`](super::Program).
    Input(usize),
    /// The variable of the enclosing [`Range`] loop at this depth, counting such loops alone.
    Counter(usize),
    Length,
    /// A cell of the array at this position in [`Program::arrays`](super::Program).
    Cell(usize, Box<Number>),
    Negated(Box<Number>),
    Binary(Operator, Box<[Number; 2]>),
}

impl PartialEq for Statement {
    fn eq(&self, other: &Self) -> bool {
        self.action == other.action
    }
}

impl PartialEq for Arm {
    fn eq(&self, other: &Self) -> bool {
        self.test == other.test && self.body == other.body
    }
}

impl Action {
    /// An `if`, whose chain takes in a last branch that is one more `if`.
    pub fn conditional(mut arms: Vec<Arm>, mut otherwise: Vec<Statement>) -> Self {
        if let [
            Statement {
                action: Self::If(more, last),
                ..
            },
        ] = &mut otherwise[..]
        {
            arms.append(more);
            otherwise = std::mem::take(last);
        }
        Self::If(arms, otherwise)
    }
}

impl Statement {
    pub fn new(action: Action, span: Span) -> Self {
        let mut statement = Self {
            action,
            span,
            chooses: false,
        };
        let choice = |arm: &Arm| arm.test.is_none();
        let chooses = matches!(&statement.action, Action::If(arms, _) if arms.iter().any(choice))
            || statement.children().any(|child| child.chooses);
        statement.chooses = chooses;
        statement
    }

    /// The statements directly inside this one, in the order of the text.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Statement> {
        let (arms, rest): (&[Arm], &[Statement]) = match &self.action {
            Action::If(arms, otherwise) => (arms, otherwise),
            Action::For(repeated) => (&[], &repeated.body),
            Action::Range(Range { body, .. }) | Action::While(_, body) => (&[], body),
            _ => (&[], &[]),
        };
        arms.iter().flat_map(|arm| &arm.body).chain(rest)
    }

    /// Whether the paper's grammar has this statement, leaving aside those inside it.
    pub fn is_basic(&self) -> bool {
        let is_wider = matches!(
            self.action,
            Action::SetNumber(..)
                | Action::Store(..)
                | Action::Range(_)
                | Action::While(..)
                | Action::Break
        );
        !is_wider && self.numbers().next().is_none()
    }

    /// The numbers of this statement alone, with all their parts.
    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        let own = match &self.action {
            Action::SetNumber(_, value) => vec![value],
            Action::Store(_, first, last) | Action::Range(Range { first, last, .. }) => {
                vec![first, last]
            }
            _ => Vec::new(),
        };
        let compared = self
            .tests()
            .flat_map(|(test, _)| test.parts())
            .flat_map(Test::numbers);
        own.into_iter().chain(compared).flat_map(Number::parts)
    }

    /// The Boolean expressions of this statement alone, each with its place.
    pub fn tests(&self) -> impl Iterator<Item = (&Test, Span)> {
        let (own, arms): (_, &[Arm]) = match &self.action {
            Action::SetFlag(_, test)
            | Action::Assert(test)
            | Action::Assume(test)
            | Action::While(test, _) => (Some((test, self.span)), &[]),
            Action::If(arms, _) => (None, arms),
            _ => (None, &[]),
        };
        let arms = arms.iter();
        own.into_iter()
            .chain(arms.filter_map(|arm| Some((arm.test.as_ref()?, arm.span))))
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

/// Every Boolean expression of `block` and every part of one, with the place that holds it.
pub fn tests(block: &[Statement]) -> impl Iterator<Item = (&Test, Span)> {
    let whole = statements(block).flat_map(Statement::tests);
    whole.flat_map(|(test, span)| test.parts().map(move |part| (part, span)))
}

impl Test {
    pub fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    /// The value, where it plainly follows from what `atom` knows of the variables and cells.
    pub fn decided(&self, atom: &impl Fn(&Test) -> Option<bool>) -> Option<bool> {
        match self {
            Self::Constant(truth) => Some(*truth),
            Self::Not(inner) => inner.decided(atom).map(|truth| !truth),
            Self::All(parts) | Self::Any(parts) => {
                let deciding = matches!(self, Self::Any(_));
                let mut verdict = Some(!deciding);
                for part in parts {
                    match part.decided(atom) {
                        Some(truth) if truth == deciding => return Some(deciding),
                        Some(_) => {}
                        None => verdict = None,
                    }
                }
                verdict
            }
            Self::Equivalent(left, right) => Some(left.decided(atom)? == right.decided(atom)?),
            Self::Values(comparison, Data::Constant(left), Data::Constant(right)) => {
                Some(comparison.holds(left.cmp(right)))
            }
            _ => atom(self),
        }
    }

    /// The expressions directly inside this one.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Test> {
        let (list, boxed): (&[Test], _) = match self {
            Self::All(parts) | Self::Any(parts) => (parts, [None, None]),
            Self::Not(inner) => (&[], [Some(&**inner), None]),
            Self::Equivalent(left, right) => (&[], [Some(&**left), Some(&**right)]),
            _ => (&[], [None, None]),
        };
        list.iter().chain(boxed.into_iter().flatten())
    }

    /// This expression and all that it contains.
    pub fn parts(&self) -> impl Iterator<Item = &Test> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let test = pending.pop()?;
            pending.extend(test.children().rev());
            Some(test)
        })
    }

    /// The numbers that this expression itself reads.
    pub fn numbers(&self) -> &[Number] {
        match self {
            Self::Numbers(_, sides) | Self::SameTagAt(sides) => &sides[..],
            Self::HasTagAt(index, _) => std::slice::from_ref(index),
            _ => &[],
        }
    }

    /// Whether this expression itself compares by order a value that may vary.
    pub fn orders_values(&self) -> bool {
        match self {
            Self::Values(_, Data::Constant(_), Data::Constant(_)) => false,
            Self::Values(comparison, ..) => comparison.orders(),
            _ => false,
        }
    }

    /// The data constants that this expression itself compares.
    pub fn constants(&self) -> impl Iterator<Item = u64> {
        let sides = match *self {
            Self::Values(_, left, right) => Some([left, right]),
            _ => None,
        };
        sides.into_iter().flatten().filter_map(|side| match side {
            Data::Constant(constant) => Some(constant),
            _ => None,
        })
    }
}

impl Number {
    /// This number and all that it contains.
    pub fn parts(&self) -> impl Iterator<Item = &Number> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let number = pending.pop()?;
            match number {
                Self::Cell(_, inner) | Self::Negated(inner) => pending.push(inner),
                Self::Binary(_, sides) => pending.extend(sides.iter().rev()),
                _ => {}
            }
            Some(number)
        })
    }
}

/// How the array language writes its operators, the loosest first.
pub(crate) const OPERATORS: [&[(&str, Operator)]; 2] = [
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[
        ("*", Operator::Multiply),
        ("div", Operator::Div),
        ("mod", Operator::Mod),
    ],
];
