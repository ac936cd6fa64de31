//! One class automaton from the cases of a program.
//!
//! The parts of a case run side by side. Cases that make the same promises form a group, and
//! share letters and conditions. Different groups get disjoint letters, so that the automaton is
//! a priority one if each group is, whatever their letter orders (the paper's Definition 3).

use std::collections::{BTreeMap, BTreeSet};

use dataword_automata::{ClassState, Dfa, Factored, Fragment, Letter, Transducer};
use dataword_base::{Meter, Stop};
use dataword_programs::Program;
use dataword_syntax::{Side, UniqueNames};

use super::part::{PartId, Parts};
use super::promise::PromiseId;
use super::{constants, names, prune, transducers};

struct Group {
    /// The automaton's first letter for this group.
    offset: Letter,
    conditions: Vec<Dfa>,
}

/// The automaton, and for each of its letters the constant that it marks.
pub(super) fn assemble(
    program: &Program,
    cases: &[BTreeSet<PartId>],
    mut parts: Parts,
    meter: &mut Meter,
) -> Result<(Factored, Vec<Option<u64>>), Stop> {
    let mut grouped: BTreeMap<BTreeSet<PromiseId>, Transducer> = BTreeMap::new();
    for (number, case) in (1..).zip(cases) {
        let mut transducer = side_by_side(case, &mut parts, meter)?;
        for name in &mut transducer.names {
            *name = names::control(name, (cases.len() > 1).then_some(number));
        }
        if !transducer.initial.is_empty() {
            let promises = parts
                .vocabulary
                .promises_of(&transducers::letters(&transducer));
            transducers::append(grouped.entry(promises).or_default(), transducer, |letter| {
                letter
            });
        }
    }

    let vocabulary = &parts.vocabulary;
    let (mut union, mut groups, mut labels) = (Transducer::default(), Vec::new(), Vec::new());
    for transducer in grouped.into_values() {
        let mut transducer = transducers::simplify(transducer, meter)?;
        if transducer.initial.len() > 1 && transducer.states() > parts.thresholds.few_states {
            transducer = transducers::determinized(&transducer, meter)?.unwrap_or(transducer);
        }
        let (letters, offset) = (transducers::letters(&transducer), labels.len() as Letter);
        transducers::append(&mut union, transducer, |letter| {
            offset + prune::position(&letters, letter)
        });
        groups.push(Group {
            offset,
            conditions: prune::multiply(
                vocabulary.conditions(&letters, meter)?,
                parts.thresholds,
                meter,
            )?,
        });
        labels.extend(letters.iter().map(|&letter| vocabulary.label(letter)));
    }
    union.names = UniqueNames::all(union.names);

    let letters = UniqueNames::all(
        labels
            .iter()
            .map(|label| names::letter(program, vocabulary, label)),
    );
    let factors = groups.iter().map(|group| group.conditions.len()).max();
    let conditions: Vec<Dfa> = (0..factors.unwrap_or(0))
        .map(|factor| either(&groups, factor, letters.len(), meter))
        .collect::<Result<_, _>>()?;
    let automaton = Factored {
        alphabet: program.alphabet().clone(),
        state_names: (conditions
            .iter()
            .map(|condition| names::classes(condition, &letters)))
        .collect(),
        letters,
        transducer: union,
        conditions,
    };
    let marks = labels
        .iter()
        .map(|label| vocabulary.symbols.get(label.symbol).mark);
    Ok((automaton, marks.collect()))
}

/// The product of a case's parts. The smallest come first: they constrain without adding states.
fn side_by_side(
    case: &BTreeSet<PartId>,
    parts: &mut Parts,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    let Parts {
        all,
        vocabulary,
        thresholds,
        ..
    } = parts;
    let members = || case.iter().map(|&part| &all[part as usize]);
    let marked: BTreeSet<u64> = members()
        .flat_map(|part| &part.constants)
        .copied()
        .collect();
    let markers: Vec<Transducer> = (marked.iter())
        .map(|&constant| constants::one_value(constant, vocabulary, meter))
        .collect::<Result<_, _>>()?;
    let mut factors: Vec<&Transducer> = members().map(|part| &part.transducer).collect();
    factors
        .sort_by_key(|transducer| (transducer.states() > 1, transducers::edge_count(transducer)));
    factors.extend(&markers);

    let mut product = constants::only_marks(&marked, vocabulary, meter)?;
    let stateless = factors
        .iter()
        .take_while(|factor| factor.states() <= 1)
        .count();
    let states = factors
        .iter()
        .map(|factor| factor.states())
        .fold(1, usize::saturating_mul);
    for (done, factor) in (1..).zip(&factors) {
        // Before the states multiply, see whether one part alone is at odds with those that have none.
        if done == stateless + 1 && states > thresholds.few_states {
            for later in &factors[stateless..] {
                let both = transducers::product(&product, later, vocabulary, meter)?;
                if prune::is_hopeless(both, vocabulary, meter)? {
                    return Ok(Transducer::default());
                }
            }
        }
        let before = transducers::edge_count(&product);
        product = transducers::product(&product, factor, vocabulary, meter)?;
        if done > 1 && (done == factors.len() || transducers::edge_count(&product) > before) {
            product = prune::reduce(product, vocabulary, *thresholds, meter)?;
        }
    }
    Ok(product)
}

/// The condition that lets the first letter pick a group, and then is that group's `factor`.
fn either(groups: &[Group], factor: usize, letters: usize, meter: &mut Meter) -> Result<Dfa, Stop> {
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    enum Key {
        Undecided,
        In(usize, ClassState),
        Mixed,
    }
    if let [only] = groups {
        return Ok(only.conditions[factor].clone());
    }
    // Conditions that ignore other values stay so if the class's own first letter picks the group.
    let ignores_others = |dfa| Fragment::by_zero_transitions(dfa) == Some(Fragment::Data);
    let own_events_only = groups
        .iter()
        .flat_map(|group| &group.conditions)
        .all(ignores_others);
    let step = |&key: &Key, letter: Letter, side| {
        let of_letter = groups.partition_point(|group| group.offset <= letter) - 1;
        let state = match key {
            _ if own_events_only && side == Side::Other => return key,
            Key::Undecided => Dfa::INITIAL,
            Key::In(group, state) if group == of_letter => state,
            _ => return Key::Mixed,
        };
        let group = &groups[of_letter];
        let condition = group.conditions.get(factor);
        let next = condition.map_or(state, |dfa| dfa.step(state, letter - group.offset, side));
        Key::In(of_letter, next)
    };
    let accepts = |&key: &Key| match key {
        Key::Undecided => true,
        Key::In(group, state) => {
            (groups[group].conditions.get(factor)).is_none_or(|dfa| dfa.accepts(state))
        }
        Key::Mixed => false,
    };
    let (dfa, _) = Dfa::explore(letters, Key::Undecided, step, accepts, meter)?;
    dfa.minimize(meter)
}
