use std::collections::BTreeSet;
use std::ops::ControlFlow;

use dataword_automata::{Dfa, labels};
use dataword_logs::testing::{Trickle, tags, write_csv};
use dataword_logs::{Layout, Reader, Request};
use dataword_property_automata::DfaFormula;
use dataword_syntax::{Event, Side};
use fastrand::Rng;

use super::*;

pub const TAGS: [&str; 3] = ["a", "b", "c"];

/// Most zero-transitions stay, most states accept, and the last state is a dead sink.
pub fn random_dfa(rng: &mut Rng, letters: usize) -> Dfa {
    let (sink, restless) = (rng.u32(1..6), rng.u32(..4));
    let mut next = Vec::new();
    for state in 0..=sink {
        next.extend(labels(letters).map(|(_, side)| {
            if state == sink || side == Side::Other && rng.u32(..4) >= restless {
                state
            } else if rng.u32(..10) == 0 {
                sink
            } else {
                rng.u32(..sink)
            }
        }));
    }
    let accepting = (0..=sink)
        .map(|state| state < sink && rng.u32(..4) > 0)
        .collect();
    Dfa {
        letters,
        accepting,
        next,
    }
    .minimize(&mut Meter::unlimited())
    .unwrap()
}

/// New values keep coming, numbered in the order of their arrival.
pub fn random_word(rng: &mut Rng, longest: usize) -> Vec<Event> {
    let length = rng.usize(1..=longest);
    let mut values: u64 = 0;
    let event = |_| {
        let value = values.saturating_sub(rng.u64(..5));
        values = values.max(value + 1);
        Event {
            tag: Tag(rng.u32(..TAGS.len() as u32)),
            value,
        }
    };
    (0..length).map(event).collect()
}

/// Feeds the monitor `word`, whose event n (from 0) is on line n + 2, in reads of `size` bytes.
fn feed(monitor: &mut Monitor, word: &[Event], size: usize) -> Vec<Finding> {
    let text = write_csv(
        word.iter()
            .map(|event| (TAGS[event.tag.index()], event.value)),
    );
    let request = Request::new(tags(&TAGS));
    let (layout, mut findings) = (Layout::default(), Vec::new());
    let mut reader = Reader::open(
        Trickle {
            bytes: text.as_bytes(),
            size,
        },
        &layout,
        &request,
    )
    .unwrap();
    let read = reader.read(0, 1, |batch| {
        monitor
            .feed(batch, &mut findings, &mut Meter::unlimited())
            .unwrap();
        ControlFlow::<()>::Continue(())
    });
    assert!(read.is_ok());
    findings
}

/// What the monitor finds, which must not depend on the size of the batches.
pub fn findings(rules: &[Rule], word: &[Event]) -> Vec<Finding> {
    let [whole, single, some] = [usize::MAX, 1, 30].map(|size| {
        let mut monitor = Monitor::new(rules);
        let mut findings = feed(&mut monitor, word, size);
        findings.extend(monitor.finish());
        findings
    });
    assert_eq!((&single, &some), (&whole, &whole));
    whole
}

fn rule(formula: DfaFormula) -> Rule {
    Rule::from_formula(formula, &mut Meter::unlimited()).unwrap()
}

/// The line at which the class of `value` fails, and whether that is for the end of the word.
fn failure(dfa: &Dfa, word: &[Event], value: u64) -> Option<(u64, bool)> {
    let (live, mut state, mut last) = (dfa.live(), Dfa::INITIAL, 0);
    for (line, event) in (2..).zip(word) {
        let is_own = event.value == value;
        state = dfa.step(state, event.tag.0, Side::BOTH[usize::from(is_own)]);
        last = if is_own { line } else { last };
        if !live[state as usize] {
            return Some((line, false));
        }
    }
    (!dfa.accepts(state)).then_some((last, true))
}

fn values(word: &[Event]) -> BTreeSet<u64> {
    word.iter().map(|event| event.value).collect()
}

