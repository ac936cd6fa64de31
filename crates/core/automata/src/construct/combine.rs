//! Union and intersection.

use dataword_base::{Meter, Numbering, cost};
use dataword_syntax::{Alphabet, Side, UniqueNames};

use super::rename::{retagged, retagged_control};
use super::write::{add_conditions, trimmed, written};
use super::{Constructed, Size};
use crate::automaton::{
    Automaton, ClassState, Condition, Dfa, Edge, Factored, Fragment, Letter, Transducer,
    joined_name,
};
use crate::machine::{Machine, Operation};

/// An automaton for the words that either accepts. The two get disjoint letters, so the union of
/// priority automata is one, and likewise for data and extended data automata.
pub fn union(
    left: &Factored,
    right: &Factored,
    limit: usize,
    meter: &mut Meter,
) -> Constructed<Automaton> {
    let size = &mut Size::new(limit, meter);
    let [left, right] = over_joint_alphabet([left, right], size)?;
    let conditions = [size.condition(&left)?, size.condition(&right)?];
    let Condition { dfa, names } = either(&conditions, size)?;

    let mut transducer = left.transducer;
    let (states, letters) = (transducer.states() as u32, left.letters.len() as Letter);
    let shifted = |edge: &Edge| Edge {
        tag: edge.tag,
        letter: letters + edge.letter,
        target: states + edge.target,
    };
    let Transducer {
        names: more,
        initial,
        accepting,
        edges,
    } = right.transducer;
    transducer.names = UniqueNames::all(transducer.names.into_iter().chain(more));
    transducer
        .initial
        .extend(initial.iter().map(|state| states + state));
    transducer.accepting.extend(accepting);
    transducer.edges.extend(
        edges
            .iter()
            .map(|edges| edges.iter().map(shifted).collect()),
    );
    let union = Factored {
        alphabet: left.alphabet,
        letters: UniqueNames::all(left.letters.into_iter().chain(right.letters)),
        transducer,
        conditions: vec![dfa],
        state_names: vec![names],
    };
    written(&union, None, &mut Size::new(limit, meter))
}

/// The condition over the letters of both in which each judges the words of its own letters.
///
/// A state holds those of the two that are still in the running. One drops out at a letter of the
/// other; but where neither reads the letters of other values, only at an event of the class.
fn either(conditions: &[Condition; 2], size: &mut Size) -> Constructed<Condition> {
    let dfas = conditions.each_ref().map(|condition| &condition.dfa);
    let blind = dfas
        .iter()
        .all(|dfa| Fragment::by_zero_transitions(dfa).is_some());
    let live = dfas.map(Dfa::live);
    let step = |states: &[Option<ClassState>; 2], letter: Letter, side| {
        let right = letter.checked_sub(dfas[0].letters as Letter);
        let own = [right.is_none().then_some(letter), right];
        [0, 1].map(|part| {
            let stand_in = (blind && side == Side::Other && dfas[part].letters > 0).then_some(0);
            let next = dfas[part].step(states[part]?, own[part].or(stand_in)?, side);
            live[part][next as usize].then_some(next)
        })
    };
    let accepts = |states: &[Option<ClassState>; 2]| {
        states
            .iter()
            .zip(dfas)
            .any(|(state, dfa)| state.is_some_and(|state| dfa.accepts(state)))
    };
    let letters = dfas[0].letters + dfas[1].letters;
    let start =
        [0, 1].map(|part| (dfas[part].letters > 0 && live[part][0]).then_some(Dfa::INITIAL));
    let explored = Dfa::explore_up_to(
        size.most_states(letters),
        letters,
        start,
        step,
        accepts,
        size.meter,
    )?;
    let (dfa, keys) = explored.ok_or_else(|| size.exceeded())?;
    let name =
        |state: ClassState| {
            let parts = keys[state as usize].iter().zip(conditions);
            joined_name(parts.filter_map(|(state, condition)| {
                Some(condition.names[(*state)? as usize].as_str())
            }))
        };
    Ok(Condition::minimal(&dfa, name, size.meter)?)
}

/// An automaton for the words that both accept: the transducers run side by side and emit pairs.
/// It is a priority automaton if one is and the other is a data automaton, but not in general.
pub fn intersect(
    left: &Factored,
    right: &Factored,
    limit: usize,
    meter: &mut Meter,
) -> Constructed<Automaton> {
    let both = product(left, right, limit, meter)?;
    written(&both, None, &mut Size::new(limit, meter))
}

