//! Reads DECLARE process models, as Declare4Py and RuM write them, as properties.
//!
//! Each constraint becomes one property `per case`. It is written in the property language and
//! parsed from there, so the text in [`formula`] is all that a template means.

mod condition;
mod constraint;
mod formula;
mod template;
#[cfg(test)]
mod tests;

use constraint::Constraint;
use dataword_base::{Diagnostic, Numbering, Span};
use dataword_properties::Properties;
use dataword_syntax::{Alphabet, UniqueNames, quote, quoted_list};

/// Whether the text starts as a DECLARE model does, and as no `.dw` file can.
pub fn is_declare(text: &str) -> bool {
    lines(text).next().is_some_and(|(line, _)| {
        let is_name = |name: &str| !name.starts_with([':', '[', '←', '≔', '=']);
        activity(line).is_some_and(is_name) || constraint::starts_with_template(line)
    })
}

/// The properties of a model with its warnings, or all its errors.
pub fn parse(text: &str) -> Result<(Properties, Vec<Diagnostic>), Vec<Diagnostic>> {
    let declared: Numbering<&str> = lines(text).filter_map(|(line, _)| activity(line)).collect();
    let (mut activities, mut names) = (declared.clone(), UniqueNames::default());
    let (mut written, mut spans) = (String::new(), Vec::new());
    let (mut errors, mut warnings) = (Vec::new(), Vec::new());
    for (line, span) in lines(text).filter(|(line, _)| !is_declaration(line)) {
        let read = Constraint::read(line, &declared).and_then(|it| Ok((formula::of(&it)?, it)));
        let (formula, constraint) = match read {
            Ok(read) => read,
            Err(error) => {
                let span = Span::new(span.start + error.span.start, span.start + error.span.end);
                errors.push(Diagnostic { span, ..error });
                continue;
            }
        };
        for &name in &constraint.activities {
            if activities.insert(name) && !declared.is_empty() {
                let warning =
                    Diagnostic::warning(span, format!("no `activity` line declares `{name}`"));
                warnings.push(warning.suggesting(name, declared.iter().copied()));
            }
        }
        let name = names.claim(constraint.name());
        written += &format!("property {}: per case: {formula}\n", quote(&name));
        spans.push(span);
    }
    if spans.is_empty() && errors.is_empty() {
        errors.push(Diagnostic::error(
            Span::default(),
            "the model has no constraint",
        ));
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    activities.insert(Alphabet::REST);
    let written = format!("tags {}\n{written}", quoted_list(activities));
    // The line of `tags` comes first, and then one for each constraint.
    let placed = |error: Diagnostic| Diagnostic {
        span: spans[error
            .span
            .line(&written)
            .saturating_sub(2)
            .min(spans.len() - 1)],
        ..error
    };
    let (mut file, _) =
        Properties::parse(&written).map_err(|all| Vec::from_iter(all.into_iter().map(placed)))?;
    for (property, span) in file.properties.iter_mut().zip(spans) {
        property.span = span;
    }
    Ok((file, warnings))
}

/// The lines that are neither blank nor comments, trimmed, with their places.
fn lines(text: &str) -> impl Iterator<Item = (&str, Span)> {
    let placed = text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        let start = *end - line.trim_start().len();
        Some((line.trim(), Span::new(start, start + line.trim().len())))
    });
    placed.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
}

fn activity(line: &str) -> Option<&str> {
    let (keyword, name) = line.split_once(char::is_whitespace)?;
    (keyword == "activity").then(|| name.trim())
}

/// An `activity`, a `bind` or the values of an attribute. The last two serve generators of logs,
/// and constrain no trace.
fn is_declaration(line: &str) -> bool {
    let head = line.split(['[', '|']).next().unwrap_or_default();
    // A constraint after a label is refused, where it would be lost as the values of an attribute.
    let has_values = (head.rfind(':'))
        .is_some_and(|colon| !constraint::starts_with_template(&line[colon + 1..]));
    activity(line).is_some() || line.starts_with("bind ") || has_values
}
