//! Checking what an engine found, and making it smaller.

use dataword_base::{Meter, Stop};
use dataword_checker::{Refusal, check};
use dataword_counter::{Proof, ReplayError, Run, Step, System};

use crate::engine::Finding;
use dataword_base::cost::COPY;

/// The work allowed for dropping needless lemmas.
const SLIMMING: u64 = 3_000_000;
/// The longest period that is looked for in a run.
const LONGEST_PERIOD: usize = 32;

pub(super) enum Rejection {
    /// The evidence is wrong, which is a bug in the engine.
    Invalid(String),
    Stopped(Stop),
}

pub(super) fn confirm(
    system: &System,
    finding: Finding,
    meter: &mut Meter,
) -> Result<Finding, Rejection> {
    let mut replayed = |mut run: Run| {
        run.steps = compress(run.steps, meter).map_err(Rejection::Stopped)?;
        match run.replay(system, meter) {
            Ok(()) => Ok(run),
            Err(ReplayError::Stopped(stop)) => Err(Rejection::Stopped(stop)),
            Err(error) => Err(Rejection::Invalid(error.to_string())),
        }
    };
    match finding {
        Finding::Run(run) => replayed(run).map(Finding::Run),
        Finding::ShortestRun(run) => replayed(run).map(Finding::ShortestRun),
        Finding::Proof(proof) => {
            let before = meter.spent();
            match check(system, &proof, meter) {
                Ok(()) if meter.spent() - before > SLIMMING => Ok(Finding::Proof(proof)),
                Ok(()) => Ok(Finding::Proof(slim(system, proof, meter))),
                Err(Refusal::Stopped(stop)) => Err(Rejection::Stopped(stop)),
                Err(refusal) => Err(Rejection::Invalid(refusal.to_string())),
            }
        }
    }
}

/// Drops each lemma without which the checker still accepts the proof.
fn slim(system: &System, mut proof: Proof, meter: &mut Meter) -> Proof {
    let end = meter.spent() + SLIMMING;
    for index in (0..proof.lemmas.len()).rev() {
        let mut shorter = proof.clone();
        shorter.lemmas.remove(index);
        let left = end.saturating_sub(meter.spent());
        let verdict = meter.attempt(left, |meter| match check(system, &shorter, meter) {
            Err(Refusal::Stopped(stop)) => Err(stop),
            verdict => Ok(verdict.is_ok()),
        });
        match verdict {
            Ok(Some(true)) => proof = shorter,
            Ok(Some(false)) => {}
            Ok(None) | Err(_) => break,
        }
    }
    proof
}

/// Folds each stretch of at least three equal rounds and twelve steps into a repeat.
fn compress(steps: Vec<Step>, meter: &mut Meter) -> Result<Vec<Step>, Stop> {
    let (mut folded, mut rest) = (Vec::new(), steps.as_slice());
    while let Some(first) = rest.first() {
        meter.spend(COPY * LONGEST_PERIOD)?;
        let rounds = |period| {
            rest.chunks_exact(period)
                .take_while(|round| **round == rest[..period])
                .count()
        };
        let mut stretches =
            (1..=LONGEST_PERIOD.min(rest.len())).map(|period| (period, rounds(period)));
        let taken = match stretches.find(|&(period, rounds)| rounds >= 3 && period * rounds >= 12) {
            Some((period, rounds)) => {
                folded.push(Step::Repeat {
                    times: rounds as u64,
                    steps: rest[..period].to_vec(),
                });
                period * rounds
            }
            None => {
                folded.push(first.clone());
                1
            }
        };
        rest = &rest[taken..];
    }
    Ok(folded)
}
