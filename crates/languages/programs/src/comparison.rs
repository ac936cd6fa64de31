//! The comparison operators.

use std::cmp::Ordering;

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
