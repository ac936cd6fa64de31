//! Builds the class automaton of a question, with the evidence that it covers the models.
//!
//! Each leaf of the question, and each loop of a program, gives a *part*: a transducer that writes
//! [`promise`]s on the positions. `assemble` multiplies the parts of each case, lets [`prune`] drop
//! impossible guesses where the product is large, and joins the cases over disjoint alphabets.
//!
//! Nothing here is trusted. Every step is written to a [`Record`], which `dataword-covering` checks.

mod assemble;
pub mod describe;
mod leaves;
mod marks;
mod names;
pub mod promise;
pub mod prune;
mod record;
pub mod transducers;
mod written;

use dataword_automata::Factored;
use dataword_base::{Meter, Stop, cost};
use dataword_checker::Refusal;
use dataword_covering::Question;
use dataword_covering::format::{Abstraction, Case};
use dataword_covering::{Requirement, Runs};
pub use prune::Thresholds;
pub use record::Record;
pub use written::of_automaton;

/// A class automaton, and the same with the evidence that it covers the question.
#[derive(Clone, Debug)]
pub struct Built {
    /// Without data constants, it accepts exactly the words that answer the question, unless the
    /// conclusion is a program with both `if *` and nested loops. An automaton cannot name a value,
    /// so with constants it accepts those words up to a renaming of the values.
    pub automaton: Factored,
    /// For each letter, the constant that it marks its value as.
    pub marks: Vec<Option<u64>>,
    pub abstraction: Abstraction,
}

/// Gives the cases in which a program meets its goal, and records their parts.
pub type ProgramCases = fn(Runs, &mut Record, &mut Meter) -> Result<Vec<Case>, Stop>;

/// Refuses a conclusion that is an automaton with a nondeterministic transducer.
pub fn build(
    question: &Question,
    programs: ProgramCases,
    thresholds: Thresholds,
    meter: &mut Meter,
) -> Result<Built, Refusal> {
    let mut record = Record::new(question, thresholds);
    let cases = cases(&question.requirement, programs, &mut record, meter)?;
    Ok(assemble::assemble(&cases, record, meter)?)
}

fn cases(
    requirement: &Requirement,
    programs: ProgramCases,
    record: &mut Record,
    meter: &mut Meter,
) -> Result<Vec<Case>, Refusal> {
    Ok(match requirement {
        Requirement::Leaf(leaf) => Vec::from_iter(leaves::part(leaf, record, meter)?),
        Requirement::Program(runs) => programs(*runs, record, meter)?,
        Requirement::Any(parts) => {
            let each = parts
                .iter()
                .map(|part| cases(part, programs, record, meter));
            each.collect::<Result<Vec<_>, _>>()?.concat()
        }
        Requirement::All(parts) => {
            let mut all = vec![Case::new()];
            for part in parts {
                let more = cases(part, programs, record, meter)?;
                meter.spend(cost::OBJECT * all.len() * more.len())?;
                let joined = |case| more.iter().map(move |other| case | other);
                all = all.iter().flat_map(joined).collect();
            }
            all
        }
    })
}
