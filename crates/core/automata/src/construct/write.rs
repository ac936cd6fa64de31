//! From tables back to an automaton as a person would write it: with lists, `any`, copied tags
//! and whichever `otherwise` leaves fewer labels.

use std::collections::BTreeMap;

use dataword_base::{Meter, Numbering, Stop, cost, graph};
use dataword_syntax::{Alphabet, Control, Side, Tag};

use super::{Constructed, Size};
use crate::automaton::{
    Automaton, ClassLabel, ClassState, Condition, Dfa, Factored, Fragment, Kind, Letter, Output,
    Transducer,
};

/// A class automaton with the same words and a minimal class condition.
pub fn class_automaton(
    automaton: &Factored,
    limit: usize,
    meter: &mut Meter,
) -> Constructed<Automaton> {
    written(automaton, Some(Kind::Class), &mut Size::new(limit, meter))
}

/// The automaton under the heading `kind`, which must fit, or else under the first that fits.
pub(super) fn written(
    automaton: &Factored,
    kind: Option<Kind>,
    size: &mut Size,
) -> Constructed<Automaton> {
    let automaton = trimmed(automaton, size.meter)?;
    let condition = size.condition(&automaton)?;
    size.grow(automaton.transducer.edges.iter().map(Vec::len).sum())?;
    size.meter.spend(10 * condition.dfa.pass_work())?;
    let kind = kind.unwrap_or(match Fragment::by_zero_transitions(&condition.dfa) {
        Some(Fragment::Data) => Kind::Data,
        Some(_) => Kind::Extended,
        None => Kind::Class,
    });
    let Factored {
        alphabet,
        letters,
        transducer,
        ..
    } = automaton;
    let (class, stays) = class_control(condition, kind);
    let transducer = transducer_control(transducer, &alphabet, &letters);
    Ok(Automaton {
        kind,
        alphabet,
        letters,
        transducer,
        class,
        stays,
    }
    .canonical())
}

/// Without the states and letters that are on no accepting run of the transducer.
pub(super) fn trimmed(automaton: &Factored, meter: &mut Meter) -> Result<Factored, Stop> {
    let mut transducer = automaton.transducer.trim();
    let emitted = transducer.edges.iter().flatten().map(|edge| edge.letter);
    let used: Vec<_> = graph::members(&graph::marks(automaton.letters.len(), emitted)).collect();
    let numbers = graph::positions(automaton.letters.len(), &used);
    for edge in transducer.edges.iter_mut().flatten() {
        meter.spend(cost::ALLOCATION)?;
        edge.letter = numbers[edge.letter as usize].expect("the letter is used");
    }
    let mut result = Factored {
        alphabet: automaton.alphabet.clone(),
        letters: used
            .iter()
            .map(|&letter| automaton.letters[letter as usize].clone())
            .collect(),
        transducer,
        conditions: Vec::new(),
        state_names: Vec::new(),
    };
    add_conditions(&mut result, automaton, &used, meter)?;
    Ok(result)
}

/// Adds the conditions of `from`, in which the n-th letter of `to` acts as `letters[n]`.
pub(super) fn add_conditions(
    to: &mut Factored,
    from: &Factored,
    letters: &[Letter],
    meter: &mut Meter,
) -> Result<(), Stop> {
    for (index, condition) in from.conditions.iter().enumerate() {
        let (dfa, origins) = condition.over(letters, meter)?;
        let names = from.state_names.get(index).map_or(&[][..], Vec::as_slice);
        let names = origins
            .iter()
            .filter_map(|&state| names.get(state as usize).cloned());
        to.conditions.push(dfa);
        to.state_names.push(names.collect());
    }
    Ok(())
}

/// The transducer as it is written; `None` if it does nothing but copy.
pub(super) fn transducer_control(
    transducer: Transducer,
    alphabet: &Alphabet,
    letters: &[String],
) -> Option<Control<Output>> {
    let mut control = Control {
        states: transducer.names,
        initial: transducer.initial,
        accept: graph::members(&transducer.accepting).collect(),
        rules: Vec::new(),
    };
    for (source, mut edges) in (0..).zip(transducer.edges) {
        edges.sort_unstable_by_key(|edge| (edge.target, edge.tag, edge.letter));
        edges.dedup();
        for parallel in edges.chunk_by(|first, second| first.target == second.target) {
            let mut choices = Numbering::<Vec<Letter>>::default();
            let mut tags: Vec<Vec<Option<Tag>>> = Vec::new();
            for edges in parallel.chunk_by(|first, second| first.tag == second.tag) {
                let copies = matches!(edges, [only] if letters[only.letter as usize] == alphabet.name(only.tag));
                let emit = edges.iter().filter(|_| !copies).map(|edge| edge.letter);
                let (choice, _) = choices.insert_full(emit.collect());
                tags.resize(choices.len(), Vec::new());
                tags[choice].push(Some(edges[0].tag));
            }
            for (emit, tags) in choices.into_iter().zip(tags) {
                let every = tags.len() == alphabet.names.len() && tags.len() > 1;
                let tags = if every { vec![None] } else { tags };
                control.add(source, parallel[0].target, Output { tags, emit });
            }
        }
    }
    let copies_all = |Output { tags, emit }: &Output| {
        emit.is_empty() && (tags[0].is_none() || alphabet.names.len() == 1)
    };
    let one_state = control.states.len() == 1 && control.initial == [0] && control.accept == [0];
    let copies = one_state && matches!(&control.rules[..], [only] if copies_all(&only.label));
    (!copies).then_some(control)
}

/// The class condition as it is written, and whether it needs `otherwise stay`.
fn class_control(
    Condition { dfa, names }: Condition,
    kind: Kind,
) -> (Control<Vec<ClassLabel>>, bool) {
    let live = dfa.live();
    let sides = if kind == Kind::Data {
        &[Side::Same][..]
    } else {
        &[Side::Same, Side::Other]
    };
    let is_written = |stays: bool, source: ClassState, target: ClassState| {
        if stays {
            target != source
        } else {
            live[target as usize]
        }
    };
    let count = |stays: bool| {
        let written = |source| {
            row(&dfa, source, sides).filter(move |&(_, target)| is_written(stays, source, target))
        };
        dfa.state_ids().flat_map(written).count()
    };
    let stays = count(true) + 1 < count(false);
    let mut control = Control {
        states: names,
        initial: vec![Dfa::INITIAL],
        accept: graph::members(&dfa.accepting).collect(),
        rules: Vec::new(),
    };
    for source in dfa.state_ids() {
        let mut labels = BTreeMap::<_, Vec<_>>::new();
        for (label, target) in
            row(&dfa, source, sides).filter(|&(_, target)| is_written(stays, source, target))
        {
            labels.entry(target).or_default().push(label);
        }
        labels
            .into_iter()
            .for_each(|(target, labels)| control.add(source, target, labels));
    }
    (control, stays)
}

/// The labels on these sides of `state` with their targets; `any` where all letters agree.
fn row(
    dfa: &Dfa,
    state: ClassState,
    sides: &[Side],
) -> impl Iterator<Item = (ClassLabel, ClassState)> {
    sides.iter().flat_map(move |&side| {
        let target = move |letter| dfa.step(state, letter, side);
        let alike = dfa.letter_ids().all(|letter| target(letter) == target(0));
        let named = !alike || (dfa.letters == 1 && side == Side::Same);
        let letters = dfa.letter_ids().take(if named { dfa.letters } else { 1 });
        letters.map(move |letter| {
            (
                ClassLabel {
                    side,
                    letter: named.then_some(letter),
                },
                target(letter),
            )
        })
    })
}
