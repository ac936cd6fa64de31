//! Certificates that hold loop invariants.

use serde_json::{Value, json};

use crate::support::Scratch;

const MODEL: &str = "examples/c/partition.c --function partition";

#[test]
fn a_certificate_holds_only_with_every_lemma_as_it_is() {
    let scratch = Scratch::new();
    let verify = format!("verify {MODEL} --engine cells --certificate proof.json");
    scratch.run(&verify).says(0, "safe");
    let certify = format!("certify {MODEL} proof.json");
    scratch.run(&certify).says(0, "valid");
    let obligations = scratch.run(&format!("{certify} --smtlib"));
    obligations.says(0, "is kept by a round");

    let certificate: Value = serde_json::from_str(&scratch.read("proof.json")).unwrap();
    let lemmas = certificate["proof"]["lemmas"].as_array().unwrap();
    let refuses = |lemmas: Vec<Value>, cause: &str| {
        let mut forged = certificate.clone();
        forged["proof"]["lemmas"] = lemmas.into();
        scratch.write("proof.json", forged.to_string());
        scratch.run(&certify).says(1, cause);
    };
    refuses(Vec::new(), "it does not follow");
    for position in 0..lemmas.len() {
        let with = |test: Value| {
            let mut changed = lemmas.clone();
            changed[position]["test"] = test;
            changed
        };
        refuses(with(json!(true)), "it does not follow");
        refuses(with(json!(false)), "holds on entry");
        refuses(with(json!(["=", ["variable", 99], "0"])), "does not fit");
        refuses(with(json!(["=", "0"])), "is malformed");
    }
}
