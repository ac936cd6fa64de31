//! What a user says about a C program beside its text.

use std::fmt;

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataModel {
    /// `long` and pointers have 64 bits, as on x86-64 Linux.
    #[default]
    Lp64,
    /// `long` and pointers have 32 bits, as on x86 Linux.
    Ilp32,
}

impl DataModel {
    pub(crate) const fn pointer_bits(self) -> u32 {
        match self {
            Self::Lp64 => 64,
            Self::Ilp32 => 32,
        }
    }
}

impl fmt::Display for DataModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Lp64 => "LP64",
            Self::Ilp32 => "ILP32",
        })
    }
}

/// Where a run starts, and what counts as a failure.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// The function to start from with any arguments, instead of `main`.
    pub function: Option<String>,
    /// Pointer parameters of that function, each with the parameter or number that is its length.
    pub lengths: Vec<(String, String)>,
    pub data_model: DataModel,
    /// Whether a bad index, pointer or array length is a failure. Otherwise it ends the run.
    pub check_bounds: bool,
    /// Whether a signed overflow, a division by zero or a bad shift is a failure.
    pub check_overflow: bool,
}