/// As [`intersect`], with the conditions of both kept apart.
pub fn product(
    left: &Factored,
    right: &Factored,
    limit: usize,
    meter: &mut Meter,
) -> Constructed<Factored> {
    let size = &mut Size::new(limit, meter);
    let [left, right] = over_joint_alphabet([left, right], size)?;
    let (transducer, pairs) = side_by_side(&left.transducer, &right.transducer, size)?;
    let name = |&(x, y): &(Letter, Letter)| {
        pair_name(&left.letters[x as usize], &right.letters[y as usize])
    };
    let mut both = Factored {
        alphabet: left.alphabet.clone(),
        letters: UniqueNames::all(pairs.iter().map(name)),
        transducer,
        conditions: Vec::new(),
        state_names: Vec::new(),
    };
    let (lefts, rights): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    for (part, letters) in [(&left, lefts), (&right, rights)] {
        if part
            .conditions
            .iter()
            .any(|dfa| dfa.states() > size.most_states(letters.len()))
        {
            return Err(size.exceeded());
        }
        add_conditions(&mut both, part, &letters, size.meter)?;
    }
    Ok(both)
}

fn pair_name(left: &str, right: &str) -> String {
    let joined = (left != right)
        .then(|| joined_name([left, right]))
        .flatten();
    joined.unwrap_or_else(|| left.to_owned())
}

/// The product of two transducers whose edges are sorted, and the pair that each letter stands for.
fn side_by_side(
    left: &Transducer,
    right: &Transducer,
    size: &mut Size,
) -> Constructed<(Transducer, Numbering<(Letter, Letter)>)> {
    size.grow(left.initial.len().saturating_mul(right.initial.len()))?;
    let starts = left
        .initial
        .iter()
        .flat_map(|&p| right.initial.iter().map(move |&q| (p, q)));
    let mut pairs: Numbering<_> = starts.collect();
    let mut product = Transducer {
        initial: (0..pairs.len() as u32).collect(),
        ..Transducer::default()
    };
    let (mut letters, mut names) = (Numbering::default(), UniqueNames::default());
    while let Some(&(p, q)) = pairs.get_index(product.states()) {
        let (p, q) = (p as usize, q as usize);
        let name = names.claim(match (left.states(), right.states()) {
            (_, 1) => left.names[p].clone(),
            (1, _) => right.names[q].clone(),
            _ => pair_name(&left.names[p], &right.names[q]),
        });
        let state = product.add_state(name, left.accepting[p] && right.accepting[q]);
        for first in &left.edges[p] {
            size.meter.spend(cost::LOOKUP)?;
            for second in right.reading(q as u32, first.tag) {
                size.grow(1)?;
                product.edges[state as usize].push(Edge {
                    tag: first.tag,
                    letter: letters.insert_full((first.letter, second.letter)).0 as Letter,
                    target: pairs.insert_full((first.target, second.target)).0 as u32,
                });
            }
        }
    }
    Ok((product, letters))
}

fn over_joint_alphabet(parts: [&Factored; 2], size: &mut Size) -> Constructed<[Factored; 2]> {
    let joint = parts[0].alphabet.joint(&parts[1].alphabet);
    let mut widen = |part: &Factored| -> Constructed<Factored> {
        let wide = retagged(part, &joint, &part.alphabet.covering(&joint), size)?;
        Ok(trimmed(&wide, size.meter)?)
    };
    Ok([widen(parts[0])?, widen(parts[1])?])
}

/// A machine for the tag words that either accepts. The counters of the first stay zero in the
/// second, whose tests can thus include them: the union of priority machines is one.
pub fn union_machines(left: &Machine, right: &Machine) -> Machine {
    let joint: Alphabet = left.alphabet.joint(&right.alphabet);
    let [mut control, more] = [left, right].map(|machine| {
        let covered = machine.alphabet.covering(&joint).into_iter();
        let tags: Vec<Vec<_>> = covered
            .map(|tags| tags.into_iter().map(Some).collect())
            .collect();
        retagged_control(&machine.control, &tags)
    });
    let (states, counters) = (control.states.len() as u32, left.counters.len() as u32);
    control.states = UniqueNames::all(control.states.into_iter().chain(more.states));
    control
        .initial
        .extend(more.initial.iter().map(|state| states + state));
    control
        .accept
        .extend(more.accept.iter().map(|state| states + state));
    for mut rule in more.rules {
        let mut operations = Vec::new();
        for step in rule.label.steps() {
            if matches!(step[0], Operation::Zero(_)) {
                operations.extend((0..counters).map(Operation::Zero));
            }
            operations.extend(
                step.iter()
                    .map(|operation| operation.on(counters + operation.counter())),
            );
        }
        rule.label.operations = operations;
        control.add(states + rule.source, states + rule.target, rule.label);
    }
    let counters = UniqueNames::all(left.counters.iter().chain(&right.counters));
    Machine::new(joint, counters, control)
}
