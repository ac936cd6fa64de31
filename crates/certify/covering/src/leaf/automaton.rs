//! The leaves of a model that is an automaton.

use dataword_automata::{Automaton, ClassNfa, Dfa};
use dataword_base::{Meter, Stop};
use dataword_checker::{Refusal, require};

use crate::derive::{Deriver, label};
use crate::format::Nfa;
use crate::nfa::{explore, sorted};
use crate::question::Symbol;
use crate::requirement::Role;

/// The transducer of the premise, which reads what it emits from the symbols.
pub(super) fn emitting(deriver: &mut Deriver, automaton: &Automaton) -> Result<Nfa, Stop> {
    let transducer = automaton.expanded_transducer(deriver.meter)?;
    let arcs = |&state: &u32, _: &mut Meter| {
        let mut arcs = Vec::new();
        for (id, symbol) in (0..).zip(&deriver.question.symbols) {
            let edges = transducer.reading(state, symbol.tag_in(Role::Premise));
            let edges = edges.iter().filter(|edge| edge.letter == symbol.letter);
            arcs.extend(edges.map(|edge| (label(&mut deriver.labels, id, None), edge.target)));
        }
        Ok(arcs)
    };
    let accepts = |&state: &u32| transducer.accepting[state as usize];
    Ok(explore(transducer.initial.clone(), arcs, accepts, deriver.meter)?.0)
}

/// The class condition of the premise, on what the symbols say that it emits.
pub(super) fn class(it: &Automaton, symbols: &[Symbol], meter: &mut Meter) -> Result<Dfa, Stop> {
    let letters = Vec::from_iter(symbols.iter().map(|symbol| symbol.letter));
    Ok(condition(it, meter)?.over(&letters, meter)?.0)
}

fn condition(automaton: &Automaton, meter: &mut Meter) -> Result<Dfa, Stop> {
    let (nfa, start) = (ClassNfa::new(automaton), automaton.class().initial.clone());
    let step = |set: &Vec<u32>, letter, side, meter: &mut Meter| nfa.step(set, letter, side, meter);
    let letters = automaton.letters().len();
    Ok(Dfa::try_explore(letters, start, step, |set| nfa.accepts(set), meter)?.0)
}

/// The class condition of the conclusion, on the output of its transducer. That need be
/// deterministic only on the tags that a word can have.
pub(super) fn accepting(
    automaton: &Automaton,
    symbols: &[Symbol],
    meter: &mut Meter,
) -> Result<Dfa, Refusal> {
    let role = Role::Conclusion;
    let read = sorted(symbols.iter().flat_map(|it| it.read[role as usize]));
    let mut transducer = automaton.expanded_transducer(meter)?;
    for edges in &mut transducer.edges {
        edges.retain(|edge| read.binary_search(&edge.tag).is_ok());
    }
    let (transducer, class) = (transducer.trim(), condition(automaton, meter)?);
    require!(
        transducer.is_deterministic(),
        "the conclusion's transducer is not deterministic"
    );
    let step = |key: &Option<(u32, u32)>, symbol, side| {
        let ((state, read), tag) = ((*key)?, symbols[symbol as usize].tag_in(role));
        let edge = transducer.reading(state, tag).first()?;
        Some((edge.target, class.step(read, edge.letter, side)))
    };
    let accepts = |key: &Option<(u32, u32)>| {
        key.is_some_and(|(state, read)| transducer.accepting[state as usize] && class.accepts(read))
    };
    let start = transducer.initial.first().map(|&it| (it, Dfa::INITIAL));
    Ok(Dfa::explore(symbols.len(), start, step, accepts, meter)?.0)
}
