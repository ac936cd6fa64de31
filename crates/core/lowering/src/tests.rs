use std::collections::BTreeMap;

use dataword_automata::testing::patterns;
use dataword_automata::{Dfa, Edge, Transducer};
use dataword_base::{Budget, Meter};
use dataword_counter::{Marking, Run, Step, TransitionId};
use dataword_syntax::{Alphabet, Event, Tag};
use fastrand::Rng;

use super::*;

const LONGEST: usize = 4;

fn random_automaton(rng: &mut Rng) -> Factored {
    let (letters, states) = (rng.u32(1..=3), rng.u32(1..=3));
    let condition = |rng: &mut Rng| {
        let states = rng.u32(1..=4);
        let sink = states - 1;
        let next = |slot: u32| match slot / (2 * letters) {
            state if state == sink || slot.is_multiple_of(2) && rng.bool() => state,
            _ => rng.u32(..states),
        };
        Dfa {
            letters: letters as usize,
            next: (0..states * letters * 2).map(next).collect(),
            accepting: (0..states).map(|_| rng.bool()).collect(),
        }
    };
    let edge = |rng: &mut Rng| Edge {
        tag: Tag(rng.u32(..2)),
        letter: rng.u32(..letters),
        target: rng.u32(..states),
    };
    let edges = |rng: &mut Rng| (0..rng.u32(1..=3)).map(|_| edge(rng)).collect();
    let conditions: Vec<Dfa> = (0..rng.u32(0..=2)).map(|_| condition(rng)).collect();
    Factored {
        alphabet: Alphabet {
            names: vec!["a".into(), "b".into()],
        },
        letters: (0..letters).map(|n| format!("x{n}")).collect(),
        transducer: Transducer {
            names: (0..states).map(|n| format!("p{n}")).collect(),
            initial: (0..rng.u32(1..=2)).map(|_| rng.u32(..states)).collect(),
            accepting: (0..states).map(|_| rng.bool()).collect(),
            edges: (0..states).map(|_| edges(rng)).collect(),
        },
        state_names: vec![Vec::new(); conditions.len()],
        conditions,
    }
}

/// The outputs of the transducer's accepting runs on `word` that every class accepts.
fn accepted_outputs(automaton: &Factored, word: &[Event]) -> Vec<Vec<Letter>> {
    let transducer = &automaton.transducer;
    let mut runs: Vec<_> = transducer.initial.iter().map(|&p| (p, vec![])).collect();
    for event in word {
        for (state, output) in std::mem::take(&mut runs) {
            let edges = transducer.edges[state as usize].iter();
            let edges = edges.filter(|edge| edge.tag == event.tag);
            runs.extend(edges.map(|edge| (edge.target, [&output[..], &[edge.letter]].concat())));
        }
    }
    let class_accepts = |dfa: &Dfa, output: &[Letter], value| {
        let step = |state, (event, &letter): (&Event, _)| {
            dfa.step(state, letter, Side::BOTH[usize::from(event.value == value)])
        };
        dfa.accepts(word.iter().zip(output).fold(Dfa::INITIAL, step))
    };
    runs.retain(|(state, output)| {
        let accepted = |dfa| word.iter().all(|own| class_accepts(dfa, output, own.value));
        transducer.accepting[*state as usize] && automaton.conditions.iter().all(accepted)
    });
    runs.into_iter().map(|(_, output)| output).collect()
}

/// For each length from 0, a run to each goal configuration that so many steps reach.
fn accepting_runs(system: &System) -> Vec<Vec<Run>> {
    let start = |&state: &State| {
        let run = Run {
            state,
            marking: Marking::default(),
            steps: Vec::new(),
        };
        ((state, Marking::default()), run)
    };
    let mut layer: BTreeMap<_, _> = system.start.states.iter().map(start).collect();
    let mut accepting = Vec::new();
    for _ in 0..=LONGEST {
        let at_goal = layer.iter().filter(|((state, marking), _)| {
            system.goal.states.contains(state) && system.goal.admits(marking)
        });
        accepting.push(at_goal.map(|(_, run)| run.clone()).collect());
        for ((state, marking), run) in std::mem::take(&mut layer) {
            for id in system.transition_ids() {
                let transition = system.transition(id);
                if transition.source == state
                    && let Some(after) = system.fire(transition, &marking).unwrap()
                {
                    let mut run = run.clone();
                    run.steps.push(Step::Fire(id));
                    layer.insert((transition.target, after), run);
                }
            }
        }
    }
    accepting
}

#[test]
fn runs_and_accepted_words_have_the_same_lengths() {
    let meter = &mut Meter::unlimited();
    let words: Vec<_> = (0..=LONGEST).map(patterns).collect();
    let mut nonempty = 0;
    for seed in 0..400 {
        let automaton = random_automaton(&mut Rng::with_seed(seed));
        let lowered = lower(&automaton, meter).unwrap();
        for (length, runs) in accepting_runs(&lowered.system).iter().enumerate() {
            let accepts = |word: &Vec<Event>| !accepted_outputs(&automaton, word).is_empty();
            let expected = length > 0 && words[length].iter().any(accepts);
            assert_eq!(!runs.is_empty(), expected, "seed {seed}, length {length}");
            for run in runs {
                let word = lowered.word(run, meter).unwrap();
                assert_eq!(word.len(), length, "seed {seed}");
                let letters = lowered.letters(run, meter).unwrap();
                assert!(
                    accepted_outputs(&automaton, &word).contains(&letters),
                    "seed {seed}"
                );
                nonempty += 1;
            }
        }
    }
    assert!(nonempty > 1000);
}

#[test]
fn a_compressed_run_is_unrolled_only_if_its_word_fits() {
    let meter = &mut Budget::default().with_memory(1 << 36).meter();
    // Every value occurs exactly twice.
    let count = |&seen: &u32, _, side| (seen + u32::from(side == Side::Same)).min(3);
    let (twice, _) = Dfa::explore(1, 0, count, |&seen| seen == 2, meter).unwrap();
    let automaton = Factored {
        alphabet: Alphabet {
            names: vec!["a".into()],
        },
        letters: vec!["a".into()],
        transducer: Transducer {
            names: vec!["p".into()],
            initial: vec![0],
            accepting: vec![true],
            edges: vec![vec![Edge {
                tag: Tag(0),
                letter: 0,
                target: 0,
            }]],
        },
        conditions: vec![twice],
        state_names: vec![Vec::new()],
    };
    let lowered = lower(&automaton, meter).unwrap();
    let [Step::Fire(first), Step::Fire(second)] = accepting_runs(&lowered.system)[2][0].steps[..]
    else {
        panic!("one value takes two steps");
    };
    let system = &lowered.system;
    let opens = |&id: &TransitionId| id != first && lowered.events[id.index()].1.is_none();
    let open = system.transition_ids().find(opens).unwrap();
    let run = |times| Run {
        state: system.start.states[0],
        marking: Marking::default(),
        steps: vec![
            Step::Fire(first),
            Step::Repeat {
                times,
                steps: vec![Step::Fire(open), Step::Fire(second)],
            },
            Step::Fire(second),
        ],
    };
    let word = lowered.word(&run(200), meter).unwrap();
    assert_eq!(word.len(), 402);
    assert_eq!(accepted_outputs(&automaton, &word).len(), 1);
    assert_eq!(run(1 << 50).replay(system, meter), Ok(()));
    assert_eq!(lowered.word(&run(1 << 50), meter), Err(Stop::Memory));
}
