//! Petri net formats read and written by dataword.
//!
//! A [`Net`] is read from mist's `.spec`, PNML, LoLA's format or Tina's, and holds the
//! transitions as the file gives them. With a [`Question`] it becomes a counter system, whose
//! counters and transitions stand in the order of the file.
//!
//! ```
//! use dataword_base::Meter;
//! use dataword_nets::Net;
//!
//! let meter = &mut Meter::unlimited();
//! let net = Net::parse("PLACE p, q; MARKING p: 2; TRANSITION t CONSUME p; PRODUCE q;", meter)?;
//! let question = net.target("q >= 2 and p = 0", meter)?;
//! assert!(net.classify(&question).decidable);
//! assert_eq!(net.system(&question).counters, ["p", "q"]);
//! # Ok::<(), dataword_nets::Error>(())
//! ```

mod arcs;
mod ask;
mod classify;
mod describe;
mod expression;
mod fireability;
mod input;
mod lola;
mod mcc;
mod names;
mod net;
mod pnml;
mod question;
mod read;
mod replay;
mod scanner;
mod spec;
mod system;
mod tina;
mod write;
mod xml;

pub use classify::Classification;
pub use input::Error;
pub use net::{Format, Net};
pub use question::{Query, Question};
pub use write::{Output, WriteError, write};
