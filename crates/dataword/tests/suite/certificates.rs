//! Certificates: those of format version 1 stay valid, and damaged or misplaced ones are refused.

use std::fs;

use dataword::{Error, ErrorKind, Goal, Model, Question, Verdict, parse};
use serde_json::{Value, json};

use crate::support::{files, model, repeatable, root};

const FIXTURES: &str = "crates/dataword/tests/certificates";

/// Each `NAME.json` is about the model `NAME.dw` or `NAME.spec`, and if there is a
/// `NAME.conclusion.dw`, about the implication. These files are never to be written anew.
fn fixtures() -> Vec<(String, Question, String)> {
    let mut paths = files(&root(FIXTURES));
    paths.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension == "json")
    });
    let fixture = |path: std::path::PathBuf| {
        let beside = |extension| Model::from_file(path.with_extension(extension));
        let model = beside("dw").or_else(|_| beside("spec")).unwrap();
        let question = match beside("conclusion.dw") {
            Ok(conclusion) => Question::implies(&model, &conclusion),
            Err(_) => Question::new(&model),
        };
        let name = path.file_stem().unwrap().display().to_string();
        (name, question, fs::read_to_string(&path).unwrap())
    };
    paths.into_iter().map(fixture).collect()
}

fn certificate(model: &Model) -> String {
    model.solve(&repeatable()).unwrap().certificate().unwrap()
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T, Error>, because: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Refused, "{error}");
    assert!(error.to_string().contains(because), "{error}");
}

fn altered(name: &str, alter: impl FnOnce(&mut Value)) -> Result<dataword::Claim, Error> {
    let (_, question, text) = fixtures()
        .into_iter()
        .find(|fixture| fixture.0 == name)
        .unwrap();
    let mut json = serde_json::from_str(&text).unwrap();
    alter(&mut json);
    question.certify(&json.to_string(), &repeatable())
}

#[test]
fn certificates_of_version_1_stay_valid() {
    let mut all = String::new();
    for (name, question, text) in fixtures() {
        let claim = question.certify(&text, &repeatable());
        let verdict = claim
            .unwrap_or_else(|error| panic!("{name}: {error}"))
            .verdict();
        assert_eq!(
            verdict == Verdict::Empty,
            text.contains("\"proof\""),
            "{name}"
        );
        all += &text;
    }
    let kinds = "accepts asserts reach target implies properties witness letters run repeat initial \
                 support formula above below among forward backward";
    for kind in kinds.split(' ') {
        assert!(
            all.contains(&format!("\"{kind}\"")),
            "no fixture has `{kind}`"
        );
    }
}

#[test]
fn a_certificate_fits_no_other_question() {
    let fixtures = fixtures();
    for (name, question, _) in &fixtures {
        for (_, _, text) in fixtures.iter().filter(|other| other.0 != *name) {
            refused(question.certify(text, &repeatable()), "is for another");
        }
    }
}

#[test]
fn a_certificate_that_is_cut_anywhere_is_refused() {
    for (_, question, text) in fixtures() {
        for end in (0..text.trim_end().len()).step_by(7) {
            refused(question.certify(&text[..end], &repeatable()), "cut short");
        }
    }
}

#[test]
fn the_opposite_verdict_is_refused() {
    for (name, ..) in fixtures() {
        let flip = |json: &mut Value| {
            json["verdict"] = json!(if json["verdict"] == "empty" {
                "nonempty"
            } else {
                "empty"
            });
        };
        refused(altered(&name, flip), "the certificate has no");
        refused(
            altered(&name, |json| json["verdict"] = json!("unknown")),
            "claims nothing",
        );
    }
}

#[test]
fn altered_evidence_is_refused_at_its_step() {
    type Alteration = fn(&mut Value);
    let forgeries: [(&str, Alteration, &str); 10] = [
        (
            "program_fails",
            |json| json["version"] = json!(3),
            "version 3",
        ),
        (
            "program_fails",
            |json| json["witness"][1]["value"] = json!(99),
            "does not accept",
        ),
        (
            "program_fails",
            |json| json["witness"] = json!([]),
            "does not accept",
        ),
        (
            "automaton_word",
            |json| json["letters"] = json!(["y", "x"]),
            "does not accept",
        ),
        (
            "automaton_word",
            |json| json["witness"][0]["tag"] = json!("z"),
            "does not accept",
        ),
        (
            "not_implied",
            |json| json["witness"] = json!([{"tag": "z", "value": 1}]),
            "accepts the counterexample",
        ),
        (
            "machine_run",
            |json| json["run"] = json!([0, 99]),
            "does not accept",
        ),
        ("net_run", |json| json["initial"] = json!({}), "start"),
        (
            "machine_parity",
            |json| json["proof"]["lemmas"] = json!([]),
            "the conclusion fails",
        ),
        (
            "machine_parity",
            |json| *find(json, "modulo").unwrap() = json!(4),
            "is not kept by transition",
        ),
    ];
    for (name, alter, because) in forgeries {
        refused(altered(name, alter), because);
    }
}

fn find<'a>(json: &'a mut Value, key: &str) -> Option<&'a mut Value> {
    match json {
        Value::Array(items) => items.iter_mut().find_map(|item| find(item, key)),
        Value::Object(fields) => fields.iter_mut().find_map(|(name, value)| {
            if name == key {
                Some(value)
            } else {
                find(value, key)
            }
        }),
        _ => None,
    }
}

#[test]
fn a_proof_with_a_forged_digest_fails_on_the_other_model() {
    let (safe, broken) = (
        model("examples/ledger_fixed.dw"),
        model("examples/ledger.dw"),
    );
    let read = |model| serde_json::from_str::<Value>(&certificate(model)).unwrap();
    let mut forged = read(&safe);
    forged["question"] = read(&broken)["question"].take();
    refused(broken.certify(&forged.to_string(), &repeatable()), "");
}

#[test]
fn a_certificate_records_the_goal_but_not_the_layout() {
    let text = "for i := 1 to length(A) do seen := true  assert seen  reach seen";
    let (program, options) = (parse(text).unwrap(), repeatable());
    let asserts = program.with_goal(Goal::Asserts).unwrap();
    let unseen = program.with_goal(Goal::Reach("not seen")).unwrap();
    let claim = |model: &Model, of| {
        model
            .certify(&certificate(of), &options)
            .map(|claim| claim.to_string())
    };

    assert!(
        claim(&program, &asserts)
            .unwrap()
            .starts_with("no array makes an assert")
    );
    assert!(claim(&program, &program).unwrap().ends_with("where `seen`"));
    assert!(
        claim(&unseen, &unseen)
            .unwrap()
            .ends_with("where `not seen`")
    );
    for (model, of) in [
        (&program, &unseen),
        (&unseen, &program),
        (&unseen, &asserts),
        (&asserts, &program),
    ] {
        refused(claim(model, of), "another goal");
    }
    let relaid = parse(&format!("# a note\r\n{}", text.replace(' ', "\r\n"))).unwrap();
    assert!(claim(&relaid, &program).is_ok());
}
