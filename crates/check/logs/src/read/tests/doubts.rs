//! Guesses that get a warning, and their neighbours that get none.

use super::*;

#[test]
fn a_doubtful_reading_is_told_with_what_settles_it() {
    let cases = [
        ("id,Case ID,op\n1,a,open\n1,a,close\n", "--value 'Case ID'"),
        ("op,value,case\nopen,1,a\nclose,1,a\n", "--value case"),
        ("event,action,id\nopen,a,1\nclose,b,1\n", "--tag action"),
        ("id,op,job\n1,open,a\n2,close,a\n", "no value ever repeats"),
        ("op,id\nopen,\"[1, 2]\"\n", "holds a list"),
        ("op,id\nopen,\"{a,b}\"\n", "holds a list"),
        ("op,id\nopen,a|b\nclose,a\n", "holds a list"),
        (
            "#set_separator\t/\n#fields\top\tid\n#types\tstring\tset[string]\nopen\ta/b\n",
            "holds a list",
        ),
        ("op=open id=1 op=close\n", "the key `op` twice"),
        (
            "{\"op\":\"open\",\"id\":1,\"id\":2}\n",
            "the key `id` twice",
        ),
        (
            "#Date: 2026-01-25 23:59:00\n#Fields: time op id\n00:00:02 open a\n",
            "passes midnight",
        ),
        ("op,id\nopen,7\nclose,7.0\n", "look alike"),
        ("op,id\nOPEN,1\nopen,1\n", "names only `open`"),
        ("op,id\nopen,1\nopen.,1\n", "names only `open`"),
        ("op,id\nopen,1\nｏｐｅｎ,1\n", "names only `open`"),
        ("op,id\nopen,1\n\" open \",1\n", "names only `open`"),
        ("op,id\nopen,ab\nclose,AB\n", "look alike"),
        (
            "op,id,lifecycle\nopen,1,START\nopen,1,COMPLETE\n",
            "\"lifecycle\" = \"COMPLETE\"",
        ),
        ("op,id,msg\nopen,1,a, b\n", "has 4 fields"),
        ("msg,op,id\na, b,open,1\n", "has 4 fields"),
        ("op,id,msg\nopen,1,\"a\nclose,1,5\"\n", "--no-quotes"),
        ("op\tid\tmsg\nopen\t1\t\"a\nnote\t1\t5\"\n", "--no-quotes"),
        ("open,report\ntime,op,id\n", "looks like a header"),
        ("[[\"tag\",\"value\"],[\"open\",1]]", "looks like a header"),
        (
            "time,op,id\nsoon,open,1\n",
            "order of such rows is not checked",
        ),
        (
            "time,op,id\n02/01/2026,open,1\n01/02/2026,close,1\n",
            "--time-format",
        ),
    ];
    for (text, cause) in cases {
        let told = told(text, &Layout::default(), &request(&[]));
        assert!(told.contains(cause), "{text:?}: {told}");
    }
}

#[test]
fn a_sound_reading_gets_no_warning() {
    let logs = [
        "tag,value,id,case\nopen,1,1,a\nopen,2,2,a\n",
        "Activity,concept:name,case:concept:name,case_id\nopen,open,1,1\n",
        "op,id\nopen,\"Doe, Jo\"\nclose,\"Doe, Jo\"\n",
        "op,id\nopen,{8f-21}\nclose,[12]\n",
        "op,id,lifecycle\nopen,1,start\nclose,1,complete\n",
        "op,id\nopen,1,\nclose,1,\n",
        "op,id,msg\nopen,1,\"two\nlines, with, commas\"\n",
        "time,op,id\n01/02/2026,open,1\n02/02/2026,close,1\n,open,1\n",
    ];
    for text in logs {
        assert_eq!(
            told(text, &Layout::default(), &request(&[])),
            "",
            "{text:?}"
        );
    }
}

