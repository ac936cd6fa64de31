use std::collections::BTreeSet;

use dataword_automata::{Factored, Transducer};
use dataword_syntax::{Alphabet, Tag};
use fastrand::Rng;

use super::*;
use crate::monitor::tests::{TAGS, findings, random_dfa, random_word};

fn automaton(transducer: Transducer, condition: Dfa) -> Factored {
    Factored {
        alphabet: Alphabet {
            names: TAGS.map(String::from).into(),
        },
        letters: condition
            .letter_ids()
            .map(|letter| letter.to_string())
            .collect(),
        transducer,
        conditions: vec![condition],
        state_names: vec![Vec::new()],
    }
}

/// Nearly every state has an edge for each tag, and at most `most` of them.
fn random_automaton(rng: &mut Rng, most: usize) -> Factored {
    let (mut transducer, states) = (Transducer::default(), rng.u32(1..4));
    transducer.initial.push(0);
    for state in 0..states {
        transducer.add_state(state.to_string(), rng.u32(..4) > 0);
        for tag in (0..TAGS.len() as u32).map(Tag) {
            let count = if rng.u32(..20) == 0 {
                0
            } else {
                rng.usize(1..=most)
            };
            let edge = |_| Edge {
                tag,
                letter: rng.u32(..3),
                target: rng.u32(..states),
            };
            transducer.edges[state as usize].extend((0..count).map(edge));
        }
    }
    automaton(transducer, random_dfa(rng, 3))
}

/// Follows every run, with the state of every class.
fn accepts(automaton: &Factored, word: &[Event]) -> bool {
    let (transducer, condition) = (&automaton.transducer, &automaton.conditions[0]);
    let values = word
        .iter()
        .map(|event| event.value as usize + 1)
        .max()
        .unwrap();
    let mut runs = BTreeSet::from([(0, vec![Dfa::INITIAL; values])]);
    for event in word {
        let mut next = BTreeSet::new();
        for (state, classes) in runs {
            for edge in transducer.edges[state as usize]
                .iter()
                .filter(|it| it.tag == event.tag)
            {
                let side = |value| Side::BOTH[usize::from(value == event.value)];
                let step = |(value, &class)| condition.step(class, edge.letter, side(value));
                next.insert((edge.target, (0..).zip(&classes).map(step).collect()));
            }
        }
        runs = next;
    }
    runs.iter().any(|(state, classes)| {
        transducer.accepting[*state as usize] && classes.iter().all(|&it| condition.accepts(it))
    })
}

#[test]
fn the_rule_and_the_search_agree_with_trying_all_runs() {
    let meter = &mut Meter::unlimited();
    let (mut accepted, mut only_the_search_rejects) = (0, 0);
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let most = 1 + seed as usize % 3;
        let (automaton, word) = (random_automaton(rng, most), random_word(rng, 12));
        let expected = accepts(&automaton, &word);
        let view = View::new(&automaton, meter).unwrap();
        assert_eq!(view.accepts(&word, meter), Ok(expected), "seed {seed}");
        let passes = findings(&[view.rule(meter).unwrap()], &word).is_empty();
        assert!(
            passes == expected || passes && !view.is_deterministic(),
            "seed {seed}"
        );
        accepted += usize::from(expected);
        only_the_search_rejects += usize::from(passes && !expected);
    }
    assert!(
        accepted > 300 && only_the_search_rejects > 10,
        "{accepted} {only_the_search_rejects}"
    );
}

#[test]
fn guesses_about_single_values_cost_no_backtracking() {
    // At `a`, guess whether the value will have `b` or `c`.
    let mut transducer = Transducer {
        initial: vec![0],
        ..Transducer::default()
    };
    transducer.add_state("p".to_owned(), true);
    let edge = |(tag, letter)| Edge {
        tag: Tag(tag),
        letter,
        target: 0,
    };
    transducer.edges[0] = [(0, 0), (0, 1), (1, 2), (2, 3)].map(edge).into();
    let step = |&state: &u32, letter, side| match (state, letter) {
        _ if side == Side::Other => state,
        (0, 0 | 1) => letter + 1,
        (1, 2) | (2, 3) => 0,
        _ => 3,
    };
    let meter = &mut Meter::unlimited().with_work(20_000_000);
    let condition = Dfa::explore(4, 0, step, |&state| state == 0, meter)
        .unwrap()
        .0;
    let view = View::new(&automaton(transducer, condition), meter).unwrap();

    let rng = &mut Rng::with_seed(1);
    let opened = (0..5000).map(|value| Event { tag: Tag(0), value });
    let closed = (0..5000).map(|value| Event {
        tag: Tag(rng.u32(1..3)),
        value,
    });
    assert_eq!(
        view.accepts(&opened.chain(closed).collect::<Vec<_>>(), meter),
        Ok(true)
    );
}
