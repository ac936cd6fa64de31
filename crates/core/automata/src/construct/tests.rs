//! Each construction against brute force on all short words of random models, in both directions.

use std::collections::BTreeSet;

use dataword_base::{Meter, limits};
use dataword_syntax::{Alphabet, Event, Side, Tag};
use fastrand::Rng;

use super::*;
use crate::automaton::testing::{
    awkward_names, parsed, random_automaton, random_dfa, random_named, words,
};
use crate::automaton::{Automaton, Dfa, Fragment, Kind, Transducer};
use crate::machine::testing::{self as machines, random_machine, tag_words};

const LIMIT: usize = limits::CONSTRUCTION;

fn meter() -> Meter {
    Meter::unlimited()
}

fn factored(automaton: &Automaton) -> Factored {
    automaton.factored(&mut meter()).unwrap()
}

fn fragment(automaton: &Automaton) -> Fragment {
    factored(automaton).fragment(&mut meter()).unwrap()
}

type Language = BTreeSet<Vec<(&'static str, u64)>>;

/// The accepted words over these tags, of up to `longest` events. The automaton must read back.
fn language(automaton: &Automaton, tags: &[&'static str], longest: usize) -> Language {
    assert_eq!(parsed(&automaton.to_string()), *automaton);
    let (automaton, meter) = (factored(automaton), &mut meter());
    let read: Vec<_> = tags
        .iter()
        .map(|name| automaton.alphabet.read(name))
        .collect();
    let accepted = words(tags.len(), longest).into_iter().filter(|word| {
        let event = |event: &Event| {
            Some(Event {
                tag: read[event.tag.index()]?,
                ..*event
            })
        };
        let word: Option<Vec<_>> = word.iter().map(event).collect();
        word.is_some_and(|word| automaton.accepts(&word, meter).unwrap())
    });
    accepted
        .map(|word| {
            word.iter()
                .map(|event| (tags[event.tag.index()], event.value))
                .collect()
        })
        .collect()
}

/// The accepted words over these tags. The machine must read back.
fn machine_language(
    machine: &Machine,
    tags: &[&'static str],
    longest: usize,
) -> BTreeSet<Vec<&'static str>> {
    assert_eq!(machines::parsed(&machine.to_string()), *machine);
    let named = |word: Vec<Tag>| word.iter().map(|tag| tags[tag.index()]).collect::<Vec<_>>();
    let accepted = tag_words(tags.len(), longest)
        .into_iter()
        .map(named)
        .filter(|word| {
            let word: Option<Vec<_>> = word
                .iter()
                .map(|name| machine.alphabet.read(name))
                .collect();
            word.is_some_and(|word| machine.accepts(&word, &mut meter()).unwrap())
        });
    accepted.collect()
}

/// An automaton over `a` and `b` that copies its tags.
fn with_condition(dfa: Dfa) -> Automaton {
    let alphabet = Alphabet {
        names: vec!["a".to_owned(), "b".to_owned()],
    };
    let automaton = Factored {
        letters: alphabet.names.clone(),
        transducer: Transducer::copying(&alphabet),
        alphabet,
        conditions: vec![dfa],
        state_names: Vec::new(),
    };
    class_automaton(&automaton, LIMIT, &mut meter()).unwrap()
}

/// Random automata of all kinds; some with larger conditions, some with a partition.
fn varied_automaton(rng: &mut Rng) -> Automaton {
    match rng.u8(..5) {
        0 | 1 => with_condition(random_dfa(rng, 6, 2)),
        2 => {
            let [left, right] = [(); 2].map(|()| factored(&random_automaton(rng)));
            union(&left, &right, LIMIT, &mut meter()).unwrap()
        }
        _ => random_automaton(rng),
    }
}

/// An automaton whose alphabet may be open, and may have `c` in place of `b`.
fn over_some_alphabet(rng: &mut Rng) -> Automaton {
    let tags = [&["a", "b"][..], &["a", "c"], &["a", "_"], &["_", "b", "c"]][rng.usize(..4)];
    let kind = ["data", "extended data", "class", "class"][rng.usize(..4)];
    random_named(rng, kind, tags, &["x", "y", "z"], &["p", "q", "r", "s"])
}

#[test]
fn a_class_automaton_keeps_the_words_and_the_fragment() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..150 {
        let old = random_automaton(&mut rng);
        let new = class_automaton(&factored(&old), LIMIT, &mut meter()).unwrap();
        assert_eq!(
            language(&new, &["a", "b"], 4),
            language(&old, &["a", "b"], 4),
            "{old}"
        );
        assert!(
            new.kind() == Kind::Class && fragment(&new) <= fragment(&old),
            "{old}"
        );
    }
}

#[test]
fn machines_accept_exactly_the_tag_words() {
    let mut rng = Rng::with_seed(2);
    let (mut priority, mut refused) = (0, 0);
    for _ in 0..250 {
        let automaton = varied_automaton(&mut rng);
        let tags = |word: Vec<(_, _)>| word.into_iter().map(|(tag, _)| tag).collect();
        let expected: BTreeSet<_> = language(&automaton, &["a", "b"], 4)
            .into_iter()
            .map(tags)
            .collect();
        let general = counter_machine(&factored(&automaton), LIMIT, &mut meter()).unwrap();
        assert_eq!(
            machine_language(&general, &["a", "b"], 4),
            expected,
            "{automaton}{general}"
        );
        match priority_machine(&factored(&automaton), LIMIT, &mut meter()) {
            Ok(machine) => {
                assert_eq!(
                    machine_language(&machine, &["a", "b"], 4),
                    expected,
                    "{automaton}{machine}"
                );
                assert!(machine.classify().is_decidable(), "{automaton}{machine}");
                priority += usize::from(fragment(&automaton) == Fragment::Priority);
            }
            Err(error) => {
                assert!(matches!(error, ConstructError::NotPriority(clash) if !clash.is_empty()));
                assert_eq!(fragment(&automaton), Fragment::Class);
                refused += 1;
            }
        }
    }
    assert!(priority > 20 && refused > 20, "{priority} {refused}");
}

/// Random conditions seldom have long cycles or several levels, so these are built in.
#[test]
fn priority_machines_rename_cycles_and_drain_levels() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..40 {
        // 0 and 1 are 0-acyclic; `a` turns {2, 3} and {4, 5, 6}, and `b` drains the first into the second.
        let zero = [[1, 1], [2, 4], [3, 4], [2, 6], [5, 4], [6, 6], [4, 5]];
        let row = |zero: &[u32; 2]| [zero[0], rng.u32(..7), zero[1], rng.u32(..7)];
        let next = zero.iter().flat_map(row).collect();
        let automaton = with_condition(Dfa {
            letters: 2,
            accepting: (0..7).map(|_| rng.bool()).collect(),
            next,
        });
        let tags = |word: Vec<(_, _)>| word.into_iter().map(|(tag, _)| tag).collect();
        let expected: BTreeSet<_> = language(&automaton, &["a", "b"], 5)
            .into_iter()
            .map(tags)
            .collect();
        let machine = priority_machine(&factored(&automaton), LIMIT, &mut meter()).unwrap();
        assert!(machine.classify().is_decidable());
        assert_eq!(
            machine_language(&machine, &["a", "b"], 5),
            expected,
            "{automaton}"
        );
    }
}

