//! Whether every word of one model satisfies another, and which properties of a file clash.
//!
//! A implies B exactly if "A and not B" is empty. Where B is a file of properties, or an automaton
//! with a deterministic transducer, it is a conjunction of [`DfaFormula`]s, and "not B" is the
//! disjunction of their negations. A negated `forall` is guessed by the transducer, so the
//! difference is decidable whenever A is and B has no `exists`.

mod alphabets;
mod clash;
mod search;
#[cfg(test)]
mod tests;

use alphabets::readings;
pub use alphabets::{joint_alphabet, reread};
pub use clash::{Clash, minimal_clash};
use dataword_automata::{Dfa, Edge, Factored, Letter, Transducer};
use dataword_base::{Meter, Stop, cost};
use dataword_properties::Properties;
use dataword_syntax::{Alphabet, Tag};
pub use search::{Searched, search};

use crate::{DfaFormula, NamedClaim, every_word, restrict};

/// One side of an implication.
#[derive(Clone, Copy, Debug)]
pub enum Operand<'a> {
    Properties(&'a Properties),
    Automaton(&'a Factored),
}

/// The automaton, over their [`joint_alphabet`], of the words that `premise` accepts and
/// `conclusion` does not. There is none if the conclusion's transducer is nondeterministic.
pub fn difference(
    premise: Operand,
    conclusion: Operand,
    meter: &mut Meter,
) -> Result<Option<Factored>, Stop> {
    let joint = joint_alphabet(premise.alphabet(), conclusion.alphabet());
    let required = match conclusion {
        Operand::Properties(properties) => formulas_over(properties, &joint, meter)?,
        Operand::Automaton(automaton) => {
            let transducer = widened(automaton, &joint, meter)?.trim();
            if !transducer.is_deterministic() {
                return Ok(None);
            }
            composed(&transducer, &automaton.conditions, &joint, meter)?
        }
    };
    let negated = |NamedClaim { name, formula }| NamedClaim {
        name,
        formula: formula.negated(),
    };
    let failures: Vec<_> = required.into_iter().map(negated).collect();
    premise.restricted(&joint, &failures, meter).map(Some)
}

/// Formulas over the [`joint_alphabet`] that a counterexample satisfies: one for each premise, and a
/// last one that it breaks the conclusion, if there is one.
pub fn conjuncts(
    premise: &Properties,
    conclusion: Option<&Properties>,
    meter: &mut Meter,
) -> Result<(Alphabet, Vec<DfaFormula>), Stop> {
    let joint = joint_alphabet(&premise.alphabet, &conclusion.unwrap_or(premise).alphabet);
    let premises = match joint == premise.alphabet {
        true => crate::formulas(premise, meter)?,
        false => formulas_over(premise, &joint, meter)?.split_off(1),
    };
    let mut formulas: Vec<DfaFormula> = premises.into_iter().map(|named| named.formula).collect();
    if let Some(conclusion) = conclusion {
        let required = formulas_over(conclusion, &joint, meter)?.into_iter();
        formulas.push(DfaFormula::All(required.map(|named| named.formula).collect()).negated());
    }
    Ok((joint, formulas))
}

impl Operand<'_> {
    fn alphabet(&self) -> &Alphabet {
        match self {
            Self::Properties(properties) => &properties.alphabet,
            Self::Automaton(automaton) => &automaton.alphabet,
        }
    }

    /// Its words over `joint` that satisfy one of `alternatives`, or all if there are none.
    fn restricted(
        self,
        joint: &Alphabet,
        alternatives: &[NamedClaim],
        meter: &mut Meter,
    ) -> Result<Factored, Stop> {
        match self {
            Self::Properties(properties) => {
                let formulas = formulas_over(properties, joint, meter)?;
                restrict(&every_word(joint), &formulas, alternatives, meter)
            }
            Self::Automaton(automaton) => {
                let base = Factored {
                    alphabet: joint.clone(),
                    transducer: widened(automaton, joint, meter)?,
                    ..automaton.clone()
                };
                restrict(&base, &[], alternatives, meter)
            }
        }
    }
}

/// What the properties require of a word over `joint`. The first formula is that they can read it.
fn formulas_over(
    properties: &Properties,
    joint: &Alphabet,
    meter: &mut Meter,
) -> Result<Vec<NamedClaim>, Stop> {
    let readings = readings(joint, &properties.alphabet);
    let step = |&readable: &bool, tag: Letter, _| readable && readings[tag as usize].is_some();
    let (readable, _) = Dfa::explore(readings.len(), true, step, |&readable| readable, meter)?;
    let mut formulas = vec![NamedClaim {
        name: "tags".to_owned(),
        formula: DfaFormula::Plain(readable),
    }];
    // The first formula rejects a word with an unreadable tag, whatever the others make of it.
    let letters: Vec<Letter> = readings
        .iter()
        .map(|tag| tag.map_or(0, |tag| tag.0))
        .collect();
    for NamedClaim { name, formula } in crate::formulas(properties, meter)? {
        let formula = formula.over(&letters, meter)?;
        formulas.push(NamedClaim { name, formula });
    }
    Ok(formulas)
}

/// The automaton's transducer, reading the tags of `joint`.
fn widened(automaton: &Factored, joint: &Alphabet, meter: &mut Meter) -> Result<Transducer, Stop> {
    let mut read_as = vec![Vec::new(); automaton.alphabet.names.len()];
    for (tag, own) in joint.tags().zip(readings(joint, &automaton.alphabet)) {
        if let Some(own) = own {
            read_as[own.index()].push(tag);
        }
    }
    let mut transducer = automaton.transducer.clone();
    for edges in &mut transducer.edges {
        for edge in std::mem::take(edges) {
            let tags = &read_as[edge.tag.index()];
            meter.spend(cost::COPY * (1 + tags.len()))?;
            edges.extend(tags.iter().map(|&tag| Edge { tag, ..edge }));
        }
    }
    Ok(transducer)
}

/// For each condition, the formula that a deterministic transducer with sorted edges accepts, and
/// that the condition accepts every class of its output.
fn composed(
    transducer: &Transducer,
    conditions: &[Dfa],
    joint: &Alphabet,
    meter: &mut Meter,
) -> Result<Vec<NamedClaim>, Stop> {
    let edge = |state: u32, tag: Letter| {
        let edges = &transducer.edges[state as usize];
        let found = edges.binary_search_by_key(&Tag(tag), |edge| edge.tag);
        found.ok().map(|at| edges[at])
    };
    let mut formula = |condition: Option<&Dfa>| {
        let start = transducer
            .initial
            .first()
            .map(|&state| (state, Dfa::INITIAL));
        let step = |&key: &Option<(u32, _)>, tag, side| {
            let (state, class) = key?;
            let Edge { letter, target, .. } = edge(state, tag)?;
            Some((
                target,
                condition.map_or(class, |dfa| dfa.step(class, letter, side)),
            ))
        };
        let accepting = |key: &Option<(u32, _)>| {
            key.is_some_and(|(state, class)| {
                transducer.accepting[state as usize]
                    && condition.is_none_or(|dfa| dfa.accepts(class))
            })
        };
        let (dfa, _) = Dfa::explore(joint.names.len(), start, step, accepting, meter)?;
        Ok(NamedClaim {
            name: "class".to_owned(),
            formula: DfaFormula::Forall(dfa.minimize(meter)?),
        })
    };
    match conditions {
        [] => Ok(vec![formula(None)?]),
        _ => conditions.iter().map(Some).map(formula).collect(),
    }
}
