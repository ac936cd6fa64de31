//! The typed syntax tree of a program.

use std::cmp::Ordering;

use dataword_base::Span;
use dataword_syntax::Tag;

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
    /// A chain of `else if` is one list, so its length costs no stack.
    If(Vec<Arm>, Vec<Statement>),
    For(Loop),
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Index {
    /// The variable of the enclosing loop at this depth; the outermost is 0.
    Loop(usize),
    Variable(Variable),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Data {
    Constant(u64),
    Variable(Variable),
    Cell(Index),
}

/// The set of orderings in which a comparison holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Comparison(u8);

impl Comparison {
    pub const NEVER: Self = Self(0b000);
    pub const LESS: Self = Self(0b001);
    pub const EQUAL: Self = Self(0b010);
    pub const AT_MOST: Self = Self(0b011);
    pub const GREATER: Self = Self(0b100);
    pub const DIFFERENT: Self = Self(0b101);
    pub const AT_LEAST: Self = Self(0b110);
    pub const ALWAYS: Self = Self(0b111);

    pub const SPELLINGS: [(&str, Self); 7] = [
        ("=", Self::EQUAL),
        ("==", Self::EQUAL),
        ("!=", Self::DIFFERENT),
        ("<", Self::LESS),
        ("<=", Self::AT_MOST),
        (">", Self::GREATER),
        (">=", Self::AT_LEAST),
    ];

    /// Empty for the two that hold always and never, which no program has.
    pub fn spelling(self) -> &'static str {
        let spelt = Self::SPELLINGS.iter().find(|spelt| spelt.1 == self);
        spelt.map_or("", |spelt| spelt.0)
    }

    #[inline]
    pub fn holds(self, ordering: Ordering) -> bool {
        self.0 & (1 << (ordering as i8 + 1)) != 0
    }

    /// Whether it tells less from greater.
    pub fn orders(self) -> bool {
        self != self.flipped()
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn negated(self) -> Self {
        Self(self.0 ^ Self::ALWAYS.0)
    }

    pub fn implies(self, other: Self) -> bool {
        self.and(other) == self
    }

    /// The same comparison with its sides swapped.
    pub fn flipped(self) -> Self {
        Self(self.0 & 0b010 | self.0 >> 2 | (self.0 & 1) << 2)
    }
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
            _ => (&[], &[]),
        };
        arms.iter().flat_map(|arm| &arm.body).chain(rest)
    }

    /// The Boolean expressions of this statement alone, each with its place.
    pub fn tests(&self) -> impl Iterator<Item = (&Test, Span)> {
        let (own, arms): (_, &[Arm]) = match &self.action {
            Action::SetFlag(_, test) | Action::Assert(test) | Action::Assume(test) => {
                (Some((test, self.span)), &[])
            }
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
