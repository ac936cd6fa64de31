//! The wider array language, through every command that takes a program.

use serde_json::json;

use crate::support::Scratch;

const PAIRS: &str = "arrays A, B inputs key\n\
                     for i := 2 to length(A) do assert A[i - 1] + B[i] != key + 5 or key != 2";

#[test]
fn a_witness_has_the_other_arrays_and_the_inputs_wherever_it_goes() {
    let scratch = Scratch::new();
    scratch.write("p.dw", PAIRS);
    let found = scratch
        .run("verify p.dw --json --witness w.csv --certificate c.json")
        .json();
    assert_eq!(
        (&found["inputs"], &found["shortest"]),
        (&json!({"key": 2}), &json!(true))
    );
    assert_eq!(found["witness"].as_array().unwrap().len(), 2);
    let sum =
        found["witness"][0]["value"].as_u64().unwrap() + found["arrays"]["B"][1].as_u64().unwrap();
    assert_eq!(sum, 7);

    assert!(scratch.read("w.csv").starts_with("tag,value,B,key\n"));
    scratch.run("check p.dw w.csv").says(1, "i = 2");
    scratch.run("certify p.dw c.json").says(0, "valid");
    scratch.write(
        "c.json",
        scratch.read("c.json").replace("\"key\":2", "\"key\":3"),
    );
    scratch
        .run("certify p.dw c.json")
        .says(1, "does not accept");
    scratch
        .run("sample p.dw --count 3")
        .says(0, "word,tag,value,B,key\n");
}

#[test]
fn a_log_must_have_numbers_in_the_columns_of_a_program() {
    let scratch = Scratch::new();
    scratch.write("p.dw", PAIRS);
    scratch.write("text.csv", "tag,value,B,key\na,1,2,2\na,1,two,2\n");
    scratch
        .run("check p.dw text.csv")
        .says(2, "the column `B` holds");
    scratch.write("short.csv", "tag,value,B\na,1,2\n");
    scratch.run("check p.dw short.csv").says(2, "key");
}

#[test]
fn an_index_out_of_range_fails_without_an_assert() {
    let scratch = Scratch::new();
    scratch.write("p.dw", "for i := 1 to length(A) do x := A[i + 1]");
    scratch.run("verify p.dw").says(1, "there is no cell A[2]");
    scratch.write("p.dw", "for i := 2 to length(A) do x := A[i - 1]");
    scratch.run("verify p.dw").says(0, "safe");
}

#[test]
fn spellings_that_a_constant_makes_one_number_get_a_warning() {
    let scratch = Scratch::new();
    scratch.write("p.dw", "for i := 1 to length(A) do assert A[i] != 0");
    scratch.write("log.csv", "tag,value\na,7\na,007\n");
    scratch
        .run("check p.dw log.csv")
        .says(0, "count as one value");
}
