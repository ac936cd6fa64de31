//! What the binary promises: exit statuses, JSON, streams and files.

use serde_json::json;

use crate::support::{ENDLESS, Scratch};

fn words(line: &str) -> Vec<String> {
    shlex::split(line).unwrap()
}

#[test]
fn each_outcome_has_its_exit_status() {
    let scratch = Scratch::new();
    scratch.write("endless.dw", ENDLESS);
    scratch.write("aimless.dw", "x := true");
    let outcomes = [
        ("verify examples/foreign_keys.dw", 0, "safe"),
        (
            "verify examples/ledger.dw",
            1,
            "assert not odd fails with odd = true",
        ),
        (
            "verify endless.dw --timeout 0.05",
            3,
            "unknown: the time limit ran out",
        ),
        ("verify aimless.dw", 2, "`solve`"),
        ("verify examples/packs.dw", 2, "needs a program"),
        ("solve aimless.dw", 2, "no goal"),
        ("solve aimless.dw --reach 'not x'", 0, "empty"),
        ("solve aimless.dw --reach y", 2, "<reach>:1:1"),
        ("solve examples/ledger.dw", 0, "nonempty"),
        ("solve examples/ledger.dw --expect nonempty", 0, "nonempty"),
        ("solve examples/ledger.dw --expect empty", 1, "--expect"),
        (
            "solve endless.dw --expect empty --timeout 0.05",
            3,
            "time limit",
        ),
        ("solve examples/ledger.dw --deadlock", 2, "needs a net"),
        ("solve examples/ledger.dw --engine bredth", 2, "breadth"),
        (
            "solve examples/retries.dw",
            0,
            "clash: started, finishes, rerun",
        ),
        ("solve missing.dw", 2, "cannot read missing.dw"),
        ("solve examples", 2, "cannot read examples"),
        ("implies examples/files.dw examples/no_leak.dw", 0, "yes"),
        ("implies examples/no_leak.dw examples/files.dw", 1, "no"),
        (
            "implies examples/packs.dw examples/files.dw",
            2,
            "is a counter machine",
        ),
        (
            "check examples/files.csv examples/files.dw",
            2,
            "is not a model",
        ),
        ("solve -", 2, "<stdin> is empty"),
        ("solve examples/nets/shop.pnml", 2, "--deadlock"),
        ("solve examples/nets/shop.pnml --deadlock", 0, "end with"),
        (
            "solve examples/nets/shop.pnml --deadlock --mcc",
            0,
            "FORMULA ReachabilityDeadlock TRUE TECHNIQUES",
        ),
        ("solve examples/nets/mutex.spec --mcc", 2, "--mcc needs"),
        ("classify examples/nets/shop.pnml", 0, "decidable"),
        ("classify examples/maximum.dw", 0, "condition: not met"),
        ("sample examples/packs.dw", 0, "accepts 0 non-empty words"),
        ("draw examples/foreign_keys.dw --witness", 2, "no witness"),
        ("draw examples/files.dw --output files.png", 2, ".svg"),
        ("--version", 0, env!("CARGO_PKG_VERSION")),
        ("completions zsh", 0, "--certificate"),
        ("manual", 0, "DATAWORD VERIFY"),
    ];
    for (command, status, text) in outcomes {
        scratch.run(command).says(status, text);
    }
}

#[test]
fn json_has_the_witness_the_run_or_the_reason() {
    let scratch = Scratch::new();
    scratch.write("two.dw", "tags a, b  property p: a and next b");
    let found = scratch.run("solve two.dw --json --stats").json();
    assert_eq!(
        (&found["verdict"], &found["decidable"]),
        (&json!("nonempty"), &json!(true))
    );
    assert_eq!(found["witness"][1]["tag"], "b");
    assert!(found["stats"]["engine"].is_string());

    scratch.write(
        "run.dw",
        "counter machine counters x initial p accept f  p -> f do x -= 2  p -> p do x += 1",
    );
    assert_eq!(
        scratch.run("solve run.dw --json").json()["run"],
        json!([1, 1, 0])
    );

    scratch.write("endless.dw", ENDLESS);
    let unknown = scratch
        .run("verify endless.dw --json --timeout 0.05")
        .json();
    assert_eq!(
        (&unknown["verdict"], &unknown["decidable"]),
        (&json!("unknown"), &json!(false))
    );
    assert!(unknown["reason"].as_str().unwrap().contains("time limit"));
}

