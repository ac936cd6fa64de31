//! Lines of free text, read by a regular expression.

use regex::Regex;

use super::error::{ReadError, excerpt};
use super::layout::{Choice, Field, Layout};
use super::typography::normalised;
use super::{Batch, each_line};

pub(super) struct Pattern {
    regex: Regex,
    /// The groups of the tag and the value.
    groups: [usize; 2],
}

impl Pattern {
    pub fn new(pattern: &str, layout: &Layout) -> Result<Self, ReadError> {
        let regex = Regex::new(&normalised(pattern)).map_err(|error| {
            // The crate draws the place on several lines, and gives the reason on the last.
            let drawing = error.to_string();
            let reason = drawing.lines().last().unwrap_or_default();
            let reason = reason.trim_start_matches("error: ");
            ReadError::invalid(format!("the regular expression is not valid: {reason}"))
        })?;
        let [tag, value] = layout.fields()?.map(|field| group(&regex, field));
        Ok(Self {
            groups: [tag?, value?],
            regex,
        })
    }

    pub fn parse(&self, piece: &str, batch: &mut Batch) -> Result<u32, ReadError> {
        let mut found = self.regex.capture_locations();
        each_line(piece, batch, |text, line, batch| {
            let text = &*normalised(text);
            if self.regex.captures_read(&mut found, text).is_none() {
                batch.skipped.unmatched += 1;
                return Ok(());
            }
            let [tag, value] = self
                .groups
                .map(|group| found.get(group).unwrap_or_default());
            batch.push(&text[tag.0..tag.1], &text[value.0..value.1], line)
        })
    }
}

fn group(regex: &Regex, field: Field) -> Result<usize, ReadError> {
    let name = match field.choice {
        Choice::Usual => field.role,
        Choice::Name(name) => name,
        Choice::Position(at) if at + 1 < regex.captures_len() => return Ok(at + 1),
        Choice::Position(at) => &(at + 1).to_string(),
    };
    let found = regex.capture_names().position(|group| group == Some(name));
    found.ok_or_else(|| {
        ReadError::invalid(format!(
            "the regular expression has no group {}",
            excerpt(name)
        ))
        .with_help(r"name the two groups, as in '(?P<tag>\w+) id=(?P<value>\d+)'")
    })
}
