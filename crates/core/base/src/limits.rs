//! The fixed limits on input. `docs/limits.md` lists them for users.

/// How deep statements, expressions, formulas, patterns and repeats may nest.
pub const NESTING: usize = 200;

/// The longest row of a log, or tag or text of an XES file, in bytes once it is decoded.
pub const LOG_ROW_BYTES: usize = 16 << 20;

/// The longest tag or value in a log, in bytes.
pub const LOG_FIELD_BYTES: usize = 1 << 20;

/// What must be unpacked at once of a columnar log, a workbook or compressed data, in bytes.
pub const LOG_BLOCK_BYTES: usize = 256 << 20;

/// The longest columnar log, archive or sheet that is copied to a temporary file, in bytes.
pub const LOG_COPY_BYTES: u64 = 1 << 30;

/// The digits of one integer in a certificate.
pub const PROOF_DIGITS: usize = 10_000;

/// How many variables a path through one of the proof checker's decision diagrams may test.
pub const DIAGRAM_DEPTH: usize = 2500;

/// The longest model, query or certificate file, in bytes once it is decoded.
pub const FILE_BYTES: usize = 256 << 20;

/// The longest array that is tried for a program with no class automaton.
pub const SEARCHED_CELLS: usize = 256;

/// How many temporal operators one property may hold.
pub const TEMPORAL_OPERATORS: usize = 2000;

/// The constant that two-variable logic adds to a position.
pub const LOGIC_OFFSET: u64 = 1_000_000_000;

/// How many events a pattern may hold once its repeats are written out.
pub const PATTERN_EVENTS: u64 = 1_000_000;

/// The constraints of a goal once it is spelt out for a `.spec` file or a contest query.
pub const TARGET_BOUNDS: usize = 1_000_000;
/// The events of a witness that is written out. A run of a machine or a net stays folded.
pub const WITNESS_EVENTS: usize = 20_000_000;

/// The transitions and arcs that the `fireable` and `deadlock` atoms of one query file stand for.
pub const QUERY_ARCS: usize = 10_000_000;

/// How many states, places, transitions and arrows one graph of an SVG picture may have.
pub const DRAWN_SHAPES: usize = 1000;

/// The default for how large a construction may grow, in transitions and counter operations.
pub const CONSTRUCTION: usize = 2_000_000;
