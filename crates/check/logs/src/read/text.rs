//! Lines of free text, read by regular expressions.

use regex::Regex;

use super::batch::Batch;
use super::error::{ReadError, excerpt};
use super::intake::Intake;
use super::layout::Format;
use super::opened::Opened;
use super::parallel::{self, each_line};
use super::plan::{Catalog, Naming, Plan, Slot, Wanted};
use super::source::Source;
use dataword_syntax::normalised;

struct Pattern {
    regex: Regex,
    /// The group of each slot.
    groups: Vec<Option<usize>>,
}

pub fn open<'a>(mut source: Source<'a>, wanted: Wanted) -> Result<Opened<'a>, ReadError> {
    let regexes = wanted.layout.regexes.iter().map(|text| compile(text));
    let regexes = regexes.collect::<Result<Vec<_>, _>>()?;
    let mut names: Vec<String> = Vec::new();
    for name in regexes.iter().flat_map(Regex::capture_names).flatten() {
        if !names.iter().any(|known| known == name) {
            names.push(name.to_owned());
        }
    }
    let naming = Naming::Groups;
    let plan = Plan::new(&Catalog { names, naming }, wanted)?;
    let patterns = regexes.into_iter().map(|regex| Pattern {
        groups: plan.slots.iter().map(|slot| group(&regex, slot)).collect(),
        regex,
    });
    let patterns: Vec<Pattern> = patterns.collect();
    let is_lost = |&slot: &usize| patterns.iter().all(|it| it.groups[slot].is_none());
    if let Some(slot) = (0..plan.slots.len()).find(is_lost) {
        let name = excerpt(&plan.slots[slot].name);
        let message = format!("the regular expression has no group {name}");
        return Err(ReadError::invalid(message));
    }
    let first_line = source.row_end(0, &[])?;
    source.refuse_binary(first_line.unwrap_or_default())?;
    Ok(Opened::new(Format::Text, plan, move |job| {
        parallel::read_text(source, &[], job, &|piece, intake, batch| {
            parse(&patterns, piece, intake, batch)
        })
    }))
}

fn compile(pattern: &str) -> Result<Regex, ReadError> {
    Regex::new(&normalised(pattern)).map_err(|error| {
        // The crate draws the place on several lines, and gives the reason on the last.
        let drawing = error.to_string();
        let reason = drawing.lines().last().unwrap_or_default();
        let reason = reason.trim_start_matches("error: ");
        ReadError::invalid(format!("the regular expression is not valid: {reason}"))
    })
}

fn group(regex: &Regex, slot: &Slot) -> Option<usize> {
    if slot.is_numbered {
        return Some(slot.position? + 1).filter(|&group| group < regex.captures_len());
    }
    let mut names = regex.capture_names();
    names.position(|name| name == Some(&slot.name))
}

fn parse(
    patterns: &[Pattern],
    piece: &str,
    intake: &Intake,
    batch: &mut Batch,
) -> Result<u32, ReadError> {
    let locations = patterns.iter().map(|it| it.regex.capture_locations());
    let mut locations: Vec<_> = locations.collect();
    each_line(piece, intake, batch, |text, line, batch| {
        let text = &*normalised(text);
        for (pattern, found) in patterns.iter().zip(&mut locations) {
            if pattern.regex.captures_read(found, text).is_some() {
                let cell = |slot: usize| {
                    let (start, end) = found.get(pattern.groups[slot]?).unwrap_or_default();
                    Some(&text[start..end])
                };
                return intake.push(batch, cell, line).map(drop);
            }
        }
        batch.notes.skipped.unmatched += 1;
        Ok(())
    })
}
