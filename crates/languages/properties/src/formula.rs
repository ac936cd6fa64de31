//! Formulas and patterns as they are written.
//!
//! The parser sees to it that quantifiers do not nest, that no quantifier or pattern stands under
//! a temporal operator, and that an event names a side only under a quantifier.

use dataword_syntax::{Side, Tag};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    Constant(bool),
    Event(Atom),
    Matches(Pattern),
    Not(Box<Formula>),
    /// Of two or more.
    And(Vec<Formula>),
    /// Of two or more.
    Or(Vec<Formula>),
    Implies(Box<[Formula; 2]>),
    Unary(Unary, Box<Formula>),
    Binary(Binary, Box<[Formula; 2]>),
    Quantified {
        quantifier: Quantifier,
        variable: String,
        body: Box<Formula>,
    },
}

/// A test of one event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    /// `None` for any tag.
    pub tag: Option<Tag>,
    /// Whether it must carry the bound value or another; `None` for any value.
    pub side: Option<Side>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    Event(Atom),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Always,
    Eventually,
    Next,
    Historically,
    Once,
    Previously,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

impl Formula {
    pub fn operands(&self) -> &[Formula] {
        match self {
            Self::Constant(_) | Self::Event(_) | Self::Matches(_) => &[],
            Self::Not(inner) | Self::Unary(_, inner) | Self::Quantified { body: inner, .. } => {
                std::slice::from_ref(inner)
            }
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Implies(sides) | Self::Binary(_, sides) => &sides[..],
        }
    }

    /// Every event that is written in it, from left to right.
    pub fn atoms(&self) -> Vec<Atom> {
        match self {
            Self::Event(atom) => vec![*atom],
            Self::Matches(pattern) => pattern.atoms(),
            _ => self.operands().iter().flat_map(Self::atoms).collect(),
        }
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
    /// Every event that is written in it, from left to right.
    pub fn atoms(&self) -> Vec<Atom> {
        match self {
            Self::Event(atom) => vec![*atom],
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().flat_map(Self::atoms).collect()
            }
            Self::Repeat { item, .. } => item.atoms(),
        }
    }
}
