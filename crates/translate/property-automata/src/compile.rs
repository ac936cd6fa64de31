//! From a property to a [`DfaFormula`].
//!
//! Above the quantifiers the Boolean structure is kept, with negations pushed down. Below one it
//! becomes a product of DFAs, minimised after every factor. All of that is done over the tags
//! that the formula names and one other, and spread over the alphabet last.

use dataword_automata::{ClassState, Dfa, Letter};
use dataword_base::graph::{marks, members, reachable};
use dataword_base::{Meter, Stop};
use dataword_properties::Property;
use dataword_properties::formula::{Formula, Quantifier};
use dataword_syntax::{Alphabet, Side, Tag};

use super::dfa_formula::ignores_sides;
use super::{DfaFormula, pattern, temporal};

/// The DFA formula that holds of the same words; `alphabet` is that of the property's file.
///
/// A property that starts with `forall` gives one [`DfaFormula::Forall`]. No amount of work compiles one
/// that is not [plain](Property::is_plain).
pub fn compile(
    property: &Property,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Result<DfaFormula, Stop> {
    if !property.is_plain() {
        return Err(Stop::Work);
    }
    quantified(&property.formula, alphabet, meter)
}

fn quantified(
    formula: &Formula,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Result<DfaFormula, Stop> {
    let mut part = |formula| quantified(formula, alphabet, meter);
    Ok(match formula {
        Formula::Not(inner) => part(inner)?.negated(),
        Formula::And(parts) => DfaFormula::All(parts.iter().map(part).collect::<Result<_, _>>()?),
        Formula::Or(parts) => DfaFormula::Any(parts.iter().map(part).collect::<Result<_, _>>()?),
        Formula::Implies(sides) => {
            DfaFormula::Any(vec![part(&sides[0])?.negated(), part(&sides[1])?])
        }
        Formula::Quantified {
            quantifier, body, ..
        } => {
            let dfa = leaf(body, alphabet, meter)?;
            match quantifier {
                Quantifier::Forall => DfaFormula::Forall(dfa),
                Quantifier::Exists => DfaFormula::Exists(dfa),
            }
        }
        _ => DfaFormula::Plain(leaf(formula, alphabet, meter)?),
    })
}

/// The minimal DFA of a formula without quantifier, over the whole alphabet.
fn leaf(formula: &Formula, alphabet: &Alphabet, meter: &mut Meter) -> Result<Dfa, Stop> {
    let named = formula.tags();
    let unnamed = alphabet
        .tags()
        .find(|tag| named.binary_search(tag).is_err());
    let tags: Vec<Tag> = named.iter().copied().chain(unnamed).collect();
    let dfa = smallest(&body(formula, &tags, meter)?, meter)?;
    let letter = |tag| named.binary_search(&tag).unwrap_or(named.len()) as Letter;
    let letters: Vec<Letter> = alphabet.tags().map(letter).collect();
    Ok(dfa.over(&letters, meter)?.0)
}

fn body(formula: &Formula, tags: &[Tag], meter: &mut Meter) -> Result<Dfa, Stop> {
    let mut product = |parts: &[Formula], combine: fn(bool, bool) -> bool| {
        let first = body(&parts[0], tags, meter)?;
        parts[1..].iter().try_fold(first, |left, part| {
            left.product(&body(part, tags, meter)?, combine, meter)?
                .minimize(meter)
        })
    };
    match formula {
        Formula::And(parts) => product(parts, |p, q| p && q),
        Formula::Or(parts) => product(parts, |p, q| p || q),
        Formula::Implies(sides) => product(&sides[..], |p, q| !p || q),
        Formula::Not(inner) => Ok(body(inner, tags, meter)?.complement()),
        Formula::Matches(matched) => pattern::dfa(matched, tags, meter)?.minimize(meter),
        _ => temporal::dfa(formula, tags, meter)?.minimize(meter),
    }
}

/// A minimal DFA that agrees with the minimal `dfa` on every class.
///
/// A class has an event of its own, so other words may be judged freely. The empty one is judged
/// so as to save a state, and events of other values are ignored where they cannot matter.
fn smallest(dfa: &Dfa, meter: &mut Meter) -> Result<Dfa, Stop> {
    meter.spend(dfa.pass_work())?;
    let ignores_others = !ignores_sides(dfa) && ignores_others(dfa);
    let mut with_empty_word = |accepted: bool| {
        let step = |&state: &Option<ClassState>, letter, side| match side {
            Side::Other if ignores_others => state,
            _ => Some(dfa.step(state.unwrap_or(Dfa::INITIAL), letter, side)),
        };
        let accepting = |state: &Option<_>| state.map_or(accepted, |state| dfa.accepts(state));
        let (explored, _) = Dfa::explore(dfa.letters, None, step, accepting, meter)?;
        explored.minimize(meter)
    };
    let (with, without) = (with_empty_word(true)?, with_empty_word(false)?);
    Ok(std::cmp::min_by_key(with, without, Dfa::states))
}

/// Whether a minimal DFA judges each class by its own events alone: no zero-transition changes
/// what a first own event leads to, and none moves after one.
pub(super) fn ignores_others(dfa: &Dfa) -> bool {
    let own_row = |state| {
        dfa.letter_ids()
            .map(move |l| dfa.step(state, l, Side::Same))
    };
    let start = marks(dfa.states(), [Dfa::INITIAL]);
    let unseen = reachable(&start, |state| dfa.zero_row(state));
    let first = marks(dfa.states(), own_row(Dfa::INITIAL));
    let seen = reachable(&first, |state| dfa.row(state).iter().copied());
    members(&unseen).all(|state| own_row(state).eq(own_row(Dfa::INITIAL)))
        && members(&seen).all(|state| dfa.zero_row(state).all(|target| target == state))
}
