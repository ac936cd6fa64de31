//! Two-variable logic, as a library user meets it.

use dataword::{
    Conversion, ErrorKind, FindingKind, Log, LogVerdict, Model, Question, Solution, Verdict, Word,
    parse,
};
use dataword_logic::testing::{random_sentence, sentences, words};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{model, repeatable};

fn logic<S: AsRef<str>>(formulas: impl IntoIterator<Item = S>) -> Model {
    parse(&sentences(formulas).to_string()).unwrap()
}

/// Solves the question and rechecks the evidence.
#[track_caller]
fn certified(question: &Question) -> Solution {
    let solution = question.solve(&repeatable()).unwrap();
    let claim = question.certify(&solution.certificate().unwrap(), &repeatable());
    assert_eq!(claim.unwrap().verdict(), solution.verdict());
    solution
}

#[test]
fn a_sentence_implies_itself_and_contradicts_its_negation() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..10 {
        let formula = random_sentence(&mut rng, 4);
        let (alone, both) = (
            logic([&formula]),
            logic([format!("{formula} and not {formula}")]),
        );
        for question in [Question::implies(&alone, &alone), Question::new(&both)] {
            assert_eq!(certified(&question).verdict(), Verdict::Empty, "{formula}");
        }
    }
}

#[test]
fn the_converted_automaton_reads_back_with_the_same_words() {
    let (mut rng, options) = (Rng::with_seed(2), repeatable());
    for _ in 0..40 {
        let file = logic([random_sentence(&mut rng, 2)]);
        let automaton = file.convert(Conversion::ClassAutomaton, &options).unwrap();
        let automaton = parse(&automaton.to_string()).unwrap();
        for word in words(3) {
            let word: Word = word
                .iter()
                .map(|it| (["a", "b"][it.tag.index()], it.value))
                .collect();
            let [expected, found] =
                [&file, &automaton].map(|it| it.accepts(&word, &options).unwrap());
            assert_eq!(found, expected, "{file}{word:?}");
        }
    }
}

#[test]
fn implications_with_other_languages_are_decided_both_ways() {
    let once = logic(["forall x, y: a(x) and a(y) and x ~ y implies x = y"]);
    let distinct = logic(["forall x, y: x ~ y implies x = y"]);
    let property = parse("tags a, b property p: forall x: matches /a(x)?/").unwrap();
    let open = parse("property p: forall x: matches /a(x)?/").unwrap();
    let pairs = [
        model("examples/paper/pairs.dw"),
        model("examples/paper/pairs_logic.dw"),
    ];
    let program = parse(
        "tags a, b
         for i := 1 to length(A) do for j := 1 to length(A) do
           if A[i].d = A[j].d and not i = j then twice := true
         reach not twice",
    )
    .unwrap();
    for (premise, conclusion, shortest) in [
        (&once, &property, None),
        (&property, &once, None),
        (&property, &distinct, Some(2)),
        (&open, &once, Some(1)),
        (&pairs[0], &pairs[1], None),
        (&pairs[1], &pairs[0], None),
        (&once, &pairs[0], Some(1)),
        (&program, &distinct, None),
        (&program, &pairs[1], Some(1)),
        (&distinct, &once, None),
        (&once, &distinct, Some(2)),
    ] {
        let solution = certified(&Question::implies(premise, conclusion));
        let found = solution.witness().map(Word::len);
        assert_eq!(found, shortest, "{premise}\n{conclusion}");
        assert!(solution.is_decidable(), "{premise}\n{conclusion}");
    }
}

#[test]
fn a_contradiction_names_a_minimal_clash() {
    let solution = certified(&Question::new(&model("examples/logic/odd.dw")));
    let clash = solution.clash().unwrap();
    let needed = ["alternate", "first_a", "last_a", "one_a_each", "a_has_b"];
    assert_eq!(clash.properties, needed);
    assert!(clash.minimal);
}

#[test]
fn many_sentences_are_solved_with_few() {
    let filler = (2..14).map(|gap| format!("forall x, y: y = x + {gap} and a(x) implies x !~ y"));
    let clashing = [
        "exists x: b(x)",
        "forall x: b(x) implies exists y: x < y and b(y)",
    ];
    let file = logic(filler.chain(clashing.map(String::from)));
    let solution = certified(&Question::new(&file));
    assert_eq!(solution.clash().unwrap().properties, ["p12", "p13"]);
}

#[test]
fn a_proof_with_a_part_changed_is_refused() {
    let file = model("examples/logic/odd.dw");
    let certificate = certified(&Question::new(&file)).certificate().unwrap();
    for (part, forged) in [
        ("/proof/sentences", json!(["alternate"])),
        ("/proof/sentences", json!(["nothing"])),
        ("/proof/automaton/initial", json!([])),
        ("/proof/automaton/states/0/edges", json!([])),
        ("/proof/automaton/states/0/edges/0", json!([0, 0, 999])),
        ("/proof/invariant/lemmas", json!([])),
        ("/proof/kind", json!("counters")),
    ] {
        let mut json: Value = serde_json::from_str(&certificate).unwrap();
        *json.pointer_mut(part).unwrap() = forged;
        let refusal = file.certify(&json.to_string(), &repeatable()).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Refused, "{part}");
    }
}

#[test]
fn lint_finds_the_sentences_that_add_nothing() {
    let file = logic([
        "forall x: a(x) implies exists y: y = x + 1 and b(y)",
        "forall x: a(x) implies exists y: x < y and b(y)",
        "forall x: x = x",
    ]);
    let lint = file.lint(&repeatable()).unwrap();
    let kinds = Vec::from_iter(lint.findings.iter().map(|it| it.kind));
    assert_eq!(kinds, [FindingKind::Follows, FindingKind::AlwaysHolds]);
    assert_eq!(lint.findings[0].to_string(), "`p1` follows from `p0`");
}

#[test]
fn check_names_the_positions_that_break_a_leading_forall() {
    let file = logic([
        "forall x, y: a(x) and a(y) and x ~ y implies x = y",
        "exists x: forall y: x ~ y",
        "forall x: b(x) implies exists y: y + 2 <= x and x ~ y",
    ]);
    let log = Log::stream("log", "tag,value\na,u\na,v\nb,u\na,u\n".as_bytes());
    let report = file.check([log], &repeatable()).unwrap();
    let found = report.properties.iter().map(|it| {
        let lines: Vec<u64> = it.violations.iter().map(|it| it.line).collect();
        (it.verdict, it.violating_values, lines)
    });
    let expected = [
        (LogVerdict::Violated, 1, vec![2, 5]),
        (LogVerdict::Violated, 0, vec![]),
        (LogVerdict::Holds, 0, vec![]),
    ];
    assert_eq!(Vec::from_iter(found), expected);
    assert_eq!(report.verdict, LogVerdict::Violated);
}