#[test]
fn a_machine_goes_to_an_automaton_and_back() {
    let mut rng = Rng::with_seed(4);
    let (mut priority, mut empty_words) = (0, 0);
    for _ in 0..150 {
        let machine = random_machine(&mut rng);
        let spelled = machine_automaton(&machine, LIMIT, &mut meter()).unwrap();
        let text = spelled.to_string();
        let projection = text
            .lines()
            .next()
            .unwrap()
            .strip_prefix("# projection: ")
            .unwrap();
        let automaton = parsed(&text);
        assert_eq!(automaton, spelled.automaton);
        let back = if machine.classify().is_decidable() {
            priority += 1;
            priority_machine(&factored(&automaton), LIMIT, &mut meter())
        } else {
            counter_machine(&factored(&automaton), LIMIT, &mut meter())
        };
        let back = rename_machine(&back.unwrap(), &projection.parse().unwrap()).unwrap();
        let expected = machine_language(&machine, &["a", "b"], 4);
        assert_eq!(
            machine_language(&back, &["a", "b"], 4),
            expected,
            "{machine}"
        );
        empty_words += usize::from(expected.contains(&Vec::new()));
    }
    assert!(
        priority > 50 && (20..130).contains(&empty_words),
        "{priority} {empty_words}"
    );
}

