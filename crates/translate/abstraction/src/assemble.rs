//! One class automaton from the cases of a question.
//!
//! The parts of a case run side by side. Cases that make the same promises form a group, and
//! share letters and conditions. Different groups get disjoint letters, so that the automaton is
//! a priority one if each group is, whatever their letter orders (the paper's Definition 3).

use std::collections::{BTreeMap, BTreeSet};

use dataword_automata::{ClassState, Dfa, Factored, Fragment, Letter, Transducer};
use dataword_base::{Meter, Stop};
use dataword_covering::format::{Case, Condition, NfaId, PromiseId, Pruning, Step};
use dataword_syntax::{Side, UniqueNames};

use crate::record::Record;
use crate::{Built, marks, names, prune, transducers};

/// For each mark, the transducer that puts it on one value.
type Markers = BTreeMap<usize, (NfaId, Transducer)>;

struct Group {
    /// The automaton's first letter for this group.
    offset: Letter,
    conditions: Vec<Dfa>,
}

pub(crate) fn assemble(
    cases: &[Case],
    mut record: Record,
    meter: &mut Meter,
) -> Result<Built, Stop> {
    let mut markers = Markers::new();
    let mut grouped: BTreeMap<BTreeSet<PromiseId>, Transducer> = BTreeMap::new();
    for (number, case) in (1..).zip(cases) {
        let mut transducer = side_by_side(case, &mut markers, &mut record, meter)?;
        for name in &mut transducer.names {
            *name = names::control(name, (cases.len() > 1).then_some(number));
        }
        if !transducer.initial.is_empty() {
            let promises = record
                .vocabulary
                .promises_of(&transducers::letters(&transducer));
            transducers::append(grouped.entry(promises).or_default(), transducer, |letter| {
                letter
            });
        }
    }

    let (question, vocabulary) = (record.question, &record.vocabulary);
    let (mut union, mut groups, mut labels) = (Transducer::default(), Vec::new(), Vec::new());
    for transducer in grouped.into_values() {
        let mut transducer = transducers::simplify(transducer, meter)?;
        if transducer.initial.len() > 1 && transducer.states() > record.thresholds.few_states {
            transducer = transducers::determinized(&transducer, meter)?.unwrap_or(transducer);
        }
        let (letters, offset) = (transducers::letters(&transducer), labels.len() as Letter);
        transducers::append(&mut union, transducer, |letter| {
            offset + prune::position(&letters, letter)
        });
        let watches = prune::watches(vocabulary, &letters, meter)?;
        let products = prune::multiply(watches, record.thresholds, meter)?;
        let conditions = products.into_iter().map(|watch| watch.1).collect();
        groups.push(Group { offset, conditions });
        labels.extend(letters);
    }
    union.names = UniqueNames::all(union.names);

    let letters = UniqueNames::all(
        labels
            .iter()
            .map(|&label| names::letter(&question.alphabet, vocabulary, vocabulary.label(label))),
    );
    let factors = groups.iter().map(|group| group.conditions.len()).max();
    let conditions: Vec<Dfa> = (0..factors.unwrap_or(0))
        .map(|factor| either(&groups, factor, letters.len(), meter))
        .collect::<Result<_, _>>()?;
    let automaton = Factored {
        alphabet: question.alphabet.clone(),
        state_names: (conditions
            .iter()
            .map(|condition| names::classes(condition, &letters)))
        .collect(),
        letters,
        transducer: union,
        conditions,
    };
    // A case that does not rely on a constant lets its mark fall anywhere, and promises nothing.
    let constant = |&label: &Letter| {
        let (label, markings) = (vocabulary.label(label), &record.abstraction.markings);
        let mut made = markings
            .iter()
            .filter(|it| label.promises.contains(&it.first) || label.promises.contains(&it.again));
        let constant = vocabulary.symbol(label.symbol).constant?;
        made.any(|it| question.constants.get(it.mark) == Some(&constant))
            .then_some(constant)
    };
    let marks = labels.iter().map(constant).collect();
    let mut abstraction = record.finish();
    let conditions = automaton
        .conditions
        .iter()
        .cloned()
        .zip(automaton.state_names.clone());
    abstraction.conditions = conditions
        .map(|(dfa, states)| Condition { dfa, states })
        .collect();
    abstraction.letters = labels;
    abstraction.transducer = transducers::unnamed(&automaton.transducer);
    abstraction.states = automaton.transducer.names.clone();
    Ok(Built {
        automaton,
        marks,
        abstraction,
    })
}

/// The product of a case's parts. The smallest come first: they constrain without adding states.
fn side_by_side(
    case: &Case,
    markers: &mut Markers,
    record: &mut Record,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    let marked: BTreeSet<usize> = case
        .iter()
        .flat_map(|id| &record.parts[id].marks)
        .copied()
        .collect();
    let mut factors = Vec::from_iter(
        case.iter()
            .map(|id| (*id, record.parts[id].transducer.clone())),
    );
    factors.sort_by_key(|(_, transducer)| {
        (transducer.states() > 1, transducers::edge_count(transducer))
    });
    for mark in marked {
        let marker = match markers.get(&mark) {
            Some(known) => known.clone(),
            None => marks::one_value(mark, record, meter)?,
        };
        markers.insert(mark, marker.clone());
        factors.push(marker);
    }

    let mut product = transducers::everywhere(None, &mut record.vocabulary, meter)?;
    let mut so_far = step(record, Vec::new(), &product, Vec::new());
    let stateless = factors
        .iter()
        .take_while(|factor| factor.1.states() <= 1)
        .count();
    let states = factors
        .iter()
        .map(|factor| factor.1.states())
        .fold(1, usize::saturating_mul);
    for (done, (id, factor)) in (1..).zip(&factors) {
        // Before the states multiply, see whether one part alone is at odds with those that have none.
        if done == stateless + 1 && states > record.thresholds.few_states {
            for (id, later) in &factors[stateless..] {
                let both = transducers::product(&product, later, &mut record.vocabulary, meter)?;
                if let Some(pruning) = prune::refutation(both, &record.vocabulary, meter)? {
                    step(record, vec![so_far, *id], &Transducer::default(), pruning);
                    return Ok(Transducer::default());
                }
            }
        }
        let (before, mut pruning) = (transducers::edge_count(&product), Vec::new());
        product = transducers::product(&product, factor, &mut record.vocabulary, meter)?;
        if done > 1 && (done == factors.len() || transducers::edge_count(&product) > before) {
            product = prune::reduce(
                product,
                &mut pruning,
                &record.vocabulary,
                record.thresholds,
                meter,
            )?;
        }
        so_far = step(record, vec![so_far, *id], &product, pruning);
        if product.initial.is_empty() {
            break;
        }
    }
    record.abstraction.covered.insert(so_far);
    Ok(product)
}

/// Notes that `pruning` leads from the product of `factors` to `result`, and returns its number.
fn step(
    record: &mut Record,
    factors: Vec<NfaId>,
    result: &Transducer,
    pruning: Vec<Pruning>,
) -> NfaId {
    let then = record.derivation(result, pruning);
    let (id, steps) = (then.automaton, &mut record.abstraction.steps);
    if !steps
        .iter()
        .any(|known| known.factors == factors && known.then.automaton == id)
    {
        steps.push(Step { factors, then });
    }
    id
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
