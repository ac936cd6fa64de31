//! A conclusion that chooses rejects only the words on which all its runs do.

use dataword_automata::Automaton;
use dataword_automata::testing::words;
use dataword_base::Meter;
use dataword_covering::Model;
use dataword_covering::{Question, check};
use dataword_programs::Program;
use dataword_properties::Properties;
use fastrand::Rng;

use crate::{accepts, parsed};

/// Compares the automaton of the words that `conclusion` rejects with the interpreter. Returns
/// whether some words are rejected and some are not.
fn compare(conclusion: &Program) -> bool {
    let (goal, meter) = (conclusion.goal().unwrap(), &mut Meter::unlimited());
    let every_word = Properties {
        alphabet: conclusion.alphabet().clone(),
        properties: Vec::new(),
    };
    let denied = Some(Model::Program(conclusion, &goal));
    let question = Question::new(Model::Properties(&every_word), denied, meter).unwrap();
    let built = dataword_program_automata::abstraction(&question, meter).unwrap();
    check(&question, &built.abstraction, meter).unwrap();
    let mut seen = [false; 2];
    for word in words(question.alphabet.names.len(), 3) {
        if !word.is_empty() {
            let rejected = !conclusion.run(&word, &goal, meter).unwrap().accepted;
            assert_eq!(
                accepts(&built.automaton, &word),
                rejected,
                "{conclusion}{word:?}"
            );
            seen[usize::from(rejected)] = true;
        }
    }
    seen == [true; 2]
}

#[test]
fn one_run_that_meets_the_goal_is_enough() {
    let pick = "for i := 1 to length(A) do if * then { assume A[i].s = a  found := true }";
    for text in [
        format!("{pick} reach found"),
        format!("{pick} assert not found"),
        format!(
            "{pick} for i := 1 to length(A) do if * then {{
               if A[i].s = b then assert not found  assume false }}"
        ),
        format!(
            "if * then {{ {pick} }} else {{ for i := 2 to length(A) do found := true }} reach found"
        ),
    ] {
        assert!(compare(&parsed(&format!("tags a, b {text}"))), "{text}");
    }
}

#[test]
fn with_nested_loops_either_extreme_run_is_enough() {
    for (yes, no) in [("found := true", "skip"), ("skip", "found := true")] {
        let text = format!(
            "tags a, b
             for i := 1 to length(A) do for j := 1 to length(A) do
               if j < i and A[j].d = A[i].d then {{ if * then {yes} else {no} }}
             reach found"
        );
        assert!(compare(&parsed(&text)), "{text}");
    }
}

#[test]
fn a_transducer_may_choose_on_a_tag_that_the_premise_lacks() {
    let text = "data automaton tags a, b
        transducer { initial t accept t  t -> t on any emit x  t -> t on b emit y }
        class { initial c accept c  c -> c on x }";
    let (conclusion, meter) = (Automaton::parse(text).unwrap().0, &mut Meter::unlimited());
    for (tags, is_covered) in [("a", true), ("a, b", false)] {
        let text = format!("tags {tags} property p: eventually a");
        let premise = Properties::parse(&text).unwrap().0;
        let denied = Some(Model::Automaton(&conclusion));
        let question = Question::new(Model::Properties(&premise), denied, meter).unwrap();
        let built = dataword_program_automata::abstraction(&question, meter);
        assert_eq!(built.is_ok(), is_covered, "{tags}");
        if let Ok(built) = built {
            check(&question, &built.abstraction, meter).unwrap();
            assert!(!words(1, 3).iter().any(|it| accepts(&built.automaton, it)));
        }
    }
}

/// Two statements. Only one outside a loop may be a loop.
fn random_block(rng: &mut Rng, in_loop: bool, depth: usize) -> String {
    let mut statement = || {
        let tests = ["p", "not p", "q", "p = q", "A[i].s = a", "A[i].s = b or q"];
        let test = tests[rng.usize(..if in_loop { 6 } else { 4 })];
        let guard = ["*", test][rng.usize(..2)];
        match rng.usize(..if depth == 0 { 6 } else { 12 }) {
            0 | 1 => format!("p := ({test})"),
            2 | 3 => format!("q := not ({test})"),
            4 => format!("assume {test}"),
            5 => format!("assert {test}"),
            6..10 if !in_loop => {
                format!(
                    "for i := 1 to length(A) do {}",
                    random_block(rng, true, depth - 1)
                )
            }
            _ => {
                let [yes, no] = [(); 2].map(|()| random_block(rng, in_loop, depth - 1));
                format!("if {guard} then {yes} else {no}")
            }
        }
    };
    format!("{{ {}\n{} }}", statement(), statement())
}

#[test]
fn random_conclusions_are_covered_exactly() {
    let rng = &mut Rng::with_seed(1);
    let programs = (0..80).map(|_| {
        let goal = ["reach p and q", "assert p or q"][rng.usize(..2)];
        let body = random_block(rng, false, 2);
        parsed(&format!(
            "tags a, b q := false if * then p := true if true then {body} {goal}"
        ))
    });
    let telling = programs.filter(compare).count();
    assert!(telling >= 8, "{telling}");
}
