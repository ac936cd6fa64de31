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
mod question;
mod read;
mod requirement;

use dataword_base::{Meter, cost};
use dataword_checker::Refusal;
use derive::Deriver;
use format::{Abstraction, Case};
pub use leaf::dfa as leaf_dfa;
pub use promises::at_own;
pub use question::{Question, Symbol};
pub use read::automaton;
pub use requirement::{Body, Leaf, Model, Requirement, Role, Runs, Scope, is_loop};

/// Confirms that the [`automaton`] of `proof` accepts every word that answers `question`.
/// Returns the cases that the model gives.
pub fn check(
    question: &Question,
    proof: &Abstraction,
    meter: &mut Meter,
) -> Result<Vec<Case>, Refusal> {
    read::validate(question, proof)?;
    let labels = proof.labels.iter().cloned().collect();
    let mut deriver = Deriver {
        question,
        proof,
        meter,
        labels,
    };
    (0..proof.promises.len()).try_for_each(|id| deriver.check_monitor(id))?;
    let marked = proof.markings.iter().map(|it| deriver.check_marking(it));
    let marked: Case = marked.collect::<Result<_, _>>()?;
    for (number, step) in proof.steps.iter().enumerate() {
        let plain = deriver.product(&step.factors)?;
        deriver.derive(plain, &step.then, &format!("step {number}"))?;
    }
    let cases = cases(&mut deriver, &question.requirement)?;
    deriver.check_transducer(cases.iter().map(|case| case | &marked))?;
    deriver.check_conditions()?;
    Ok(cases)
}

/// If `requirement` is true of the word, all the automata of one of these cases hold.
fn cases(deriver: &mut Deriver, requirement: &Requirement) -> Result<Vec<Case>, Refusal> {
    match requirement {
        Requirement::Any(parts) => {
            let each = parts.iter().map(|part| cases(deriver, part));
            Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
        }
        Requirement::All(parts) => parts.iter().try_fold(vec![Case::new()], |all, part| {
            let more = cases(deriver, part)?;
            deriver.meter.spend(cost::OBJECT * all.len() * more.len())?;
            let joined = |case| more.iter().map(move |other| case | other);
            Ok(all.iter().flat_map(joined).collect())
        }),
        Requirement::Leaf(leaf) => Ok(vec![Case::from([leaf::check(deriver, leaf)?])]),
        Requirement::Program(runs) => program::cases(deriver, *runs),
    }
}