#[test]
fn every_value_fails_where_its_own_run_does() {
    let mut kinds = BTreeSet::new();
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let dfas: Vec<_> = (0..rng.usize(1..3))
            .map(|_| random_dfa(rng, TAGS.len()))
            .collect();
        let word = random_word(rng, 150);
        let mut expected = Vec::new();
        for (rule, dfa) in dfas.iter().enumerate() {
            let fails = |value| Some((rule, value, failure(dfa, &word, value)?));
            expected.extend(values(&word).into_iter().filter_map(fails));
        }
        let rules: Vec<_> = dfas
            .into_iter()
            .map(|dfa| rule(DfaFormula::Forall(dfa)))
            .collect();
        let summary = |it: Finding| {
            (
                it.rule,
                it.value.unwrap().parse().unwrap(),
                (it.place.line(), it.came.is_none()),
            )
        };
        let mut found: Vec<_> = findings(&rules, &word).into_iter().map(summary).collect();
        found.sort_unstable();
        assert_eq!(found, expected, "seed {seed}");
        kinds.insert(found.first().map(|it| it.2.1));
    }
    assert_eq!(kinds.len(), 3);
}

fn random_formula(rng: &mut Rng, depth: u32) -> DfaFormula {
    let mut dfa = random_dfa(rng, TAGS.len());
    match rng.u32(..if depth == 0 { 3 } else { 7 }) {
        0 => DfaFormula::Forall(dfa),
        1 => DfaFormula::Exists(dfa.complement()),
        2 => {
            dfa.next = dfa.next.chunks(2).flat_map(|sides| [sides[1]; 2]).collect();
            DfaFormula::Plain(dfa.minimize(&mut Meter::unlimited()).unwrap())
        }
        kind => {
            let formulas = vec![
                random_formula(rng, depth - 1),
                random_formula(rng, depth - 1),
            ];
            if kind % 2 == 0 {
                DfaFormula::All(formulas)
            } else {
                DfaFormula::Any(formulas)
            }
        }
    }
}

fn holds(formula: &DfaFormula, word: &[Event]) -> bool {
    let mut values = values(word).into_iter();
    match formula {
        DfaFormula::Forall(dfa) | DfaFormula::Plain(dfa) => {
            values.all(|it| failure(dfa, word, it).is_none())
        }
        DfaFormula::Exists(dfa) => values.any(|it| failure(dfa, word, it).is_none()),
        DfaFormula::All(formulas) => formulas.iter().all(|formula| holds(formula, word)),
        DfaFormula::Any(formulas) => formulas.iter().any(|formula| holds(formula, word)),
    }
}

#[test]
fn combined_claims_fail_exactly_when_they_are_false() {
    let mut held = 0;
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let (formula, word) = (random_formula(rng, 2), random_word(rng, 25));
        let expected = holds(&formula, &word);
        assert_eq!(
            findings(&[rule(formula)], &word).is_empty(),
            expected,
            "seed {seed}"
        );
        held += usize::from(expected);
    }
    assert!((100..500).contains(&held), "{held}");
}

#[test]
fn finished_values_are_forgotten_and_a_violation_does_not_wait() {
    // `a` opens, `b` closes, and nobody else may do `c` in between.
    let next = vec![0, 1, 0, 2, 0, 0, 1, 2, 1, 0, 2, 1, 2, 2, 2, 2, 2, 2];
    let dfa = Dfa {
        letters: 3,
        accepting: vec![true, false, false],
        next,
    };
    let event = |tag, value| Event {
        tag: Tag(tag),
        value,
    };
    let mut word: Vec<_> = (0..1000)
        .flat_map(|it| [event(0, it), event(1, it)])
        .collect();
    word.extend([event(0, 7), event(2, 8)]);

    let rule = rule(DfaFormula::Forall(dfa));
    let mut monitor = Monitor::new([&rule]);
    let [finding] = &feed(&mut monitor, &word, 20)[..] else {
        panic!("one violation")
    };
    assert_eq!(finding.value.as_deref(), Some("7"));
    assert_eq!(finding.came, Some(["c", "8"].map(String::from)));
    assert_eq!(rule.expected(finding), [(Tag(1), Side::Same)]);
    assert!(monitor.values.count() < 10);
    assert!(
        monitor.watches[0]
            .groups()
            .all(|groups| groups.clutter() < 30)
    );
}