#[test]
fn certify_takes_the_goal_flags_of_solve() {
    let scratch = Scratch::new();
    scratch
        .run("solve examples/duplicates.dw --reach 'old and not new' --certificate c.json")
        .says(0, "empty");
    let certify =
        |flags: &str| scratch.run(&format!("certify examples/duplicates.dw c.json {flags}"));
    certify("--reach '(old) and ¬new'").says(0, "valid: no array");
    certify("--reach 'old and not new' --smtlib").says(0, "(check-sat)");
    certify("--reach old").says(1, "another goal");
    assert_eq!(
        certify("--json").says(1, "another goal").json()["valid"],
        false
    );

    scratch
        .run("implies examples/files.dw examples/no_leak.dw --certificate c.json")
        .says(0, "yes");
    let certify = |flags: &str| scratch.run(&format!("certify examples/files.dw c.json {flags}"));
    certify("--implies examples/no_leak.dw").says(0, "files.dw implies examples/no_leak.dw");
    certify("--implies examples/files.dw").says(1, "another implication");
    certify("").says(1, "another goal");
}

#[test]
fn no_file_is_written_over_an_input_or_by_a_command_that_fails() {
    let scratch = Scratch::new();
    let model = scratch.read("examples/ledger.dw");
    scratch.write("old.txt", "kept");
    std::fs::hard_link(
        scratch.path("examples/ledger.dw"),
        scratch.path("linked.dw"),
    )
    .unwrap();
    let refusals = [
        (
            "verify examples/ledger.dw --witness ./examples/../examples/ledger.dw",
            "it is an input",
        ),
        (
            "verify examples/ledger.dw --certificate linked.dw",
            "it is an input",
        ),
        (
            "verify examples/ledger.dw --certificate old.txt --witness ./old.txt",
            "the same file",
        ),
        (
            "verify examples/ledger.dw --certificate nowhere/c.json",
            "folder does not exist",
        ),
        (
            "convert examples/ledger.dw --to chc --output linked.dw",
            "it is an input",
        ),
        (
            "convert examples/ledger.dw --to class-automaton --max-size 2 --output old.txt",
            "--max-size",
        ),
    ];
    for (command, cause) in refusals {
        scratch.run(command).says(2, cause);
    }
    scratch
        .run("verify examples/foreign_keys.dw --witness old.txt")
        .says(0, "not written");
    assert_eq!(
        (scratch.read("old.txt").as_str(), scratch.read("linked.dw")),
        ("kept", model)
    );

    scratch
        .run("verify examples/ledger.dw --witness old.txt")
        .says(1, "fails");
    assert_eq!(
        scratch.read("old.txt"),
        scratch.run("verify examples/ledger.dw --witness -").stdout
    );
}

#[test]
fn an_error_shows_its_line_and_one_run_reports_several() {
    let ran = Scratch::new().feed(
        &words("verify -"),
        "found := true\nassert fuond\nassert other\n",
    );
    ran.says(2, "<stdin>:2:8")
        .says(2, "assert fuond")
        .says(2, "did you mean `found`?")
        .says(2, "<stdin>:3:8");
    assert_eq!(ran.stdout, "");
}

#[test]
fn names_cannot_act_on_a_terminal_and_colour_is_for_terminals() {
    let scratch = Scratch::new();
    scratch.write("odd.dw", "property \"\u{1b}[2J\": \"\u{1b}[2J\u{202e}\"");
    scratch.write("bad.dw", "assert \u{1b}[2J");
    for command in [
        "solve odd.dw",
        "solve odd.dw --json",
        "classify odd.dw",
        "solve bad.dw",
    ] {
        let ran = scratch.run(command);
        let printed = ran.stdout + &ran.stderr;
        assert!(
            printed.contains("[2J") && !printed.contains(['\u{1b}', '\u{202e}']),
            "{printed:?}"
        );
    }
    let is_coloured = |variables: &[&str]| {
        let mut command = scratch.command(&words("verify examples/ledger.dw"));
        command
            .envs(variables.iter().map(|name| (name, "1")))
            .output()
            .unwrap()
            .stdout
            .contains(&0x1b)
    };
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_status_of_the_verdict() {
    let scratch = Scratch::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let ended = scratch
        .command(&words("verify examples/maximum.dw"))
        .stdout(writer)
        .output()
        .unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert!(
        String::from_utf8_lossy(&ended.stderr)
            .lines()
            .all(|line| line.starts_with("progress"))
    );
}

#[test]
fn the_time_limit_holds_while_the_input_is_silent() {
    let scratch = Scratch::new();
    let mut child = scratch
        .command(&words("solve - --json --timeout 0.01"))
        .spawn()
        .unwrap();
    let _held_open = child.stdin.take();
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&ended.stdout).contains("while reading the input"));
}

