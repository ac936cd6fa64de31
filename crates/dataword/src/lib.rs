//! Verify array programs, solve automata over data words and Petri nets, and check logs.
//!
//! A *data word* is a sequence of events, each with a tag and a value: an array, or a log with ids.
//! A [`Model`] describes a set of inputs. Get one from [`parse`], [`Model::from_file`] or a
//! builder, and ask it questions:
//!
//! ```
//! use dataword::{Options, Verdict};
//!
//! let program = dataword::parse(
//!     "for i := 1 to length(A) do
//!        for j := 1 to length(A) do
//!          assert A[i].d = A[j].d implies i = j",
//! )?;
//! let options = Options::new();
//! let solution = program.verify(&options)?;
//!
//! // The assert can fail, and the shortest array that shows it has two cells.
//! assert_eq!(solution.verdict(), Verdict::Nonempty);
//! assert_eq!(solution.witness().unwrap().len(), 2);
//!
//! // Either verdict has a certificate, which is rechecked without solving.
//! let certificate = solution.certificate().unwrap();
//! assert_eq!(program.certify(&certificate, &options)?.verdict(), Verdict::Nonempty);
//! # Ok::<(), dataword::Error>(())
//! ```
//!
//! No function here prints or exits, and none panics on bad input. Each that may take long has its
//! limits from an [`Options`].

#![warn(missing_docs)]

// The binary compiles the command line apart, which keeps it to the public API.
#[cfg(feature = "cli-entry")]
extern crate self as dataword;
#[cfg(feature = "cli-entry")]
#[doc(hidden)]
pub mod cli;

mod build;
mod certificate;
mod check;
mod chosen;
mod classify;
mod construct;
mod draw;
mod encoding;
mod engine;
mod error;
mod export;
mod fields;
mod given;
mod goal;
mod inputs;
mod languages;
mod lint;
mod logs;
mod methods;
mod model;
mod net;
mod options;
mod question;
mod reading;
mod rules;
mod run;
mod sample;
mod solution;
mod solve;
mod source;
mod trace;
mod variants;
mod word;

/// The version of the Arrow crate whose record batches [`Log::arrow`] takes.
#[cfg(feature = "arrow")]
pub use arrow_array;
pub use build::{
    AutomatonBuilder, AutomatonKind, MachineBuilder, On, Operation, ProgramBuilder,
    PropertiesBuilder, quote,
};
pub use certificate::Claim;
pub use check::{
    Checker, Log, LogEvent, LogFormat, LogReading, LogVerdict, PropertyReport, Report, RowKey,
    Skipped, Split, Survey, TimeUnit, Violation, ViolationContext,
};
pub use classify::{Classification, Fragment};
pub use construct::Conversion;
pub use draw::Picture;
pub use engine::Engine;
pub use error::{Diagnostic, Error, ErrorKind, Location};
pub use export::Export;
pub use goal::Goal;
pub use inputs::Inputs;
pub use languages::c::{COptions, DataModel};
pub use lint::{Finding, FindingKind, Lint, Undecided};
pub use model::{Model, ModelKind, parse};
pub use net::Query;
pub use options::{Options, Progress};
pub use question::Question;
pub use run::{Run, Step};
pub use sample::{Samples, Sampling};
pub use solution::{Clash, EngineStats, Solution, Stats, Verdict};
pub use source::read_text;
pub use trace::{FailedAssert, TraceStep};
pub use word::Word;

/// Runs the examples of the library's guide.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Guide;
