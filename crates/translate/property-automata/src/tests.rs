//! Holds everything that is compiled against the interpreter.

use dataword_automata::testing::words;
use dataword_automata::{Dfa, Fragment};
use dataword_base::Meter;
use dataword_properties::Properties;
use dataword_properties::testing::{parsed, random_properties};
use dataword_syntax::{Event, Side, Tag};
use fastrand::Rng;

use super::{DfaFormula, Sharding};

fn meter() -> Meter {
    Meter::unlimited()
}

fn compiled(file: &Properties) -> DfaFormula {
    crate::compile(&file.properties[0], &file.alphabet, &mut meter()).unwrap()
}

fn one(formula: &str) -> Properties {
    parsed(&format!("property p: {formula}"))
}

fn satisfies(compiled: &DfaFormula, word: &[Event]) -> bool {
    let accepts = |dfa: &Dfa, value| {
        let side = |event: &Event| {
            if event.value == value {
                Side::Same
            } else {
                Side::Other
            }
        };
        let step = |state, event: &Event| dfa.step(state, event.tag.0, side(event));
        dfa.accepts(word.iter().fold(Dfa::INITIAL, step))
    };
    match compiled {
        DfaFormula::Forall(dfa) => word.iter().all(|event| accepts(dfa, event.value)),
        DfaFormula::Exists(dfa) => word.iter().any(|event| accepts(dfa, event.value)),
        DfaFormula::Plain(dfa) => accepts(dfa, u64::MAX),
        DfaFormula::All(parts) => parts.iter().all(|part| satisfies(part, word)),
        DfaFormula::Any(parts) => parts.iter().any(|part| satisfies(part, word)),
    }
}

fn random_word(rng: &mut Rng, file: &Properties, longest: usize) -> Vec<Event> {
    let (tags, values) = (file.alphabet.names.len() as u32, rng.u64(1..=3));
    let length = rng.usize(1..=longest);
    let event = |_| Event {
        tag: Tag(rng.u32(..tags)),
        value: rng.u64(..values),
    };
    (0..length).map(event).collect()
}

#[test]
fn operators_mean_what_the_manual_says() {
    let cases = [
        ("next true", "a1", false),
        ("not previously true", "a1 b1", true),
        ("a until b", "a1 a1", false),
        ("a unless b", "a1 a1", true),
        ("a until b", "b1", true),
        ("always (c implies a since b)", "b1 a1 c1", false),
        (
            "always (c implies previously (a since b))",
            "b1 a1 c1",
            true,
        ),
        ("eventually (c and historically not b)", "a1 b1 c1", false),
        ("always (a implies once a)", "a1", true),
        ("a implies b implies c", "b1", true),
        ("a or b and c", "a1", true),
        ("not a until b", "c1 b1", true),
        ("forall x: eventually b(x)", "a1 a2 b1", false),
        ("exists x: always not any(x)", "a1 a2", false),
        ("exists x: a(x) and next a(!x)", "a1 a2", true),
        ("matches /a b/", "a1 c1 b2", true),
        ("matches /a b c{0}/", "a1 c1 b2", false),
        ("forall x: matches /a(x) b(x)/", "a1 a2 b2 b1", true),
        ("forall x: matches /a(x) b/", "a1 a2 b2 b1", false),
        ("forall x: matches /a (b)*/", "a1 b2 b3", true),
        ("matches /a{2,3}/", "a1 a1 a1 a1", false),
        ("eventually _", "a1 z1", true),
    ];
    for (formula, word, expected) in cases {
        let file = parsed(&format!("tags a, b, c, _ property p: {formula}"));
        let event = |text: &str| Event {
            tag: file.alphabet.read(&text[..1]).unwrap(),
            value: text[1..].parse().unwrap(),
        };
        let word: Vec<_> = word.split(' ').map(event).collect();
        assert_eq!(file.accepts(&word, &mut meter()), Ok(expected), "{formula}");
    }
}

#[test]
fn compiled_properties_agree_with_the_interpreter() {
    let mut rng = Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..1000 {
        let file = random_properties(&mut rng, &["a", "b"], 1);
        let compiled = compiled(&file);
        for _ in 0..40 {
            let word = random_word(&mut rng, &file, 8);
            let expected = file.accepts(&word, &mut meter()).unwrap();
            assert_eq!(satisfies(&compiled, &word), expected, "{file}{word:?}");
            accepted += usize::from(expected);
        }
    }
    assert!((10_000..30_000).contains(&accepted), "{accepted}");
}

#[test]
fn the_automaton_accepts_the_same_short_words() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let file = random_properties(&mut rng, &["a", "b"], 3);
        let automaton = crate::factored(&file, &mut meter()).unwrap();
        let longer: Vec<_> = (0..10).map(|_| random_word(&mut rng, &file, 6)).collect();
        for word in words(file.alphabet.names.len(), 3).iter().chain(&longer) {
            let expected = file.accepts(word, &mut meter());
            assert_eq!(
                automaton.accepts(word, &mut meter()),
                expected,
                "{file}{word:?}"
            );
        }
    }
}

