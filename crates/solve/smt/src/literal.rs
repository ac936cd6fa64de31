//! Boolean variables with a sign.

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub(crate) fn new(variable: usize, truth: bool) -> Self {
        Self(2 * variable as u32 + u32::from(!truth))
    }

    pub(crate) fn variable(self) -> usize {
        self.index() / 2
    }

    pub(crate) fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// A position in a table with a row for each literal.
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<bool> for Lit {
    fn from(truth: bool) -> Self {
        Self::new(0, truth)
    }
}

impl std::ops::Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