#[test]
fn a_usual_word_in_an_event_does_not_make_it_a_header() {
    let (layout, request) = (columns("2", "1"), request(&[]));
    for text in [
        "ann,view,page\nbob,make,case\ncy,open,web\n",
        "bob,make,case,09:01\ncy,open,web,09:02\n",
    ] {
        let (found, _) = rows(text, &layout, &request).unwrap();
        assert_eq!(found.len(), text.lines().count());
    }
    let told = told("bob,make,case\ncy,open,web\n", &layout, &request);
    assert!(told.contains("may be an event"), "{told}");
}

#[test]
fn flags_settle_the_doubts() {
    let unquoted = Layout {
        no_quotes: true,
        ..Layout::default()
    };
    let log = "tag\tvalue\tmsg\nopen\t1\t\"a\nclose\t\"1\t5\"\n";
    assert_eq!(words(log, &unquoted), "open=1 close=\"1");
    let headed = Layout {
        header: Some(true),
        ..Layout::default()
    };
    assert_eq!(words("open,report\ntag,value\nopen,1\n", &headed), "open=1");
}

#[test]
fn every_row_is_an_event_or_is_counted() {
    let pieces = [
        "open,1,a",
        "tag,value,note",
        ",,",
        "close",
        "x,1,a,b",
        "a,open,1,b",
        "\"x\"y,1",
    ];
    let layout = Layout {
        skip_malformed: true,
        ..Layout::default()
    };
    for seed in 0..30 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let body: Vec<&str> = (0..20).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        let log = format!("Title\ntag,value,note\n{}", body.join("\n"));
        let (found, Summary { skipped, .. }) = rows(&log, &layout, &request(&[])).unwrap();
        let counted = skipped.titles + skipped.malformed + skipped.repeated_headers + skipped.empty;
        assert_eq!(found.len() as u64 + counted, 21, "{log}");
    }
}

#[test]
fn a_row_with_another_separator_does_not_pass_for_one_with_no_value() {
    let plain = request(&[]);
    let valued = ["open", "close"].map(|name| plain.tags.named(name).unwrap());
    let request = Request {
        needs_value: NeedsValue::After(valued.into()),
        ..plain
    };
    for start in ["tag,value\nopen,1\n", "open,1\n"] {
        let warnings = |row: &str| told(&format!("{start}{row}\n"), &Layout::default(), &request);
        for row in ["open;2", "open\t2", "open 2", "\"open,2\""] {
            assert!(warnings(row).contains("no separator"), "{row}");
        }
        assert_eq!(warnings("system start"), "");
    }
}

#[test]
fn told_of_a_header_the_second_column_outranks_a_lesser_name() {
    let headed = Layout {
        header: Some(true),
        ..Layout::default()
    };
    let log = "kind,file,session_id\nopen,a,7\nclose,a,8\n";
    assert_eq!(words(log, &headed), "open=a close=a");
    assert!(told(log, &headed, &request(&[])).contains("--value session_id"));
    assert_eq!(words("kind,file,id\nopen,a,7\n", &headed), "open=7");
    assert_eq!(words("op,ts,case_id\nopen,1,7\n", &headed), "open=7");
}

#[test]
fn a_lone_json_event_is_not_a_wrapper_of_what_it_holds() {
    let around = |tag| format!(r#"{{"event":"{tag}","id":1,"items":[{{"op":"close","id":2}}]}}"#);
    assert_eq!(words(around("open"), &Layout::default()), "open=1");
    assert_eq!(words(around("export"), &Layout::default()), "close=2");
}

#[test]
fn a_number_that_may_be_a_date_is_told_where_times_count() {
    let timed = Request {
        needs_time: true,
        ..request(&[])
    };
    let warnings = |time: &str| {
        let log = format!("time,tag,value\n{time},open,1\n{time},close,1\n");
        told(&log, &Layout::default(), &timed)
    };
    assert!(warnings("46047.375").contains("--time-unit d"));
    assert!(warnings("20260125").contains("--time-format '%Y%m%d'"));
    assert_eq!(warnings("46047"), "");
    assert_eq!(warnings("1769346309.25"), "");
}
