//! What each release did still works. `.ci/record_release.py` has recorded it.

use std::fs;

use serde_json::Value;

use crate::support::{Scratch, files, model, repeatable, root};

/// The records that have the field `kind`.
fn records(kind: &str) -> Vec<Value> {
    let mut records = Vec::<Value>::new();
    for path in files(&root("crates/dataword/tests/released")) {
        let text = fs::read_to_string(path).unwrap();
        records.extend(text.lines().map(|line| serde_json::from_str(line).unwrap()));
    }
    records.retain(|record| record.get(kind).is_some());
    assert!(!records.is_empty(), "no record has `{kind}`");
    records
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().filter_map(Value::as_str)
}

fn has(value: &Value, path: &[&str]) -> bool {
    match path {
        [] => true,
        ["*", rest @ ..] => (value.as_array().into_iter().flatten()).any(|it| has(it, rest)),
        [key, rest @ ..] => value.get(key).is_some_and(|it| has(it, rest)),
    }
}

#[test]
fn every_flag_is_still_there() {
    let scratch = Scratch::new();
    for record in records("flags") {
        let command = record["command"].as_str().unwrap();
        let help = scratch.run(command).stdout;
        for flag in texts(&record["flags"]) {
            let mut words = help.split([' ', ',', '\n']);
            assert!(words.any(|word| word == flag), "{command}: {flag}");
        }
    }
}

#[test]
fn every_status_and_json_field_is_still_there() {
    let scratch = Scratch::new();
    for record in records("status") {
        let command = record["command"].as_str().unwrap();
        let ran = scratch.run(command);
        assert_eq!(ran.status, record["status"], "{command}: {ran:?}");
        for field in texts(&record["fields"]) {
            let path = Vec::from_iter(field.split('/').skip(1));
            assert!(has(&ran.json(), &path), "{command}: {field}");
        }
    }
}

#[test]
fn every_certificate_of_the_corpus_still_certifies() {
    for record in records("certificate") {
        let (name, certificate) = (record["model"].as_str().unwrap(), &record["certificate"]);
        let claim = model(name).certify(&certificate.to_string(), &repeatable());
        let claim = claim.unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(
            claim.verdict().to_string(),
            certificate["verdict"],
            "{name}"
        );
    }
}
