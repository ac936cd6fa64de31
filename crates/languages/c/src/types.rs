//! The types of C, and the conversions between integer types (C11, 6.3.1).

use std::rc::Rc;

use dataword_ir::{Int, Range};

use crate::options::DataModel;

/// A variable, an allocation, or a value that the lowering keeps for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectId(pub usize);

/// A struct type, named by the place of its definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordId(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Integer(Integer),
    Pointer(Rc<Type>),
    Array(Rc<Type>, Length),
    Struct(RecordId),
    /// It may be declared, but using it is an error that names the construct.
    Unsupported {
        construct: Rc<str>,
        bytes: Option<u32>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Length {
    Fixed(Int),
    /// This object holds it.
    Variable(ObjectId),
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// Empty for an anonymous struct.
    pub name: String,
    pub ty: Type,
}

impl Type {
    pub fn unsupported(construct: impl Into<Rc<str>>) -> Self {
        Self::Unsupported {
            construct: construct.into(),
            bytes: None,
        }
    }

    pub fn pointer(self) -> Self {
        Self::Pointer(Rc::new(self))
    }

    pub fn array(self, length: Length) -> Self {
        Self::Array(Rc::new(self), length)
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Pointer(_))
    }

    pub fn dimensions(&self) -> usize {
        match self {
            Self::Array(element, _) => 1 + element.dimensions(),
            _ => 0,
        }
    }

    /// Whether the lengths of its arrays are all constants.
    pub fn is_fixed(&self) -> bool {
        match self {
            Self::Array(element, length) => {
                matches!(length, Length::Fixed(_)) && element.is_fixed()
            }
            _ => true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Bool,
    /// `char` alone, which is signed, yet another type than `signed char`.
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    pub rank: Rank,
    pub signed: bool,
    pub bits: u32,
}

impl Integer {
    pub const BOOL: Self = Self::new(Rank::Bool, false, DataModel::Lp64);
    pub const CHAR: Self = Self::new(Rank::PlainChar, true, DataModel::Lp64);
    pub const BYTE: Self = Self::new(Rank::Char, false, DataModel::Lp64);
    pub const INT: Self = Self::new(Rank::Int, true, DataModel::Lp64);
    pub const LONG_LONG: Self = Self::new(Rank::LongLong, true, DataModel::Lp64);

    pub const fn new(rank: Rank, signed: bool, model: DataModel) -> Self {
        let bits = match rank {
            Rank::Bool => 1,
            Rank::PlainChar | Rank::Char => 8,
            Rank::Short => 16,
            Rank::Int => 32,
            Rank::Long => model.pointer_bits(),
            Rank::LongLong => 64,
        };
        Self { rank, signed, bits }
    }

    /// `size_t`.
    pub fn size(model: DataModel) -> Self {
        Self::difference(model).unsigned()
    }

    /// `ptrdiff_t`.
    pub fn difference(model: DataModel) -> Self {
        match model {
            DataModel::Lp64 => Self::new(Rank::Long, true, model),
            DataModel::Ilp32 => Self::INT,
        }
    }

    pub fn unsigned(self) -> Self {
        Self {
            signed: false,
            ..self
        }
    }

    pub fn bytes(self) -> u32 {
        self.bits.div_ceil(8)
    }

    pub fn min(self) -> Int {
        match self.signed {
            true => -self.max() - Int::ONE,
            false => Int::ZERO,
        }
    }

    pub fn max(self) -> Int {
        Int::from((1u128 << (self.bits - u32::from(self.signed))) - 1)
    }

    pub fn range(self) -> Range {
        Range::between(self.min(), self.max())
    }

    /// The integer promotion.
    pub fn promoted(self) -> Self {
        if self.rank < Rank::Int {
            Self::INT
        } else {
            self
        }
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: Self) -> Self {
        let (a, b) = (self.promoted(), other.promoted());
        let (high, low) = if a.rank >= b.rank { (a, b) } else { (b, a) };
        match low.signed || low.bits < high.bits {
            true => high,
            false => high.unsigned(),
        }
    }

    /// As C spells it.
    pub fn name(self) -> String {
        let name = match self.rank {
            Rank::Bool => return "_Bool".to_owned(),
            Rank::Char if self.signed => "signed char",
            Rank::PlainChar | Rank::Char => "char",
            Rank::Short => "short",
            Rank::Int => "int",
            Rank::Long => "long",
            Rank::LongLong => "long long",
        };
        format!("{}{name}", if self.signed { "" } else { "unsigned " })
    }
}
