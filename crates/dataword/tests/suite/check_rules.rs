//! `check` on properties with fields, groups and time, as a user meets it.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::support::Scratch;

const DEADLINE: &str = "per case: always (order implies eventually within 10m pay)";

fn scratch(formula: &str, log: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("p.dw", format!("property p: {formula}"));
    scratch.write("log.csv", log);
    scratch
}

fn property(formula: &str, log: &str, flags: &str) -> Value {
    let ran = scratch(formula, log).run(&format!("check p.dw log.csv --json {flags}"));
    ran.json()["properties"][0].clone()
}

#[test]
fn a_missed_deadline_names_its_row_and_when_it_fell_due() {
    let log = "case,activity,time\nk2,order,2026-02-01T12:01:00\nk2,pay,2026-02-01T12:45:00\n";
    let order = json!({"tag": "order", "value": "k2", "file": "log.csv", "line": 2});
    let violation = json!({
        "value": "k2", "bindings": {"case": "k2"}, "file": "log.csv", "line": 2, "at_end": false,
        "due": "2026-02-01T12:11:00", "came": null, "expected": ["pay"],
        "earlier": [order], "earlier_omitted": 0,
    });
    for flags in ["", "--sort"] {
        assert_eq!(
            property(DEADLINE, log, flags)["violations"],
            json!([violation])
        );
    }
}

#[test]
fn on_an_ongoing_log_only_a_passed_deadline_is_a_violation() {
    let log = "case,activity,time\nk1,order,0\nk2,order,1\nk3,browse,601\n";
    let report = property(DEADLINE, log, "--ongoing");
    assert_eq!(report["violating_values"], 1);
    assert_eq!(report["violations"][0]["value"], "k1");
    assert_eq!(report["pending"][0]["due"], "601");
    scratch("forall x: always (order(x) implies eventually pay(x))", log)
        .run("check p.dw log.csv --ongoing")
        .says(0, "p: holds, 2 pending");
}

#[test]
fn a_variable_that_does_not_matter_is_null_and_counts_in_full() {
    let formula = "forall u, x: always not (ban[user = u] or leak(x)[user = u])";
    let log = "tag,value,user\nread,f1,ann\nread,f2,bob\nban,f3,bob\n";
    let report = property(formula, log, "");
    assert_eq!(report["violating_values"], 3);
    assert_eq!(
        report["violations"][0]["bindings"],
        json!({"u": "bob", "x": null})
    );
}

#[test]
fn time_that_goes_back_in_a_group_is_an_error_that_names_both_rows() {
    let scratch = scratch(
        DEADLINE,
        "case,activity,time\nk1,pay,9\nk2,pay,3\nk1,order,8\n",
    );
    let ran = scratch.run("check p.dw log.csv");
    ran.says(2, "log.csv:4")
        .says(2, "log.csv:2")
        .says(2, "--sort");
    scratch.run("check p.dw log.csv --sort").says(0, "holds");
}

#[test]
fn a_file_that_goes_back_to_forgotten_groups_is_read_again() {
    let busy: String = (0..70_000)
        .map(|n| format!("u{n},browse,{}\n", 1000 + n))
        .collect();
    let log = format!("case,activity,time\nk1,order,1\nk2,order,1\n{busy}k1,pay,2\n");
    let report = property(DEADLINE, &log, "");
    assert_eq!(report["violating_values"], 1);
    assert_eq!(report["violations"][0]["value"], "k2");
}

#[test]
fn a_pipe_is_told_a_deadline_at_the_first_row_after_it() {
    let scratch = scratch(DEADLINE, "");
    let arguments = ["check", "p.dw", "-"].map(str::to_owned);
    let mut child = scratch.command(&arguments).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin
        .write_all(b"case,activity,time\nk1,order,0\nk2,browse,601\n")
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let first = lines.next().unwrap().unwrap();
    assert!(
        first.ends_with(":2: p is violated by k1 (due at 600)"),
        "{first}"
    );

    stdin.write_all(b"k1,pay,5\n").unwrap();
    drop(stdin);
    assert!(lines.any(|line| line.unwrap() == "  p: holds"));
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("not violated by `k1` after all"));
    assert!(output.status.success());
}

#[test]
fn a_row_needs_a_value_only_after_a_tag_that_reads_it() {
    let log = "tag,value\nopen,1\ntick,\nclose,1\n";
    let closed = scratch("forall x: eventually close(x)", log);
    closed.run("check p.dw log.csv").says(0, "holds");
    let any = scratch("forall x: eventually any(x)", log);
    any.run("check p.dw log.csv").says(2, "log.csv:3");
}

#[test]
fn automata_streaming_and_interpreting_give_the_same_lines() {
    let mut rng = fastrand::Rng::with_seed(1);
    let row = |_| format!("{},{}\n", ["a", "b", "c"][rng.usize(..3)], rng.u8(..12));
    let log = "tag,value\n".to_owned() + &(0..200).map(row).collect::<String>();
    for body in [
        "always (a(x) implies not next (not b(!x) until a(x)))",
        "always (a(x) implies once b(x))",
        "always (a(x) implies not c(x) until b(x)) and always (any(x) implies true)",
        "matches /(a(x) b(x) | c(x))*/",
    ] {
        let lines = |extra: &str| {
            let report = property(&format!("forall x: ({body}) {extra}"), &log, "--show 0");
            let mut violations = report["violations"].as_array().unwrap().clone();
            violations.sort_by_key(|it| it["value"].to_string());
            violations
        };
        let compiled = lines("");
        assert!(!compiled.is_empty(), "{body}");
        assert_eq!(lines("and at least 0 true"), compiled, "{body}");
        assert_eq!(
            lines("and (true or once next true) and at least 0 true"),
            compiled,
            "{body}"
        );
    }
}

#[test]
fn a_filter_finds_its_accents_however_they_are_composed() {
    let log = "tag,user\npay,e\u{301}ric\norder,ann\n";
    let flags = "--where 'user != \"e\u{301}ric\"'";
    assert_eq!(property("always not pay", log, flags)["verdict"], "holds");
}

#[test]
fn a_text_that_is_compared_as_a_number_gets_a_warning() {
    let log = "tag;amount\npay;2500,50\n";
    let ran = scratch("always not pay[amount > 2000]", log).run("check p.dw log.csv");
    assert!(
        ran.stderr.contains("compared as a number"),
        "{}",
        ran.stderr
    );
}
