//! Sentences as they are written.

use dataword_base::Span;
pub use dataword_syntax::Comparison;
use dataword_syntax::{Alphabet, Tag};

/// A file of two-variable logic. It accepts the words on which all its properties hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sentences {
    pub alphabet: Alphabet,
    /// Their names are distinct.
    pub properties: Vec<Property>,
}

/// A named formula with no free variable. Two are equal if they differ at most in where they stand.
#[derive(Clone, Debug, Eq)]
pub struct Property {
    pub name: String,
    /// Where its formula is written.
    pub span: Span,
    pub formula: Formula,
}

/// No subformula has more than two free variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    Constant(bool),
    /// `None` is `any`.
    Tag(Option<Tag>, Variable),
    /// `x ~ y`.
    SameValue(Variable, Variable),
    Compare(Position, Comparison, Position),
    Not(Box<Formula>),
    /// Two or more operands.
    Joined(Connective, Vec<Formula>),
    /// With the name of the variable that it binds.
    Quantified(Quantifier, String, Box<Formula>),
}

/// A variable, as the number of quantifiers around the one that binds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub usize);

/// `x + 3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub variable: Variable,
    pub offset: i64,
}

/// Loosest first. `Implies` groups to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Connective {
    Iff,
    Implies,
    Or,
    And,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
}

impl Sentences {
    /// The properties at these positions, over the alphabet of the whole file.
    pub fn only(&self, positions: &[usize]) -> Self {
        let kept = positions.iter().filter_map(|&at| self.properties.get(at));
        Self {
            alphabet: self.alphabet.clone(),
            properties: kept.cloned().collect(),
        }
    }
}

impl Property {
    /// The tags that are written in it, in the order of the alphabet.
    pub fn tags(&self) -> Vec<Tag> {
        let (mut tags, mut pending) = (Vec::new(), vec![&self.formula]);
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::Tag(tag, _) => tags.extend(tag),
                Formula::Not(inner) | Formula::Quantified(.., inner) => pending.push(inner),
                Formula::Joined(_, operands) => pending.extend(operands),
                Formula::Constant(_) | Formula::SameValue(..) | Formula::Compare(..) => {}
            }
        }
        tags.sort_unstable();
        tags.dedup();
        tags
    }
}

impl PartialEq for Property {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.formula == other.formula
    }
}

impl Connective {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Iff => "iff",
            Self::Implies => "implies",
            Self::Or => "or",
            Self::And => "and",
        }
    }

    /// Its truth table.
    pub fn apply(self, left: bool, right: bool) -> bool {
        match self {
            Self::Iff => left == right,
            Self::Implies => !left || right,
            Self::Or => left || right,
            Self::And => left && right,
        }
    }
}

impl Quantifier {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Forall => "forall",
            Self::Exists => "exists",
        }
    }
}
