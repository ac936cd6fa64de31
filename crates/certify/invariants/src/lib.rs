//! The checker of loop invariants, which depends on no engine.
//!
//! A proof gives each loop of a program a list of lemmas. [`Conditions`] executes the program
//! symbolically, once, and lists what must be shown: that each assertion holds, and that each lemma
//! holds on entry to its loop and again after a round. Each becomes a quantifier-free [`Query`] that
//! must have no solution. By induction on the length of a run, no run then fails.

mod circuit;
mod conditions;
mod decide;
mod instances;
pub mod json;
mod lemma;
mod meaning;
mod products;
mod query;
mod smtlib;
#[cfg(test)]
mod tests;

use dataword_base::Meter;
use dataword_ir::{Names, Program};

pub use circuit::{Circuit, Fact, Id, Node, Sum};
pub use conditions::{Conditions, Goal, Obligation};
pub use dataword_checker::Refusal;
pub use lemma::{Invariants, Lemma, WithBound};
pub use meaning::State;
pub use products::Products;
pub use query::{Conclusion, Query};

/// Confirms that no run of `program` fails.
pub fn check(program: &Program, invariants: &Invariants, meter: &mut Meter) -> Result<(), Refusal> {
    for_each_query(
        program,
        invariants,
        meter,
        |circuit, query, claim, meter| match decide::refutes(circuit, query, meter)? {
            true => Ok(()),
            false => Err(Refusal::Invalid(format!("it does not follow that {claim}"))),
        },
    )
}

/// The queries of [`check`] as an SMT-LIB script. The proof is valid if each is `unsat`.
pub fn smtlib(
    program: &Program,
    invariants: &Invariants,
    meter: &mut Meter,
) -> Result<String, Refusal> {
    let mut script = String::new();
    for_each_query(program, invariants, meter, |circuit, query, claim, _| {
        script += &smtlib::block(circuit, &query, claim);
        Ok(())
    })?;
    if script.is_empty() {
        script += "; The program has no assertion that can fail.\n";
        script += "(assert false)\n(check-sat)\n(reset)\n";
    }
    Ok(script)
}

/// Calls `visit` with each query, and with what is shown if it has no solution.
fn for_each_query(
    program: &Program,
    invariants: &Invariants,
    meter: &mut Meter,
    mut visit: impl FnMut(&mut Circuit, Query, &str, &mut Meter) -> Result<(), Refusal>,
) -> Result<(), Refusal> {
    invariants.validate(program)?;
    let mut conditions = Conditions::new(program, meter)?;
    let lemmas = invariants.loops.iter();
    let premises: Vec<_> = lemmas
        .flat_map(|(label, lemmas)| lemmas.iter().map(|lemma| (*label, lemma, Fact::TRUE)))
        .collect();
    for obligation in std::mem::take(&mut conditions.obligations) {
        let mut claims = Vec::new();
        match &obligation.goal {
            Goal::Assertion(fact, test) => {
                claims.push((
                    Conclusion::Fact(*fact),
                    format!("`{}` holds", program.test(test)),
                ));
            }
            Goal::Entry(label, state) | Goal::Round(label, state) => {
                let when = match obligation.goal {
                    Goal::Entry(..) => "holds on entry",
                    _ => "is kept by a round",
                };
                for (index, lemma) in invariants.of(*label).iter().enumerate() {
                    claims.push((
                        Conclusion::Lemma(lemma, state),
                        format!("lemma {} of loop {} {when}", index + 1, label.0),
                    ));
                }
            }
        }
        for (claim, words) in claims {
            let query = Query::new(&mut conditions, obligation.reach, claim, &premises, meter)?;
            visit(&mut conditions.circuit, query, &words, meter)?;
        }
    }
    Ok(())
}
