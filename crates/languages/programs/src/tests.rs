use dataword_automata::testing::arrays_below;
use dataword_base::{Meter, Stop};
use dataword_syntax::{Event, Tag};

use super::testing::Writer;
use super::*;

const EACH: &str = "for i := 1 to length(A) do";
const PAIRS: &str = "for i := 1 to length(A) do for j := 1 to length(A) do";

fn parsed(text: &str) -> Program {
    Program::parse(text).unwrap().0
}

fn array(values: impl IntoIterator<Item = u64>) -> Vec<Event> {
    let cell = |value| Event { tag: Tag(0), value };
    values.into_iter().map(cell).collect()
}

fn run(program: &Program, array: &[Event]) -> Execution {
    let goal = program.goal().unwrap();
    program.run(array, &goal, &mut Meter::unlimited()).unwrap()
}

#[test]
fn a_printed_program_reads_back() {
    let odd_names = r#"tags "if", 7, "a b", _
        "12" := true; "then" := "12"; do := "then"; "" := do
        for "A" := 1 to length(A) do
          assume A["A"].s = if or A["A"].s != 7 and "a b" = A["A"].s
        reach ("" implies do implies "12") = (not not do)"#;
    let random = (0..500).map(|seed| Writer::program(seed, seed % 2 == 0));
    for program in random.chain([parsed(odd_names)]) {
        let text = program.to_string();
        assert_eq!(Program::parse(&text), Ok((program, Vec::new())), "{text}");
    }
}

#[test]
fn an_else_takes_the_nearest_if_and_all_statements_before_it() {
    let readings = [
        (
            "if p then p := q; q := p else skip",
            "if p then { p := q; q := p }",
        ),
        ("if p then p := q; q := p", "{ if p then p := q } q := p"),
        (
            "if p then if q then skip else p := q",
            "if p then { if q then skip else p := q }",
        ),
        (
            "if p then { if q then skip } else p := q",
            "if p then { if q then {} } else { p := q }",
        ),
        (
            "if p then skip else p := q; q := p",
            "{ if p then skip else p := q } q := p",
        ),
        ("p: = q implies p implies q", "p := not q or not p or q"),
        (
            "p := not p = q or p and q",
            "p := (not (p == q)) or (p and q)",
        ),
    ];
    let program = |text| parsed(&format!("p := true; q := true; {text}"));
    for (written, meant) in readings {
        assert_eq!(program(written), program(meant), "{written}");
    }
}

#[test]
fn variables_start_at_false_the_first_index_and_its_value() {
    let program = parsed(&format!(
        "assert not flag and held = 7 and A[at].d = 7 {EACH} {{ flag := true; at := i; held := copy; copy := 0 }}"
    ));
    assert!(!run(&program, &array([7, 8])).accepted);
    assert!(run(&program, &array([8, 7])).accepted);
}

#[test]
fn a_failed_assert_or_assume_keeps_a_run_from_its_reach_line() {
    let program = parsed(&format!(
        "{EACH} {{ assume A[i].d != 1; assert A[i].d != 2 }} reach true"
    ));
    let outcome = |values: [u64; 2]| {
        let execution = run(&program, &array(values));
        (execution.accepted, execution.failure.is_some())
    };
    assert_eq!(outcome([3, 3]), (true, false));
    assert_eq!(outcome([1, 2]), (false, false));
    assert_eq!(outcome([2, 1]), (false, true));
}

#[test]
fn a_failure_comes_with_the_choices_that_lead_to_it() {
    let text = format!("{EACH} {{\nif * then odd := not odd\nassert not (odd and A[i].d = 9) }}");
    let failure = run(&parsed(&text), &array([1, 9])).failure.unwrap();
    assert_eq!(failure.span.line(&text), 3);
    assert_eq!(failure.loops, [("i".to_owned(), 2.into())]);
    assert_eq!(
        failure.variables,
        [("odd".to_owned(), Value::Boolean(true))]
    );
    let taken = |step: &&TraceStep| step.effect == Effect::Chose { then: true };
    assert_eq!(failure.steps.iter().filter(taken).count(), 1);
    assert_eq!((failure.steps.len(), failure.omitted), (3, 0));
}

