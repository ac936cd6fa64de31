//! The proof checker of dataword, which depends on no engine.
//!
//! [`check`] confirms each lemma of a proof by induction, assuming the ones before it, and then
//! that they leave no way from the start to the goal. Each rule has a quick test that settles the
//! usual obligations. Whatever is left goes to an exact decision procedure for linear integer
//! arithmetic, which shares no code with the one that the engines use.

pub mod clauses;
mod integer;
mod known;
mod obligation;
mod refusal;
mod rules;
mod smtlib;
#[cfg(test)]
mod tests;

use dataword_base::Meter;
use dataword_counter::{Direction, Formula, Proof, System};

use known::Known;
pub use refusal::Refusal;
use refusal::{Failure, Place};
pub use smtlib::smtlib;

/// Confirms that no run of `system` reaches its goal.
pub fn check(system: &System, proof: &Proof, meter: &mut Meter) -> Result<(), Refusal> {
    let mut known = Known::new(system);
    for (index, lemma) in proof.lemmas.iter().enumerate() {
        let refusal = |failure: Failure| failure.in_lemma(system, index, lemma);
        rules::check(&known, lemma, meter).map_err(refusal)?;
        known.learn(&lemma.fact, meter)?;
    }
    conclude(&known, proof.direction(), meter).map_err(|failure| failure.in_conclusion(system))
}

fn conclude(known: &Known, direction: Direction, meter: &mut Meter) -> Result<(), Failure> {
    let far_end = direction.opposite();
    if rules::excludes(known, far_end, meter)? {
        return Ok(());
    }
    obligation::base(known, far_end, |_| Formula::FALSE, meter)
}
