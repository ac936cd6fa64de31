//! The fixed limits on C. `docs/limits.md` lists them for users.

/// The tokens that the preprocessor may handle, with every header and expansion.
pub const TOKENS: usize = 4_000_000;

/// How deep `#include`, macro arguments and the parentheses of `#if` may nest.
pub const PREPROCESSOR_NESTING: usize = 64;

/// The brackets, operators and branches that may be open at one place of the source.
pub const SYNTAX_NESTING: usize = 2000;

/// How deep `(… [` may nest, and how many `++` and `--` may stand before one operand. The first may be
/// a type, as in `sizeof(int[n])`, and the others two signs. The parser tries each reading afresh, so
/// its time grows exponentially with their number.
pub const AMBIGUITIES: usize = 12;

/// The statements and expressions that lowering may visit, with every call inlined.
pub const LOWERING_STEPS: usize = 4_000_000;

/// The integers and pointers that one struct may hold, where an array counts once.
pub const FIELDS: usize = 1000;

/// The stack of the thread that parses and lowers. Pages that it does not touch cost nothing.
pub const STACK_BYTES: usize = 256 << 20;
