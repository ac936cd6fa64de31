//! JSON documents, logfmt, directives and traces.

use super::*;

#[test]
fn each_format_gives_its_rows_with_their_lines() {
    let cases = [
        (
            "[\n{\"op\":\"open\",\n\"id\":1},\n\n{\"op\":\"close\",\n\"id\":1e0}\n]",
            Format::Json,
            "2|open|1 5|close|1",
        ),
        (
            r#"{"n":2,"users":[{"name":"]"}],"data":{"all":[{"op":"open","id":"\"}"}]}}"#,
            Format::Json,
            "1|open|\"}",
        ),
        (
            "{\"R\":[{\"op\":\"open\",\"id\":1}]}\n{\"R\":[]}\n{\"R\":[{\"op\":\"close\",\"id\":1}]}",
            Format::Json,
            "1|open|1 3|close|1",
        ),
        (
            "{\n \"op\": \"open\", \"id\": 1\n}\n{\n \"op\": \"close\", \"id\": 1\n}\n",
            Format::Json,
            "1|open|1 4|close|1",
        ),
        (
            r#"[["open",1],["close",1]]"#,
            Format::Json,
            "1|open|1 1|close|1",
        ),
        (
            r#"{"columns":["id","op"],"index":[0],"data":[[1,"open"]]}"#,
            Format::Json,
            "1|open|1",
        ),
        (
            "{\"op\":\"open\",\"id\":1,\"parts\":[{\"op\":\"x\"}]}\n{\"op\":\"close\",\"id\":1,\"t\":-Infinity}",
            Format::JsonLines,
            "1|open|1 2|close|1",
        ),
        (
            "at=info op=open id=\"a \\\"b\\\"\" done\n\nid=x=y msg=\"id=2\" op=close",
            Format::Logfmt,
            "1|open|a \"b\" 3|close|x=y",
        ),
        (
            "#separator \\x09\n#fields\top\tid\nopen\t\"a\\x09b\n#close\t1\n#fields\tid\top\n1\tclose\n",
            Format::Zeek,
            "3|open|\"a\tb 6|close|1",
        ),
        (
            "#Version: 1.0\n#Fields: op id\nopen  \"a \"\"b\"\"\"\n#Fields: x id op\n-\t1\tclose\n",
            Format::W3c,
            "3|open|a \"b\" 5|close|1",
        ),
        (
            "op=open id=1 msg=no op\nop=close id",
            Format::Logfmt,
            "1|open|1 2|close|true",
        ),
        (
            "#Fields: op id\nopen \"1\nclose 1\n",
            Format::W3c,
            "2|open|\"1 3|close|1",
        ),
        ("#Date: today\nop,id\nopen,1\n", Format::Csv, "3|open|1"),
    ];
    for (text, format, expected) in cases {
        let (found, summary) = rows(text, &Layout::default(), &request(&[])).unwrap();
        assert_eq!((&*found.join(" "), summary.format), (expected, format));
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_cause() {
    let cases = [
        (
            r#"{"a":[{"op":"open","id":1}],"b":[{"op":"open","id":2}]}"#,
            "--rows a",
        ),
        (
            "{\"R\":[{\"op\":\"open\",\"id\":1}]}\n{\"op\":\"close\",\"id\":1}",
            "no array `R`",
        ),
        (r#"[{"op":"open","id":1}] rest"#, "expected an object"),
        (r#"[{"op":"open","id":1},7]"#, "not JSON"),
        (r#"{"op":"open","id":[1,2]}"#, "`id` holds a list"),
        ("op=open id=1\nop=open id=\"2\n", "quote is not closed"),
        ("#fields\top\tid\nopen\t-\n", "the value is empty"),
        (
            "{\"columns\":[\"op\",\"id\"],\"data\":[[\"open\",1]]}\n{\"columns\":[\"id\",\"op\"],\"data\":[[1,\"close\"]]}",
            "other `columns`",
        ),
        ("#Fields: op id\nopen 1 2\n", "has 3 fields"),
        (
            "time,tag,value\n1,open,1\ntag,value,time\n",
            "columns swapped",
        ),
        ("\x10\x11\x12\x13,\x14\x15\x16\x17\x18\n", "binary data"),
        ("SQLite format 3\0", "SQLite"),
    ];
    for (text, cause) in cases {
        assert!(
            rows(text, &Layout::default(), &request(&[])).is_err(),
            "{text}"
        );
        let told = told(text, &Layout::default(), &request(&[]));
        assert!(told.contains(cause), "{text}: {told}");
    }
}

#[test]
fn rows_beyond_the_look_ahead_are_named_or_warned_of() {
    let many = r#"{"op":"open","id":1,"pad":"#.to_owned() + &"9".repeat(1000) + "},\n";
    let log = format!(
        r#"{{"a":[{}{{}}],"b":[{{"op":"close","id":2}}]}}"#,
        many.repeat(1100)
    );
    let request = request(&[]);
    let last_row = |rows: Option<&str>| {
        let layout = Layout {
            rows: rows.map(str::to_owned),
            ..Layout::default()
        };
        let (mut reader, mut last) = (
            Reader::open(log.as_bytes(), &layout, &request).unwrap(),
            None,
        );
        let read = reader.read(0, 2, |batch| {
            last = batch
                .len()
                .checked_sub(1)
                .map(|at| batch.place(at).line())
                .or(last);
            ControlFlow::<()>::Continue(())
        });
        assert!(read.is_ok());
        (last, reader.summary().warnings.len())
    };
    assert_eq!(last_row(None), (Some(1100), 1));
    assert_eq!(last_row(Some("b")), (Some(1101), 0));
}

#[test]
fn a_json_row_of_a_known_shape_reads_as_the_parser_reads_it() {
    let scalars = [
        "\"open\"",
        "\"close\"",
        "\"\"",
        "\"a\\n\"",
        "\"\\u00e9\"",
        "\"\\q\"",
        "\"é\"",
        "\"a\tb\"",
        "\"longer than sixteen bytes\"",
        "1",
        "-0",
        "-0.5",
        "01",
        "1.50",
        "1.",
        "2e1",
        "2e",
        "-",
        "12345678901234567890",
        "true",
        "null",
        "NaN",
        "nul",
        "[1]",
        "{}",
    ];
    let layout = Layout {
        skip_malformed: true,
        ..columns("tag", "user.id")
    };
    for seed in 0..12 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut row = |_| {
            let [tag, id, size, rest] = [(); 4].map(|()| {
                let choices = if rng.bool() { 2 } else { scalars.len() };
                scalars[rng.usize(..choices)]
            });
            format!(
                "{{\"tag\":{tag}, \"user\":{{\"id\":{id}}},\"size\":{size},\"a long unread key\":[{rest}]}}\n"
            )
        };
        let log: String = (0..60).map(&mut row).collect();
        let (found, summary) = rows(&log, &layout, &request(&["size"])).unwrap();
        assert!(!found.is_empty());
        assert_eq!(found.len() as u64 + summary.skipped.malformed, 60);
    }
}

#[test]
fn the_field_case_tells_every_trace_apart() {
    let name = r#"<string key="concept:name" value="7"/>"#;
    let event = r#"<event><string key="concept:name" value="open"/></event>"#;
    let traces = [name, name, ""].map(|name| format!("\n<trace>{event}{name}</trace>"));
    let log = format!("<log>{}</log>", traces.concat());
    let (found, summary) = rows(&log, &Layout::default(), &request(&["case"])).unwrap();
    let expected = [
        "2|open|7|7",
        "3|open|7|7 (trace 2)",
        "4|open|(trace 3)|(trace 3)",
    ];
    assert_eq!(found, expected);
    assert_eq!(summary.warnings[0].line, Some(3));
}

#[test]
fn a_row_that_no_mending_makes_readable_is_malformed() {
    let text = "{\"tag\":\"open\",\"value\":1}\n{\"tag\":\"close\",\"value\":1,\"\\ud800\":1}\n";
    let error = read(text, &Layout::default()).1.unwrap_err();
    assert_eq!((error.kind, error.line), (Fault::Malformed, Some(2)));
}

#[test]
fn nameless_traces_of_different_logs_are_different_values() {
    let text =
        r#"<log><trace><event><string key="concept:name" value="open"/></event></trace></log>"#;
    let (layout, request) = (Layout::default(), request(&[]));
    let value_in = |log| {
        let mut reader = Reader::open(text.as_bytes(), &layout, &request).unwrap();
        let first = reader.read(log, 1, |batch| match batch.is_empty() {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(batch.value_text(0)),
        });
        first.unwrap().break_value().unwrap()
    };
    assert_eq!([0, 1].map(value_in), ["(trace 1)", "(trace 1 of log 2)"]);
}
