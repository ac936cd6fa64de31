//! Faults that a translation might have. Each makes an engine prove a failing program safe, and
//! the covering check refuses each such proof.

use dataword_base::{Budget, Meter};
use dataword_covering::format::{Abstraction, Nfa};
use dataword_engines::{Options, Outcome};

use crate::{parsed, with_abstraction};

/// It fails on a refund after an order of its value, and on nothing shorter.
const FAILING: &str = "tags order, refund
    for i := 1 to length(A) do {
      ordered := false
      for j := 1 to length(A) do
        if j < i and A[j].d = A[i].d and A[j].s = order then ordered := true
      if A[i].s = refund and ordered then refunded := true
    }
    assert not refunded";

/// Applies `fault` to the transducer and to every automaton on the way to it, as a translation would.
fn everywhere(proof: &mut Abstraction, fault: impl Fn(&mut Nfa)) {
    proof
        .automata
        .iter_mut()
        .chain([&mut proof.transducer])
        .for_each(fault);
}

#[test]
fn a_proof_that_rests_on_a_faulty_translation_is_refused() {
    type Fault = fn(&mut Abstraction);
    let faults: [(&str, Fault, &str); 5] = [
        (
            "a dropped transition",
            |proof| everywhere(proof, |nfa| nfa.edges[0].retain(|edge| edge.1 == 0)),
            "does not cover the rounds of loop 1",
        ),
        (
            "all states merged into the first",
            |proof| {
                proof
                    .transducer
                    .edges
                    .iter_mut()
                    .flatten()
                    .for_each(|edge| edge.1 = 0)
            },
            "the transducer does not cover",
        ),
        (
            "a pruned guess",
            |proof| {
                let rounds = &mut proof.loops[0].aims[0].entries[0].rounds;
                rounds.edges[0].retain(|edge| edge.1 == 0);
                proof.transducer.edges[0].retain(|edge| edge.1 == 0);
            },
            "no step covers",
        ),
        (
            "a table read one place off",
            |proof| {
                let table = &mut proof.conditions[0].dfa.next;
                table.chunks_mut(2).for_each(|sides| sides[1] = sides[0]);
                proof.conditions[0].dfa.accepting.rotate_left(1);
                proof.conditions[0].dfa.accepting[0] = false;
            },
            "the conditions reject",
        ),
        (
            "a lost case",
            |proof| {
                proof.covered.clear();
                proof.transducer.initial.clear();
            },
            "no step covers",
        ),
    ];
    with_abstraction(&parsed(FAILING), |question, built| {
        let meter = &mut Meter::unlimited();
        let is_proved_safe = |proof: &Abstraction| {
            let automaton = dataword_covering::automaton(question, proof).unwrap();
            let system = dataword_lowering::lower(&automaton, &mut Meter::unlimited())
                .unwrap()
                .system;
            let options = Options {
                engine: None,
                threads: 1,
                shortest_within: 0,
                work: None,
            };
            matches!(
                dataword_engines::solve(&system, &options, &Budget::default())
                    .unwrap()
                    .outcome,
                Outcome::Proof(_)
            )
        };
        assert!(!is_proved_safe(&built.abstraction));
        for (name, fault, because) in faults {
            let mut faulty = built.abstraction.clone();
            fault(&mut faulty);
            assert!(is_proved_safe(&faulty), "{name}");
            let refusal = dataword_covering::check(question, &faulty, meter).unwrap_err();
            assert!(refusal.to_string().contains(because), "{name}: {refusal}");
        }
    });
}
