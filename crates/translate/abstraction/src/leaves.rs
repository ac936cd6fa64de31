//! The part that stands for one leaf of a question.
//!
//! A statement about every value is a promise that every position makes. One about the word, or
//! about the value that has a mark, is run by the transducer, so it needs no class condition.

use std::collections::BTreeSet;

use dataword_automata::{Automaton, Dfa, Transducer};
use dataword_base::{Meter, Stop, cost};
use dataword_checker::Refusal;
use dataword_covering::format::{Case, LeafProof};
use dataword_covering::leaf_dfa;
use dataword_covering::{Body, Leaf, Scope};
use dataword_syntax::Side;

use crate::Record;
use crate::transducers::{self, Draft};

/// `None` if the leaf is true of no word.
pub(crate) fn part(
    leaf: &Leaf,
    record: &mut Record,
    meter: &mut Meter,
) -> Result<Option<Case>, Refusal> {
    let (mut promise, mut mark) = (None, None);
    let transducer = if let Body::Emits(automaton) = leaf.body {
        emitting(automaton, leaf, record, meter)?
    } else {
        let dfa = leaf_dfa(record.question, leaf, meter)?.minimize(meter)?;
        match leaf.scope {
            Scope::EveryValue => {
                promise = Some(
                    record
                        .vocabulary
                        .promise(&dfa, leaf.name.to_owned(), meter)?,
                )
            }
            Scope::Witness(witness) => mark = Some(witness),
            Scope::Word => {}
        }
        match promise {
            Some(_) => transducers::everywhere(promise, &mut record.vocabulary, meter)?,
            None => running(&dfa, leaf.name, mark, record, meter)?,
        }
    };
    let then = record.derivation(&transducer, Vec::new());
    let case = record.part(transducer, &then, mark);
    record.abstraction.leaves.push(LeafProof { promise, then });
    Ok(case)
}

/// Runs `dfa` on the class of the value that has `mark`, or with none on the word.
fn running(
    dfa: &Dfa,
    name: &str,
    mark: Option<usize>,
    record: &mut Record,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    let (question, start) = (record.question, (Dfa::INITIAL, false));
    transducers::build(
        [start],
        &mut record.vocabulary,
        meter,
        |&(state, seen), vocabulary, _| {
            let edge = |symbol| {
                let own = mark.is_none_or(|mark| question.has_mark(symbol, mark));
                let next = dfa.step(state, symbol, Side::BOTH[usize::from(own)]);
                (
                    vocabulary.letter(symbol, BTreeSet::new()),
                    (next, mark.is_some() && (seen || own)),
                )
            };
            Ok(Draft {
                name: format!("{name}:{state}"),
                accepting: (seen || mark.is_none()) && dfa.accepts(state),
                edges: dfa.letter_ids().map(edge).collect(),
            })
        },
    )
}

/// The transducer of an automaton, reading what it emits from the symbols.
fn emitting(
    automaton: &Automaton,
    leaf: &Leaf,
    record: &mut Record,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    let (question, written) = (record.question, automaton.expanded_transducer(meter)?);
    transducers::build(
        written.initial.clone(),
        &mut record.vocabulary,
        meter,
        |&state, vocabulary, meter| {
            meter.spend(cost::LOOKUP * question.symbols.len())?;
            let mut edges = Vec::new();
            for (id, symbol) in (0..).zip(&question.symbols) {
                let reading = written.reading(state, symbol.tag_in(leaf.role)).iter();
                let emitting = reading.filter(|edge| edge.letter == symbol.letter);
                edges.extend(
                    emitting.map(|edge| (vocabulary.letter(id, BTreeSet::new()), edge.target)),
                );
            }
            Ok(Draft {
                name: written.names[state as usize].clone(),
                accepting: written.accepting[state as usize],
                edges,
            })
        },
    )
}