#[test]
fn printing_and_parsing_gives_the_same_properties() {
    let mut rng = Rng::with_seed(3);
    let names = [
        "a",
        "\"any\"",
        "\"until\"",
        "\"VM \\\"up\\\"\"",
        "404",
        "x",
        "_",
    ];
    for _ in 0..500 {
        let file = random_properties(&mut rng, &names, 3);
        assert_eq!(parsed(&file.to_string()), file);
        let last = file.only(&[file.properties.len() - 1]);
        assert_eq!(parsed(&last.to_string()), last);
    }
    let text = "property p: forall x: always (a(x) implies not b(!x) until a(x))\n";
    assert_eq!(parsed(text).to_string(), text);
}

#[test]
fn usual_properties_have_small_dfas() {
    let sizes = [
        ("always (open(x) implies eventually close(x))", 2),
        ("always (close(x) implies once open(x))", 3),
        ("matches /(open(x) read(x)* close(x))*/", 3),
        ("always (a(x) implies not next (not b(!x) until a(x)))", 3),
        ("matches /a(x){5000}/", 5002),
    ];
    for (body, states) in sizes {
        let DfaFormula::Forall(dfa) = compiled(&one(&format!("forall x: {body}"))) else {
            panic!("{body} is not one `forall`");
        };
        assert_eq!(dfa.states(), states, "{body}");
    }
}

#[test]
fn guesses_and_cases_keep_the_fragment_decidable() {
    let apart = |a, b| format!("(forall x: always ({a}(x) implies not {b}(!x) unless c(x)))");
    let (a_b, b_a) = (apart("a", "b"), apart("b", "a"));
    let fragments = [
        ("eventually a and eventually b".to_owned(), Fragment::Data),
        (
            "forall x: eventually a and eventually b".to_owned(),
            Fragment::Data,
        ),
        (
            "exists x: eventually (a(x) and next b(!x))".to_owned(),
            Fragment::Data,
        ),
        (format!("{a_b} and not {b_a}"), Fragment::Priority),
        (format!("{a_b} or {b_a}"), Fragment::Priority),
        (format!("{a_b} and {b_a}"), Fragment::Class),
    ];
    for (formula, fragment) in fragments {
        let automaton = crate::factored(&one(&formula), &mut meter()).unwrap();
        assert_eq!(automaton.fragment(&mut meter()), Ok(fragment), "{formula}");
    }
}

#[test]
fn usual_properties_have_the_expected_sharding() {
    let cases = [
        (
            "forall x: always (a(x) implies eventually b(x))",
            Sharding::Every,
        ),
        ("forall x: not b(x) until a(x)", Sharding::Every),
        ("always not a", Sharding::Every),
        ("eventually a", Sharding::Some),
        ("exists x: matches /a(x) a(x)+/", Sharding::Some),
        ("forall x: always (a(x) implies next b(x))", Sharding::Whole),
        (
            "forall x: always (a(x) implies eventually b)",
            Sharding::Whole,
        ),
        ("matches /(a b)*/", Sharding::Whole),
    ];
    for (formula, expected) in cases {
        assert_eq!(
            compiled(&one(formula)).sharding(&mut meter()),
            Ok(expected),
            "{formula}"
        );
    }
}

#[test]
fn verdicts_on_shards_combine_as_promised() {
    let mut rng = Rng::with_seed(4);
    let mut shardable = 0;
    for _ in 0..600 {
        let file = random_properties(&mut rng, &["a", "b"], 1);
        let sharding = compiled(&file).sharding(&mut meter()).unwrap();
        if sharding == Sharding::Whole {
            continue;
        }
        shardable += 1;
        for _ in 0..30 {
            let word = random_word(&mut rng, &file, 7);
            let shards: (Vec<_>, Vec<_>) = word.iter().partition(|event| event.value == 1);
            let holds = |word: &[Event]| file.accepts(word, &mut meter()).unwrap();
            let shards = [shards.0, shards.1];
            let mut verdicts = shards.iter().filter(|s| !s.is_empty()).map(|s| holds(s));
            let combined = match sharding {
                Sharding::Every => verdicts.all(|holds| holds),
                _ => verdicts.any(|holds| holds),
            };
            assert_eq!(combined, holds(&word), "{file}{word:?}");
        }
    }
    assert!(shardable > 50, "{shardable}");
}

#[test]
fn a_dfa_that_explodes_meets_the_budget() {
    let far = "next ".repeat(60);
    for formula in [
        format!("always (a implies {far} b)"),
        "matches /any* a any{60}/".into(),
    ] {
        let built = crate::factored(&one(&formula), &mut meter().with_work(5_000_000));
        assert_eq!(built, Err(dataword_base::Stop::Work));
    }
}

#[test]
fn the_largest_formulas_fit_on_the_stack() {
    let wide: Vec<_> = (1..dataword_base::limits::TEMPORAL_OPERATORS)
        .map(|n| format!("next t{n}"))
        .collect();
    let deep = "(a until b and c or d implies ".repeat(99) + "a" + &")".repeat(99);
    let left = "(".repeat(198) + "a" + &" until b and c or d implies a)".repeat(198);
    for formula in [format!("always ({})", wide.join(" or ")), deep, left] {
        let file = one(&formula);
        assert_eq!(parsed(&file.to_string()), file);
        let built = crate::factored(&file, &mut meter().with_work(20_000_000));
        assert!(matches!(built, Ok(_) | Err(dataword_base::Stop::Work)));
    }
}
