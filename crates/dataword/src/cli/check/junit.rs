//! The result of a check as JUnit XML, which CI servers display: one test case for each property.

use std::io::{self, Write};
use std::path::Path;

use anstream::adapter::strip_str;
use dataword::{LogVerdict, Report};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::{report, violation};
use crate::cli::solve::failed_assert;
use crate::cli::text::{escape, escape_lines};

pub struct Case {
    name: String,
    verdict: LogVerdict,
    message: String,
    details: String,
}

impl Case {
    pub fn unknown(reason: &str) -> Self {
        Self {
            name: "check".to_owned(),
            verdict: LogVerdict::Unknown,
            message: reason.to_owned(),
            details: String::new(),
        }
    }
}

/// Each has the first `shown` violations of its property.
pub fn cases(report: &Report, shown: usize) -> io::Result<Vec<Case>> {
    let mut cases = Vec::new();
    for property in &report.properties {
        let mut details = Vec::new();
        for violation in property.violations.iter().take(shown) {
            violation::write(&mut details, &property.name, violation)?;
        }
        if let Some(failure) = &report.failed_assert {
            failed_assert(&mut details, failure)?;
        }
        if let Some(reason) = &report.reason {
            writeln!(details, "{reason}")?;
        }
        cases.push(Case {
            name: property.name.clone(),
            verdict: property.verdict,
            message: report::outcome(property),
            details: strip_str(&String::from_utf8_lossy(&details)).to_string(),
        });
    }
    Ok(cases)
}

/// An unknown verdict is an error and not a skipped test, so that no build passes on it.
pub fn document(model: &Path, cases: &[Case]) -> io::Result<String> {
    let suite = legal(&escape(&model.display().to_string()));
    let with = |verdict| {
        cases
            .iter()
            .filter(|case| case.verdict == verdict)
            .count()
            .to_string()
    };
    let (tests, failures, errors) = (
        cases.len().to_string(),
        with(LogVerdict::Violated),
        with(LogVerdict::Unknown),
    );
    let totals = [
        ("name", &*suite),
        ("tests", &tests),
        ("failures", &failures),
        ("errors", &errors),
    ];

    let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    writer
        .create_element("testsuites")
        .with_attributes(totals)
        .write_inner_content(|writer| {
            let element = writer.create_element("testsuite").with_attributes(totals);
            element.write_inner_content(|writer| {
                cases.iter().try_for_each(|it| case(writer, &suite, it))
            })?;
            Ok(())
        })?;
    Ok(String::from_utf8_lossy(&writer.into_inner()).into_owned() + "\n")
}

fn case(writer: &mut Writer<Vec<u8>>, suite: &str, case: &Case) -> io::Result<()> {
    let name = legal(&escape(&case.name));
    let element = writer
        .create_element("testcase")
        .with_attributes([("name", &*name), ("classname", suite)]);
    let kind = match case.verdict {
        LogVerdict::Holds => return element.write_empty().map(drop),
        LogVerdict::Violated => "failure",
        LogVerdict::Unknown => "error",
    };
    let (verdict, message) = (case.verdict.to_string(), legal(&escape(&case.message)));
    let details = legal(&escape_lines(case.details.trim_end()));
    element.write_inner_content(|writer| {
        let element = writer
            .create_element(kind)
            .with_attributes([("type", &*verdict), ("message", &message)]);
        element
            .write_text_content(BytesText::new(&details))
            .map(drop)
    })?;
    Ok(())
}

/// Besides control characters, XML has no way to write these two.
fn legal(text: &str) -> String {
    text.replace('\u{fffe}', r"\u{fffe}")
        .replace('\u{ffff}', r"\u{ffff}")
}
