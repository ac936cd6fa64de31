//! `solve`, `implies`, `sample`, `classify` and `lint` on rules over fields, groups and time.

use dataword::{
    ErrorKind, FindingKind, Fragment, Model, Question, Sampling, Solution, Verdict, parse,
};
use serde_json::{Value, json};

use crate::support::{Scratch, repeatable};

/// The rules, named `p0`, `p1` and so on.
fn rules(formulas: &[&str]) -> Model {
    let lines = formulas
        .iter()
        .enumerate()
        .map(|(at, it)| format!("property p{at}: {it}\n"));
    parse(&lines.collect::<String>()).unwrap()
}

/// Solves the question, and rechecks the certificate.
#[track_caller]
fn certified(question: &Question) -> Solution {
    let solution = question.solve(&repeatable()).unwrap();
    assert_eq!(solution.stats().faults, [""; 0]);
    if let Some(certificate) = solution.certificate() {
        let claim = question.certify(&certificate, &repeatable()).unwrap();
        assert_eq!(claim.verdict(), solution.verdict());
    }
    solution
}

#[test]
fn the_stricter_rule_implies_the_weaker_and_check_confirms_the_counterexample_back() {
    let pairs = [
        (
            "forall x: always (a(x) implies eventually within 10m b(x))",
            "forall y: always (a(y) implies eventually within 1h b(y))",
        ),
        (
            "per case: always (a implies eventually within 1ms to 500ms b)",
            "per case: always (a implies next eventually b)",
        ),
        (
            "per ip: always not at least 5 within 20m a",
            "per ip: always not at least 5 within 10m a",
        ),
        (
            "per case: always (a[n > -2.5] implies eventually b)",
            "per case: always (a[n >= -2, n != 7] implies eventually b)",
        ),
        (
            "per case: always not at least 2 a",
            "per case: matches /a{0,2}/",
        ),
        (
            "per case: forall u: not (eventually a[who = u] and eventually b[who = u])",
            "per case: not (eventually a[who = \"ann\"] and eventually b[who = \"ann\"])",
        ),
        (
            "forall u, f: always (a[user = u, file = f] implies once b[user = u, file = f])",
            "forall u, f: always (a[user = u, file = f] implies once any[user = u, file = f])",
        ),
        (
            "always not a[text ~ \"^[A-Z]{2}-\\\\d+$\"]",
            "per case: always not a[text ~ \"^[A-Z]{2}-\\\\d+$\", n = 1]",
        ),
        (
            "always not a",
            "always not any[tag = \"a\", value = \"=x\"]",
        ),
    ];
    let scratch = Scratch::new();
    for (strict, weak) in pairs {
        let (strict, weak) = (rules(&[strict]), rules(&[weak]));
        let proved = certified(&Question::implies(&strict, &weak));
        assert_eq!(proved.verdict(), Verdict::Empty, "{strict}{weak}");
        let refuted = certified(&Question::implies(&weak, &strict));
        let log = refuted
            .witness()
            .unwrap_or_else(|| panic!("{weak}{strict}"))
            .to_csv();
        scratch.write("log.csv", &log);
        for (model, status) in [(&weak, 0), (&strict, 1)] {
            scratch.write("rule.dw", model.to_string());
            let ran = scratch.run("check rule.dw log.csv");
            assert_eq!(ran.status, status, "{model}{log}{ran:?}");
        }
    }
}

#[test]
fn solve_asks_for_a_group_of_each_per() {
    let solved = |formulas| certified(&Question::new(&rules(formulas)));
    let clash = solved(&[
        "per case: always not b",
        "per case: eventually a",
        "always not a",
    ]);
    assert_eq!(clash.clash().unwrap().properties, ["p1", "p2"]);
    let one_text = solved(&["per n: eventually a[n < 3] and eventually b[n > 5]"]);
    assert_eq!(one_text.verdict(), Verdict::Empty);
    let apart = solved(&["per case: always a", "per user: always b"]);
    assert_eq!(apart.witness().unwrap().len(), 2);
}

#[test]
fn an_unknown_names_the_construct() {
    let premise = rules(&[
        "always (a implies eventually within 1m b)",
        "always (b implies eventually within 1m c)",
    ]);
    let conclusion = rules(&["always (a implies eventually within 2m c)"]);
    let solution = premise.implies(&conclusion, &repeatable()).unwrap();
    assert_eq!(solution.verdict(), Verdict::Unknown);
    assert!(
        solution
            .reason()
            .unwrap()
            .contains("`p0` has a bound in time")
    );
    assert_eq!(
        premise.classify(&repeatable()).unwrap().fragment(),
        Fragment::General
    );
    let exact = rules(&["per case: eventually at least 2 a[n > 1]"]);
    assert!(exact.classify(&repeatable()).unwrap().is_decidable());
}

