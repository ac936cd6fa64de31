use dataword_base::{Meter, limits};
use dataword_syntax::{Event, Tag};
use fastrand::Rng;

use crate::testing::{random_sentence, sentences, words};
use crate::{Evaluator, Outcome, Sentences};

/// `"a1 b2"`.
fn word(text: &str) -> Vec<Event> {
    let event = |it: &str| Event {
        tag: Tag(it.starts_with('b').into()),
        value: it[1..].parse().unwrap(),
    };
    text.split(' ').map(event).collect()
}

/// Each error with the text that it points at.
fn errors(properties: &str) -> Vec<(String, String)> {
    let text = format!("two-variable logic tags a, b {properties}");
    let errors = Sentences::parse(&text).unwrap_err().into_iter();
    let placed = errors.map(|it| (text[it.span.start..it.span.end].to_owned(), it.message));
    placed.collect()
}

#[test]
fn sentences_mean_what_the_manual_says() {
    let answered = "forall x: a(x) implies exists y: x < y and x ~ y and b(y)";
    for (formula, text, expected) in [
        (answered, "a1 a2 b2 b1", true),
        (answered, "b1 a1 b2", false),
        ("∀x: ∃y: x ≁ y ∧ (a(x) ↔ b(y))", "a1 b2", true),
        ("exists x, y: x + 3 <= y", "a1 a1 a1", false),
        ("exists x, y: y - 3 >= x", "a1 a1 a1 a1", true),
        ("false implies false implies false", "a1", true),
        ("true implies false implies true implies false", "a1", true),
        ("true implies true implies true implies false", "a1", false),
        ("true or true iff false and true", "a1", false),
        ("not exists x: a(x) and b(x)", "b1", true),
        ("exists x: a(x) and exists x: b(x)", "a1 b1", true),
        ("forall x, y: exists z: x ~ y and any(x)", "a1 b1", true),
    ] {
        let (file, meter) = (sentences([formula]), &mut Meter::unlimited());
        let evaluator = Evaluator::over(&file, &file.alphabet, meter).unwrap();
        assert_eq!(file.accepts(&word(text), meter), Ok(expected), "{formula}");
        assert_eq!(evaluator.accepts(&word(text), meter), Ok(expected));
    }
}

#[test]
fn a_third_variable_is_pointed_at() {
    let found = errors("property p: forall x, y: x < y implies exists z: x < z and z < y");
    let message = "`y` is a third free variable, beside `x` and `z`; with three, the logic would \
                   be undecidable";
    assert_eq!(found, [("y".to_owned(), message.to_owned())]);
}

#[test]
fn each_property_gets_its_error() {
    let found = errors(
        "property p: a(x) property q: exists x: c(x) property r: exists x: x + 1 ~ x \
         property s: exists x: x < x + 1000000001 property s: true",
    );
    let places: Vec<_> = found.iter().map(|it| it.0.as_str()).collect();
    assert_eq!(places, ["x", "c", "~", "1000000001", "s"]);
}

#[test]
fn what_is_printed_reads_back() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1000 {
        let file = sentences([random_sentence(&mut rng, 4)]);
        assert_eq!(Sentences::parse(&file.to_string()).unwrap().0, file);
    }
}

#[test]
fn the_passes_agree_with_the_interpreter() {
    let (mut rng, meter) = (Rng::with_seed(2), &mut Meter::unlimited());
    let mut held = [0, 0];
    for _ in 0..1000 {
        let file = sentences([random_sentence(&mut rng, 4)]);
        let evaluator = Evaluator::over(&file, &file.alphabet, meter).unwrap();
        let mut words = words(2);
        words.extend((3..20).map(|length| {
            let event = |_| Event {
                tag: Tag(rng.u32(..2)),
                value: rng.u64(..3),
            };
            (0..length / 2 + 2).map(event).collect()
        }));
        for word in words {
            let expected = file.accepts(&word, meter).unwrap();
            let found = evaluator.accepts(&word, meter).unwrap();
            assert_eq!(found, expected, "{file}{word:?}");
            held[usize::from(expected)] += 1;
        }
    }
    assert!(held.iter().all(|&count| count > 5000), "{held:?}");
}

#[test]
fn a_leading_forall_fails_at_positions() {
    let file = sentences([
        "forall x, y: a(x) and a(y) and x ~ y implies x = y",
        "exists x: forall y: x ~ y",
    ]);
    let (word, meter) = (word("a0 a1 b1 a0"), &mut Meter::unlimited());
    let evaluator = Evaluator::over(&file, &file.alphabet, meter).unwrap();
    let outcomes = [0, 1].map(|at| evaluator.outcome(at, &word, meter).unwrap());
    assert_eq!(outcomes, [Outcome::FailsAt(vec![0, 3]), Outcome::Fails]);
}

#[test]
fn the_deepest_sentence_fits_a_small_stack() {
    let level = "exists x: true iff true implies false or a(x) and ";
    let run = move || {
        let file = sentences([level.repeat(limits::NESTING) + "true"]);
        let (word, meter) = (word("b0 a0"), &mut Meter::unlimited());
        assert_eq!(Sentences::parse(&file.to_string()).unwrap().0, file);
        assert_eq!(file.accepts(&word, meter), Ok(true));
        let evaluator = Evaluator::over(&file, &file.alphabet, meter).unwrap();
        assert_eq!(evaluator.accepts(&word, meter), Ok(true));
    };
    let thread = std::thread::Builder::new().stack_size(1 << 20).spawn(run);
    thread.unwrap().join().unwrap();
    let deeper = format!("property p: {}true", level.repeat(limits::NESTING + 1));
    assert!(errors(&deeper)[0].1.contains("levels deep"));
}
