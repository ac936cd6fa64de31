//! Further fields, filters and times.

use std::sync::Arc;

use super::*;

fn timed() -> Request {
    Request {
        needs_time: true,
        ..request(&[])
    }
}

#[test]
fn only_what_is_needed_must_be_there() {
    let lax = |needs_tag, fields| Request {
        needs_tag,
        needs_value: NeedsValue::After(Vec::new()),
        ..request(fields)
    };
    let cases = [
        ("user,status\nann,200\n", lax(false, &["status"]), "2|||200"),
        ("{\"a\":{\"b\":1}}\n", lax(false, &["a.b"]), "1|||1"),
        ("action;user\nopen;ann\n", lax(true, &[]), "2|open|"),
        ("activity\nopen\n", lax(true, &[]), "2|open|"),
        ("boot\nopen;1\n", lax(true, &[]), "1|boot| 2|open|1"),
        (
            "open,1,x\nopen,2\n",
            request(&["3"]),
            "1|open|1|x 2|open|2|",
        ),
        ("Case ID,op\n7,open\n", request(&["case"]), "2|open|7|7"),
    ];
    for (text, request, expected) in cases {
        let (rows, _) = rows(text, &Layout::default(), &request).unwrap();
        assert_eq!(rows.join(" "), expected);
    }
    let prose = "08:00 open job 1\n08:01 close job 1\n";
    assert!(told(prose, &Layout::default(), &lax(true, &[])).contains("--regex"));
}

#[test]
fn a_value_is_needed_only_after_the_tags_that_read_it() {
    let mut request = request(&[]);
    request.needs_value = NeedsValue::After(Vec::from_iter(request.tags.named("open")));
    let late = "{\"tag\":\"boot\"}\n{\"tag\":\"open\",\"id\":1}";
    let (found, _) = rows(late, &Layout::default(), &request).unwrap();
    assert_eq!(found, ["1|boot|", "2|open|1"]);
    let error = rows("open,1\nboot\nopen\n", &Layout::default(), &request).unwrap_err();
    assert_eq!(error.line, Some(3));
}

#[test]
fn an_absent_field_is_an_error_under_a_header_and_otherwise_a_warning() {
    let (layout, request) = (Layout::default(), request(&["rol"]));
    let error = rows("tag,value,role\nopen,1,a\n", &layout, &request).unwrap_err();
    assert_eq!(error.help.as_deref(), Some("did you mean `role`?"));
    let json = r#"{"tag":"open","value":1,"role":"a"}"#;
    let warning = "no row has the field `rol`; did you mean `role`?\n";
    assert_eq!(told(json, &layout, &request), warning);
}

#[test]
fn joined_values_never_run_together_and_a_column_of_that_name_wins() {
    let layout = columns("tag", "a,b");
    let log = "tag,a,b\nopen,1,2\nopen,\"1,2\",3\nopen,1,\"2,3\"\n";
    assert_eq!(
        words(log, &layout),
        "open=1,2 open=\"1,2\",3 open=1,\"2,3\""
    );
    assert_eq!(words("tag,a,b,\"a,b\"\nopen,1,2,3\n", &layout), "open=3");
}

#[test]
fn a_filtered_row_is_counted_and_need_not_be_an_event() {
    let filter = Filter {
        field: "host".to_owned(),
        passes: Arc::new(|text| text != "db"),
    };
    let layout = Layout {
        filters: vec![filter],
        ..Layout::default()
    };
    let log = "tag,value,host\nopen,1,web\nopen,2,db\n,,db\nopen,3,\nopen,4,web\n";
    let (found, summary) = rows(log, &layout, &request(&[])).unwrap();
    assert_eq!(found, ["2|open|1", "6|open|4"]);
    assert_eq!(summary.skipped.filtered, 3);
}