#[test]
fn forged_certificates_are_refused() {
    let refused = |question: &Question, evidence: &Value, edit: &dyn Fn(&mut Value)| {
        let mut forged: Value =
            serde_json::from_str(&certified(question).certificate().unwrap()).unwrap();
        for key in ["verdict", "proof", "log"] {
            forged[key] = evidence[key].clone();
        }
        edit(&mut forged);
        let error = question
            .certify(&forged.to_string(), &repeatable())
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Refused, "{error}");
    };
    let evidence = |question: &Question| {
        serde_json::from_str(&certified(question).certificate().unwrap()).unwrap()
    };
    let [fast, slow] = ["1m", "2m"].map(|it| {
        rules(&[&format!(
            "per case: always (a implies eventually within {it} b)"
        )])
    });
    let (true_one, false_one) = (
        Question::implies(&fast, &slow),
        Question::implies(&slow, &fast),
    );
    let (proof, log): (Value, Value) = (evidence(&true_one), evidence(&false_one));
    refused(&false_one, &proof, &|_| {});
    refused(&true_one, &proof, &|it| it["proof"]["parts"] = json!([]));
    refused(&true_one, &proof, &|it| {
        it["proof"]["parts"][0]["premises"] = json!([])
    });
    refused(&false_one, &log, &|it| it["log"][0]["time"] = json!(1000));
    refused(&false_one, &log, &|it| it["log"][1]["time"] = json!(60));

    // A group that the question does not demand, and a witness without one that it does.
    let grouped = Question::new(&rules(&["always not any[case != \"\"]", "per case: true"]));
    let ungrouped = Question::new(&rules(&["always not any[case != \"\"]", "per user: true"]));
    refused(&ungrouped, &evidence(&grouped), &|_| {});
    refused(&grouped, &evidence(&ungrouped), &|_| {});
}

#[test]
fn independent_exists_are_solved_with_few_values_or_apart() {
    let eight = |formula: &dyn Fn(usize) -> String| Vec::from_iter((0..8).map(formula));
    let shared = eight(&|n| format!("exists x: eventually (a{n}(x) and next eventually b{n}(!x))"));
    let mut distinct = eight(&|n| format!("exists x: eventually a{n}(x)"));
    distinct.push("forall x: matches /any(x)/".to_owned());
    for formulas in [shared, distinct] {
        let model = rules(&Vec::from_iter(formulas.iter().map(String::as_str)));
        assert_eq!(
            certified(&Question::new(&model)).verdict(),
            Verdict::Nonempty,
            "{model}"
        );
    }
}

#[test]
fn a_clash_among_a_thousand_constraints_is_minimal() {
    let pairs = (0..46).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
    let mut text: String = pairs
        .map(|(a, b)| format!("Not Succession[t{b}, t{a}]\n"))
        .collect();
    text += "Existence[t3]\nResponse[t3, t20]\nExistence[t40]\nResponse[t20, t7]\n";
    let solution = certified(&Question::new(&parse(&text).unwrap()));
    let clash = solution.clash().unwrap();
    assert!(clash.minimal);
    let expected = [
        "Not Succession[t20, t7]",
        "Existence[t3]",
        "Response[t3, t20]",
        "Response[t20, t7]",
    ];
    assert_eq!(clash.properties, expected);
}

#[test]
fn samples_are_distinct_and_accepted() {
    let model = rules(&[
        "per case: eventually a[n > 5]",
        "per case: always (a implies eventually within 1m to 2m b)",
    ]);
    let samples = model
        .sample(&Sampling::new(6).length(Some(3)), &repeatable())
        .unwrap();
    assert_eq!(samples.words.len(), 6);
    assert!(
        samples
            .to_csv()
            .starts_with("word,tag,value,time,case,n\n1,")
    );
    for (at, word) in samples.words.iter().enumerate() {
        assert!(word.len() == 3 && model.accepts(word, &repeatable()).unwrap());
        assert!(!samples.words[..at].contains(word));
    }
}

