//! The last part of reading a proof: every number in it refers to something.

use dataword_automata::Dfa;
use dataword_checker::Refusal;

use crate::Question;
use crate::format::{Abstraction, Derivation, Entry, Guess, Nfa, Pruning, Round};

pub(crate) fn require(holds: bool, complaint: impl FnOnce() -> String) -> Result<(), Refusal> {
    holds
        .then_some(())
        .ok_or_else(|| Refusal::Invalid(complaint()))
}

pub(crate) fn shape(question: &Question, proof: &Abstraction) -> Result<(), Refusal> {
    let (symbols, letters) = (question.symbols.len(), proof.letters.len());
    let promise = |id: &u32| below(id, &proof.promises);
    let derivation = |then: &Derivation| is_derivation(proof, then);
    let automaton = |id: &u32| below(id, &proof.automata);
    let fields = [
        (
            "promises",
            proof.promises.iter().all(|it| {
                (is_dfa(&it.dfa, symbols) || is_dfa(&it.dfa, symbols + 1))
                    && is_dfa(&it.monitor, 2 * symbols)
            }),
        ),
        (
            "labels",
            proof
                .labels
                .iter()
                .all(|it| below(&it.symbol, &question.symbols) && it.promises.iter().all(promise)),
        ),
        (
            "automata",
            proof
                .automata
                .iter()
                .all(|it| is_nfa(it, proof.labels.len())),
        ),
        (
            "markings",
            proof.markings.iter().all(|it| {
                it.mark < question.marks()
                    && promise(&it.first)
                    && promise(&it.again)
                    && derivation(&it.then)
            }),
        ),
        (
            "leaves",
            proof
                .leaves
                .iter()
                .all(|it| it.promise.iter().all(promise) && derivation(&it.then)),
        ),
        (
            "aims",
            proof.aims.iter().flatten().all(|it| {
                it.cases.iter().flat_map(|case| &case.1).all(automaton)
                    && it
                        .entries
                        .iter()
                        .all(|entry| is_entry(proof, entry, symbols))
            }),
        ),
        (
            "steps",
            proof
                .steps
                .iter()
                .all(|it| it.factors.iter().all(automaton) && derivation(&it.then)),
        ),
        ("covered", proof.covered.iter().all(automaton)),
        (
            "letters",
            proof
                .letters
                .iter()
                .all(|label| below(label, &proof.labels)),
        ),
        ("transducer", is_nfa(&proof.transducer, letters)),
        ("states", proof.states.len() == proof.transducer.edges.len()),
        (
            "conditions",
            proof.conditions.iter().all(|it| is_dfa(&it.dfa, letters)),
        ),
    ];
    fields.into_iter().try_for_each(|(field, fits)| {
        require(fits, || {
            format!("the abstraction's `{field}` do not fit the model and each other")
        })
    })
}

fn below<T>(position: &u32, list: &[T]) -> bool {
    (*position as usize) < list.len()
}

fn is_dfa(dfa: &Dfa, letters: usize) -> bool {
    dfa.letters == letters
        && dfa.states() > 0
        && dfa.next.len() == 2 * letters * dfa.states()
        && dfa.next.iter().all(|state| below(state, &dfa.accepting))
}

fn is_nfa(nfa: &Nfa, labels: usize) -> bool {
    let state = |state: &u32| below(state, &nfa.edges);
    let edge = |(label, target): &(u32, u32)| (*label as usize) < labels && state(target);
    nfa.accepting.len() == nfa.edges.len()
        && nfa.initial.iter().all(state)
        && nfa.edges.iter().flatten().all(edge)
}

fn is_derivation(proof: &Abstraction, then: &Derivation) -> bool {
    below(&then.automaton, &proof.automata)
        && then.pruning.iter().all(|pruning| match pruning {
            Pruning::Unkept(promises) => promises.iter().all(|id| below(id, &proof.promises)),
            Pruning::Excluded(label) => below(label, &proof.labels),
            Pruning::Inlined(promise) => below(promise, &proof.promises),
        })
}

fn is_entry(proof: &Abstraction, entry: &Entry, symbols: usize) -> bool {
    let is_round = |round: &Round| {
        let is_layer = |(depth, layer): (usize, &Vec<Guess>)| {
            let targets = round.get(depth + 1).map_or(entry.rounds.len(), Vec::len);
            layer.iter().all(|Guess(made, exits)| {
                let mut promises = made.iter().chain(exits.iter().flat_map(|exit| &exit.0));
                promises.all(|id| below(id, &proof.promises))
                    && exits.iter().all(|exit| (exit.1 as usize) < targets)
            })
        };
        round.len() == entry.inner.len() + 1
            && !round[0].is_empty()
            && round.iter().enumerate().all(is_layer)
    };
    entry.accepting.len() == entry.rounds.len()
        && below(&entry.initial, &entry.rounds)
        && (entry.rounds.iter())
            .all(|rounds| rounds.len() == symbols && rounds.iter().all(is_round))
        && is_derivation(proof, &entry.then)
}
