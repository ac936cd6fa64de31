//! The log readers of dataword.
//!
//! A [`Reader`] turns the bytes of a log into [`Batch`]es of the fields that a [`Request`] names.
//! Nothing here finds a file by its path, knows a property or words a report.

mod decimal;
pub mod intern;
mod read;
mod sort;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
mod time;
mod write;

pub use intern::{Interner, Key};
pub use read::{
    Batch, DateOrder, Fault, Filter, Format, Layout, NeedsValue, Order, OrderWatch, Place,
    ReadError, Reader, Request, Skipped, Summary, Tags, excerpt,
};
pub use sort::Sorter;
pub use time::{Notation, Time, Unit};
pub use write::csv_field;
