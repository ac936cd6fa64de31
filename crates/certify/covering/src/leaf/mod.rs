//! The automaton that holds if a leaf is true.
//!
//! The leaf's body is run as it is written, one letter at a time, which gives a DFA that nothing
//! has minimised. The proof's promise or automaton must accept all that this one does.

mod formula;
mod pattern;

use dataword_automata::{Automaton, ClassNfa, Dfa};
use dataword_base::Meter;
use dataword_checker::Refusal;
use dataword_syntax::{Side, Tag};

use crate::Question;
use crate::derive::{Deriver, label};
use crate::format::NfaId;
use crate::nfa::{explore, sorted};
use crate::program::choices;
use crate::question::{Body, Leaf, Scope};
use crate::validate::require;

pub(crate) fn check(deriver: &mut Deriver, leaf: &Leaf) -> Result<NfaId, Refusal> {
    let (question, proof) = (deriver.question, deriver.proof);
    let subject = format!("leaf {} ({})", leaf.number, leaf.name);
    let lacking = || Refusal::Invalid(format!("the abstraction says nothing of {subject}"));
    let given = proof.leaves.get(leaf.number).ok_or_else(lacking)?;
    let symbols = 0..question.symbols.len() as u32;
    let (labels, meter) = (&mut deriver.labels, &mut *deriver.meter);
    let plain = match (leaf.body, leaf.scope) {
        (Body::Emits(automaton), _) => {
            let transducer = automaton.expanded_transducer(meter)?;
            let arcs = |&state: &u32| {
                let mut arcs = Vec::new();
                for ((id, symbol), tag) in
                    (0..).zip(&question.symbols).zip(question.tags(leaf.role))
                {
                    let edges = transducer.reading(state, tag.unwrap_or(Tag(0))).iter();
                    let emitting = edges.filter(|edge| edge.letter == symbol.letter);
                    arcs.extend(emitting.map(|edge| (label(labels, id, None), edge.target)));
                }
                arcs
            };
            let accepts = |&state: &u32| transducer.accepting[state as usize];
            explore(transducer.initial.clone(), arcs, accepts, meter)?.0
        }
        (_, Scope::EveryValue) => {
            let id = given.promise.ok_or_else(lacking)?;
            let (body, promise) = (
                dfa(question, leaf, meter)?,
                &proof.promises[id as usize].dfa,
            );
            let step = |&(one, two, seen): &(u32, u32, bool), symbol, side| {
                (
                    body.step(one, symbol, side),
                    promise.step(two, symbol, side),
                    seen || side == Side::Same,
                )
            };
            let broken = |&(one, two, seen): &(u32, u32, bool)| {
                seen && body.accepts(one) && !promise.accepts(two)
            };
            let (faults, _) = Dfa::explore(symbols.len(), (0, 0, false), step, broken, meter)?;
            let follows = promise.letters == symbols.len() && !faults.accepting.contains(&true);
            require(follows, || {
                format!("promise {id} does not follow from {subject}")
            })?;
            deriver.everywhere(Some(id))
        }
        (_, scope) => {
            let body = dfa(question, leaf, meter)?;
            let arcs = |&(state, seen): &(u32, bool)| {
                let arc = |symbol| {
                    let own =
                        !matches!(scope, Scope::Witness(mark) if !question.has_mark(symbol, mark));
                    let next = body.step(state, symbol, Side::BOTH[usize::from(own)]);
                    (label(labels, symbol, None), (next, seen || own))
                };
                symbols.clone().map(arc).collect()
            };
            let accepts = |&(state, seen): &(u32, bool)| seen && body.accepts(state);
            explore([(Dfa::INITIAL, false)], arcs, accepts, meter)?.0
        }
    };
    deriver.derive(plain, &given.then, &subject)
}

/// A DFA over the symbols that accepts the classes of which the leaf's body, or its negation, is
/// true. A tag that the model cannot read counts as its first: another leaf covers such a word.
pub fn dfa(question: &Question, leaf: &Leaf, meter: &mut Meter) -> Result<Dfa, Refusal> {
    let tags = question.tags(leaf.role).map(|tag| tag.unwrap_or(Tag(0)));
    let (dfa, letters): (Dfa, Vec<u32>) = match leaf.body {
        Body::Formula(formula) => {
            let named = formula.tags();
            let letter = |tag| named.binary_search(&tag).unwrap_or(named.len()) as u32;
            (
                formula::dfa(formula, &named, meter)?,
                tags.map(letter).collect(),
            )
        }
        Body::Class(automaton) | Body::Emits(automaton) => (
            class(automaton, meter)?,
            question.symbols.iter().map(|it| it.letter).collect(),
        ),
        Body::Accepts(automaton) => {
            let read = sorted(question.tags(leaf.role).flatten());
            (
                composed(automaton, &read, meter)?,
                tags.map(|tag| tag.0).collect(),
            )
        }
        Body::Meets(program, goal) => (
            choices::dfa(question, leaf.role, &program.narrowed(), goal, meter)?,
            (0..question.symbols.len() as u32).collect(),
        ),
        Body::Readable => {
            let (dfa, _) = Dfa::explore(
                2,
                true,
                |&all, known, _| all && known == 1,
                |&all| all,
                meter,
            )?;
            (
                dfa,
                question
                    .tags(leaf.role)
                    .map(|tag| tag.is_some().into())
                    .collect(),
            )
        }
    };
    let (dfa, _) = dfa.over(&letters, meter)?;
    Ok(if leaf.negated { dfa.complement() } else { dfa })
}

fn class(automaton: &Automaton, meter: &mut Meter) -> Result<Dfa, Refusal> {
    let (nfa, start) = (ClassNfa::new(automaton), automaton.class().initial.clone());
    let step = |set: &Vec<u32>, letter, side, meter: &mut Meter| nfa.step(set, letter, side, meter);
    Ok(Dfa::try_explore(
        automaton.letters().len(),
        start,
        step,
        |set| nfa.accepts(set),
        meter,
    )?
    .0)
}

/// The class condition on the output of the transducer, over the tags. A word has only those that
/// are `read`, so the transducer need not be deterministic on others.
fn composed(automaton: &Automaton, read: &[Tag], meter: &mut Meter) -> Result<Dfa, Refusal> {
    let mut transducer = automaton.expanded_transducer(meter)?;
    for edges in &mut transducer.edges {
        edges.retain(|edge| read.binary_search(&edge.tag).is_ok());
    }
    let (transducer, class) = (transducer.trim(), class(automaton, meter)?);
    require(transducer.is_deterministic(), || {
        "the conclusion's transducer is not deterministic".to_owned()
    })?;
    let step = |key: &Option<(u32, u32)>, tag, side| {
        let (state, read) = (*key)?;
        let edge = transducer.reading(state, Tag(tag)).first()?;
        Some((edge.target, class.step(read, edge.letter, side)))
    };
    let accepts = |key: &Option<(u32, u32)>| {
        key.is_some_and(|(state, read)| transducer.accepting[state as usize] && class.accepts(read))
    };
    let start = transducer
        .initial
        .first()
        .map(|&state| (state, Dfa::INITIAL));
    Ok(Dfa::explore(
        automaton.alphabet().names.len(),
        start,
        step,
        accepts,
        meter,
    )?
    .0)
}
