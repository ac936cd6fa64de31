use dataword_automata::Fragment;
use dataword_base::{Meter, Stop};
use dataword_logic::Sentences;
use dataword_logic::testing::{random_sentence, sentences, words};
use dataword_tableau::{Cover, Tableau, Uncovered};
use fastrand::Rng;

use crate::{shortest_word, translate};

/// A random sentence whose automaton takes more work than this is passed over.
const QUICK: u64 = 3_000_000;

fn tableau(assumed: &Sentences, denied: Option<&Sentences>) -> Tableau {
    Tableau::new(
        &assumed.alphabet,
        Some(assumed),
        denied,
        &mut Meter::unlimited(),
    )
    .unwrap()
}

/// Whether the automaton was small enough to compare.
fn compare(assumed: &Sentences, denied: Option<&Sentences>, longest: usize, work: u64) -> bool {
    let (tableau, meter) = (tableau(assumed, denied), &mut Meter::unlimited());
    let Ok(Some(built)) = meter.attempt(work, |meter| translate(&tableau, meter)) else {
        return false;
    };
    let automaton = tableau.check(&built, meter).unwrap();
    let fragment = automaton.evident_fragment(meter).unwrap();
    assert!(fragment.is_some_and(|it| it <= Fragment::Extended));
    for word in words(longest) {
        let expected = assumed.accepts(&word, meter).unwrap()
            && !denied.is_some_and(|it| it.accepts(&word, meter).unwrap());
        let found = automaton.accepts(&word, meter).unwrap();
        assert_eq!(found, expected, "{assumed}{denied:?}\n{word:?}");
    }
    true
}

#[test]
fn each_modality_has_its_words() {
    let places = [
        "x < y",
        "x + 2 < y",
        "y = x + 2",
        "x + 1 < y and y < x + 4",
        "x < y and y < x + 4",
    ];
    for place in places {
        let mirrored = place.replace('x', "_").replace('y', "x").replace('_', "y");
        for place in [place, &mirrored] {
            for (value, not) in ["true", "x ~ y", "x !~ y"]
                .iter()
                .flat_map(|it| [(it, ""), (it, "not")])
            {
                let formula =
                    format!("forall x: a(x) implies {not} exists y: {place} and {value} and b(y)");
                assert!(compare(&sentences([formula]), None, 5, u64::MAX));
            }
        }
    }
}

#[test]
fn the_automaton_agrees_with_the_interpreter() {
    let mut rng = Rng::with_seed(1);
    let mut compared = 0;
    for round in 0..400 {
        let mut file = || sentences([random_sentence(&mut rng, 3)]);
        let (assumed, denied) = (file(), (round % 4 == 0).then(file));
        compared += usize::from(compare(&assumed, denied.as_ref(), 4, QUICK));
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn a_sentence_and_its_negation_leave_no_state() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        let formula = format!(
            "{} iff {}",
            random_sentence(&mut rng, 5),
            random_sentence(&mut rng, 2)
        );
        let (alone, both) = (
            sentences([&formula]),
            sentences([format!("({formula}) and not ({formula})")]),
        );
        for tableau in [tableau(&both, None), tableau(&alone, Some(&alone))] {
            assert_eq!(tableau.initial().count(), 0, "{formula}");
        }
    }
}

#[test]
fn an_automaton_with_a_fault_does_not_cover_the_sentences() {
    let file = sentences([
        "exists x: a(x)",
        "forall x: a(x) implies exists y: x < y and x ~ y and b(y)",
    ]);
    let (tableau, meter) = (tableau(&file, None), &mut Meter::unlimited());
    let sound = translate(&tableau, meter).unwrap();
    type Fault = (fn(&mut Cover), fn(&Uncovered) -> bool);
    let faults: [Fault; 11] = [
        (
            |it| it.initial.clear(),
            |it| matches!(it, Uncovered::Initial(0)),
        ),
        (|it| it.initial.push(99), |it| *it == Uncovered::Malformed),
        (
            |it| it.states.iter_mut().for_each(|it| it.accepting = false),
            |it| *it == Uncovered::Accepting,
        ),
        (
            |it| it.states.iter_mut().for_each(|it| it.meanings.clear()),
            |it| *it == Uncovered::Accepting,
        ),
        (
            |it| it.states[0].edges.truncate(1),
            |it| matches!(it, Uncovered::Move(..)),
        ),
        (
            |it| it.states[0].meanings.clear(),
            |it| matches!(it, Uncovered::Move(..)),
        ),
        (
            |it| it.letters.reverse(),
            |it| *it == Uncovered::Condition(0),
        ),
        (
            |it| it.conditions[0][0].accepting = false,
            |it| *it == Uncovered::Condition(0),
        ),
        (
            |it| it.conditions[0][0].next.fill(1),
            |it| *it == Uncovered::Condition(0),
        ),
        (
            |it| it.conditions[0][0].memory = None,
            |it| *it == Uncovered::Condition(0),
        ),
        (|it| it.conditions.clear(), |it| *it == Uncovered::Malformed),
    ];
    for (number, (fault, is_its_refusal)) in faults.iter().enumerate() {
        let mut faulty = sound.clone();
        fault(&mut faulty);
        let refusal = tableau.check(&faulty, meter).unwrap_err();
        assert!(is_its_refusal(&refusal), "fault {number}: {refusal}");
    }
}

#[test]
fn the_search_meets_each_word_once_and_the_shorter_first() {
    let (mut met, alphabet) = (Vec::new(), sentences(["true"]).alphabet);
    let is_long = |word: &[_], _: &mut Meter| {
        met.push(word.to_vec());
        Ok(word.len() > 4)
    };
    shortest_word(&alphabet, is_long, &mut Meter::unlimited()).unwrap();
    met.pop();
    assert_eq!(met, words(4));
}

#[test]
fn a_long_memory_in_a_cover_counts_as_work() {
    let file = sentences(["forall x: a(x) implies exists y: x < y and x ~ y and b(y)"]);
    let meter = &mut Meter::unlimited();
    let tableau = Tableau::new(&file.alphabet, Some(&file), None, meter).unwrap();
    let mut cover = translate(&tableau, meter).unwrap();
    let mut long = cover.conditions[0][0].clone();
    long.memory = Some(vec![1; 1_000_000]);
    cover.conditions[0].push(long);
    let checked = tableau.check(&cover, &mut Meter::unlimited().with_work(1_000_000));
    assert_eq!(checked, Err(Uncovered::Stopped(Stop::Work)));
}
