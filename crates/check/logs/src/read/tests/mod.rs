mod basics;
mod doubts;
mod fields;
mod formats;

use std::io::Write;
use std::ops::ControlFlow;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;
use crate::testing::{Trickle, tags};

/// The tag, value and line of each event, and how the reading ended.
type Outcome = (Vec<(String, String, u64)>, Result<Skipped, ReadError>);

fn read_with(bytes: &[u8], layout: &Layout, tags: &[&str], size: usize, threads: usize) -> Outcome {
    let (mut events, request) = (Vec::new(), Request::new(self::tags(tags)));
    let ending = Reader::open(Trickle { bytes, size }, layout, &request).and_then(|mut reader| {
        let _ = reader.read(0, threads, |batch| {
            let event = |at| {
                (
                    batch.tag_text(at),
                    batch.value_text(at),
                    batch.place(at).line(),
                )
            };
            events.extend((0..batch.len()).map(event));
            ControlFlow::<()>::Continue(())
        })?;
        Ok(reader.summary().skipped)
    });
    (events, ending)
}

/// Reads the log in several ways, which must agree.
fn read(bytes: impl AsRef<[u8]>, layout: &Layout) -> Outcome {
    let (bytes, tags) = (bytes.as_ref(), ["open", "close", "_"]);
    let whole = read_with(bytes, layout, &tags, usize::MAX, 1);
    for (size, threads) in [(1, 1), (7, 3), (50, 2)] {
        let shown = String::from_utf8_lossy(bytes);
        assert_eq!(
            read_with(bytes, layout, &tags, size, threads),
            whole,
            "{size} of {shown:?}"
        );
    }
    whole
}

/// The events as `tag=value`, with spaces between.
fn words(bytes: impl AsRef<[u8]>, layout: &Layout) -> String {
    let (events, ending) = read(&bytes, layout);
    assert!(
        ending.is_ok(),
        "{ending:?} in {:?}",
        String::from_utf8_lossy(bytes.as_ref())
    );
    let events: Vec<_> = events
        .iter()
        .map(|(tag, value, _)| format!("{tag}={value}"))
        .collect();
    events.join(" ")
}

fn columns(tag: &str, value: &str) -> Layout {
    Layout {
        tag: Some(tag.to_owned()),
        value: Some(value.to_owned()),
        ..Layout::default()
    }
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn request(fields: &[&str]) -> Request {
    Request {
        fields: fields.iter().map(|&name| name.to_owned()).collect(),
        ..Request::new(tags(&["open", "close", "_"]))
    }
}

/// Each row as its line, tag, value, fields and needed time in seconds, with `|` between. Reads the log
/// in several ways, which must agree.
fn rows(
    text: &str,
    layout: &Layout,
    request: &Request,
) -> Result<(Vec<String>, Summary), ReadError> {
    let read = |size: usize, threads: usize| {
        let (bytes, mut rows) = (text.as_bytes(), Vec::new());
        let mut reader = Reader::open(Trickle { bytes, size }, layout, request)?;
        let _ = reader.read(0, threads, |batch| {
            rows.extend((0..batch.len()).map(|at| {
                let line = batch.place(at).line().to_string();
                let mut cells = vec![line, batch.tag_text(at), batch.value_text(at)];
                let fields = 0..request.fields.len();
                cells.extend(fields.map(|field| batch.column(field)[at].text(&batch.store)));
                if request.needs_time {
                    cells.push((batch.times()[at] / 1_000_000_000).to_string());
                }
                cells.join("|")
            }));
            ControlFlow::<()>::Continue(())
        })?;
        Ok((rows, reader.summary()))
    };
    // The fast ways need several rows in one piece, so rows that come one by one are their twin.
    let whole = read(usize::MAX, 1);
    for (size, threads) in [(1, 1), (90, 2)] {
        assert_eq!(read(size, threads), whole, "{size} of {text:?}");
    }
    whole
}

/// The warnings or the error, each with its help.
fn told(text: &str, layout: &Layout, request: &Request) -> String {
    let all = match rows(text, layout, request) {
        Ok((_, summary)) => summary.warnings,
        Err(error) => vec![error],
    };
    let line = |it: &ReadError| format!("{it}; {}\n", it.help.as_deref().unwrap_or_default());
    all.iter().map(line).collect()
}