#[test]
fn a_date_and_a_time_in_two_fields_are_one_time() {
    let log = "Date,Time,tag,value\n1970-01-02,00:00:05,open,1\n1970-01-03,00:00:05,open,1\n";
    let (found, summary) = rows(log, &Layout::default(), &timed()).unwrap();
    assert_eq!(found, ["2|open|1|86405", "3|open|1|172805"]);
    assert_eq!(summary.time.as_deref(), Some("Date,Time"));
    let w3c = "#Fields: time op id\n#Date: 02-Jan-1970 23:00:00\n00:00:05 open 1\n";
    let (found, _) = rows(w3c, &Layout::default(), &timed()).unwrap();
    assert_eq!(found, ["3|open|1|86405"]);
}

#[test]
fn the_times_of_a_log_must_agree() {
    let log = |times: &[&str]| {
        let rows: String = times.iter().map(|it| format!("{it},open,1\n")).collect();
        format!("time,tag,value\n{rows}")
    };
    let (found, _) = rows(
        &log(&["13/01/1970", "01/02/1970"]),
        &Layout::default(),
        &timed(),
    )
    .unwrap();
    assert_eq!(found[1], format!("3|open|1|{}", 31 * 86_400));
    let cases: [(&[&str], &str); 7] = [
        (&["01/02/2026"], "cannot be told apart; --time-format"),
        (&["13/01/2026", "01/13/2026"], "some dates"),
        (&["99999999999", "100000000000"], "--time-unit"),
        (&["06:55:46", "2026-01-05"], "another kind"),
        (&["2026-01-05T08:00Z", "2026-01-05T08:00"], "taken as UTC"),
        (&["Feb 28 10:00:00", "Mar  1 10:00:00"], "29 days"),
        (&["5", "soon"], "`soon` cannot be read as a time"),
    ];
    for (times, cause) in cases {
        let told = told(&log(times), &Layout::default(), &timed());
        assert!(told.contains(cause), "{times:?}: {told}");
    }
}

#[test]
fn a_step_back_is_found_only_where_the_order_matters() {
    let first_wrong = |log: &str, order: Order| {
        let request = request(&["user"]);
        let mut watch = OrderWatch::new(&order);
        crate::testing::batches(log, &request, 16, |batch| watch.add(batch));
        watch.found.map(Place::line)
    };
    let log = "time,tag,value,user\n5,open,1,a\n6,close,1,b\n1,open,2,c\n2,close,2,a\n1,open,2,c\n";
    assert_eq!(first_wrong(log, Order::Whole), Some(4));
    assert_eq!(first_wrong(log, Order::Within(vec![vec![0]])), Some(5));
    assert_eq!(first_wrong(log, Order::Within(vec![vec![]])), Some(6));
    assert_eq!(first_wrong(log, Order::Irrelevant), None);
}

#[test]
fn random_tables_give_the_fields_that_were_written() {
    let texts = [
        "open",
        "close",
        "7",
        "é",
        "a b",
        "x,y",
        "[1]",
        "longer than a short key",
    ];
    for seed in 0..20 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut log, mut expected) = ("user,tag,note,value,time\n".to_owned(), Vec::new());
        for line in 2..40 {
            let [user, tag, note, value] = [(); 4].map(|()| texts[rng.usize(..texts.len())]);
            let (user, time) = (if rng.bool() { user } else { "" }, rng.u8(..));
            for cell in [user, tag, note, value] {
                let quote = if cell.contains(',') || rng.bool() {
                    "\""
                } else {
                    ""
                };
                log += &format!("{quote}{cell}{quote},");
            }
            log += &format!("{time}\n");
            expected.push(format!("{line}|{tag}|{value}|{user}|{tag}|{time}"));
        }
        let request = Request {
            needs_time: true,
            ..request(&["user", "tag"])
        };
        assert_eq!(
            rows(&log, &Layout::default(), &request).unwrap().0,
            expected
        );
    }
}