#[test]
fn choices_on_a_long_array_cost_states_and_not_runs() {
    let program = parsed(&format!(
        "{EACH} if * then odd := not odd else seen := true\nassert not odd or seen"
    ));
    let failure = run(&program, &array(0..20_001)).failure.unwrap();
    assert_eq!(failure.omitted + failure.steps.len() as u64, 2 * 20_001);

    let pairs = parsed(&format!("{PAIRS} if * then odd := not odd\nassert odd"));
    let meter = &mut Meter::unlimited().with_work(1_000_000);
    assert_eq!(
        pairs.run(&array(0..20_000), &Goal::Asserts, meter),
        Err(Stop::Work)
    );
}

#[test]
fn a_search_for_a_value_takes_no_time_at_the_other_cells() {
    let program = parsed(&format!(
        "{PAIRS} if * then if j < i then assert not (A[j].d = A[i].d)"
    ));
    let values = array((0..20_000).chain([7]));
    let meter = &mut Meter::unlimited().with_work(100_000_000);
    let failure = program.run(&values, &Goal::Asserts, meter).unwrap().failure;
    assert_eq!(
        failure.unwrap().loops,
        [("i".to_owned(), 20_001.into()), ("j".to_owned(), 8.into())]
    );
}

#[test]
fn the_search_finds_a_shortest_array() {
    const LONGEST: usize = 3;
    // Three values fit above the largest constant, which is 2.
    let arrays: Vec<_> = (1..=LONGEST)
        .flat_map(|length| arrays_below(length, 3 + length as u64))
        .collect();
    let mut lengths = [0; LONGEST + 1];
    for seed in 0..400 {
        let program = Writer::program(seed, true);
        let goal = program.goal().unwrap();
        let mut search = ArraySearch::new(&program, &goal);
        let mut found = None;
        while found.is_none() && search.exhausted_length() < LONGEST {
            let meter = &mut Meter::unlimited().with_work(200_000);
            found = search.resume(meter).ok().flatten();
        }
        assert!(
            found.iter().all(|array| run(&program, array).accepted),
            "{program}"
        );
        let length = found
            .map(|array| array.len())
            .filter(|&length| length <= LONGEST);
        let shortest = arrays.iter().find(|array| run(&program, array).accepted);
        assert_eq!(length, shortest.map(Vec::len), "{program}");
        lengths[length.unwrap_or(0)] += 1;
    }
    assert!(lengths[..3].iter().all(|&count| count > 10), "{lengths:?}");
}

#[test]
fn the_search_knows_that_few_numbers_lie_between_two_constants() {
    let program = parsed(&format!(
        "{EACH} assume 3 < A[i].d and A[i].d < 6
         {PAIRS} for k := 1 to length(A) do assert not (A[i].d < A[j].d and A[j].d < A[k].d)"
    ));
    let mut search = ArraySearch::new(&program, &Goal::Asserts);
    let meter = &mut Meter::unlimited().with_work(3_000_000);
    assert_eq!(search.resume(meter), Err(Stop::Work));
    assert!(search.exhausted_length() >= 3);
}

#[test]
fn the_search_copes_with_a_statement_of_many_constants() {
    let others: Vec<_> = (0..1500)
        .filter(|&n| n != 777)
        .map(|n| format!("A[i].d != {n}"))
        .collect();
    let program = parsed(&format!(
        "{EACH} assert not ({} and A[i].d < 1500)",
        others.join(" and ")
    ));
    let found = ArraySearch::new(&program, &Goal::Asserts).resume(&mut Meter::unlimited());
    assert_eq!(found, Ok(Some(array([777]))));
}

#[test]
fn samples_are_all_the_accepted_arrays_up_to_what_the_program_can_tell() {
    // Of the 13 ways to order three cells, 6 put none below the first. Two cells may hold 5 in
    // 1 + 2 + 2 ways, or else be equal or not with 4 pairs of tags.
    let ordered = format!(
        "tags a {PAIRS} {{ if not begun then least := A[j].d; begun := true; assume least <= A[j].d }} reach true"
    );
    let constant = format!("tags a, b {EACH} assume A[i].d != 5 or A[i].s = a reach true");
    for (text, length, arrays) in [(ordered, 3, 6), (constant, 2, 13)] {
        let program = parsed(&text);
        for seed in [None, Some(1)] {
            let options = dataword_automata::sample::Options {
                count: 100,
                length: Some(length),
                seed,
            };
            let samples =
                program.samples(&program.goal().unwrap(), &options, &mut Meter::unlimited());
            assert_eq!(
                (samples.words.len(), samples.stopped),
                (arrays, None),
                "{text}"
            );
            assert!(
                samples
                    .words
                    .iter()
                    .all(|array| run(&program, array).accepted)
            );
        }
    }
}
