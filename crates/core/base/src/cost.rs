//! What common operations cost, in the units of a [`Meter`](crate::Meter).
//!
//! A unit is about a nanosecond. The costs decide whose turn it is and how often the clock is read,
//! so each names an order of magnitude, and stands for any operation of about that weight.

/// One item of a tight loop over an array.
pub const SCAN: usize = 5;
/// Copying, packing or hashing one entry of a marking or a set.
pub const COPY: usize = 10;
/// One look-up in a hash table or a sorted list, or one test of a guard.
pub const LOOKUP: usize = 30;
/// One term of a sum in exact arithmetic, or one node of a formula.
pub const TERM: usize = 60;
/// Allocating and freeing one vector.
pub const ALLOCATION: usize = 100;
/// Building something of several vectors: a transition, a row, or a node of a search.
pub const OBJECT: usize = 300;
/// Building, rewriting or encoding one small formula.
pub const FORMULA: usize = 1000;
