//! Logs as people export them: each is read rightly, or gets a message that names the cause.

use std::fs;

use regex::RegexBuilder;
use serde_json::json;

use crate::support::{Ran, Scratch, files, root};

const FOLDER: &str = "crates/dataword/tests/logs";
const SESSIONS: &str = "property sessions: forall x: matches /(open(x) close(x))*/";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("model.dw", SESSIONS);
    scratch
}

/// Whether this build lacks the reader of the file or folder `name`.
fn lacks_reader(name: &str) -> bool {
    let features = [
        (&["parquet"][..], cfg!(feature = "parquet")),
        (&["feather", "arrows"], cfg!(feature = "arrow")),
        (&["xlsx"], cfg!(feature = "xlsx")),
        (
            &["zst", "zstd", "bz2", "xz", "zip"],
            cfg!(feature = "compression"),
        ),
    ];
    let lacks = |(endings, is_on): &(&[&str], bool)| {
        !is_on && endings.iter().any(|ending| name.ends_with(ending))
    };
    features.iter().any(lacks)
}

#[test]
fn each_known_fault_gets_its_result_or_its_message() {
    let table = fs::read_to_string(root(FOLDER).join("faults/expected.tsv")).unwrap();
    for row in table.lines().skip(1) {
        let [folder, command, statuses, says] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}");
        };
        let scratch = Scratch::new();
        for path in files(&root(FOLDER).join("faults").join(folder)) {
            scratch.write(
                path.file_name().unwrap().to_str().unwrap(),
                fs::read(&path).unwrap(),
            );
        }
        let ran = scratch.run(command);
        if lacks_reader(folder) {
            ran.says(2, "this build does not read");
            continue;
        }
        let says = RegexBuilder::new(says).dot_matches_new_line(true).build();
        let is_said = says
            .unwrap()
            .is_match(&format!("{}{}", ran.stdout, ran.stderr));
        assert!(
            is_said && statuses.contains(&ran.status.to_string()),
            "{row}: {ran:#?}"
        );
    }
}

