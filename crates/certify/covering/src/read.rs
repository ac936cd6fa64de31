//! The last part of reading a proof: every number in it refers to something.

use dataword_automata::{Dfa, Edge, Factored, Transducer};
use dataword_base::Numbering;
use dataword_checker::{Refusal, require};

use crate::format::{
    Abstraction, Aim, Condition, Derivation, Entry, Label, LeafProof, Marking, Nfa, Pruning, Step,
};
use crate::question::Question;

/// The class automaton that `proof` carries, whether or not it covers the question.
pub fn automaton(question: &Question, proof: &Abstraction) -> Result<Factored, Refusal> {
    validate(question, proof)?;
    let edge = |&(letter, target): &(u32, u32)| {
        let label = &proof.labels[proof.letters[letter as usize] as usize];
        let tag = question.symbols[label.symbol as usize].tag;
        Edge {
            tag,
            letter,
            target,
        }
    };
    let (nfa, conditions) = (&proof.transducer, proof.conditions.iter());
    let edges = nfa.edges.iter().map(|it| it.iter().map(edge).collect());
    Ok(Factored {
        alphabet: question.alphabet.clone(),
        letters: (0..proof.letters.len()).map(|n| n.to_string()).collect(),
        transducer: Transducer {
            names: proof.states.clone(),
            initial: nfa.initial.clone(),
            accepting: nfa.accepting.clone(),
            edges: edges.collect(),
        },
        state_names: conditions.clone().map(|it| it.states.clone()).collect(),
        conditions: conditions.map(|it| it.dfa.clone()).collect(),
    })
}

pub(crate) fn validate(question: &Question, proof: &Abstraction) -> Result<(), Refusal> {
    let distinct = Numbering::from_iter(&proof.labels).len();
    require!(distinct == proof.labels.len(), "two labels are the same");
    let (symbols, letters) = (question.symbols.len(), proof.letters.len());
    let promise = |id: &u32| below(id, &proof.promises);
    let derivation = |then: &Derivation| is_derivation(proof, then);
    let automaton = |id: &u32| below(id, &proof.automata);
    let promises = proof.promises.iter().all(|it| {
        (is_dfa(&it.dfa, symbols) || is_dfa(&it.dfa, symbols + 1))
            && is_dfa(&it.monitor, 2 * symbols)
    });
    let label =
        |it: &Label| below(&it.symbol, &question.symbols) && it.promises.iter().all(promise);
    let marking = |it: &Marking| {
        it.mark < question.marks && promise(&it.first) && promise(&it.again) && derivation(&it.then)
    };
    let leaf = |it: &LeafProof| it.promise.iter().all(promise) && derivation(&it.then);
    let aim = |it: &Aim| {
        it.cases.iter().flat_map(|case| &case.1).all(automaton)
            && it.entries.iter().all(|entry| is_entry(proof, entry))
    };
    let step = |it: &Step| it.factors.iter().all(automaton) && derivation(&it.then);
    let nfa = |it: &Nfa| is_nfa(it, proof.labels.len());
    let letter = |label: &u32| below(label, &proof.labels);
    let condition = |it: &Condition| is_dfa(&it.dfa, letters);
    let fields = [
        ("promises", promises),
        ("labels", proof.labels.iter().all(label)),
        ("automata", proof.automata.iter().all(nfa)),
        ("markings", proof.markings.iter().all(marking)),
        ("leaves", proof.leaves.iter().all(leaf)),
        ("loops", proof.loops.iter().flat_map(|it| &it.aims).all(aim)),
        ("steps", proof.steps.iter().all(step)),
        ("covered", proof.covered.iter().all(automaton)),
        ("letters", proof.letters.iter().all(letter)),
        ("transducer", is_nfa(&proof.transducer, letters)),
        ("states", proof.states.len() == proof.transducer.edges.len()),
        ("conditions", proof.conditions.iter().all(condition)),
    ];
    for (field, fits) in fields {
        require!(
            fits,
            "the abstraction's `{field}` do not fit the model and each other"
        );
    }
    Ok(())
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

fn is_entry(proof: &Abstraction, entry: &Entry) -> bool {
    let mut asked = entry.asked.values().flatten();
    asked.all(|id| below(id, &proof.promises))
        && is_nfa(&entry.rounds, proof.labels.len())
        && is_derivation(proof, &entry.then)
}
