//! Logs as people have them, turned into batches of events.
//!
//! The format is found from the content. What is read never depends on how the bytes arrive or on
//! the number of threads, and every row is an event, is counted or is refused.
//!
//! A format tells its field names to a [`plan`], and gives the fields that this wants to the
//! [`intake`], on several threads: row by row, or many at once in a [`grid`]. The [`survey`] then sees
//! the batches in order.

mod batch;
#[cfg(feature = "arrow")]
mod columnar;
mod csv;
mod directives;
mod error;
mod grid;
mod intake;
#[cfg(any(feature = "arrow", feature = "compression"))]
mod joined;
mod json;
mod keys;
mod layout;
mod logfmt;
mod memo;
mod names;
mod notes;
mod opened;
mod packed;
mod parallel;
mod place;
mod plan;
mod reader;
mod recognise;
mod request;
mod source;
mod survey;
mod tags;
#[cfg(test)]
mod tests;
mod text;
mod xes;

pub use batch::Batch;
pub use error::{Fault, ReadError, excerpt};
pub use layout::{Filter, Format, Layout};
pub use notes::Skipped;
pub use place::Place;
pub use reader::{Reader, Summary};
pub use request::{NeedsValue, Order, Request};
pub use survey::{DateOrder, OrderWatch};
pub use tags::Tags;