#[test]
fn one_thread_prints_the_same_each_time() {
    let scratch = Scratch::new();
    for model in ["ledger_fixed", "packs", "handover"] {
        let run = || {
            scratch
                .run(&format!(
                    "solve examples/{model}.dw --threads 1 --certificate -"
                ))
                .stdout
        };
        let first = run();
        assert!(first.contains("dataword-certificate"));
        assert_eq!([run(), run()], [first.clone(), first]);
    }
}

#[test]
fn standard_input_is_one_input_at_most() {
    let ran = Scratch::new().feed(&words("implies - -"), "property p: true");
    ran.says(2, "only one input");
}

#[test]
fn one_text_is_one_tag_in_both_models_of_an_implication() {
    let scratch = Scratch::new();
    for (listed, forbidden) in [("can't", "can’t"), ("caf\u{e9}", "cafe\u{301}")] {
        scratch.write("a.dw", format!("tags \"{listed}\", ok property p: true"));
        scratch.write("b.dw", format!("property q: always not \"{forbidden}\""));
        scratch.run("implies a.dw b.dw").says(1, listed);
    }
}

#[test]
fn a_limit_gives_its_promised_status_in_draw_and_certify() {
    let scratch = Scratch::new();
    scratch.write("endless.dw", ENDLESS);
    scratch
        .run("draw endless.dw --witness --timeout 0.05")
        .says(3, "time");
    let deep = "[".repeat(200) + &"]".repeat(200);
    scratch.write(
        "c.json",
        format!(r#"{{"format":"dataword-certificate","version":2,"proof":{deep}}}"#),
    );
    scratch
        .run("certify examples/packs.dw c.json")
        .says(2, "128 levels");
}

#[test]
fn horn_clauses_have_one_query() {
    let scratch = Scratch::new();
    scratch.write(
        "m.dw",
        "counter machine initial p accept f, g\np -> f on a\np -> g on b",
    );
    let clauses = scratch.run("convert m.dw --to chc").stdout;
    assert_eq!(clauses.matches(" false)").count(), 1, "{clauses}");
}

#[test]
fn sample_prints_what_it_has_when_memory_runs_out() {
    let scratch = Scratch::new();
    let sample = |flags| {
        let limits = "--count 1000000000 --memory 80M --timeout 600";
        let ran = scratch.run(&format!("sample examples/files.dw {limits} {flags}"));
        ran.says(3, "the memory limit ran out after");
        ran
    };
    assert!(sample("").stdout.starts_with("word,tag,value\n1,"));
    assert!(sample("--json").json()["words"][100].is_array());

    let rules = scratch.run("sample examples/orders.decl --count 1000000000 --memory 60M");
    rules.says(3, "the memory limit ran out after");
    assert!(rules.stdout.contains("\n300,"));
}

#[test]
fn a_comment_that_looks_like_arithmetic_gets_a_warning_in_every_language() {
    let scratch = Scratch::new();
    let machine = "counter machine counters x initial p accept q p -> q do x += 4";
    for (text, is_warned) in [
        (format!("{machine} // 2"), true),
        (format!("{machine} // 4 tokens\n// 1. and so on"), false),
        ("property p: eventually within 10 % 2\n a".into(), true),
        ("inputs n assert n = n\n  % 2".into(), true),
    ] {
        scratch.write("m.dw", &text);
        let ran = scratch.run("solve m.dw");
        let warnings = ran.stderr.matches("starts a comment").count();
        assert_eq!(warnings, usize::from(is_warned), "{text}: {ran:?}");
    }
}

#[test]
fn a_condition_on_the_tag_takes_any_spelling_of_it() {
    let scratch = Scratch::new();
    scratch.write("field.dw", "property p: any[tag = \"can’t\"]");
    scratch.write("tag.dw", "property q: \"can't\"");
    scratch.run("implies field.dw tag.dw").says(0, "yes");
}
