//! Finds invariants that quantify over the cells of arrays.
//!
//! A lemma is a clause about the program's variables and up to two chosen cells, such as
//! `0 <= k < i implies a[k] <= max` (the cell abstraction of Monniaux and Gonnord, SAS 2016). Runs at
//! small sizes tell which clauses are plausible, and counterexamples to induction tell which are
//! needed. Nothing here is trusted: the result is a proof for `dataword-invariants` to check.

mod atom;
mod bits;
mod clause;
mod counterexample;
mod equalities;
mod harvest;
mod learner;
mod liveness;
mod membership;
mod model;
mod rows;
mod samples;
mod search;
mod sizes;
mod table;
mod templates;
mod term;
mod vocabulary;

use std::fmt;

use dataword_base::{Meter, Span, Stop};
use dataword_invariants::Invariants;
use dataword_ir::Program;

use harvest::Harvest;
use learner::Learner;
use samples::Samples;
use search::{Limits, Search};
use sizes::Shrunk;

#[derive(Debug)]
pub enum Outcome {
    Proved(Invariants),
    GaveUp(Obstacle),
}

/// What stood in the way of a proof. It displays as words that follow the place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// This assertion failed in a sampled run.
    Failure(Span),
    Loop(Span),
    /// No loop comes before this assertion.
    Assertion(Span),
}

impl Obstacle {
    pub fn span(self) -> Span {
        let (Self::Failure(span) | Self::Loop(span) | Self::Assertion(span)) = self;
        span
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Failure(_) => "an assertion failed in a sampled run",
            Self::Loop(_) => "no invariant was found for the loop",
            Self::Assertion(_) => "the assertion does not follow by the known laws of arithmetic",
        })
    }
}

/// For each attempt, the millions of work after which it proposes no more lemmas. Each samples more
/// runs and searches further. The second and fifth also look back at what earlier loops have left.
const ATTEMPTS: [u64; 7] = [130, 260, 1500, 2500, 1500, 6000, 12_000];

/// Looks for a proof that no run of `program` fails.
/// `stuck_at` is told what stood in the way of each attempt.
pub fn prove(
    program: &Program,
    mut stuck_at: impl FnMut(Obstacle),
    meter: &mut Meter,
) -> Result<Outcome, Stop> {
    let shrunk = Shrunk::new(program);
    let (mut samples, mut random) = (Samples::default(), fastrand::Rng::with_seed(0));
    let mut obstacle = Obstacle::Assertion(Span::default());
    for (attempt, work) in ATTEMPTS.into_iter().enumerate() {
        samples.add(&shrunk, 100 + 200 * attempt, &mut random, meter)?;
        if let Some(span) = samples.failure.filter(|_| shrunk.parameters.is_empty()) {
            return Ok(Outcome::GaveUp(Obstacle::Failure(span)));
        }
        let harvest = Harvest::new(&shrunk, attempt % 3 == 1, meter)?;
        let learner = Learner::new(&shrunk, &harvest, &samples, attempt, random.fork(), meter)?;
        let mut search = Search::new(program, &shrunk, learner, Limits::of(attempt), meter)?;
        match search.run(work * 1_000_000, meter)? {
            Ok(invariants) => return Ok(Outcome::Proved(invariants)),
            Err(stuck) => {
                let scope = stuck.label.and_then(|own| harvest.scopes.get(&own));
                obstacle = scope.map_or(Obstacle::Assertion(stuck.assertion), |own| {
                    Obstacle::Loop(own.span)
                });
                stuck_at(obstacle);
            }
        }
    }
    Ok(Outcome::GaveUp(obstacle))
}
