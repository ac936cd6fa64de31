//! The tag and the value, in the usual formats.

use std::io::{self, Read};

use super::*;
use crate::testing::write_csv;

const XES: &str = r#"<?xml version="1.0"?>
<log xmlns="http://www.xes-standard.org/">
  <global scope="event"><string key="concept:name" value="default"/></global>
  <trace>
    <event><string key="concept:name" value="open"/><int key="org:resource" value="7"/></event>
    <string key="concept:name" value="1"/>
    <event>
      <list key="parts"><string key="concept:name" value="nested"/></list>
      <string key="concept:name" value="cl&#111;se"/><string key="org:resource" value="a&amp;b"/>
    </event>
  </trace>
</log>"#;

#[test]
fn every_usual_form_needs_no_flag() {
    let forms = [
        "open,1\nclose,1",
        "tag,value\r\nopen,1\r\nclose,1\r\n",
        "\u{feff}tag,value\ropen,1\rclose,1\r",
        "open\t1\tx,y\nclose\t1\n",
        "open|1\nclose|1\n",
        "tag;value;amount\nopen;1;2,5\nclose;1;3,5\n",
        "sep=:\ntag:value\nopen:1\nclose:1\n",
        "Export of 3 May, by Ann\n\n,\ntag,value\nopen,1\n,,\n \nclose,1\n\n",
        " Case , ACTIVITY \n1 , open\n 1,\"close\" \n",
        "id,event,value,tag\n9,x,1,open\n9,x,1,close\n",
        "\"tag\",\"value\",\"note\"\n\"open\",\"1\",\"two\nlines, \"\"quoted\"\"\"\nclose,1,5\" nail\n",
        "tag,value\nopen,1\ntag,value\nclose,1\n",
        "{\"event\":\"open\",\"id\":1}\n\n{}\n{\"id\":\"1\",\"event\":\"close\",\"more\":[{}]}",
        "{\"Tag\":\"\\u006fpen\",\"Value\":1.0}\n{\"tag\":\"close\",\"value\":1}",
        "[\"open\",1]\n[\"close\",\"1\"]",
        "“tag”,“value”\n“open”,\u{a0}1\nclose,“1”\n",
        "{“tag”:\u{a0}“open”,“id”:1}\n{\"tag\":\"close\",\"id\":1,\"note\":\"“x”\"}",
        XES,
    ];
    for form in forms {
        let wide: Vec<u8> = form.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let (front, back) = form.split_at(form.floor_char_boundary(9));
        for bytes in [form.into(), wide, [gzip(front), gzip(back)].concat()] {
            assert_eq!(
                words(bytes, &Layout::default()),
                "open=1 close=1",
                "{form:?}"
            );
        }
    }
}

#[test]
fn flags_choose_the_fields() {
    let regex = |text: &str| Layout {
        regexes: vec![text.to_owned()],
        ..Layout::default()
    };
    let header = |header| Layout {
        header: Some(header),
        ..Layout::default()
    };
    let cases = [
        (
            "when,who,what\n1,ann,open\n",
            columns("What", "who"),
            "open=ann",
        ),
        ("1,ann,open\n", columns("3", "2"), "open=ann"),
        ("what,who\nopen,1\n", header(true), "open=1"),
        ("tag,value\nopen,1\n", header(false), "tag=value open=1"),
        (
            "open 1\n",
            Layout {
                separator: Some(' '),
                ..Layout::default()
            },
            "open=1",
        ),
        (
            r#"{"a/b":"open","user":{"ids":[4,5]}}"#,
            columns("a/b", "/user/ids/1"),
            "open=5",
        ),
        (
            XES,
            columns("concept:name", "org:resource"),
            "open=7 close=a&b",
        ),
        (
            "boot\n[4] open\n",
            regex(r"\[(?P<value>\d+)\] (?P<tag>\w+)"),
            "open=4",
        ),
    ];
    for (text, layout, expected) in cases {
        assert_eq!(words(text, &layout), expected);
    }
}

#[test]
fn an_error_names_its_line_and_cause() {
    let cases = [
        ("open,1\nclose\n", 2, "lacks the value"),
        ("open,1\n,1\n", 2, "the tag is empty"),
        ("open,\"1\n2\"\nclose,\"1\nopen,2\n", 3, "not closed"),
        ("open,1\nopen,\"2\nclose,1\nopen,\"3\"\n", 2, "not closed"),
        ("open,1\n\"open\"x,1\n", 2, "follows the closing quote"),
        (
            "what,who\nopen,1\n",
            1,
            "unclear whether this row is a header",
        ),
        ("tag,value,value\nopen,1,2\n", 1, "both named"),
        (
            "tag,user\nopen,1\n",
            1,
            "no column has a usual name for the value",
        ),
        (
            "{\"tag\":\"open\",\"id\":1}\n{\"tag\":\"open\",\"id\":",
            2,
            "not JSON",
        ),
        (
            "{\"tag\":\"open\",\"id\":1}\n{\"tag\":\"open\",\"id\":null}",
            2,
            "lacks the value",
        ),
        ("[\n{\"tag\":\"open\",\"id\":1},\n", 3, "cut short"),
        (XES.trim_end_matches("</log>"), 12, "cut short"),
        (
            "<log>\n<trace>\n<event/>\n</trace></log>",
            3,
            "lacks the tag",
        ),
        ("<?xml version='1.0'?>\n<pnml/>", 2, "not XES"),
        (&format!("<log>{}", "<a>".repeat(300)), 1, "nest deeper"),
    ];
    for (text, line, cause) in cases {
        let error = read(text, &Layout::default()).1.unwrap_err();
        assert!(error.message.contains(cause), "{text:?}: {error:?}");
        assert_eq!(error.line, Some(line), "{text:?}");
    }
}

