//! Formulas as a disjunction of conjunctions.
//!
//! Class conditions can only be conjoined, so a disjunction over a `forall` splits the formulas
//! into cases, and several such disjunctions multiply. Any other is one guess of the transducer.

use dataword_automata::Dfa;
use dataword_base::{Meter, Stop};

use super::DfaFormula;
use super::dfa_formula::ignores_sides;
use super::guess::{Alternative, Guess, combinations};

/// A formula, and the name that the states of its class conditions go by.
pub(crate) struct NamedClaim {
    pub name: String,
    pub formula: DfaFormula,
}

/// One way for the formulas to hold: a conjunction.
#[derive(Clone, Default)]
pub(super) struct Case<'a> {
    /// The DFAs of its `forall` formulas, with the names of their properties.
    pub conditions: Vec<(&'a str, &'a Dfa)>,
    pub guesses: Vec<Guess<'a>>,
}

/// The ways in which all of `formulas` hold and, unless there are none, one of `alternatives`.
pub(super) fn of<'a>(
    formulas: &'a [NamedClaim],
    alternatives: &'a [NamedClaim],
    meter: &mut Meter,
) -> Result<Vec<Case<'a>>, Stop> {
    let parts = |named: &'a NamedClaim| (named.name.as_str(), &named.formula);
    let mut required = each_cases(formulas.iter().map(parts), meter)?;
    if !alternatives.is_empty() {
        required.push(any(each_cases(alternatives.iter().map(parts), meter)?));
    }
    all(required, meter)
}

fn cases<'a>(
    name: &'a str,
    formula: &'a DfaFormula,
    meter: &mut Meter,
) -> Result<Vec<Case<'a>>, Stop> {
    let mut of_parts = |parts: &'a [DfaFormula]| each_cases(parts.iter().map(|p| (name, p)), meter);
    let mut case = Case::default();
    match formula {
        DfaFormula::All(parts) => return all(of_parts(parts)?, meter),
        DfaFormula::Any(parts) => return Ok(any(of_parts(parts)?)),
        DfaFormula::Forall(dfa) if !ignores_sides(dfa) => case.conditions.push((name, dfa)),
        DfaFormula::Forall(dfa) | DfaFormula::Exists(dfa) | DfaFormula::Plain(dfa) => {
            let quantified = !ignores_sides(dfa);
            case.guesses.push(vec![Alternative { dfa, quantified }]);
        }
    }
    Ok(vec![case])
}

fn each_cases<'a>(
    formulas: impl Iterator<Item = (&'a str, &'a DfaFormula)>,
    meter: &mut Meter,
) -> Result<Vec<Vec<Case<'a>>>, Stop> {
    formulas
        .map(|(name, formula)| cases(name, formula, meter))
        .collect()
}

fn all<'a>(parts: Vec<Vec<Case<'a>>>, meter: &mut Meter) -> Result<Vec<Case<'a>>, Stop> {
    let merged = |cases: Vec<Case<'a>>| Case {
        conditions: cases
            .iter()
            .flat_map(|case| &case.conditions)
            .copied()
            .collect(),
        guesses: cases.into_iter().flat_map(|case| case.guesses).collect(),
    };
    let combinations = combinations(parts.into_iter(), meter)?;
    Ok(combinations.into_iter().map(merged).collect())
}

/// The cases that are one guess each become the alternatives of a single guess.
fn any(parts: Vec<Vec<Case>>) -> Vec<Case> {
    let is_one_guess = |case: &Case| case.conditions.is_empty() && case.guesses.len() == 1;
    let (single, mut cases): (Vec<_>, Vec<_>) = parts.into_iter().flatten().partition(is_one_guess);
    let guess: Guess = single
        .into_iter()
        .flat_map(|case| case.guesses)
        .flatten()
        .collect();
    if !guess.is_empty() {
        cases.push(Case {
            conditions: Vec::new(),
            guesses: vec![guess],
        });
    }
    cases
}
