//! The `check` command, as a user meets it.

use std::io::{BufRead, BufReader, Write};

use serde_json::json;

use crate::support::Scratch;

const SESSIONS: &str = "property sessions: forall x: matches /(open(x) close(x))*/";

fn scratch(model: &str, log: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("model.dw", model);
    scratch.write("log.csv", log);
    scratch
}

fn arguments(line: &str) -> Vec<String> {
    shlex::split(line).unwrap()
}

#[test]
fn several_logs_are_one_word_and_a_violation_knows_its_file() {
    let scratch = scratch(SESSIONS, "open,1\nopen,2\n");
    scratch.write(
        "later",
        "{\"event\":\"close\",\"id\":1}\n{\"event\":\"close\",\"id\":\"1\"}\n",
    );
    let report = scratch
        .run("check model.dw log.csv later --json")
        .says(1, "")
        .json();
    let event = |tag, file, line| json!({"tag": tag, "value": "1", "file": file, "line": line});
    let violations = json!([
        {
            "value": "1", "bindings": {"x": "1"}, "file": "later", "line": 2, "at_end": false,
            "came": event("close", "later", 2), "expected": ["open(x)"],
            "earlier": [event("open", "log.csv", 1), event("close", "later", 1)], "earlier_omitted": 0,
        },
        {
            "value": "2", "bindings": {"x": "2"}, "file": "log.csv", "line": 2, "at_end": true,
            "came": null, "expected": ["close(x)"],
            "earlier": [{"tag": "open", "value": "2", "file": "log.csv", "line": 2}], "earlier_omitted": 0,
        },
    ]);
    assert_eq!(report["properties"][0]["violations"], violations);
    assert_eq!(report["events"], 4);
}

#[test]
fn the_first_few_violations_are_shown_and_all_are_counted() {
    let log: String = (0..40).map(|value| format!("close,{value}\n")).collect();
    let scratch = scratch(SESSIONS, &log);
    let ran = scratch.run("check model.dw log.csv");
    ran.says(1, "violated by 40 values (5 shown");
    assert_eq!(ran.stdout.matches("came:").count(), 5);
    let report = scratch.run("check model.dw log.csv --json").json();
    assert_eq!(report["properties"][0]["violations"][39]["line"], 40);
}

#[test]
fn a_pipe_gets_its_violation_before_it_ends_and_a_closed_output_ends_the_command() {
    let scratch = scratch(SESSIONS, "");
    let mut child = scratch
        .command(&arguments("check model.dw - --timeout 30"))
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(b"open,7\nopen,7\n").unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.take().unwrap())
        .read_line(&mut line)
        .unwrap();
    assert_eq!(line, "<stdin>:2: sessions is violated by 7\n");
    assert!(child.try_wait().unwrap().is_none());

    let mut values = 8..;
    while writeln!(stdin, "close,{}", values.next().unwrap()).is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(1), &b""[..])
    );
}

#[test]
fn a_property_too_large_to_compile_still_names_its_values_and_lines() {
    let nexts = "next ".repeat(30);
    let far = format!("property far: forall x: always (a(x) implies {nexts} b(x))");
    let model = dataword::parse(&format!("{SESSIONS} {far}")).unwrap();
    let options = dataword::Options::new();
    let hurried = options
        .clone()
        .timeout(Some(std::time::Duration::from_secs(2)));
    let checker = model.checker(&hurried).unwrap();
    for (last, lines) in [(1, &[][..]), (2, &[31])] {
        let text = format!("a,1\n{}b,{last}\n", "close,3\n".repeat(29));
        let log = dataword::Log::stream("log", std::io::Cursor::new(text));
        let report = checker.check([log], &options).unwrap();
        assert_eq!(report.properties[0].violating_values, 1);
        let far = &report.properties[1];
        assert_eq!(far.violating_values, lines.len());
        assert_eq!(
            Vec::from_iter(far.violations.iter().map(|it| it.line)),
            lines
        );
    }
}

#[test]
fn headers_are_told_from_events_that_resemble_them() {
    for (log, flags) in [
        ("tag\nopen\nclose\n", "--value 1"),
        ("tag,value\nopen,1\nTag,Value\nclose,1\n", ""),
        ("EVENT,boot,ann\nEVENT,open,ann\n", "--tag 2 --value 3"),
    ] {
        let ran = scratch(SESSIONS, log).run(&format!("check model.dw log.csv --json {flags}"));
        assert_eq!(ran.json()["events"], 2, "{log}");
    }
    scratch(SESSIONS, "tag,value\nopen,1\nclose,1\nvalue,tag\n1,close\n")
        .run("check model.dw log.csv")
        .says(2, "log.csv:4: this row repeats the header");
}

#[test]
fn json_keeps_every_character_and_prints_no_control() {
    let value = "é\u{1b}[1m\u{7f}\u{9b}😀\u{202e}z";
    let ran = scratch(SESSIONS, &format!("close,{value}\n")).run("check model.dw log.csv --json");
    assert_eq!(ran.json()["properties"][0]["violations"][0]["value"], value);
    assert!(!ran.stdout.contains(['\u{7f}', '\u{9b}', '\u{202e}']));
}