#[test]
fn every_export_of_a_table_gives_the_same_report_and_half_of_one_an_error() {
    let scratch = scratch();
    for path in files(&root(FOLDER).join("exports")) {
        let (name, bytes) = (
            path.file_name().unwrap().to_str().unwrap(),
            fs::read(&path).unwrap(),
        );
        scratch.write("log", &bytes);
        let ran = scratch.run(r#"check model.dw log --sort --where 'user != "bob"' --json"#);
        if lacks_reader(name) {
            ran.says(2, "this build does not read");
            continue;
        }
        let report = ran.says(1, "").json();
        let violations = report["properties"][0]["violations"].as_array().unwrap();
        let found = (&report["events"], violations.len(), &violations[0]["value"]);
        assert_eq!(found, (&json!(3), 1, &json!("3")), "{name}");
        assert_eq!(
            (&report["skipped"]["filtered"], &*ran.stderr),
            (&json!(2), ""),
            "{name}"
        );

        scratch.write("log", &bytes[..bytes.len() / 2]);
        scratch.run("check model.dw log").says(2, "cut short");
        if [".parquet", ".feather", ".zip", ".xlsx"]
            .iter()
            .any(|it| name.ends_with(it))
        {
            scratch.write("log", bytes.repeat(2));
            scratch
                .run("check model.dw log")
                .says(2, "have been joined");
        }
    }
}

#[test]
fn the_report_says_what_was_read() {
    let scratch = scratch();
    scratch.write("a", "ts,Case ID,action\n1767600000000,7,open\n");
    scratch.write("b", "close,7\n");
    let text = "read: a as CSV with tag `action`, value `Case ID`, time `ts` in milliseconds\n\
                read: b as CSV with tag in field 1, value in field 2\n";
    scratch.run("check model.dw a b").says(0, text);
    let read = json!([{
        "file": "a", "format": "csv", "tag": "action", "value": "Case ID", "time": "ts",
        "time_unit": "milliseconds",
    }]);
    assert_eq!(scratch.run("check model.dw a --json").json()["read"], read);
}

#[test]
fn sorting_merges_logs_and_keeps_their_lines() {
    let scratch = scratch();
    scratch.write("a", "time,tag,value\n1970-01-01T01:00:30+01:00,close,1\n");
    scratch.write(
        "b",
        "{\"ts\":40,\"op\":\"close\",\"id\":1}\n{\"ts\":20,\"op\":\"open\",\"id\":1}",
    );
    scratch
        .run("check model.dw a b")
        .says(1, "b:2: the time goes backwards");
    let sorted = scratch.run("check model.dw a b --sort");
    sorted.says(
        1,
        "b:1: sessions is violated by 1\n  earlier:  open(1) on line 2\n",
    );
    sorted.says(1, "close(1) at a:2\n  came:");
    scratch.write("c", "time,tag,value\n08:00,open,1\n");
    scratch
        .run("check model.dw a c --sort")
        .says(2, "some have no date");
}

#[test]
fn a_later_date_tells_the_day_from_the_month() {
    let scratch = scratch();
    let log = "date,tag,value\n01/02/2026,close,1\n02/01/2026,open,1\n";
    scratch.write("log", log);
    scratch
        .run("check model.dw log --sort")
        .says(2, "--time-format");
    scratch
        .run("check model.dw log --sort --time-format %m/%d/%Y")
        .says(1, "violated");
    scratch.write("log", format!("{log}13/02/2026,note,1\n"));
    scratch
        .run("check model.dw log --sort")
        .says(0, "holds: 3 events");
}

#[test]
#[cfg(unix)]
fn a_sort_that_spills_leaves_no_file_and_names_a_folder_that_fails_it() {
    let scratch = scratch();
    let pad = "x".repeat(1000);
    let row = |at: usize| {
        format!(
            "{},{},{pad}{}\n",
            20_000 - at,
            ["close", "open"][at % 2],
            at / 2
        )
    };
    scratch.write(
        "log",
        "time,tag,value\n".to_owned() + &(0..20_000).map(row).collect::<String>(),
    );
    fs::create_dir(scratch.path("spill")).unwrap();
    let run = |folder: &str| {
        let arguments = shlex::split("check model.dw log --sort --memory 70M --threads 1").unwrap();
        let output = scratch
            .command(&arguments)
            .env("TMPDIR", folder)
            .output()
            .unwrap();
        Ran {
            status: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    };
    run("spill").says(0, "holds: 20000 events");
    assert!(files(&scratch.path("spill")).is_empty());
    run("missing").says(2, "cannot sort in a temporary file in missing");
}

#[test]
#[cfg(feature = "parquet")]
fn a_page_that_claims_to_be_huge_is_refused() {
    let mut bytes = fs::read(root(FOLDER).join("exports/duckdb.parquet")).unwrap();
    // The size in the header of the first page, which follows `PAR1` and its type.
    bytes[7..12].copy_from_slice(&[0xfe, 0xff, 0xff, 0xff, 0x0f]);
    let scratch = scratch();
    scratch.write("log", bytes);
    scratch
        .run("check model.dw log")
        .says(2, "unpacks past the limit");
}

#[test]
#[cfg(feature = "arrow")]
fn record_batches_give_the_report_of_their_csv() {
    use std::sync::Arc;

    use dataword::arrow_array::types::Int8Type;
    use dataword::arrow_array::{
        ArrayRef, DictionaryArray, Float64Array, RecordBatch, RecordBatchIterator,
        TimestampMillisecondArray,
    };
    use dataword::{Log, Options};

    let actions = [
        Some("close"),
        Some("open"),
        None,
        Some("close"),
        Some("open"),
    ];
    let times = TimestampMillisecondArray::from(vec![1500, -250, 0, 86_400_000, 7]);
    let table = RecordBatch::try_from_iter([
        (
            "action",
            Arc::new(DictionaryArray::<Int8Type>::from_iter(actions)) as ArrayRef,
        ),
        (
            "id",
            Arc::new(Float64Array::from(vec![1e7, 1e7, 3.0, 1e7, f64::NAN])),
        ),
        ("time", Arc::new(times.with_timezone("+02:00"))),
    ]);
    let table = table.unwrap();
    let batches = RecordBatchIterator::new(
        [table.slice(0, 2), table.slice(2, 3)].map(Ok),
        table.schema(),
    );
    let csv = "close,10000000,1.5\nopen,10000000,-0.25\n,3,0\nclose,10000000,86400\nopen,,0.007\n";
    let logs = [
        Log::arrow("log", batches),
        Log::stream("log", csv.as_bytes()).time("3"),
    ];

    let model = dataword::parse(SESSIONS).unwrap();
    let [found, expected] = logs.map(|log| {
        let report = model
            .check([log.sort(true).skip_malformed(true)], &Options::new())
            .unwrap();
        (report.events, report.skipped, report.properties)
    });
    assert_eq!(
        (found.0, found.1.malformed, found.2[0].violations[0].line),
        (3, 2, 4)
    );
    assert_eq!(found, expected);
}
