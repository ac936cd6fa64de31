//! A small abstraction can ask for much work, and the check must count it as it goes.

use dataword_base::{Meter, Stop};
use dataword_checker::Refusal;
use dataword_covering::format::{Derivation, Label, Nfa, Step};

use crate::{parsed, with_abstraction};

#[test]
fn repeated_edges_stay_within_the_limits() {
    const EDGES: usize = 5_000;
    const WORK: u64 = 1_000_000;
    let program = parsed("tags a for i := 1 to length(A) do seen := true assert seen");
    for factors in [1, 2] {
        with_abstraction(&program, |question, built| {
            let mut proof = built.abstraction;
            let promises = Default::default();
            proof.labels = vec![Label {
                symbol: 0,
                promises,
            }];
            let automaton = proof.automata.len() as u32;
            proof.automata.push(Nfa {
                initial: vec![0],
                accepting: vec![true],
                edges: vec![vec![(0, 0); EDGES]],
            });
            let pruning = Vec::new();
            proof.steps.push(Step {
                factors: vec![automaton; factors],
                then: Derivation { pruning, automaton },
            });
            let meter = &mut Meter::unlimited().with_work(2 * WORK);
            let refusal = dataword_covering::check(question, &proof, meter).unwrap_err();
            assert_eq!(refusal, Refusal::Stopped(Stop::Work));
            assert!(meter.spent() < 3 * WORK, "{}", meter.spent());
        });
    }
}

#[test]
fn repeated_initial_states_stay_within_the_limits() {
    const STARTS: usize = 5_000;
    let program = parsed("tags a for i := 1 to length(A) do seen := true assert not seen");
    with_abstraction(&program, |question, built| {
        let mut proof = built.abstraction;
        let nfa = |accepts| Nfa {
            initial: vec![0; STARTS],
            accepting: vec![accepts],
            edges: vec![Vec::new()],
        };
        let entry = &mut proof.loops[0].aims[0].entries[0];
        (entry.rounds, entry.then.pruning) = (nfa(true), Vec::new());
        proof.automata[entry.then.automaton as usize] = nfa(false);
        proof.steps.clear();
        let meter = &mut Meter::unlimited().with_work(1_000_000);
        let refusal = dataword_covering::check(question, &proof, meter).unwrap_err();
        assert_eq!(refusal, Refusal::Stopped(Stop::Work));
    });
}
