//! One violation, for people.

use std::borrow::Cow;
use std::io::{self, Write};

use dataword::{LogEvent, Violation, ViolationContext};

use crate::cli::text::{BAD, BOLD, UNSURE, escape};

/// How many of the events that could have come are named.
const MOST_EXPECTED: usize = 10;
/// How many characters of a tag or a value are shown.
const LONGEST_TEXT: usize = 200;

pub fn write(out: &mut dyn Write, property: &str, violation: &Violation) -> io::Result<()> {
    opening(out, property, violation)?;
    write!(out, "{BAD}violated{BAD:#}{}", culprit("by", violation))?;
    if violation.at_end {
        write!(out, " at the end of the log")?;
    }
    writeln!(out, "{}", due(violation))?;
    (violation.context.as_ref()).map_or(Ok(()), |it| context(out, it, violation))
}

/// One line about a violation that later rows may yet avert.
pub fn pending(out: &mut dyn Write, property: &str, violation: &Violation) -> io::Result<()> {
    opening(out, property, violation)?;
    writeln!(
        out,
        "{UNSURE}pending{UNSURE:#}{}{}",
        culprit("for", violation),
        due(violation)
    )
}

fn opening(out: &mut dyn Write, property: &str, violation: &Violation) -> io::Result<()> {
    let (file, property) = (escape(&violation.file), escape(property));
    write!(
        out,
        "{file}:{}: {BOLD}{property}{BOLD:#} is ",
        violation.line
    )
}

/// The value or the bindings after a preposition, if there are any.
fn culprit(preposition: &str, violation: &Violation) -> String {
    let bold = |text: &str| format!("{BOLD}{}{BOLD:#}", shown(text));
    let binding = |(name, text): &(String, Option<String>)| match text {
        Some(text) => format!("{} = {}", shown(name), bold(text)),
        None => format!("any {}", shown(name)),
    };
    match (&violation.value, &violation.bindings[..]) {
        (Some(value), _) => format!(" {preposition} {}", bold(value)),
        (None, []) => String::new(),
        (None, all) => format!(
            " {preposition} {}",
            Vec::from_iter(all.iter().map(binding)).join(", ")
        ),
    }
}

fn due(violation: &Violation) -> String {
    (violation.due.as_ref()).map_or(String::new(), |due| format!(" (due at {due})"))
}

fn context(
    out: &mut dyn Write,
    context: &ViolationContext,
    violation: &Violation,
) -> io::Result<()> {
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
    match &context.came {
        Some(came) => writeln!(out, "  came:     {}", event(came))?,
        None if violation.at_end => writeln!(out, "  came:     the end of the log")?,
        None => writeln!(out, "  came:     the deadline")?,
    }
    let is_of_x = context.is_exhaustive || violation.bindings.iter().any(|(name, _)| name == "x");
    let value = violation.value.as_deref().filter(|_| is_of_x);
    match &context.expected[..] {
        [] if violation.at_end || !context.is_exhaustive => {}
        [] => writeln!(out, "  expected: no such event")?,
        events => writeln!(out, "  expected: {}", alternatives(events, value))?,
    }
    writeln!(out)
}

/// As a property would write it: `read(f1)[user = ann]`.
fn event(event: &LogEvent) -> String {
    let mut text = shown(&event.tag).into_owned();
    if !event.value.is_empty() {
        text += &format!("({})", shown(&event.value));
    }
    if !event.fields.is_empty() {
        let field = |(name, text): &(String, String)| format!("{} = {}", shown(name), shown(text));
        text += &format!(
            "[{}]",
            Vec::from_iter(event.fields.iter().map(field)).join(", ")
        );
    }
    text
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
