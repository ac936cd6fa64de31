//! Formulas and patterns as they are written.
//!
//! The parser sees to it that no quantifier or pattern stands under a temporal operator, and that
//! every variable is bound. Where a name is bound twice, the inner quantifier counts.

use std::time::Duration;

use dataword_syntax::{Side, Tag};

use crate::condition::{Condition, Demand};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    Constant(bool),
    Event(Atom),
    Test(Test),
    Matches(Pattern),
    Not(Box<Formula>),
    /// Of two or more.
    And(Vec<Formula>),
    /// Of two or more.
    Or(Vec<Formula>),
    Implies(Box<[Formula; 2]>),
    Unary(Unary, Box<Formula>),
    Binary(Binary, Box<[Formula; 2]>),
    /// Neither `next` nor `previously`, and not with [`Bound::ANY`].
    TimedUnary(Unary, Bound, Box<Formula>),
    /// Not with [`Bound::ANY`].
    TimedBinary(Binary, Bound, Box<[Formula; 2]>),
    AtLeast {
        count: u64,
        bound: Bound,
        body: Box<Formula>,
    },
    Quantified {
        quantifier: Quantifier,
        variable: String,
        body: Box<Formula>,
    },
}

/// A test of one event by its tag, and by the innermost variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    /// `None` for any tag.
    pub tag: Option<Tag>,
    /// Whether it must carry the bound value or another; `None` for any value.
    pub side: Option<Side>,
}

/// Any test of one row. The parser gives an [`Atom`] instead where that will do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    /// `None` for any tag.
    pub tag: Option<Tag>,
    /// Whether it must carry the value of this variable or another; `None` for any value.
    pub value: Option<(Side, String)>,
    pub conditions: Vec<Condition>,
}

/// How far apart in time two rows may be, ends included. Both are whole milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    pub least: Duration,
    pub most: Option<Duration>,
}

/// Where a variable takes its values from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Range {
    /// Whether the rows' values are among them.
    pub value: bool,
    pub fields: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    Event(Atom),
    Test(Test),
    /// Of two or more.
    Sequence(Vec<Pattern>),
    /// Of two or more.
    Choice(Vec<Pattern>),
    Repeat {
        item: Box<Pattern>,
        least: u64,
        most: Option<u64>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Always,
    Eventually,
    Next,
    Historically,
    Once,
    Previously,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Until,
    Unless,
    Since,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
}

/// An operator that is written as one word.
pub trait Keyword: Copy + 'static {
    const ALL: &[Self];

    fn keyword(self) -> &'static str;
}

impl Keyword for Unary {
    const ALL: &[Self] = &[
        Self::Always,
        Self::Eventually,
        Self::Next,
        Self::Historically,
        Self::Once,
        Self::Previously,
    ];

    fn keyword(self) -> &'static str {
        match self {
            Self::Always => "always",
            Self::Eventually => "eventually",
            Self::Next => "next",
            Self::Historically => "historically",
            Self::Once => "once",
            Self::Previously => "previously",
        }
    }
}

impl Keyword for Binary {
    const ALL: &[Self] = &[Self::Until, Self::Unless, Self::Since];

    fn keyword(self) -> &'static str {
        match self {
            Self::Until => "until",
            Self::Unless => "unless",
            Self::Since => "since",
        }
    }
}

impl Keyword for Quantifier {
    const ALL: &[Self] = &[Self::Forall, Self::Exists];

    fn keyword(self) -> &'static str {
        match self {
            Self::Forall => "forall",
            Self::Exists => "exists",
        }
    }
}

impl Atom {
    pub fn matches(self, tag: Tag, side: Side) -> bool {
        self.tag.is_none_or(|wanted| wanted == tag) && self.side.is_none_or(|wanted| wanted == side)
    }
}

impl Test {
    /// The test that `atom` is under a quantifier of `innermost`.
    pub fn of(atom: Atom, innermost: Option<&str>) -> Self {
        Self {
            tag: atom.tag,
            value: atom.side.zip(innermost.map(str::to_owned)),
            conditions: Vec::new(),
        }
    }

    /// Its tag and its side, of whichever variable.
    pub fn atom(&self) -> Atom {
        Atom {
            tag: self.tag,
            side: self.value.as_ref().map(|(side, _)| *side),
        }
    }
}

impl Bound {
    /// No bound at all.
    pub const ANY: Self = Self {
        least: Duration::ZERO,
        most: None,
    };

    /// The units of a duration, with their milliseconds, longest first.
    pub const UNITS: [(&str, u64); 5] = [
        ("d", 86_400_000),
        ("h", 3_600_000),
        ("m", 60_000),
        ("s", 1000),
        ("ms", 1),
    ];

    pub fn nanoseconds(self) -> (i128, Option<i128>) {
        let count = |duration: Duration| duration.as_nanos() as i128;
        (count(self.least), self.most.map(count))
    }

