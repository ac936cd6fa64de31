//! Whether a counter machine accepts a word of tags.
//!
//! Trying all runs usually settles it. Silent loops that count up can make them endless, and then
//! the engines solve the machine restricted to the word.

use dataword_automata::machine::Machine;
use dataword_base::{Budget, Stop};
use dataword_engines::Outcome;
use dataword_syntax::Tag;

use crate::{Error, Options};

/// The work for trying all runs, before the engines take over: at least, and for each tag.
const DIRECT_WORK: [u64; 2] = [50_000_000, 5_000];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Accepted,
    /// With the most tags that any run reads, if that is known.
    Rejected(Option<usize>),
}

pub(crate) fn read_tags(
    machine: &Machine,
    tags: &[Tag],
    options: &Options,
    budget: &Budget,
) -> Result<Reading, Error> {
    let meter = &mut budget.meter();
    let work = DIRECT_WORK[0] + DIRECT_WORK[1] * tags.len() as u64;
    if let Some(stuck) = meter.attempt(work, |meter| machine.stuck_after(tags, meter))? {
        return Ok(stuck.map_or(Reading::Accepted, |read| Reading::Rejected(Some(read))));
    }
    let solved = dataword_engines::solve(
        &dataword_lowering::machine::reading(machine, tags, meter)?,
        &options.for_engines(0),
        budget,
    );
    match solved.map_err(Error::internal)?.outcome {
        Outcome::Run(_) => Ok(Reading::Accepted),
        Outcome::Proof(_) => Ok(Reading::Rejected(None)),
        Outcome::Unknown(stop) => Err(stop.unwrap_or(Stop::Work).into()),
    }
}