#[test]
fn an_extended_automaton_becomes_a_data_automaton() {
    let mut rng = Rng::with_seed(5);
    let mut extended = 0;
    for round in 0..120 {
        let (old, tags, longest) = if round % 2 == 0 {
            (
                random_named(
                    &mut rng,
                    "extended data",
                    &["a", "b"],
                    &["x", "y", "z"],
                    &["p", "q", "r", "s"],
                ),
                &["a", "b"][..],
                4,
            )
        } else {
            let mut dfa = random_dfa(&mut rng, 5, 2);
            for state in dfa.state_ids() {
                let target = if rng.bool() {
                    (state + 1).min(dfa.states() as u32 - 1)
                } else {
                    dfa.step(state, 0, Side::Other)
                };
                (
                    dfa.next[4 * state as usize],
                    dfa.next[4 * state as usize + 2],
                ) = (target, target);
            }
            (with_condition(dfa), &["a"][..], 6)
        };
        let new = data_automaton(&factored(&old), LIMIT, &mut meter()).unwrap();
        assert_eq!(new.kind(), Kind::Data);
        assert_eq!(
            language(&new, tags, longest),
            language(&old, tags, longest),
            "{old}"
        );
        extended += usize::from(fragment(&old) == Fragment::Extended);
    }
    assert!(extended > 30, "{extended}");
}

#[test]
fn union_and_intersection_have_the_right_words_and_fragments() {
    let (mut rng, tags) = (Rng::with_seed(6), ["a", "b", "c", "d"]);
    for _ in 0..200 {
        let parts = [(); 2].map(|()| over_some_alphabet(&mut rng));
        let [left, right] = parts.each_ref().map(factored);
        let [first, second] = parts.each_ref().map(|part| language(part, &tags, 3));
        let mut fragments = parts.each_ref().map(fragment);
        fragments.sort();

        let either = union(&left, &right, LIMIT, &mut meter()).unwrap();
        assert_eq!(
            language(&either, &tags, 3),
            &first | &second,
            "{}{}",
            parts[0],
            parts[1]
        );
        assert!(
            fragment(&either) <= fragments[1],
            "{}{}",
            parts[0],
            parts[1]
        );

        let both = intersect(&left, &right, LIMIT, &mut meter()).unwrap();
        assert_eq!(
            language(&both, &tags, 3),
            &first & &second,
            "{}{}",
            parts[0],
            parts[1]
        );
        assert!(
            fragments[0] > Fragment::Data || fragment(&both) <= fragments[1],
            "{}{}",
            parts[0],
            parts[1]
        );
    }
}

#[test]
fn renaming_gives_the_image() {
    let (mut rng, tags) = (Rng::with_seed(7), ["a", "b", "c", "d"]);
    for _ in 0..200 {
        let old = over_some_alphabet(&mut rng);
        let images = tags.map(|tag| {
            if rng.bool() || old.alphabet.read(tag).is_none() {
                tag
            } else {
                tags[rng.usize(..4)]
            }
        });
        let changed = tags.iter().zip(images).filter(|(old, new)| *old != new);
        let renaming = Renaming(
            changed
                .map(|(old, new)| (old.to_string(), Some(new.to_owned())))
                .collect(),
        );
        let new = rename(&factored(&old), &renaming, LIMIT, &mut meter()).unwrap();
        let image = |(tag, value)| {
            (
                images[tags.iter().position(|&known| known == tag).unwrap()],
                value,
            )
        };
        let expected = language(&old, &tags, 3)
            .into_iter()
            .map(|word| word.into_iter().map(image).collect());
        assert_eq!(
            language(&new, &tags, 3),
            expected.collect(),
            "{renaming}\n{old}"
        );
        assert!(fragment(&new) <= fragment(&old));
    }
}

