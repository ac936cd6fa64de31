//! The result of a check, for people.

use std::borrow::Cow;
use std::io::{self, Write};

use dataword::{LogEvent, LogVerdict, PropertyReport, Report, Violation, ViolationContext};

use crate::cli::solve::failed_assert;
use crate::cli::text::{BAD, BOLD, GOOD, UNSURE, count, escape};

/// How many of the events that could have come are named.
const MOST_EXPECTED: usize = 10;
/// How many characters of a tag or a value are shown.
const LONGEST_TEXT: usize = 200;

/// Shows the first `shown` violations of each property, or none if they have been printed already.
pub fn all(out: &mut dyn Write, report: &Report, shown: Option<usize>) -> io::Result<()> {
    for property in &report.properties {
        for one in property.violations.iter().take(shown.unwrap_or(0)) {
            violation(out, &property.name, one)?;
        }
    }
    if let Some(failure) = &report.failed_assert {
        failed_assert(out, failure)?;
        writeln!(out)?;
    }
    let events = count(report.events, "event");
    match report.verdict {
        LogVerdict::Holds => writeln!(out, "{GOOD}holds{GOOD:#}: {events} checked")?,
        LogVerdict::Violated => writeln!(out, "{BAD}violated{BAD:#}: {events} checked")?,
        LogVerdict::Unknown => writeln!(out, "{UNSURE}unknown{UNSURE:#}: {events} read")?,
    }
    for property in &report.properties {
        write!(out, "  {}: {}", escape(&property.name), outcome(property))?;
        match shown.filter(|&shown| shown < property.violations.len()) {
            Some(shown) => writeln!(out, " ({shown} shown; --show N or --json for more)")?,
            None => writeln!(out)?,
        }
    }
    if let Some(reason) = &report.reason {
        writeln!(out, "why: {}", escape(reason))?;
    }
    skipped(out, report)?;
    readings(out, report)
}

pub fn unknown(out: &mut dyn Write, reason: &str) -> io::Result<()> {
    writeln!(out, "{UNSURE}unknown{UNSURE:#}: {}", escape(reason))
}

/// The verdict of one property, in a few words.
pub fn outcome(property: &PropertyReport) -> String {
    match property.violating_values {
        0 => property.verdict.to_string(),
        values => format!("violated by {}", count(values, "value")),
    }
}

pub fn violation(out: &mut dyn Write, property: &str, violation: &Violation) -> io::Result<()> {
    let (file, property) = (escape(&violation.file), escape(property));
    write!(
        out,
        "{file}:{}: {BOLD}{property}{BOLD:#} is {BAD}violated{BAD:#}",
        violation.line
    )?;
    if let Some(value) = &violation.value {
        write!(out, " by {BOLD}{}{BOLD:#}", shown(value))?;
    }
    writeln!(
        out,
        "{}",
        if violation.at_end {
            " at the end of the log"
        } else {
            ""
        }
    )?;
    violation
        .context
        .as_ref()
        .map_or(Ok(()), |it| context(out, it, violation))
}

fn context(
    out: &mut dyn Write,
    context: &ViolationContext,
    violation: &Violation,
) -> io::Result<()> {
    let event = |event: &LogEvent| format!("{}({})", shown(&event.tag), shown(&event.value));
    let omitted =
        (context.earlier_omitted > 0).then(|| format!("… {} more", context.earlier_omitted));
    let earlier = context
        .earlier
        .iter()
        .map(|it| match it.file == violation.file {
            true => format!("{} on line {}", event(it), it.line),
            false => format!("{} at {}:{}", event(it), escape(&it.file), it.line),
        });
    for (row, text) in omitted.into_iter().chain(earlier).enumerate() {
        writeln!(out, "  {:10}{text}", if row == 0 { "earlier:" } else { "" })?;
    }
    let came = context
        .came
        .as_ref()
        .map_or("the end of the log".to_owned(), event);
    writeln!(out, "  came:     {came}")?;
    match &context.expected[..] {
        [] if violation.at_end => {}
        [] => writeln!(out, "  expected: no such event")?,
        events => writeln!(
            out,
            "  expected: {}",
            alternatives(events, violation.value.as_deref())
        )?,
    }
    writeln!(out)
}

/// The events, with `value` in the place of `x`.
fn alternatives(events: &[String], value: Option<&str>) -> String {
    let value = shown(value.unwrap_or("x"));
    let spell = |event: &String| match (event.strip_suffix("(x)"), event.strip_suffix("(!x)")) {
        (Some(tag), _) => format!("{}({value})", shown(tag)),
        (_, Some(tag)) => format!("{}(not {value})", shown(tag)),
        _ => shown(event).into_owned(),
    };
    let mut spelled: Vec<String> = events.iter().take(MOST_EXPECTED).map(spell).collect();
    if events.len() > MOST_EXPECTED {
        spelled.push(format!("{} more", events.len() - MOST_EXPECTED));
    }
    spelled.join(" or ")
}

fn shown(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((at, _)) => format!("{}…", escape(&text[..at])).into(),
        None => escape(text),
    }
}

/// One line for all logs if they were read alike, and otherwise one for each.
fn readings(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let lines: Vec<String> = report.read.iter().map(ToString::to_string).collect();
    if let Some(first) = lines
        .first()
        .filter(|&first| lines.iter().all(|it| it == first))
    {
        return writeln!(out, "read: {}", escape(first));
    }
    for (reading, line) in report.read.iter().zip(&lines) {
        writeln!(out, "read: {} as {}", escape(&reading.file), escape(line))?;
    }
    Ok(())
}

fn skipped(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let kinds = [
        (report.skipped.malformed, "malformed row"),
        (report.skipped.unmatched, "unmatched line"),
        (report.skipped.titles, "title row"),
        (report.skipped.repeated_headers, "repeated header"),
        (report.skipped.filtered, "filtered row"),
        (report.skipped.empty, "empty row"),
        (report.skipped.directives, "directive"),
    ];
    let present = kinds.into_iter().filter(|kind| kind.0 > 0);
    let counts: Vec<String> = present.map(|(rows, noun)| count(rows, noun)).collect();
    if counts.is_empty() {
        return Ok(());
    }
    writeln!(out, "skipped: {}", counts.join(", "))
}
