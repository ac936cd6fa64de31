//! Lemmas that say where a value came from: it is in some cell of an array's prefix.
//!
//! A counterexample knows few cells, so it cannot show such a lemma to be false. Those that hold in
//! all samples are therefore listed beforehand.

use dataword_base::{Meter, Stop, cost};
use dataword_invariants::Lemma;
use dataword_ir::{ArrayId, Comparison, Expr, State, Test};

use crate::rows::Row;
use crate::term::{Leaf, Term};
use crate::vocabulary::Vocabulary;

/// How many states a lemma is tested on, and how many lemmas one loop gets.
const STATES: usize = 150;
const MOST: usize = 8;
/// No longer prefix is read.
const LONGEST: i128 = 400;

/// The cells of an array from `first` up to `end`.
#[derive(Clone, Copy)]
struct Prefix<'a> {
    array: ArrayId,
    first: i128,
    end: &'a Term,
}

#[derive(Clone, Copy)]
enum Values<'a> {
    Variable(&'a Term),
    Each(Prefix<'a>),
}

/// `vocabulary` has one quantified variable. `spell` turns a term into one of the real program.
pub(crate) fn lemmas(
    vocabulary: &Vocabulary,
    states: &[State],
    spell: &impl Fn(&Term) -> Expr,
    meter: &mut Meter,
) -> Result<Vec<Lemma>, Stop> {
    let Vocabulary { harvest, scope, .. } = vocabulary;
    let mut ends: Vec<&Term> = vocabulary.counters().collect();
    ends.extend(
        harvest
            .ends
            .iter()
            .map(|own| &own.1)
            .filter(|own| scope.admits(own)),
    );
    let mut prefixes = Vec::new();
    for cell in &vocabulary.cells {
        if let Some(Leaf::Cell(array, index)) = cell.as_leaf()
            && index[..] == [Leaf::Bound(0).into()]
        {
            let (array, first) = (*array, harvest.first_index);
            prefixes.extend(ends.iter().map(|end| (cell, Prefix { array, first, end })));
        }
    }
    let variables = vocabulary.variables.iter().filter(|own| scope.changes(own));
    let variables = variables.filter(|own| !vocabulary.counters().any(|counter| counter == *own));
    let sources = variables.map(|own| (own, Values::Variable(own)));
    let sources = sources.chain(prefixes.iter().map(|own| (own.0, Values::Each(own.1))));

    let mut lemmas = Vec::new();
    for (term, values) in sources {
        for &(cell, within) in &prefixes {
            let changes = match values {
                Values::Variable(_) => true,
                Values::Each(own) => [term, cell, own.end].iter().any(|own| scope.changes(own)),
            };
            if changes
                && term != cell
                && vocabulary.are_related(term, cell)
                && holds(values, within, states, meter)?
            {
                lemmas.push(lemma(values, within, spell));
            }
        }
    }
    lemmas.truncate(MOST);
    Ok(lemmas)
}

/// Whether the values occur in the prefix in every state, and some state has such a value.
fn holds(
    values: Values,
    within: Prefix,
    states: &[State],
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let mut is_met = false;
    for state in states.iter().take(STATES) {
        let row = Row::of(state);
        let cells = |own: Prefix| {
            let end = own.end.evaluate(&row).unwrap_or(0).min(LONGEST);
            let cell = |index: i128| Leaf::Cell(own.array, vec![index.into()]).evaluate(&row);
            (own.first..end).map(cell).collect::<Vec<_>>()
        };
        let (wanted, present) = match values {
            Values::Variable(own) => (vec![own.evaluate(&row)], cells(within)),
            Values::Each(own) => (cells(own), cells(within)),
        };
        meter.spend(
            cost::OBJECT + (cost::ALLOCATION + wanted.len()) * (wanted.len() + present.len()),
        )?;
        if wanted
            .iter()
            .any(|own| own.is_none() || !present.contains(own))
        {
            return Ok(false);
        }
        is_met |= !wanted.is_empty();
    }
    Ok(is_met)
}

fn lemma(values: Values, within: Prefix, spell: &impl Fn(&Term) -> Expr) -> Lemma {
    let at = |own: Prefix, position: usize| {
        let index = spell(&Leaf::Bound(position).into());
        let inside = Test::all([
            index
                .clone()
                .compare(Comparison::AtLeast, Expr::constant(own.first)),
            index.clone().compare(Comparison::Less, spell(own.end)),
        ]);
        (inside, Expr::Read(own.array, vec![index]))
    };
    let (bound, (applies, value)) = match values {
        Values::Variable(own) => (0, (Test::Constant(true), spell(own))),
        Values::Each(own) => (1, at(own, 0)),
    };
    let (inside, cell) = at(within, bound);
    let outside = match applies {
        Test::All(parts) => parts.into_iter().map(|own| !own).collect(),
        _ => Vec::new(),
    };
    let occurs = Test::all([inside, cell.compare(Comparison::Equal, value)]);
    Lemma {
        bound,
        witnesses: 1,
        test: Test::any(outside.into_iter().chain([occurs])),
    }
}