    pub fn contains(self, nanoseconds: i128) -> bool {
        let (least, most) = self.nanoseconds();
        least <= nanoseconds && most.is_none_or(|most| nanoseconds <= most)
    }
}

impl Formula {
    pub fn operands(&self) -> &[Formula] {
        match self {
            Self::Constant(_) | Self::Event(_) | Self::Test(_) | Self::Matches(_) => &[],
            Self::Not(inner)
            | Self::Unary(_, inner)
            | Self::TimedUnary(_, _, inner)
            | Self::AtLeast { body: inner, .. }
            | Self::Quantified { body: inner, .. } => std::slice::from_ref(inner),
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Implies(sides) | Self::Binary(_, sides) | Self::TimedBinary(_, _, sides) => {
                &sides[..]
            }
        }
    }

    /// Itself and all formulas in it, from left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        preorder(self, Self::operands)
    }

    /// The bound on its outermost operator.
    pub fn bound(&self) -> Bound {
        match self {
            Self::TimedUnary(_, bound, _)
            | Self::TimedBinary(_, bound, _)
            | Self::AtLeast { bound, .. } => *bound,
            _ => Bound::ANY,
        }
    }

    /// Every event that is written in it, from left to right, without its conditions.
    pub fn atoms(&self) -> Vec<Atom> {
        match self {
            Self::Event(atom) => vec![*atom],
            Self::Test(test) => vec![test.atom()],
            Self::Matches(pattern) => pattern.atoms(),
            _ => self.operands().iter().flat_map(Self::atoms).collect(),
        }
    }

    /// Every event that is written in it, from left to right, under a quantifier of `innermost`.
    pub fn tests(&self, innermost: Option<&str>) -> Vec<Test> {
        self.tests_outside(innermost, None)
    }

    /// The tests that stand under no quantifier of `hidden`.
    fn tests_outside(&self, innermost: Option<&str>, hidden: Option<&str>) -> Vec<Test> {
        match self {
            Self::Event(atom) => vec![Test::of(*atom, innermost)],
            Self::Test(test) => vec![test.clone()],
            Self::Matches(pattern) => pattern.tests(innermost),
            Self::Quantified { variable, .. } if hidden == Some(variable) => Vec::new(),
            Self::Quantified { variable, body, .. } => body.tests_outside(Some(variable), hidden),
            _ => (self.operands().iter())
                .flat_map(|operand| operand.tests_outside(innermost, hidden))
                .collect(),
        }
    }

    /// The range of the variable of the quantifier whose body this is. It is empty for one that is
    /// only compared by order, which the parser refuses.
    pub fn range(&self, variable: &str) -> Range {
        let (mut range, mut is_compared) = (Range::default(), false);
        for test in self.tests_outside(Some(variable), Some(variable)) {
            range.value |= test.value.is_some_and(|(_, name)| name == variable);
            for Condition { field, demand } in test.conditions {
                if let Demand::Variable(comparison, name) = demand
                    && name == variable
                {
                    is_compared = true;
                    if comparison.side().is_some() && !range.fields.contains(&field) {
                        range.fields.push(field);
                    }
                }
            }
        }
        range.value |= !is_compared;
        range
    }

    /// The distinct tags that are written in it, sorted.
    pub fn tags(&self) -> Vec<Tag> {
        let mut tags: Vec<_> = self.atoms().iter().filter_map(|atom| atom.tag).collect();
        tags.sort_unstable();
        tags.dedup();
        tags
    }
}

impl Pattern {
    /// Itself and all patterns in it, from left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        preorder(self, |pattern| match pattern {
            Self::Event(_) | Self::Test(_) => &[],
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Repeat { item, .. } => std::slice::from_ref(item),
        })
    }

    /// Every event that is written in it, from left to right, without its conditions.
    pub fn atoms(&self) -> Vec<Atom> {
        let atoms = self.parts().filter_map(|part| match part {
            Self::Event(atom) => Some(*atom),
            Self::Test(test) => Some(test.atom()),
            _ => None,
        });
        atoms.collect()
    }

    /// Every event that is written in it, from left to right, under a quantifier of `innermost`.
    pub fn tests(&self, innermost: Option<&str>) -> Vec<Test> {
        let tests = self.parts().filter_map(|part| match part {
            Self::Event(atom) => Some(Test::of(*atom, innermost)),
            Self::Test(test) => Some(test.clone()),
            _ => None,
        });
        tests.collect()
    }
}

fn preorder<T>(root: &T, children: fn(&T) -> &[T]) -> impl Iterator<Item = &T> {
    let mut ahead = vec![root];
    std::iter::from_fn(move || {
        let next = ahead.pop()?;
        ahead.extend(children(next).iter().rev());
        Some(next)
    })
}
