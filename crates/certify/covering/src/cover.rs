//! The class automaton of a proof accepts the word, given that one of the cases holds.

use dataword_automata::classes::Classes;
use dataword_automata::{Edge, Factored, Transducer};
use dataword_base::graph;
use dataword_checker::Refusal;
use dataword_syntax::Side;

use crate::Question;
use crate::derive::Deriver;
use crate::format::{Abstraction, Case};
use crate::nfa::{explore, sorted};
use crate::validate::require;

pub(crate) fn automaton(question: &Question, proof: &Abstraction) -> Factored {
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
    Factored {
        alphabet: question.alphabet.clone(),
        letters: (0..proof.letters.len()).map(|n| n.to_string()).collect(),
        transducer: Transducer {
            names: proof.states.clone(),
            initial: nfa.initial.clone(),
            accepting: nfa.accepting.clone(),
            edges: nfa
                .edges
                .iter()
                .map(|edges| edges.iter().map(edge).collect())
                .collect(),
        },
        state_names: conditions.clone().map(|it| it.states.clone()).collect(),
        conditions: conditions.map(|it| it.dfa.clone()).collect(),
    }
}

/// Confirms that in each case the steps lead to an automaton whose words the transducer accepts.
pub(crate) fn check_transducer(
    deriver: &mut Deriver,
    cases: impl Iterator<Item = Case>,
) -> Result<(), Refusal> {
    let proof = deriver.proof;
    for mut case in cases {
        let mut known = None;
        while known.replace(case.len()) != Some(case.len()) {
            deriver.meter.spend(100 + 30 * proof.steps.len())?;
            for step in &proof.steps {
                if step.factors.iter().all(|factor| case.contains(factor)) {
                    case.insert(step.then.automaton);
                }
            }
        }
        require(!case.is_disjoint(&proof.covered), || {
            format!("no step covers the case in which the automata {case:?} hold")
        })?;
    }
    let mut transducer = proof.transducer.clone();
    for edges in &mut transducer.edges {
        *edges = sorted(
            edges
                .iter()
                .map(|edge| (proof.letters[edge.0 as usize], edge.1)),
        );
    }
    for &id in &proof.covered {
        let mut nfa = proof.automata[id as usize].clone();
        nfa.trim();
        require(nfa.is_within(&transducer, deriver.meter)?, || {
            format!("the transducer does not cover automaton {id}")
        })?;
    }
    Ok(())
}

/// Confirms that on a run of the transducer, the conditions accept each class that the monitors do.
pub(crate) fn check_conditions(deriver: &mut Deriver) -> Result<(), Refusal> {
    let (proof, nfa) = (deriver.proof, &deriver.proof.transducer);
    let claimed = automaton(deriver.question, proof);
    let mut conditions = Classes::new(&claimed, deriver.meter)?;
    for &start in &nfa.initial {
        deriver.meter.spend(10 * nfa.size())?;
        let reached = graph::reachable(&graph::marks(nfa.edges.len(), [start]), |state| {
            nfa.from(state).map(|edge| edge.1)
        });
        let edges = graph::members(&reached).flat_map(|state| nfa.from(state));
        let labels = sorted(edges.map(|edge| proof.letters[edge.0 as usize]));
        let monitors = deriver.monitors(&deriver.promises_of(&labels), &labels)?;
        let mut monitors = Classes::new(&monitors, deriver.meter)?;
        // The last part of a key says whether the class has had an event of its own.
        let first = monitors
            .initial()
            .map(|watch| (start, watch, conditions.initial(), false));
        let arcs = |&(state, watch, class, seen): &(u32, u32, Option<u32>, bool)| {
            let mut arcs = Vec::new();
            for (letter, target) in nfa.from(state) {
                let read =
                    labels.partition_point(|&earlier| earlier < proof.letters[letter as usize]);
                for side in Side::BOTH {
                    if let Some(watch) = monitors.step(watch, read as u32, side) {
                        let class = class.and_then(|class| conditions.step(class, letter, side));
                        arcs.push((letter, (target, watch, class, seen || side == Side::Same)));
                    }
                }
            }
            arcs
        };
        for (state, watch, class, seen) in explore(first, arcs, |_| false, deriver.meter)?.1 {
            let kept = seen && nfa.accepts(state) && monitors.accepts(watch);
            require(
                !kept || class.is_some_and(|class| conditions.accepts(class)),
                || "the conditions reject a class that keeps all its promises".to_owned(),
            )?;
        }
    }
    Ok(())
}