#[test]
fn a_date_that_is_not_read_as_one_gets_a_warning() {
    let warnings = |header: &str, cells: &str| {
        let text = format!("{header},tag,value\n{cells},open,1\n");
        told(&text, &Layout::default(), &timed())
    };
    let doubtful = [
        ("date", "20260125", "--time-format '%Y%m%d' or"),
        ("time", "20260125130509", "--time-format '%Y%m%d%H%M%S' or"),
        ("time", "20260125130509123", "%S%3f' or"),
        ("day,time", "2026-01-25,13:05:09", "--time day,time joins"),
        ("date,ts", "2026-01-25,13:05:09", "--time date,ts joins"),
        ("date,time", "20260125,130509", "--time date,time joins"),
    ];
    for (header, cells, help) in doubtful {
        assert!(warnings(header, cells).contains(help), "{header} {cells}");
    }
    let sound = [
        ("time", "13:05:09"),
        ("time", "20269999"),
        ("candidate,time", "ann,13:05:09"),
        ("due_date,time", "2026-01-25,7"),
        ("date,time", "2026-01-25,1769346309"),
        ("Event Date,Event Time", "2026-01-25,13:05:09"),
    ];
    for (header, cells) in sound {
        assert_eq!(warnings(header, cells), "", "{header} {cells}");
    }
    let text = "Event Date,Event Time,tag,value\n1970-01-02,00:00:01,open,1\n";
    let (found, _) = rows(text, &Layout::default(), &timed()).unwrap();
    assert_eq!(found, ["2|open|1|86401"]);
}

#[test]
fn a_number_that_is_not_read_as_one_gets_a_warning() {
    let plain = request(&["amount"]);
    let request = Request {
        numbers: vec![(0, plain.tags.named("open"))],
        ..plain
    };
    let warnings = |row: &str| {
        let text = format!("tag;value;amount\nopen;1;-2.5e3\nopen;1;n/a\nopen;1;\n{row}\n");
        told(&text, &Layout::default(), &request)
    };
    for amount in ["2500,50", "2,500.00", "$3000", "15ms"] {
        let expected = format!("`amount` is compared as a number, but holds `{amount}`");
        assert!(warnings(&format!("open;1;{amount}")).starts_with(&expected));
        assert_eq!(warnings(&format!("close;1;{amount}")), "");
    }
}

#[test]
fn times_that_are_compared_unread_give_the_same_warnings() {
    let spellings: [fn(u64) -> String; 6] = [
        |at| {
            format!(
                "2026-01-25T23:{:02}:{:02}.{}+01:00",
                at / 600,
                at / 10 % 60,
                at % 10
            )
        },
        |at| format!("\"1/2/2026 9:{:02}:{:02} PM\"", at / 60, at % 60),
        |at| format!("Jan 25 9:{:02}:{:02}", at / 70, at % 70),
        |at| format!("24:00:{:02}", at / 50),
        |at| (99_999_999_900 + at).to_string(),
        |at| format!("{}.{}", at / 7, at % 7 * 2),
    ];
    let (layout, request) = (Layout::default(), request(&[]));
    let watch = |text: &str, size: usize| {
        let (bytes, mut order) = (text.as_bytes(), OrderWatch::new(&request.order));
        let mut reader = Reader::open(Trickle { bytes, size }, &layout, &request).unwrap();
        let _ = reader.read(0, 1, |batch| {
            order.add(batch);
            ControlFlow::<()>::Continue(())
        });
        (order.found, reader.summary())
    };
    let mut steps_back = 0;
    for seed in 0..120 {
        let (mut rng, mut at) = (fastrand::Rng::with_seed(seed), 3_u64);
        let mut text = "op,time,id\n".to_owned();
        for _ in 0..150 {
            at = if rng.u8(..150) == 0 {
                at - 1
            } else {
                at + rng.u64(..4)
            };
            text += &format!("open,{},1\n", spellings[seed as usize % 6](at));
        }
        // A row that comes by itself is in no run.
        let twin = watch(&text, 1);
        assert_eq!(watch(&text, 300), twin, "{text}");
        steps_back += usize::from(twin.0.is_some());
    }
    assert!((20..100).contains(&steps_back), "{steps_back}");
}