#[test]
fn skipped_rows_are_counted_but_a_damaged_file_stays_an_error() {
    let layout = Layout {
        skip_malformed: true,
        ..Layout::default()
    };
    let (events, ending) = read(
        "title\ntag,value\nopen\nopen,1\ntag,1\ntag,value\nclose,\n",
        &layout,
    );
    let skipped = ending.unwrap();
    assert_eq!(events.len(), 2);
    assert_eq!(
        (skipped.titles, skipped.malformed, skipped.repeated_headers),
        (1, 2, 1)
    );
    assert_eq!(skipped.first_malformed.unwrap().line, Some(3));

    assert!(read("open,1\nopen,\"2\n", &layout).1.is_err());
    let packed = gzip(&"open,1\n".repeat(100));
    let ending = read_with(&packed[..packed.len() - 3], &layout, &["_"], 64, 2).1;
    assert!(ending.unwrap_err().message.contains("cut short"));
}

#[test]
fn a_tag_outside_a_closed_alphabet_is_an_error() {
    let layout = Layout {
        skip_malformed: true,
        ..Layout::default()
    };
    let error = read_with(b"open,1\nopne,1\n", &layout, &["open"], 64, 1)
        .1
        .unwrap_err();
    assert_eq!(
        (error.line, error.help.as_deref()),
        (Some(2), Some("did you mean `open`?"))
    );
}

#[test]
fn typography_does_not_tell_tags_or_values_apart() {
    let log = "de\u{301}ja\u{300}\u{a0}l’a,e\u{301}\u{a0}1\n";
    let (events, ending) = read_with(log.as_bytes(), &Layout::default(), &["déjà l'a"], 64, 1);
    assert_eq!(
        (events[0].1.as_str(), ending),
        ("é 1", Ok(Skipped::default()))
    );
}

#[test]
fn an_endless_row_is_refused() {
    let (layout, request) = (Layout::default(), Request::new(tags(&["open"])));
    let endless = b"open,1\nopen,\"".chain(io::repeat(b'x'));
    let mut reader = Reader::open(endless, &layout, &request).unwrap();
    let error = reader
        .read(0, 2, |_| ControlFlow::<()>::Continue(()))
        .unwrap_err();
    assert_eq!((error.kind, error.line), (Fault::TooLarge, Some(2)));
}

fn random_text(rng: &mut fastrand::Rng, pieces: &[&str], most: usize) -> String {
    (0..rng.usize(..=most))
        .map(|_| pieces[rng.usize(..pieces.len())])
        .collect()
}

#[test]
fn random_tables_read_as_the_csv_crate_wrote_them() {
    let pieces = [
        "a",
        "b7",
        "é",
        ",",
        ";",
        "\t",
        "\"",
        "\n",
        " ",
        "longer than a key",
    ];
    for seed in 0..60 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let styles = [::csv::QuoteStyle::Necessary, ::csv::QuoteStyle::Always];
        let mut writer = ::csv::WriterBuilder::new()
            .delimiter(b",;\t"[rng.usize(..3)])
            .quote_style(styles[rng.usize(..2)])
            .from_writer(Vec::new());
        writer.write_record(["note", "value", "tag"]).unwrap();
        let (mut expected, mut line) = (Vec::new(), 2);
        for _ in 0..30 {
            let row = [(); 3].map(|()| format!("<{}>", random_text(&mut rng, &pieces, 2)));
            writer.write_record(&row).unwrap();
            expected.push((row[2].clone(), row[1].clone(), line));
            line += 1 + row.concat().matches('\n').count() as u64;
        }
        let outcome = read(writer.into_inner().unwrap(), &Layout::default());
        assert_eq!(outcome, (expected, Ok(Skipped::default())), "seed {seed}");
    }
}

#[test]
fn even_rubbish_reads_the_same_however_it_arrives() {
    let pieces = [
        "open,1\n", "tag", "value", ",", ";", "\"", "\"\"", "\n", "\r", " ", "é", "{", "\u{feff}",
    ];
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let start = ["", "tag,value\n"][rng.usize(..2)];
        let text = start.to_owned() + &random_text(&mut rng, &pieces, 40);
        let (events, _) = read(
            &text,
            &Layout {
                skip_malformed: true,
                ..Layout::default()
            },
        );
        assert!(events.is_sorted_by(|one, next| one.2 < next.2), "{text:?}");
    }
}

#[test]
fn written_words_read_back_unchanged() {
    let names = [
        "=1+1",
        "'=x",
        "'plain",
        " padded ",
        "a,b",
        "two\nlines",
        "\"",
        "",
        "-",
        "tag",
        "é",
    ];
    let text = write_csv(names.iter().copied().zip(0..));
    let (events, ending) = read_with(text.as_bytes(), &Layout::default(), &names, 64, 1);
    assert_eq!(ending, Ok(Skipped::default()));
    assert_eq!(
        events.iter().map(|event| &event.0).collect::<Vec<_>>(),
        names
    );
}

#[test]
fn a_header_beyond_the_columns_that_are_looked_at_is_not_taken_for_an_event() {
    let names: String = (0..20_000).map(|column| format!("c{column},")).collect();
    let text = format!("{names}tag,value\n{}open,1\n", "1,".repeat(20_000));
    let read = |layout| read_with(text.as_bytes(), &layout, &["open", "_"], usize::MAX, 1);
    let error = read(Layout::default()).1.unwrap_err();
    assert!(error.message.contains("limit of 16384 columns"), "{error}");
    let headless = Layout {
        header: Some(false),
        ..Layout::default()
    };
    assert_eq!(read(headless).0.len(), 2);
}
