//! Quantifier-free Presburger formulas, in negation normal form.

use crate::{Int, Linear, Variable};

/// What an [`Atom`] says of its expression.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    AtLeastZero,
    Zero,
    /// The modulus is positive.
    MultipleOf(Int),
    NotMultipleOf(Int),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom<V = Variable> {
    pub linear: Linear<V>,
    pub relation: Relation,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula<V = Variable> {
    Atom(Atom<V>),
    All(Vec<Formula<V>>),
    Any(Vec<Formula<V>>),
}

impl Relation {
    pub fn holds(&self, value: &Int) -> bool {
        match self {
            Self::AtLeastZero => *value >= Int::ZERO,
            Self::Zero => value.is_zero(),
            Self::MultipleOf(modulus) => (value % modulus).is_zero(),
            Self::NotMultipleOf(modulus) => !(value % modulus).is_zero(),
        }
    }
}

impl<V: Copy + Ord> Formula<V> {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    /// The atom, or its truth value if it has no variable.
    pub fn atom(linear: Linear<V>, relation: Relation) -> Self {
        match linear.terms() {
            [] if relation.holds(&linear.constant) => Self::TRUE,
            [] => Self::FALSE,
            _ => Self::Atom(Atom { linear, relation }),
        }
    }

    pub fn at_least_zero(linear: Linear<V>) -> Self {
        Self::atom(linear, Relation::AtLeastZero)
    }

    pub fn zero(linear: Linear<V>) -> Self {
        Self::atom(linear, Relation::Zero)
    }

    pub fn at_least(variable: impl Into<V>, low: impl Into<Int>) -> Self {
        Self::at_least_zero(Linear::new([(variable, 1)], -low.into()))
    }

    pub fn at_most(variable: impl Into<V>, high: impl Into<Int>) -> Self {
        Self::at_least_zero(Linear::new([(variable, -1)], high))
    }

    pub fn equals(variable: impl Into<V>, value: impl Into<Int>) -> Self {
        Self::zero(Linear::new([(variable, 1)], -value.into()))
    }

    /// The conjunction, flattened and with constants folded.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::All(inner) => flat.extend(inner),
                part if part.is_false() => return part,
                part => flat.push(part),
            }
        }
        <[Self; 1]>::try_from(flat).map_or_else(Self::All, |[only]| only)
    }

    /// The disjunction, flattened and with constants folded.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Any(inner) => flat.extend(inner),
                part if part.is_true() => return part,
                part => flat.push(part),
            }
        }
        <[Self; 1]>::try_from(flat).map_or_else(Self::Any, |[only]| only)
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Self::Any(parts) if parts.is_empty())
    }

    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::All(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    pub fn disjuncts(&self) -> &[Self] {
        match self {
            Self::Any(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    pub fn negated(&self) -> Self {
        let Atom { linear, relation } = match self {
            Self::All(parts) => return Self::any(parts.iter().map(Self::negated)),
            Self::Any(parts) => return Self::all(parts.iter().map(Self::negated)),
            Self::Atom(atom) => atom,
        };
        let below = || Self::at_least_zero(linear.negated().plus(-1));
        match relation.clone() {
            Relation::AtLeastZero => below(),
            Relation::Zero => Self::any([below(), Self::at_least_zero(linear.clone().plus(-1))]),
            Relation::MultipleOf(m) => Self::atom(linear.clone(), Relation::NotMultipleOf(m)),
            Relation::NotMultipleOf(m) => Self::atom(linear.clone(), Relation::MultipleOf(m)),
        }
    }

    pub fn holds(&self, value: &impl Fn(V) -> Int) -> bool {
        self.holds_by(&mut |atom| atom.relation.holds(&atom.linear.evaluate(value)))
    }

    /// The truth value, given that of each atom.
    pub fn holds_by(&self, truth: &mut impl FnMut(&Atom<V>) -> bool) -> bool {
        match self {
            Self::Atom(atom) => truth(atom),
            Self::All(parts) => parts.iter().all(|part| part.holds_by(truth)),
            Self::Any(parts) => parts.iter().any(|part| part.holds_by(truth)),
        }
    }

    /// Replaces every atom by a formula, folding constants.
    pub fn map<W: Copy + Ord>(&self, by: &mut impl FnMut(&Atom<V>) -> Formula<W>) -> Formula<W> {
        match self {
            Self::Atom(atom) => by(atom),
            Self::All(parts) => Formula::all(parts.iter().map(|part| part.map(by))),
            Self::Any(parts) => Formula::any(parts.iter().map(|part| part.map(by))),
        }
    }

    /// Replaces every variable by an expression, all at once.
    pub fn substitute<W: Copy + Ord>(&self, by: &impl Fn(V) -> Linear<W>) -> Formula<W> {
        self.map(&mut |atom| Formula::atom(atom.linear.substitute(by), atom.relation.clone()))
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom<V>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::Atom(atom) => return Some(atom),
                    Self::All(parts) | Self::Any(parts) => pending.extend(parts.iter().rev()),
                }
            }
        })
    }

    /// Every occurrence of a variable.
    pub fn variables(&self) -> impl Iterator<Item = V> {
        let terms = self.atoms().flat_map(|atom| atom.linear.terms());
        terms.map(|term| term.0)
    }
}
