use dataword_base::Meter;
use dataword_syntax::Event;
use fastrand::Rng;

use super::testing::{awkward_names, parsed, pick, random_automaton, random_named, words};
use super::{Automaton, Fragment};

const SEPARATED: &str = "class automaton tags a, b class { initial q0 accept q0, q1
    q0 -> q1 on same a  q1 -> q2 on same a  q1 -> q0 on other b  otherwise stay }";

/// Reads a word such as `a1 b2`.
fn word(automaton: &Automaton, text: &str) -> Vec<Event> {
    let event = |event: &str| Event {
        tag: automaton.alphabet().read(&event[..1]).unwrap(),
        value: event[1..].parse().unwrap(),
    };
    text.split_whitespace().map(event).collect()
}

fn assert_language(text: &str, accepted: &[&str], rejected: &[&str]) {
    let automaton = parsed(text);
    for (words, expected) in [(accepted, true), (rejected, false)] {
        for text in words {
            let found = automaton.accepts(&word(&automaton, text), &mut Meter::unlimited());
            assert_eq!(found, Ok(expected), "`{text}` in\n{automaton}");
        }
    }
}

#[test]
fn each_kind_of_class_sees_what_it_should() {
    assert_language(
        SEPARATED,
        &["a1 b2 a1", "a1 a2"],
        &["a1 b1 a1", "a1 a2 a1", ""],
    );
    assert_language(
        "data automaton class { initial p accept r  p -> q on a  q -> r on any }",
        &["a1 a2 z1 a2"],
        &["a1", "z1 a1", "a1 a1 a1"],
    );
    assert_language(
        "extended data automaton tags a, b class { initial p accept p
         p -> p on other, b  p -> q on a  q -> r on other  r -> p on any }",
        &["a1 b2 b1", "a1 a2 a1 b2"],
        &["a1 b1", "a1 b1 b1", "a1 b2 b2 b1"],
    );
}

#[test]
fn a_transition_that_copies_any_emits_the_tags_that_the_class_mentions() {
    let text = "data automaton transducer { initial t accept t  t -> t on any  t -> t on a emit x }
        class { initial p accept q  p -> q on x, b }";
    assert_eq!(parsed(text).alphabet().names, ["a", "b", "_"]);
    assert_language(text, &["a1 b2"], &["x1", "z1"]);
}

#[test]
fn given_letters_are_held_against_the_transducer_and_the_class() {
    let automaton = parsed(
        "data automaton transducer { initial t accept t  t -> t on a emit x, y  t -> t on b emit z }
         class { initial p accept q  p -> q on y, z }",
    );
    let accepts = |letters: &[u32]| {
        automaton.accepts_as(&word(&automaton, "a1"), letters, &mut Meter::unlimited())
    };
    assert_eq!(
        [&[0][..], &[1], &[2], &[]].map(accepts),
        [false, true, false, false].map(Ok)
    );
}

#[test]
fn the_minimal_form_accepts_the_same_words() {
    let (mut rng, meter) = (Rng::with_seed(1), &mut Meter::unlimited());
    let (words, mut accepted) = (words(2, 4), 0);
    for _ in 0..200 {
        let automaton = random_automaton(&mut rng);
        let factored = automaton.factored(meter).unwrap();
        for word in &words {
            let expected = automaton.accepts(word, meter).unwrap();
            assert_eq!(
                factored.accepts(word, meter),
                Ok(expected),
                "{word:?}\n{automaton}"
            );
            accepted += usize::from(expected);
        }
    }
    assert!((10_000..45_000).contains(&accepted), "{accepted}");
}

#[test]
fn printing_and_reparsing_gives_the_same_automaton() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        let kind = pick(&mut rng, &["data", "extended data", "class"]);
        let [tags, letters, states] = [3, 3, 4].map(|count| awkward_names(&mut rng, count));
        let automaton = random_named(&mut rng, kind, &tags, &letters, &states);
        assert_eq!(parsed(&automaton.to_string()), automaton);
    }
}

#[test]
fn pasted_text_and_any_layout_read_alike() {
    let pasted = "\u{feff}class\u{a0}automaton tags “a”, b class { q0 → q1 on same „a“ accept q0
        q1 −> q2 on same a accept q1 otherwise stay q1\n->\nq0\non\nother\nb initial q0 }";
    assert_eq!(parsed(pasted), parsed(SEPARATED));
}

#[test]
fn the_classification_speaks_in_the_names_of_the_file() {
    let meter = &mut Meter::unlimited();
    let mut classify = |text: &str| {
        parsed(text)
            .factored(meter)
            .unwrap()
            .classify(meter)
            .unwrap()
    };
    let priority = classify(SEPARATED);
    assert_eq!(priority.fragment, Fragment::Priority);
    assert_eq!(priority.blocks[0].order, ["a", "b"]);
    assert_eq!(priority.blocks[0].levels[0].states, ["q1"]);
    assert_eq!(priority.blocks[0].levels[0].drained_by, ["b"]);

    let swing = |letters: &str| {
        format!(
            "class automaton tags l, r, {letters} class {{ initial left accept left
            left -> right on other r  right -> left on other l  otherwise stay }}"
        )
    };
    let class = classify(&swing("put"));
    assert_eq!(class.fragment, Fragment::Class);
    let letters: Vec<_> = class
        .clash
        .iter()
        .map(|pattern| pattern.first.as_str())
        .collect();
    assert_eq!(letters, ["l", "r"]);

    let union = classify(
        "class automaton tags a, b class { initial p, q accept p, q
         p -> p on other a  p -> p1 on same a  p1 -> p on other a
         q -> q on same b, other b }",
    );
    assert_eq!(
        (union.fragment, union.blocks.len()),
        (Fragment::Priority, 2)
    );
}

#[test]
fn a_condition_that_explodes_meets_the_budget() {
    let chain: String = (0..60)
        .map(|n| format!("q{n} -> q{} on any\n", n + 1))
        .collect();
    let automaton = parsed(&format!(
        "data automaton class {{ initial p accept q60  p -> p on any  p -> q0 on a {chain} }}"
    ));
    let result = automaton.factored(&mut Meter::unlimited().with_work(5_000_000));
    assert_eq!(result, Err(dataword_base::Stop::Work));
}