#[test]
fn machines_unite_and_reorder() {
    let (mut rng, tags) = (Rng::with_seed(8), ["a", "b", "c"]);
    for _ in 0..150 {
        let left = random_machine(&mut rng);
        let right = machines::random_named(&mut rng, &["a", "_"], &["x", "w"], &["p", "s"]);
        let either = union_machines(&left, &right);
        let expected = &machine_language(&left, &tags, 3) | &machine_language(&right, &tags, 3);
        assert_eq!(
            machine_language(&either, &tags, 3),
            expected,
            "{left}{right}"
        );
        match ordered_machine(&either) {
            Ok(ordered) => assert_eq!(machine_language(&ordered, &tags, 3), expected),
            Err(_) => assert!(!left.classify().is_decidable() || !right.classify().is_decidable()),
        }
    }
}

#[test]
fn results_read_back_whatever_the_names_hold() {
    let mut rng = Rng::with_seed(9);
    for _ in 0..100 {
        let [tags, letters, states] = [3, 3, 4].map(|count| awkward_names(&mut rng, count));
        let automaton = &factored(&random_named(
            &mut rng,
            "extended data",
            &tags,
            &letters,
            &states,
        ));
        let meter = &mut meter();
        for result in [
            data_automaton(automaton, LIMIT, meter),
            union(automaton, automaton, LIMIT, meter),
            intersect(automaton, automaton, LIMIT, meter),
        ] {
            let result = result.unwrap();
            assert_eq!(parsed(&result.to_string()), result);
        }
        let machine = priority_machine(automaton, LIMIT, meter).unwrap();
        assert_eq!(machines::parsed(&machine.to_string()), machine);
        let spelled = machine_automaton(
            &machines::random_named(&mut rng, &tags, &letters, &states),
            LIMIT,
            meter,
        )
        .unwrap();
        assert_eq!(parsed(&spelled.to_string()), spelled.automaton);
    }
}

#[test]
fn a_construction_stops_at_its_limit() {
    let too_large = Some(ConstructError::TooLarge { limit: 1000 });
    let meter = &mut Meter::unlimited().with_work(20_000_000);
    let machine = machines::parsed(
        "counter machine counters x initial p accept p  p -> p do x += 9000000000000000000",
    );
    assert_eq!(machine_automaton(&machine, 1000, meter).err(), too_large);
    let tail: String = (0..40)
        .map(|n| format!("g{n} -> g{} on other  g{n} -> g0 on b ", n + 1))
        .collect();
    let automaton = &factored(&parsed(&format!(
        "extended data automaton tags a, b class {{ initial p accept p, g40  p -> p on other, b  p -> g0 on a {tail} g40 -> g40 on other }}"
    )));
    assert_eq!(priority_machine(automaton, 1000, meter).err(), too_large);
    assert_eq!(data_automaton(automaton, 1000, meter).err(), too_large);
    assert_eq!(
        intersect(automaton, automaton, 100, meter).err(),
        Some(ConstructError::TooLarge { limit: 100 })
    );
}

#[test]
fn a_renaming_that_does_not_fit_is_refused() {
    let automaton = &factored(&parsed(
        "data automaton tags open class { initial p accept p  p -> p on open }",
    ));
    let refusal = |text: &str| {
        rename(automaton, &text.parse().unwrap(), LIMIT, &mut meter())
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        refusal("opne=x"),
        "the model has no tag `opne`; did you mean `open`?"
    );
    assert!(refusal("open=").contains("only a counter machine"));
}
