//! The log readers of dataword.
//!
//! A [`Reader`] turns the bytes of a log into [`Batch`]es of events. Nothing here opens a file,
//! knows a property or words a report.

pub mod intern;
mod read;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
mod write;

pub use intern::Interner;
pub use read::{Batch, Fault, Format, Layout, Place, ReadError, Reader, Skipped, Tags, excerpt};
pub use write::{csv_field, write_csv};
