use std::collections::BTreeSet;

use dataword_automata::testing::patterns;
use dataword_automata::{ClassState, Dfa};
use dataword_programs::testing::Writer;
use dataword_syntax::Side;

use super::*;

const LONGEST: usize = 4;

/// For each accepting run on `word`, whose values count from 1, the marks that it puts.
fn markings(translation: &Translation, word: &[Event]) -> BTreeSet<Vec<Option<u64>>> {
    let Factored {
        transducer,
        conditions,
        ..
    } = &translation.automaton;
    let values = word.iter().map(|event| event.value).max().unwrap_or(0);
    let classes = || {
        conditions
            .iter()
            .flat_map(|dfa| (1..=values).map(move |value| (dfa, value)))
    };
    let start = |&state| (state, vec![Dfa::INITIAL; classes().count()], Vec::new());
    let mut runs: BTreeSet<(_, Vec<ClassState>, _)> =
        transducer.initial.iter().map(start).collect();
    for event in word {
        for (state, states, marks) in std::mem::take(&mut runs) {
            let edges = transducer.edges[state as usize].iter();
            for edge in edges.filter(|edge| edge.tag == event.tag) {
                let step = |((dfa, value), &state): ((&Dfa, u64), _)| {
                    dfa.step(
                        state,
                        edge.letter,
                        Side::BOTH[usize::from(value == event.value)],
                    )
                };
                let marks = [&marks[..], &[translation.marks[edge.letter as usize]]].concat();
                runs.insert((
                    edge.target,
                    classes().zip(&states).map(step).collect(),
                    marks,
                ));
            }
        }
    }
    let accepting = runs.into_iter().filter(|(state, states, _)| {
        transducer.accepting[*state as usize]
            && classes()
                .zip(states)
                .all(|((dfa, _), &state)| dfa.accepts(state))
    });
    accepting.map(|(_, _, marks)| marks).collect()
}

/// `word` with each choice of values that stand for `constants`; the others are far from them.
fn instances(word: &[Event], constants: &[u64]) -> Vec<Vec<Event>> {
    const FAR: u64 = 1000;
    let replace = |word: &[Event], rename: &dyn Fn(u64) -> u64| -> Vec<Event> {
        let renamed = |cell: &Event| Event {
            value: rename(cell.value),
            ..*cell
        };
        word.iter().map(renamed).collect()
    };
    let mut arrays = vec![replace(word, &|value| value + FAR)];
    for &constant in constants {
        for array in arrays.clone() {
            let chosen = FAR + 1..=FAR + word.len() as u64;
            arrays.extend(
                chosen.map(|old| replace(&array, &|v| if v == old { constant } else { v })),
            );
        }
    }
    arrays
}

/// Holds the translation against the interpreter, and returns how many arrays were accepted.
fn compare(
    program: &Program,
    goal: &Goal,
    translation: &Translation,
    words: &[Vec<Event>],
) -> usize {
    let accepts =
        |array: &Vec<Event>| (program.run(array, goal, &mut Meter::unlimited()).unwrap()).accepted;
    let agreed = words.iter().filter(|word| {
        let markings = markings(translation, word);
        let expected = instances(word, &translation.constants).iter().any(accepts);
        assert_eq!(!markings.is_empty(), expected, "{program}{word:?}");
        for marks in markings {
            let array = translation.with_constants(word.to_vec(), &marks);
            assert!(accepts(&array), "{program}{array:?}");
        }
        expected
    });
    agreed.count()
}

/// `DATAWORD_SEEDS` asks for more programs than the usual.
fn compare_random_programs(first_seed: u64, thresholds: Thresholds) {
    let words: Vec<_> = (1..=LONGEST).flat_map(patterns).collect();
    let count = std::env::var("DATAWORD_SEEDS").map_or(250, |count| count.parse().unwrap());
    let (mut translated, mut covered, mut telling) = (0, 0, 0);
    for seed in first_seed..first_seed + count {
        let program = Writer::program(seed, false);
        let goal = program.goal().unwrap();
        let meter = &mut Meter::unlimited().with_work(30_000_000);
        if let Ok(translation) = super::translate_with(&program, &goal, thresholds, meter) {
            let meter = &mut Meter::unlimited().with_work(30_000_000);
            let question = Question::new(Model::Program(&program, &goal), None, meter).unwrap();
            match dataword_covering::check(&question, &translation.abstraction, meter) {
                Ok(_) => covered += 1,
                Err(Refusal::Stopped(_)) => {}
                Err(refusal) => panic!("{refusal}\n{program}"),
            }
            let accepted = compare(&program, &goal, &translation, &words);
            if super::is_plainly_decidable(&program) {
                assert_eq!(
                    translation.automaton.is_decidable(&mut Meter::unlimited()),
                    Ok(true),
                    "{program}"
                );
            }
            translated += 1;
            telling += u64::from(0 < accepted && accepted < words.len());
        }
    }
    assert!(translated * 10 >= count * 9, "{translated}");
    assert!(covered * 10 >= translated * 9, "{covered}");
    assert!(telling * 5 >= count, "{telling}");
}

