//! Checks that the class automaton which a proof carries accepts every answer to the question.
//!
//! Fix a word that answers the question. Each position has a [`Symbol`], and some of the proof's
//! promises are true there. A [`Label`](format::Label) is *valid* at a position if it has that symbol
//! and makes only true promises, and an automaton over labels *holds* if it accepts some sequence
//! of valid labels. The check has three stages:
//!
//! 1. The model gives *cases*: sets of the proof's automata, of which one set holds throughout.
//!    `leaf` does this for properties and automata, and `program` for programs.
//! 2. The proof's steps show that more automata hold, by products and pruning (`derive`).
//! 3. In each case the proof's transducer holds, and its conditions accept every class of a
//!    sequence of valid labels (`cover`).
//!
//! How the automata were found, merged or minimised plays no part.

mod bdd;
mod cover;
mod derive;
pub mod format;
mod leaf;
mod nfa;
mod program;
mod promises;
pub mod question;
mod rejecting;
mod validate;

use dataword_automata::Factored;
use dataword_base::Meter;
use dataword_checker::Refusal;
use derive::Deriver;
use format::{Abstraction, Case};
pub use leaf::dfa as leaf_dfa;
pub use promises::at_own;
use question::Requirement;
pub use question::{Question, Symbol};

/// Confirms that the [`automaton`] of `proof` accepts every word that answers `question`.
/// Returns the cases that the model gives.
pub fn check(
    question: &Question,
    proof: &Abstraction,
    meter: &mut Meter,
) -> Result<Vec<Case>, Refusal> {
    validate::shape(question, proof)?;
    for (number, promise) in proof.promises.iter().enumerate() {
        promises::check_monitor(number, promise, question.symbols.len(), meter)?;
    }
    let deriver = &mut Deriver::new(question, proof, meter)?;
    let mut marked = Case::new();
    for marking in &proof.markings {
        let plain = promises::marking(deriver, marking)?;
        marked.insert(deriver.derive(plain, &marking.then, "a marking")?);
    }
    for (number, step) in proof.steps.iter().enumerate() {
        let plain = deriver.product(&step.factors)?;
        deriver.derive(plain, &step.then, &format!("step {number}"))?;
    }
    let cases = cases(deriver, &question.requirement)?;
    cover::check_transducer(deriver, cases.iter().map(|case| case | &marked))?;
    cover::check_conditions(deriver)?;
    Ok(cases)
}

/// The class automaton that `proof` carries, whether or not it covers the question.
pub fn automaton(question: &Question, proof: &Abstraction) -> Result<Factored, Refusal> {
    validate::shape(question, proof)?;
    Ok(cover::automaton(question, proof))
}

/// If `requirement` is true of the word, all the automata of one of these cases hold.
fn cases(deriver: &mut Deriver, requirement: &Requirement) -> Result<Vec<Case>, Refusal> {
    Ok(match requirement {
        Requirement::Any(parts) => {
            let each = parts.iter().map(|part| cases(deriver, part));
            each.collect::<Result<Vec<_>, _>>()?.concat()
        }
        Requirement::All(parts) => {
            let mut all = vec![Case::new()];
            for part in parts {
                let more = cases(deriver, part)?;
                deriver.meter.spend(500 * all.len() * more.len())?;
                let joined = |case| more.iter().map(move |other| case | other);
                all = all.iter().flat_map(joined).collect();
            }
            all
        }
        Requirement::Leaf(leaf) => vec![Case::from([leaf::check(deriver, leaf)?])],
        Requirement::Program(role, program, goal) => program::cases(deriver, *role, program, goal)?,
    })
}