#[test]
fn lint_finds_each_kind_with_a_certificate_of_its_own() {
    let model = rules(&[
        "per case: a[n > 2, n < 1]",
        "per case: eventually b",
        "per case: always (c[n > 5] implies c[n > 1])",
        "per case: always not b",
        "per case: always (d implies eventually e)",
        "per case: always (e implies eventually f)",
        "per case: always (d implies eventually f)",
        "per case: always not g",
        "per case: always (g implies once d)",
    ]);
    let lint = model.lint(&repeatable()).unwrap();
    let mut found = Vec::from_iter(
        lint.findings
            .iter()
            .map(|it| (it.rules.join(" "), it.kind, it.because.join(" "))),
    );
    found.sort_by(|one, other| one.0.cmp(&other.0));
    let expected = [
        ("p0", FindingKind::NeverHolds, ""),
        ("p1 p3", FindingKind::Clash, ""),
        ("p2", FindingKind::AlwaysHolds, ""),
        ("p6", FindingKind::Follows, "p4 p5"),
        ("p8", FindingKind::NeverTriggered, "p7"),
    ];
    assert_eq!(
        found,
        expected.map(|(rules, kind, because)| (rules.to_owned(), kind, because.to_owned()))
    );
    assert!(lint.unknown.is_empty());
    let saved = |model: &Model| parse(&model.to_string()).unwrap();
    for finding in &lint.findings {
        let question = match &finding.conclusion {
            Some(conclusion) => Question::implies(&saved(&finding.premise), &saved(conclusion)),
            None => Question::new(&saved(&finding.premise)),
        };
        let claim = question.certify(&finding.solution.certificate().unwrap(), &repeatable());
        assert_eq!(claim.unwrap().verdict(), Verdict::Empty, "{finding}");
    }
}

#[test]
fn lint_exits_by_its_findings_in_any_language_of_rules() {
    let scratch = Scratch::new();
    scratch.run("lint examples/no_leak.dw").says(0, "clean");
    let json = scratch
        .run("lint examples/clash.dw --json")
        .says(1, "clash")
        .json();
    assert_eq!(
        json["findings"][0]["rules"],
        json!(["used", "resolved", "reviewed", "final"])
    );
    scratch.write("logic.dw", "two-variable logic\nproperty none: forall x: not a(x)\nproperty again: not exists x: a(x)\n");
    scratch
        .run("lint logic.dw")
        .says(1, "`again` follows from `none`");
    scratch
        .run("lint examples/ledger.dw")
        .says(2, "named properties");
}

#[test]
fn a_text_is_the_same_however_its_accents_are_composed() {
    let both = rules(&["eventually a[f = \"é\", f = \"e\u{301}\"]"]);
    assert_eq!(
        certified(&Question::new(&both)).verdict(),
        Verdict::Nonempty
    );
}

#[test]
fn a_program_and_a_rule_read_the_same_values() {
    let ones = parse("for i := 1 to length(A) do if A[i] != 1 then other := true  reach not other");
    let question = Question::implies(&ones.unwrap(), &rules(&["always any[value = 1]"]));
    assert_eq!(certified(&question).verdict(), Verdict::Unknown);
}

#[test]
fn the_field_tag_is_compared_as_a_tag() {
    let scratch = Scratch::new();
    scratch.write("log.csv", "tag,value\ncan’t,1\n");
    for test in ["= \"can't\"", "= \"can’t\"", "~ \"n't\""] {
        let formula = format!("always \"can't\" and any[tag {test}]");
        scratch.write("rule.dw", format!("property p: {formula}"));
        scratch.run("check rule.dw log.csv").says(0, "holds");
        assert_eq!(
            certified(&Question::new(&rules(&[&formula]))).verdict(),
            Verdict::Nonempty
        );
    }
}

#[test]
fn two_spellings_of_a_tag_are_one_group_and_those_of_a_guarded_value_one_value() {
    let scratch = Scratch::new();
    scratch.write("log.csv", "tag,value\ncan't,'=1\ncan’t,\"'=1\"\n");
    for field in ["tag", "value"] {
        scratch.write(
            "rule.dw",
            format!("property p: per {field}: always not at least 2 any"),
        );
        scratch
            .run("check rule.dw log.csv")
            .says(1, "violated by 1 group");
    }
    assert!(parse("property p: any[tag ~ \"[‘-‟]\"]").is_err());
}

#[test]
fn a_witness_that_a_spreadsheet_would_evaluate_reads_back() {
    let scratch = Scratch::new();
    scratch.write(
        "rule.dw",
        "property p: eventually at least 3 a[f = \"@bob\", value = \"=1+1\"]",
    );
    scratch
        .run("solve rule.dw --witness w.csv")
        .says(0, "nonempty");
    assert!(scratch.read("w.csv").contains("\"'@bob\""));
    scratch.run("check rule.dw w.csv").says(0, "holds");
}