#[test]
fn the_automaton_accepts_the_arrays_that_the_program_does() {
    compare_random_programs(0, Thresholds::USUAL);
}

#[test]
fn the_methods_for_large_programs_are_right_on_small_ones() {
    let thresholds = Thresholds {
        tabulated: 1,
        small: 0,
        product_rows: 300,
        few_states: 0,
    };
    compare_random_programs(1 << 32, thresholds);
}

#[test]
fn what_has_no_automaton_is_named_with_its_place() {
    let each = "for i := 1 to length(A) do";
    let programs = [
        ("assert A[i].d < 3", Obstacle::DataOrder),
        ("last := A[i].d", Obstacle::DataVariable("last".into())),
        ("at := i", Obstacle::IndexVariable("at".into())),
    ];
    for (line, obstacle) in programs {
        let text = format!("{each} {line}");
        let (program, _) = Program::parse(&text).unwrap();
        let outside = super::outside(&program).unwrap();
        assert_eq!(
            (outside.obstacle, &text[outside.span.start..]),
            (obstacle, line)
        );
    }
    let text =
        "for i := 1 to length(A) do\nfor j := 1 to length(A) do\nfor k := 1 to length(A) do skip";
    let outside = super::outside(&parsed(text)).unwrap();
    assert_eq!(
        (outside.obstacle, outside.span.line(text)),
        (Obstacle::DeepLoop, 3)
    );
}

const EACH: &str = "for i := 1 to length(A) do";
const PAIRS: &str = "for i := 1 to length(A) do for j := 1 to length(A) do";

fn parsed(text: &str) -> Program {
    Program::parse(text).unwrap().0
}

#[test]
fn the_conditions_of_the_paper_name_the_lines_at_fault() {
    // Whether the older condition is met, and the faults against the paper's own.
    const OLDER: (bool, usize) = (true, 0);
    const PRIORITY: (bool, usize) = (false, 0);
    const NEITHER: (bool, usize) = (false, 1);
    let other_values = [
        ("skip", OLDER),
        ("b := not b", OLDER),
        ("if i = j and A[j].s = x then b := true", OLDER),
        (
            "if b then if A[j].s = x then b := false else skip else skip",
            PRIORITY,
        ),
        (
            "if A[j].s = x and not c then c := true else if not c and A[j].s = y then c := true",
            PRIORITY,
        ),
        ("if A[j].s = x then b := false", NEITHER),
        (
            "if b and A[j].s = x then { b := false; b := true; c := true }",
            NEITHER,
        ),
        (
            "if b and A[j].s = x then b := false else if c and A[j].s = y then c := false",
            NEITHER,
        ),
        (
            "if b and A[j].s = x then b := false else c := true",
            NEITHER,
        ),
        ("if b or A[j].s = x then b := false", NEITHER),
    ];
    for (p3, expected) in other_values {
        let text = format!(
            "{PAIRS} if A[j].d = A[i].d then b := A[j].s = x; c := not c else\n{p3}\nreach b and c"
        );
        let program = parsed(&text);
        let conditions = super::conditions(&program);
        assert_eq!(
            (conditions.older.is_empty(), conditions.priority.len()),
            expected,
            "{p3}"
        );
        let mut found = conditions.older.iter().chain(&conditions.priority);
        assert!(found.all(|fault| fault.span.line(&text) == 2), "{p3}");

        let meter = &mut Meter::unlimited();
        let automaton = super::translate(&program, &program.goal().unwrap(), meter)
            .unwrap()
            .automaton;
        assert!(
            expected == NEITHER || automaton.is_decidable(meter).unwrap(),
            "{p3}"
        );
    }
    let text = format!("{PAIRS}\nassert i <= j\n{EACH} skip");
    let form = super::conditions(&parsed(&text)).older;
    assert_eq!(
        form.iter()
            .map(|fault| fault.span.line(&text))
            .collect::<Vec<_>>(),
        [2, 3]
    );
}
