//! The result of a check, for people.

use std::collections::HashSet;
use std::io::{self, Write};

use dataword::{LogVerdict, PropertyReport, Report};

use super::violation;
use crate::cli::solve::failed_assert;
use crate::cli::text::{BAD, GOOD, UNSURE, count, escape};

/// Shows the first `shown` violations of each property, unless they were printed as they came, and
/// as many pending ones.
pub fn all(out: &mut dyn Write, report: &Report, shown: usize, was_live: bool) -> io::Result<()> {
    for property in report.properties.iter().filter(|_| !was_live) {
        for one in property.violations.iter().take(shown) {
            violation::write(out, &property.name, one)?;
        }
    }
    for property in &report.properties {
        for one in property.pending.iter().take(shown) {
            violation::pending(out, &property.name, one)?;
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
        if shown < property.pending.len() || !was_live && shown < property.violations.len() {
            write!(out, " ({shown} shown; --show N or --json for more)")?;
        }
        writeln!(out)?;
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
    let (total, per) = (property.violating_values, property.per.len());
    let variables = (property.violations.first()).map_or(0, |it| it.bindings.len() - per);
    let outcome = match (total, per, variables) {
        (0, ..) => property.verdict.to_string(),
        (_, 0, 0 | 1) => format!("violated by {}", count(total, "value")),
        (_, 0, _) => format!("violated by {}", count(total, "assignment")),
        _ => {
            let groups: HashSet<_> = property
                .violations
                .iter()
                .map(|it| &it.bindings[..per])
                .collect();
            let by_groups = format!("violated by {}", count(groups.len(), "group"));
            match groups.len() == total {
                true => by_groups,
                false => format!("{by_groups}, with {}", count(total, "assignment")),
            }
        }
    };
    match property.pending.len() {
        0 => outcome,
        pending => format!("{outcome}, {pending} pending"),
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
