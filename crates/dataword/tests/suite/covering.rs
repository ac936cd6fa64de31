//! Proofs that carry their class automaton: stored ones stay valid, and each rule of the check
//! refuses a near miss.

use std::fs;

use dataword::{ErrorKind, Model, Question, Verdict, parse};
use serde_json::Value;

use crate::support::{Scratch, model, repeatable, root};

/// These files are never to be written anew.
const FIXTURES: &str = "crates/dataword/tests/certificates/version2";
const NAMES: [&str; 5] = ["constant", "neighbours", "pairs", "refunds", "sessions"];

fn fixture(name: &str) -> (Question, Value) {
    let path = |extension| root(FIXTURES).join(format!("{name}.{extension}"));
    let model = Model::from_file(path("dw")).unwrap();
    let question = match Model::from_file(path("conclusion.dw")) {
        Ok(conclusion) => Question::implies(&model, &conclusion),
        Err(_) => Question::new(&model),
    };
    (
        question,
        serde_json::from_str(&fs::read_to_string(path("json")).unwrap()).unwrap(),
    )
}

#[track_caller]
fn refusal(question: &Question, certificate: &Value) -> String {
    let error = question
        .certify(&certificate.to_string(), &repeatable())
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Refused, "{error}");
    error.to_string()
}

fn certificate(model: &Model) -> Value {
    let solution = model.solve(&repeatable()).unwrap();
    serde_json::from_str(&solution.certificate().unwrap()).unwrap()
}

#[test]
fn proofs_of_version_2_stay_valid() {
    for (question, json) in NAMES.map(fixture) {
        let claim = question.certify(&json.to_string(), &repeatable()).unwrap();
        assert_eq!(
            (claim.verdict(), claim.is_proved_afresh()),
            (Verdict::Empty, false)
        );
    }
}

#[test]
fn each_rule_refuses_a_near_miss() {
    let table = fs::read_to_string(root(FIXTURES).join("near_misses.tsv")).unwrap();
    for row in table.lines().skip(1) {
        let [name, pointer, value, because] = Vec::from_iter(row.split('\t')).try_into().unwrap();
        let (question, mut json) = fixture(name);
        *json["proof"].pointer_mut(pointer).unwrap() = serde_json::from_str(value).unwrap();
        let refusal = refusal(&question, &json);
        assert!(refusal.contains(because), "{row}: {refusal}");
    }
}

#[test]
fn no_proof_holds_with_its_lists_emptied() {
    for (question, mut json) in NAMES.map(fixture) {
        for (field, value) in json["proof"]["abstraction"].as_object_mut().unwrap() {
            *value = match field.as_str() {
                "transducer" => {
                    serde_json::json!({"initial": [], "accepting": [], "edges": []})
                }
                _ => serde_json::json!([]),
            };
        }
        json["proof"]["invariant"] = serde_json::json!({"counters": [], "lemmas": []});
        assert!(refusal(&question, &json).contains("says nothing of"));
    }
}

#[test]
fn a_proof_of_version_1_has_its_claim_proved_afresh() {
    let stored = "crates/dataword/tests/certificates/program_unreachable";
    let text = fs::read_to_string(root(&format!("{stored}.json"))).unwrap();
    let claim = model(&format!("{stored}.dw")).certify(&text, &repeatable());
    assert!(claim.unwrap().is_proved_afresh());

    let broken = model("examples/ledger.dw");
    let mut forged: Value = serde_json::from_str(&text).unwrap();
    forged["question"] = certificate(&broken)["question"].take();
    assert!(refusal(&Question::new(&broken), &forged).contains("is false"));
}

#[test]
fn a_conclusion_may_rely_on_its_choices() {
    let conclusion = "tags a, b
        for i := 1 to length(A) do if * then { assume A[i].s = a  found := true }
        reach found";
    for premise in [
        "tags a, b property p: eventually a",
        "two-variable logic tags a, b property p: exists x: a(x)",
    ] {
        let question = Question::implies(&parse(premise).unwrap(), &parse(conclusion).unwrap());
        let certificate = question.solve(&repeatable()).unwrap().certificate();
        let claim = question.certify(&certificate.unwrap(), &repeatable());
        assert_eq!(claim.unwrap().verdict(), Verdict::Empty);
    }
}

#[test]
fn a_program_that_chooses_in_an_inner_loop_implies_itself() {
    let program = model("corpus/applications/cache_eviction.dw");
    let solution = program.implies(&program, &repeatable()).unwrap();
    assert_eq!(solution.verdict(), Verdict::Empty);
}

#[test]
fn many_pairs_of_variables_are_checked_one_pair_at_a_time() {
    let each =
        |part: fn(usize) -> String, separator| Vec::from_iter((0..30).map(part)).join(separator);
    let first = each(|n| format!("if A[i].s = t{n} then a{n} := not a{n}"), "\n");
    let second = each(|n| format!("if A[i].s = t{n} then b{n} := not b{n}"), "\n");
    let goal = each(|n| format!("a{n} = b{n}"), " and ");
    let text = format!("for i := 1 to length(A) do {{ {first}\n{second} }}\nassert {goal}");
    assert_eq!(certificate(&parse(&text).unwrap())["verdict"], "empty");
}

#[test]
fn an_explanation_speaks_of_tags_and_lines() {
    let (question, _) = fixture("refunds");
    let text = question
        .solve(&repeatable())
        .unwrap()
        .explanation()
        .unwrap();
    for expected in [
        "the loop on line 2 ends with `not orphan`",
        "every value with `refund` has `order` before it",
        "fails on line 13, so some value has `refund` with no `order`",
    ] {
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn a_script_can_say_which_verdict_it_expects() {
    let scratch = Scratch::new();
    scratch.write(
        "both.dw",
        "for i := 1 to length(A) do seen := true\nassert not seen\nreach not seen",
    );
    scratch
        .run("verify both.dw --certificate fails.json")
        .says(1, "fails");
    scratch
        .run("solve both.dw --certificate reach.json")
        .says(0, "empty");
    for (arguments, status, text) in [
        ("fails.json", 0, "valid"),
        ("fails.json --expect fails", 0, "valid"),
        ("fails.json --expect safe", 1, "expected `safe`"),
        (
            "fails.json --expect empty --json",
            1,
            "\"as_expected\":false",
        ),
        ("fails.json --expect nonempty", 1, "not `reach`"),
        ("reach.json --expect empty", 0, "valid"),
        ("reach.json --expect safe", 1, "about `reach`"),
        ("reach.json --smtlib --output reach.smt2", 0, ""),
        ("reach.json --smtlib --output reach.json", 2, "cannot write"),
    ] {
        scratch
            .run(&format!("certify both.dw {arguments}"))
            .says(status, text);
    }
    assert!(scratch.read("reach.smt2").contains("(check-sat)"));
}
