//! An expression with its type.

use crate::tree::{Data, Index, Kind, Number, Test};

pub(super) enum Typed {
    Test(Test),
    Index(Index),
    Data(Data),
    Number(Number),
    /// The tag of the cell of `A` with this index.
    TagAt(Number),
    /// Its error has been reported.
    Faulty,
}

impl Typed {
    /// Indices and values are numbers too.
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Index(_) | Self::Data(_) | Self::Number(_))
    }

    pub fn into_number(self) -> Option<Number> {
        match self {
            Self::Index(index) => Some(Number::Index(index)),
            Self::Data(data) => Some(Number::Data(data)),
            Self::Number(number) => Some(number),
            Self::Test(_) | Self::TagAt(_) | Self::Faulty => None,
        }
    }

    pub fn noun(&self) -> &'static str {
        match self {
            Self::Test(_) | Self::Faulty => Kind::Boolean.noun(),
            Self::Index(_) | Self::Data(_) | Self::Number(_) => Kind::Data.noun(),
            Self::TagAt(_) => "a tag",
        }
    }
}

impl Kind {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Boolean => "a Boolean",
            Self::Index | Self::Data | Self::Number(_) => "a number",
        }
    }
}