#[test]
fn a_silent_pipe_cannot_outlast_the_time_limit() {
    let scratch = scratch(SESSIONS, "");
    let mut child = scratch
        .command(&arguments("check model.dw --json --timeout 0.2"))
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    // Under load, the time may run out before the command reads.
    let _ = stdin.write_all(b"open,7\n");
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stdout).contains("the time limit ran out"));
}

#[test]
fn bad_input_names_its_place_and_nothing_is_dropped_silently() {
    let scratch = scratch(SESSIONS, "open,1\nclose\nclose,1\n");
    scratch
        .run("check model.dw log.csv")
        .says(2, "log.csv:2")
        .says(2, "--skip-malformed");
    scratch
        .run("check model.dw log.csv --skip-malformed")
        .says(0, "skipped: 1 malformed row");
    let by_regex = r"check model.dw log.csv --regex '(?P<tag>\w+),(?P<value>\d)'";
    scratch.run(by_regex).says(0, "skipped: 1 unmatched line");
    scratch
        .run("check model.dw log.csv --regex '(?P<tag>x)(?P<value>y)'")
        .says(2, "no line matches");
    scratch
        .run("check model.dw log.csv --regex '('")
        .says(2, "not valid");
    scratch
        .run("check model.dw log.csv gone.csv")
        .says(2, "cannot read gone.csv");
    scratch
        .run("check model.dw examples")
        .says(2, "cannot read examples");
    scratch
        .feed(&arguments("check model.dw -"), "tag,value\n")
        .says(2, "has no event");
    scratch
        .feed(
            &arguments("check model.dw -"),
            "what,who\nopen,ann\nclose,ann\n",
        )
        .says(0, "unclear");
}

#[test]
fn likely_typos_get_a_warning() {
    let log = "opened,1\nclose,1\n";
    scratch("property p: forall x: matches /(opend(x) close(x))*/", log)
        .run("check model.dw log.csv")
        .says(1, "did you mean `opened`?");
    scratch("property p: always not closed_down", log)
        .run("check model.dw log.csv")
        .says(0, "is `close`");
    let quiet = scratch(
        "property p: always (crash or b or E10 implies once opened)",
        "opened,1\nc,1\nE11,1\n",
    )
    .run("check model.dw log.csv");
    assert_eq!((quiet.status, quiet.stderr.as_str()), (0, ""));
}

#[test]
fn text_from_a_log_stays_text() {
    let model = format!("{SESSIONS}\nproperty \"a<b\": eventually close");
    let scratch = scratch(&model, "close,\"\u{1b}[2J<&\u{ffff}\n\"\n");
    let ran = scratch.run("check model.dw log.csv --junit report.xml");
    ran.says(1, r"violated by \u{1b}[2J<&");
    let junit = scratch.read("report.xml");
    assert!(!junit.contains(['\u{1b}', '\u{ffff}']) && !ran.stdout.contains('\u{1b}'));
    for part in [
        r#"tests="2" failures="1" errors="0""#,
        r#"name="a&lt;b""#,
        "[2J&lt;&amp;",
    ] {
        assert!(junit.contains(part), "{junit}");
    }
    scratch
        .run("check model.dw log.csv --junit log.csv")
        .says(2, "it is an input");
}

#[test]
fn a_program_is_run_on_the_log() {
    let distinct = "for i := 1 to length(A) do { here := A[i].d
        for j := 1 to length(A) do assert j < i implies A[j].d != here }";
    let scratch = scratch(distinct, "tag,value\na,ann\na,bob\na,bob\n");
    scratch
        .run("check model.dw log.csv")
        .says(1, "i = 3 (log.csv:4)")
        .says(1, "here = bob");
    scratch.write("model.dw", "for i := 1 to length(A) do assert A[i].d < 5");
    scratch
        .run("check model.dw log.csv")
        .says(2, "log.csv:2")
        .says(2, "not a natural number");
    scratch
        .feed(&arguments("check model.dw -"), "a,4\na,03\n")
        .says(0, "holds");
    scratch.write("model.dw", "for i := 1 to length(A) do seen := A[i].s = b");
    scratch.run("check model.dw log.csv").says(2, "has no goal");
    scratch
        .run("check model.dw log.csv --reach seen")
        .says(1, "no run ends in the `reach` goal");
    scratch
        .run("check model.dw log.csv --reach 'not seen'")
        .says(0, "holds");
}

#[test]
fn a_machine_is_decided_even_where_silent_transitions_count_for_ever() {
    let even = "counter machine counters x initial p accept f
        p -> p do x += 2   p -> q   q -> q on a do x -= 1   q -> f do x == 0";
    let scratch = scratch(even, "a,1\na,1\n");
    scratch.run("check model.dw log.csv").says(0, "holds");
    scratch
        .feed(&arguments("check model.dw -"), "a,1\n")
        .says(1, "violated");
    scratch.write(
        "model.dw",
        "counter machine counters x initial p accept p p -> p on a do x += 1 p -> p on b do x -= 1",
    );
    scratch
        .feed(&arguments("check model.dw -"), "a,1\nb,1\nb,1\na,1\n")
        .says(1, "<stdin>:3: model is violated");
}
